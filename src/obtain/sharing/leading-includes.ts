import { dirname, isAbsolute, join, resolve } from 'node:path';
import { Flags } from '../../acl2/flags.js';
import { portHeadsIn } from '../../acl2/serialized.js';
import type { SharedInclude } from '../../acl2/sharing/stages.js';
import { isProblemError } from '../../diagnostics/diagnostic.js';
import { textOf } from '../../diagnostics/source.js';
import type { Book, Edge } from '../../graph/book.js';
import { headOf, itemsOf, keywordName, type Form } from '../../lisp/form.js';
import { readForms } from '../../lisp/reader.js';
import type { CertificateFacts } from '../../state/record.js';
import { readIfPresent } from '../../system/files.js';
import type { Uses } from '../services.js';

// Which includes of a book run in its certification world, where other books can share the work. The answer
// rests only on what the book's key covers, so a certificate does not depend on what else was built.

/**
 * ACL2 runs a moved book's portcullis again for every include of the book, even a redundant one. If that
 * includes moved books in turn, the work grows with the number of paths in the graph. So a portcullis may
 * lead to only this many of them. Local includes are not run again, and system books never count as moved.
 */
export const MAX_WEIGHT = 6;
/** Of the includes that are taken from the start of included books. Each costs every includer a redundant event. */
const MAX_BORROWED = 24;
/** Running these a second time changes nothing, so it does not matter what has come between. */
const REPEATABLE = /^(IN-PACKAGE|DEF(PKG|CONST|MACRO|UN)|INCLUDE-BOOK|ADD-INCLUDE-BOOK-DIR!?)$/;

export interface LeadingInclude extends SharedInclude {
  readonly book: Book;
}

export interface LeadingIncludes {
  readonly includes: readonly LeadingInclude[];
  /** How many forms after `in-package` they stand for, in whole or in part. */
  readonly forms: number;
  /** See `MAX_WEIGHT`. */
  readonly weight: number;
}

/** What is known of a dependency's certificate. `undefined` rules the include out. */
export type FactsOf = (dependency: Book) => Omit<CertificateFacts, 'identity'> | undefined;

/** `undefined` if the book must have a prover of its own, which runs the plain script. */
export function leadingIncludes(
  book: Book,
  factsOf: FactsOf,
  uses: Uses<'files' | 'names'>,
): LeadingIncludes | undefined {
  if (!canShare(book, factsOf, uses)) return undefined;
  const includes = new Map<Book, LeadingInclude>();
  let [forms, weight, afterLocal] = [0, 0, false];
  const add = (include: LeadingInclude): unknown =>
    includes.has(include.book) || includes.set(include.book, include);
  const isFree = (include: LeadingInclude): boolean =>
    include.local || uses.names.isSystem(include.book.path);
  for (const include of writtenIncludes(book, uses)) {
    const facts = factsOf(include.book);
    // ACL2 checks assumptions in another way for a portcullis, and raw Lisp may not survive a fork.
    if (!facts || facts.trustTags.length + facts.skipProofs.length + facts.axioms.length > 0) break;
    // ACL2 would have to run it again when it undoes the local one.
    if (afterLocal && !include.local) break;
    afterLocal = include.local;
    forms++;
    if (includes.has(include.book)) continue;
    if (hasRepeatablePort(include.book)) {
      for (const inner of startOf(include, uses, new Set(includes.keys()))) {
        if (!isFree(inner) || includes.size >= MAX_BORROWED) break;
        add(inner);
      }
    }
    const cost = isFree(include)
      ? 0
      : 1 + (include.book.prebuilt ? MAX_WEIGHT - 1 : (facts.sharedWeight ?? 0));
    if (weight + cost > MAX_WEIGHT) break;
    weight += cost;
    add(include);
  }
  return { includes: [...includes.values()], forms, weight };
}

