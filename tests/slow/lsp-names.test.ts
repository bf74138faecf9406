import { hash } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { Source } from '../../src/diagnostics/source.js';
import { Workspace } from '../../src/engine/workspace.js';
import { Graph } from '../../src/graph/graph.js';
import { headOf, itemsOf, walk, type Form, type SymbolForm } from '../../src/lisp/form.js';
import { lisp, printFile } from '../../src/lisp/printer.js';
import { readForms } from '../../src/lisp/reader.js';
import { booksUnder } from '../../src/lsp/names/scope.js';
import { packageOfBook } from '../../src/plugin/toolkit/forms.js';
import { stockAcl2, systemBooks } from '../support/acl2.js';
import { Editor } from '../support/lsp.js';
import { Project } from '../support/project.js';

const SEED = process.env.SEED ?? '1';
const [NAMES, BOOKS, PER_BOOK, BUILT_IN_PER_BOOK] = [200, 40, 8, 2];
/** ACL2 must include each book to judge it, which takes minutes for the largest. */
const MAX_BOOKS_UNDER = 250;

const shuffled = <T>(items: T[], key: (item: T) => string) =>
  items
    .map((item) => [hash('sha1', SEED + key(item)), item] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, item]) => item);

/** One use of each name that is called, is a constant, or is named in a hint. */
function usesIn(forms: Form[]) {
  const uses = new Map<string, SymbolForm>();
  for (const top of forms.slice(1)) {
    walk(top, (form) => {
      if (form.kind === 'conditional' || headOf(form) === 'QUOTE') return false;
      const items = form.kind === 'list' && !form.prefix ? itemsOf(form) : [];
      const isHint = /^(ENABLE|DISABLE)$/.test(headOf(form) ?? '');
      items.forEach((item, index) => {
        if (
          item.kind === 'symbol' &&
          item.package !== 'KEYWORD' &&
          (index === 0 || isHint || /^\*.+\*$/.test(item.name))
        )
          uses.set(item.name, item);
      });
      return true;
    });
  }
  return [...uses.values()];
}

test('of 200 names used in the community books, at least 190 lead to the form that ACL2 has them from', async () => {
  const [directory, project] = [await systemBooks(), new Project()];
  const graph = new Graph(await Workspace.open({ cwd: project.root, cache: false }, { prover: false }), true);
  const certified = fs
    .readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.cert'));
  const books: { path: string; home: string; uses: SymbolForm[] }[] = [];
  for (const name of shuffled(certified, String)) {
    const path = join(directory, name.slice(0, -5));
    if (books.length === BOOKS) break;
    if (!fs.existsSync(`${path}.lisp`) || booksUnder(graph.inspect(path)).size > MAX_BOOKS_UNDER) continue;
    const forms = readForms(new Source(`${path}.lisp`, fs.readFileSync(`${path}.lisp`)));
    books.push({
      path,
      home: packageOfBook(forms)!,
      uses: shuffled(usesIn(forms), (use) => name + use.name).slice(0, 60),
    });
  }

  const script = books.map(
    ({ path, home, uses }, index) => lisp`(deflabel before-include)
      (er-progn (include-book ${path} :uncertified-okp nil :ttags nil :load-compiled-file nil)
                (value (origins ${index} 0 '${uses.map((use) => [use.name, use.package ?? home])} (w state))))
      (ubt! 'before-include)`,
  );
  const origins = lisp`(set-fmt-hard-right-margin 1000 state) (set-fmt-soft-right-margin 1000 state)
    (defun origins (book index uses world)
      (declare (xargs :mode :program))
      (and uses
           (let ((event (decode-logical-name (intern$ (caar uses) (cadar uses)) world)))
             (prog2$ (and event (cw "~%origin ~x0 ~x1 ~s2~%" book index (or (car (global-val 'include-book-path event)) "built-in")))
                     (origins book (1+ index) (cdr uses) world)))))`;
  const answers = [
    ...(await stockAcl2(printFile([origins, ...script]), project.root)).matchAll(
      /^origin (\d+) (\d+) (\S+)/gm,
    ),
  ];
  const sample = books
    .flatMap(({ uses }, index) => {
      const known = answers
        .filter(([, book]) => Number(book) === index)
        .map(([, , use, origin]) => ({ use: uses[Number(use)]!, origin: origin! }));
      const builtIn = known.filter(({ origin }) => origin === 'built-in').slice(0, BUILT_IN_PER_BOOK);
      return [...builtIn, ...known.filter(({ origin }) => origin !== 'built-in')].slice(0, PER_BOOK);
    })
    .slice(0, NAMES);
  expect(sample).toHaveLength(NAMES);

  const editor = await Editor.start(project);
  const wrong = [];
  let current = '';
  for (const { use, origin } of sample) {
    const file = use.source.path;
    if (file !== current) {
      if (current) editor.notify('didClose', current);
      editor.open((current = file), use.source.text());
    }
    const { line, column } = use.source.position(use.start);
    const [found] = await editor.ask('definition', file, undefined, {
      position: { line: line - 1, character: column - 1 },
    });
    const target = found ? fileURLToPath(found.uri) : '';
    const isRightFile = origin === 'built-in' ? dirname(target) === dirname(directory) : target === origin;
    if (!isRightFile || !defines(target, found.range.start, use.name))
      wrong.push(
        `${use.name} at ${file}:${line} is from ${origin}, not ${basename(target)}:${found?.range.start.line + 1}`,
      );
  }
  const builtIns = sample.filter(({ origin }) => origin === 'built-in').length;
  console.log(
    `${NAMES - wrong.length} of ${NAMES} are right; ${builtIns} of the names are ACL2's own.\n${wrong.join('\n')}`,
  );
  expect(wrong.length).toBeLessThanOrEqual(10);
  expect(editor.logs).toEqual([]);
});

/** Whether the place is a symbol inside a defining event, and is the name or a part from which a macro made it. */
function defines(file: string, at: { line: number; character: number }, name: string) {
  const source = new Source(file, fs.readFileSync(file));
  let isRight = false;
  for (const top of readForms(source)) {
    walk(top, (event) => {
      if (source.position(event.start).line > at.line + 1 || source.position(event.end).line <= at.line)
        return false;
      if (!/DEF|ENCAPSULATE|MAKE-FLAG|TABLE/.test(headOf(event) ?? '')) return true;
      walk(event, (form) => {
        const { line, column } = source.position(form.start);
        isRight ||=
          form.kind === 'symbol' &&
          line === at.line + 1 &&
          column === at.character + 1 &&
          name.includes(form.name);
      });
      return true;
    });
  }
  return isRight;
}
