import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import { solve } from '../logic/linear.js';
import {
  argumentsOf,
  call,
  choose,
  distinct,
  FALSE,
  forall,
  freeVariables,
  implies,
  integer,
  and,
  isNil,
  keyOf,
  mapChildren,
  mentions,
  subterms,
  TRUE,
  variable,
  type Every,
  type Forall,
  type Term,
  type Value,
} from '../logic/term.js';
import type { Closure } from './definitions.js';
import type { Condition, Verification } from './engine.js';
import type { Closed, Recursion } from './iteration.js';
import { termsOf } from './state.js';
import { TRIED } from '../logic/evaluate.js';
import { namesMemory } from '../logic/memory.js';

/** A recursive predicate that stands for all the quantifiers of one shape. */
export interface Quantifier {
  readonly name: string;
  readonly definition: Datum;
  /** Proves how to use it. */
  readonly support: Datum;
}

const UNKNOWN = call('C-UNSPECIFIED', integer(0), integer(0), integer(0));
const INDEX = 'INDEX';
const JOINS_WORTH_FORGETTING = 6;

export function printValue(value: Value): Datum {
  return typeof value === 'object' && !isNil(value) ? lisp`'${value}` : value;
}

/** Prints terms. ACL2 has no binders, so each quantifier becomes a call of a predicate. */
export class TermPrinter {
  readonly #byShape = new Map<string, Quantifier>();
  #used = new Set<Quantifier>();

  constructor(private readonly stem: string) {}

  /** What `print` makes, and the quantifiers that it needs, each after those that it needs itself. */
  using<T>(print: () => T): [T, Quantifier[]] {
    this.#used = new Set();
    return [print(), [...this.#used]];
  }

  term(term: Term): Datum {
    if (term.kind === 'constant') return printValue(term.value);
    if (term.kind === 'variable') return symbol(term.name);
    if (term.kind === 'forall') return this.term(this.#lifted(term));
    if (term.kind === 'every') return this.term(tried(term));
    return [symbol(term.fn), ...term.args.map((argument) => this.term(argument))];
  }

  within({ bindings }: Closure, term: Term): Datum {
    if (bindings.length === 0) return this.term(term);
    return [
      symbol('LET*'),
      bindings.map(([name, value]) => [symbol(name), this.term(value)]),
      this.term(term),
    ];
  }

  /** The statement of a condition's theorem, and its variables. */
  condition({ facts, goal }: Condition, { definitions }: Verification): [Datum, readonly string[]] {
    const formula = implies(and(...distinct(termsOf(facts))), goal);
    const closure = definitions.close([formula]);
    return [this.within(closure, formula), closure.free];
  }

  /**
   * A stronger statement of a condition, which forgets how the paths before it went: where they joined,
   * a variable may have any value of its type. Its proof does not split into a case for each path.
   * `undefined` if there is little to forget.
   */
  pathless({ facts, goal }: Condition, { definitions, joins }: Verification): Datum | undefined {
    const whole = definitions.close([...termsOf(facts), goal]);
    const forgotten =
      whole.bindings.filter(([name]) => joins.has(name)).length + facts.filter(({ joined }) => joined).length;
    if (forgotten < JOINS_WORTH_FORGETTING) return undefined;
    const kept = termsOf(facts.filter(({ joined }) => !joined));
    const typings = definitions
      .close([...kept, goal], [...joins.keys()])
      .free.flatMap((name) => joins.get(name) ?? []);
    const formula = implies(and(...distinct([...typings, ...kept])), goal);
    return this.within(definitions.close([formula], [...joins.keys()]), formula);
  }

  recursion({ name, formals, stride, distance, base, step }: Recursion): Datum {
    const counter = symbol(formals[0]!);
    const closed = (part: Closed): Datum => this.within(part, part.term);
    return lisp`(defun ${symbol(name)} ${formals.map((formal) => symbol(formal))}
  (declare (xargs :measure (nfix ${closed(distance)})
                  :normalize nil
                  :hints (("Goal" :in-theory (c-measure-theory)))))
  (if (and (integerp ${counter}) (posp ${closed(distance)}))
      (let ((${counter} (+ ${-stride} ${counter})))
        ${closed(step)})
    ${closed(base)}))`;
  }

  #withoutBinders(term: Term): Term {
    if (term.kind === 'every') return this.#withoutBinders(tried(term));
    return term.kind === 'forall'
      ? this.#lifted(term)
      : mapChildren(term, (child) => this.#withoutBinders(child));
  }

  /** The largest parts of the body that do not depend on the index become the predicate's parameters. */
  #lifted({ index, low, high, body }: Forall): Term {
    const args: Term[] = [];
    const abstracted = (term: Term): Term => {
      if (term.kind === 'constant') return term;
      if (!mentions(term, index)) return variable(`P${args.push(term)}`);
      return term.kind === 'variable' ? variable(INDEX) : mapChildren(term, abstracted);
    };
    const shape = abstracted(this.#withoutBinders(body));
    const quantifier = this.#byShape.get(keyOf(shape)) ?? this.#define(shape, args.length);
    this.#used.add(quantifier);
    return call(quantifier.name, this.#withoutBinders(low), this.#withoutBinders(high), ...args);
  }

  #define(shape: Term, arity: number): Quantifier {
    const name = `${this.stem}/ALL-${this.#byShape.size + 1}`;
    const parameters = Array.from({ length: arity }, (_, index) => symbol(`P${index + 1}`));
    const triggers = subterms(shape).flatMap((part) => {
      const [cell, array] = argumentsOf(part, 'C-REF') ?? [];
      const inverse = cell && array?.kind === 'variable' && solve(cell, INDEX, variable('CELL'));
      return inverse && freeVariables(inverse).has('CELL') ? [[this.term(array), translated(inverse)]] : [];
    });
    const quantifier = {
      name,
      definition: [symbol('C-FORALL'), symbol(name), parameters, this.term(shape)],
      support: [symbol('C-QUANTIFIER'), symbol(name), parameters, ...triggers],
    };
    this.#byShape.set(keyOf(shape), quantifier);
    return quantifier;
  }
}

/** This printer's terms are run, and a quantifier without bounds cannot be. It is false if it fails for small values. */
function tried({ variables, body }: Every, otherwise = UNKNOWN): Term {
  if (variables.length > 2 || variables.some(namesMemory)) return UNKNOWN;
  const [low, end] = [integer(TRIED.low), integer(TRIED.end)];
  return choose(
    variables.reduce((inner, name) => forall(name, low, end, inner), body),
    otherwise,
    FALSE,
  );
}

/** The term, with each quantifier without bounds taken to hold if it does for small values. */
export function byTrial(root: Term): Term {
  const term = mapChildren(root, byTrial);
  return term.kind === 'every' ? tried(term, TRUE) : term;
}

/** A sum in the form that ACL2 uses inside, where constants are quoted and there are no macros. */
function translated(term: Term): Datum {
  if (term.kind !== 'call')
    return term.kind === 'variable' ? symbol(term.name) : lisp`'${term.kind === 'constant' && term.value}`;
  return [symbol(['+', '*'].includes(term.fn) ? `BINARY-${term.fn}` : term.fn), ...term.args.map(translated)];
}
