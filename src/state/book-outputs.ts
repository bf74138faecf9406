import { basename, relative, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import { writeSecond } from '../acl2/stamps.js';
import type { Book } from '../graph/book.js';
import type { FileIndex } from '../scan/file-index.js';
import { digestForms } from '../scan/form-digests.js';
import type { Digest } from '../system/digest.js';
import { readIfPresent, TEMPORARY_SUFFIX } from '../system/files.js';
import { BookFiles, LOG_HEADER } from './book-files.js';
import type { BookRecord, BookState, BookStates, Cost, FinishedSteps } from './record.js';
import { removeOutputs, setWriteDate, writeFile } from './tree.js';

/** One book's outputs in the tree, and its line in the build state. */
export class BookOutputs extends BookFiles {
  readonly #book: Book;

  constructor(
    book: Book,
    private readonly prover: Pick<Prover, 'extension' | 'env'>,
    private readonly states: BookStates,
    private readonly files: FileIndex,
  ) {
    super(book, prover);
    this.#book = book;
  }

  get state(): BookState {
    return this.states.of(this.#book.path);
  }

  update(changes: BookState): void {
    this.states.update(this.#book.path, changes);
  }

  /** Takes in what other runs in this tree have recorded. */
  refresh(): void {
    this.states.journal.refresh();
  }

  /** The digest of an output, named as in a record. */
  digestOf(name: string): Digest | undefined {
    return this.files.facts(resolve(this.directory, name)).digest;
  }

  get hasUnrecordedCertificate(): boolean {
    const digest = this.digestOf(this.certificate);
    return digest !== undefined && digest !== this.state.record?.outputs[basename(this.certificate)];
  }

  /** Records the outputs that are in place now. */
  record(made: Omit<BookRecord, 'outputs'>, cost: Cost): BookRecord {
    const source = this.#book.source!;
    const forms = this.files.unchanged(source)
      ? digestForms(this.files.source(source.path)).map(({ digest }) => digest)
      : undefined;
    const record = { ...made, outputs: this.#digests(this.tracked), forms };
    const { seconds = this.state.seconds, peakBytes = this.state.peakBytes } = cost;
    this.update({ record, seconds, peakBytes, steps: undefined, failedKey: undefined });
    return record;
  }

  /** Clears the way for ACL2. The book gets a line in the state, so that `clean` finds its log. */
  startAfresh(): void {
    this.remove();
    // An earlier run's output must not pass for this one's. One that was changed since is not ours to remove.
    const recorded = this.state.record?.outputs ?? {};
    const isOurs = (file: string): boolean =>
      recorded[relative(this.directory, file)] === this.digestOf(file);
    removeOutputs([...this.declared.filter(isOurs), this.log]);
    writeFile(this.runLog, `${LOG_HEADER}\n`);
    this.update({ steps: undefined });
  }

  finishStep(steps: Omit<FinishedSteps, 'outputs'>): void {
    const files = [...this.tracked, `${this.#book.path}.pcert0`, `${this.#book.path}.pcert1`];
    this.update({ steps: { ...steps, outputs: this.#digests(files) } });
  }

  /** The steps that an interrupted run finished for this key, if their files are still as it left them. */
  finishedSteps(key: Digest, firstMakes: string): FinishedSteps | undefined {
    const [{ steps }, { path }] = [this.state, this.#book];
    if (steps?.key !== key || !(`${basename(path)}.${firstMakes}` in steps.outputs)) return undefined;
    const intact = Object.entries(steps.outputs).every(([name, digest]) => this.digestOf(name) === digest);
    return intact && (steps.certificate?.book ?? path) === path ? steps : undefined;
  }

  /** Removes ACL2's own outputs, the certificate first. The book itself overwrites its declared outputs. */
  remove(): void {
    removeOutputs(this.cached.filter((file) => !this.declared.includes(file)));
    for (const extension of ['pcert0', 'pcert1', 'cert']) this.removeStep(extension);
  }

  /** Removes the file that a step makes, and what ACL2 leaves when it fails or is killed in it. */
  removeStep(extension: string): void {
    const endings = [`.${extension}`, `.${extension}.temp`, '@expansion.lsp'];
    removeOutputs([...endings.map((ending) => this.#book.path + ending), this.compiled + TEMPORARY_SUFFIX]);
  }

  /** Moves or removes the log of a certified or restored book, as cert.pl's variables ask. */
  tidyLog(): void {
    const restored = this.runLog === this.log ? undefined : readIfPresent(this.log);
    if (restored) {
      writeFile(this.runLog, restored);
      removeOutputs([this.log]);
    }
    if (this.prover.env.CERT_PL_RM_OUTFILES) removeOutputs([this.runLog]);
  }

  /** ACL2 ignores a compiled file that is older than the certificate, and copying a tree can leave it so. */
  keepCompiledFileNewer(): void {
    const madeAt = writeSecond(this.certificate);
    if (madeAt !== undefined && (writeSecond(this.compiled) ?? Infinity) < madeAt)
      setWriteDate(this.compiled, madeAt);
  }

  #digests(files: readonly string[]): Record<string, Digest> {
    const entries = files.map((file) => [relative(this.directory, file), this.digestOf(file)]);
    return Object.fromEntries(entries.filter(([, digest]) => digest)) as Record<string, Digest>;
  }
}
