// Prints terms for the search of books/solver.lisp. Each integer is one by its syntax, and each quantifier is a predicate.
import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import type { Quantifier } from '../conditions/printer.js';
import { abstractOver } from '../logic/abstraction.js';
import { minus, operate, times } from '../logic/arithmetic.js';
import { namesMemory } from '../logic/memory.js';
import { openUniversal } from '../logic/quantifiers.js';
import {
  and,
  argumentsOf,
  call,
  implies,
  isTrue,
  keyOf,
  mapChildren,
  TRUE,
  type Term,
} from '../logic/term.js';
import { triggersFor } from './triggers.js';
import { BOOKS } from '../logic/lists.js';

export type Sort = 'integer' | 'boolean' | 'object';

const INTEGER_CALLS = /^(C-CELL|TRUNCATE|FLOOR|C-WRAP|C-POWER|C-UNSPECIFIED|LOGAND|LOGIOR|LOGXOR)$/;

/** A list of choices, one for each iteration of a loop, is an object too. */
export const namesObject = (name: string): boolean => namesMemory(name) || /-EACH\.\d+$/.test(name);

/** `(c-integers (...) body)`, for the integers among the variables. */
export function overIntegers(variables: readonly string[], body: Datum): Datum {
  const integers = variables.filter((name) => !namesObject(name));
  return integers.length === 0 ? body : [symbol('C-INTEGERS'), integers.map((name) => symbol(name)), body];
}

export class SolverPrinter {
  /** The functions that the book defines. */
  readonly sorts = new Map<string, Sort>([...BOOKS.keys()].map((fn) => [fn, 'integer']));
  readonly #byShape = new Map<string, Quantifier>();
  #used = new Set<Quantifier>();

  constructor(private readonly stem: string) {}

  /** What `print` makes, and the quantifiers that it needs, each after those that it needs itself. */
  using<T>(print: () => T): [T, Quantifier[]] {
    const outer = this.#used;
    const inner = (this.#used = new Set<Quantifier>());
    const result = print();
    this.#used = outer;
    return [result, [...inner]];
  }

  /** In a definition, `implies` becomes `if`, so that its premise governs a recursive call. */
  term(term: Term, inDefinition = false): Datum {
    return this.#print(this.#plain(term), inDefinition);
  }

  /** A formula without free variables, as a predicate of its own. `cost` is that of its instances. */
  closed(name: string, term: Term, cost: number): { quantifier?: Quantifier; formula: Term } {
    const { variables, body } = this.#opened(term);
    if (variables.length === 0) return { formula: term };
    const own = abstractOver(variables, body, this.#isPredicate, true);
    return { quantifier: this.#define(name, own.variables, [], own.shape, cost), formula: call(name) };
  }

  readonly #isPredicate = (name: string): boolean => this.sorts.get(name) === 'boolean';

  #print(term: Term, inDefinition: boolean): Datum {
    if (term.kind === 'constant') return term.value;
    if (term.kind !== 'call') return symbol((term as Term & { kind: 'variable' }).name);
    const args = term.args.map((argument) => this.#print(argument, inDefinition));
    if (inDefinition && term.fn === 'IMPLIES') return [symbol('IF'), ...args, true];
    const printed = [symbol(term.fn === 'OR' ? 'C-ANY' : term.fn), ...args];
    return INTEGER_CALLS.test(term.fn) || this.sorts.get(term.fn) === 'integer'
      ? [symbol('IFIX'), printed]
      : printed;
  }

  /** Without quantifiers, and with only the operations that the search knows. */
  #plain(root: Term): Term {
    if (root.kind === 'forall' || root.kind === 'every') return this.#lifted(root);
    const term = mapChildren(root, (child) => this.#plain(child));
    if (term.kind !== 'call') return term;
    const [x, y] = term.args as [Term, Term];
    if (term.fn === 'REM' || term.fn === 'MOD')
      return minus(x, times(y, operate(term.fn === 'REM' ? 'TRUNCATE' : 'FLOOR', x, y)));
    if (term.fn === 'EXPT') return call('C-POWER', argumentsOf(y, 'NFIX')![0]!);
    if (term.fn === 'INTEGERP') return TRUE;
    return term.fn === 'AND' ? and(...term.args) : term;
  }

  #opened(term: Term): { variables: readonly string[]; body: Term } {
    const { variables, premises, conclusion } = openUniversal(term);
    return { variables, body: this.#plain(implies(and(...premises), conclusion)) };
  }

  #lifted(term: Term): Term {
    const [{ variables, body }, needs] = this.using(() => this.#opened(term));
    if (isTrue(body)) return body;
    const { parameters, args, shape, variables: names } = abstractOver(variables, body, this.#isPredicate);
    const key = `${names.join()} ${keyOf(shape)}`;
    const quantifier =
      this.#byShape.get(key) ??
      this.#define(`${this.stem}/ALL-${this.#byShape.size + 1}`, names, parameters, shape, 1);
    this.#byShape.set(key, quantifier);
    for (const other of [...needs, quantifier]) this.#used.add(other);
    return call(quantifier.name, ...args);
  }

  #define(
    name: string,
    variables: readonly string[],
    parameters: readonly string[],
    shape: Term,
    cost: number,
  ): Quantifier {
    const symbols = (names: readonly string[]): Datum => names.map((own) => symbol(own));
    const body = overIntegers([...variables, ...parameters], this.#print(shape, false));
    const triggers = triggersFor(
      variables,
      shape,
      (fn) => this.sorts.has(fn) && fn !== 'C-NODE-OFFSET',
      cost,
    );
    this.sorts.set(name, 'boolean');
    return {
      name,
      definition: lisp`(c-every ${symbol(name)} ${symbols(parameters)} ${symbols(variables)}\n  ${body})`,
      support: [symbol('C-QUANTIFIED'), symbol(name), ...triggers],
    };
  }
}
