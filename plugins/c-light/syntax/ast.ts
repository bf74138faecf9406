// The syntax of C and of ACSL, after preprocessing.
import type { Span } from 'acl2-cert/plugin';
import type { Token } from './tokens.js';

export type TypeSyntax = {
  readonly at: Span;
  readonly readOnly?: boolean;
  /** Whether an object of the type exists only for annotations. */
  readonly ghost?: boolean;
} & (
  | { readonly kind: 'named'; readonly words: readonly string[] }
  | {
      readonly kind: 'struct';
      readonly tag?: Token;
      readonly body?: { readonly fields: readonly Declarator[] };
    }
  | {
      readonly kind: 'enum';
      readonly tag?: Token;
      readonly body?: { readonly members: readonly Enumerator[] };
    }
  | { readonly kind: 'pointer'; readonly target: TypeSyntax; readonly restrict: boolean }
  | { readonly kind: 'array'; readonly element: TypeSyntax; readonly length?: Expression }
  | {
      readonly kind: 'function';
      readonly result: TypeSyntax;
      readonly parameters: readonly Declarator[];
      readonly variadic: boolean;
    }
  /** An error only once something of the type is used. */
  | { readonly kind: 'unsupported'; readonly what: string }
);

export interface Enumerator {
  readonly name: Token;
  readonly value?: Expression;
}

export interface Declarator {
  /** Absent for a parameter that has none. */
  readonly name?: Token;
  readonly type: TypeSyntax;
  readonly initializer?: Initializer;
  /** Set for a ghost parameter. */
  readonly ghost?: boolean;
  readonly at: Span;
}

export type Designator = { readonly field: Token } | { readonly index: Expression };

export interface InitializerList {
  readonly kind: 'list';
  readonly items: readonly { readonly designators: readonly Designator[]; readonly value: Initializer }[];
  readonly at: Span;
}

export type Initializer = Expression | InitializerList;

export type Expression = { readonly at: Span } & (
  | { readonly kind: 'number' | 'character' | 'name'; readonly text: string }
  | { readonly kind: 'string'; readonly parts: readonly Token[] }
  | { readonly kind: 'unary' | 'postfix'; readonly operator: string; readonly operand: Expression }
  | {
      readonly kind: 'binary' | 'assignment';
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'conditional';
      readonly test: Expression;
      readonly yes: Expression;
      readonly no: Expression;
    }
  | { readonly kind: 'cast'; readonly type: TypeSyntax; readonly operand: Expression }
  | { readonly kind: 'compound'; readonly type: TypeSyntax; readonly value: InitializerList }
  | { readonly kind: 'sizeof'; readonly type?: TypeSyntax; readonly operand?: Expression }
  | {
      readonly kind: 'call';
      readonly callee: Token;
      readonly labels: readonly Token[];
      readonly args: readonly Expression[];
      readonly ghostArgs: readonly Expression[];
    }
  /** A call of anything but a name. */
  | { readonly kind: 'indirect'; readonly target: Expression; readonly args: readonly Expression[] }
  | { readonly kind: 'index'; readonly array: Expression; readonly index: Expression }
  | { readonly kind: 'field'; readonly record: Expression; readonly field: Token }
  // The rest occur only in annotations.
  | {
      readonly kind: 'chain';
      readonly operators: readonly string[];
      readonly operands: readonly Expression[];
    }
  | { readonly kind: 'range'; readonly low?: Expression; readonly high?: Expression }
  | { readonly kind: 'set'; readonly members: readonly Expression[] }
  | { readonly kind: 'let'; readonly name: Token; readonly value: Expression; readonly body: Expression }
  | {
      readonly kind: 'quantifier';
      readonly quantifier: '\\forall' | '\\exists' | '\\lambda';
      readonly binders: readonly Declarator[];
      readonly body: Expression;
    }
);

export type ExpressionOf<Kind> = Expression & { readonly kind: Kind };

/** `check` is proved and then forgotten. `admit` is assumed without proof. */
export type Mode = 'check' | 'admit' | undefined;

