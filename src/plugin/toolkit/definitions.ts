import { headOf, isNil, itemsOf, keywordValue } from '../../lisp/form.js';
import type { Form, ListForm, SymbolForm } from '../../lisp/form.js';
import { splitAtSlashes } from './events.js';
import { separateKeywords } from './forms.js';

/** The events that define one function by a body. */
export const FUNCTION_EVENTS: readonly string[] = [
  ...['DEFUN', 'DEFUND', 'DEFUN$', 'DEFN', 'DEFND', 'DEFUN-NX', 'DEFUND-NX'],
  ...['DEFUN-INLINE', 'DEFUND-INLINE', 'DEFUN-NOTINLINE', 'DEFUND-NOTINLINE', 'DEFINE'],
];

export interface FunctionDefinition {
  readonly event: ListForm;
  readonly name: SymbolForm;
  /** As written. Of a `define`, the name in each, and any `&key` or `&optional`. */
  readonly formals: readonly Form[];
  readonly body: Form;
  /** The keywords and values of its `xargs`, and the options of a `define`. */
  readonly xargs: readonly Form[];
}

/** The parts of one of the `FUNCTION_EVENTS`. `undefined` for other forms, and if `#+` leaves the body in doubt. */
export function readDefinition(event: Form): FunctionDefinition | undefined {
  const [, name, list, ...others] = itemsOf(event);
  if (event.kind !== 'list' || !FUNCTION_EVENTS.includes(headOf(event) ?? '') || name?.kind !== 'symbol')
    return undefined;
  const { pairs, rest } = separateKeywords(splitAtSlashes(others)[0]);
  if ([...pairs.flat(), ...rest].some(({ kind }) => kind === 'conditional')) return undefined;
  const terms = rest.filter((item) => headOf(item) !== 'DECLARE');
  const body = terms.findLast(({ kind }) => kind !== 'string') ?? terms[0];
  const declared = rest
    .filter((item) => headOf(item) === 'DECLARE')
    .flatMap(itemsOf)
    .flatMap((part) => (headOf(part) === 'XARGS' ? itemsOf(part).slice(1) : []));
  const formals = itemsOf(list).map((formal) => itemsOf(formal)[0] ?? formal);
  return body && { event, name, formals, body, xargs: [...pairs.flat(), ...declared] };
}

/** The value of an `xargs` keyword, unless it is absent or `nil`. */
export function xargOf({ xargs }: FunctionDefinition, keyword: string): Form | undefined {
  const value = keywordValue(xargs, keyword);
  return isNil(value) ? undefined : value;
}
