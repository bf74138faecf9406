// What the parts of the lowering are handed.
import type { Span } from 'acl2-cert/plugin';
import type { Target } from '../kernel/program.js';
import type { Term } from '../logic/term.js';
import type { Declarator, Expression, Rule } from '../syntax/ast.js';
import type { CType } from './c-types.js';
import type { Conversions, LogicType, Meaning } from './meanings.js';
import type { Allocation, MemoryModel, Operand, Place, State } from './memory.js';
import type { Scope, Signature } from './scope.js';
import type { TypeResolver } from './type-resolver.js';
import type { Unit } from './unit.js';

export type Name = Span & { readonly text: string };

/** The logic functions and predicates that are declared so far. */
export interface Definitions {
  has(name: string): boolean;
  /** Whether the file defines it anywhere. */
  isOwn(name: string): boolean;
  apply(
    name: Name,
    labels: readonly Name[],
    args: readonly (Expression | Meaning)[],
    from: Translator,
    at: Span,
  ): Meaning;
}

export interface FileContext {
  readonly unit: Unit;
  readonly model: MemoryModel;
  readonly types: TypeResolver;
  readonly conversions: Conversions;
  readonly definitions: Definitions;
  /** Each rule that is well formed, with the scope that it stands in. */
  readonly rules: readonly { readonly syntax: Rule; readonly signature: Signature; readonly scope: Scope }[];
  /** The label `Init`. */
  readonly initialState: State;
  /** A function of the file, once all are declared. */
  signature(name: string): Signature;
  /** The array of a string literal, and what its cells hold. */
  string(
    cells: readonly bigint[],
    at: Span,
  ): { readonly place: Place; readonly contents: (state: State) => Term };
  /** Declares a local that is `static`. */
  defineStatic(declarator: Declarator, scope: Scope, owner: string, ghost: boolean): void;
}

/** Where an annotation stands, which decides what its names mean. */
export interface Setting {
  readonly scope: Scope;
  readonly state: State | undefined;
  readonly labels: (name: string) => State | undefined;
  /** The variables of the logic, and `\result`. */
  readonly bound?: ReadonlyMap<string, Meaning>;
}

/** Translates the expressions of an annotation. */
export interface Translator {
  readonly file: FileContext;
  readonly setting: Setting;
  readonly as: Conversions;
  with(changes: Partial<Setting>): Translator;
  binding(names: readonly (readonly [string, Meaning])[]): Translator;
  meaning(expression: Expression): Meaning;
  predicate(expression: Expression): Term;
  integer(expression: Expression): Term;
  state(at: Span): State;
  labelled(label: Name): State;
  declare(binder: Declarator): { type: LogicType; names: string[]; meaning: Meaning; typings: Term[] };
}

export interface FunctionContext {
  readonly signature: Signature;
  /** The labels of the code that have been passed. */
  readonly labels: Map<string, State>;
  /** For recursion without `decreases`: what is guessed to shrink, as it is on entry. */
  shrinking?: Term;
}

export interface Jump {
  readonly target: Target;
  /** Whether the statement that it belongs to is ghost code. */
  readonly ghost: boolean;
}

/** Where a statement or an expression of C stands. */
export interface Surroundings {
  readonly file: FileContext;
  /** Absent in a constant expression. */
  readonly function?: FunctionContext;
  readonly scope: Scope;
  /** The locals that are in memory here. A declaration adds to it. */
  readonly locals: Allocation[];
  readonly ghost: boolean;
  readonly break?: Jump;
  readonly continue?: Jump;
  /** The labels further on in the blocks around, and those of the loops around that a `goto` makes. */
  readonly ahead?: ReadonlyMap<string, Jump>;
  /** `LoopEntry` and `LoopCurrent`. */
  readonly loop?: { readonly entry: State; readonly current: State };
}

/** Lowers the expressions of C. */
export interface Evaluation {
  readonly around: Surroundings;
  /** For the arguments of ghost parameters. */
  asGhost(): Evaluation;
  value(expression: Expression): Operand;
  condition(expression: Expression): Term;
  typeOf(expression: Expression): CType;
  coerce(operand: Operand, type: CType, at: Span): Term[];
  unsequenced<T extends unknown[]>(at: Span, lowerings: { [K in keyof T]: () => T[K] }): T;
}
