import { relative } from 'node:path';
import type { Checker } from '../check/checker.js';
import type { CheckSubject } from '../check/host.js';
import { textOfBook } from '../graph/book-text.js';
import type { Book } from '../graph/book.js';
import { Postponed } from '../graph/resolver.js';
import { isError, toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import { relocationWarnings } from './relocation-stubs.js';
import { laterForms, mayUseLaterForms } from './later-forms.js';
import type { Workspace } from './workspace.js';

/** Everything that can be said against a book without a prover. */
export class StaticChecks {
  readonly #claims = new Map<string, Book>();
  #checker: Promise<Checker> | undefined;

  constructor(private readonly workspace: Workspace) {}

  async diagnose(book: Book): Promise<Diagnostic[]> {
    const found = [...book.diagnostics, ...this.#claimOutputs(book)];
    if (this.workspace.options.relocationWarnings !== false)
      found.push(...relocationWarnings(book, this.workspace));
    if (mayUseLaterForms(book, this.workspace)) found.push(...(await laterForms(book, this.workspace)));
    const hasChecks = this.workspace.plugins.some(
      ({ plugin }) => plugin.checks?.length || plugin.eventTypes?.length,
    );
    if (!hasChecks || found.some(isError)) return found;
    return [...found, ...(await (await (this.#checker ??= this.#openChecker())).check(book.path))];
  }

  async save(): Promise<void> {
    (await this.#checker)?.save();
  }

  #claimOutputs(book: Book): Diagnostic[] {
    const name = (path: string): string => relative(this.workspace.cwd, path);
    return book.outputs.flatMap(({ file, at }) => {
      const other = this.#claims.get(file) ?? book;
      this.#claims.set(file, other);
      const clash =
        other !== book
          ? `of both ${name(other.path)} and ${name(book.path)}`
          : this.workspace.generated.makes(file)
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
    const { Checker } = await import('../check/checker.js');
    const { plugins, prover, config, project } = this.workspace;
    const subjects = new Map<string, CheckSubject | undefined>();
    return new Checker({
      plugins,
      acl2Version: prover?.version,
      severities: config.checks ?? {},
      stateDirectory: project.stateDirectory,
      subject: (path) => (subjects.has(path) ? subjects : subjects.set(path, this.#subject(path))).get(path),
    });
  }

  #subject(path: string): CheckSubject | undefined {
    let book: Book;
    try {
      book = this.workspace.graph.inspect(path);
    } catch (error) {
      if (error instanceof Postponed) return undefined;
      throw error;
    }
    if (!book.source?.digest || book.source.scan.error) return undefined;
    const { workspace } = this;
    const missing = book.files.filter((file) => !file.digest && file.path.endsWith('.lsp'));
    return {
      // A new one each time, so that the forms of thousands of books are not all kept.
      get text() {
        return textOfBook(book, workspace);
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
