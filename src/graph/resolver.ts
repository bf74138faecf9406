import { basename, dirname, join } from 'node:path';
import { FIXED_ENVIRONMENT } from '../acl2/prover.js';
import { CONFIG_FILE, lineInConfig } from '../config/load.js';
import type { BookSettings } from '../config/settings.js';
import { isError, isProblemError, toDiagnostic, type Problem } from '../diagnostics/diagnostic.js';
import { Source, type Location } from '../diagnostics/source.js';
import { readForms } from '../lisp/reader.js';
import type { Directive, Reference, ReferenceKind } from '../scan/directive.js';
import { expandInputs, withContents } from '../scan/directories.js';
import type { ScannedFile } from '../scan/file-index.js';
import { readIfPresent, statOf } from '../system/files.js';
import { decodeUserText } from '../system/text.js';
import { Book, type Edge } from './book.js';
import type { GraphContext } from './context.js';
import { missingBook, missingFile, unknownDir } from './missing.js';
import { resolveName, type Paths } from './paths.js';
import { pluginNeeds } from './plugin-needs.js';

/** The resolver yields the edge it wants to add, and gets back its book, or nothing if it must be dropped. */
export type Request = Pick<Edge, 'at' | 'certain'> & { readonly path: string };
export type Resolution = Generator<Request, void, Book | undefined>;

/** Thrown when a file must be generated before resolving can go on. */
export class Postponed extends Error {
  constructor(readonly file: string) {
    super(`${file} is not generated yet`);
  }
}

export interface ResolverHost {
  readonly context: GraphContext;
  readonly paths: Paths;
  /** A book with its edges, even if it is prebuilt. */
  inspect(path: string): Book;
}

/** As in cert.pl: disable the costliest quarter of the runes that a book's file lists, if it has one. */
const DEFAULT_USELESS_RUNES = '-25';

type Place = Location & { readonly offset?: number };

/** Works out one book's edges and inputs from the directives of its files. */
export class Resolver {
  readonly #context: GraphContext;
  readonly #settings: BookSettings;
  readonly #dirs = new Map<string, string>();
  readonly #defines = new Map<string, boolean>();
  readonly #reading = new Set<string>();

  constructor(
    private readonly book: Book,
    private readonly host: ResolverHost,
  ) {
    this.#context = host.context;
    this.#settings = host.context.settingsOf(book.path);
  }

  *resolve(): Resolution {
    const { book } = this;
    const file = `${book.path}.lisp`;
    book.source = this.#scan(file);
    if (!book.source) {
      if (!book.diagnostics.some(isError))
        this.#report({ code: 'missing-book', message: 'no such book', at: { file } });
      return;
    }
    if (!book.prebuilt) yield* this.#readImageFile();
    const acl2File = this.#companion('acl2');
    if (acl2File) yield* this.#readPortcullis(acl2File);
    yield* this.#read(book.source, 'include');
    Object.assign(book.params, this.#context.paramsOf(book.path));
    if (book.prebuilt || book.source.scan.error) return;
    const misstart = book.source.scan.isBook ? undefined : this.#context.files.findings(book.source).misstart;
    if (misstart) book.diagnostics.push(misstart.fault);
    yield* this.#useImage(book.params['acl2-image'], { file });
    yield* this.#applySettings();
    yield* this.#applyPlugins();
    this.#noteUselessRunes();
    // Without the parameter, nothing writes the file that these flags make ACL2 read.
    if (!book.has('acl2x') && /:acl2x/i.test(book.flags?.text ?? ''))
      book.files.push(this.#context.files.facts(`${book.path}.acl2x`));
  }

  #noteUselessRunes(): void {
    const [{ book }, { snapshot }] = [this, this.#context];
    const setting =
      /:useless-runes (\S+)/i.exec(book.flags?.text ?? '')?.[1] ??
      this.#settings.env.ACL2_USELESS_RUNES ??
      book.env?.ACL2_USELESS_RUNES ??
      this.#context.env.ACL2_USELESS_RUNES;
    const directory = dirname(book.path);
    if (setting === undefined ? !snapshot.list(directory).has('.sys') : /^(nil)?$/i.test(setting)) return;
    const file = join(directory, '.sys', `${basename(book.path)}@useless-runes.lsp`);
    if (setting === undefined) {
      // The default means nothing to a book without the file, so such a book's key is not to hold it.
      if (!snapshot.isFile(file)) return;
      book.env = { ...book.env, ACL2_USELESS_RUNES: DEFAULT_USELESS_RUNES };
    }
    if (/^:?write$/i.test(setting ?? '')) book.outputs.push({ file, at: { file: `${book.path}.lisp` } });
    else book.files.push(this.#context.files.facts(file));
  }

  /** `foo.acl2`, else `cert.acl2`; likewise for images. */
  #companion(extension: string): string | undefined {
    return [`${this.book.path}.${extension}`, `${dirname(this.book.path)}/cert.${extension}`].find((file) =>
      this.#exists(file),
    );
  }

  #exists(file: string): boolean {
    this.#generate(file);
    return this.#context.snapshot.isFile(file);
  }

  /** One that could not be generated counts: it fails as a book of its own, and blocks this one. */
  #isBookFile(file: string): boolean {
    const { generated, files, snapshot } = this.#context;
    if (generated.isPending(file)) throw new Postponed(file);
    // Where letter case does not count, a file can exist under a name that is not listed.
    return snapshot.isFile(file) || files.exists(file) || generated.diagnosticsFor(file).length > 0;
  }

