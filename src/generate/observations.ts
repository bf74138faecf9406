import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isProblemError, type Problem } from '../diagnostics/diagnostic.js';
import { resolveReference } from '../graph/paths.js';
import type { Acl2Probe, GeneratorContext } from '../plugin/api/generators.js';
import type { Observation } from '../state/record.js';
import { digestOf, digestOfValue } from '../system/digest.js';
import { makeScratchDirectory, orNothing, readIfPresent, removeDirectory } from '../system/files.js';
import type { GenerationContext } from './context.js';

const ABSENT = 'absent';

/** Gives a generator its context, and notes all that it looks at, so that its result can be reused. */
export class Observations {
  readonly list: Observation[] = [];
  /** The generator wanted a prover, and this command starts none. */
  missedProver = false;
  /** A probe was cut short, so another run might do better. */
  interrupted = false;
  readonly #scratch: string[] = [];

  constructor(
    private readonly context: GenerationContext,
    private readonly waiting: readonly string[],
  ) {}

  generatorContext(source: string, book: string, report: (problem: Problem) => void): GeneratorContext {
    const { context, list } = this;
    const home = dirname(source);
    const probe = (): Acl2Probe | undefined => this.#probe(book);
    return {
      source,
      book,
      root: context.root,
      timeoutSeconds: context.options.timeoutSeconds ?? context.settingsOf(book).timeoutSeconds,
      report,
      readFile: (path) => {
        const file = resolve(home, path);
        const bytes = readIfPresent(file);
        context.generated.noteInput(file);
        list.push(['file', context.names.portable(file), bytes ? digestOf(bytes) : ABSENT]);
        return bytes;
      },
      listFiles: (path, extension) => {
        const directory = resolve(home, path);
        const names = namesIn(directory, extension);
        list.push(['list', context.names.portable(directory), digestOfValue(names), extension]);
        return names.map((name) => join(directory, name));
      },
      scratchDirectory: () => this.#scratch[this.#scratch.push(makeScratchDirectory()) - 1]!,
      run: async (tool, args, options) => {
        list.push(['tool', tool.command, await context.tools.version(tool), tool.versionArguments ?? null]);
        const command = [context.tools.locate(tool), ...args];
        const { status, stdout, stderr } = await context.tools.runInTurn(command, {
          cwd: options?.cwd ?? home,
        });
        return { status, stdout, stderr };
      },
      get acl2() {
        return probe();
      },
    };
  }

  /** Whether each thing, looked at again in the same order, is as it was. */
  async stillHold(observations: readonly Observation[]): Promise<boolean> {
    try {
      for (const observation of observations)
        if ((await this.#look(observation)) !== observation[2]) return false;
      return true;
    } catch (error) {
      // Running the generator will report it.
      if (isProblemError(error)) return false;
      throw error;
    }
  }

  cleanUp(): void {
    this.#scratch.forEach(removeDirectory);
  }

  async #look(observation: Observation): Promise<string | undefined> {
    const { context } = this;
    const path = context.names.pathOf(observation[1]);
    switch (observation[0]) {
      case 'file':
        context.generated.noteInput(path);
        return context.files.facts(path).digest ?? ABSENT;
      case 'list':
        return digestOfValue(namesIn(path, observation[3]));
      case 'tool':
        return context.tools.version({
          command: observation[1],
          versionArguments: observation[3] ?? undefined,
        });
      case 'book':
        return context.generated.certifier?.identityOf(path, this.waiting);
      case 'prover':
        return context.prover?.identity;
    }
  }

  #probe(book: string): Acl2Probe | undefined {
    const { context, list } = this;
    const { certifier } = context.generated;
    if (!certifier?.proves) {
      this.missedProver = true;
      return undefined;
    }
    return {
      run: async (request) => {
        const books = (request.books ?? []).map((reference) =>
          resolveReference(reference, dirname(book), context),
        );
        const identities = await Promise.all(books.map((path) => certifier.identityOf(path, this.waiting)));
        list.push(['prover', '', context.prover!.identity]);
        list.push(
          ...books.map((path, index): Observation => [
            'book',
            context.names.portable(path),
            identities[index]!,
          ]),
        );
        const result = await certifier.probe(book, books, request);
        this.interrupted ||= !result.finished;
        return result;
      },
    };
  }
}

function namesIn(directory: string, extension: string): string[] {
  return (orNothing(() => readdirSync(directory)) ?? [])
    .filter((name) => name.endsWith(extension) && !name.startsWith('.'))
    .sort();
}
