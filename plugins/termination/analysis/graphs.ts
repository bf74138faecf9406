import type { Form } from 'acl2-cert/plugin';
import { compare, type Change } from './compare.js';
import { recursiveCalls, type FunctionText, type RecursiveCall, type Surroundings } from './expand.js';
import { Facts } from './facts.js';
import type { Limits } from './limits.js';
import { add, linearOf } from './linear.js';
import {
  argsOf,
  call,
  integer,
  minus,
  plus,
  substitute,
  subterms,
  Unanalysable,
  variable,
  variablesOf,
  type Term,
} from './term.js';

/** Over all functions of a mutual recursion. Sets of them are searched as bit masks. */
export const MAX_PARAMETERS = 16;
const MAX_CASES = 64;
const MAX_GAPS = 24;

/** A natural number computed from some parameters of one function. */
export interface Size {
  readonly term: Term;
  /** The parameters that it reads, as a mask over `Recursion.parameters`. */
  readonly reads: number;
}

/** How one call, in one case of its tests, changes sizes. Functions are known by their position. */
export interface SizeChangeGraph {
  readonly from: number;
  readonly to: number;
  /** By size of the caller, then size of the callee. */
  readonly arcs: readonly (readonly Change[])[];
  /** The calls that it stands for, in order. */
  readonly calls: readonly Form[];
}

export interface Recursion {
  readonly functions: readonly FunctionText[];
  readonly parameters: readonly { readonly owner: number; readonly name: string }[];
  readonly sizes: readonly (readonly Size[])[];
  readonly graphs: readonly SizeChangeGraph[];
  readonly calls: readonly RecursiveCall[];
}

export function analyseRecursion(
  functions: readonly FunctionText[],
  surroundings: Surroundings,
  limits: Limits,
): Recursion {
  const parameters = functions.flatMap(({ formals }, owner) => formals.map(({ name }) => ({ owner, name })));
  if (parameters.length > MAX_PARAMETERS)
    throw new Unanalysable(`it has ${parameters.length} parameters, and the limit is ${MAX_PARAMETERS}`);
  if (functions.some(({ formals }) => new Set(formals.map(({ name }) => name)).size < formals.length))
    throw new Unanalysable('two of its parameters have the same name');
  const calls = functions.flatMap((text, from) =>
    recursiveCalls(text, functions, surroundings).map((site) => {
      const to = functions.findLastIndex(({ name }) => name.name === site.callee);
      const actuals = new Map(functions[to]!.formals.map(({ name }, index) => [name, site.args[index]!]));
      return { ...site, from, to, actuals };
    }),
  );
  const tested = functions.map((_, owner) => calls.filter(({ from }) => from === owner).flatMap(gapsTested));
  const sizes = functions.map(({ formals }, owner) => {
    // A function that only passes a counter on must measure it too.
    const passed = calls
      .filter(({ from, to }) => from === owner && to !== owner)
      .flatMap(({ to, actuals }) => tested[to]!.map((gap) => substitute(gap, actuals)));
    // A gap between parameters that every call passes on unchanged cannot shrink.
    const changes = (name: string): boolean =>
      functions.length > 1 || calls.some(({ actuals }) => actuals.get(name)?.key !== variable(name).key);
    const gaps = distinctGaps([...tested[owner]!, ...passed]).filter((gap) => variablesOf(gap).some(changes));
    const terms = [
      ...['ACL2-COUNT', 'LEN'].flatMap((norm) => formals.map(({ name }) => call(norm, variable(name)))),
      ...limits.first(MAX_GAPS, gaps, 'gaps between compared terms').map((gap) => call('NFIX', gap)),
    ];
    const bit = (name: string): number =>
      1 << parameters.findIndex((parameter) => parameter.owner === owner && parameter.name === name);
    return terms.map((term) => ({
      term,
      reads: variablesOf(term).reduce((mask, name) => mask | bit(name), 0),
    }));
  });
  const graphs: SizeChangeGraph[] = [];
  for (const { from, to, actuals, tests, at } of calls) {
    const after = sizes[to]!.map(({ term }) => substitute(term, actuals));
    for (const facts of casesOf(tests, limits)) {
      const arcs = sizes[from]!.map(({ term }) => after.map((next) => compare(next, term, facts)));
      graphs.push({ from, to, arcs, calls: [at] });
    }
  }
  return { functions, parameters, sizes, graphs, calls };
}

function casesOf(tests: RecursiveCall['tests'], limits: Limits): Facts[] {
  let cases = [new Facts(limits)];
  for (const [test, holds] of tests) {
    const refined = cases.flatMap((facts) => facts.assuming(test, holds));
    if (refined.length <= MAX_CASES) cases = refined;
    else limits.reach(`it ignored the tests that would split a call into more than ${MAX_CASES} cases`);
  }
  return cases;
}

/** The differences that a call's comparisons may keep positive. */
function gapsTested({ tests }: RecursiveCall): Term[] {
  return tests
    .flatMap(([test]) => subterms(test))
    .flatMap((part) => {
      const [a, b] = argsOf(part, '<', 'EQUAL');
      if (!a || !b) return [];
      const reverse = argsOf(part, '<').length > 0 ? [plus(minus(a, b), integer(1n))] : [];
      return [minus(b, a), minus(a, b), ...reverse];
    });
}

const MEASURABLE = ['BINARY-+', 'UNARY--', 'NFIX', 'IFIX', 'LEN', 'LENGTH'];

function distinctGaps(gaps: readonly Term[]): Term[] {
  const kept: Term[] = [];
  for (const gap of gaps) {
    const isArithmetic = subterms(gap).every((part) =>
      part.kind === 'call' ? MEASURABLE.includes(part.head) : part.kind !== 'constant',
    );
    if (!isArithmetic || linearOf(gap).parts.size === 0) continue;
    const differences = kept.map((other) => add(linearOf(gap), linearOf(other), -1n));
    if (differences.every(({ parts, offset }) => parts.size > 0 || offset !== 0n)) kept.push(gap);
  }
  return kept;
}
