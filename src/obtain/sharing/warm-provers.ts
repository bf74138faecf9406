import { dirname } from 'node:path';
import type { Prover } from '../../acl2/prover.js';
import type { ProverStart } from '../../acl2/script.js';
import {
  driverStage,
  homeOf,
  includeStage,
  portcullisStage,
  type SharedInclude,
} from '../../acl2/sharing/stages.js';
import { canFork, WarmProver, type Stage } from '../../acl2/sharing/warm-prover.js';
import type { Book } from '../../graph/book.js';
import { lisp } from '../../lisp/printer.js';
import type { FileFacts, FileIndex } from '../../scan/file-index.js';
import { digestOfValue, type Digest } from '../../system/digest.js';
import { signatureOf, statOf } from '../../system/files.js';

const MAX_PROVERS = 48;
const MEMORY_SHARE = 0.2;
const OPENED = lisp`(list :opened acl2-cert-driver::*opened*)`;
const PORTCULLIS = lisp`(append (acl2-cert-driver::describe-portcullis) ${OPENED})`;

/** The world in which a book is certified. */
export interface World {
  readonly book: Book;
  readonly prover: Prover;
  readonly launch: ProverStart;
  readonly includes: readonly SharedInclude[];
  /** Files that the included books may read. */
  readonly runtimeFiles: readonly FileFacts[];
}

interface Held {
  readonly prover: WarmProver;
  /** The certificates that it has loaded, with their signatures then. */
  readonly certificates: readonly (readonly [file: string, signature: string])[];
}

/**
 * Warm provers, in a tree. The root has the driver, its children each have a portcullis, and every other prover
 * has one include more than its parent. They last for a build, or for all the rounds of watch mode.
 */
export class WarmProvers {
  /** The least recently used first. A prover counts as used after each of its descendants, so leaves go first. */
  readonly #held = new Map<Digest, Held>();
  readonly #starting = new Map<Digest, Promise<Held | undefined>>();
  /** Stages that have failed. Each book then meets the fault for itself, and reports it. */
  readonly #failed = new Set<Digest>();
  /** For each portcullis script that has run, the world that it gave. */
  readonly #worlds = new Map<Digest, Digest>();
  /** How many books are on their way down from each prover. */
  readonly #users = new Map<Digest, number>();
  readonly #roots = new Set<Digest>();
  readonly #forks = new WeakMap<Prover, boolean>();
  readonly #closing = new AbortController();

  /** `memoryBytes` is the limit for a build's provers. */
  constructor(private readonly memoryBytes: number) {}

