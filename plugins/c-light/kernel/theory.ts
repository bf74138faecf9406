// What a file's annotations define and state outside its functions.
import type { Span } from 'acl2-cert/plugin';
import type { Term } from '../logic/term.js';

/** A recursive logic function, or one that has no definition. The others are written out where they are used. */
export interface TheoryFunction {
  /** In terms. */
  readonly name: string;
  /** As the user wrote it. */
  readonly written: string;
  readonly sort: 'integer' | 'boolean';
  readonly formals: readonly string[];
  readonly body?: Term;
  readonly at: Span;
}

export interface TheoryFact {
  /** A `lemma` is proved. The rest are assumed; an `inversion` says that an inductive predicate has no other case. */
  readonly kind: 'lemma' | 'axiom' | 'case' | 'inversion';
  readonly written: string;
  /** It has no free variable. */
  readonly term: Term;
  /** False for a `check lemma`, which is only proved. */
  readonly isUsed: boolean;
  readonly at: Span;
}

export interface Theory {
  /** Each after those that it calls. */
  readonly functions: readonly TheoryFunction[];
  readonly facts: readonly TheoryFact[];
}
