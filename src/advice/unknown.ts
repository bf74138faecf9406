import { dirname, relative } from 'node:path';
import type { Problem } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import { locate, textOf } from '../diagnostics/source.js';
import { SYSTEM_PREFIX } from '../graph/names.js';
import { closureOf } from '../graph/queries.js';
import { findForm, headOf, itemsOf, type Form, type SymbolForm } from '../lisp/form.js';
import { print, symbol } from '../lisp/printer.js';
import { eventsIn } from '../plugin/toolkit/events.js';
import { acl2FileOf, type Advisor, type Case } from './advisor.js';
import {
  chainTo,
  definitionsIn,
  definitionsInLibraries,
  definitionsInProject,
  localityOf,
  placesOfChain,
  type Definition,
} from './definitions.js';
import { failedWithoutLocals, generalFailure } from './general.js';

type Advice = Pick<Problem, 'help' | 'related'>;

const UNKNOWN = [
  /The symbol (\S+) \(in package "[^"]+"\) has neither a function nor macro/,
  /The symbol (\S+) \(in package "[^"]+"\) has the syntax of a constant/,
  /a list that contains (\S+), which does not designate a rule/,
  /The name (\S+) is not the name of a theorem|value (\S+) is illegal because it is not the name of/,
];
const NO_EVENT = /The form \((\S+?)[ )].*is not an embedded event form(?! in the context| because)/;

/** A book of these libraries works only together with the rest of it. */
const ENTRY_POINTS = /^(centaur\/fty\/)(?!base|multicase|visitor|bitstruct).*|^(rtl\/rel11\/lib\/).*/;
const EVENTS =
  'defun defund defthm defthmd defmacro defconst defstub encapsulate include-book in-theory local'.split(' ');

/** A function, macro, constant or rule that ACL2 does not know: says where it is, and what hides it. */
export const unknownName: Advisor = (failed, text) => {
  const { failure } = failed;
  const written = UNKNOWN.map((pattern) => pattern.exec(failure.message)?.slice(1).find(Boolean)).find(
    Boolean,
  );
  if (written === undefined || failedWithoutLocals(failure, text)) return undefined;
  const name = nameOf(written);
  const advice = whereIs(name, failed) ?? misspelling(name, ownNames(failed));
  return advice && { ...generalFailure(failed, text), ...advice };
};

/** A form at the top of a book that is no event. */
export const notAnEvent: Advisor = (failed, text) => {
  const { book, failure, names } = failed;
  const { form } = failure;
  const head = headOf(form);
  if (!form || head === undefined || failure.phase !== 'book') return undefined;
  const isCommand = ['DEFPKG', 'LD', 'CERTIFY-BOOK', 'IN-PACKAGE'].includes(head);
  const refused = isCommand
    ? /is not an embedded event form/.test(failure.message)
    : nameOf(NO_EVENT.exec(failure.message)?.[1] ?? '') === head;
  if (!refused) return undefined;
  const problem = {
    code: 'not-an-event',
    message: `a book may hold only events, and ${head} is not known as one`,
  };
  const acl2File = names.fromCwd(acl2FileOf(book));
  if (head === 'DEFPKG')
    return {
      ...problem,
      help: `A package must exist before ACL2 reads the book. Move this form to ${acl2File}.`,
    };
  if (head === 'LD')
    return {
      ...problem,
      help: `If that file is a book, use include-book. Otherwise move this form to ${acl2File}.`,
    };
  if (head === 'CERTIFY-BOOK') return { ...problem, help: 'Remove it: cert runs certify-book itself.' };
  if (head === 'IN-PACKAGE')
    return { ...problem, help: 'A book has one in-package, as its first form. Remove this one.' };
  const call = /^.{1,60}$/.test(textOf(form)) ? textOf(form) : '...';
  const advice = whereIs(head, failed, true) ??
    misspelling(
      head,
      EVENTS.filter(() => !ownNames(failed).includes(head)),
    ) ?? {
      help: `To run it while the book is certified, write (value-triple ${call}). To check its value, use assert-event.`,
    };
  const { detail } = generalFailure(failed, text);
  return {
    ...problem,
    detail: /, which is generated|Note: /.test(failure.message) ? detail : undefined,
    ...advice,
  };
};

function nameOf(written: string): string {
  return written.replace(/^[^|:]*::?/, '').replaceAll('|', '');
}

function ownNames({ forms }: Case): string[] {
  return eventsIn(forms).flatMap((event) => {
    const name = itemsOf(event)[1];
    return headOf(event)?.startsWith('DEF') && name?.kind === 'symbol' ? name.name : [];
  });
}

