import { join, resolve } from 'node:path';
import { fileMatcher, isGlob } from '../config/globs.js';
import { listOf } from '../config/load.js';
import { isError, isProblemError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookOrigin, GeneratedFiles } from '../graph/context.js';
import type { GeneratedBooks } from '../graph/targets.js';
import type { Generator } from '../plugin/api/generators.js';
import { callHook, type LoadedPlugin } from '../plugin/hooks.js';
import { expandInputs } from '../scan/directories.js';
import type { FileFacts } from '../scan/file-index.js';
import { Journal } from '../state/journal.js';
import type { GeneratedRecord } from '../state/record.js';
import { isInside, readIfPresent } from '../system/files.js';
import type { Certifier, GenerationContext, GenerationState } from './context.js';

interface Producer {
  /** The same for all files that it makes. */
  readonly id: string;
  readonly source?: string;
  /** Generated files that must be made first. */
  inputs(): readonly string[];
  run(waiting: readonly string[]): Promise<readonly Diagnostic[]>;
}

/** Knows which files rules and plugins make, and brings each up to date once, when it is first needed. */
export class Generation implements GeneratedFiles, GeneratedBooks, GenerationState {
  /** Where plugins' books are copied to, by `:dir` keyword. */
  readonly libraryDirs = new Map<string, string>();
  certifier: Certifier | undefined;
  writes = false;
  /** The files that generation read, for whoever watches them. */
  readonly inputFacts = new Map<string, FileFacts>();
  readonly origins = new Map<string, BookOrigin>();
  readonly overdue = new Map<string, string>();
  readonly #generators: { loaded: LoadedPlugin; generator: Generator }[];
  readonly #libraries: { directory: string; producer: Producer }[] = [];
  readonly #ruleOutputs = new Map<string, Producer>();
  readonly #runs = new Map<string, Promise<void>>();
  readonly #results = new Map<string, readonly Diagnostic[]>();
  /** For each running producer, those that it has waited for. */
  readonly #awaited = new Map<string, Set<string>>();
  #records: Journal<GeneratedRecord> | undefined;

