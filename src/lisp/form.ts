import type { Span } from '../diagnostics/source.js';

/**
 * A list. Shorthand reads as the list that it stands for, with `prefix` set: `'x` is `(QUOTE x)`, and
 * the other heads are QUASIQUOTE, UNQUOTE, UNQUOTE-SPLICING and FUNCTION.
 */
export interface ListForm extends Span {
  readonly kind: 'list';
  readonly items: readonly Form[];
  /** What follows the dot of a dotted list. */
  readonly tail?: Form;
  readonly prefix?: string;
}

export interface SymbolForm extends Span {
  readonly kind: 'symbol';
  /** In upper case, except for escaped characters. */
  readonly name: string;
  /** The package written before it or set by an enclosing `#!`; `KEYWORD` for `:name`. */
  readonly package?: string;
}

export interface StringForm extends Span {
  readonly kind: 'string';
  readonly value: string;
}

/** A rational number, not reduced. */
export interface NumberForm extends Span {
  readonly kind: 'number';
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export interface CharacterForm extends Span {
  readonly kind: 'character';
  /** What follows `#\`: one character, or a name such as `Space`. */
  readonly name: string;
}

/** `#+feature form` or `#-feature form`. Whether ACL2 reads the form depends on the prover. */
export interface ConditionalForm extends Span {
  readonly kind: 'conditional';
  readonly positive: boolean;
  readonly feature: Form;
  readonly form: Form;
}

/** Syntax whose value only ACL2 knows, such as `#.*constant*`, `#c(1 2)`, `#f1.5` or `#1#`. */
export interface OpaqueForm extends Span {
  readonly kind: 'opaque';
}

export type Form =
  ListForm | SymbolForm | StringForm | NumberForm | CharacterForm | ConditionalForm | OpaqueForm;

/** The name of the symbol that starts a list, whatever its package. Keywords do not count. */
export function headOf(form: Form | undefined): string | undefined {
  const first = form?.kind === 'list' ? form.items[0] : undefined;
  return first?.kind === 'symbol' && first.package !== 'KEYWORD' ? first.name : undefined;
}

/** A list's items; none for any other form. */
export function itemsOf(form: Form | undefined): readonly Form[] {
  return form?.kind === 'list' ? form.items : [];
}

/** A keyword's name, without the colon. */
export function keywordName(form: Form | undefined): string | undefined {
  return form?.kind === 'symbol' && form.package === 'KEYWORD' ? form.name : undefined;
}

/** The form after the first `:keyword` among `items`. Give the name in upper case, without the colon. */
export function keywordValue(items: readonly Form[], keyword: string): Form | undefined {
  const index = items.findIndex((item) => keywordName(item) === keyword);
  return index < 0 ? undefined : items[index + 1];
}

export function integerValue(form: Form | undefined): bigint | undefined {
  if (form?.kind !== 'number' || form.numerator % form.denominator !== 0n) return undefined;
  return form.numerator / form.denominator;
}

/** Whether the form is `nil` or `()`. */
export function isNil(form: Form | undefined): boolean {
  if (form?.kind === 'list') return form.items.length === 0;
  return form?.kind === 'symbol' && form.name === 'NIL' && form.package !== 'KEYWORD';
}

/** The first form, at any depth, that passes the test. */
export function findForm(forms: readonly Form[], test: (form: Form) => boolean): Form | undefined {
  let found: Form | undefined;
  for (const top of forms) walk(top, (form) => !(found ??= test(form) ? form : undefined));
  return found;
}

/** Visits a form and those inside it, in source order. Return `false` to skip what is inside one. */
export function walk(root: Form, visit: (form: Form) => boolean | void): void {
  const pending = [root];
  for (let form = pending.pop(); form; form = pending.pop()) {
    if (visit(form) === false) continue;
    if (form.kind === 'conditional') pending.push(form.form);
    if (form.kind !== 'list') continue;
    if (form.tail) pending.push(form.tail);
    for (let index = form.items.length - 1; index >= 0; index--) pending.push(form.items[index]!);
  }
}
