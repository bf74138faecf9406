import { comment, lisp, printFile, symbol, type Datum } from 'acl2-cert/plugin';
import { printValue } from '../conditions/printer.js';
import { NIL } from '../logic/term.js';
import type { Witness } from '../search/explore.js';

export const limited = (steps: number, event: Datum): Datum =>
  lisp`(with-prover-step-limit ${steps}\n${event})`;
export const local = (event: Datum): Datum => lisp`(local ${event})`;

export const SETTINGS: readonly Datum[] = [
  lisp`(set-ignore-ok t)`,
  lisp`(set-irrelevant-formals-ok t)`,
  lisp`(set-bogus-measure-ok t)`,
];

export function theorem(name: string, formula: Datum, hints: Datum): Datum {
  return lisp`(defthm ${symbol(name)}
  ${formula}
  :rule-classes nil
  :hints ${hints})`;
}

/** An event that succeeds only if the condition is false of the witness. */
export function refutationEvent(
  name: string,
  [formula, variables]: [Datum, readonly string[]],
  witness: Witness,
): Datum {
  const bindings = variables.map((free) => [symbol(free), printValue(witness.assignment.get(free) ?? NIL)]);
  const hints = lisp`(("Goal" :do-not-induct t
           :in-theory (c-evaluation-theory)))`;
  return theorem(`${name}.REFUTED`, lisp`(not (let ${bindings} ${formula}))`, hints);
}

/** What the probe could not prove is still in the book, where it should fail quickly. */
export const unproved = (event: Datum): Datum[] => [comment('No proof of this condition was found.'), event];

/** The text of the book. */
export function printBook(file: string, events: readonly Datum[]): string {
  return printFile([
    comment(`The verification conditions of ${file}. cert writes this book afresh, so do not edit it.`),
    lisp`(in-package "ACL2")`,
    ...events,
  ]);
}
