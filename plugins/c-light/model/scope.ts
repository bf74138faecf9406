import { nearest, type Span } from 'acl2-cert/plugin';
import { ALREADY_REPORTED, fail } from '../kernel/problems.js';
import type { Clause, Routine, Statement, Variable } from '../kernel/program.js';
import type { IntegerType } from '../kernel/types.js';
import { isFalse, type Term } from '../logic/term.js';
import type { CType } from './c-types.js';
import type { Frame } from './frames.js';
import type { MemoryPlace, Place, State } from './memory.js';
import type { HeapEffects, HeapLimits } from './heap.js';

export interface Parameter {
  readonly name: string;
  readonly type: CType;
  readonly ghost: boolean;
  readonly variables: readonly Variable[];
}

/** A measure, and the relation in which it must decrease if that is not the order of the integers. */
export interface Measure {
  readonly text: string;
  readonly terms: readonly Term[];
  readonly relation?: string;
  readonly decreases: (before: readonly Term[], after: readonly Term[]) => Term;
}

/** A pointer or a set of pointers among a function's inputs, as the user wrote it. */
export interface Footprint {
  readonly text: string;
  readonly place: MemoryPlace;
}

/** A function as its callers see it. Its terms speak of the values on entry, except those of `exits`. */
export interface Signature {
  readonly routine: Routine;
  readonly parameters: readonly Parameter[];
  readonly result: CType;
  readonly ghost: boolean;
  hasContract: boolean;
  isDefined: boolean;
  readonly frames: Frame[];
  readonly limits: HeapLimits;
  /** What a call may do to the heap. */
  effects: HeapEffects;
  /** What each behavior assumes. */
  readonly behaviors: Map<string, Term>;
  terminates: Term;
  decreases?: Measure;
  /** Empty if it never ends the program. */
  readonly exits: Clause[];
  readonly exitStatus: Variable;
  /** The checks of its behaviors, with which its body starts. */
  readonly prologue: Statement[];
  /** What its precondition calls valid. */
  readonly footprints: Footprint[];
  /** The clauses that it has, of those that it can have only once. */
  readonly stated: Set<string>;
  readonly assumptions: Set<string>;
}

export type Entity =
  | {
      readonly kind: 'object';
      readonly place: Place;
      /** For a parameter that has been copied into memory. */
      readonly onEntry?: Place;
      readonly isLocal?: boolean;
      /** What the cells of a constant hold. */
      readonly contents?: (state: State) => Term;
    }
  | { readonly kind: 'constant'; readonly type: IntegerType; readonly value: bigint }
  | { readonly kind: 'type'; readonly type: CType; readonly readOnly: boolean }
  | { readonly kind: 'function'; readonly signature: Signature }
  /** Its declaration is refused only if it is used. */
  | { readonly kind: 'refused'; readonly error: unknown }
  /** Its declaration has a fault. */
  | { readonly kind: 'faulty' };

/** Tags live here too, under names such as `struct point`. */
export class Scope {
  readonly #entities = new Map<string, Entity>();

  constructor(private readonly parent?: Scope) {}

  own(name: string): Entity | undefined {
    return this.#entities.get(name);
  }

  find(name: string): Entity | undefined {
    return this.own(name) ?? this.parent?.find(name);
  }

  get(name: string, at: Span): Exclude<Entity, { kind: 'faulty' | 'refused' }> {
    const entity = this.find(name);
    if (entity?.kind === 'faulty') throw ALREADY_REPORTED;
    if (entity?.kind === 'refused')
      fail('unsupported', at, `\`${name}\` cannot be used: ${(entity.error as Error).message}`);
    if (entity) return entity;
    const meant = nearest(name, this.#names());
    return fail('scope', at, `\`${name}\` is not declared`, meant && `Did you mean \`${meant}\`?`);
  }

  /** With `at`, it must be the first in this scope. */
  define(name: string, entity: Entity, at?: Span): void {
    if (at && this.#entities.has(name)) fail('scope', at, `\`${name}\` is already declared in this scope`);
    this.#entities.set(name, entity);
  }

  #names(): string[] {
    return [...this.#entities.keys(), ...(this.parent ? this.parent.#names() : [])];
  }
}

export const mayExit = ({ exits }: Signature): boolean =>
  exits.length > 0 && !exits.some(({ term }) => isFalse(term));
