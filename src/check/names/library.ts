import { createHash } from 'node:crypto';
import { isProblemError } from '../../diagnostics/diagnostic.js';
import { readForms } from '../../lisp/reader.js';
import { digestOfValue, type Digest } from '../../system/digest.js';
import { BookIndex } from './book-index.js';
import type { CheckHost, CheckSubject } from './host.js';
import { outlineOf, type Registry } from './outline.js';
import type { Declaration } from './packages.js';
import { readPortcullisFile, type PortcullisFile } from './portcullis.js';

/** Everything about a book, short of its includes' contents, that a check can observe. */
export function fingerprintOf({ digest, portcullis, includes }: CheckSubject): Digest {
  return digestOfValue([digest, portcullis, includes]);
}

/** The books of a project and those that they include, each indexed on demand and once per content. */
export class Library {
  readonly #subjects = new Map<string, CheckSubject>();
  readonly #indexes = new WeakMap<CheckSubject, BookIndex | undefined>();
  readonly #portcullisFiles = new Map<string, PortcullisFile>();
  readonly #fingerprints = new WeakMap<CheckSubject, Digest>();

  constructor(
    private readonly host: CheckHost,
    readonly registry: Registry,
  ) {}

  /** `undefined` if the book is missing or cannot be read. */
  index(book: string): BookIndex | undefined {
    const subject = this.#subject(book);
    if (subject && !this.#indexes.has(subject)) this.#indexes.set(subject, this.#build(subject));
    return subject && this.#indexes.get(subject);
  }

  portcullis(subject: CheckSubject): PortcullisFile[] {
    return subject.portcullis.map(({ file, digest }) => {
      const key = `${digest} ${file}`;
      const read = this.#portcullisFiles.get(key) ?? readPortcullisFile(file, this.registry, this.host);
      this.#portcullisFiles.set(key, read);
      return read;
    });
  }

  /** By name, the packages and constants of every portcullis under a book. Local includes bring theirs too. */
  declarations(book: string): Map<string, Declaration[]> {
    const files = new Set<PortcullisFile>();
    for (const [, subject] of this.#closure(book)) {
      for (const file of subject ? this.portcullis(subject) : []) files.add(file);
    }
    const byName = new Map<string, Declaration[]>();
    for (const declaration of [...files].flatMap((file) => file.declarations)) {
      byName.set(declaration.name, [...(byName.get(declaration.name) ?? []), declaration]);
    }
    return byName;
  }

  /** Changes when any book under this one changes, appears or goes. */
  closureDigest(book: string): string {
    const hash = createHash('sha256');
    for (const [path, subject] of this.#closure(book)) {
      hash.update(`${path}\0`).update(subject ? this.#fingerprint(subject) : 'missing');
    }
    return hash.digest('hex');
  }

  #fingerprint(subject: CheckSubject): Digest {
    const digest = this.#fingerprints.get(subject) ?? fingerprintOf(subject);
    this.#fingerprints.set(subject, digest);
    return digest;
  }

  *#closure(root: string): Generator<[string, CheckSubject | undefined]> {
    // A set's iterator also visits what is added on the way.
    const books = new Set([root]);
    for (const book of books) {
      const subject = this.#subject(book);
      yield [book, subject];
      for (const include of subject?.includes ?? []) books.add(include.book);
    }
  }

  /** The same object for as long as the book is unchanged, whether or not the host makes a new one. */
  #subject(book: string): CheckSubject | undefined {
    const current = this.host.subject(book);
    const known = this.#subjects.get(book);
    if (!current || current === known) return current;
    if (known && this.#fingerprint(known) === this.#fingerprint(current)) return known;
    this.#subjects.set(book, current);
    return current;
  }

  #build(subject: CheckSubject): BookIndex | undefined {
    try {
      const outline = outlineOf(readForms(subject.text.source), this.registry);
      return new BookIndex(subject, this.portcullis(subject), outline, false);
    } catch (error) {
      if (isProblemError(error)) return undefined;
      throw error;
    }
  }
}