export type Clause = {
  readonly at: Span;
  /** The behaviors to which it is confined. */
  readonly behaviors: readonly Token[];
} & (
  | {
      readonly kind:
        | 'requires'
        | 'ensures'
        | 'exits'
        | 'assumes'
        | 'terminates'
        | 'assert'
        | 'loop invariant'
        | 'invariant';
      readonly predicate: Expression;
      readonly mode: Mode;
    }
  | { readonly kind: 'decreases' | 'loop variant'; readonly measure: Expression; readonly relation?: Token }
  | {
      readonly kind: 'assigns' | 'loop assigns';
      readonly locations: readonly Expression[];
      readonly from: boolean;
    }
  | { readonly kind: 'complete' | 'disjoint'; readonly names: readonly Token[] }
  | {
      readonly kind: 'allocates' | 'frees' | 'loop allocates' | 'loop frees';
      readonly pointers: readonly Expression[];
    }
  | { readonly kind: 'obeys'; readonly model: Token }
  | { readonly kind: 'behavior' | 'waive overflow' }
);

/** A lemma, an axiom, or a case of an inductive predicate. */
export interface NamedPredicate {
  readonly name: Token;
  readonly labels: readonly Token[];
  readonly predicate: Expression;
  readonly at: Span;
}

export interface LogicDefinition {
  readonly kind: 'definition';
  readonly name: Token;
  readonly labels: readonly Token[];
  readonly parameters: readonly Declarator[];
  /** Absent for a predicate. */
  readonly result?: TypeSyntax;
  readonly body?: Expression;
  readonly reads?: readonly Expression[];
  readonly cases?: readonly NamedPredicate[];
  readonly at: Span;
}

export type LogicDeclaration =
  | LogicDefinition
  | ({ readonly kind: 'lemma' | 'axiom'; readonly mode: Mode } & NamedPredicate)
  | { readonly kind: 'axiomatic'; readonly members: readonly LogicDeclaration[]; readonly at: Span };

export interface Declaration {
  readonly kind: 'declaration';
  /** What stands before the declarators. It may define a struct or an enum. */
  readonly base: TypeSyntax;
  readonly storage?: 'typedef' | 'static' | 'extern';
  readonly declarators: readonly Declarator[];
  readonly at: Span;
}

export type Statement =
  | Declaration
  | ({ readonly at: Span } & (
      | { readonly kind: 'block'; readonly body: readonly Statement[] }
      /** It opens no scope. */
      | { readonly kind: 'ghost'; readonly body: readonly Statement[] }
      | { readonly kind: 'expression'; readonly expression: Expression }
      | { readonly kind: 'if'; readonly test: Expression; readonly yes: Statement; readonly no?: Statement }
      | {
          readonly kind: 'loop';
          readonly keyword: Token;
          /** Set if `keyword` is a label, to which a `goto` jumps back. */
          readonly isLabel?: true;
          readonly clauses: readonly Clause[];
          readonly start?: Statement;
          readonly test?: Expression;
          readonly update?: Expression;
          readonly body: Statement;
        }
      | { readonly kind: 'switch'; readonly test: Expression; readonly body: Statement }
      /** `value` is absent for `default`. */
      | { readonly kind: 'case'; readonly value?: Expression }
      | { readonly kind: 'label'; readonly name: Token; readonly clauses?: readonly Clause[] }
      | { readonly kind: 'goto'; readonly name: Token }
      | { readonly kind: 'break' | 'continue' }
      | { readonly kind: 'return'; readonly value?: Expression }
      | {
          readonly kind: 'assertion';
          readonly clause: Clause & { readonly predicate: Expression; readonly mode: Mode };
        }
    ));

export type StatementOf<Kind> = Statement & { readonly kind: Kind };

/** A declaration outside functions, or the definition of one. */
export interface External {
  readonly kind: 'external';
  readonly declaration: Declaration;
  readonly contract: readonly Clause[];
  readonly body?: StatementOf<'block'>;
  readonly ghost: boolean;
}

/** A user's rule. The declarator is that of a function without a value. */
export interface Rule {
  readonly kind: 'rule';
  readonly declarator: Declarator;
  readonly contract: readonly Clause[];
  readonly pattern: readonly Statement[];
  readonly at: Span;
}

export type TopLevel = External | LogicDeclaration | Rule;

/** The statements, expressions and types in a piece of syntax, outermost first. */
export function nodesIn(root: unknown, found: (Statement | Expression | TypeSyntax)[] = []): typeof found {
  if (typeof root !== 'object' || !root || 'source' in root) return found;
  if ('kind' in root) found.push(root as Statement);
  for (const part of Object.values(root)) nodesIn(part, found);
  return found;
}

/** The operands of a run of one left-associative operator. */
export function operandsOf(expression: Expression, operator: string): Expression[] {
  if (expression.kind !== 'binary' || expression.operator !== operator) return [expression];
  return [...operandsOf(expression.left, operator), ...operandsOf(expression.right, operator)];
}
