import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { about, projects, summary } from '../plugins/c-light/examples.js';
import { example } from '../plugins/c-light/programs.js';
import { compareHeapsWithGcc } from '../plugins/c-light/random-heap.js';
import { expectReplay } from '../plugins/c-light/replay.js';

const project = projects();
const read = (file: string) =>
  readFileSync(join(import.meta.dirname, '../plugins/c-light/heap', file), 'utf8');
const nameOf = ({ message }: { message?: string }) => message!.split(':')[0]!;
const namesIn = (problems: { message?: string }[]) => [...new Set(problems.map(nameOf))].sort();

test('each wrong use of the heap or of a pointer is refuted, and the sanitizers stop at the same input', async () => {
  const source = read('wrong.c');
  const run = await project({ 'wrong.c': source }).json(['wrong.c']);
  const refutations = run.errors.filter(({ code }) => code === 'c-light/refuted');
  const wrong = source.match(/\bwrong_\w+(?=\()/g)!.sort();
  expect([namesIn(refutations), namesIn(run.errors)]).toEqual([wrong, wrong]);
  const replayed = refutations.filter(
    (own) => nameOf(own).startsWith('wrong_run_') && expectReplay(source, own),
  );
  expect(namesIn(replayed)).toEqual(wrong.filter((name) => name.startsWith('wrong_run_')));
  expect(about(run, 'wrong_run_unchecked')!.detail).toContain('Allocation 1 of the run, on line 5, fails.');
});

test('what C leaves open about the heap is not proved', async () => {
  const source = read('unprovable.c');
  const run = await project({ 'open.c': source }).json(['open.c']);
  expect(namesIn(run.errors)).toEqual(source.match(/(?<=^\w+ \*?)\w+(?=\(.*\{)/gm)!.sort());
});

test('each right use of the heap is proved, with everything that it rests on', async () => {
  const run = await project({ 'right.c': read('right.c') }).json(['right.c']);
  expect([...run.errors, ...run.warnings]).toEqual([]);
  expect(run.books['right-vcs']).toBe('certified');
  expect(about(run, 'iota')!.detail).toMatch(
    /each cell that is allocated on line \d+ is written before it is read/,
  );
  expect(about(run, 'churn')!.detail).toContain('`churn` may free any block: it has no `frees` clause');
  expect(about(run, 'rest')!.detail).toContain('`linked` is false wherever its recursion does not end');
});

test('pushes, pops and an insertion keep a list whole, but not without their clauses about overlap', async () => {
  const source = read('lists.c');
  const run = await project({ 'lists.c': source }).json(['lists.c']);
  expect([run.errors, run.books['lists-vcs']]).toEqual([[], 'certified']);
  // `top` cannot point to a link of its own list, which would be a cycle, so two functions do not need the clause.
  const loose = source.replace(/^ *requires \\forall.*\n/gm, '');
  expect(namesIn((await project({ 'lists.c': loose }).json(['lists.c'])).errors)).toEqual([
    'insert_after',
    'pop',
    'push_counted',
    'push_node',
  ]);
});

test('a loop with several cursors is not proved to end if an iteration may move none', async () => {
  const stuck = example('common').replace('found++; i++; j++;', '');
  const run = await project({ 'f.c': stuck }).json(['f.c']);
  expect(run.errors.map(({ message }) => message)).toEqual([expect.stringContaining('termination')]);
});

test('a function that does not obey the contract that it names is not proved', async () => {
  const run = await project({
    'f.c': example('callback').replace('0 <= \\result <= x', '0 <= \\result < x'),
  }).json([]);
  expect(namesIn(run.errors)).toContain('halve-obeys-shrinking');
});

test('a rule in a header is an input of the book, and is listed in each verdict that rests on it', async () => {
  const [, rule, code] = /^([^]*\} \*\/\n)([^]*)$/.exec(example('swap-rule'))!;
  const others =
    '//@ requires \\valid(a + (0 .. 1));\nvoid caller(int a[]) { order(a); }\nvoid other(void) {}';
  const ruled = project({ 'rules.h': rule!, 'f.c': `#include "rules.h"\n${code}\n${others}` });
  const run = await ruled.json(['f.c']);
  const trusted = 'the rule `exchange` (rules.h, line 3) is right: it is trusted';
  expect(['order', 'caller', 'other'].map((name) => about(run, name)!.detail!.includes(trusted))).toEqual([
    true,
    true,
    false,
  ]);
  ruled.edit('rules.h', ' && *q == \\old(*p)', '');
  expect(summary(await ruled.json(['f.c']))).toEqual(['f.c:5 c-light/too-weak']);
});

test('the conditions describe what gcc does with many random programs that use the heap', async () => {
  const counts = await compareHeapsWithGcc(1000, 80, 4, 10);
  expect(counts.postcondition).toBeGreaterThan(100);
  expect(Math.min(counts.read!, counts.write!, counts.free!)).toBeGreaterThan(1);
});
