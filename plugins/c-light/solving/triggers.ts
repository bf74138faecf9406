// Chooses when the search instantiates a quantifier. See "Matching" in books/instances.lisp for the format.
import { keyword, lisp, symbol, type Datum } from 'acl2-cert/plugin';
import { minus, offset } from '../logic/arithmetic.js';
import { isolate, linearForm } from '../logic/linear.js';
import { isMemory, namesMemory } from '../logic/memory.js';
import { openUniversal } from '../logic/quantifiers.js';
import {
  and,
  argumentsOf,
  atMost,
  distinct,
  freeVariables,
  keyOf,
  not,
  subterms,
  variable,
  type Call,
  type Term,
} from '../logic/term.js';

const MOST_TRIGGERS = 6;
const OPERATIONS = /^(TRUNCATE|FLOOR)$/;

/** The variables of an argument that can be matched: a memory, or a sum of multiples of variables. */
function variablesOf(term: Term): string[] | undefined {
  const { parts } = linearForm(term);
  return parts.every((part) => part.term.kind === 'variable') ? [...freeVariables(term)] : undefined;
}

export function linearPattern(term: Term): Datum | undefined {
  const { constant, parts } = linearForm(term);
  const pairs = parts.flatMap((part) =>
    part.term.kind === 'variable' ? [lisp`(${symbol(part.term.name)} . ${part.factor})`] : [],
  );
  return pairs.length === parts.length ? [constant, ...pairs] : undefined;
}

/** What is still unbound once a pattern has matched. An argument binds its variable if it has just one unbound. */
function afterMatching({ args }: Call, unbound: readonly string[]): readonly string[] {
  return [...args, ...args].reduce((rest, argument) => {
    const own = variablesOf(argument)?.filter((name) => rest.includes(name));
    return own?.length === 1 ? rest.filter((name) => name !== own[0]) : rest;
  }, unbound);
}

/**
 * The triggers of `body`, which holds for all `variables`. `isFunction` tells the logic functions and the
 * quantifiers. The dearer a trigger, the later the search tries it.
 */
