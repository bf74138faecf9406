import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { locate, type Source } from '../diagnostics/source.js';
import {
  findForm,
  headOf,
  itemsOf,
  keywordName,
  keywordValue,
  type Form,
  type ListForm,
} from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import { CONTAINER_EVENTS, splitAtSlashes } from '../plugin/toolkit/events.js';

const THEOREM = /^(THM|DEFTHM[DR]?|DEFRULED?L?|DEFRET|DEFCONG|DEFEQUIV|DEFTHM-FLAG-.*)$/;
const SWITCHES_MODE = /\((?:[\w-]+::)?program\s*\)|defun-mode\s+:program/i;

/** Rules out most books by their text. */
export function maySkipTheorems(text: string): boolean {
  // A search for a plain word is several times faster than the others.
  if (!/program/i.test(text)) return false;
  return SWITCHES_MODE.test(text) || (text.includes('///') && /:mode\s+:program/i.test(text));
}

/** Warns of each theorem that stands where the mode is `:program`. ACL2 passes over it, and certifies the book. */
export function skippedTheorems(source: Source): Diagnostic[] {
  const found: Diagnostic[] = [];
  const macros = new Set<string>();
  const isTheorem = (form: Form): boolean =>
    THEOREM.test(headOf(form) ?? '') || macros.has(headOf(form) ?? '');
  /** `cause` is the form that chose program mode. Returns the one that holds after these events. */
  const visit = (events: readonly Form[], initial: Form | undefined): Form | undefined => {
    let cause = initial;
    for (const event of events) {
      const [head = '', items] = [headOf(event), itemsOf(event)];
      const container = CONTAINER_EVENTS.get(head);
      const mode = modeSetBy(event);
      if (mode) cause = mode === 'PROGRAM' ? event : undefined;
      else if (head === 'DEFMACRO' && items[1]?.kind === 'symbol') {
        const choosesMode = findForm(items.slice(2), (form) => modeSetBy(form) !== undefined);
        if (!choosesMode && findForm(items.slice(2), isTheorem)) macros.add(items[1].name);
      } else if (container) {
        const own =
          head === 'DEFINE' ? keywordName(keywordValue(splitAtSlashes(items)[0], 'MODE')) : undefined;
        const inner = container.contains(event as ListForm);
        const after = visit([...inner], own === undefined ? cause : own === 'PROGRAM' ? event : undefined);
        if (!container.scope) cause = after;
      } else if (cause && isTheorem(event)) found.push(warningFor(event, cause));
    }
    return cause;
  };
  visit(readForms(source), undefined);
  return found;
}

function modeSetBy(form: Form): string | undefined {
  const [head, items] = [headOf(form), itemsOf(form)];
  if (items.length === 1 && (head === 'PROGRAM' || head === 'LOGIC')) return head;
  return head === 'TABLE' && keywordName(items[2]) === 'DEFUN-MODE' ? keywordName(items[3]) : undefined;
}

function warningFor(theorem: Form, cause: Form): Diagnostic {
  const { file, line, column } = locate(cause);
  return toDiagnostic({
    severity: 'warning',
    code: 'skipped-theorem',
    message: 'ACL2 skips this theorem without proving it, as it stands in program mode',
    related: [{ file, line, column, message: 'program mode starts here' }],
    help: 'Put (logic) before it.',
    at: theorem,
  });
}
