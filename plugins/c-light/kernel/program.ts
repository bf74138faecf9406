// The kernel language. Expressions are pure terms over variables, and whatever can go wrong is a statement.
import type { BookReference, Span } from 'acl2-cert/plugin';
import type { Label } from './labels.js';
import { variable as termVariable, type Term } from '../logic/term.js';
import type { ArrayType, IntegerType } from './types.js';

/** An integer or an array of them. A struct is one variable for each field. */
export interface Variable {
  /** Its name in terms, unique in the file. */
  readonly id: string;
  /** As the user would write it, such as `p.x`. */
  readonly name: string;
  readonly type: IntegerType | ArrayType;
  readonly storage: 'global' | 'parameter' | 'local' | 'temporary';
  readonly readOnly: boolean;
}

export const valueOf = (variable: Variable): Term => termVariable(variable.id);

/** The name in terms of the value that a parameter or global had when the function was entered. */
export const entryId = (variable: Variable): string => `old:${variable.id}`;

/** Whether it is an array parameter, which stands for an object of the caller. */
export const isReference = ({ type }: Variable): boolean =>
  type.kind === 'array' && type.length === undefined;

export interface Use {
  readonly variable: Variable;
  readonly at: Span;
}

/** One claim of an annotation. */
export interface Clause {
  readonly term: Term;
  readonly label: Label;
  /** The variables whose present values it needs. */
  readonly uses: readonly Use[];
}

/** The end of a block, to which `break`, `continue`, `goto` and `switch` jump. */
export type Target = symbol;

export interface Loop {
  readonly kind: 'loop';
  /** Runs again and again, until it exits. The test is part of it. */
  readonly body: readonly Statement[];
  readonly invariants: readonly Clause[];
  /** Makes the loop definite: each completed iteration adds exactly `step` to the variable. */
  readonly counter?: { readonly variable: Variable; readonly step: bigint };
  readonly hasVariant: boolean;
  /** Only a guide for guessing lemmas. */
  readonly test?: Term;
  readonly at: Span;
}

export interface CallStatement {
  readonly kind: 'call';
  readonly callee: Routine;
  /** One for each of the callee's parameters. */
  readonly args: readonly Term[];
  /** The caller's variable behind each array parameter. */
  readonly references: ReadonlyMap<Variable, Variable>;
  /** Each array parameter with each object that it may stand for, even if a copy is passed. */
  readonly objects: readonly (readonly [parameter: Variable, object: Variable])[];
  readonly results: readonly Variable[];
  readonly at: Span;
}

export type Statement =
  | { readonly kind: 'assign'; readonly bindings: readonly (readonly [Variable, Term])[]; readonly at: Span }
  | ({ readonly kind: 'read' } & Use)
  | { readonly kind: 'check'; readonly condition: Term; readonly label: Label }
  | { readonly kind: 'assume'; readonly condition: Term }
  | {
      readonly kind: 'if';
      readonly condition: Term;
      readonly yes: readonly Statement[];
      readonly no: readonly Statement[];
      /** The test, if the user wrote it in an `if`. */
      readonly at?: Span;
    }
  | { readonly kind: 'block'; readonly target: Target; readonly body: readonly Statement[] }
  | { readonly kind: 'exit'; readonly target: Target }
  | Loop
  | CallStatement
  | { readonly kind: 'return'; readonly values: readonly Term[]; readonly at: Span }
  /** The closing brace of a function that must return a value. */
  | { readonly kind: 'missing-return'; readonly at: Span };

export interface Contract {
  readonly requires: Clause[];
  readonly ensures: Clause[];
  readonly assigns?: { readonly variables: ReadonlySet<Variable>; readonly at: Span };
  readonly waivesOverflow: boolean;
}

export interface Routine {
  readonly name: string;
  at: Span;
  readonly parameters: readonly Variable[];
  readonly results: readonly Variable[];
  contract: Contract;
  body?: readonly Statement[];
  /** The globals that it, its annotations or its callees may look at or change. */
  readonly globals: Set<Variable>;
  /** The globals and array parameters that a call may change. */
  readonly writes: Set<Variable>;
}

/** A call of an ACL2 function in an annotation. */
export interface LogicCall {
  readonly name: string;
  readonly arity: number;
  readonly at: Span;
}

export interface Program {
  readonly routines: readonly Routine[];
  /** The values of `const` globals. */
  readonly constants: ReadonlyMap<Variable, Term>;
  readonly books: readonly (BookReference & { readonly at: Span })[];
  readonly logicCalls: readonly LogicCall[];
}

/** The statements and all inside them, in order. */
export function flatten(statements: readonly Statement[], found: Statement[] = []): Statement[] {
  for (const statement of statements) {
    found.push(statement);
    if (statement.kind === 'if') flatten(statement.no, flatten(statement.yes, found));
    if (statement.kind === 'block' || statement.kind === 'loop') flatten(statement.body, found);
  }
  return found;
}

/** The caller's variables that a call may change, apart from its results. */
export function writtenByCall({ callee, references }: CallStatement): Variable[] {
  return [...callee.writes].map((variable) => references.get(variable) ?? variable);
}

export function writesOf(statements: readonly Statement[]): Use[] {
  return flatten(statements).flatMap((statement) => {
    if (statement.kind === 'assign')
      return statement.bindings.map(([variable]) => ({ variable, at: statement.at }));
    if (statement.kind !== 'call') return [];
    return [...writtenByCall(statement), ...statement.results].map((variable) => ({
      variable,
      at: statement.at,
    }));
  });
}

export function readsOf(statements: readonly Statement[]): Variable[] {
  return flatten(statements).flatMap((statement) => {
    if (statement.kind === 'read') return [statement.variable];
    return statement.kind === 'call' ? [...statement.callee.globals, ...statement.references.values()] : [];
  });
}

export function calleesOf(routine: Routine): Routine[] {
  return flatten(routine.body ?? []).flatMap((statement) =>
    statement.kind === 'call' ? [statement.callee] : [],
  );
}