  /** Calls `use` with a prover that holds the world. Resolves to `undefined` if there can be none. */
  async withProver<T>(
    world: World,
    { files, timeoutSeconds }: { files: FileIndex; timeoutSeconds?: number },
    use: (prover: WarmProver) => Promise<T>,
  ): Promise<T | undefined> {
    const { prover } = world;
    if (!this.#forks.has(prover))
      this.#forks.set(prover, !prover.disabled.includes('forking') && canFork(prover));
    if (!this.#forks.get(prover)) return undefined;
    const path: Digest[] = [];
    const enter = (id: Digest): Digest => (
      path.push(id),
      this.#users.set(id, (this.#users.get(id) ?? 0) + 1),
      id
    );
    try {
      const held = await this.#reach(world, files, enter, timeoutSeconds);
      return held && (await use(held.prover));
    } finally {
      for (const id of path.reverse()) {
        const [held, users] = [this.#held.get(id), this.#users.get(id)! - 1];
        if (users > 0) this.#users.set(id, users);
        else this.#users.delete(id);
        if (held && this.#held.delete(id)) this.#held.set(id, held);
      }
      this.#trim();
    }
  }

  /** What failed may pass once the files have changed. */
  forgetFailures(): void {
    this.#failed.clear();
  }

  /** Ends the roots. Their descendants live on, and a new portcullis is rare enough to wait for a new root. */
  rest(): void {
    for (const id of this.#roots) if (!this.#users.has(id)) this.#drop(id);
    this.#roots.clear();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const id of [...this.#held.keys()]) this.#drop(id);
    await Promise.allSettled(this.#starting.values());
  }

  async #reach(
    world: World,
    files: FileIndex,
    enter: (id: Digest) => Digest,
    timeoutSeconds?: number,
  ): Promise<Held | undefined> {
    const { process, script } = world.launch;
    const limits = { cwd: process.cwd, timeoutSeconds, signal: this.#closing.signal };
    const rootId = enter(digestOfValue([world.prover.identity, process.command, process.env, script.tuning]));
    this.#roots.add(rootId);
    const given = digestOfValue([rootId, givenBy(world)]);
    const ports = [...script.ports, ...(script.recovered?.values() ?? [])].map(({ book, range }) =>
      files.facts(`${book}.${range ? 'cert' : 'port'}`),
    );
    const scriptId = digestOfValue([
      given,
      process.cwd,
      ports.map(({ path, digest }) => [dirname(path), digest]),
    ]);
    const runPortcullis = async (): Promise<WarmProver | undefined> => {
      const driver: Stage = (directory) => driverStage(directory, script.tuning !== undefined);
      const root = await this.#obtain(rootId, () => WarmProver.start({ ...process, ...limits }, driver));
      const made = await root?.prover.extend(
        (directory) => portcullisStage({ ...script, directory }),
        PORTCULLIS,
        limits,
      );
      return ports.every((port) => files.unchanged(port)) ? made : void made?.close();
    };
    // Books that load different .port files mostly end up with the same commands, and then share one prover.
    const worldOf = ({ answer }: WarmProver): Digest => {
      const anywhere = answer?.flag('ANYWHERE') && world.book.portcullis.length === 0;
      const id = digestOfValue([given, answer?.string('COMMANDS') || scriptId, anywhere ? '' : process.cwd]);
      this.#worlds.set(scriptId, id);
      return id;
    };
    if (!this.#worlds.has(scriptId) && !(await this.#obtain(scriptId, runPortcullis, worldOf)))
      return undefined;

    const ids = [enter(this.#worlds.get(scriptId)!)];
    for (const { path, dir, local } of world.includes)
      ids.push(enter(digestOfValue([ids.at(-1), dir === 'SYSTEM' ? '' : process.cwd, path, dir, local])));
    const reach = (depth: number): Promise<Held | undefined> =>
      depth === 0
        ? this.#obtain(ids[0]!, runPortcullis, worldOf)
        : this.#obtain(ids[depth]!, async () =>
            (await reach(depth - 1))?.prover.extend(
              () => includeStage(world.includes[depth - 1]!, homeOf(script)),
              OPENED,
              limits,
            ),
          );
    return reach(world.includes.length);
  }

  /** The prover with this id, which is made if nobody has it or is making it. `idOf` may then give it another id. */
  #obtain(
    id: Digest,
    make: () => Promise<WarmProver | undefined>,
    idOf: (made: WarmProver) => Digest = () => id,
  ): Promise<Held | undefined> {
    const known = this.#current(id) ?? this.#starting.get(id);
    if (known || this.#failed.has(id) || this.#closing.signal.aborted) return Promise.resolve(known);
    const startedMs = Date.now();
    const starting = make()
      .then((prover) => {
        if (!prover) return void this.#failed.add(id);
        const certificates = [...new Set(prover.answer?.strings('OPENED'))].map(
          (book) => [`${book}.cert`, statOf(`${book}.cert`)] as const,
        );
        // A certificate that was written meanwhile may not be the one that it read.
        const isDoubtful = certificates.some(
          ([, stats]) => !stats || (stats.ctimeMs > startedMs + 1 && stats.ctimeMs < Date.now() + 1),
        );
        const name = idOf(prover);
        const twin = this.#current(name);
        if (twin || isDoubtful || this.#closing.signal.aborted) return (prover.close(), twin);
        const held = {
          prover,
          certificates: certificates.map(([file, stats]) => [file, signatureOf(stats)] as const),
        };
        this.#held.set(name, held);
        return held;
      })
      .finally(() => this.#starting.delete(id));
    this.#starting.set(id, starting);
    return starting;
  }

  /** Drops a prover that has died, or that has loaded a certificate which has since been replaced. */
  #current(id: Digest): Held | undefined {
    const held = this.#held.get(id);
    if (
      held?.prover.isAlive &&
      held.certificates.every(([file, signature]) => signatureOf(statOf(file)) === signature)
    )
      return held;
    return void this.#drop(id);
  }

  #trim(): void {
    let bytes = [...this.#held.values()].reduce((sum, { prover }) => sum + prover.bytes, 0);
    for (const [id, { prover }] of this.#held) {
      if (bytes <= this.memoryBytes * MEMORY_SHARE && this.#held.size <= MAX_PROVERS) return;
      if (this.#users.has(id)) continue;
      bytes -= prover.bytes;
      this.#drop(id);
    }
  }

  #drop(id: Digest): void {
    this.#held.get(id)?.prover.close();
    this.#held.delete(id);
  }
}

/** What bears on a world besides its commands. An `.acl2` file can also set state globals, and read files. */
function givenBy({ book, launch, runtimeFiles }: World): unknown {
  const read = [...book.portcullis, ...(book.portcullis.length > 0 ? book.files : []), ...runtimeFiles];
  return [
    [...(book.providedDirs ?? [])],
    // With the signature, as a file may have been edited while a prover read it, and then put back.
    read.map(({ path, signature, digest }) => [path, signature, digest]),
    launch.script.inhibit,
  ];
}