function misspelling(name: string, candidates: readonly string[]): Advice | undefined {
  const guess = name.length > 3 ? nearest(name, candidates) : undefined;
  return guess && guess.toUpperCase() !== name ? { help: `Did you mean ${guess.toLowerCase()}?` } : undefined;
}

/** Looks in the book, under it, in the project and in the system books. Only a macro can make an event. */
function whereIs(name: string, failed: Case, macrosOnly = false): Advice | undefined {
  const { book, failure, prover } = failed;
  const fitting = (found: Definition[]): Definition[] =>
    found.filter(({ form }) => !macrosOnly || headOf(form)!.startsWith('DEFMACRO'));
  const own = definitionsIn(`${book.path}.lisp`, name, failed);
  if (own.length > 0)
    return fitting(own)
      .map((definition) => inOwnBook(name, definition, failure.form))
      .find(Boolean);
  const under = closureOf([book]).filter((other) => other !== book && !other.prebuilt);
  const below = under.flatMap(({ path }) => definitionsIn(`${path}.lisp`, name, failed));
  const nearby = below.length > 0 ? below : definitionsInProject(name, failed).filter(({ local }) => !local);
  const [definition] = fitting(
    nearby.length > 0 ? nearby : definitionsInLibraries(name, prover.systemBooks, failed),
  );
  return definition && inOtherBook(name, definition, failed);
}

function inOwnBook(name: string, { form, local }: Definition, user: Form | undefined): Advice | undefined {
  const related = [{ ...locate(form), message: `${name} is defined here` }];
  if (user && form.start >= user.end)
    return { related, help: 'It is defined only later. Move that definition above this form.' };
  return local && { related, help: 'That definition is local, and is gone by here. Take the local away.' };
}

function inOtherBook(name: string, definition: Definition, failed: Case): Advice | undefined {
  const { book, names, failure } = failed;
  const defined = { ...locate(definition.form), message: `${name} is defined here` };
  const isLocal = localityOf(failed);
  const spelling = qualified(name, definition, failed);
  if (definition.local)
    return {
      related: [defined],
      help: `It is local to ${names.display(definition.book)}. Take the local away there.`,
    };
  const include = includeOf(definition.book, failed);
  const open = chainTo(
    book,
    definition.book,
    failed,
    (edge, includer) => edge.certain && (includer === book || !isLocal(edge)),
  );
  if (open) {
    const { file, offset = 0 } = open[0]!.at;
    if (file === failure.form?.source.path && offset > failure.form.start)
      return {
        related: [...placesOfChain(book, open, failed), defined],
        help: 'That include comes too late. Move it above this form.',
      };
    return spelling
      ? { related: [defined], help: `It is in another package. Write it as ${spelling}.` }
      : undefined;
  }
  const hiding = chainTo(book, definition.book, failed)?.slice(1).find(isLocal);
  const hidden = hiding && !names.isSystem(hiding.at.file) ? [hiding.at] : [];
  const related = hidden.map(({ file, line, column }) => ({
    file,
    line,
    column,
    message: 'this include is local, which hides it',
  }));
  // A book that includes this one cannot be included by it.
  if (failed.graph.books.some((other) => other.path === definition.book && closureOf([other]).includes(book)))
    return {
      related: [defined],
      help: 'That book includes this one. Move the definition to a book that both can include.',
    };
  return {
    related: names.isSystem(definition.book) ? related : [...related, defined],
    help: `Add above this form:\n${include}${spelling ? `\nIf the name is still unknown then, write it as ${spelling}.` : ''}`,
  };
}

function includeOf(path: string, { book, names }: Case): string {
  const name = names.portable(path);
  if (!name.startsWith(SYSTEM_PREFIX)) return `(include-book ${print(relative(dirname(book.path), path))})`;
  return `(include-book ${print(name.slice(SYSTEM_PREFIX.length).replace(ENTRY_POINTS, '$1$2top'))} :dir :system)`;
}

/** The name with its package, if the book reads it in another. It may still be one symbol, by an import. */
function qualified(name: string, definition: Definition, failed: Case): string | undefined {
  const { forms, failure } = failed;
  const use = findForm(
    failure.form ? [failure.form] : [],
    (form) => form.kind === 'symbol' && form.name === name,
  );
  const home = itemsOf(forms[0])[1];
  const written = (use as SymbolForm | undefined)?.package ?? (home?.kind === 'string' ? home.value : 'ACL2');
  return written === definition.package ? undefined : print(symbol(name, definition.package));
}