  #generate(file: string): void {
    const { generated } = this.#context;
    if (generated.isPending(file)) throw new Postponed(file);
    for (const found of generated.diagnosticsFor(file)) {
      if (!this.book.diagnostics.includes(found)) this.book.diagnostics.push(found);
    }
  }

  #scan(file: string): ScannedFile | undefined {
    this.#generate(file);
    if (this.#context.generated.diagnosticsFor(file).some(isError)) return undefined;
    const scanned = this.#context.snapshot.scan(file);
    if (scanned?.scan.error) this.book.diagnostics.push(scanned.scan.error);
    return scanned;
  }

  /** Packages leave out many inputs of their books, and that is no fault of the user's. */
  #report(problem: Problem): void {
    if (!this.book.prebuilt) this.book.diagnostics.push(toDiagnostic(problem));
  }

  *#readPortcullis(file: string): Resolution {
    const scanned = this.#scan(file);
    if (!scanned) return;
    this.book.portcullis.push(scanned);
    yield* this.#read(scanned, 'portcullis');
  }

  *#read({ path: file, scan }: ScannedFile, role: 'include' | 'portcullis'): Resolution {
    if (this.#reading.has(file)) return;
    this.#reading.add(file);
    const conditions: boolean[] = [];
    for (const directive of scan.directives) {
      const at = { file, line: directive.line, column: directive.column, offset: directive.offset };
      if (directive.kind === 'ifdef')
        conditions.push(this.#isDefined(directive.variable) !== directive.negated);
      else if (directive.kind === 'endif') conditions.pop();
      else if (conditions.includes(false)) continue;
      else if ('name' in directive) yield* this.#follow(directive, at, role);
      else {
        this.#note(directive, at, role);
        // At once, as the includes that follow may use directories that the image defines.
        if (directive.kind === 'params' && this.book.source)
          yield* this.#useImage(directive.params['acl2-image'], at);
      }
    }
    this.#reading.delete(file);
  }

  #isDefined(variable: string): boolean {
    this.book.variables.push(variable);
    if (!this.#defines.has(variable)) this.book.conditional = true;
    return this.#defines.get(variable) ?? !!(this.#settings.env[variable] ?? this.#context.env[variable]);
  }

  #note(directive: Directive, at: Place, role: 'include' | 'portcullis'): void {
    const { book } = this;
    switch (directive.kind) {
      case 'add-dir': {
        const directory = resolveName(dirname(at.file), directive.path);
        this.#dirs.set(directive.keyword, directory);
        (book.namedDirs ??= []).push(directory);
        // One in the portcullis reaches includers through the .port file.
        if (directive.exported || role === 'portcullis') {
          book.exportedDirs = new Map(book.exportedDirs).set(directive.keyword, directory);
        }
        break;
      }
      case 'define':
        this.#defines.set(directive.variable, directive.defined);
        if (directive.exported)
          book.exportedDefines = new Map(book.exportedDefines).set(directive.variable, directive.defined);
        break;
      case 'getenv':
        book.variables.push(directive.variable);
        break;
      case 'params':
        Object.assign(book.params, directive.params);
        break;
      case 'env':
        for (const [name, value] of Object.entries(directive.values))
          if (!(name in FIXED_ENVIRONMENT)) (book.env ??= {})[name] = value;
        break;
      case 'flags':
        if (at.file === book.portcullis[0]?.path) this.#setFlags(directive.text, at);
        break;
      case 'pbs':
        (book.resources.pbs ??= []).push(directive.text);
        break;
      case 'max-memory':
        book.resources.bytes = directive.bytes;
        break;
      case 'max-time':
        book.resources.minutes = directive.minutes;
        break;
      default:
    }
  }

  /** The last line wins, as it does in cert.pl. */
  #setFlags(written: string, at: Location): void {
    try {
      const source = new Source(at.file, written);
      const text = readForms(source)
        .map((form) => source.text(form.start, form.end))
        .join(' ');
      this.book.flags = { text, at };
    } catch (error) {
      if (!isProblemError(error)) throw error;
      const help = 'They are the arguments of certify-book after the name, such as: ? t :ttags :all';
      this.#report({ code: 'syntax', message: `in these flags, ${error.message}`, help, at });
    }
  }

  *#follow(
    reference: Reference & { kind: ReferenceKind; noPort?: boolean },
    at: Place,
    role: 'include' | 'portcullis',
  ): Resolution {
    const { kind, certain } = reference;
    if (kind === 'ld' && role !== 'portcullis') return;
    // As in cert.pl. If the prover reads the form all the same, the edge is learned.
    if (reference.develOnly && !(this.#settings.env.ACL2_DEVEL ?? this.#context.env.ACL2_DEVEL)) return;
    const directory = this.#directoryOf(reference, at);
    if (directory === undefined) return;
    const path = this.host.paths.resolve(directory, reference.name);
    if (kind === 'include-book' || kind === 'depends-rec') {
      const loadsPort =
        kind === 'include-book' && role === 'include' && !reference.noPort && this.#settings.loadPorts;
      const edge = { at, certain, loadsPort, kind: kind === 'include-book' ? role : 'order' } as const;
      const book = yield* this.#addBook(path, edge, () =>
        missingBook(reference, directory, this.#context, at),
      );
      if (book && kind === 'depends-rec') this.book.sourcesOf.push(book);
    } else if (kind === 'depends-on' || kind === 'include-raw') {
      if (!(yield* this.#addFile(path, at))) this.#report({ ...missingFile(reference, path), at });
      else if (kind === 'include-raw') (this.book.rawFiles ??= []).push(path);
    } else {
      const file = kind === 'include-events' && !this.#exists(path) ? `${path}.lisp` : path;
      if (!this.#exists(file)) {
        this.book.files.push(this.#context.files.facts(file));
        const standIn =
          kind === 'ld' && !this.book.prebuilt ? this.host.paths.bookWithCommandsOf(file) : undefined;
        if (standIn !== undefined) {
          (this.book.recovered ??= new Map()).set(`${at.file}:${at.offset}`, standIn);
          const edge = { at, certain, loadsPort: false, kind: 'order' } as const;
          return void (yield* this.#addBook(standIn, edge, () => missingFile(reference, file)));
        }
        // ACL2 has the last word on an ld that may miss its file.
        const optional =
          kind === 'ld' && /:ld-missing-input-ok/i.test(this.#context.files.source(at.file).text());
        if (!optional) this.#report({ ...missingFile(reference, file), at });
      } else if (kind === 'ld') {
        const loaded = this.host.paths.loadedFile(file, this.book.path);
        (this.book.loaded ??= new Map()).set(`${at.file}:${at.offset}`, loaded);
        if (!this.#reading.has(loaded)) yield* this.#readPortcullis(loaded);
      } else {
        // It may be data in another syntax, so only its bytes are sure to count.
        const scanned = this.#context.files.scan(file)!;
        this.book.files.push(scanned);
        yield* this.#read(scanned, role);
      }
    }
  }

  #directoryOf({ dir, certain }: Reference, at: Place): string | undefined {
    const { systemBooks, providedDirs } = this.#context;
    if (dir === undefined) return dirname(at.file);
    if (dir === 'SYSTEM') {
      if (!systemBooks) this.book.diagnostics.push(NO_SYSTEM_BOOKS);
      return systemBooks?.directory;
    }
    const provided = providedDirs.get(dir);
    const own = this.#dirs.get(dir) ?? this.#context.projectDirs.get(dir);
    if (own !== undefined) return own;
    if (provided !== undefined) (this.book.providedDirs ??= new Map()).set(dir, provided);
    const found = provided ?? this.#dirFromPrebuiltIncludes(dir);
    if (found === undefined)
      this.#report({ ...unknownDir(dir, certain, [...this.#dirs.keys(), ...providedDirs.keys()]), at });
    return found;
  }

  #dirFromPrebuiltIncludes(dir: string): string | undefined {
    const pending = new Set(this.book.edges.map((edge) => edge.book));
    for (const book of this.book.prebuilt ? [] : pending) {
      const found = book.prebuilt ? this.host.inspect(book.path).exportedDirs.get(dir) : undefined;
      if (found !== undefined) return found;
      for (const edge of book.edges) pending.add(edge.book);
    }
    return undefined;
  }

  *#addBook(
    written: string,
    edge: Omit<Edge, 'book'>,
    missing: () => Problem,
  ): Generator<Request, Book | undefined, Book | undefined> {
    const file = `${written}.lisp`;
    if (!this.#isBookFile(file)) {
      (this.book.missing ??= []).push(file);
      // The advice takes a search of the tree.
      if (!this.book.prebuilt) this.#report({ ...missing(), at: edge.at });
      return undefined;
    }
    // Spreading objects is slow, and this runs for every edge.
    const { at, kind, certain, loadsPort } = edge;
    const perhaps = !certain && !this.#context.names.isInOverlay(this.book.path);
    const book = yield { at, certain, path: this.host.paths.canonical(written, perhaps) };
    if (!book) return undefined;
    this.book.edges.push({ book, at, kind, certain, loadsPort });
    if (edge.kind === 'order') return book;
    for (const [keyword, directory] of book.exportedDirs)
      if (!this.#dirs.has(keyword)) this.#dirs.set(keyword, directory);
    for (const [variable, defined] of book.exportedDefines) this.#defines.set(variable, defined);
    this.book.exportedDirs = merged(this.book.exportedDirs, book.exportedDirs);
    this.book.exportedDefines = merged(this.book.exportedDefines, book.exportedDefines);
    return book;
  }

  /** Returns whether the file is accounted for. An absent one stays an input, as its arrival is a change. */
  *#addFile(file: string, at: Place): Generator<Request, boolean, Book | undefined> {
    if (file.endsWith('.cert') && this.#isBookFile(`${file.slice(0, -5)}.lisp`)) {
      const edge = { at, certain: false, loadsPort: false, kind: 'order' } as const;
      yield* this.#addBook(file.slice(0, -5), edge, () => ({
        code: 'missing-book',
        message: 'no such book',
      }));
      return true;
    }
    this.#generate(file);
    const facts = this.#context.files.facts(file);
    this.book.files.push(facts);
    const isDirectory =
      facts.signature === '' && !this.#context.files.pretends(file) && facts.digest !== undefined;
    const contents = isDirectory ? withContents(file).slice(1) : [];
    // A book's own outputs may lie in a directory that it reads.
    for (const path of contents.filter((inner) => !this.#settings.outputs.includes(inner))) {
      this.#generate(path);
      this.book.files.push(this.#context.files.facts(path));
    }
    const unreadable = this.book.files
      .slice(-1 - contents.length)
      .find(({ signature, digest }) => signature && !digest);
    if (unreadable) {
      const message = `${this.#context.names.fromCwd(unreadable.path)} is an input, but is not a file that cert can read`;
      this.#report({ code: 'unreadable', message, help: 'Check its permissions, or name a plain file.', at });
    }
    // A .certdep file stands for some trait of the prover, whose whole identity is in the key already.
    return facts.digest !== undefined || file.endsWith('.certdep') || !!statOf(file);
  }

  *#readImageFile(): Resolution {
    const file = this.#companion('image');
    const name = file && decodeUserText(readIfPresent(file) ?? Buffer.alloc(0)).trim();
    if (name === '') {
      const help = 'Write the name of an executable in it, or remove it.';
      const message = 'this file is empty, so the default prover is used';
      this.#report({
        severity: 'warning',
        code: 'no-image',
        message,
        help,
        at: { file: file!, line: 1, column: 1 },
      });
    }
    if (!name) return;
    this.book.files.push(this.#context.files.facts(file));
    yield* this.#useImage(name, { file, line: 1, column: 1 });
  }

  *#useImage(name: string | undefined, at: Location): Resolution {
    const [{ book }, { binDirectory }] = [this, this.#context];
    if (!name || book.prebuilt || name === book.image?.name) return;
    book.image = undefined;
    if (name === 'acl2') return;
    const file = resolveName(binDirectory ?? dirname(at.file), name);
    const source = yield* this.imageSource(name);
    book.image = { name, file, at, source };
    if (!source) return this.#generate(file);
    // What the image is made from, the book is made from.
    book.diagnostics.push(...source.diagnostics);
    book.files.push(...source.inputs);
    for (const edge of source.edges) book.edges.push({ ...edge, kind: 'order' });
    for (const [keyword, directory] of source.exportedDirs) this.#dirs.set(keyword, directory);
    for (const [variable, defined] of source.exportedDefines) this.#defines.set(variable, defined);
    book.exportedDirs = merged(book.exportedDirs, source.exportedDirs);
  }

  /** Works out what an image's `NAME.lsp` reads and includes. `undefined` if there is no such file. */
  *imageSource(name: string): Generator<Request, Book | undefined, Book | undefined> {
    const { imageSources } = this.#context;
    const script = imageSources && this.#context.snapshot.inRealDirectory(join(imageSources, `${name}.lsp`));
    if (!script || !this.#exists(script)) return undefined;
    return yield* Resolver.commands(script, this.host);
  }

  static *commands(file: string, host: ResolverHost): Generator<Request, Book, Book | undefined> {
    const book = new Book(file.replace(/\.\w+$/, ''), false);
    yield* new Resolver(book, host).#readPortcullis(file);
    return book;
  }

  *#applySettings(): Resolution {
    const { root, generated } = this.#context;
    const { flags, inputs, outputs, tools } = this.#settings;
    const at = { file: join(root, CONFIG_FILE) };
    if (flags !== undefined) this.#setFlags(flags, at);
    for (const pattern of inputs) {
      for (const file of new Set([...expandInputs(root, pattern), ...generated.matching(pattern)].sort())) {
        if (yield* this.#addFile(file, at)) continue;
        const message = `${pattern}, an input of ${basename(this.book.path)}, does not exist`;
        this.#report({
          code: 'missing-file',
          message,
          help: 'Paths in the config start at its directory.',
          at: lineInConfig(root, 'inputs', pattern),
        });
      }
    }
    this.book.outputs.push(...outputs.map((file) => ({ file, at })));
    this.book.tools.push(...tools);
  }

  *#applyPlugins(): Resolution {
    const { book } = this;
    if (this.#context.plugins.length === 0) return;
    const needs = pluginNeeds(book, this.#context);
    book.diagnostics.push(...needs.diagnostics);
    book.outputs.push(...needs.outputs);
    book.tools.push(...needs.tools);
    book.variables.push(...needs.variables);
    for (const { file, at } of needs.files) yield* this.#addFile(file, at);
    for (const { reference, at } of needs.books) {
      const directory = this.#directoryOf(reference, at);
      if (directory === undefined) continue;
      const edge = { at, certain: true, loadsPort: false, kind: 'order' } as const;
      yield* this.#addBook(resolveName(directory, reference.name), edge, () =>
        missingBook(reference, directory, this.#context),
      );
    }
  }
}

const NO_SYSTEM_BOOKS = toDiagnostic({
  severity: 'warning',
  code: 'no-system-books',
  message: 'the system books were not found, so includes with :dir :system are left out',
  help: 'Name them with --acl2-books DIR, or the prover with --acl2 PATH.',
});

function merged<V>(own: ReadonlyMap<string, V>, inherited: ReadonlyMap<string, V>): ReadonlyMap<string, V> {
  if (own === inherited || inherited.size === 0) return own;
  return own.size === 0 ? inherited : new Map([...inherited, ...own]);
}
