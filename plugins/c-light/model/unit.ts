import type { Span } from 'acl2-cert/plugin';
import type { Faults } from '../kernel/problems.js';
import { valueOf, type Statement, type Variable } from '../kernel/program.js';
import type { TheoryFact, TheoryFunction } from '../kernel/theory.js';
import { INTEGER } from '../kernel/types.js';
import type { Term } from '../logic/term.js';
import { Census } from './census.js';
import type { HeapEffects } from './heap.js';
import type { PointerType } from './c-types.js';

/** What one lowering of a file gathers, and where the statements that it makes go. */
export class Unit {
  /** Of this lowering. `known` is that of the one before. */
  readonly census: Census;
  readonly functions: TheoryFunction[] = [];
  readonly facts: TheoryFact[] = [];
  /** The recursive predicates that follow a list, whose recursion need not end. */
  readonly least = new Set<string>();
  /** Every variable so far, the oldest first. */
  readonly variables = new Map<string, Variable>();
  /** Operands that C may evaluate in any order. They are compared once the effects of calls are known. */
  readonly unsequenced: { readonly operands: readonly (readonly Statement[])[]; readonly at: Span }[] = [];
  /** The locals and parameters that are plain pointers, by their first parts. */
  readonly pointers = new Map<
    Variable,
    { readonly type: PointerType; readonly variables: readonly Variable[] }
  >();
  /** The statements that may allocate or free. */
  readonly heapEffects = new Map<Statement, HeapEffects>();
  /** Of the function being lowered. */
  waivesOverflow = false;
  #statements: Statement[] = [];
  #names = 0;

  /** `lasting` holds the globals and memories, which are the same objects in every lowering. */
  constructor(
    readonly stem: string,
    readonly known: Census,
    readonly faults: Faults,
    private readonly lasting: Map<string, Variable>,
  ) {
    this.census = new Census(known);
  }

  emit(...statements: readonly Statement[]): void {
    this.#statements.push(...statements);
  }

  /** Runs `lower`, and returns what it emitted instead of emitting it. */
  capture<T>(lower: () => T): [Statement[], T] {
    const outer = this.#statements;
    const inner = (this.#statements = []);
    try {
      return [inner, lower()];
    } finally {
      this.#statements = outer;
    }
  }

  uniqueName(name: string): string {
    return `${name.replace(/#\d+$/, '')}#${++this.#names}`;
  }

  variable(
    name: string,
    type: Variable['type'],
    storage: Variable['storage'],
    more: { isFlag?: true } = {},
  ): Variable {
    const variable = { id: this.uniqueName(name), name, type, storage, readOnly: false, ...more };
    this.variables.set(variable.id, variable);
    return variable;
  }

  global(name: string, type: Variable['type']): Variable {
    const id = `${name}#0`;
    const variable = this.lasting.get(id) ?? { id, name, type, storage: 'global', readOnly: false };
    this.lasting.set(id, variable);
    this.variables.set(id, variable);
    return variable;
  }

  /** A term for the present value of an integer, which later assignments cannot change. */
  save(name: string, term: Term, at: Span): Term {
    if (term.kind === 'constant') return term;
    const copy = this.variable(name, INTEGER, 'temporary');
    this.emit({ kind: 'assign', bindings: [[copy, term]], at });
    return valueOf(copy);
  }

  /** A term for any value of the type. */
  choose(name: string, type: Variable['type'], likely: readonly Term[], at: Span): Term {
    const variable = this.variable(name, type, 'temporary');
    this.emit({ kind: 'choose', variable, likely, at });
    return valueOf(variable);
  }
}
