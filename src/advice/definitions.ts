import { basename, relative } from 'node:path';
import type { RelatedPlace } from '../diagnostics/diagnostic.js';
import type { Book, Edge } from '../graph/book.js';
import { filesBelow } from '../graph/search.js';
import { headOf, itemsOf, type Form } from '../lisp/form.js';
import { eventsIn } from '../plugin/toolkit/events.js';
import { readIfPresent, statOf } from '../system/files.js';
import { formsOf, type Surroundings } from './advisor.js';

/** A form that defines a name. */
export interface Definition {
  /** The file, without `.lisp`. */
  readonly book: string;
  readonly form: Form;
  readonly package: string;
  /** The `local` around it, if there is one. */
  readonly local: Form | undefined;
}

/** The libraries that are searched whole, best first. Elsewhere, only a book with the very name is looked at. */
const LIBRARIES = new RegExp(
  '^(?:(std/)|(xdoc/top|tools/|centaur/fty/|defsort/)|(misc/|ihs/|centaur/bitops/)|' +
    '(kestrel/(?:[a-z]+-light|bv|utilities)/|data-structures/|arithmetic/|rtl/rel11/lib/))',
);

const DEFINES_NO_NAME = /^(DEFXDOC|DEFSECTION|DEFATTACH|DEFPOINTER|DEFCONG|DEFDOC)/;

/** The `local` that holds an offset among some forms. */
export function localAround(forms: readonly Form[], offset: number): Form | undefined {
  return eventsIn(forms.filter(({ start, end }) => start <= offset && offset < end)).find(
    (event) => headOf(event) === 'LOCAL' && event.start <= offset && offset < event.end,
  );
}

/** The definitions of a name in a file, as far as its text shows them. */
export function definitionsIn(
  file: string,
  name: string,
  { files }: Pick<Surroundings, 'files'>,
): Definition[] {
  const escaped = name.replace(/[^\w]/g, '\\$&');
  const mention = new RegExp(`\\((?:[\\w-]+::?)?def[^\\s()]*\\s+(?:[\\w-]+::?)?\\|?${escaped}[\\s()|]`, 'i');
  if (!mention.test(readIfPresent(file)?.toString('latin1') ?? '')) return [];
  const forms = formsOf(file, files);
  const home = itemsOf(forms[0])[1];
  const unconditional = forms.map((form) => (form.kind === 'conditional' ? form.form : form));
  return eventsIn(unconditional)
    .flatMap((event) => (headOf(event) === 'DEFINES' ? itemsOf(event) : event))
    .flatMap((form) => {
      const [head = '', symbol] = [headOf(form), itemsOf(form)[1]];
      if (!head.startsWith('DEF') || DEFINES_NO_NAME.test(head)) return [];
      if (symbol?.kind !== 'symbol' || symbol.name !== name) return [];
      return {
        book: file.replace(/\.lisp$/, ''),
        form,
        package: symbol.package ?? (home?.kind === 'string' ? home.value : 'ACL2'),
        local: localAround(unconditional, form.start),
      };
    });
}

/** The definitions in the project's books. */
export function definitionsInProject(name: string, around: Surroundings): Definition[] {
  return filesBelow(around.root, (file) => file.endsWith('.lisp'))
    .filter((file) => !around.names.isSystem(file))
    .flatMap((file) => definitionsIn(file, name, around));
}

/** The definitions that the system books export, those that can be included and are best known first. */
export function definitionsInLibraries(
  name: string,
  systemBooks: string,
  around: Surroundings,
): Definition[] {
  const rankOf = (file: string): number => {
    const library = LIBRARIES.exec(relative(systemBooks, file))?.findLastIndex(Boolean) ?? Infinity;
    const isNamesake = basename(file, '.lisp') === name.toLowerCase();
    return isNamesake ? Math.min(library, 9) - 0.5 : library;
  };
  const isCertified = ({ book }: Definition): number => Number(statOf(`${book}.cert`) !== undefined);
  return filesBelow(systemBooks, (file) => file.endsWith('.lisp') && !/tests?\.lisp$/.test(file))
    .map((file) => ({ file, rank: rankOf(file) }))
    .filter(({ rank }) => rank < Infinity)
    .sort((a, b) => a.rank - b.rank)
    .flatMap(({ file }) => definitionsIn(file, name, around))
    .filter(({ local }) => !local)
    .sort((a, b) => isCertified(b) - isCertified(a));
}

/** One place for each include on the way down from a book. */
export function placesOfChain(from: Book, chain: readonly Edge[], { names }: Surroundings): RelatedPlace[] {
  return chain.map(({ book, at: { file, line, column } }, index) => {
    const includer = chain[index - 1]?.book ?? from;
    return {
      file,
      line,
      column,
      message: `${names.display(includer.path)} includes ${names.display(book.path)}`,
    };
  });
}

/** A shortest chain of includes from a book to another, through system books too, by the edges that `allows`. */
export function chainTo(
  from: Book,
  path: string,
  { graph }: Surroundings,
  allows: (edge: Edge, includer: Book) => boolean = () => true,
): Edge[] | undefined {
  const chains = new Map<string, Edge[]>([[from.path, []]]);
  for (const [reached, chain] of chains) {
    if (reached === path) return chain;
    const last = chain.at(-1)?.book ?? from;
    const includer = last.prebuilt ? graph.inspect(reached) : last;
    for (const edge of includer.edges)
      if (edge.kind !== 'order' && !chains.has(edge.book.path) && allows(edge, includer))
        chains.set(edge.book.path, [...chain, edge]);
  }
  return undefined;
}

/** Tells whether an include is local, reading each file once. */
export function localityOf({ files }: Surroundings): (edge: Edge) => boolean {
  const read = new Map<string, Form[]>();
  return ({ at: { file, offset } }) => {
    if (!read.has(file)) read.set(file, formsOf(file, files));
    return offset !== undefined && localAround(read.get(file)!, offset) !== undefined;
  };
}