  constructor(private readonly context: GenerationContext) {
    const { plugins, config, root, stateDirectory } = context;
    this.#generators = plugins.flatMap((loaded) =>
      (loaded.plugin.generators ?? []).map((generator) => ({ loaded, generator })),
    );
    for (const loaded of plugins) {
      for (const library of loaded.plugin.books ?? []) {
        const directory = join(stateDirectory, 'books', library.dir.toLowerCase());
        this.libraryDirs.set(library.dir.toUpperCase(), directory);
        const run = async (): Promise<Diagnostic[]> =>
          (await import('./library.js')).copyLibrary(loaded, library, directory);
        this.#libraries.push({ directory, producer: { id: directory, inputs: () => [], run } });
      }
    }
    for (const [index, rule] of (config.rules ?? []).entries()) {
      const outputs = listOf(rule.outputs).map((file) => resolve(root, file));
      const inputs = (): string[] => {
        const files = listOf(rule.inputs).flatMap((pattern) => [
          ...expandInputs(root, pattern),
          ...this.matching(pattern),
        ]);
        return [...new Set(files)].filter((file) => !outputs.includes(file)).sort();
      };
      const run = async (waiting: readonly string[]): Promise<Diagnostic[]> =>
        (await import('./rule.js')).runRule({ rule, index, inputs: inputs(), outputs, waiting }, context);
      for (const file of outputs) this.#ruleOutputs.set(file, { id: outputs[0]!, inputs, run });
    }
  }

  get records(): Journal<GeneratedRecord> {
    return (this.#records ??= new Journal(join(this.context.stateDirectory, 'generated.jsonl')));
  }

  /** The books whose certificates a rule reads to make this file, through any other rules. */
  certifiedBefore(file: string): string[] {
    const inputs = new Set(this.#producerOf(file)?.inputs());
    for (const input of inputs)
      for (const earlier of this.#producerOf(input)?.inputs() ?? []) inputs.add(earlier);
    return [...inputs].flatMap((input) => (input.endsWith('.cert') ? input.slice(0, -5) : []));
  }

  get ruleOutputs(): string[] {
    return [...this.#ruleOutputs.keys()];
  }

  get ruleBooks(): string[] {
    return this.ruleOutputs.filter((file) => file.endsWith('.lisp')).map((file) => file.slice(0, -5));
  }

  get inputs(): string[] {
    return [...this.inputFacts.keys()];
  }

  noteInput(file: string): void {
    if (!this.inputFacts.has(file)) this.inputFacts.set(file, this.context.files.facts(file));
  }

  matching(pattern: string): string[] {
    return this.#ruleOutputs.size > 0 && isGlob(pattern)
      ? this.ruleOutputs.filter(fileMatcher(this.context.root, pattern))
      : [];
  }

  bookFrom(file: string, found: boolean): string | undefined {
    for (const { loaded, generator } of this.#generators) {
      const extension = generator.extensions.find((candidate) => file.endsWith(candidate));
      if (extension === undefined) continue;
      const claims = (): boolean => generator.claims?.(readIfPresent(file) ?? Buffer.alloc(0), file) ?? true;
      if (!found || callHook(loaded, 'claims', file, claims))
        return file.slice(0, -extension.length) + generator.suffix;
    }
    return undefined;
  }

  isPending(file: string): boolean {
    const producer = this.#producerOf(file);
    return producer !== undefined && !this.#results.has(producer.id);
  }

  diagnosticsFor(file: string): readonly Diagnostic[] {
    const producer = this.#results.size > 0 ? this.#producerOf(file) : undefined;
    return (producer && this.#results.get(producer.id)) ?? [];
  }

  /** Whether a rule or plugin writes this file. */
  makes(file: string): boolean {
    return (
      this.#producerOf(file.replace(/\.acl2$/, '.lisp'))?.source !== undefined ||
      this.#producerOf(file) !== undefined
    );
  }

  generate(file: string, waiting: readonly string[]): Promise<void> {
    const producer = this.#producerOf(file);
    if (!producer || this.#results.has(producer.id)) return Promise.resolve();
    const asker = waiting.at(-1);
    if (asker !== undefined && this.#leadsTo(producer.id, asker)) {
      const message = 'this file cannot be generated, as generating it needs the file itself';
      this.#results.set(producer.id, [
        toDiagnostic({
          code: 'cycle',
          message,
          help: "Check the inputs of the config's rules.",
          at: { file },
        }),
      ]);
      return Promise.resolve();
    }
    if (asker !== undefined)
      this.#awaited.set(asker, (this.#awaited.get(asker) ?? new Set<string>()).add(producer.id));
    if (!this.#runs.has(producer.id))
      this.#runs.set(producer.id, this.#run(producer, [...waiting, producer.id]));
    return this.#runs.get(producer.id)!;
  }

  #leadsTo(from: string, to: string): boolean {
    const reached = new Set([from]);
    for (const id of reached) for (const next of this.#awaited.get(id) ?? []) reached.add(next);
    return reached.has(to);
  }

  async #run(producer: Producer, waiting: readonly string[]): Promise<void> {
    // Lets the caller register this run before it can ask for itself.
    await Promise.resolve();
    const inputs = producer.inputs();
    for (const input of inputs) this.noteInput(input);
    await Promise.all(inputs.map((input) => this.generate(input, waiting)));
    let found: readonly Diagnostic[] = inputs.flatMap((input) => this.diagnosticsFor(input)).filter(isError);
    try {
      if (found.length === 0) found = await producer.run(waiting);
    } catch (error) {
      if (!isProblemError(error)) throw error;
      found = error.diagnostics;
    }
    this.context.snapshot.forget();
    if (!this.#results.has(producer.id)) this.#results.set(producer.id, found);
  }

  #producerOf(file: string): Producer | undefined {
    if (this.#ruleOutputs.size + this.#libraries.length + this.#generators.length === 0) return undefined;
    const made =
      this.#ruleOutputs.get(file) ??
      this.#libraries.find(({ directory }) => isInside(directory, file))?.producer;
    if (made) return made;
    for (const { loaded, generator } of this.#generators) {
      const ending = `${generator.suffix}.lisp`;
      if (!file.endsWith(ending)) continue;
      const sources = generator.extensions.map((extension) => file.slice(0, -ending.length) + extension);
      const source = sources.find((path) => this.#ruleOutputs.has(path) || this.context.files.exists(path));
      if (source === undefined) continue;
      const run = async (waiting: readonly string[]): Promise<Diagnostic[]> =>
        (await import('./generator.js')).runGenerator(
          { loaded, generator, source, book: file.slice(0, -5), waiting },
          this.context,
        );
      return { id: file, source, inputs: () => [source], run };
    }
    return undefined;
  }
}
