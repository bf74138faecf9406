import { textOf } from '../../diagnostics/source.js';
import { findForm, headOf, itemsOf, keywordName, walk, type Form, type ListForm } from '../../lisp/form.js';

const MAX_BRIEF_LENGTH = 60;

/** A symbol's name, whatever its package. */
export function symbolName(form: Form | undefined): string | undefined {
  return form?.kind === 'symbol' ? form.name : undefined;
}

/** A form's text, with one space for each run of white space. */
export function flatText(form: Form): string {
  return textOf(form).replace(/\s+/g, ' ');
}

/** A form's text if it is short enough for a message. */
export function briefText(form: Form | undefined, fallback = '...'): string {
  const text = form && flatText(form);
  return text && text.length <= MAX_BRIEF_LENGTH ? text : fallback;
}

/** Every form, at any depth, that passes the test. Quoted data are left out. */
export function findForms(roots: Form | readonly Form[] | undefined, test: (form: Form) => boolean): Form[] {
  const found: Form[] = [];
  for (const root of [roots ?? []].flat()) {
    walk(root, (form) => {
      if (test(form)) found.push(form);
      return headOf(form) !== 'QUOTE';
    });
  }
  return found;
}

/** Every list, at any depth, that starts with one of these names. Quoted data are left out. */
export function findLists(
  roots: Form | readonly Form[] | undefined,
  ...heads: readonly string[]
): ListForm[] {
  return findForms(roots, (form) => heads.includes(headOf(form) ?? '')) as ListForm[];
}

/** Whether a form holds `#+`, `#.` or other syntax whose value only ACL2 knows. */
export function needsAcl2ToRead(form: Form): boolean {
  return findForm([form], ({ kind }) => kind === 'conditional' || kind === 'opaque') !== undefined;
}

/** Separates `:keyword value` pairs, wherever they stand, from the other items. */
export function separateKeywords(items: readonly Form[]): { pairs: [Form, Form][]; rest: Form[] } {
  const [pairs, rest]: [[Form, Form][], Form[]] = [[], []];
  for (let index = 0; index < items.length; index++) {
    const item = items[index]!;
    if (keywordName(item) !== undefined && index + 1 < items.length) pairs.push([item, items[++index]!]);
    else rest.push(item);
  }
  return { pairs, rest };
}

/** The package that a book's first form names. */
export function packageOfBook(forms: readonly Form[]): string | undefined {
  const name = itemsOf(forms[0])[1];
  return name?.kind === 'string' ? name.value : undefined;
}
