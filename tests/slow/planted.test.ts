import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { Source, textOf } from '../../src/diagnostics/source.js';
import { headOf, itemsOf, type Form } from '../../src/lisp/form.js';
import { readForms } from '../../src/lisp/reader.js';
import { systemBooks } from '../support/acl2.js';
import { communityBooks, read } from '../support/community.js';
import { Project } from '../support/project.js';
import { seeded } from '../support/random.js';

const SEED = Number(process.env.SEED ?? 1);
const CLAIM = '(acl2::equal (acl2::cons planted-a planted-b) (acl2::cons planted-b planted-a))';
const THEOREM = /^(DEFTHMD?|DEFRULED?L?|DEFRET)$/;
/** What these hold is not run as written, or is proved together with its neighbours. */
const OPAQUE = /^(QUOTE|QUASIQUOTE|DEFMACRO|DEFUN|MAKE-EVENT|MUST-.*|DEFRET-MUTUAL.*|DEFTHM-.*|DEF-.*)$/;
const PRIMITIVE = /^(LOCAL|ENCAPSULATE|PROGN)$/;
/** Each place is in a small book, drawn from those with the fewest includes, so that each run takes seconds. */
const [MAX_BOOK_BYTES, LIGHTEST] = [12_000, 40];

function theoremsIn(form: Form, inMacro = false): { form: Form; inMacro: boolean }[] {
  const head = headOf(form) ?? '';
  if (THEOREM.test(head)) return [{ form, inMacro }];
  if (OPAQUE.test(head)) return [];
  return itemsOf(form).flatMap((item) => theoremsIn(item, inMacro || !PRIMITIVE.test(head)));
}

function library(system: string) {
  const { weightOf, copyOf } = communityBooks(system);
  return ['std', 'kestrel']
    .flatMap((top) =>
      fs
        .readdirSync(join(system, top), { recursive: true, encoding: 'utf8' })
        .map((name) => join(system, top, name)),
    )
    .filter((file) => file.endsWith('.cert'))
    .map((file) => file.slice(0, -5))
    .sort()
    .filter((book) => fs.statSync(`${book}.lisp`).size <= MAX_BOOK_BYTES)
    .flatMap((book) => {
      const text = copyOf(read(`${book}.lisp`)!, book);
      const commands = copyOf(read(`${book}.acl2`) ?? read(join(dirname(book), 'cert.acl2')) ?? '', book);
      // The copy must need no other file, and ACL2 must try each of its theorems.
      if (
        /\((ld|depends-on|include-raw|program|skip-proofs)\b|cert_param|:program|[^\0-\x7f]/i.test(
          text + commands,
        )
      )
        return [];
      const theorems = readForms(new Source(book, text)).flatMap((form) => theoremsIn(form));
      return theorems.length > 0
        ? [{ name: relative(system, book), text, commands, theorems, weight: weightOf(book) }]
        : [];
    })
    .sort((a, b) => a.weight - b.weight);
}

test('a false claim in any of 60 places of the installed books is reported at its form, with a checkpoint', async () => {
  const { pick, below } = seeded(SEED);
  const books = library(await systemBooks());
  const project = new Project();
  const used = new Set<Form>();
  const plants = Array.from({ length: 60 }, (_, index) => {
    const [inMacro, top] = [index < 40, index % 2 === 0 ? 'std/' : 'kestrel/'];
    const fits = (theorem: { form: Form; inMacro: boolean }) =>
      theorem.inMacro === inMacro && !used.has(theorem.form);
    const { name, text, commands, theorems } = pick(
      books.filter((book) => book.name.startsWith(top) && book.theorems.some(fits)).slice(0, LIGHTEST),
    );
    const { form } = pick(theorems.filter(fits));
    used.add(form);
    const [head, label] = itemsOf(form).map(textOf);
    // Some have no name, by which they could be found.
    const planted = below(3) === 0 ? `(acl2::thm ${CLAIM})` : `(${head} ${label} ${CLAIM})`;
    const file = `p${index}/planted`;
    project.write({
      [`${file}.lisp`]: text.slice(0, form.start) + planted + text.slice(form.end),
      [`${file}.acl2`]: commands,
    });
    return { name, file: `${file}.lisp`, ...form.source.position(form.start) };
  });
  const { errors } = await project.json(['-k', ...(process.env.JOBS ? ['-j', process.env.JOBS] : [])]);
  const missed = plants.flatMap((plant) => {
    const error = errors.find(({ file }) => file === plant.file);
    const isRight =
      error?.line === plant.line &&
      error.column === plant.column &&
      /Key checkpoint[^]*PLANTED-A/.test(error.detail ?? '');
    return isRight ? [] : [{ plant, error }];
  });
  console.log(
    `${60 - missed.length} of 60, from ${new Set(plants.map(({ name }) => name)).size} books`,
    missed,
  );
  expect(missed.length).toBeLessThanOrEqual(3);
});
