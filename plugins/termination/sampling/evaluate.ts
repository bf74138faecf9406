import { NIL, type Term } from '../analysis/term.js';
import { PRIMITIVES } from './primitives.js';
import { UNDECIDED, valueOf, type Value } from './values.js';
import type { LogicFunction } from './world.js';

/** Values of variables. An undecided one is absent. */
export type Bindings = ReadonlyMap<string, Value | undefined>;

export type Definition = Pick<LogicFunction, 'formals' | 'body'>;

const MAX_WORK_FOR_ONE_TERM = 4000;
const MAX_DEPTH = 600;

/** Runs terms as ACL2's logic defines them. Only ACL2 judges a measure, so this just picks the ones to try. */
export class Evaluator {
  /** The work done so far, in function calls. */
  work = 0;
  #allowed = 0;
  readonly #constants = new Map<Term, Value | undefined>();

  constructor(
    private readonly functions: ReadonlyMap<string, Definition>,
    /** Stands in for the functions that have no definition. */
    private readonly otherwise: (name: string) => Value | undefined = () => undefined,
  ) {}

  /** `undefined` if the term calls an unknown function, or takes too long. */
  valueOf(term: Term, bindings: Bindings): Value | undefined {
    this.#allowed = this.work + MAX_WORK_FOR_ONE_TERM;
    try {
      return this.#evaluate(term, bindings, 0);
    } catch (error) {
      if (error === UNDECIDED) return undefined;
      throw error;
    }
  }

  holds(term: Term, bindings: Bindings): boolean | undefined {
    const value = this.valueOf(term, bindings);
    return value === undefined ? undefined : value !== 'NIL';
  }

  readonly #spend = (work: number): void => {
    if ((this.work += work) > this.#allowed) throw UNDECIDED;
  };

  #evaluate(term: Term, bindings: Bindings, depth: number): Value {
    const value = depth > MAX_DEPTH ? undefined : this.#valueIfKnown(term, bindings, depth + 1);
    if (value === undefined) throw UNDECIDED;
    return value;
  }

  #valueIfKnown(term: Term, bindings: Bindings, depth: number): Value | undefined {
    if (term.kind === 'variable') return bindings.get(term.name);
    if (term.kind === 'integer') return term.value;
    if (term.kind === 'constant') {
      if (!term.datum) return term.key === NIL.key ? 'NIL' : 'T';
      if (!this.#constants.has(term)) this.#constants.set(term, valueOf(term.datum));
      return this.#constants.get(term);
    }
    this.#spend(1);
    const { head, args } = term;
    if (head === 'RETURN-LAST') return this.#evaluate(args[2]!, bindings, depth);
    if (head === 'IF') {
      const test = this.#evaluate(args[0]!, bindings, depth);
      if (test === 'NIL') return this.#evaluate(args[2]!, bindings, depth);
      // (or a b) is stored as (if a a b).
      return args[0]!.key === args[1]!.key ? test : this.#evaluate(args[1]!, bindings, depth);
    }
    const [primitive, defined] = [PRIMITIVES.get(head), this.functions.get(head)];
    if (!primitive && !defined) return this.otherwise(head);
    const values = args.map((arg) => this.#evaluate(arg, bindings, depth));
    if (primitive) return primitive(values[0]!, values[1]!, this.#spend);
    const inner = new Map<string, Value>();
    defined!.formals.forEach((formal, index) => inner.set(formal, values[index]!));
    return this.#evaluate(defined!.body, inner, depth);
  }
}
