import { join } from 'node:path';
import { textOf } from '../diagnostics/source.js';
import { headOf, isNil, itemsOf, keywordName, type Form } from '../lisp/form.js';
import { lisp, type Code } from '../lisp/printer.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import exportsLisp from './lisp/exports.lsp';
import { loadRaw, Properties, readReply, reply } from './raw-lisp.js';

/** What an includer gets from a book. No verdict rests on it: it only tells which includers can wait. */
export interface BookExports {
  /** Of its events, less hints and documentation. */
  readonly events: Digest;
  /** The last part of the name of each book that comes with it. */
  readonly books: readonly string[];
}

const PROOF_OR_DOCUMENTATION =
  /^((GUARD-)?HINTS|OTF-FLG|INSTRUCTIONS|(GUARD|MEASURE)-DEBUG|GUARD-SIMPLIFY|DOC|SHORT|LONG|PARENTS)$/;
/** The first is the documentation. ACL2 restores the second after an include. */
const UNSEEN_TABLES = /^(XDOC|ACL2-DEFAULTS-TABLE)$/;

export const exportsFile = (directory: string): string => join(directory, 'exports');

/** The raw forms that write what `readExports` reads, after a book has been certified. */
export function reportExports(directory: string, book: string): Code {
  const question = lisp`(acl2-cert-driver::attempt 'acl2-cert-driver::describe-exports ${book})`;
  return lisp`${loadRaw(directory, 'exports.lsp', exportsLisp)}
(acl2-cert-driver::attempt 'eval '${reply(exportsFile(directory), question)})`;
}

/** `undefined` if the prover could not say. */
export function readExports(directory: string): BookExports | undefined {
  const answer = readReply(exportsFile(directory));
  if (!answer || isNil(answer)) return undefined;
  const properties = new Properties(answer);
  const books = properties.strings('BOOKS');
  const events = properties.list('EVENTS').flatMap((entry) => {
    const [form = entry, ...facts] = itemsOf(entry);
    const seen = seenOf(form);
    return seen === undefined ? [] : [[seen, facts.map(textOf)]];
  });
  return { events: digestOfValue([events, books]), books };
}

/** The part of an event that can matter to an includer. */
export function seenOf(event: Form): unknown {
  const items = itemsOf(event);
  switch (headOf(event)) {
    case 'DEFTHM':
    case 'DEFAXIOM':
      return [items.slice(0, 3).map(textOf), listWithoutProofs(items.slice(3))];
    case 'DEFUN':
      return [items.slice(1, 3).map(textOf), declarationsIn(items.slice(3, -1)), textOf(items.at(-1)!)];
    case 'MUTUAL-RECURSION':
      return items.slice(1).map(seenOf);
    case 'ENCAPSULATE':
      // The events inside are listed by themselves.
      return isNil(items[1]) ? undefined : textOf(event);
    case 'VERIFY-GUARDS':
      return withoutProofs(event);
    case 'TABLE':
      // Libraries keep the text of their macros' calls in tables, hints and all.
      if (items[1]?.kind === 'symbol' && UNSEEN_TABLES.test(items[1].name)) return undefined;
      return items[1]?.kind === 'symbol' && items[1].name.includes('HINTS')
        ? textOf(event)
        : withoutProofs(event);
    default:
      return textOf(event);
  }
}

/** Without documentation strings, and without the declarations that held only hints. */
function declarationsIn(forms: readonly Form[]): unknown[] {
  return forms
    .flatMap((form) => itemsOf(form).slice(1))
    .flatMap((declaration) => {
      const rest = listWithoutProofs(itemsOf(declaration).slice(1));
      return headOf(declaration) === 'XARGS' ? rest : textOf(declaration);
    });
}

function withoutProofs(form: Form): unknown {
  if (form.kind !== 'list') return textOf(form);
  return [listWithoutProofs(form.items), form.tail && withoutProofs(form.tail)];
}

/** The keywords may stand in a property list, or start the entries of an association list. */
function listWithoutProofs(items: readonly Form[]): unknown[] {
  const isKey = (form: Form | undefined): boolean => PROOF_OR_DOCUMENTATION.test(keywordName(form) ?? '');
  return items
    .filter((item, index) => !isKey(item) && !isKey(items[index - 1]) && !isKey(itemsOf(item)[0]))
    .map(withoutProofs);
}
