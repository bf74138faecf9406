import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { temporaryDirectory } from '../../support/project.js';
import { seeded } from '../../support/random.js';
import { nextTick } from '../../support/repeat.js';
import { cleanVerdicts, filesOf, LIBRARY, SOURCES, STYLES, type Tree } from './tree.js';

export interface Place {
  root: string;
  cache: string;
  /** Use a second prover, whose launcher makes the rule write one character more. */
  hasOtherProver?: boolean;
  /** `cache` cannot be made, and neither can the home directory. */
  hasNoHome?: boolean;
}

type Choices = Pick<ReturnType<typeof seeded>, 'below' | 'pick'>;

export interface Verdict {
  ok: boolean;
  books: Record<string, string>;
  /** Whether a kept run stood in for the build. */
  repeated?: boolean;
  /** Whether a book was certified in a copy of a warm prover. */
  warm?: boolean;
  /** For the message of a failed test. */
  report: string;
}

/** `cert` with real ACL2, or with a model of it. */
export interface System {
  build(place: Place, targets?: string[]): Promise<Verdict>;
  /** Ends the build abruptly, once so many provers have started. */
  kill(place: Place, starts: number): Promise<void>;
  /** The verdict of watch mode, after it has settled and `edit` has then changed a book. */
  watch(place: Place, edit: () => void): Promise<Verdict>;
  stopEarly(place: Place): Promise<Verdict>;
  status(place: Place): Promise<void>;
  clean(place: Place, target: string): Promise<void>;
  /** With stock ACL2, after `(defconst *port-N* value)` if a value is given. */
  certifyByHand(book: string, portcullis?: { n: number; value: number }): Promise<void>;
  /** Those of the books that stock ACL2 does not include as certified. */
  rejected(root: string, books: string[]): Promise<string[]>;
  /** Every so many steps, a real clean build checks `cleanVerdicts` itself. */
  cleanBuildEvery: number;
}

const git = (cwd: string, ...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args], {
    cwd,
    stdio: 'pipe',
  });
