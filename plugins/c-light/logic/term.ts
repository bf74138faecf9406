/** The ACL2 objects that we compute with: integers, `t`, and true lists, of which the empty one is `nil`. */
export type Value = bigint | true | readonly Value[];

export interface Call {
  readonly kind: 'call';
  /** The name of an ACL2 function or macro. */
  readonly fn: string;
  readonly args: readonly Term[];
}

/** `body` holds of each integer `index` with `low <= index < high`. No two binders that nest share a name. */
export interface Forall {
  readonly kind: 'forall';
  readonly index: string;
  readonly low: Term;
  readonly high: Term;
  readonly body: Term;
}

/** `body` holds for all values of the variables, which may stand for integers or for memories. */
export interface Every {
  readonly kind: 'every';
  readonly variables: readonly string[];
  readonly body: Term;
}

export type Term =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'variable'; readonly name: string }
  | Call
  | Forall
  | Every;

export const NIL: Value = [];
export const isNil = (value: Value): boolean => typeof value === 'object' && value.length === 0;

export const TRUE: Term = { kind: 'constant', value: true };
export const FALSE: Term = { kind: 'constant', value: NIL };

export const integer = (value: bigint | number): Term => ({ kind: 'constant', value: BigInt(value) });
export const variable = (name: string): Term => ({ kind: 'variable', name });
export const call = (fn: string, ...args: Term[]): Term => ({ kind: 'call', fn, args });

export function forall(index: string, low: Term, high: Term, body: Term): Term {
  return isTrue(body) ? TRUE : { kind: 'forall', index, low, high, body };
}

export function every(names: readonly string[], body: Term): Term {
  const free = freeVariables(body);
  const variables = names.filter((name) => free.has(name));
  return variables.length === 0 ? body : { kind: 'every', variables, body };
}

export const isTrue = (term: Term): boolean => term.kind === 'constant' && term.value === true;
export const isFalse = (term: Term): boolean => term.kind === 'constant' && isNil(term.value);

export function integerOf(term: Term): bigint | undefined {
  return term.kind === 'constant' && typeof term.value === 'bigint' ? term.value : undefined;
}

/** The arguments, if the term calls `fn`. */
export function argumentsOf(term: Term, fn: string): readonly Term[] | undefined {
  return term.kind === 'call' && term.fn === fn ? term.args : undefined;
}

export function conjunctsOf(term: Term): readonly Term[] {
  return argumentsOf(term, 'AND') ?? [term];
}

// The connectives take and give only t and nil.

export function and(...terms: Term[]): Term {
  const parts = terms.flatMap(conjunctsOf).filter((term) => !isTrue(term));
  if (parts.some(isFalse)) return FALSE;
  return parts.length > 1 ? call('AND', ...parts) : (parts[0] ?? TRUE);
}

export function or(...terms: Term[]): Term {
  const parts = terms.filter((term) => !isFalse(term));
  if (parts.some(isTrue)) return TRUE;
  return parts.length > 1 ? call('OR', ...parts) : (parts[0] ?? FALSE);
}

export function not(term: Term): Term {
  if (term.kind === 'constant') return isFalse(term) ? TRUE : FALSE;
  return argumentsOf(term, 'NOT')?.[0] ?? call('NOT', term);
}

export function implies(premise: Term, conclusion: Term): Term {
  if (isFalse(premise) || isTrue(conclusion)) return TRUE;
  if (isFalse(conclusion)) return not(premise);
  return isTrue(premise) ? conclusion : call('IMPLIES', premise, conclusion);
}

export function choose(test: Term, yes: Term, no: Term): Term {
  if (test.kind === 'constant') return isFalse(test) ? no : yes;
  return same(yes, no) ? yes : call('IF', test, yes, no);
}

function compare(fn: string, holds: (x: bigint, y: bigint) => boolean): (x: Term, y: Term) => Term {
  return (x, y) => {
    const [left, right] = [integerOf(x), integerOf(y)];
    if (left === undefined || right === undefined) return call(fn, x, y);
    return holds(left, right) ? TRUE : FALSE;
  };
}

export const less = compare('<', (x, y) => x < y);
export const atMost = compare('<=', (x, y) => x <= y);
export const equal = compare('EQUAL', (x, y) => x === y);

/** `low <= term <= high`. */
export function between(low: bigint, term: Term, high: bigint): Term {
  return and(atMost(integer(low), term), atMost(term, integer(high)));
}

/** C's reading of a number as a condition. */
export function isNonzero(term: Term): Term {
  const [test, yes, no] = argumentsOf(term, 'IF') ?? [];
  if (test && integerOf(yes!) === 1n && integerOf(no!) === 0n) return test;
  return not(equal(term, integer(0)));
}

export const oneIf = (test: Term): Term => choose(test, integer(1), integer(0));

export const bindersOf = (term: Term): readonly string[] =>
  term.kind === 'forall' ? [term.index] : term.kind === 'every' ? term.variables : [];

export function childrenOf(term: Term): readonly Term[] {
  if (term.kind === 'call') return term.args;
  if (term.kind === 'every') return [term.body];
  return term.kind === 'forall' ? [term.low, term.high, term.body] : [];
}

export function mapChildren(term: Term, change: (child: Term) => Term): Term {
  if (term.kind === 'call') return { ...term, args: term.args.map((argument) => change(argument)) };
  if (term.kind === 'every') return { ...term, body: change(term.body) };
  if (term.kind !== 'forall') return term;
  return { ...term, low: change(term.low), high: change(term.high), body: change(term.body) };
}

/** The term and all inside it, outermost first. */
export function subterms(term: Term, found: Term[] = []): Term[] {
  found.push(term);
  for (const child of childrenOf(term)) subterms(child, found);
  return found;
}

/** Replaces variables, all at once. `lookup` must leave the names of binders alone. */
export function substitute(term: Term, lookup: (name: string) => Term | undefined): Term {
  if (term.kind === 'variable') return lookup(term.name) ?? term;
  return mapChildren(term, (child) => substitute(child, lookup));
}

export function replaceVariable(term: Term, name: string, replacement: Term): Term {
  return substitute(term, (found) => (found === name ? replacement : undefined));
}

export function freeVariables(term: Term, found = new Set<string>(), bound: string[] = []): Set<string> {
  if (term.kind === 'variable' && !bound.includes(term.name)) found.add(term.name);
  if (term.kind === 'call') for (const argument of term.args) freeVariables(argument, found, bound);
  if (term.kind === 'every') freeVariables(term.body, found, [...bound, ...term.variables]);
  if (term.kind === 'forall') {
    freeVariables(term.low, found, bound);
    freeVariables(term.high, found, bound);
    freeVariables(term.body, found, [...bound, term.index]);
  }
  return found;
}

export const mentions = (term: Term, name: string): boolean => freeVariables(term).has(name);

function keyOfValue(value: Value): string {
  return typeof value === 'object' ? `[${value.map(keyOfValue).join(' ')}]` : String(value);
}

/** Equal for two terms only if they are written alike. */
export function keyOf(term: Term): string {
  if (term.kind === 'constant') return `'${keyOfValue(term.value)}`;
  if (term.kind === 'variable') return term.name;
  const head = term.kind === 'call' ? term.fn : `\\forall ${bindersOf(term).join(' ')}`;
  return `(${head} ${childrenOf(term).map(keyOf).join(' ')})`;
}

export function same(x: Term, y: Term): boolean {
  return x === y || (x.kind === y.kind && keyOf(x) === keyOf(y));
}

export function distinct(terms: readonly Term[]): Term[] {
  return [...new Map(terms.map((term) => [keyOf(term), term])).values()];
}
