import * as fs from 'node:fs';
import { expect } from 'vitest';
import { rejectedByStockAcl2 } from './acl2.js';
import { book, Project } from './project.js';
import { seeded } from './random.js';

const STYLES = ['(include-book "$")', '(local (include-book "$"))', '(include-book\n "$")', '(use "$")'];

/** Each book defines a number, from its text, a data file or its portcullis, and makes claims about others'. */
function filesOf(books) {
  return Object.fromEntries(
    books.flatMap((node, index) => {
      const value = {
        text: String(node.value),
        data: `(len (coerce (read-file-into-string "b${index}.txt") 'list))`,
        port: `*port-${index}*`,
      }[node.from];
      const forms = [
        `; note ${node.note} (depends-on "b${index}.txt")`,
        `(defmacro use (name) (list 'include-book name))`,
        ...node.includes.map(({ target, style }) => style.replace('$', `b${target}`)),
        `(make-event (list 'defconst '*v${index}* ${value}))`,
        ...node.includes.map(
          ({ target, bound }, k) =>
            `(local (defthm claim-${index}-${k} (< *v${target}* ${bound}) :rule-classes nil))`,
        ),
        ...(node.skips ? [`(skip-proofs (defthm skipped-${index} t :rule-classes nil))`] : []),
      ];
      const commands = `(defconst *port-${index}* ${node.from === 'port' ? node.value : 0})\n; cert-flags: ? nil${node.allowsSkips ? ' :skip-proofs-okp t' : ''}`;
      return [
        [`b${index}.lisp`, book(...forms)],
        [`b${index}.txt`, 'x'.repeat(node.from === 'data' ? node.value : 0)],
        [`b${index}.acl2`, commands],
      ];
    }),
  ) as Record<string, string>;
}

/** Applies random edits to a random tree, and compares each incremental verdict with a clean build's. */
export async function compareWithCleanBuilds(seed: number, steps: number) {
  const { below, pick } = seeded(seed);
  const includeOf = (index: number) => ({ target: below(index), style: pick(STYLES), bound: 3 });
  let books = Array.from({ length: 3 + below(2) }, (_, index) => ({
    value: below(2),
    from: pick(['text', 'data', 'port']),
    note: 0,
    skips: false,
    allowsSkips: true,
    includes: Array.from({ length: index === 0 ? 0 : 1 + below(2) }, () => includeOf(index)),
  }));
  const project = new Project(filesOf(books));
  const history = [structuredClone(books)];
  const seen = new Set<string>();
  const verdicts = (run) =>
    books.map((_, index) => ['certified', 'restored', 'fresh'].includes(run.books[`b${index}`]));
  await project.json(['-k']);

  for (let step = 0; step < steps; step++) {
    const index = below(books.length);
    const node = books[index]!;
    const changeValue = () => (node.value = pick([0, 1, 2, 3, 3].filter((value) => value !== node.value)));
    const edits = [
      changeValue,
      changeValue,
      changeValue,
      () => (books = structuredClone(pick(history))),
      () => (books = structuredClone(history[0]!)),
      () => node.note++,
      () => (node.from = pick(['text', 'data', 'port'])),
      () => ([node.skips, node.allowsSkips] = [true, below(2) === 0]),
      () => (node.includes = index === 0 ? [] : [...node.includes.slice(1), includeOf(index)]),
      () =>
        fs.rmSync(project.path(pick([`b${index}.cert`, `b${index}.port`, '.cert'])), {
          recursive: true,
          force: true,
        }),
    ];
    // Going back now and then makes sure that the cache is put to use.
    if (step % 3 === 2) books = structuredClone(history.at(-3)!);
    else for (let count = 1 + below(2); count > 0; count--) pick(edits)();
    history.push(structuredClone(books));
    const files = filesOf(books);
    project.write(
      Object.fromEntries(Object.entries(files).filter(([file, text]) => project.read(file) !== text)),
    );
    // Sometimes only a part is built, which leaves the rest of the tree behind.
    if (below(3) === 0) await project.json(['-k', `b${below(books.length)}`]);

    const [incremental, clean] = await Promise.all([project.json(['-k']), new Project(files).json(['-k'])]);
    const label = `seed ${seed}, step ${step}: ${incremental.stdout}\nclean: ${clean.stdout}`;
    expect(verdicts(incremental), label).toEqual(verdicts(clean));
    expect(incremental.code, label).toBe(clean.code);
    const passed = books.flatMap((_, at) => (verdicts(incremental)[at] ? [`b${at}`] : []));
    expect(await rejectedByStockAcl2(project.root, passed, {}, false), label).toEqual([]);
    for (const status of Object.values(incremental.books)) seen.add(status);
  }
  return seen;
}
