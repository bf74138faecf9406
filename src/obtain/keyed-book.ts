import type { Prover } from '../acl2/prover.js';
import type { CertificateSummary } from '../acl2/questions.js';
import type { BookSettings } from '../config/settings.js';
import type { Book, Edge } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { closureOf, recursiveSources } from '../graph/queries.js';
import { baseKey, interfaceKey, keyWithLearned } from '../key/key.js';
import { shortDigest, shortParts, type KeyParts } from '../key/parts.js';
import type { FileIndex } from '../scan/file-index.js';
import type { BookOutputs } from '../state/book-outputs.js';
import type { BookRecord, CertificateFacts, Cost } from '../state/record.js';
import { digestOf, type Digest } from '../system/digest.js';
import type { Usable } from './outcome.js';

/** `name` is the portable name of the edge's book. */
export type Dependency = Usable & { readonly edge: Edge; readonly name: string };

/** The books under one book. The engine provides this, because only it can build them. */
export interface Dependencies {
  /** Those that the scan found. */
  readonly scanned: readonly Dependency[];
  /** Those that ACL2 included and the scan did not see. */
  readonly learned: readonly Dependency[];
  readonly learnedNames: readonly string[];
  /** Makes these books, by portable name, the learned dependencies, and brings them up to date. */
  learn(names: readonly string[]): Promise<void>;
  /** The portable names of those books that the graph does not have under this one. */
  unknownAmong(paths: readonly string[]): string[];
  /** Waits until no dependency is provisional. Throws if one ends with another certificate than it offered. */
  finish(): Promise<void>;
}

/** A book whose dependencies are ready and whose key is known. Each way to a certificate starts from one. */
export class KeyedBook {
  /** The key without the learned dependencies. */
  readonly base: Digest;

  constructor(
    readonly book: Book,
    /** Its portable name. */
    readonly name: string,
    readonly prover: Prover,
    readonly settings: BookSettings,
    readonly outputs: BookOutputs,
    readonly dependencies: Dependencies,
    readonly parts: KeyParts,
  ) {
    this.base = baseKey(name, parts);
  }

  get key(): Digest {
    return keyWithLearned(this.base, this.dependencies.learned);
  }

  get allDependencies(): Dependency[] {
    return [...this.dependencies.scanned, ...this.dependencies.learned];
  }

  /** The books whose `.port` files are loaded before this one is certified. */
  get portBooks(): Book[] {
    return this.dependencies.scanned.flatMap(({ edge }) => (edge.loadsPort ? edge.book : []));
  }

  /** `undefined` if the book can never be deferred. */
  get interfaceKey(): Digest | undefined {
    const { scanned, learned } = this.dependencies;
    const canWait =
      learned.length === 0 && !this.book.image && scanned.some(({ edge }) => !edge.book.prebuilt);
    return canWait ? interfaceKey(this.name, this.parts, scanned) : undefined;
  }

  /** Records the outputs that are in place as those of this key. */
  record(made: Pick<BookRecord, 'certificate' | 'pinnedTo' | 'adopted'>, cost: Cost = {}): BookRecord {
    const { base, key, dependencies, parts, interfaceKey } = this;
    const interfaces =
      interfaceKey && dependencies.scanned.map(({ interfaceId }) => shortDigest(interfaceId));
    return this.outputs.record(
      {
        base,
        key,
        learned: dependencies.learnedNames,
        ...made,
        parts: shortParts(parts),
        interfaceKey,
        interfaces,
      },
      cost,
    );
  }

  /** What ACL2 said of the book's certificate, with portable names in place of paths. */
  factsOf(
    summary: CertificateSummary & Pick<CertificateFacts, 'sharedWeight' | 'exports'>,
    names: Names,
  ): CertificateFacts {
    // A certificate names the books under it by the paths where they were first certified.
    const pathHere = (listed: string): string =>
      closureOf([this.book]).find(
        ({ path }) => path === listed || listed.endsWith(`/${names.portable(path)}`),
      )?.path ?? listed;
    const portable = (listed: string): string =>
      listed === summary.book ? this.name : names.portable(pathHere(listed));
    return {
      identity: digestOf(summary.identity),
      skipProofs: summary.skipProofs.map(portable),
      axioms: summary.axioms.map(portable),
      trustTags: summary.trustTags,
      origin: summary.book,
      sharedWeight: summary.sharedWeight,
      exports: summary.exports,
    };
  }

  /** The inputs that were written since the key was worked out, even if they were put back. */
  changedInputs(files: FileIndex): string[] {
    const under = this.allDependencies;
    const read = [
      ...this.book.inputs,
      ...recursiveSources(this.book),
      ...under.flatMap(({ runtimeFiles }) => [...runtimeFiles]),
    ];
    // ACL2 checks certificates itself, so for those only the content counts.
    const certificates = under.flatMap((dependency) => dependency.files);
    return [
      ...read.filter((file) => !files.unchanged(file)),
      ...certificates.filter((file) => files.facts(file.path).digest !== file.digest),
    ].map((file) => file.path);
  }
}
