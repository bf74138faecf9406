import { join } from 'node:path';
import { digestOfValue } from './digest.js';
import { orNothing, readJson, writeAtomically } from './files.js';

/** Remembers answers that are slow to get and safe to lose, such as what the prover said of itself. */
export class Memo {
  /** Reads from the first directory that has an answer, and writes to the first that takes it. */
  constructor(private readonly directories: readonly string[]) {}

  /** `question` must name the answer's format version and everything that the answer depends on. */
  get<T>(question: unknown): T | undefined {
    for (const directory of this.directories) {
      const stored = readJson(join(directory, digestOfValue(question))) as {
        digest?: string;
        answer?: T;
      } | null;
      if (stored?.answer !== undefined && stored.digest === digestOfValue(stored.answer))
        return stored.answer;
    }
    return undefined;
  }

  set(question: unknown, answer: unknown): void {
    const text = JSON.stringify({ digest: digestOfValue(answer), answer });
    this.directories.some((directory) =>
      orNothing(() => (writeAtomically(join(directory, digestOfValue(question)), text), true)),
    );
  }
}
