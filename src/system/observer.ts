import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';
import { fileURLToPath } from 'node:url';
import workerThreads from 'node:worker_threads';
import { couldChangeUnseen } from './files.js';
import {
  ABSENT,
  describeFailure,
  describeResult,
  PROBES,
  type Observations,
  type ProbeName,
} from './probes.js';

/** Makes a call, and notes what it shows. */
type Model = (call: () => unknown, path: string, option: unknown) => unknown;

/** The kernel makes these up at each read, whatever their times say. */
const MADE_UP = /^\/(proc|sys)\//;

let current: Observer | undefined;

/** Says that this run depends on, or does, something that the observer cannot see. */
export function stopObserving(): void {
  current?.stop();
}

/** For work that cannot change the run's outcome, such as keeping an index that is checked against each file. */
export function unobserved<T>(work: () => T): T {
  return current ? current.aside(work) : work();
}

/** Says where what was observed may be kept. A run that never says so is not kept. */
export function keepObservationsIn(directory: string): void {
  if (current) current.directory = directory;
}

/**
 * Notes all that this process learns from the file system, by standing between it and Node's own modules. So no
 * input can be forgotten, not even a library's. A call that has no model here ends the observing: any write,
 * process, thread or connection does.
 */
export class Observer {
  directory: string | undefined;
  readonly #answers = new Map<ProbeName, Map<string, string>>();
  readonly #descriptors = new Set<unknown>();
  readonly #restores: (() => void)[] = [];
  #isAside = false;

  private constructor() {}

  static start(): Observer {
    stopObserving();
    current = new Observer();
    current.#intercept();
    return current;
  }

  get isObserving(): boolean {
    return current === this;
  }

