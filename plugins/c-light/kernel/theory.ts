// What a file's annotations define and state outside its functions.
import type { Span } from 'acl2-cert/plugin';
import type { Term } from '../logic/term.js';
import type { LogicFunction } from '../logic/evaluate.js';

/** A recursive logic function, or one that has no definition. The others are written out where they are used. */
export interface TheoryFunction {
  /** In terms. */
  readonly name: string;
  /** As the user wrote it. */
  readonly written: string;
  readonly sort: 'integer' | 'boolean';
  readonly formals: readonly string[];
  readonly body?: Term;
  /** For an inductive predicate: a term by which it can be worked out. A call that leads to itself is false. */
  readonly runnable?: Term;
  readonly at: Span;
}

/** The functions that can be worked out, for an evaluator. */
export const runnableFunctions = (functions: readonly TheoryFunction[]): Map<string, LogicFunction> =>
  new Map(
    functions.flatMap(({ name, formals, body, runnable }) =>
      body || runnable ? [[name, { formals, body: (body ?? runnable)!, isLeast: !body }]] : [],
    ),
  );

export interface TheoryFact {
  /** A `lemma` is proved. The rest are assumed; an `inversion` says that an inductive predicate has no other case. */
  readonly kind: 'lemma' | 'axiom' | 'case' | 'inversion';
  readonly written: string;
  /** It has no free variable. */
  readonly term: Term;
  /** False for a `check lemma`, which is only proved. */
  readonly isUsed: boolean;
  /** Set for an inversion that also says that this function is smaller for the premises of a case. */
  readonly rank?: string;
  readonly at: Span;
}

export interface Theory {
  /** Each after those that it calls. */
  readonly functions: readonly TheoryFunction[];
  readonly facts: readonly TheoryFact[];
  /** The shipped books that it needs, beside the solver. */
  readonly books: readonly string[];
}
