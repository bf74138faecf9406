import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { Fix } from '../../src/diagnostics/diagnostic.js';

export const REPOSITORY = join(import.meta.dirname, '../..');
export const CLI = join(REPOSITORY, 'dist/cli.cjs');

export interface JsonEvent {
  type: string;
  book?: string;
  status?: string;
  reason?: string;
  ok?: boolean;
  severity?: string;
  code?: string;
  file?: string;
  line?: number;
  column?: number;
  message?: string;
  detail?: string;
  help?: string;
  log?: string;
  related?: { file: string; line?: number; message: string }[];
  fix?: Fix;
  passedOver?: string[];
}

export interface RunOptions {
  env?: Record<string, string | undefined>;
  /** Relative to the project. */
  cwd?: string;
  /** All of standard input. */
  input?: string;
  /** The id of the user and the group to run as. */
  uid?: number;
}

export class Run {
  code: number | null = null;
  stdout = '';
  stderr = '';

  /** The complete JSON lines so far. */
  get events(): JsonEvent[] {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  /** Each book's status, by name. */
  get books() {
    const books = this.events.filter((event) => event.type === 'book');
    return Object.fromEntries(books.map((event) => [event.book!, event.status!]));
  }

  get diagnostics() {
    return this.events.filter((event) => event.type === 'diagnostic');
  }

  get errors() {
    return this.diagnostics.filter((event) => event.severity === 'error');
  }

  get warnings() {
    return this.diagnostics.filter((event) => event.severity === 'warning');
  }

  withStatus(status: string) {
    return Object.entries(this.books)
      .flatMap(([book, actual]) => (actual === status ? [book] : []))
      .sort();
  }
}

/** A directory that is removed when the current test ends. */
export function temporaryDirectory() {
  const directory = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'cert-test-')));
  onTestFinished(() => fs.rmSync(directory, { recursive: true, force: true, maxRetries: 3 }));
  return directory;
}

/** A book in package ACL2, with its first form on line 2. */
export const book = (...forms: string[]) => ['(in-package "ACL2")', ...forms, ''].join('\n');

/** A book tree in a temporary directory, driven through the real command. Make it inside a test. */
export class Project {
  readonly root: string;
  readonly cache: string;
  env: Record<string, string | undefined>;
  /** Switch it off to start as on a new machine. */
  sharesMemo = true;

  constructor(files: Record<string, string | Buffer> = {}, options: { cache?: string; name?: string } = {}) {
    const base = temporaryDirectory();
    this.root = join(base, options.name ?? 'project');
    this.cache = options.cache ?? join(base, 'cache');
    this.env = { CERT_CACHE_DIR: this.cache };
    fs.mkdirSync(this.root, { recursive: true });
    this.write(files);
  }

  path(file: string) {
    return join(this.root, file);
  }

  write(files: Record<string, string | Buffer>) {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), content);
    }
    return this;
  }

  /** Copies a directory in, without what a build left there. */
  copy(directory: string, to = '.') {
    const filter = (path: string) => !/\.(cert|cert\.out|port|o|fasl)$/.test(path);
    fs.cpSync(directory, this.path(to), { recursive: true, filter });
    return this;
  }

  read(file: string) {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  exists(file: string) {
    return fs.existsSync(this.path(file));
  }

  remove(...files: string[]) {
    for (const file of files) fs.rmSync(this.path(file), { recursive: true });
  }

  /** Replaces text that must be there. */
  edit(file: string, from: string, to: string) {
    const text = this.read(file);
    if (!text.includes(from)) throw new Error(`${file} does not contain ${from}`);
    this.write({ [file]: text.replace(from, () => to) });
  }

  /** Starts `cert`. `run` fills as it prints. */
  start(args: string[], options: RunOptions = {}) {
    if (!args.includes('--no-cache')) this.#shareMemo();
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd: this.path(options.cwd ?? '.'),
      env: { ...process.env, GITHUB_ACTIONS: undefined, ...this.env, ...options.env },
      uid: options.uid,
      gid: options.uid,
    });
    if (options.input !== undefined) child.stdin.end(options.input);
    const run = new Run();
    child.stdout.setEncoding('utf8').on('data', (text: string) => (run.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (run.stderr += text));
    const done = new Promise<Run>((resolve) =>
      child.on('close', (code) => resolve(Object.assign(run, { code }))),
    );
    onTestFinished(() => void child.kill('SIGKILL'));
    return { child, run, done };
  }

  /** What the prover says of itself is the same for every test, and takes a second to ask. */
  #shareMemo() {
    const [shared, own] = [join(REPOSITORY, 'node_modules/.cache/cert-memo'), join(this.cache, 'memo')];
    if (!this.sharesMemo || fs.existsSync(own) || this.env.CERT_CACHE_DIR !== this.cache) return;
    for (const directory of [shared, this.cache]) fs.mkdirSync(directory, { recursive: true });
    try {
      fs.symlinkSync(shared, own);
    } catch {
      // Another test with this cache was first.
    }
  }

  cert(args: string[] = [], options: RunOptions = {}) {
    return this.start(args, options).done;
  }

  /** Runs `cert ... --json`. */
  json(args: string[] = [], options: RunOptions = {}) {
    return this.cert([...args, '--json'], options);
  }
}
