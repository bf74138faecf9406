import { headOf, keywordName, type Form, type ListForm, type SymbolForm } from 'acl2-cert/plugin';

/** One `name type-expression` pair of a `defdata`. */
export interface TypeDefinition {
  readonly name: SymbolForm;
  readonly body: Form;
}

export interface Declaration {
  readonly types: readonly TypeDefinition[];
  /** Keywords and their values. */
  readonly options: readonly Form[];
  /** The part that fits neither form of `defdata`. */
  readonly malformed?: Form;
}

/** Splits off the longest ending that alternates keywords and values, as the library does. */
export function splitOptions(
  items: readonly Form[],
): [positional: readonly Form[], options: readonly Form[]] {
  let end = items.length;
  while (end >= 2 && keywordName(items[end - 2])) end -= 2;
  return [items.slice(0, end), items.slice(end)];
}

export function parseDeclaration(event: ListForm): Declaration {
  const [positional, options] = splitOptions(event.items.slice(1));
  const [first, second, third] = positional;
  if (first?.kind === 'symbol') {
    return second && !third
      ? { types: [{ name: first, body: second }], options }
      : { types: [], options, malformed: third ?? event };
  }
  const types: TypeDefinition[] = [];
  for (const definition of positional) {
    const [name, body] = flattenDots(definition).items;
    if (name?.kind !== 'symbol' || !body) return { types: [], options, malformed: definition };
    types.push({ name, body });
  }
  return { types, options, malformed: first ? undefined : event };
}

/** A list as Lisp reads it, where `(a . (b c))` is `(a b c)`. */
export function flattenDots(form: Form): { items: readonly Form[]; tail: Form | undefined } {
  const items: Form[] = [];
  let rest: Form | undefined = form;
  for (; rest?.kind === 'list'; rest = rest.tail) for (const item of rest.items) items.push(item);
  return { items, tail: rest?.kind === 'symbol' && rest.name === 'NIL' ? undefined : rest };
}

/** A symbol that stands for a type or a field, rather than for itself or a constant. */
export function isName(form: Form | undefined): form is SymbolForm {
  return form?.kind === 'symbol' && !keywordName(form) && !/^(T|NIL|\*.*\*)$/.test(form.name);
}

/** The label and the type of `(label . type)`. */
export function labelled(form: Form): [label: SymbolForm, type: SymbolForm] | undefined {
  const { items, tail } = flattenDots(form);
  return items.length === 1 && isName(items[0]) && isName(tail) ? [items[0], tail] : undefined;
}

export const isRecord = (body: Form): boolean => ['RECORD', 'STRUCT'].includes(headOf(body) ?? '');
