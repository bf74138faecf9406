import type { Form } from 'acl2-cert/plugin';

/** A term with macros expanded and `let` variables replaced. Equal terms have equal keys. */
export type Term = { readonly key: string } & (
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'integer'; readonly value: bigint }
  /** Any other constant. `datum` is the object, if ACL2 printed it and it is not `t` or `nil`. */
  | { readonly kind: 'constant'; readonly datum?: Form }
  | { readonly kind: 'call'; readonly head: string; readonly args: readonly Term[] }
);

/** The analysis gives up on a definition. The message completes "cannot be analysed: ...". */
export class Unanalysable extends Error {}

/** Replacing `let` variables can double a term at each binding. */
const MAX_KEY_LENGTH = 50_000;

export const variable = (name: string): Term => ({ kind: 'variable', name, key: JSON.stringify(name) });
export const integer = (value: bigint): Term => ({ kind: 'integer', value, key: String(value) });
export const constant = (text: string, datum?: Form): Term => ({
  kind: 'constant',
  datum,
  key: `'${JSON.stringify(text)}`,
});
export const [NIL, T] = [constant('NIL'), constant('T')];

export function call(head: string, ...args: readonly Term[]): Term {
  const key = `(${[JSON.stringify(head), ...args.map((arg) => arg.key)].join(' ')})`;
  if (key.length > MAX_KEY_LENGTH) throw new Unanalysable('its terms are too large');
  return { kind: 'call', head, args, key };
}

export const not = (term: Term): Term => call('IF', term, NIL, T);
export const plus = (a: Term, b: Term): Term => call('BINARY-+', a, b);
export const minus = (a: Term, b: Term): Term => plus(a, call('UNARY--', b));

/** The arguments of a call of one of these functions; none for any other term. */
export function argsOf(term: Term, ...heads: readonly string[]): readonly Term[] {
  return term.kind === 'call' && heads.includes(term.head) ? term.args : [];
}

export function subterms(term: Term): Term[] {
  return term.kind === 'call' ? [term, ...term.args.flatMap(subterms)] : [term];
}

export function variablesOf(term: Term): string[] {
  return [...new Set(subterms(term).flatMap((part) => (part.kind === 'variable' ? [part.name] : [])))];
}

export function substitute(term: Term, values: ReadonlyMap<string, Term>): Term {
  if (term.kind === 'variable') return values.get(term.name) ?? term;
  return term.kind === 'call' ? call(term.head, ...term.args.map((arg) => substitute(arg, values))) : term;
}
