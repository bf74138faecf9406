import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { Project, type Run } from '../../support/project.js';
import { example, FIXTURES } from './programs.js';

export const EXAMPLES = readdirSync(FIXTURES).flatMap((file) => /^(.*)\.c$/.exec(file)?.[1] ?? []);

export const summary = (run: Run) => run.diagnostics.map(({ file, line, code }) => `${file}:${line} ${code}`);

export const about = (run: Run, name: string) =>
  run.diagnostics.find(({ message }) => message!.startsWith(`${name}:`));

/** Makes projects that share a cache, so that one test file certifies the shipped books once. */
export function projects() {
  const cache = mkdtempSync(join(tmpdir(), 'cert-c-light-'));
  afterAll(() => rmSync(cache, { recursive: true, force: true }));
  return (files: Record<string, string | Buffer>) =>
    new Project({ 'cert.config.yaml': 'plugins: [c-light]\n', ...files }, { cache });
}

/** One fault for each example: what is replaced, and by what. */
export const BUGS: Record<string, [string, string]> = {
  'add-into': ['requires \\separated(total, amount);', ''],
  'all-equal': [' && same;', ';'],
  asum: ['x[i] < 0 ?', 'x[i] < -1 ?'],
  'at-least': ['a[i] >= key', 'a[i] < key'],
  'binary-search': ['return middle;', 'return low;'],
  callback: ['x / 2;\n}', 'x / 2 + 1;\n}'],
  'clamp-all': ['int i = 0', 'int i = 1'],
  common: ['found++; i++; j++;', 'found++; i++;'],
  comparator: ['a[i], a[best]', 'a[best], a[i]'],
  copy: ['i < n', 'i <= n'],
  count: ['int i = 0', 'int i = 1'],
  divide: ['result.remainder >= divisor', 'result.remainder > divisor'],
  dot: ['a[i] * b[i]', 'a[i] * a[i]'],
  factorial: ['n * fact', 'n + fact'],
  fibonacci: ['return current', 'return next'],
  fill: ['i < n;', 'i < n - 1;'],
  find: ['return i;', 'return i + 1;'],
  'find-last': ['i >= 0', 'i > 0'],
  grid: ['sizeof grid[0] /', 'sizeof grid /'],
  'has-duplicate': ['int j = 0', 'int j = 1'],
  increment: ['a[j] < INT_MAX', 'a[j] <= INT_MAX'],
  'insert-copy': ['  return at;', '  return 0;'],
  'insertion-sort': ['int value = a[i], j', 'int value = a[i + 1], j'],
  'is-sorted': ['a[i - 1] > a[i]', 'a[i - 1] >= a[i]'],
  'keep-positive': ['a[i] <= 0', 'a[i] < 0'],
  'list-free': ['head = rest;', 'head = head->next;'],
  'list-length': ['p; p = p->next', 'p->next; p = p->next'],
  'list-reachable': ['  if (!fresh) return head;\n', ''],
  'list-reverse': ['done = head;', 'done = rest;'],
  'list-stack': ['  free(first);\n', '  free(first);\n  free(first);\n'],
  maximum: ['best = a[0]', 'best = 0'],
  merge: ['j == n || (i < m', '(i < m'],
  'merge-sorted': ['a[i] <= b[j]', 'a[i] >= b[j]'],
  'min-index': ['a[i] < a[best]', 'a[i] < a[0]'],
  'month-length': ['28 + leap', '29 + leap'],
  'move-to-front': ['before->next = p->next;', 'before->next = NULL;'],
  'negate-first': ['a[j] > INT_MIN', 'a[j] >= INT_MIN'],
  'negate-first-invariant': ['a[i] = -a[i]', 'a[i] = 0'],
  points: ['q->y = y;', 'q->y = p->y;'],
  retry: ['return sum;', 'return i;'],
  reverse: ['i < n / 2', 'i < n'],
  'self-alias': ['n.self = &n;', 'if (n.value) n.self = &n;'],
  'short-circuit': ['toggle() || !toggle()', 'toggle() || toggle()'],
  stack: ['s->size++', '++s->size'],
  stores: ['z = 4;', 'y = 4;'],
  'sum-down': ['long sum = 0', 'int sum = 0'],
  swap: ['*q = saved;', '*q = *p;'],
  'swap-rule': ['a[0] > a[1]', 'a[0] < a[1]'],
  'text-length': ['return length;', 'return n;'],
  'tree-match': ['t == NULL || !same', '!same'],
  triangle: ['i <= n', 'i < n'],
  walk: ['*p = 0;', 'p[1] = 0;'],
};

export function withBug(name: string) {
  const [from, to] = BUGS[name]!;
  expect(example(name)).toContain(from);
  return example(name).replace(from, () => to);
}
