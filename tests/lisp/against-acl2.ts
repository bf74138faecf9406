import * as fs from 'node:fs';
import { join } from 'node:path';
import { Source } from '../../src/diagnostics/source.js';
import { lisp, print } from '../../src/lisp/printer.js';
import { scanFile } from '../../src/scan/scan-file.js';
import { stockAcl2 } from '../support/acl2.js';
import { temporaryDirectory } from '../support/project.js';
import { seeded } from '../support/random.js';

const PIECES = [
  ...[
    'a',
    'b',
    '.x',
    '@x',
    '.',
    '1',
    '1/2',
    '*',
    ':k',
    ':',
    'acl2::',
    'acl2::a',
    '|a b|',
    'a\\ ',
    '"s"',
    '"',
    '|',
    '\\',
    '(a b)',
    '()',
  ],
  ...[
    "'",
    '`',
    ',',
    ',',
    ',@',
    '#',
    '#.',
    '#.',
    '*acl2-exports*',
    '#+gcl',
    '#-gcl',
    '#+',
    '#!acl2',
    '#!',
    "#'",
    '#c',
    '(1 2)',
  ],
  ...[
    '#\\a',
    '#\\Space',
    '#\\',
    '#\\;',
    '#x',
    '#x1f',
    '#u',
    '#u1_0',
    '#f',
    '#f1.5',
    '#f1e',
    '#1=',
    '#1#',
    '#2',
    '#:g',
    '#*',
    '#b1',
    '#{"""s"""}',
  ],
];
const GAPS = [
  '',
  '',
  '',
  ' ',
  ' ',
  '\n',
  '\r\n',
  '\t',
  '\f',
  ';c\n',
  '; ( \r x\n',
  '#|c|#',
  ' #||# ',
  '#|#|c|#|#',
  '#|| ; ||#',
  '#| | ; |#',
  '#|##||#|#',
  ' #1|c|#',
];

// Reads each file as a book is read, and prints its forms or the word ERROR.
const READER = `(defun read-all (file)
  (with-open-file (in file)
    (let ((*readtable* *acl2-readtable*) (*package* (find-package "ACL2")) (*backquote-counter* 0))
      (loop for form = (read in nil in) until (eq form in) collect form))))
(defun show (file)
  (let ((forms (catch 'raw-ev-fncall (handler-case (list (read-all file)) (error () nil)))) (*print-circle* t) (*print-pretty* nil))
    (substitute #\\Space #\\Newline (if (consp forms) (prin1-to-string forms) "ERROR"))))`;

/**
 * Writes random pieces of syntax with varying white space and comments between them. Returns the pairs of texts
 * that have one token digest and that ACL2 reads differently, and how many texts shared a digest and could be read.
 */
export async function compareWithReader(seed: number, count: number, env = {}) {
  const { below, pick } = seeded(seed);
  const byDigest = new Map<string, Set<string>>();
  for (let round = 0; round < count; round++) {
    const pieces = Array.from({ length: 1 + below(4) }, () => pick(PIECES));
    const [open, close] = pick([
      ['`(', ')'],
      ['`(a', ')'],
      ['(', ')'],
      ['(#+no-such(', ') a)'],
    ]);
    for (let variant = 0; variant < 8; variant++) {
      const text = `${open} ${pieces.map((piece) => piece + (variant === 0 ? ' ' : pick(GAPS))).join('')}${close}\n`;
      const { tokens } = scanFile(new Source('/x.lisp', text));
      if (tokens) byDigest.set(tokens, (byDigest.get(tokens) ?? new Set<string>()).add(text));
    }
  }
  const groups = [...byDigest.values()].filter(({ size }) => size > 1).map((texts) => [...texts]);
  const directory = temporaryDirectory();
  const texts = groups.flat();
  texts.forEach((text, index) => fs.writeFileSync(join(directory, String(index)), text));
  const run = lisp`(with-open-file (out "answers" :direction :output)
    (dotimes (index ${texts.length}) (write-line (show (princ-to-string index)) out)))`;
  await stockAcl2(`:q\n${READER}\n${print(run)}`, directory, env);
  const answers = fs.readFileSync(join(directory, 'answers'), 'latin1').split('\n');
  const answerTo = new Map(texts.map((text, index) => [text, answers[index]]));
  const collisions = groups.flatMap(([first, ...rest]) =>
    rest.flatMap((text) =>
      answerTo.get(text) === answerTo.get(first!)
        ? []
        : [[first, answerTo.get(first!), text, answerTo.get(text)]],
    ),
  );
  return {
    collisions,
    readable: answers.filter((answer) => answer.startsWith('(')).length,
    answered: answers.length - 1 === texts.length,
  };
}
