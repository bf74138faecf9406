import {
  headOf,
  isNil,
  itemsOf,
  keywordName,
  keywordValue,
  type CheckedBook,
  type Form,
  type ListForm,
  type SymbolForm,
} from 'acl2-cert/plugin';

/** The events that are known to translate their bodies as written. */
export const PLAIN_DEFUNS = ['DEFUN', 'DEFUND', 'DEFUN$', 'DEFN', 'DEFND', 'DEFUN-NX', 'DEFUND-NX'];
const INLINE_DEFUNS = ['DEFUN-INLINE', 'DEFUND-INLINE', 'DEFUN-NOTINLINE', 'DEFUND-NOTINLINE'];
export const DEFUNS = [...PLAIN_DEFUNS, ...INLINE_DEFUNS, 'DEFINE'];

export interface FunctionDefinition {
  readonly event: ListForm;
  readonly name: SymbolForm;
  readonly body: Form;
  /** The keywords and values of its `xargs`, and the options of a `define`. */
  readonly xargs: readonly Form[];
}

export function functionDefinition(event: ListForm): FunctionDefinition | undefined {
  const [, name, , ...rest] = event.items;
  if (!DEFUNS.includes(headOf(event) ?? '') || name?.kind !== 'symbol') return undefined;
  const slashes = rest.findIndex((item) => item.kind === 'symbol' && item.name === '///');
  const items = slashes < 0 ? rest : rest.slice(0, slashes);
  if (items.some(({ kind }) => kind === 'conditional')) return undefined;
  const xargs: Form[] = [];
  let body: Form | undefined;
  for (let index = 0; index < items.length; index++) {
    const item = items[index]!;
    if (keywordName(item) && index + 1 < items.length) xargs.push(item, items[++index]!);
    else if (item.kind === 'string' && body) continue;
    else if (headOf(item) !== 'DECLARE') body = item;
    else
      xargs.push(
        ...itemsOf(item).flatMap((part) => (headOf(part) === 'XARGS' ? itemsOf(part).slice(1) : [])),
      );
  }
  return body && { event, name, body, xargs };
}

/** The value of an `xargs` keyword, unless it is absent or `nil`. */
export function xarg({ xargs }: FunctionDefinition, keyword: string): Form | undefined {
  const value = keywordValue(xargs, keyword);
  return isNil(value) ? undefined : value;
}

/** The functions of the same `mutual-recursion`, this one included; none outside one. */
export function cliqueOf({ event }: FunctionDefinition, book: CheckedBook): FunctionDefinition[] {
  const container = event.source === book.source ? book.containersOf(event).at(-1) : undefined;
  if (headOf(container) !== 'MUTUAL-RECURSION') return [];
  return itemsOf(container).flatMap((item) => (item.kind === 'list' && functionDefinition(item)) || []);
}

/** `undefined` if a default mode that cannot be seen from here decides it. */
export function modeOf(definition: FunctionDefinition, book: CheckedBook): 'LOGIC' | 'PROGRAM' | undefined {
  const { event } = definition;
  for (const member of [definition, ...cliqueOf(definition, book)]) {
    const mode = keywordName(xarg(member, 'MODE'));
    if (mode === 'LOGIC' || mode === 'PROGRAM') return mode;
  }
  if (event.source !== book.source) return undefined;
  // (program) and (logic) last to the end of the encapsulate around them.
  const holds = (container: ListForm): boolean => headOf(container) === 'PROGN' || container.end >= event.end;
  const latest = book
    .eventsNamed('PROGRAM', 'LOGIC')
    .findLast((setting) => setting.start < event.start && book.containersOf(setting).every(holds));
  if (headOf(latest) !== 'PROGRAM') return 'LOGIC';
  const hasMacroSince = book.events.some(
    (other) => other.start > latest!.start && other.end <= event.start && isUnexpanded(other, book),
  );
  return hasMacroSince ? undefined : 'PROGRAM';
}

function isUnexpanded(event: Form, book: CheckedBook): boolean {
  const head = headOf(event) ?? '';
  return head === 'MAKE-EVENT' || head === 'TABLE' || !book.builtIn(head);
}
