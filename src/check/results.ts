import { readFileSync } from 'node:fs';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { digestOf } from '../system/digest.js';
import { orNothing, statOf, writeAtomically } from '../system/files.js';

/** Raise it when the file's layout, or the meaning of what it holds, changes. */
const FORMAT = 1;

export interface CheckResult {
  /** Covers the book itself, the plugins and the prover's version. */
  readonly key: string;
  /** Covers the books under it. Absent if the checks looked at none of them. */
  readonly closureDigest: string | undefined;
  /** After silencing, but with the severities that the plugins gave. */
  readonly diagnostics: readonly Diagnostic[];
}

/** With the digest, damage that leaves valid JSON is noticed too. */
const headerFor = (body: string): string => `cert-checks ${FORMAT} ${digestOf(body)}`;

/** The latest result for each book, kept between runs. Losing the file costs only time. */
export class ResultStore {
  #loaded: Map<string, CheckResult> | undefined;
  #changed = false;

  constructor(private readonly file: string) {}

  get(book: string): CheckResult | undefined {
    return this.#results.get(book);
  }

  set(book: string, result: CheckResult): void {
    this.#results.set(book, result);
    this.#changed = true;
  }

  save(): void {
    if (!this.#changed) return;
    const body = JSON.stringify([...this.#results].filter(([book]) => statOf(`${book}.lisp`)));
    // The state directory may be read-only.
    orNothing(() => writeAtomically(this.file, `${headerFor(body)}\n${body}`));
    this.#changed = false;
  }

  get #results(): Map<string, CheckResult> {
    return (this.#loaded ??= new Map(this.#read()));
  }

  #read(): [string, CheckResult][] {
    const [header, body = ''] = orNothing(() => readFileSync(this.file, 'utf8').split('\n')) ?? [];
    return header === headerFor(body) ? (JSON.parse(body) as [string, CheckResult][]) : [];
  }
}
