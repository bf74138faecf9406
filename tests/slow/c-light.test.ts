import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compareWithGcc } from '../plugins/c-light/differential.js';
import { BUGS, example, expectReplay, FIXTURES, projects, withBug } from '../plugins/c-light/examples.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';

const project = projects();
const names = readdirSync(FIXTURES).flatMap((file) => /^(.*)\.c$/.exec(file)?.[1] ?? []);
const filesFrom = (source: (name: string) => string) =>
  Object.fromEntries(names.map((name) => [`${name}.c`, source(name)]));
const books = names.map((name) => `${name}-vcs`).sort();

test('every example is proved with no lemma from the user', async () => {
  const examples = project(filesFrom(example));
  const run = await examples.json(['-k']);
  expect(run.diagnostics.filter(({ code }) => code !== 'c-light/proved')).toEqual([]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(books));
  expect(await rejectedByStockAcl2(examples.root, books)).toEqual([]);
});

test('a bug in each example is refuted, with an input that gcc replays', async () => {
  expect(Object.keys(BUGS).sort()).toEqual([...names].sort());
  const faulty = project(filesFrom(withBug));
  const run = await faulty.json(['-k']);
  expect(run.withStatus('failed')).toEqual(books);
  expect(run.diagnostics.filter(({ code }) => code === 'c-light/proved')).toEqual([]);
  for (const name of names) {
    expect(faulty.exists(`${name}-vcs.cert`)).toBe(false);
    const refutations = run.errors.filter(
      ({ file, code }) => file === `${name}.c` && code === 'c-light/refuted',
    );
    expect.soft(refutations, name).not.toEqual([]);
    for (const refutation of refutations) await expectReplay(withBug(name), refutation);
  }
});

test('the conditions describe what gcc does with many random programs', async () => {
  const counts = await compareWithGcc(1000, 60, 5);
  expect(counts.clean).toBeGreaterThan(150);
  expect(counts.undefined).toBeGreaterThan(40);
});