function canShare(book: Book, factsOf: FactsOf, { files }: Uses<'files'>): boolean {
  const matches = (path: string, pattern: RegExp): boolean =>
    pattern.test(files.source(path).bytes.toString('latin1'));
  return (
    // Otherwise the flags state how many portcullis commands there are.
    textOf(new Flags(book.flags?.text).forms[0]!) === '?' &&
    book.image === undefined &&
    // The reader would see the constants of the included books, which in a plain certification it does not.
    !matches(book.source!.path, /#\d*\./) &&
    book.portcullis.every(({ path, scan }) => !scan.hasLocalCommands && !matches(path, /defttag/i)) &&
    book.edges.every(
      ({ kind, book: other }) => kind !== 'portcullis' || factsOf(other)?.trustTags.length === 0,
    )
  );
}

/** A book's `.port` file holds the commands of all that it includes. */
function hasRepeatablePort({ path, prebuilt }: Book): boolean {
  const heads = prebuilt ? undefined : portHeadsIn(readIfPresent(`${path}.port`) ?? Buffer.alloc(0));
  return heads?.every((head) => REPEATABLE.test(head)) === true;
}

/** The includes that ACL2 finishes first while it runs this one, in order, spelled for the same place. */
function* startOf(
  outer: LeadingInclude,
  uses: Uses<'files' | 'names'>,
  seen: Set<Book>,
  depth = 0,
): Generator<LeadingInclude, boolean> {
  if (outer.book.prebuilt) return true;
  if (depth > MAX_BORROWED) return false;
  for (const { book, dir, path, local } of writtenIncludes(outer.book, uses)) {
    if (local || seen.has(book)) continue;
    const inner = {
      book,
      local: outer.local,
      ...(dir ? { dir, path } : { dir: outer.dir, path: join(dirname(outer.path), path) }),
    };
    // Another keyword may not be defined yet. With a link on the way, a joined path may lead elsewhere.
    const leadsThere = dir
      ? dir === 'SYSTEM'
      : outer.book.path.endsWith(`/${join(outer.path).replace(/^(\.\.\/)+/, '')}`) &&
        resolve(dirname(outer.book.path), path) === book.path &&
        !(inner.dir && inner.path.startsWith('..'));
    if (!leadsThere) return true;
    seen.add(book);
    if (!(yield* startOf(inner, uses, seen, depth + 1))) return false;
    yield inner;
  }
  return true;
}

const written = new WeakMap<Book, readonly LeadingInclude[]>();

/** The includes that follow `in-package`, as long as they have no option but `:dir`. */
function writtenIncludes(book: Book, { files }: Uses<'files'>): readonly LeadingInclude[] {
  if (written.has(book)) return written.get(book)!;
  const includes: LeadingInclude[] = [];
  try {
    const source = files.source(book.source!.path);
    for (const form of files.unchanged(book.source!) ? readForms(source).slice(1) : []) {
      const include = includeIn(form, book.edges);
      if (!include) break;
      includes.push(include);
    }
  } catch (error) {
    if (!isProblemError(error)) throw error;
  }
  written.set(book, includes);
  return includes;
}

function includeIn(form: Form, edges: readonly Edge[]): LeadingInclude | undefined {
  const local = headOf(form) === 'LOCAL' && itemsOf(form).length === 2;
  const call = local ? itemsOf(form)[1]! : form;
  const [, path, ...options] = itemsOf(call);
  const dir = options.length === 2 && keywordName(options[0]) === 'DIR' ? keywordName(options[1]) : undefined;
  const edge = edges.find(({ at }) => at.file === call.source.path && at.offset === call.start);
  if (headOf(call) !== 'INCLUDE-BOOK' || path?.kind !== 'string' || (options.length > 0 && !dir))
    return undefined;
  // An absolute path in the portcullis would tie the certificate to this place.
  if (!edge?.certain || !edge.loadsPort || isAbsolute(path.value) || path.value.startsWith('~'))
    return undefined;
  return { book: edge.book, path: path.value, dir, local };
}
