import { basename, relative } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { CertificateSummary } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { digestOf, type Digest } from '../system/digest.js';
import { readIfPresent } from '../system/files.js';
import { describeChange, shortParts, type KeyParts } from './key.js';
import { Outputs } from './outputs.js';
import { stampFault } from './prebuilt.js';
import type { BookRecord, BookState, CertificateFacts, Cost } from './record.js';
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
    if (record.key !== key) return describeChange(record.parts, parts);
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
    const rechecks = (file: string): boolean =>
      /check-expansion/i.test(readIfPresent(file)?.toString('latin1') ?? '');
    const hasOtherInputs = this.book.files.length + this.book.variables.length + this.book.tools.length > 0;
    return {
      identity: digestOf(summary.identity),
      skipProofs: portable(summary.skipProofs),
      axioms: portable(summary.axioms),
      trustTags: summary.trustTags,
      readsWhenIncluded:
        hasOtherInputs &&
        (summary.trustTags.length > 0 || [this.outputs.certificate, `${this.book.path}.lisp`].some(rechecks)),
    };
  }

  /** Records the outputs that are in place now. */
  record(made: Omit<BookRecord, 'outputs' | 'parts'>, parts: KeyParts, cost: Cost): BookRecord {
    const outputs = this.outputs.tracked.flatMap((file) => {
      const { digest } = this.workspace.files.facts(file);
      return digest ? [[relative(this.outputs.directory, file), digest] as const] : [];
    });
    const record = { ...made, parts: shortParts(parts), outputs: Object.fromEntries(outputs) };
    const { seconds = this.state.seconds, peakBytes = this.state.peakBytes } = cost;
    this.update({ record, seconds, peakBytes });
    return record;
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
