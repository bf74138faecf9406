import { linearOf } from '../analysis/linear.js';
import type { Limits } from '../analysis/limits.js';
import { argsOf, call, integer, minus, plus, substitute } from '../analysis/term.js';
import { subterms, variable, variablesOf, type Term } from '../analysis/term.js';
import { CallFinder, callsAnyOf, type CallSite } from './calls.js';
import { unlessTooLarge, type World } from './world.js';

/** A natural number computed from a function's parameters. Cheaper ones are simpler, and are tried first. */
export interface Size {
  readonly term: Term;
  readonly cost: number;
}

const MAX_SIZES = 400;
/** How deep to open the functions that a test calls. */
const OPENING_DEPTH = 4;
/** Nobody wants a measure with more subterms than this. */
const LONGEST_SIZE = 30;
const ONE = integer(1n);

/** The sizes that may measure each function, from its parameters and from the tests that govern its calls. */
export function candidateSizes(world: World, sites: readonly CallSite[], limits: Limits): Size[][] {
  const { members } = world;
  const tested = members.map((_, index) => {
    const tests = sites.filter(({ from }) => from === index).flatMap((site) => site.tests);
    const terms = distinct(tests.map(({ term }) => term));
    const opened = distinct(terms.flatMap((term) => atomicTests(term, world, limits, OPENING_DEPTH)));
    const flags = terms.flatMap((term) => [
      call('IF', term, ONE, integer(0n)),
      call('IF', term, integer(0n), ONE),
    ]);
    return [...opened.flatMap(sizesInTest), ...flags.map((term) => sized(term, 3))];
  });
  const names = members.map(({ name }) => name);
  return members.map(({ formals }, index) => {
    const own = sites.filter(({ from }) => from === index);
    const changes = (name: string): boolean =>
      members.length > 1 || own.some(({ actuals }) => actuals.get(name)?.key !== variable(name).key);
    // A function that only passes a counter on must measure it too.
    const passedOn = own
      .filter(({ to }) => to !== index)
      .flatMap(({ to, actuals }) =>
        tested[to]!.flatMap(
          ({ term, cost }) => unlessTooLarge(() => ({ term: substitute(term, actuals), cost })) ?? [],
        ),
      );
    const all = [
      ...formals.flatMap((name) => normsOf(variable(name))),
      ...tested.flat(),
      ...passedOn,
      ...world.earlierMeasures.map((term) => sized(term, 1)),
    ].filter(({ term }) => {
      const used = variablesOf(term);
      const isPlain = subterms(term).length <= LONGEST_SIZE && !callsAnyOf(term, names) && isPrintable(term);
      return isPlain && used.every((name) => formals.includes(name)) && used.some(changes);
    });
    const cheapestFirst = all.sort((a, b) => a.cost - b.cost);
    const unique = new Map(cheapestFirst.toReversed().map((size) => [size.term.key, size]));
    const sizes = cheapestFirst.filter((size) => unique.get(size.term.key) === size);
    return limits.first(MAX_SIZES, [...new Set(sizes)], 'sizes of a function');
  });
}

const distinct = (terms: readonly Term[]): Term[] => [
  ...new Map(terms.map((term) => [term.key, term])).values(),
];

/** The names that stand for a `lambda` or a large term have a space. */
export const isPrintable = (term: Term): boolean =>
  subterms(term).every((part) => part.kind !== 'call' || !/^(lambda|large term) \d/.test(part.head));

function sized(term: Term, surcharge = 0): Size {
  return { term, cost: 1 + surcharge + subterms(term).length / 8 };
}

function normsOf(term: Term): Size[] {
  return [
    sized(call('ACL2-COUNT', term)),
    sized(call('LEN', term), 0.1),
    sized(call('NFIX', term), 0.2),
    sized(call('INTEGER-LENGTH', term), 1.5),
  ];
}

/** The tests inside a test, with the functions that it calls opened. */
function atomicTests(term: Term, world: World, limits: Limits, depth: number): Term[] {
  if (term.kind !== 'call') return [term];
  if (term.head === 'IF' || term.head === 'NOT')
    return term.args.flatMap((arg) => atomicTests(arg, world, limits, depth));
  const defined = world.functions.get(term.head);
  if (!defined || defined.isRecursive || depth === 0) return [term];
  const values = new Map(defined.formals.map((formal, index) => [formal, term.args[index]!]));
  const body = new CallFinder(world, limits).flatten(defined.body, values);
  return [term, ...atomicTests(body, world, limits, depth - 1)];
}

function sizesInTest(test: Term): Size[] {
  const [object] = argsOf(test, 'CONSP');
  if (object) return normsOf(object).slice(0, 2);
  const [element, seen] = argsOf(test, 'MEMBER-EQUAL');
  if (element && seen) {
    // A search that marks what it has seen leaves ever fewer of the things that it looks at.
    const unseen = (name: string): Term => call('LEN', call('SET-DIFFERENCE-EQUAL', variable(name), seen));
    return variablesOf(element).map((name) => sized(unseen(name), 2));
  }
  const [a, b] = argsOf(test, '<', 'EQUAL');
  if (!a || !b || a.kind === 'constant' || b.kind === 'constant') return [];
  const gaps = [minus(b, a), minus(a, b)];
  // Where a test is not linear, as in (<= (* r r) n), the gap between its variables may still shrink.
  const variables = variablesOf(test).map(variable);
  const pairs = variables.length > 4 ? [] : variables.flatMap((x) => variables.map((y) => minus(x, y)));
  const fixed = (gap: Term, fixer: string): Term => {
    const values = new Map(variablesOf(gap).map((name) => [name, call(fixer, variable(name))]));
    return substitute(gap, values);
  };
  const isOfVariables = (gap: Term): boolean =>
    [...linearOf(gap).parts.values()].every(({ term }) => term.kind === 'variable');
  const variants = (gap: Term, surcharge: number): Size[] =>
    linearOf(gap).parts.size === 0
      ? []
      : [gap, plus(gap, ONE)].map((term) => sized(call('NFIX', normalized(term)), surcharge));
  return [
    ...gaps.flatMap((gap) => variants(gap, subterms(gap).some(isProduct) ? 1 : 0)),
    ...pairs.flatMap((gap) => variants(gap, 0.7)),
    ...gaps
      .filter(isOfVariables)
      .flatMap((gap) => ['NFIX', 'IFIX'].flatMap((fixer) => variants(fixed(gap, fixer), 0.5))),
    ...gaps.flatMap((gap) => variants(call('CEILING', gap, ONE), 2)),
  ];
}

export const isProduct = (term: Term): boolean =>
  argsOf(term, 'BINARY-*').filter(({ kind }) => kind === 'call' || kind === 'variable').length === 2;

/** One spelling for equal sums, so that they count as one size. */
function normalized(sum: Term): Term {
  const { parts, offset } = linearOf(sum);
  const summands = [...parts]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { term, times }]) =>
      times === 1n ? term : times === -1n ? call('UNARY--', term) : call('BINARY-*', integer(times), term),
    );
  return [...(offset === 0n ? [] : [integer(offset)]), ...summands].reduce(plus);
}
