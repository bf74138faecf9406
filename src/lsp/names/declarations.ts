import { basename, dirname, resolve } from 'node:path';
import { portcullisCommandsIn } from '../../acl2/serialized.js';
import type { Declaration } from '../../check/names/packages.js';
import { Source } from '../../diagnostics/source.js';
import { headOf, itemsOf, keywordName, keywordValue, walk, type Form } from '../../lisp/form.js';
import { printFile } from '../../lisp/printer.js';
import { readIfPresent } from '../../system/files.js';
import { recover } from './recover.js';

/** The packages and constants of a portcullis. */
export interface Declarations {
  readonly found: readonly Declaration[];
  /** False if part of it could not be read. */
  readonly isComplete: boolean;
}

export function declarationsIn(forms: readonly Form[]): Declaration[] {
  const found: Declaration[] = [];
  let readIn = 'ACL2';
  for (const top of forms) {
    walk(top, (form) => {
      const type = headOf(form);
      const [, name, value] = itemsOf(form);
      if (type === 'IN-PACKAGE' && name?.kind === 'string') readIn = name.value;
      if (type === 'DEFPKG' && name?.kind === 'string' && value)
        found.push({ type, name: name.value, namePackage: readIn, value, readIn });
      if (type === 'DEFCONST' && name?.kind === 'symbol' && value)
        found.push({ type, name: name.name, namePackage: name.package ?? readIn, value, readIn });
      return type !== 'DEFPKG' && type !== 'DEFCONST';
    });
  }
  return found;
}

const UNKNOWN: Declarations = { found: [], isComplete: false };

/** Debian leaves out each `package.lsp`, but the certificates of the books that load one hold its commands. */
export class CertifiedDeclarations {
  readonly #known = new Map<string, Declarations>();

  constructor(private readonly systemBooks: string | undefined) {}

  of(book: string): Declarations {
    if (!this.#known.has(book)) {
      // Stands while the book is read, in case a damaged certificate includes itself.
      this.#known.set(book, UNKNOWN);
      this.#known.set(book, this.#read(book));
    }
    return this.#known.get(book)!;
  }

  #read(book: string): Declarations {
    const bytes = readIfPresent(`${book}.cert`);
    if (!bytes) return UNKNOWN;
    const { forms } = recover(new Source(`${book}.cert`, printFile(portcullisCommandsIn(bytes))));
    const included = forms
      .filter((form) => headOf(form) === 'INCLUDE-BOOK')
      .map((form): Declarations => {
        const [, name, ...options] = itemsOf(form);
        const dir = keywordName(keywordValue(options, 'DIR'));
        const base = dir === undefined ? dirname(book) : dir === 'SYSTEM' ? this.systemBooks : undefined;
        if (name?.kind !== 'string' || base === undefined) return UNKNOWN;
        // Any other book may bring packages through includes of its own.
        const { found, isComplete } = this.of(resolve(base, name.value));
        return { found, isComplete: isComplete && basename(name.value) === 'portcullis' };
      });
    return {
      found: [...new Set([...included.flatMap(({ found }) => found), ...declarationsIn(forms)])],
      isComplete: bytes.includes('#Z') && included.every(({ isComplete }) => isComplete),
    };
  }
}
