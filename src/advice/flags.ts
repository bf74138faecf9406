import { basename } from 'node:path';
import { Flags } from '../acl2/flags.js';
import { CONFIG_FILE } from '../config/load.js';
import type { Edit, Trust } from '../diagnostics/diagnostic.js';
import { addingLine, lineOf, replacing } from '../diagnostics/edits.js';
import { textOf } from '../diagnostics/source.js';
import type { Book } from '../graph/book.js';
import { headOf, itemsOf, keywordName } from '../lisp/form.js';
import { keyword, print } from '../lisp/printer.js';
import { eventsIn } from '../plugin/toolkit/events.js';
import { acl2FileOf, type Advisor, type Case } from './advisor.js';
import { needsAround, union, type Needs } from './needs.js';

/** New flags for the books that take theirs from one place. */
interface Change {
  readonly book: Book;
  readonly inConfig: boolean;
  readonly line: string;
  readonly widens: readonly Trust[];
}

export const badFlags: Advisor = ({ book, failure }) => {
  const refused = /\((\S+::)?CERTIFY-BOOK "[^"]*" [^.]|argument to certify-book/;
  if (!book.flags || !refused.test(failure.message)) return undefined;
  return {
    code: 'bad-flags',
    message: `certify-book does not take the arguments ${book.flags.text}`,
    detail: failure.message.replace(/ +(The argument list for|in macro expansion of).*/, ''),
    help: 'They start with ? t, and go on with keywords such as :ttags, :skip-proofs-okp and :defaxioms-okp.',
    at: book.flags.at,
  };
};

export const needsFlags: Advisor = async (failed, text) => {
  const { book, forms, failure } = failed;
  const [, written] = /The ttag :?(\S+) associated with .*? is not among the set of ttags/.exec(text) ?? [];
  const tag = written?.replaceAll('|', '');
  const skipProofs = /contains? (?:one or more )?skip-proofs|SKIP-PROOFS-OKP/i.test(failure.message);
  const axioms = /contains? (?:one or more )?defaxiom|DEFAXIOMS-OKP/i.test(failure.message);
  if (tag === undefined && !skipProofs && !axioms) return undefined;
  const seen = { skipProofs, axioms, trustTags: tag === undefined ? [] : [tag] };
  const [code, what, head] =
    tag !== undefined
      ? ['trust-tag', `the trust tag :${tag.toLowerCase()}`, 'DEFTTAG']
      : skipProofs
        ? ['skip-proofs', 'skip-proofs', 'SKIP-PROOFS']
        : ['defaxiom', 'an axiom', 'DEFAXIOM'];
  if (!changeFor(book, seen)) {
    if (headOf(failure.form) !== 'INCLUDE-BOOK') return undefined;
    const help = 'Remove its :ttags, :skip-proofs-okp or :defaxioms-okp, or allow more there.';
    return { code, message: `this include does not allow ${what}`, help };
  }
  const changes = changesFor(await needsAround(failed, seen), book);
  const widens = [...new Set(changes.flatMap((change) => change.widens))];
  const edits = changes.map((change) => editFor(change, failed));
  return {
    code,
    message: `this book rests on ${what}, which its flags do not allow`,
    help: helpFor(changes, failed),
    fix: edits.every((edit) => edit !== undefined)
      ? { title: `Allow ${widens.join(' and ')} in cert-flags`, edits, widens }
      : undefined,
    at: failure.form ?? eventsIn(forms).find((event) => headOf(event) === head),
  };
};

/** One for each `.acl2` file or book of the config that allows too little. That of `first` comes first. */
function changesFor(needs: ReadonlyMap<Book, Needs>, first: Book): Change[] {
  const byPlace = new Map<string, Book[]>();
  for (const book of new Set([first, ...needs.keys()])) {
    const place = hasConfiguredFlags(book) ? book.path : acl2FileOf(book);
    if (!book.prebuilt) byPlace.set(place, [...(byPlace.get(place) ?? []), book]);
  }
  return [...byPlace.values()].flatMap(
    (books) => changeFor(books[0]!, union(books.map((book) => needs.get(book)!))) ?? [],
  );
}

function hasConfiguredFlags({ flags }: Book): boolean {
  return flags !== undefined && basename(flags.at.file) === CONFIG_FILE;
}

function changeFor(book: Book, needs: Needs): Change | undefined {
  const flags = new Flags(book.flags?.text);
  const allowed = flags.value('TTAGS');
  // A tag that is granted only to some files may not be granted to the one that needs it.
  const isGranted = (tag: string): boolean =>
    keywordName(allowed) === 'ALL' ||
    itemsOf(allowed).some((entry) => {
      const [name = entry, ...files] = itemsOf(entry);
      return name.kind === 'symbol' && name.name === tag && files.length === 0;
    });
  const lacking = needs.trustTags.filter((tag) => !isGranted(tag));
  const widens = [
    ...(needs.skipProofs && !flags.allows('SKIP-PROOFS-OKP') ? ['skip-proofs' as const] : []),
    ...(needs.axioms && !flags.allows('DEFAXIOMS-OKP') ? ['axioms' as const] : []),
    ...(lacking.length > 0 ? ['trust-tags' as const] : []),
  ];
  if (widens.length === 0) return undefined;
  const kept = itemsOf(allowed).filter((entry) => {
    const [name = entry] = itemsOf(entry);
    return !(name.kind === 'symbol' && lacking.includes(name.name));
  });
  // The inner parentheses grant a tag to every file, not just to the first that uses it.
  const tags = [...kept.map(textOf), ...lacking.map((tag) => print([keyword(tag)]))];
  const line = flags.with({
    ...(widens.includes('skip-proofs') && { 'SKIP-PROOFS-OKP': 't' }),
    ...(widens.includes('axioms') && { 'DEFAXIOMS-OKP': 't' }),
    ...(lacking.length > 0 && { TTAGS: `(${tags.join(' ')})` }),
  });
  return { book, inConfig: hasConfiguredFlags(book), line, widens };
}

/** None for the config, where one entry may serve many books. */
function editFor({ book, inConfig, line }: Change, { files }: Case): Edit | undefined {
  if (inConfig) return undefined;
  const [file, text] = [acl2FileOf(book), `; cert-flags: ${line}`];
  return book.flags
    ? replacing(lineOf(files.source(file), book.flags.at.line!), text)
    : addingLine(file, text, 'end');
}

function helpFor(changes: readonly Change[], { names, forms }: Case): string {
  const steps = new Map<string, Change[]>();
  for (const change of changes) {
    const line = change.inConfig ? change.line : `; cert-flags: ${change.line}`;
    steps.set(line, [...(steps.get(line) ?? []), change]);
  }
  const texts = [...steps].map(([line, group], index) => {
    const { inConfig } = group[0]!;
    const places = group.map(({ book }) => names.fromCwd(inConfig ? book.path : acl2FileOf(book))).join(', ');
    const action = inConfig ? `set the flags of ${places} in the config to` : `put this line in ${places}`;
    return `${index === 0 ? 'If you mean it to,' : 'And'} ${action}:\n${line}`;
  });
  const misplaced = forms[0]?.source.bytes.includes('cert-flags:');
  return [...texts, ...(misplaced ? ['In the book itself, such a line has no effect.'] : [])].join('\n');
}
