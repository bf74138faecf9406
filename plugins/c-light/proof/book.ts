import { comment, keyword, lisp, printFile, symbol, type Datum } from 'acl2-cert/plugin';
import type { Verification } from '../conditions/engine.js';
import type { Quantifier, TermPrinter } from '../conditions/printer.js';
import type { Program } from '../kernel/program.js';
import { nameOf, type Survey } from './user-books.js';

export const limited = (steps: number, event: Datum): Datum =>
  lisp`(with-prover-step-limit ${steps}\n${event})`;
export const local = (event: Datum): Datum => lisp`(local ${event})`;

/** What the conditions are stated in, and the setting in which they are proved. */
export function preamble(
  verifications: readonly Verification[],
  { unfoldable }: Survey,
  printer: TermPrinter,
): { events: Datum[]; quantifiers: Quantifier[] } {
  const recursions = verifications.flatMap(({ iterations }) =>
    iterations.flatMap(({ rep, at }) => (rep ? [rep, at] : [at])),
  );
  const [definitions, quantifiers] = printer.using(() => {
    for (const verification of verifications) {
      for (const condition of verification.conditions) printer.condition(condition, verification);
    }
    return recursions.map((recursion) => printer.recursion(recursion));
  });
  const names = (functions: typeof recursions): Datum => functions.map(({ name }) => symbol(name));
  const events = [
    lisp`(set-ignore-ok t)`,
    lisp`(set-irrelevant-formals-ok t)`,
    lisp`(set-bogus-measure-ok t)`,
    ...quantifiers.map(({ definition }) => definition),
    ...definitions,
    ...quantifiers.map(({ support }) => local(support)),
    local(lisp`(c-prepare :loops ${names(recursions)}
                  :constant ${names(recursions.filter(({ distance }) => distance.free.length === 1))}
                  :logic ${unfoldable})`),
  ];
  return { events, quantifiers };
}

const STEPS_FOR_TYPES = 10_000;

/** Guesses that the logic functions give integers, which ACL2 does not always see for itself. */
export function typeLemmas(
  { unfoldable, functions }: Survey,
  { logicCalls }: Program,
  stem: string,
): Datum[] {
  const called = unfoldable.map(nameOf).filter((name) => logicCalls.some((use) => use.name === name));
  return called.map((name) => {
    const formals = functions.get(name)!.formals.map((_, index) => symbol(`X${index + 1}`));
    const theorem = lisp`(defthm ${symbol(`${stem}/INTEGERP-OF-${name}`)}
  (integerp ${[symbol(name), ...formals]})
  :rule-classes :type-prescription)`;
    return local(limited(STEPS_FOR_TYPES, theorem));
  });
}

/** The text of the book. */
export function printBook({ books }: Program, file: string, events: readonly Datum[]): string {
  return printFile([
    comment(`The verification conditions of ${file}. cert writes this book afresh, so do not edit it.`),
    lisp`(in-package "ACL2")`,
    lisp`(include-book "runtime" :dir :c-light)`,
    lisp`(local (include-book "tactic" :dir :c-light))`,
    ...books.map(({ book, dir }) =>
      dir ? lisp`(include-book ${book} :dir ${keyword(dir.toUpperCase())})` : lisp`(include-book ${book})`,
    ),
    ...events,
  ]);
}
