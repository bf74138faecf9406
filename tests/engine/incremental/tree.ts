import { book } from '../../support/project.js';

/** What a tree says, as data. Each book defines a number, and claims that those of its includes are below 3. */
export interface Tree {
  books: {
    value: number;
    from: (typeof SOURCES)[number];
    note: number;
    /** A local theorem, which no includer sees. */
    lemma?: number;
    includes: { target: number; style: string }[];
    usesLibrary: boolean;
    /** The config declares an output, which the book writes or forgets. */
    output?: 'written' | 'forgotten';
    /** ACL2 cannot read it, though only a space is missing. */
    unreadable: boolean;
  }[];
  ruleValue: number;
}

/** Where a book's number comes from. */
export const SOURCES = ['text', 'file', 'directory', 'portcullis', 'rule', 'tool'] as const;
export const STYLES = [
  '(include-book "$")',
  '(local (include-book "$"))',
  '(include-book\n "$")',
  `(defmacro use (name) (list 'include-book name))\n(use "$")`,
];
export const LIBRARY = {
  'lib/low.lisp': book('(defconst *low* 0)'),
  'lib/high.lisp': book('(include-book "low")'),
};

/** Copies its input, and adds what the prover's launcher has after `#more`. */
const RULE = `sed -n 's/^#more //p' "$ACL2" | tr -d '\\n' | cat rule.in - > rule.txt`;
const TOOL = '#!/bin/sh\ncat "${0%/*}/version"\n';

const lengthOf = (file: string) => `(len (coerce (read-file-into-string "${file}") 'list))`;
const writing = (
  file: string,
) => `(defttag :out) (make-event (mv-let (c state) (open-output-channel! "${file}" :character state)
  (pprogn (princ$ "made" c state) (close-output-channel c state) (value '(progn)))))`;

export function filesOf({ books, ruleValue }: Tree): Record<string, string> {
  const config = {
    targets: { all: ['b*.lisp'] },
    books: books.map(({ output, from }, n) => ({
      match: `b${n}`,
      outputs: output && `b${n}.out`,
      tools: from === 'tool' ? [`./t${n}/gen`, './unchanging/gen'] : undefined,
    })),
    rules: [{ inputs: 'rule.in', command: RULE, outputs: 'rule.txt' }],
  };
  const files = {
    'cert.config.yaml': JSON.stringify(config),
    'unchanging/gen': TOOL,
    'unchanging/version': '1',
    'rule.in': 'x'.repeat(ruleValue),
  };
  for (const [n, node] of books.entries()) {
    const input = { file: `b${n}.txt`, directory: `d${n}/deep/n.txt`, rule: 'rule.txt' }[node.from as string];
    // Only the tool's version tells cert of this file.
    const read = node.from === 'tool' ? `t${n}/version` : input;
    const value = read ? lengthOf(read) : node.from === 'text' ? node.value : `*port-${n}*`;
    files[`b${n}.lisp`] = book(
      `; note ${node.note} ${input ? `(depends-on "${input.replace('/deep/n.txt', '')}")` : ''}`,
      ...node.includes.map(({ target, style }) => style.replace('$', `b${target}`)),
      node.usesLibrary ? '(include-book "lib/high")' : '',
      `(defmacro dot (.x) \`(list ,${node.unreadable ? '' : ' '}.x))`,
      `(local (defthm lemma (natp ${node.lemma ?? 0}) :rule-classes nil))`,
      `(make-event (list 'defconst '*v${n}* ${value}))`,
      ...node.includes.map(({ target }) => `(local (assert-event (< *v${target}* 3)))`),
      node.from === 'portcullis' ? `(local (assert-event (< *v${n}* 4)))` : '',
      node.output === 'written' ? writing(`b${n}.out`) : '',
    );
    files[`b${n}.acl2`] =
      `(defconst *port-${n}* ${node.from === 'portcullis' ? node.value : 0})\n; cert-flags: ? nil :ttags :all`;
    files[`b${n}.txt`] = 'x'.repeat(node.from === 'file' ? node.value : 0);
    files[`d${n}/deep/n.txt`] = 'x'.repeat(node.from === 'directory' ? node.value : 0);
    files[`t${n}/gen`] = TOOL;
    files[`t${n}/version`] = 'x'.repeat(node.from === 'tool' ? node.value : 0);
  }
  return files;
}

/** Which books a clean build certifies. */
export function cleanVerdicts({ books, ruleValue }: Tree, isLibraryValid: boolean, hasOtherProver = false) {
  const valueOf = (n: number) =>
    books[n]!.from === 'rule' ? ruleValue + Number(hasOtherProver) : books[n]!.value;
  const verdicts: boolean[] = [];
  for (const { includes, usesLibrary, output, unreadable, from, value } of books) {
    const holds =
      includes.every(({ target }) => verdicts[target] && valueOf(target) < 3) &&
      (from !== 'portcullis' || value < 4);
    verdicts.push(holds && !unreadable && output !== 'forgotten' && (isLibraryValid || !usesLibrary));
  }
  return verdicts;
}