const read = (file: string) =>
  fs.statSync(file, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(file, 'latin1') : undefined;
const filesUnder = (directory: string) =>
  fs.existsSync(directory)
    ? fs.readdirSync(directory, { recursive: true, encoding: 'utf8' }).map((name) => join(directory, name))
    : [];

/** A tree that is changed at random, in the ways that people, git and accidents change one. */
class History {
  readonly base = temporaryDirectory();
  readonly done: string[] = [];
  readonly #random: Choices;
  readonly #past: Tree[] = [];
  /** Each is the whole content of a file that the user made. With it, the tree that it was last seen in. */
  readonly #precious = new Map<string, { root: string; file: string }>();
  #tree: Tree;
  #isLibraryValid = true;
  #hasGit = false;
  #passed: string[] = [];
  #count = 0;
  place: Place = { root: join(this.base, 'first'), cache: join(this.base, 'cache') };

  constructor(
    random: Choices,
    private readonly system: System,
    private readonly seen: Set<string>,
  ) {
    const { below, pick } = (this.#random = random);
    const books = [0, 1, 2].map((n) => ({
      ...{
        value: below(3),
        from: pick(SOURCES),
        note: 0,
        unreadable: false,
      },
      includes: n === 0 ? [] : [this.#include(n)],
      usesLibrary: n === 2 && below(2) === 0,
    }));
    this.#tree = { books, ruleValue: 1 };
  }

  /** Builds the first tree, and then takes the steps. A failure names those that were taken. */
  async run(label: string, steps: () => Promise<void>) {
    try {
      this.#save();
      await this.#installLibrary();
      await this.#check(await this.system.build(this.place));
      await this.#keepRun();
      await steps();
    } catch (error) {
      (error as Error).message = `${label}, after: ${this.done.join(', ')}\n${(error as Error).message}`;
      throw error;
    }
    fs.rmSync(this.base, { recursive: true });
  }

  async perform(name: string, n: number) {
    const steps = { ...this.#edits(n), ...this.#accidents(n), ...this.#moves(n) };
    this.done.push(`${name} b${n}`);
    this.seen.add(name);
    const watched = (await steps[name]()) as Verdict | undefined;
    this.#save();
    await this.#check(name === 'watch' ? watched! : await this.system.build(this.place));
    await this.#keepRun();
  }

  async step(number: number) {
    const { below, pick } = this.#random;
    const n = below(3);
    const kind = below(50);
    const steps = kind < 25 ? this.#edits(n) : kind < 47 ? this.#accidents(n) : this.#moves(n);
    await this.perform(pick(Object.keys(steps)), n);
    if (number % this.system.cleanBuildEvery === 0) {
      const here = this.place;
      this.place = { ...here, root: this.#newName(), cache: this.#newName() };
      this.#save();
      await this.#installLibrary(this.#isLibraryValid);
      await this.#check(await this.system.build(this.place));
      this.place = here;
    }
  }

  #edits(n: number) {
    const [{ pick, below }, tree] = [this.#random, this.#tree];
    const node = tree.books[n]!;
    const other = (value: number) => pick([0, 1, 2, 2, 3, 4].filter((candidate) => candidate !== value));
    return {
      value: () => (node.value = other(node.value)),
      'rule input': () => (tree.ruleValue = other(tree.ruleValue)),
      comment: () => node.note++,
      source: () => (node.from = pick(SOURCES)),
      includes: () =>
        (node.includes = n === 0 ? [] : [...node.includes.slice(-below(2)).slice(0, 1), this.#include(n)]),
      'use of library': () => (node.usesLibrary = !node.usesLibrary),
      'declared output': () => (node.output = pick([undefined, 'written', 'written', 'forgotten'])),
      space: () => (node.unreadable = !node.unreadable),
      undo: () => (this.#tree = structuredClone(this.#past.at(-2) ?? tree)),
      'go back': () => (this.#tree = structuredClone(pick(this.#past))),
      'go to start': () => (this.#tree = structuredClone(this.#past[0]!)),
      'go to start again': () => (this.#tree = structuredClone(this.#past[0]!)),
    };
  }

  #accidents(n: number) {
    const [{ pick, below }, { system, place }] = [this.#random, this];
    const node = this.#tree.books[n]!;
    const path = (name: string) => join(place.root, name);
    const outputs = [
      ...['cert', 'port', 'o', 'cert.out', 'out', 'cert.temp'].map((end) => `b${n}.${end}`),
      'rule.txt',
    ];
    const toOutput = (act: (output: string) => void) => () => {
      const output = path(pick(outputs));
      if (!this.#precious.has(read(output) ?? '')) act(output);
    };
    const replace = toOutput((output) => (fs.rmSync(output, { force: true }), this.#plant(output)));
    const edit = () => (this.#edits(n).value(), this.#save());
    return {
      'remove an output': toOutput((output) => fs.rmSync(output, { force: true })),
      'damage an output': toOutput((output) => {
        if (read(output)) fs.truncateSync(output, below(fs.statSync(output).size - 1));
      }),
      'lose the state': () => {
        for (const name of ['books', 'generated', 'owned'])
          fs.rmSync(path(`.cert/${name}.jsonl`), { force: true });
      },
      "user's file": replace,
      link: toOutput((output) => {
        fs.rmSync(output, { force: true });
        fs.symlinkSync(this.#plant(this.#newName()), output);
        if (below(2) === 0) edit();
      }),
      'by hand': async () => {
        // Stock ACL2 overwrites what is in its way.
        if (
          filesUnder(place.root).some(
            (file) => file.startsWith(path(`b${n}.`)) && this.#precious.has(read(file) ?? ''),
          )
        )
          return;
        if (below(2) === 0) {
          Object.assign(node, { from: 'portcullis', value: pick([0, 3, 4]) });
          this.#save();
        }
        await system.certifyByHand(path(`b${n}`), {
          n,
          value: node.from === 'portcullis' && below(2) === 0 ? node.value : below(2),
        });
        // As when that run was killed.
        const made = read(path(`b${n}.cert`));
        if (made && below(5) === 4) fs.truncateSync(path(`b${n}.cert`), below(made.length - 1));
      },
      library: async () => {
        if (!this.#isLibraryValid) return this.#installLibrary();
        this.#isLibraryValid = false;
        if (below(2) === 0) fs.appendFileSync(path('lib/low.lisp'), '(defconst *more* 1)');
        else fs.truncateSync(path('lib/low.cert'), 100);
      },
      'part of a build': () => (edit(), system.build(place, [`b${below(3)}`])),
      'stop early': async () => {
        const lowest = this.#tree.books[below(2)]!;
        lowest.lemma = (lowest.lemma ?? 0) + 1;
        if (below(3) === 0) this.#edits(n).value();
        this.#save();
        await this.#check(await system.stopEarly(place));
      },
      kill: () => (edit(), system.kill(place, 1 + below(2))),
      clean: async () => {
        await system.clean(place, 'all');
        expect(
          this.#passed.filter((name) => fs.existsSync(path(`${name}.cert`))),
          'left by cert clean',
        ).toEqual([]);
      },
      status: async () => {
        const { value, 'rule input': ruleInput } = this.#edits(n);
        const changes = { value, 'rule input': ruleInput, "user's file": replace };
        changes[pick(Object.keys(changes))]();
        this.#save();
        const contents = () =>
          filesUnder(place.root).flatMap((file) =>
            /\/\.(cert|git)(\/|$)/.test(file) ? [] : [[file, read(file)]],
          );
        const before = contents();
        await system.status(place);
        expect(contents(), 'the tree after cert status').toEqual(before);
      },
    };
  }

  #moves(n: number) {
    const { root } = this.place;
    const moveTo = (next: string) => (this.place = { ...this.place, root: next });
    const commit = () => {
      if (!this.#hasGit) git(root, 'init', '-q');
      this.#hasGit = true;
      git(root, 'add', '--', ...Object.keys(filesOf(this.#tree)));
      git(root, 'commit', '-q', '--allow-empty', '-m', 'work');
    };
    const detour = (away: () => void, back: string[]) => async () => {
      commit();
      const before = structuredClone(this.#tree);
      this.#edits(n).value();
      this.#save();
      away();
      await this.#check(await this.system.build(this.place), before);
      git(root, ...back);
    };
    return {
      move: () => {
        const next = this.#newName();
        fs.rmSync(join(root, '.git'), { recursive: true, force: true });
        this.#hasGit = false;
        fs.renameSync(fs.realpathSync(root), next);
        for (const at of this.#precious.values()) if (at.root === root) at.root = next;
        moveTo(next);
      },
      copy: () => {
        const next = this.#newName();
        execFileSync('cp', ['-a', `${root}/`, next]);
        fs.rmSync(join(next, '.git'), { recursive: true, force: true });
        this.#hasGit = false;
        moveTo(next);
      },
      'link to the tree': () => {
        const link = this.#newName();
        fs.symlinkSync(root, link);
        return this.system.build({ ...this.place, root: link });
      },
      prover: () => (this.place = { ...this.place, hasOtherProver: !this.place.hasOtherProver }),
      'no home': async () => {
        this.#edits(n).value();
        this.#save();
        await this.#check(
          await this.system.build({ ...this.place, cache: join(root, 'rule.in/cache'), hasNoHome: true }),
        );
      },
      worktree: () => {
        commit();
        git(root, 'worktree', 'add', '-q', '--detach', moveTo(this.#newName()).root);
        return this.#installLibrary();
      },
      stash: detour(
        () => (fs.appendFileSync(join(root, 'b0.lisp'), ';'), git(root, 'stash', '-q')),
        ['stash', 'pop', '-q'],
      ),
      branch: detour(
        () => (commit(), git(root, 'checkout', '-q', '--detach', 'HEAD~')),
        ['checkout', '-q', '-'],
      ),
      watch: () =>
        this.system.watch(this.place, () => {
          // One file changes, so one round follows.
          const node = this.#tree.books[0]!;
          if (node.from === 'rule') this.#tree.ruleValue = (this.#tree.ruleValue + 1) % 4;
          // A tool's version is no file to watch.
          else if (node.from === 'tool') node.unreadable = !node.unreadable;
          else node.value = (node.value + 1) % 4;
          this.#save();
        }),
    };
  }

  /** Builds with nothing to do, so that the next step meets a kept run, which must not mislead it. */
  async #keepRun() {
    if (this.#passed.length < this.#tree.books.length) return;
    // Only running a tool tells its version.
    const runsTools = this.#tree.books.some(({ from }) => from === 'tool');
    // Other tests can rewrite what is remembered of the prover, which rightly costs a full run.
    for (let runs = 0; runs < 4; runs++) {
      await nextTick();
      if ((await this.system.build(this.place)).repeated || runsTools) return;
    }
    throw new Error('a build with nothing to do was not repeated');
  }

  async #check({ ok, books, report, repeated, warm }: Verdict, tree = this.#tree) {
    if (repeated) this.seen.add('repeated');
    if (warm) this.seen.add('warm');
    const expected = cleanVerdicts(tree, this.#isLibraryValid, this.place.hasOtherProver);
    const passed = expected.map((_, n) =>
      ['certified', 'restored', 'fresh', 'deferred'].includes(books[`b${n}`]!),
    );
    expect({ passed, ok }, report).toEqual({ passed: expected, ok: !expected.includes(false) });
    this.#passed = passed.flatMap((passes, n) => (passes && books[`b${n}`] !== 'deferred' ? `b${n}` : []));
    expect(await this.system.rejected(this.place.root, this.#passed), report).toEqual([]);
    for (const status of Object.values(books)) this.seen.add(status);
    if (report.includes('adopted another')) this.seen.add('adopted');
    for (const [content, at] of this.#precious) {
      if (read(at.file) === content) continue;
      at.file = filesUnder(at.root).find((file) => read(file) === content)!;
      expect(at.file, `the user's file ${content} is lost\n${report}`).toBeDefined();
    }
  }

  #plant(file: string) {
    const content = `precious-${++this.#count}`;
    fs.writeFileSync(file, content);
    this.#precious.set(content, { root: this.place.root, file });
    return file;
  }

  async #installLibrary(valid = true) {
    const library = join(this.place.root, 'lib');
    fs.rmSync(library, { recursive: true, force: true });
    this.#write({ ...LIBRARY, 'lib/cert_pl_exclude': '' });
    for (const name of valid ? ['low', 'high'] : []) await this.system.certifyByHand(join(library, name));
    this.#isLibraryValid = valid;
  }

  #save() {
    this.#past.push(structuredClone(this.#tree));
    this.#write(filesOf(this.#tree));
  }

  #write(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files)) {
      const file = join(this.place.root, name);
      if (read(file) === text) continue;
      fs.mkdirSync(dirname(file), { recursive: true });
      fs.writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    }
  }

  #include(n: number) {
    return { target: this.#random.below(n), style: this.#random.pick(STYLES) };
  }

  #newName() {
    return join(this.base, `place-${++this.#count}`);
  }
}

/**
 * Changes a tree at random. After each step, the verdicts must be those of a clean build, stock ACL2 must accept
 * what passed, and no file of the user's may be lost. Adds to `seen` the kinds of step and the statuses that came up.
 */
export async function compareWithCleanBuilds(
  system: System,
  seed: number,
  steps: number,
  seen = new Set<string>(),
) {
  const history = new History(seeded(seed), system, seen);
  await history.run(`seed ${seed}`, async () => {
    for (let step = 1; step <= steps; step++) await history.step(step);
  });
  return seen;
}

/** A kind of step, the number of its book, and the step's choices in their order. The rest are the first on offer. */
export type Step = [name: string, book: number, ...choices: (string | number)[]];

/** The same test, with these steps in place of random ones. */
export async function followSteps(system: System, steps: readonly Step[]) {
  let left: unknown[] = [];
  const choices: Choices = {
    below: () => (left.shift() as number | undefined) ?? 0,
    pick: <T>(items: readonly T[]) => {
      const item = left.length > 0 ? (left.shift() as T) : items[0]!;
      expect(items, 'a random step could not choose this').toContain(item);
      return item;
    },
  };
  const history = new History(choices, system, new Set());
  await history.run('given steps', async () => {
    for (const [name, n, ...given] of steps) {
      left = given;
      await history.perform(name, n);
      expect(left, 'unused choices').toEqual([]);
    }
  });
}
