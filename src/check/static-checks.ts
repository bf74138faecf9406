import { isError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { textOfBook } from '../graph/book-text.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { Postponed } from '../graph/resolver.js';
import type { Checker } from './checker.js';
import type { StaticContext } from './context.js';
import type { CheckSubject } from './names/host.js';
import { mayUseNewFeatures, unsupportedFeatures } from './new-features.js';
import { unknownParams } from './params.js';
import { relocationWarnings } from './relocation-stubs.js';
import { asUserWants } from './silence.js';

/** Everything that can be said against a book without a prover. */
export class StaticChecks {
  readonly #claims = new Map<string, Book>();
  readonly #subjects = new Map<string, CheckSubject | undefined>();
  #checker: Promise<Checker> | undefined;

  constructor(private readonly context: StaticContext) {}

  async diagnose(book: Book): Promise<Diagnostic[]> {
    const found = [...book.diagnostics, ...this.#claimOutputs(book), ...this.#oversights(book)];
    if (this.context.options.relocationWarnings !== false)
      found.push(...relocationWarnings(book, this.context));
    if (mayUseNewFeatures(book, this.context)) found.push(...(await unsupportedFeatures(book, this.context)));
    const hasChecks = this.context.plugins.some(
      ({ plugin }) => plugin.checks?.length || plugin.eventTypes?.length,
    );
    // What a rule has yet to make again may define the names that the book uses.
    const { overdue } = this.context.generated;
    const isUnknown =
      overdue.size > 0 &&
      closureOf([book]).some(({ inputs }) => inputs.some(({ path }) => overdue.has(path)));
    if (!hasChecks || isUnknown || found.some(isError)) return found;
    return [...found, ...(await (await (this.#checker ??= this.#openChecker())).check(book.path))];
  }

  /** Call it once the context has a new graph. The names of unchanged books are not indexed again. */
  forgetGraph(): void {
    this.#claims.clear();
    this.#subjects.clear();
  }

  async save(): Promise<void> {
    (await this.#checker)?.save();
  }

  /** What ACL2 would pass over in silence. */
  #oversights(book: Book): Diagnostic[] {
    const { warnings = [] } = book.source ? this.context.files.findings(book.source) : {};
    const found = [...warnings, ...unknownParams(book, this.context)];
    return found.length > 0
      ? asUserWants(found, textOfBook(book, this.context), this.context.config.checks)
      : [];
  }

  #claimOutputs(book: Book): Diagnostic[] {
    const name = (path: string): string => this.context.names.fromCwd(path);
    return book.outputs.flatMap(({ file, at }) => {
      const other = this.#claims.get(file) ?? book;
      this.#claims.set(file, other);
      const clash =
        other !== book
          ? `of both ${name(other.path)} and ${name(book.path)}`
          : this.context.generated.makes(file)
            ? `of both a rule and ${name(book.path)}`
            : book.inputs.some((input) => input.path === file)
              ? `of ${name(book.path)}, and also one of its inputs`
              : undefined;
      const help = 'Each file needs one writer. Give them different names.';
      return clash
        ? [toDiagnostic({ code: 'output-clash', message: `${name(file)} is an output ${clash}`, help, at })]
        : [];
    });
  }

  async #openChecker(): Promise<Checker> {
    const { Checker } = await import('./checker.js');
    const { plugins, prover, config, stateDirectory } = this.context;
    const subjects = this.#subjects;
    return new Checker({
      plugins,
      acl2Version: prover?.version,
      severities: config.checks ?? {},
      stateDirectory,
      source: (file) => this.context.files.source(file),
      subject: (path) => (subjects.has(path) ? subjects : subjects.set(path, this.#subject(path))).get(path),
    });
  }

  #subject(path: string): CheckSubject | undefined {
    let book: Book;
    try {
      book = this.context.graph.inspect(path);
    } catch (error) {
      if (error instanceof Postponed) return undefined;
      throw error;
    }
    if (!book.source?.digest || book.source.scan.error) return undefined;
    const { context } = this;
    const missing = book.files.filter((file) => !file.digest && file.path.endsWith('.lsp'));
    return {
      // A new one each time, so that the forms of thousands of books are not all kept.
      get text() {
        return textOfBook(book, context);
      },
      digest: book.source.digest,
      portcullis: [...book.portcullis, ...missing].map(({ path: file, digest }) => ({ file, digest })),
      includes: book.edges
        .filter(({ kind }) => kind === 'include' || kind === 'portcullis')
        .map(({ book: { path: included }, at, certain }) => ({
          book: included,
          file: at.file,
          offset: at.offset ?? 0,
          certain,
        })),
    };
  }
}
