import { headOf, itemsOf, keywordName, readDefinition, xargOf } from 'acl2-cert/plugin';
import type { CheckedBook, Form, FunctionDefinition, ListForm } from 'acl2-cert/plugin';

/** The events that are known to translate their bodies as written. */
export const PLAIN_DEFUNS = ['DEFUN', 'DEFUND', 'DEFUN$', 'DEFN', 'DEFND', 'DEFUN-NX', 'DEFUND-NX'];

/** The functions of the same `mutual-recursion`, this one included; none outside one. */
export function cliqueOf({ event }: FunctionDefinition, book: CheckedBook): FunctionDefinition[] {
  const container = event.source === book.source ? book.containersOf(event).at(-1) : undefined;
  if (headOf(container) !== 'MUTUAL-RECURSION') return [];
  return itemsOf(container).flatMap((item) => readDefinition(item) ?? []);
}

/** A function's mode. `undefined` if it depends on a default that another book or a macro may have set. */
export function modeOf(definition: FunctionDefinition, book: CheckedBook): 'LOGIC' | 'PROGRAM' | undefined {
  const { event } = definition;
  for (const member of [definition, ...cliqueOf(definition, book)]) {
    const mode = keywordName(xargOf(member, 'MODE'));
    if (mode === 'LOGIC' || mode === 'PROGRAM') return mode;
  }
  if (event.source !== book.source) return undefined;
  // (program) and (logic) last to the end of the encapsulate around them.
  const isStillOpen = (container: ListForm): boolean =>
    headOf(container) === 'PROGN' || container.end >= event.end;
  const latest = book
    .eventsNamed('PROGRAM', 'LOGIC')
    .findLast((setting) => setting.start < event.start && book.containersOf(setting).every(isStillOpen));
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
