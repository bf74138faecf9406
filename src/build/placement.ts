import { basename, relative, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { CertificateSummary } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import type { Source } from '../lisp/source.js';
import { digestOf, type Digest } from '../system/digest.js';
import { removeFile, writeAtomically } from '../system/files.js';
import { describeFirstChange, digestForms } from './forms.js';
import { describeChange, shortParts, type KeyParts } from './key.js';
import { LOG_HEADER, Outputs } from './outputs.js';
import { stampFault } from './prebuilt.js';
import type { BookRecord, BookState, CertificateFacts, Cost, FinishedSteps } from './record.js';
import type { Workspace } from './workspace.js';

/** A book's outputs as they stand in the tree, set against the build state. */
export class Placement {
  readonly name: string;
  readonly outputs: Outputs;

  constructor(
    private readonly book: Book,
    prover: Prover,
    private readonly workspace: Workspace,
  ) {
    this.name = workspace.portableName(book.path);
    this.outputs = new Outputs(book, prover);
  }

  get state(): BookState {
    return this.workspace.state.get(this.name) ?? {};
  }

  /** Whether a certificate is in place that the record does not describe. */
  get holdsUnknownCertificate(): boolean {
    const { digest } = this.workspace.files.facts(this.outputs.certificate);
    return digest !== undefined && digest !== this.state.record?.outputs[basename(this.outputs.certificate)];
  }

  /** Why the outputs in place will not do for this key. `undefined` if they will. */
  staleness(key: Digest, parts: KeyParts): string | undefined {
    const { record } = this.state;
    if (!record)
      return this.holdsUnknownCertificate ? 'its certificate cannot be vouched for' : 'it has no certificate';
    if (record.key !== key) {
      const where = (): string =>
        record.forms && this.workspace.files.unchanged(this.book.source!)
          ? ` ${describeFirstChange(this.#source(), record.forms)}`
          : '';
      return describeChange(record.parts, parts).replace('the source changed', (text) => text + where());
    }
    for (const [name, recorded] of Object.entries(record.outputs)) {
      const { digest } = this.workspace.files.facts(`${this.outputs.directory}/${name}`);
      if (digest !== recorded) return `${name} ${digest ? 'was altered' : 'is missing'}`;
    }
    if (record.pinnedTo !== undefined && record.pinnedTo !== this.book.path)
      return 'its certificate holds only at its old path';
    if (record.adopted && stampFault([this.book.path, record.adopted.length, record.adopted.seconds])) {
      return 'its adopted certificate depends on the write date of the source';
    }
    return undefined;
  }

  factsOf(summary: CertificateSummary): CertificateFacts {
    const portable = (books: readonly string[]): string[] =>
      books.map((path) =>
        this.workspace.portableName(path === summary.book ? this.book.path : this.#here(path)),
      );
    return {
      identity: digestOf(summary.identity),
      skipProofs: portable(summary.skipProofs),
      axioms: portable(summary.axioms),
      trustTags: summary.trustTags,
      origin: summary.book,
    };
  }

  /** Records the outputs that are in place now. */
  record(made: Omit<BookRecord, 'outputs' | 'parts'>, parts: KeyParts, cost: Cost): BookRecord {
    const forms = this.workspace.files.unchanged(this.book.source!)
      ? digestForms(this.#source()).map(({ digest }) => digest)
      : undefined;
    const record = { ...made, parts: shortParts(parts), outputs: this.#digests(this.outputs.tracked), forms };
    const { seconds = this.state.seconds, peakBytes = this.state.peakBytes } = cost;
    this.update({ record, seconds, peakBytes, steps: undefined, failedKey: undefined });
    return record;
  }

  /** Clears the way for ACL2. The book gets a line in the state, so that its log counts as our output. */
  startAfresh(): void {
    const { runLog, log } = this.outputs;
    this.outputs.remove();
    // An earlier run's output must not pass for this one's. One that was changed since is not ours to remove.
    const recorded = this.state.record?.outputs ?? {};
    for (const [name, digest] of Object.entries(this.#digests(this.outputs.declared))) {
      if (recorded[name] === digest) removeFile(resolve(this.outputs.directory, name));
    }
    removeFile(log);
    writeAtomically(runLog, `${LOG_HEADER}\n`);
    this.update({ steps: undefined });
  }

  finishStep(steps: Omit<FinishedSteps, 'outputs'>): void {
    const files = [
      ...this.outputs.tracked,
      ...['pcert0', 'pcert1'].map((extension) => `${this.book.path}.${extension}`),
    ];
    this.update({ steps: { ...steps, outputs: this.#digests(files) } });
  }

  /** The steps that an interrupted run finished for this key, if their files are still as it left them. */
  finishedSteps(key: Digest, firstMakes: string): FinishedSteps | undefined {
    const { steps } = this.state;
    if (steps?.key !== key || !(`${basename(this.book.path)}.${firstMakes}` in steps.outputs))
      return undefined;
    const files = Object.keys(steps.outputs).map((name) => resolve(this.outputs.directory, name));
    const intact = JSON.stringify(this.#digests(files)) === JSON.stringify(steps.outputs);
    return intact && (steps.certificate?.book ?? this.book.path) === this.book.path ? steps : undefined;
  }

  #digests(files: readonly string[]): Record<string, Digest> {
    const entries = files.flatMap((file) => {
      const { digest } = this.workspace.files.facts(file);
      return digest ? [[relative(this.outputs.directory, file), digest] as const] : [];
    });
    return Object.fromEntries(entries);
  }

  #source(): Source {
    return this.workspace.files.source(`${this.book.path}.lisp`);
  }

  /** A certificate names the books under it by the paths where they were certified. */
  #here(listed: string): string {
    const namesakes = closureOf([this.book]).filter(({ path }) => basename(path) === basename(listed));
    const same = namesakes.find(
      ({ path }) => path === listed || listed.endsWith(`/${this.workspace.portableName(path)}`),
    );
    return same?.path ?? listed;
  }

  update(changes: BookState): void {
    this.workspace.state.set(this.name, { ...this.state, ...changes });
  }
}