export function triggersFor(
  variables: readonly string[],
  body: Term,
  isFunction: (name: string) => boolean,
  cost: number,
): Datum[] {
  const calls = distinct(subterms(body))
    .filter(
      (term): term is Call =>
        term.kind === 'call' &&
        afterMatching(term, variables).length < variables.length + (variables.length > 1 ? 1 : 0),
    )
    .filter((term) => variables.some((name) => freeVariables(term).has(name)));
  const functions = calls.filter(({ fn }) => isFunction(fn));
  const reads = calls.filter(({ fn }) => fn === 'C-CELL');
  const operations = calls.filter(({ fn }) => OPERATIONS.test(fn));
  const isPlain = ({ args, fn }: Call): boolean =>
    fn === 'C-CELL' ||
    args.every((argument) => linearForm(argument).constant === 0n || argument.kind === 'constant');

  const cover = (first: Call, among: readonly Call[]): { patterns: Call[]; unbound: readonly string[] } => {
    let [patterns, unbound] = [[first], afterMatching(first, variables)];
    for (;;) {
      const [best] = among.toSorted(
        (x, y) =>
          afterMatching(x, unbound).length - afterMatching(y, unbound).length ||
          Number(isPlain(y)) - Number(isPlain(x)),
      );
      if (!best || afterMatching(best, unbound).length === unbound.length) return { patterns, unbound };
      [patterns, unbound] = [[...patterns, best], afterMatching(best, unbound)];
    }
  };
  const isLemma = variables.some(namesMemory);
  const seeds = (isLemma && functions.length > 0 ? functions : [...functions, ...reads]).filter(
    (seed) => afterMatching(seed, variables).length < variables.length,
  );
  const covers = (seeds.length > 0 ? seeds : operations).map((seed) =>
    cover(seed, [...functions, ...reads, ...operations]),
  );
  const fewest = Math.min(variables.length, ...covers.map(({ unbound }) => unbound.length));
  const best = [
    ...new Map(
      covers
        .filter(({ unbound }) => unbound.length === fewest)
        .map((own) => [own.patterns.map(keyOf).sort().join(), own]),
    ).values(),
  ];

  const print = ({ fn, args }: Call): Datum => [
    symbol(fn),
    // A read matches in any state of its memory, since a later write may have left it alone.
    ...args.map((argument) =>
      isMemory(argument)
        ? argument.kind === 'variable' && variables.includes(argument.name) && symbol(argument.name)
        : (linearPattern(argument) ?? false),
    ),
  ];
  const anyVariable = (name: string): Datum => [keyword('VARIABLE'), linearPattern(variable(name))!];
  const guessing = (unbound: readonly string[]): Datum[][] =>
    unbound.length > 2 || unbound.some(namesMemory)
      ? []
      : unbound.reduce<Datum[][]>(
          (all, name) =>
            all.flatMap((rest) =>
              [anyVariable(name), ...endsOf(name, body, variables)].map((own) => [...rest, own]),
            ),
          [[]],
        );
  const somePlain = best.some(({ patterns }) => patterns.every(isPlain));
  const matched = best.slice(0, MOST_TRIGGERS).flatMap(({ patterns, unbound }) => {
    const own = cost + (somePlain && !patterns.every(isPlain) ? 2 : 0) + 2 * unbound.length;
    return guessing(unbound).map((guesses) => [own, ...patterns.map(print), ...guesses]);
  });
  // Where nothing in the goal points the way: the ends of the range, and any variable.
  const isClosed = [...freeVariables(body)].every((name) => variables.includes(name));
  const blind =
    isClosed && best.length > 0
      ? []
      : guessing(variables).map((guesses) => [
          cost + (best.length > 0 ? 3 : 1) * variables.length,
          ...guesses,
        ]);
  // An instance whose premise the values break holds of them already, and so would rule nothing out.
  const guards = openUniversal(body)
    .premises.map(testOf)
    .filter((test) => test !== undefined);
  return [
    ...matched,
    ...atNodes(variables, calls, cost + 1),
    ...(isClosed && calls.every(({ fn }) => !isFunction(fn)) && !/\(\* /.test(keyOf(body)) ? [] : blind),
  ].map((trigger) => [...trigger, ...guards]);
}

/** A formula as a test of the values, if it only compares sums of variables. */
function testOf(formula: Term): Datum | undefined {
  if (formula.kind !== 'call') return undefined;
  const { fn, args } = formula;
  const [x, y] = args as [Term, Term];
  if (fn === '<' || fn === '<=') {
    const gap = linearPattern(offset(minus(y, x), fn === '<' ? 0n : 1n));
    return gap && [keyword('POSITIVE'), gap];
  }
  if (fn === 'EQUAL') return isMemory(x) ? undefined : testOf(and(atMost(x, y), atMost(y, x)));
  if (fn === 'OR') return testOf(not(and(...args.map(not))));
  const tests = fn === 'AND' || fn === 'NOT' ? args.map(testOf) : [undefined];
  return tests.every((test) => test !== undefined)
    ? [keyword(fn === 'AND' ? 'ALL' : 'NOT'), ...tests]
    : undefined;
}

/** What is said of each pointer that a list leads to is tried at the list's nodes. */
function atNodes(variables: readonly string[], calls: readonly Call[], cost: number): Datum[][] {
  const reached = calls.find(
    ({ fn, args }) => fn === 'C-DISTANCE' && args.slice(2, 4).map(keyOf).join() === variables.join(),
  );
  const [block, start, ...ends] = reached?.args.slice(0, 4).map(linearPattern) ?? [];
  if (!block || !start) return [];
  const number = linearPattern(variable('NODE-NUMBER'))!;
  const patterns = ['C-NODE-BLOCK', 'C-NODE-OFFSET'].map((fn, part) => [
    symbol(fn),
    block,
    start,
    number,
    false,
    false,
    false,
    ends[part]!,
  ]);
  return [[cost, ...patterns]];
}

/** Patterns that bind a variable to each bound that the premises give it. */
function endsOf(name: string, body: Term, variables: readonly string[]): Datum[] {
  return openUniversal(body).premises.flatMap((premise) => {
    const strictly = argumentsOf(premise, '<');
    const [smaller, larger] = strictly ?? argumentsOf(premise, '<=') ?? [];
    const gap = smaller && offset(minus(larger!, smaller), strictly ? -1n : 0n);
    const own = gap && isolate(gap, name);
    const isUsable =
      own && own.factor * own.factor === 1n && !variables.some((other) => freeVariables(own.rest).has(other));
    const pattern = isUsable && linearPattern(gap);
    return pattern ? [[keyword('IS'), pattern]] : [];
  });
}
