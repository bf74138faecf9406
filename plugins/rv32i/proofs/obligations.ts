// Reads from a failed goal what was to be proved. books/proving/paths.lisp puts the marks there.
import { firstFormIn, integerValue, itemsOf, symbolName, type Form } from 'acl2-cert/plugin';

export interface Obligation {
  /** Such as `INVARIANT` or `FUEL`, or the name of the callee's specification whose `:requires` it is. */
  readonly what: string;
  readonly ofCallee: boolean;
  /** The number of the user's conjunct, from 1, or the name of one that the macro adds. */
  readonly part: number | string;
  /** The addresses on the path, in order. */
  readonly path: readonly number[];
  /** The goal, without its mark. */
  readonly formula: string;
}

const MARK = /\((?:RV32::)?UNPROVED-ON-PATH\s[^()]*(?:\([^()]*\)\s*)?\)/i;
const UNFINISHED_PATH = /\((?:RV32::)?SPEC-PATH\s+\S+\s+('\([^()]*\))/i;

const unquoted = (form: Form | undefined): Form | undefined =>
  form?.kind === 'list' && form.prefix ? form.items[1] : form;

const pathOf = (trail: Form | undefined): number[] =>
  itemsOf(unquoted(trail))
    .flatMap((form) => integerValue(form) ?? [])
    .map(Number)
    .reverse();

export function readObligation(formula: string): Obligation | undefined {
  const mark = MARK.exec(formula)?.[0];
  if (mark === undefined) {
    // A path that cannot go on, because the prover does not know the next pc.
    const trail = UNFINISHED_PATH.exec(formula)?.[1];
    if (trail === undefined) return undefined;
    return { what: 'TARGET', ofCallee: false, part: 0, path: pathOf(firstFormIn(trail)), formula };
  }
  const [, what, part, trail] = itemsOf(firstFormIn(mark));
  return {
    what: symbolName(unquoted(what)) ?? '',
    ofCallee: what?.kind === 'list',
    part: symbolName(part) ?? Number(integerValue(part) ?? 0),
    path: pathOf(trail),
    formula: formula.replace(mark, 'NIL'),
  };
}
