import { relative } from 'node:path';
import { ProblemError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Book, type Image } from './book.js';
import type { GraphContext } from './context.js';
import { Paths, resolveName } from './paths.js';
import { closureOf } from './queries.js';
import { Postponed, Resolver, type Request, type Resolution, type ResolverHost } from './resolver.js';

interface Frame {
  readonly book: Book;
  readonly resolution: Resolution;
  /** The edge that it is waiting on. */
  request?: Request;
}

const idOf = (from: Book, request: Request): string => `${from.path}\0${request.path}\0${request.certain}`;

/** The books reached so far. It has no cycles: an edge that would close one is left out and reported. */
export class Graph implements ResolverHost {
  readonly paths: Paths;
  readonly #books = new Map<string, Book>();
  readonly #cutEdges = new Map<string, Diagnostic>();
  #withPrebuilt: Graph | undefined;

  /** Prebuilt books are leaves, unless `scansPrebuilt` is set. */
  constructor(
    readonly context: GraphContext,
    private readonly scansPrebuilt = false,
  ) {
    this.paths = new Paths(context, scansPrebuilt ? undefined : context.overlay);
  }

  get books(): Book[] {
    return [...this.#books.values()];
  }

  has(path: string): boolean {
    return this.#books.has(path);
  }

  /** Adds books and all under them, generating files as they are needed. */
  async add(paths: readonly string[], waiting: readonly string[] = []): Promise<Book[]> {
    for (let rest = paths; rest.length > 0;) {
      const needed = new Set<string>();
      rest = rest.filter((path) => {
        try {
          this.#resolve(this.paths.canonical(path));
          return false;
        } catch (error) {
          if (!(error instanceof Postponed)) throw error;
          needed.add(error.file);
          return true;
        }
      });
      await Promise.all([...needed].map((file) => this.context.generated.generate(file, waiting)));
    }
    return paths.map((path) => this.#books.get(this.paths.canonical(path))!);
  }

  /** Finds images by name, and adds the books that they include. Throws a `ProblemError` if one has no source. */
  async addImages(names: readonly string[]): Promise<Image[]> {
    const { imageSources, binDirectory } = this.context;
    const images: Image[] = [];
    for (const name of names) {
      const source = await this.#drive(() => new Resolver(new Book(name, false), this).imageSource(name));
      if (!source) {
        const message = `the image ${name} has no source${imageSources ? `: there is no ${name}.lsp in ${imageSources}` : ''}`;
        const help = `Name the directory that holds ${name}.lsp with --image-sources DIR.`;
        throw new ProblemError({ code: 'no-image', message, help });
      }
      images.push({
        name,
        file: resolveName(binDirectory!, name),
        at: { file: `${source.path}.lsp` },
        source,
      });
    }
    return images;
  }

  /** What a file of commands reads and includes, as if it were the `.acl2` file of a book. It need not exist. */
  addCommands(file: string): Promise<Book> {
    return this.#drive(() => Resolver.commands(file, this));
  }

  /** Runs a resolution for something that is no node itself. */
  async #drive<T>(start: () => Generator<Request, T, Book | undefined>): Promise<T> {
    for (;;) {
      try {
        const resolution = start();
        let step = resolution.next();
        while (!step.done) step = resolution.next((await this.add([step.value.path]))[0]);
        return step.value;
      } catch (error) {
        if (!(error instanceof Postponed)) throw error;
        await this.context.generated.generate(error.file, []);
      }
    }
  }

  /** Adds books that ACL2 included for `includer`. One that the project does not lead to is taken as prebuilt. */
  addLearned(paths: readonly string[], includer: Book): Promise<Book[]> {
    for (const path of paths.map((written) => this.paths.canonical(written)))
      if (
        !this.has(path) &&
        !this.paths.isPrebuilt(path) &&
        !this.paths.isWithinReach(path, closureOf([includer]))
      )
        this.paths.strays.add(path);
    return this.add(paths);
  }

  inspect(path: string): Book {
    const known = this.#books.get(path);
    if (known?.source) return known;
    const graph = this.scansPrebuilt ? this : (this.#withPrebuilt ??= new Graph(this.context, true));
    return graph.#resolve(path);
  }

  /** Depth first on a stack of our own. A book enters the graph only once it is complete. */
  #resolve(root: string): Book {
    const stack: Frame[] = [];
    const depthOf = new Map<string, number>();
    const open = (path: string): Book | undefined => {
      const known = this.#books.get(path);
      if (known) return known;
      const book = new Book(path, this.paths.isPrebuilt(path));
      if (book.prebuilt && !this.scansPrebuilt) return this.#keep(book);
      depthOf.set(path, stack.push({ book, resolution: new Resolver(book, this).resolve() }) - 1);
      return undefined;
    };
    let reply = open(root);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const step = frame.resolution.next(reply);
      if (step.done) {
        depthOf.delete(stack.pop()!.book.path);
        reply = this.#keep(frame.book);
        continue;
      }
      const request = (frame.request = step.value);
      const cut = this.#cutEdges.size > 0 ? this.#cutEdges.get(idOf(frame.book, request)) : undefined;
      const depth = depthOf.get(request.path);
      if (cut) {
        if (!frame.book.prebuilt) frame.book.diagnostics.push(cut);
        reply = undefined;
      } else if (depth === undefined) reply = open(request.path);
      else {
        // Start the book that loses an edge again, now without it.
        const loser = this.#cut(stack.slice(depth));
        for (const dropped of stack.splice(depthOf.get(loser.path)!)) depthOf.delete(dropped.book.path);
        reply = open(loser.path);
      }
    }
    return reply!;
  }

  #keep(book: Book): Book {
    this.#books.set(book.path, book);
    return book;
  }

  /** Chooses an edge of a cycle to leave out, the same one wherever the search began. */
  #cut(cycle: readonly Frame[]): Book {
    const uncertain = cycle.filter((frame) => !frame.request!.certain);
    const chosen = (uncertain.length > 0 ? uncertain : cycle).reduce((a, b) =>
      a.book.path < b.book.path ? a : b,
    );
    const start = cycle.indexOf(chosen);
    const ordered = [...cycle.slice(start), ...cycle.slice(0, start)];
    const name = (path: string): string => relative(this.context.cwd, path);
    const names = ordered.map(({ book }) => name(book.path));
    const shown = names.length > 8 ? [...names.slice(0, 7), '...'] : names;
    const lines = ordered.map(({ book, request }) => {
      const { file, line = 1, column = 1 } = request!.at;
      return `${name(file)}:${line}:${column}: ${name(book.path)} includes ${name(request!.path)}`;
    });
    const { file, line, column } = chosen.request!.at;
    const diagnostic = toDiagnostic({
      severity: uncertain.length > 0 ? 'warning' : 'error',
      code: 'cycle',
      message: `books include each other in a cycle: ${[...shown, names[0]].join(' -> ')}`,
      detail: lines.join('\n'),
      help:
        uncertain.length > 0
          ? 'This edge is dropped, as ACL2 may never run this form.'
          : 'Remove one of these includes, or move what the books share into a new one.',
      at: { file, line, column },
    });
    this.#cutEdges.set(idOf(chosen.book, chosen.request!), diagnostic);
    return chosen.book;
  }
}
