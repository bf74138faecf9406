import { basename, relative, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import { writeSecond } from '../acl2/stamps.js';
import type { Book } from '../graph/book.js';
import type { FileIndex } from '../scan/file-index.js';
import { digestForms } from '../scan/form-digests.js';
import { digestOf, type Digest } from '../system/digest.js';
import { readIfPresent, signatureOf, statOf, TEMPORARY_SUFFIX } from '../system/files.js';
import type { Lock } from '../system/lock.js';
import { BookFiles, BUILD_ENDINGS, LOG_HEADER } from './book-files.js';
import { checkHeld } from './locks.js';
import {
  recordedOutputs,
  type BookRecord,
  type BookState,
  type BookStates,
  type Cost,
  type FinishedSteps,
} from './record.js';
import { setWriteDate, writeFile, type NewFile, type Recorded, type Settle, type UserTree } from './tree.js';

/** One book's outputs in the tree, and its line in the build state. */
export class BookOutputs extends BookFiles {
  /** The locks that this run holds on the book. Once one is lost, nothing more is written or recorded. */
  locks: Lock[] = [];
  readonly #book: Book;
  readonly #settles: Settle[] = [];
  #rawBefore: readonly string[] = [];

  constructor(
    book: Book,
    private readonly prover: Pick<Prover, 'extension' | 'env'>,
    private readonly states: BookStates,
    private readonly files: FileIndex,
    private readonly tree: UserTree,
  ) {
    super(book, prover);
    this.#book = book;
  }

  get state(): BookState {
    return this.states.of(this.#book.path);
  }

  update(changes: BookState): void {
    this.#checkLocks();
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

  /**
   * Clears the way for ACL2, except for what the steps that are resumed have left. The book gets a line in the
   * state, so that `clean` finds it. Call `settle` when the work is over.
   */
  prepare(resumed: FinishedSteps | undefined): void {
    this.#checkLocks();
    const left = Object.keys(resumed?.outputs ?? {}).map((name) => resolve(this.directory, name));
    const isInTheWay = (file: string): boolean => !left.includes(file);
    const recorded = this.#recorded;
    const keepsLog = resumed !== undefined && this.tree.isOurs(this.runLog);
    this.tree.clear(
      [...this.#proverFiles.filter(isInTheWay), ...(keepsLog ? [] : [this.log, this.runLog])],
      recorded,
    );
    const declared = this.declared.filter(isInTheWay);
    this.tree.clear(
      declared.filter((file) => this.tree.isOurs(file, recorded)),
      recorded,
    );
    this.#settles.push(
      this.tree.makeRoom(declared),
      this.tree.makeRoom(this.compiledRaw, {}, { copy: true }),
    );
    this.#rawBefore = this.compiledRaw.map((file) => signatureOf(statOf(file)));
    if (keepsLog) return;
    writeFile(this.runLog, `${LOG_HEADER}\n`);
    if (!resumed) this.update({ steps: undefined });
  }

  /** Records that what is now under the names that `prepare` cleared comes from this run of ACL2. */
  claim(): void {
    this.#checkLocks();
    const raw = this.compiledRaw.filter(
      (file, index) => signatureOf(statOf(file)) !== this.#rawBefore[index],
    );
    this.tree.claim([...this.#proverFiles, this.runLog, ...this.declared, ...raw], this.#book.path);
  }

  /** Puts back, or warns of, the user's files that `prepare` moved. */
  settle(succeeded: boolean): void {
    for (const settle of this.#settles.splice(0).reverse()) settle(succeeded);
  }

  /** The files that a cache entry holds, besides the log. */
  get toCache(): string[] {
    return this.cached.filter((file) =>
      this.tracked.includes(file) ? statOf(file) : this.tree.isOurs(file),
    );
  }

  /** Replaces the outputs with those of a cache entry. */
  install(files: readonly NewFile[]): void {
    this.#checkLocks();
    const recorded = this.#recorded;
    const incoming = Object.fromEntries(
      files.map(({ name, content }) => [resolve(this.directory, name), digestOf(content)]),
    );
    // The certificate is removed first. Nothing is lost with a file that is about to come back as it is.
    const isSame = (file: string): boolean =>
      incoming[file] !== undefined && incoming[file] === this.digestOf(file);
    for (const file of this.#proverFiles) this.tree.clear([file], isSame(file) ? incoming : recorded);
    // It is written first, so that it is no newer than the compiled file, and appears last.
    const rank = ({ name }: NewFile): number => (name === basename(this.certificate) ? 0 : 1);
    this.tree.write(
      this.directory,
      files.toSorted((a, b) => rank(a) - rank(b)),
      recorded,
      this.#book.path,
    );
  }

  writeBeside(ending: string, content: string): void {
    this.tree.writeOne(this.#book.path + ending, content, {}, this.#book.path);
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

  /** Removes what ACL2 has written, the certificate first. The log and the declared outputs stay. */
  remove(): void {
    this.#checkLocks();
    this.tree.clear(this.#proverFiles, this.#recorded);
  }

  /** Removes the file that a step makes, and what ACL2 leaves when it fails or is killed in it. */
  removeStep(extension: string): void {
    const endings = [`.${extension}`, `.${extension}.temp`, '@expansion.lsp'];
    this.tree.clear([...endings.map((ending) => this.#book.path + ending), this.compiled + TEMPORARY_SUFFIX]);
  }

  /** Moves or removes the log of a certified or restored book, as cert.pl's variables ask. */
  tidyLog(): void {
    const restored = this.runLog !== this.log && this.tree.isOurs(this.log) && readIfPresent(this.log);
    if (restored) {
      this.tree.writeOne(this.runLog, restored, {}, this.#book.path);
      this.tree.clear([this.log]);
    }
    if (this.prover.env.CERT_PL_RM_OUTFILES) this.tree.clear([this.runLog]);
  }

  /** ACL2 ignores a compiled file that is older than the certificate, and copying a tree can leave it so. */
  keepCompiledFileNewer(): void {
    const madeAt = writeSecond(this.certificate);
    if (madeAt !== undefined && (writeSecond(this.compiled) ?? Infinity) < madeAt)
      setWriteDate(this.compiled, madeAt);
  }

  /** Every name that ACL2 itself writes or removes for the book, the certificate first. */
  get #proverFiles(): string[] {
    const endings = BUILD_ENDINGS.filter((ending) => ending !== '.cert.out' && ending !== '.cert.time');
    const own = [
      ...this.tracked,
      this.compiled + TEMPORARY_SUFFIX,
      ...endings.map((ending) => this.#book.path + ending),
    ];
    return [...new Set(own)].filter((file) => !this.declared.includes(file));
  }

  get #recorded(): Recorded {
    return recordedOutputs(this.#book.path, this.state);
  }

  #checkLocks(): void {
    checkHeld(...this.locks);
  }

  #digests(files: readonly string[]): Record<string, Digest> {
    const entries = files.map((file) => [relative(this.directory, file), this.digestOf(file)]);
    return Object.fromEntries(entries.filter(([, digest]) => digest)) as Record<string, Digest>;
  }
}