  /** Ends the observing. `undefined` if something else had ended it. */
  finish(): Observations | undefined {
    const observations =
      current === this
        ? [...this.#answers].map(([name, seen]) => [name, [...seen.keys()], [...seen.values()]] as const)
        : undefined;
    this.stop();
    return observations;
  }

  stop(): void {
    if (current !== this) return;
    current = undefined;
    this.#answers.clear();
    for (const restore of this.#restores) restore();
    syncBuiltinESMExports();
  }

  aside<T>(work: () => T): T {
    const before = this.#isAside;
    this.#isAside = true;
    try {
      return work();
    } finally {
      this.#isAside = before;
    }
  }

  #intercept(): void {
    const asks =
      (name: ProbeName): Model =>
      (call, path, option) =>
        option === undefined ? this.#ask(name, path, call) : this.#giveUp(call);
    const read: Model = (call, path, option) =>
      isForReading(option) ? this.#read(path, call) : this.#giveUp(call);
    const models: Record<string, Model | undefined> = {
      statSync: (call, path, option) => this.#stat('stat', path, option, call),
      lstatSync: (call, path, option) => this.#stat('lstat', path, option, call),
      readdirSync: (call, path, option) =>
        JSON.stringify(option) === '{"withFileTypes":true}'
          ? this.#ask('entries', path, call)
          : asks('names')(call, path, option),
      realpathSync: (call, path) => this.#ask('real', path, call),
      readlinkSync: asks('link'),
      existsSync: asks('exists'),
      accessSync: (call, path, mode = 0) => {
        const name = `access${Number(mode)}`;
        return name in PROBES ? this.#ask(name as ProbeName, path, call) : this.#giveUp(call);
      },
      readFileSync: read,
      openSync: (call, path, flags) => {
        const descriptor = flags === 'r' ? this.#read(path, call) : this.#giveUp(call);
        this.#descriptors.add(descriptor);
        return descriptor;
      },
      // It does nothing if the directory is there.
      mkdirSync: (call, path) => {
        const stats = this.#stat('stat', path, undefined, () => PROBES.stat.ask(path));
        return stats?.isDirectory() ? call() : this.#giveUp(call);
      },
    };
    this.#replace(fs.realpathSync, 'native', asks('real'));
    for (const name of functionsOf(fs)) this.#replace(fs, name, models[name]);
    // Node reads modules this way.
    const readLater: Model = (call, path, option) =>
      (read(call, path, option) as Promise<unknown>).catch((error) =>
        this.#giveUp(() => {
          throw error;
        }),
      );
    for (const name of functionsOf(fs.promises))
      this.#replace(fs.promises, name, name === 'readFile' ? readLater : undefined);
    for (const name of functionsOf(childProcess)) this.#replace(childProcess, name);
    this.#replace(workerThreads, 'Worker');
    this.#replace(net.Socket.prototype, 'connect');
    syncBuiltinESMExports();
  }

  #replace(owner: object, name: string, model?: Model): void {
    const functions = owner as Record<string, (...args: unknown[]) => unknown>;
    const original = functions[name]!;
    const usesDescriptor = /^(read|fstat|close)Sync$/.test(name);
    const proxy = new Proxy(original, {
      apply: (_, self, args: unknown[]) => {
        const call = (): unknown => Reflect.apply(original, self, args);
        if (current !== this || this.#isAside) return call();
        if (usesDescriptor && this.#descriptors.has(args[0])) return this.#useDescriptor(call);
        const path = args[0] instanceof URL ? fileURLToPath(args[0]) : args[0];
        if (!model || typeof path !== 'string') return this.#giveUp(call);
        // Node's functions call each other.
        return this.aside(() => model(call, path, args[1]));
      },
      construct: (target, args, newTarget) => {
        if (!this.#isAside) this.stop();
        return Reflect.construct(target, args, newTarget) as object;
      },
    });
    functions[name] = proxy;
    this.#restores.push(() => {
      if (functions[name] === proxy) functions[name] = original;
    });
  }

  #giveUp<T>(call: () => T): T {
    this.stop();
    return call();
  }

  #useDescriptor(call: () => unknown): unknown {
    try {
      return call();
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  #note(name: ProbeName, path: string, answer: string): void {
    let answers = this.#answers.get(name);
    if (!answers) this.#answers.set(name, (answers = new Map<string, string>()));
    const earlier = answers.get(path);
    if (earlier === undefined) answers.set(path, answer);
    else if (earlier !== answer) this.stop();
  }

  #attempt(name: ProbeName, path: string, call: () => unknown): unknown {
    try {
      return call();
    } catch (error) {
      this.#note(name, path, describeFailure(error));
      throw error;
    }
  }

  #ask(name: ProbeName, path: string, call: () => unknown): unknown {
    const result = this.#attempt(name, path, call);
    this.#note(name, path, describeResult(name, result));
    return result;
  }

  #stat(name: 'stat' | 'lstat', path: string, option: unknown, call: () => unknown): fs.Stats | undefined {
    if ((option as fs.StatOptions | undefined)?.bigint) this.stop();
    const askedAt = Date.now();
    const stats = this.#attempt(name, path, call) as fs.Stats | undefined;
    const noteTimes = (): void => {
      if (current !== this) return;
      if (stats && couldChangeUnseen(stats, askedAt)) this.stop();
      else this.#note(name, path, describeResult(name, stats));
    };
    if (!stats?.isDirectory()) return (noteTimes(), stats);
    this.#note(`${name}-directory`, path, describeResult(`${name}-directory`, stats));
    return new Proxy(stats, {
      get: (target, field) => {
        if (/time|size|nlink|blocks/.test(String(field))) noteTimes();
        return Reflect.get(target, field) as unknown;
      },
    });
  }

  /** What a plain file holds is known by a `stat` from before the read. */
  #read(path: string, call: () => unknown): unknown {
    const answer = (): string | undefined => this.#answers.get('stat')?.get(path);
    try {
      if (answer() === undefined) this.#stat('stat', path, undefined, () => PROBES.stat.ask(path));
    } catch {
      // It is noted, and the read will fail in the same way.
    }
    try {
      const result = call();
      const mode = Number.parseInt(answer() ?? ABSENT, 10);
      if ((mode & fs.constants.S_IFMT) !== fs.constants.S_IFREG || MADE_UP.test(path)) this.stop();
      return result;
    } catch (error) {
      if (describeFailure(error) !== answer()) this.stop();
      throw error;
    }
  }
}

/** Classes start with a capital, and do their work through the functions. */
function functionsOf(module: object): string[] {
  return Object.keys(module).filter(
    (name) => /^[a-z]/.test(name) && typeof Reflect.get(module, name) === 'function',
  );
}

function isForReading(option: unknown): boolean {
  return ((option as { flag?: unknown } | null | undefined)?.flag ?? 'r') === 'r';
}
