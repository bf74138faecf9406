import { itemsOf, keywordValue, type Form, type SymbolForm } from '../../lisp/form.js';
import type { DefinedName } from '../../plugin/api/events.js';

export const words = (text: string): string[] => text.trim().split(/\s+/);

export function symbolOf(form: Form | undefined): SymbolForm | undefined {
  return form?.kind === 'symbol' && form.package !== 'KEYWORD' && form.name !== 'NIL' ? form : undefined;
}

/** The symbol of `name` or `(name ...)`. */
export function leadingSymbol(form: Form | undefined): SymbolForm | undefined {
  return symbolOf(itemsOf(form)[0] ?? form);
}

/** Names made from a symbol, which `%` stands for in each pattern. They are placed at that symbol. */
export function derive(base: Form | undefined, kind: string, patterns = '%'): DefinedName[] {
  const from = symbolOf(base);
  if (!from) return [];
  return words(patterns).map((pattern) => ({
    name: { ...from, name: pattern.split('%').join(from.name) },
    kind,
  }));
}

/** The name that an option gives, or else the derived one. */
export function optional(
  items: readonly Form[],
  option: string,
  base: Form | undefined,
  pattern: string,
): SymbolForm | undefined {
  return (
    symbolOf(keywordValue(items, option)) ?? (derive(base, '', pattern)[0]?.name as SymbolForm | undefined)
  );
}

/** Functions that may be inlined, which makes each a macro for another function. */
export function functionNames(name: Form | undefined, patterns = '%'): DefinedName[] {
  return derive(name, 'function', patterns).flatMap((defined) => [
    defined,
    ...derive(defined.name as SymbolForm, 'helper', '%$INLINE'),
  ]);
}
