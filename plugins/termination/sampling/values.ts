import { isNil, type Form, type SymbolForm } from 'acl2-cert/plugin';

export interface Cons {
  readonly kind: 'cons';
  readonly car: Value;
  readonly cdr: Value;
}

/** A rational that is not an integer, in lowest terms, with a positive denominator. */
export interface Ratio {
  readonly kind: 'ratio';
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** An ACL2 object, other than a complex number. A JavaScript string is a symbol, as `qualifiedName` spells it. */
export type Value =
  bigint | string | Cons | Ratio | { readonly kind: 'string' | 'character'; readonly text: string };

/** Evaluation stopped: a function is unknown, or the value costs too much. */
export const UNDECIDED = new Error('the value is undecided');

/** `NAME` for a symbol that package ACL2 can see, and `PACKAGE::NAME` for any other. */
export const qualifiedName = (symbol: SymbolForm): string =>
  symbol.package === undefined ? symbol.name : `${symbol.package}::${symbol.name}`;

export function splitName(qualified: string): [name: string, home: string | undefined] {
  const [, home, name = qualified] = /^(.+?)::([^]*)$/.exec(qualified) ?? [];
  return [name, home];
}

export const cons = (car: Value, cdr: Value): Cons => ({ kind: 'cons', car, cdr });
export const list = (items: readonly Value[], tail: Value = 'NIL'): Value =>
  items.reduceRight((rest, item) => cons(item, rest), tail);
export const isCons = (value: Value): value is Cons => typeof value === 'object' && value.kind === 'cons';
export const isRational = (value: Value): value is bigint | Ratio =>
  typeof value === 'bigint' || (typeof value === 'object' && value.kind === 'ratio');

/** A list's items, and the atom that ends it. */
export function unlist(value: Value): [items: Value[], tail: Value] {
  const items: Value[] = [];
  let rest = value;
  for (; isCons(rest); rest = rest.cdr) items.push(rest.car);
  return [items, rest];
}

export const abs = (value: bigint): bigint => (value < 0n ? -value : value);

/** As in ACL2, division by zero gives zero. */
export function rational(numerator: bigint, denominator: bigint): bigint | Ratio {
  if (denominator === 0n) return 0n;
  if (numerator % denominator === 0n) return numerator / denominator;
  let [divisor, rest] = [abs(numerator), abs(denominator)];
  while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
  if (denominator < 0n) divisor = -divisor;
  return { kind: 'ratio', numerator: numerator / divisor, denominator: denominator / divisor };
}

/** As in ACL2's arithmetic, anything but a number counts as zero. */
export function fractionOf(value: Value): [numerator: bigint, denominator: bigint] {
  if (typeof value === 'bigint') return [value, 1n];
  return isRational(value) ? [value.numerator, value.denominator] : [0n, 1n];
}

export const CHARACTER_NAMES: Readonly<Record<string, string>> = {
  Space: ' ',
  Newline: '\n',
  Tab: '\t',
  Page: '\f',
  Return: '\r',
  Rubout: '\x7f',
};

/** The object that ACL2 printed as this form. `undefined` if it holds a complex number. */
export function valueOf(form: Form): Value | undefined {
  switch (form.kind) {
    case 'symbol':
      return qualifiedName(form);
    case 'number':
      return rational(form.numerator, form.denominator);
    case 'string':
      return { kind: 'string', text: form.value };
    case 'character':
      return { kind: 'character', text: CHARACTER_NAMES[form.name] ?? form.name };
    case 'list': {
      if (isNil(form)) return 'NIL';
      const items = form.prefix === "'" ? ['QUOTE', valueOf(form.items[1]!)] : form.items.map(valueOf);
      const tail = form.tail ? valueOf(form.tail) : 'NIL';
      return tail !== undefined && items.every((item) => item !== undefined) ? list(items, tail) : undefined;
    }
    default:
      return undefined;
  }
}
