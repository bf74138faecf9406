import { headOf, isNil, itemsOf, type Form, type SymbolForm } from 'acl2-cert/plugin';

/** What a constant holds, as far as that can be told without ACL2. */
export type Value =
  | { readonly kind: 'atom'; readonly form: Form }
  | ListValue
  /** The result of a call that only ACL2 can make, with the values that went into it. */
  | { readonly kind: 'computed'; readonly form: Form; readonly items: readonly Value[] };

export interface ListValue {
  readonly kind: 'list';
  readonly form: Form;
  readonly items: readonly Value[];
  /** Set on the result of `make-class-def`, which leaves M5's own classes out of `items`. */
  readonly isClassTable?: boolean;
}

/** Functions that make a list of their arguments. */
const LIST_MAKERS = new Set(['LIST', 'MAKE-CLASS-DECL', 'MAKE-FRAME', 'MAKE-STATE', 'MAKE-THREAD']);
const MAX_DEPTH = 200;
const MAX_LENGTH = 100_000;

export const listItems = (value: Value | undefined): readonly Value[] | undefined =>
  value?.kind === 'list' ? value.items : undefined;

export const stringOf = (value: Value | undefined): string | undefined =>
  value?.kind === 'atom' && value.form.kind === 'string' ? value.form.value : undefined;

export const symbolOf = (value: Value | undefined): SymbolForm | undefined =>
  value?.kind === 'atom' && value.form.kind === 'symbol' ? value.form : undefined;

/** Evaluates quotation, constants and the functions that merely build lists. */
export class Evaluator {
  readonly #constants = new Map<Form, Value>();

  /** `termOf` gives the term that defines a constant. */
  constructor(private readonly termOf: (constant: SymbolForm) => Form | undefined) {}

  constant(term: Form, depth = 0): Value {
    if (!this.#constants.has(term)) {
      // Set first, in case a constant is defined by itself.
      this.#constants.set(term, { kind: 'computed', form: term, items: [] });
      this.#constants.set(term, this.#evaluate(term, depth));
    }
    return this.#constants.get(term)!;
  }

  #evaluate(form: Form, depth: number): Value {
    const unknown: Value = { kind: 'computed', form, items: [] };
    if (depth > MAX_DEPTH) return unknown;
    if (form.kind === 'symbol' && !isNil(form) && form.name !== 'T') {
      const term = form.name.startsWith('*') ? this.termOf(form) : undefined;
      return term ? this.constant(term, depth + 1) : unknown;
    }
    const head = headOf(form);
    const [, quoted] = itemsOf(form);
    if (form.kind !== 'list' || isNil(form)) return this.#quote(form, depth, false);
    if (quoted && (head === 'QUOTE' || head === 'QUASIQUOTE'))
      return this.#quote(quoted, depth + 1, head !== 'QUOTE');
    const items = form.items.slice(1).map((item) => this.#evaluate(item, depth + 1));
    if (LIST_MAKERS.has(head ?? '')) return { kind: 'list', form, items };
    const single = (item: Value): Value => ({ kind: 'list', form, items: [item] });
    if (head === 'APPEND') return join(form, items);
    if (head === 'CONS' || head === 'PUSH' || head === 'LIST*') {
      return join(form, [...items.slice(0, -1).map(single), ...items.slice(-1)]);
    }
    const classes = head === 'MAKE-CLASS-DEF' && listItems(items[0]);
    return classes ? { kind: 'list', form, items: classes, isClassTable: true } : { ...unknown, items };
  }

  #quote(form: Form, depth: number, backquoted: boolean): Value {
    if (isNil(form)) return { kind: 'list', form, items: [] };
    if (depth > MAX_DEPTH || form.kind === 'opaque' || form.kind === 'conditional') {
      return { kind: 'computed', form, items: [] };
    }
    if (form.kind !== 'list') return { kind: 'atom', form };
    if (backquoted && form.prefix?.startsWith(',')) return this.#evaluate(form.items[1]!, depth + 1);
    const pieces = form.items.map((item): Value => {
      const value = this.#quote(item, depth + 1, backquoted);
      const isSpliced =
        item.kind === 'conditional' || (backquoted && item.kind === 'list' && item.prefix === ',@');
      return isSpliced ? value : { kind: 'list', form, items: [value] };
    });
    return join(form, form.tail ? [...pieces, this.#quote(form.tail, depth + 1, backquoted)] : pieces);
  }
}

function join(form: Form, pieces: readonly Value[]): Value {
  const items = pieces.flatMap((piece) => listItems(piece) ?? [piece]);
  if (items.length > MAX_LENGTH) return { kind: 'computed', form, items: [] };
  return { kind: pieces.every(({ kind }) => kind === 'list') ? 'list' : 'computed', form, items };
}
