import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { portcullisCommandsIn } from '../../src/acl2/serialized.js';
import { Source, textOf } from '../../src/diagnostics/source.js';
import { readForms } from '../../src/lisp/reader.js';
import { Document } from '../../src/lsp/document.js';
import { binderOf, pathTo } from '../../src/lsp/names/cursor.js';
import { FileNames, Rank } from '../../src/lsp/names/file-names.js';
import { eventTypesWith } from '../../src/lsp/names/library-events.js';
import { recover } from '../../src/lsp/names/recover.js';
import { temporaryDirectory } from '../support/project.js';

const TYPES = eventTypesWith([]);
const namesOf = (text: string) =>
  new FileNames('/a.lisp', recover(new Source('/a.lisp', text)).forms, TYPES, Rank.Spelled, []);

/** An event, then `name@word` for names that it makes and the word at which each is placed. */
const EVENTS = [
  [
    '(define f (x) :returns (y natp) :prepwork ((defun g (x) x)) x /// (defret f-small t))',
    'f@f natp-of-f@f f$inline@f g@g f-small@f-small',
  ],
  ['(defines both (define e (x) x) (define o (x) x))', 'e@e o@o'],
  ['(define-sk all (x) (forall (y) y))', 'all@all all-necc@all all-witness@all'],
  ['(defrule r t :prep-lemmas ((defrule s t)))', 'r@r s@s'],
  [
    '(fty::defprod pt :short "é" ((x natp) y) :pred ptp)',
    'pt@pt ptp@ptp pt-fix@pt make-pt@pt change-pt@pt pt->x@x pt->y@y',
  ],
  [
    '(fty::deftypes ts (deftagsum e (:num ((val natp)))) (deflist es :elt-type e))',
    'e-p@e e-case@e e-kind@e e-num@:num make-e-num@:num e-num->val@val es-fix@es',
  ],
  ['(std::deflist nats-p (x) (natp x))', 'nats-p@nats-p'],
  ['(std::defaggregate emp (name (pay natp)))', 'emp-p@emp emp->pay@pay'],
  [
    '(defdata (rec (record (age . nat))) (recs (listof rec)))',
    'recp@rec rec-age@age set-rec-age@age recsp@recs nth-recs@recs',
  ],
  [
    '(defstobj st (mem :type (array t (8))) pc :renaming ((update-pc !pc)))',
    'stp@st memi@mem update-memi@mem pc@pc !pc@!pc',
  ],
  ['(defconsts (*a* *b* state) (mv 1 2 state))', '*a*@*a* *b*@*b*'],
  ['(make-event `(defconst *k* ,(+ 1 2)))', '*k*@*k*'],
  ['(defsort by-size (x) :compare< <) (defstobj+ s2 fld)', 'by-size-insert@by-size update-fld@fld'],
  ['#+sbcl (def-my-thing thing 1)', 'thing@thing'],
];

test.each(EVENTS)('the names of %s', (text, expected) => {
  const { definitions } = namesOf(text);
  const placed = expected.split(' ').map((entry) => {
    const name = entry.split('@')[0]!;
    const at = definitions.get(name.toUpperCase())?.[0]?.at;
    return `${name}@${at && text.slice(at.column - 1, at.endColumn - 1)}`;
  });
  expect(placed.join(' ')).toBe(expected);
});

test('every cut of a book can be read, and keeps the names before and after it', () => {
  const middle =
    EVENTS.map(([text]) => text).join('\n') +
    "\n(defun q (x) #| c |# (b* (((mv a |b c|) '(#\\( . #.x))) #!p a)))";
  for (let cut = 0; cut <= middle.length; cut++) {
    const text = `(defun before (x) x)\n${middle.slice(0, cut)}\n(defun after (x) x)\n`;
    const { forms, wellFormed } = recover(new Source('/a.lisp', text));
    expect(wellFormed.length).toBe(Buffer.byteLength(text));
    expect(readForms(new Source('/a.lisp', wellFormed)).map(textOf)[0]).toBe('(defun before (x) x)');
    expect([...new FileNames('/a.lisp', forms, TYPES).definitions.keys()], text).toEqual(
      expect.arrayContaining(['BEFORE', 'AFTER']),
    );
    binderOf(pathTo(forms, 21 + cut));
  }
});

test('deep nesting and endless faults are read without overflowing the stack', () => {
  for (const text of ['(progn '.repeat(9000) + '(defun f (x) x)', ')'.repeat(50_000), '(a\n'.repeat(50_000)])
    expect(namesOf(`(defun f (x) x)\n${text}`).definitions.has('F')).toBe(true);
});

test.each([
  ['(defun f (¹x) (let ((x ‸x)) x))'],
  ['(defun f (x) (let ((¹x x)) ‸x))'],
  ['(define f ((x natp)) (b* (((mv ¹x y) (g x)) ((when x) y)) ‸x))'],
  ['(defun f (x) (mv-let (¹x y) (g x) ‸x))'],
  ["(defun f (x) (list '‸x))"],
  ['(defun f (list) (‸list list))'],
])('the variable at ‸ is bound at ¹, if anywhere: %s', (marked) => {
  const forms = readForms(new Source('/a.lisp', marked.replace(/[¹‸]/g, '')));
  expect(binderOf(pathTo(forms, marked.replace('¹', '').indexOf('‸')))?.start ?? -1).toBe(
    marked.indexOf('¹'),
  );
});

test('a place on disk follows edits, in a buffer that has other line ends or was never saved', () => {
  const file = join(temporaryDirectory(), 'a.lisp');
  fs.writeFileSync(file, '(a)\r\n(b é)\r\n(c)\r\n');
  const place = { file, line: 2, column: 4, endLine: 2, endColumn: 5 };
  const insert = (document: Document, line: number, character: number, text: string) =>
    document.change([{ range: { start: { line, character }, end: { line, character } }, text }], 2);
  for (const text of ['(a)\n(b é)\n(c)\n', '(a)\r\n(b é)\r\n(c)\r\n', '(a a)\n(b é)\n(c)\n']) {
    const document = new Document('file:///a', file, 1, text);
    document.follow(place);
    insert(document, 2, 0, 'after');
    insert(document, 1, 0, '\n😀');
    expect(document.follow(place)).toEqual({
      range: { start: { line: 2, character: 5 }, end: { line: 2, character: 6 } },
      touched: false,
    });
    document.change([{ text: document.text.getText().replace('é', 'e') }], 3);
    expect(document.follow(place).touched).toBe(true);
  }
});

test('a damaged certificate gives no commands', () => {
  const start = '235aac120bc9';
  for (const hex of ['', start, `${start}05ffffffffffff7f`, `${start}02000000000000017f7f`])
    expect(portcullisCommandsIn(Buffer.from(hex, 'hex'))).toEqual([]);
});
