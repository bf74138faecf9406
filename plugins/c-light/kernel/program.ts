// The kernel language. Expressions are pure terms over variables, and whatever can go wrong is a statement.
import type { BookReference, Span } from 'acl2-cert/plugin';
import type { Label } from './labels.js';
import { FALSE, variable as termVariable, type Term } from '../logic/term.js';
import type { Theory, TheoryFact } from './theory.js';
import type { ArrayType, IntegerType, MemoryType } from './types.js';

/** An integer, a memory or, in the released reading, an array. A struct or a pointer is several variables. */
export interface Variable {
  /** Its name in terms, unique in the file. */
  readonly id: string;
  /** As the user would write it, such as `p.x`. */
  readonly name: string;
  readonly type: IntegerType | ArrayType | MemoryType;
  readonly storage: 'global' | 'parameter' | 'local' | 'temporary';
  readonly readOnly: boolean;
  /** Set if it is 0 or 1, and says whether another variable has been given a value. It never goes back to 0. */
  readonly isFlag?: true;
}

export const valueOf = (variable: Variable): Term => termVariable(variable.id);

/** The name in terms of the value that a parameter or global had when the function was entered. */
export const entryId = (variable: Variable): string => `old:${variable.id}`;

/** Whether it is an array parameter, which stands for an object of the caller. */
export const isReference = ({ type }: Variable): boolean =>
  type.kind === 'array' && type.length === undefined;

/** The name of the variable for which an allocation chooses its block. */
export const NEW_BLOCK = 'new%block';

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
  /** A `check` is proved but never assumed, and an `admit` is assumed but never proved. */
  readonly mode?: 'check' | 'admit';
}

/** The end of a block, to which `break`, `continue`, `goto` and `switch` jump. */
export type Target = symbol;

/** Stands for a number of links in the terms of a walk. */
export const WALKED = 'links walked';

/** A pointer that a loop seems to move along a list. The terms are those of the state before the loop. */
export interface Walk {
  readonly cursor: readonly Variable[];
  /** The parts of the pointer to which `WALKED` links lead. */
  readonly node: readonly Term[];
  readonly length: Term;
  readonly links: readonly Variable[];
  readonly cells: Shape['cells'];
}

export interface Loop {
  readonly kind: 'loop';
  /** Runs again and again, until it exits. The test is part of it. */
  readonly body: readonly Statement[];
  readonly invariants: readonly Clause[];
  /** Where the loop's variables get arbitrary values, this puts back what `loop assigns` leaves out. */
  readonly frame?: readonly Statement[];
  /** Makes the loop definite: each completed iteration adds exactly `step` to the variable. */
  readonly counter?: { readonly variable: Variable; readonly step: bigint };
  readonly hasVariant: boolean;
  /** Only a guide for guessing lemmas. */
  readonly test?: Term;
  readonly walk?: Walk;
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
  /** What the callee sees in place of some globals. */
  readonly views?: ReadonlyMap<Variable, Term>;
  readonly at: Span;
}

export type Statement =
  | { readonly kind: 'assign'; readonly bindings: readonly (readonly [Variable, Term])[]; readonly at: Span }
  | ({ readonly kind: 'read' } & Use)
  /** The condition is known afterwards, unless it is `forgotten`. */
  | { readonly kind: 'check'; readonly condition: Term; readonly label: Label; readonly forgotten?: boolean }
  /** Gives the variable any value of its type. Tests take one of the `likely` values, if there are some. */
  | {
      readonly kind: 'choose';
      readonly variable: Variable;
      readonly likely: readonly Term[];
      readonly at: Span;
    }
  /** The program ends here. */
  | { readonly kind: 'stop' }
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
  /** Once a call has given arbitrary values to what it writes, these put back what `assigns` leaves out. */
  readonly frame?: readonly (readonly [Variable, Term])[];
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
  /** Absent in the released reading. */
  standard?: StandardRoutine;
}

export interface StandardRoutine {
  /** A lemma is a routine whose parameters are its variables. A `contract` is tested only for being satisfiable. */
  readonly kind: 'function' | 'lemma' | 'contract';
  /** Set for a user's rule, which has no body. */
  readonly isRule?: boolean;
  /** What holds on entry whatever the caller does. */
  readonly given: readonly Term[];
  /** The lemmas and axioms that its conditions may use. */
  readonly facts: readonly TheoryFact[];
  /** What its own text assumes, in words. */
  readonly assumptions: readonly string[];
  /** Its pointer parameters and the global pointers that are plain variables. */
  readonly pointers: readonly PointerInput[];
  /** What its result points to, if that is a pointer. */
  readonly result?: Shape;
  /** Each clause that would keep two of its inputs apart, as ACSL and as a term. */
  readonly separations: readonly { readonly text: string; readonly term: Term }[];
}

/** The cells of one object of a type. The size of an object is counted in cells. */
export interface Shape {
  readonly key: string;
  readonly isScalar: boolean;
  readonly bytes: bigint;
  /** Set for a function, which has no cells. */
  readonly isFunction?: true;
  readonly cells: readonly {
    /** Such as `.next`. */
    readonly path: string;
    /** One for an integer, and one for each part of a pointer. */
    readonly memories: readonly Variable[];
    readonly target?: () => Shape | undefined;
  }[];
}

export interface PointerInput {
  readonly name: string;
  /** The block, the offset, and in some files the bounds of a member. */
  readonly parts: readonly Variable[];
  readonly target: Shape | undefined;
}

/** A global or a string that lies in memory. */
export interface StaticObject {
  readonly name: string;
  readonly block: bigint;
  readonly cells: bigint;
  /** Of the object, or of its elements. */
  readonly shape: Shape | undefined;
  readonly isArray: boolean;
  readonly readOnly: boolean;
  /** Each initial value that is not 0, or `undefined` if another file defines it. */
  readonly initial: readonly (readonly [memory: Variable, offset: bigint, value: bigint])[] | undefined;
}

/** What a file in standard ACSL has beside its routines. */
export interface StandardProgram {
  readonly theory: Theory;
  readonly statics: readonly StaticObject[];
  readonly locals: readonly Pick<StaticObject, 'name' | 'block' | 'shape' | 'isArray'>[];
  /** Two memories that give each block its size, and whether it may be written, at the offset of its number. */
  readonly sizes: Variable;
  readonly writable: Variable;
  /** A third, in a file that uses the heap. See model/heap.ts. */
  readonly allocated: Variable | undefined;
  /** The functions whose address is taken, with the keys of their types. A pointer to the first has block 1. */
  readonly functions: readonly { readonly name: string; readonly key: string }[];
  /** The values of the plain globals when the program starts. */
  readonly initial: ReadonlyMap<Variable, bigint>;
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
  /** Absent in the released reading. */
  readonly standard?: StandardProgram;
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
    if (statement.kind === 'choose') return [statement];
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

/** A point that must be reachable, or else `warning` is given. Without one, it only excuses the next such point. */
export const reachable = (at: Span, warning = ''): Statement => ({
  kind: 'check',
  condition: FALSE,
  label: { concept: 'unreachable', at, detail: warning },
  forgotten: true,
});
