import { headOf, itemsOf, keyword, symbol, textOf, type Datum, type Form } from 'acl2-cert/plugin';

/** A term of a library method. A JavaScript string stands for a symbol, and `{ text }` for a string. */
export type Term = bigint | { readonly text: string } | string | readonly Term[];

interface Macro {
  readonly variables: readonly string[];
  readonly body: Term;
}

export const qualified = (name: string): string =>
  name.includes('.') || name === 'ARRAY' ? name : `java.lang.${name}`;

export function termOf(form: Form): Term {
  if (form.kind === 'list') return form.items.map(termOf);
  if (form.kind === 'string') return { text: form.value };
  if (form.kind === 'number') return form.numerator;
  if (form.kind === 'symbol') return (form.package === 'KEYWORD' ? ':' : '') + form.name;
  throw new Error(`the library cannot hold ${textOf(form)}`);
}

const isList = (term: Term): term is readonly Term[] => Array.isArray(term);

export function datumOf(term: Term): Datum {
  if (typeof term === 'bigint') return term;
  if (typeof term === 'string') return term.startsWith(':') ? keyword(term.slice(1)) : symbol(term);
  return isList(term) ? term.map(datumOf) : term.text;
}

/** Whether a term uses one of the machine's functions or actions. */
export function uses(term: Term, name: string): boolean {
  return isList(term) && (term[0] === name || term.some((part) => uses(part, name)));
}

/** Expands the library's macros, and COND, AND and OR, none of which the machine knows. */
export class Macros {
  readonly #macros = new Map<string, Macro>();

  constructor(forms: readonly Form[]) {
    for (const [, call, body] of forms.filter((form) => headOf(form) === 'DEFINE').map(itemsOf)) {
      const [name, ...variables] = termOf(call!) as string[];
      this.#macros.set(name!, { variables, body: termOf(body!) });
    }
  }

  expand(term: Term): Term {
    if (!isList(term) || term[0] === 'QUOTE') return term;
    const [head, ...operands] = term as [string, ...Term[]];
    const [first, ...rest] = operands as [Term, ...Term[]];
    const macro = this.#macros.get(head);
    if (macro) return this.expand(substitute(macro.body, macro.variables, operands));
    if (head === 'THROW') return [head, { text: qualified((first as { text: string }).text) }];
    if (head === 'COND') {
      const [test, result] = first as [Term, Term];
      return this.expand(test === 'T' ? result : ['IF', test, result, [head, ...rest]]);
    }
    if (head !== 'AND' && head !== 'OR') return [head, ...operands.map((each) => this.expand(each))];
    if (rest.length === 0) return this.expand(first);
    const others = [head, ...rest];
    return this.expand(head === 'AND' ? ['IF', first, others, 'NIL'] : ['IF', first, 'T', others]);
  }
}

function substitute(term: Term, variables: readonly string[], values: readonly Term[]): Term {
  if (typeof term === 'string') return values[variables.indexOf(term)] ?? term;
  if (!isList(term)) return term;
  // A function may have the name of a variable.
  const isFunction = (part: Term, index: number): boolean => index === 0 && typeof part === 'string';
  return term.map((part, index) => (isFunction(part, index) ? part : substitute(part, variables, values)));
}
