import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { Source } from '../../../src/plugin/index.js';
import { Project, REPOSITORY, type JsonEvent, type Run } from '../../support/project.js';
import { declaration, printing, runSanitized } from './gcc.js';

export const FIXTURES = join(REPOSITORY, 'fixtures/c-light');
export const example = (name: string) => readFileSync(join(FIXTURES, `${name}.c`), 'utf8');

export const summary = (run: Run) => run.diagnostics.map(({ file, line, code }) => `${file}:${line} ${code}`);

/** Makes projects that share a cache, so that one test file certifies the shipped books once. */
export function projects() {
  const cache = mkdtempSync(join(tmpdir(), 'cert-c-light-'));
  afterAll(() => rmSync(cache, { recursive: true, force: true }));
  const specs = readFileSync(join(FIXTURES, 'specs.lisp'));
  return (files: Record<string, string | Buffer>) =>
    new Project({ 'cert.config.yaml': 'plugins: [c-light]\n', 'specs.lisp': specs, ...files }, { cache });
}

/** One fault for each example: what is replaced, and by what. */
export const BUGS: Record<string, [string, string]> = {
  'all-equal': [' && same;', ';'],
  asum: ['x[i] < 0 ?', 'x[i] < -1 ?'],
  'at-least': ['a[i] >= key', 'a[i] < key'],
  'binary-search': ['return middle;', 'return low;'],
  'clamp-all': ['int i = 0', 'int i = 1'],
  copy: ['i < n', 'i <= n'],
  count: ['int i = 0', 'int i = 1'],
  divide: ['result.remainder >= divisor', 'result.remainder > divisor'],
  dot: ['a[i] * b[i]', 'a[i] * a[i]'],
  factorial: ['n * fact', 'n + fact'],
  fibonacci: ['return current', 'return next'],
  fill: ['i < n;', 'i < n - 1;'],
  find: ['return i;', 'return i + 1;'],
  'find-last': ['i >= 0', 'i > 0'],
  'has-duplicate': ['int j = 0', 'int j = 1'],
  increment: ['a[j] < INT_MAX', 'a[j] <= INT_MAX'],
  'is-sorted': ['a[i - 1] > a[i]', 'a[i - 1] >= a[i]'],
  'keep-positive': ['a[i] <= 0', 'a[i] < 0'],
  maximum: ['best = a[0]', 'best = 0'],
  'min-index': ['a[i] < a[best]', 'a[i] < a[0]'],
  'month-length': ['28 + leap', '29 + leap'],
  'negate-first': [' && negatable(n, a)', ''],
  'negate-first-invariant': ['a[i] = -a[i]', 'a[i] = 0'],
  reverse: ['i < n / 2', 'i < n'],
  'self-alias': ['n.self = &n;', 'if (n.value) n.self = &n;'],
  'short-circuit': ['toggle() || !toggle()', 'toggle() || toggle()'],
  stores: ['z = 4;', 'y = 4;'],
  'sum-down': ['long sum = 0', 'int sum = 0'],
  triangle: ['i <= n', 'i < n'],
};

export function withBug(name: string) {
  const [from, to] = BUGS[name]!;
  expect(example(name)).toContain(from);
  return example(name).replace(from, () => to);
}

function valuesIn(line: string) {
  const pairs = [...line.matchAll(/([\w.]+)=(\{[^}]*\}|-?\d+)/g)];
  const parse = (text: string) =>
    text.startsWith('{') ? (text.match(/-?\d+/g) ?? []).map(BigInt) : BigInt(text);
  return new Map(pairs.map(([, name, text]) => [name!, parse(text!)]));
}

/**
 * Runs a refutation's input under gcc. A broken postcondition must give the outcome that was reported,
 * and anything else must be stopped by a sanitizer at the line that was reported.
 */
export function expectReplay(source: string, { message, detail, line }: JsonEvent) {
  const program = lowerProgram(new Source('/replayed.c', source));
  const routine = program.routines.find(({ name }) => message!.startsWith(`${name}:`))!;
  const inputs = valuesIn(/^Input: .*/m.exec(detail!)?.[0] ?? '');
  const outcome = /^Outcome: (.*)/m.exec(detail!)?.[1];
  const outputs = [...routine.results, ...routine.writes].map((variable) =>
    printing(variable, (inputs.get(variable.name) as bigint[] | undefined)?.length),
  );
  const code = `${inputsOf(routine, program)
    .map((variable) => declaration(variable, inputs.get(variable.name)!))
    .join(' ')}
    ${routine.results.length > 0 ? '__auto_type result =' : ''} ${routine.name}(${routine.parameters.map(({ name }) => name).join(', ')});
    ${outputs.join('printf(", ");')}`;
  const [run] = runSanitized(source, [code]);
  if (outcome) expect(run, detail).toEqual({ printed: outcome, stopped: false });
  else
    expect(run!.printed, detail).toMatch(
      new RegExp(`verified\\.c:${line}:\\d+: runtime error|AddressSanitizer: heap-buffer-overflow`),
    );
}
