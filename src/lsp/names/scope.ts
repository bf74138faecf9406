import { Packages, sameHome, type Declaration, type Home } from '../../check/names/packages.js';
import type { Book } from '../../graph/book.js';
import { Rank, type Definition } from './file-names.js';
import type { NameIndex } from './name-index.js';

const BUILT_IN_PACKAGES = [
  'ACL2',
  'ACL2-USER',
  'ACL2-PC',
  'ACL2-INPUT-CHANNEL',
  'ACL2-OUTPUT-CHANNEL',
  'COMMON-LISP',
  'LISP',
  'KEYWORD',
];

/** A symbol, with the package in which it is written. */
export interface Written {
  readonly name: string;
  readonly package: string;
}

const isInclude = ({ kind }: Book['edges'][number]): boolean => kind === 'include' || kind === 'portcullis';

/** A book and all that it includes, locally or not. */
export function booksUnder(book: Book | undefined): Set<Book> {
  const books = new Set(book ? [book] : []);
  for (const { edges } of books) for (const edge of edges) if (isInclude(edge)) books.add(edge.book);
  return books;
}

/** The names and packages that one file can see. `book` is the book that the file is, or is a part of. */
export class Scope {
  /** The names of the packages that are known to exist. */
  readonly packageNames = new Set(BUILT_IN_PACKAGES);
  /** False if a portcullis could not be read, so that there may be more. */
  readonly knowsAllPackages: boolean = true;
  readonly #packages: Packages;

  constructor(
    readonly file: string,
    readonly book: Book | undefined,
    private readonly index: NameIndex,
  ) {
    const declarations = new Set<Declaration>();
    for (const under of booksUnder(book)) {
      const { found, isComplete } = index.declarations(under);
      if (!isComplete || !under.source || under.source.scan.error || under.missing || under.image)
        this.knowsAllPackages = false;
      for (const declaration of found) declarations.add(declaration);
    }
    const byName = new Map<string, Declaration[]>();
    for (const declaration of declarations) {
      byName.set(declaration.name, [...(byName.get(declaration.name) ?? []), declaration]);
      if (declaration.type === 'DEFPKG') this.packageNames.add(declaration.name);
    }
    this.#packages = new Packages((name) => byName.get(name) ?? []);
  }

  home(symbol: Written): Home {
    return this.#packages.home(symbol.name, symbol.package === 'LISP' ? 'COMMON-LISP' : symbol.package);
  }

  /** The symbol that a definition introduces. */
  symbolOf({ name, package: written, madeFrom }: Definition): Written {
    const base = madeFrom === undefined ? written : this.home({ name: madeFrom, package: written }).package;
    return { name, package: base === 'COMMON-LISP' && madeFrom !== undefined ? 'ACL2' : base };
  }

  /** `undefined` if it depends on a package that cannot be read. */
  defines(definition: Definition, symbol: Written): boolean | undefined {
    const home = this.home(symbol);
    // Some macros put a derived name in the current package instead.
    const answers = [this.symbolOf(definition), definition].map((made) => sameHome(home, this.home(made)));
    return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
  }

  /** The definitions that a symbol can mean at an offset, likeliest first. */
  lookUp(symbol: Written, offset: number): Definition[] {
    const ofFile = (file: string): Definition[] => this.index.names(file).definitions.get(symbol.name) ?? [];
    const own = ofFile(this.file).filter(({ until }) => offset < (until ?? Infinity));
    // An event is the definition of its own name, even if an earlier one makes it redundant.
    const here = own.filter(({ form }) => form.start <= offset && offset < form.end);
    const isExported = ({ until }: Definition): boolean => until === undefined;
    const earlier = own.filter(({ form }) => form.end <= offset);
    const fromBooks = [
      ...here,
      ...earlier.filter(isExported),
      ...earlier.filter((definition) => !isExported(definition)),
      ...this.#filesAt(offset).flatMap(ofFile).filter(isExported),
    ];
    const doubt = (definition: Definition): number =>
      definition.rank + (this.defines(definition, symbol) ? 0 : 0.5);
    const builtIn = fromBooks.some((definition) => doubt(definition) === 0)
      ? []
      : this.index.builtIn(symbol.name);
    return [...fromBooks, ...builtIn.filter(isExported), ...own.filter(({ form }) => form.start > offset)]
      .filter((definition) => this.defines(definition, symbol) !== false)
      .sort((a, b) => doubt(a) - doubt(b));
  }

  /** The events' names that exist when ACL2 reaches an offset, nearest first. */
  *visibleAt(offset: number, wanted: (name: string) => boolean): Generator<Definition> {
    for (const file of new Set([this.file, ...this.#filesAt(offset).reverse(), ...this.index.builtInFiles])) {
      for (const [name, definitions] of this.index.names(file).definitions) {
        if (!wanted(name)) continue;
        yield* definitions.filter(
          ({ until, form, rank }) =>
            rank < Rank.Remote &&
            (file === this.file ? form.start <= offset && offset < (until ?? Infinity) : until === undefined),
        );
      }
    }
  }

  /** The other files whose events have run at an offset, in that order. */
  #filesAt(offset: number): string[] {
    const files = new Set<string>();
    const seen = new Set<Book>();
    const pending: (Book | string)[] = this.book ? [this.book] : [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (typeof next === 'string') files.add(next);
      else if (!seen.has(next)) {
        seen.add(next);
        const included = next.edges.filter(
          (edge) => isInclude(edge) && this.#holds(edge.at, next === this.book, offset),
        );
        const ownFiles = [...next.portcullis, ...(next.source ? [next.source] : [])].map(({ path }) => path);
        pending.push(...ownFiles.reverse(), ...included.map((edge) => edge.book).reverse());
      }
    }
    return [...files].filter((file) => file !== this.file);
  }

  /** Whether an include is in force. */
  #holds({ file, offset: at = 0 }: Book['edges'][number]['at'], isOwn: boolean, offset: number): boolean {
    const local = this.index.names(file).localIncludes.find(({ start, end }) => start <= at && at < end);
    if (file === this.file) return at <= offset && offset < (local?.until ?? Infinity);
    return isOwn || !local;
  }
}
