// The definitions and formulas of a book for standard ACSL.
import { lisp, splice, symbol, type Datum } from 'acl2-cert/plugin';
import type { Verification } from '../conditions/engine.js';
import type { Iteration } from '../conditions/iteration.js';
import type { TheoryFact, TheoryFunction } from '../kernel/theory.js';
import { minus, offset } from '../logic/arithmetic.js';
import { simplifySum } from '../logic/linear.js';
import {
  and,
  argumentsOf,
  call,
  childrenOf,
  choose,
  distinct,
  equal,
  freeVariables,
  implies,
  integer,
  integerOf,
  less,
  mentions,
  same,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import { namesObject, overIntegers, type SolverPrinter } from './printer.js';

/** A larger value is named by an equation, since writing each out wherever it is used can take exponential room. */
const MAX_WRITTEN_OUT = 250;
const MEASURE_FUEL = 20_000;

/** A proof about a loop looks one iteration back, and seldom further. */
const ONE_ITERATION = lisp`((1 (:original)) (5))`;

const SELDOM = lisp`((5))`;

const symbols = (names: readonly string[]): Datum[] => names.map((name) => symbol(name));

const measured = (measure: Datum, hints = true): Datum =>
  lisp`(declare (xargs :measure (c-natural ${measure})
                :ruler-extenders :all :normalize nil${
                  hints
                    ? lisp`
                :hints (("Goal" :in-theory (c-measure-rules)) (c-solve-measure ${MEASURE_FUEL}))`
                    : splice([])
                }))`;

/** Has the search unfold the function's calls. */
export const unfolding = (name: string, sort: string, triggers: Datum, when: Datum = lisp`:any`): Datum =>
  lisp`(c-rule ${symbol(name)} ${symbol(name)} :sort ${symbol(sort.toUpperCase(), 'KEYWORD')} :when ${when} :triggers ${triggers})`;

/** The ways to define a logic function, of which the first that ACL2 admits is kept. Each has another measure. */
export function definitionsOf(
  { name, formals, body, sort }: TheoryFunction,
  printer: SolverPrinter,
): Datum[] {
  printer.sorts.set(name, sort);
  if (!body) return [lisp`(defstub ${symbol(name)} ${symbols(formals)} t)`];
  const printed = overIntegers(formals, printer.term(body, true));
  return measuresOf(name, formals, body).map(
    (measure) =>
      lisp`(defund ${symbol(name)} ${symbols(formals)}\n  ${measured(overIntegers(formals, printer.term(measure)))}\n  ${printed})`,
  );
}

/** The gaps of its comparisons, then the sizes of its parameters, as far as a recursive call changes them. */
export function measuresOf(name: string, formals: readonly string[], body: Term): Term[] {
  const parts = subterms(body);
  const calls = parts.flatMap((part) => (argumentsOf(part, name) ? [argumentsOf(part, name)!] : []));
  const changing = formals.filter(
    (formal, index) => !namesObject(formal) && calls.some((args) => !same(args[index]!, variable(formal))),
  );
  const gaps = parts.flatMap((part) => {
    const [x, y] = argumentsOf(part, '<') ?? argumentsOf(part, '<=') ?? [];
    return x && y ? [minus(x, y), minus(y, x)].map((gap) => simplifySum(offset(gap, 1n))) : [];
  });
  const size = (formal: string): Term =>
    choose(less(variable(formal), integer(0)), minus(integer(0), variable(formal)), variable(formal));
  const all = [
    ...gaps,
    ...changing.map(size),
    ...(changing.length > 1 ? [changing.map(size).reduce((x, y) => call('+', x, y))] : []),
  ];
  const usable = (measure: Term): boolean =>
    changing.some((formal) => mentions(measure, formal)) &&
    [...freeVariables(measure)].every((free) => formals.includes(free)) &&
    !subterms(measure).some((part) => argumentsOf(part, name));
  return distinct(all).filter(usable).slice(0, 8);
}

/** States the conditions and lemmas of one routine. */
export class Statements {
  /** The lemmas and axioms that it may use. */
  readonly #known: readonly Term[];

  constructor(
    private readonly verification: Verification,
    private readonly printer: SolverPrinter,
    private readonly formulas: ReadonlyMap<TheoryFact, Term>,
  ) {
    this.#known = verification.routine.standard!.facts.flatMap((fact) => formulas.get(fact) ?? []);
  }

  withoutLemmas(): Statements {
    return new Statements(
      this.verification,
      this.printer,
      new Map([...this.formulas].filter(([{ kind }]) => kind !== 'lemma')),
    );
  }

  /** That the premises, the lemmas and the axioms give the conclusion. The variables in `given` count as undefined. */
  theorem(
    premises: readonly Term[],
    conclusion: Term,
    given: readonly string[] = [],
    withEquations = false,
  ): Datum {
    const formula = implies(and(...this.#known, ...distinct(premises)), conclusion);
    const named = withEquations ? this.#large(formula) : [];
    const equations = named.map((name) => equal(variable(name), this.verification.definitions.get(name)!));
    return [symbol('C-CLAIM'), this.closed(implies(and(...equations), formula), [...given, ...named])];
  }

  /** A term with the values of its variables. */
  closed(term: Term, given: readonly string[]): Datum {
    const { free } = this.verification.definitions.close([term], given);
    return overIntegers(free, this.#within(term, given));
  }

  #large(formula: Term): string[] {
    const sizes = new Map<string, number>();
    const named: string[] = [];
    const sizeOf = (term: Term): number =>
      term.kind === 'variable'
        ? (sizes.get(term.name) ?? 1)
        : childrenOf(term).reduce((sum, child) => sum + sizeOf(child), 1);
    for (const [name, term] of this.verification.definitions.close([formula]).bindings) {
      const isLarge =
        sizeOf(term) > MAX_WRITTEN_OUT && !name.startsWith('LOOP-') && !argumentsOf(term, 'C-PART');
      if (isLarge) named.push(name);
      else sizes.set(name, sizeOf(term));
    }
    return named;
  }

  /** Each variable of a loop is a function of its own here, where the kernel has one for them all. */
  #binding(name: string, term: Term): Datum {
    const [position, state] = argumentsOf(term, 'C-PART') ?? [];
    const rep = state?.kind === 'variable' && this.verification.definitions.get(state.name);
    if (rep && rep.kind === 'call') {
      const iteration = this.verification.iterations.find((own) => own.rep?.name === rep.fn)!;
      return this.printer.term(call(partName(iteration, Number(integerOf(position!))), ...rep.args));
    }
    const printed = this.printer.term(term);
    return argumentsOf(term, 'C-CHOICE') && !namesObject(name) ? [symbol('IFIX'), printed] : printed;
  }

  #within(term: Term, given: readonly string[]): Datum {
    const bindings = this.verification.definitions
      .close([term], given)
      .bindings.filter(([name]) => !name.startsWith('LOOP-STATE'));
    const pairs = bindings.map(([name, value]) => [symbol(name), this.#binding(name, value)]);
    return pairs.length === 0 ? this.printer.term(term) : [symbol('LET*'), pairs, this.printer.term(term)];
  }

  /** The functions that describe a definite loop, and the rules that unfold them. */
  loop(iteration: Iteration): { definitions: Datum[]; rules: Datum[] } {
    const { rep, at, changed, counter, loop } = iteration;
    const parts = changed.map(
      (own, index) =>
        ({
          ...own,
          fn: partName(iteration, index),
          sort: namesObject(own.name) ? 'object' : 'integer',
        }) as const,
    );
    for (const { fn, sort } of parts) this.printer.sorts.set(fn, sort);
    this.printer.sorts.set(at.name, 'boolean');
    const define = (
      name: string,
      formals: readonly string[],
      step: Term,
      base: Term,
      hints: boolean,
    ): Datum => {
      const distance = this.#within(at.distance.term, formals);
      const body = lisp`(if (< 0 ${distance})
    (let ((${symbol(counter)} (+ ${-loop.counter!.step} ${symbol(counter)})))
      ${this.#within(step, formals)})
  ${this.#within(base, formals)})`;
      return lisp`(defund ${symbol(name)} ${symbols(formals)}\n  ${measured(overIntegers(formals, distance), hints)}\n  ${overIntegers(formals, body)})`;
    };
    const functions = parts.map(({ fn, next, initial }, index) =>
      define(fn, rep!.formals, next, initial, index === 0),
    );
    const together = functions.length > 1 ? [[symbol('MUTUAL-RECURSION'), ...functions]] : functions;
    return {
      definitions: [...together, define(at.name, at.formals, at.step.term, at.base.term, true)],
      rules: unfoldings(iteration, iteration.walk ? SELDOM : ONE_ITERATION),
    };
  }
}

const unfoldings = (iteration: Iteration, triggers: Datum): Datum[] => [
  ...iteration.changed.map(({ name }, index) =>
    unfolding(partName(iteration, index), namesObject(name) ? 'object' : 'integer', triggers),
  ),
  unfolding(iteration.at.name, 'boolean', triggers, true),
];

/** A walk is unfolded only in the proofs of its lemmas, and only once. More would bring in too much. */
export function unfoldedOnce(iteration: Iteration, lemma: Datum): Datum {
  const triggers = lisp`((1 (:original) (:no-sum ${symbol(iteration.counter)})) (4))`;
  return [
    symbol('ENCAPSULATE'),
    [],
    ...unfoldings(iteration, triggers).map((rule) => lisp`(local ${rule})`),
    lemma,
  ];
}

const partName = ({ name, changed }: Iteration, index: number): string => `${name}.${changed[index]!.name}`;
