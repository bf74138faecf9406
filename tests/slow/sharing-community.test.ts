import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { lisp, print } from '../../src/lisp/printer.js';
import { stockAcl2, systemBooks } from '../support/acl2.js';
import { communityBooks, read } from '../support/community.js';
import { Project } from '../support/project.js';
import { seeded } from '../support/random.js';

const [BOOKS, PER_DIRECTORY] = [200, 8];
/** So that each book takes seconds. */
const [MAX_BOOK_BYTES, MAX_BOOKS_LOADED] = [8000, 30];
const FLAGS = '; cert-flags: ? t :ttags :all :skip-proofs-okp t :defaxioms-okp t';

/** Small books that include others, a few from each of many directories, so that some include each other. */
function sample(system: string) {
  const { weightOf, copyOf } = communityBooks(system);
  const directories = new Map<string, string[]>();
  for (const name of fs.readdirSync(system, { recursive: true, encoding: 'utf8' }).sort()) {
    const book = join(system, name.slice(0, -5));
    if (!name.endsWith('.cert') || /^(workshops|projects|quicklisp)\/|portcullis/.test(name)) continue;
    if (
      fs.statSync(`${book}.lisp`).size > MAX_BOOK_BYTES ||
      weightOf(book) < 2 ||
      weightOf(book) > MAX_BOOKS_LOADED
    )
      continue;
    directories.set(dirname(book), [...(directories.get(dirname(book)) ?? []), book]);
  }
  const [{ pick }, books] = [seeded(Number(process.env.SEED ?? 1)), new Set<string>()];
  while (books.size < BOOKS)
    for (const book of pick([...directories.values()]).slice(0, PER_DIRECTORY))
      if (books.size < BOOKS) books.add(book);
  const files = {};
  for (const book of books) {
    const name = relative(system, book);
    const packages = name
      .split('/')
      .map((_, index, parts) => [...parts.slice(0, index), 'portcullis'].join('/'))
      .findLast((other) => fs.existsSync(join(system, `${other}.cert`)));
    files[`${name}.lisp`] = Buffer.from(copyOf(read(`${book}.lisp`)!, book, books), 'latin1');
    files[join(dirname(name), 'cert.acl2')] =
      `${packages ? print(lisp`(include-book ${packages} :dir :system)`) : ''}\n${FLAGS}\n`;
  }
  return files;
}

/** By stock ACL2: a checksum of the events that including the book adds, in order, and one of the theory after it. */
async function exportsOf(project: Project, name: string) {
  const script = lisp`(deflabel before-include)
(defun events (w) (declare (xargs :mode :program))
  (let* ((w (scan-to-event w)) (event (cddar w)) (form (access-event-tuple-form event)))
    (cond ((equal form '(deflabel before-include)) nil)
          ((member (access-event-tuple-type event) '(include-book defpkg)) (events (cdr w)))
          (t (cons form (events (cdr w)))))))
(er-progn (include-book ${name} :uncertified-okp nil :ttags :all)
          (value (cw "~%exports ~x0 ~x1 ~x2.~%" (len (events (w state))) (check-sum-obj (events (w state)))
                     (check-sum-obj (let ((world (w state))) (current-theory :here))))))`;
  return /exports \d+ \d+ \d+\./.exec(await stockAcl2(print(script), project.root))?.[0];
}

test('200 community books have the same verdicts, .port files and exported events, with includes shared or not', async () => {
  const files = sample(await systemBooks());
  const project = new Project(files);
  const build = async (...flags: string[]) => {
    const run = await project.json(['-k', '-j', '2', '--no-cache', ...flags]);
    const certified = run.withStatus('certified');
    const exported = {};
    for (const name of certified)
      exported[name] = [await exportsOf(project, name), read(project.path(`${name}.port`))];
    const state = project.read('.cert/books.jsonl').split('\n');
    const shared = certified.filter((name) =>
      state.some((line) => line.includes(`"${name}"`) && line.includes('sharedWeight')),
    );
    const errors = run.errors.map(({ file, line, code }) => `${file}:${line} ${code}`).sort();
    // The documentation's table has paths in it, so the next build is in the same place.
    fs.rmSync(project.root, { recursive: true });
    project.write(files);
    return { books: run.books, errors, exported, shared: shared.length };
  };
  const [on, off] = [await build(), await build('--no-share-includes')];
  console.log(
    `${Object.keys(on.exported).length} certified, ${on.shared} of them with shared includes`,
    on.errors,
  );
  expect({ ...on, shared: 0 }).toEqual(off);
  expect(Object.keys(on.books)).toHaveLength(BOOKS);
  expect(Object.values<string[]>(on.exported).filter(([events]) => events).length).toBeGreaterThan(150);
  expect(on.shared).toBeGreaterThan(120);
}, 3_600_000);
