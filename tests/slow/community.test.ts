import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { headOf, itemsOf } from '../../src/lisp/form.js';
import { lisp, print } from '../../src/lisp/printer.js';
import { readForms } from '../../src/lisp/reader.js';
import { Source } from '../../src/diagnostics/source.js';
import { stockAcl2, systemBooks } from '../support/acl2.js';
import { Project, temporaryDirectory } from '../support/project.js';
import { seeded } from '../support/random.js';

async function certifiedBooks() {
  const system = await systemBooks();
  const names = fs
    .readdirSync(system, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.cert'));
  return names.sort().map((name) => join(system, name.slice(0, -5)));
}

const sourceOf = (book: string) => new Source(`${book}.lisp`, fs.readFileSync(`${book}.lisp`));

test('the reader accepts every certified community book', async () => {
  const books = await certifiedBooks();
  expect(books.length).toBeGreaterThan(8000);
  expect(
    books.filter((book) => !readForms(sourceOf(book)).some((form) => headOf(form) === 'IN-PACKAGE')),
  ).toEqual([]);
});

test('the graph of all community books resolves, and nothing is written among them', async () => {
  const [system, project] = [await systemBooks(), new Project()];
  const run = await project.cert(['graph'], { cwd: `../../../../../../../../..${system}` });
  const { books } = JSON.parse(run.stdout);
  expect([run.code, run.stderr, fs.existsSync(join(system, '.cert'))]).toEqual([0, '', false]);
  expect((await certifiedBooks()).filter((book) => !(book.slice(system.length + 1) in books))).toEqual([]);
  expect(books['arithmetic-5/top'].includes).toContain('arithmetic-5/lib/basic-ops/top');
});

/** The form in a notation that ACL2 can also print, or `undefined` if only ACL2 knows its value. */
function notation(form): string | undefined {
  if (form.kind === 'symbol')
    return form.name === 'NIL' && form.package !== 'KEYWORD' ? '()' : `y${form.name.length}:${form.name}`;
  if (form.kind === 'string') return `s${form.value.length}:${form.value}`;
  if (form.kind === 'character') return 'c';
  if (form.kind === 'number') return `n${(form.numerator * 1000n) / form.denominator}`;
  if (form.kind !== 'list' || /[`,]/.test(form.prefix ?? '')) return undefined;
  const items = itemsOf(form).map(notation);
  const tail = form.tail ? notation(form.tail) : '()';
  return items.includes(undefined) || tail === undefined
    ? undefined
    : `(${items.join('')}${tail.startsWith('(') ? tail.slice(1) : `.${tail})`}`;
}

test("on a seeded sample, the reader's forms are those that ACL2 reads", async () => {
  const { pick } = seeded(7);
  const usable = (await certifiedBooks()).filter((book) => {
    const text = fs.readFileSync(`${book}.lisp`, 'latin1');
    // Such books need packages or constants that a fresh ACL2 lacks.
    return (
      text.length < 60_000 &&
      /\(in-package "ACL2"\)/i.test(text) &&
      !/::|#[.!+-]|[\x80-\xff]|\w:\w/.test(text.replace(/;.*/g, ''))
    );
  });
  const sample = [...new Set(Array.from({ length: 300 }, () => pick(usable)))];
  const directory = temporaryDirectory();
  const script = lisp`:q
(defun note (x out)
  (cond ((null x) (princ "()" out))
        ((symbolp x) (format out "y~d:~a" (length (symbol-name x)) (symbol-name x)))
        ((stringp x) (format out "s~d:~a" (length x) x))
        ((characterp x) (princ "c" out))
        ((rationalp x) (format out "n~d" (truncate (* x 1000))))
        ((atom x) (princ "?" out))
        (t (princ "(" out)
           (loop while (consp x) do (note (pop x) out))
           (when x (princ "." out) (note x out))
           (princ ")" out))))
(loop for book in '${sample} for n from 0 do
  (with-open-file (out (format nil "~d" n) :direction :output)
    (dolist (form (nth 1 (multiple-value-list (mv-let (erp forms state) (read-file (concatenate 'string book ".lisp") state) (values erp forms)))))
      (note form out) (princ (code-char 255) out))))`;
  await stockAcl2(print(script), directory);
  let compared = 0;
  sample.forEach((book, index) => {
    const theirs = fs
      .readFileSync(join(directory, String(index)), 'latin1')
      .split('\xff')
      .slice(0, -1);
    const ours = readForms(sourceOf(book)).map(notation);
    expect(
      ours.map((form, at) => form ?? theirs[at]),
      book,
    ).toEqual(theirs);
    compared += ours.filter(Boolean).length;
  });
  expect(compared).toBeGreaterThan(3000);
});
