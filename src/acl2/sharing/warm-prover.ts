import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { lisp, type Datum } from '../../lisp/printer.js';
import {
  makeScratchDirectory,
  orNothing,
  readIfPresent,
  removeDirectory,
  writeScratch,
  writeToPipe,
} from '../../system/files.js';
import {
  killGroup,
  signalName,
  startSupervised,
  watchdogCommand,
  watchOver,
  type ProcessRequest,
  type ProcessResult,
} from '../../system/process.js';
import { isRunning, privateBytes } from '../../system/process-tree.js';
import { onlyStarts } from '../find.js';
import { readLog } from '../log.js';
import { bytesOf } from '../portcullis.js';
import type { Prover } from '../prover.js';
import { loadRaw, Properties, readReply, reply } from '../raw-lisp.js';
import fork from './fork.lsp';
import gclLibc from './gcl-libc.lsp';

const POLL_MS = 200;

/** Makes a script, given a directory for its files. */
export type Stage = (directory: string) => Buffer;

export interface StageRequest extends Pick<ProcessRequest, 'timeoutSeconds' | 'signal'> {
  /** Given what a stage printed, if no warm prover comes of it. */
  readonly onFailure?: (log: string) => void;
}

export type CopyRequest = Omit<ProcessRequest, 'command' | 'args' | 'env' | 'errors'> & { input: string };

/** A launcher that does more than start the prover is run for each book, as its author would expect. */
export function canFork({ host, launcher, images, env }: Prover): boolean {
  return (
    process.platform === 'linux' &&
    (host === 'SBCL' || host === 'GCL') &&
    onlyStarts(launcher.path, images, env)
  );
}

/** The one connection that a prover and all its copies report on. Closing it ends them all. */
class Reports {
  readonly #listeners = new Map<string, (words: string[]) => void>();
  #ids = 0;
  #users = 0;

  constructor(private readonly stream: Duplex) {
    stream.on('error', () => {});
    createInterface({ input: stream })
      .on('error', () => {})
      .on('line', (line) => {
        const [id = '', ...words] = line.trim().split(' ');
        const listener = this.#listeners.get(id);
        if (listener) listener(words);
        // Nobody waits for it any more, so its script may be running elsewhere.
        else if (words[0] === 'started') killGroup(Number(words[1]));
      });
  }

  newId(): number {
    return ++this.#ids;
  }

  /** Keeps the connection open until the function that it returns is called. */
  hold(): () => void {
    this.#users++;
    return () => void (--this.#users === 0 && this.stream.destroy());
  }

  /** The reports about one process, in turn. `next` gives none once `speaker`, who owes the report, is gone. */
  about(id: number): { next: (speaker: number) => Promise<string[]>; stop: () => void } {
    const queue: string[][] = [];
    let wake = (): void => {};
    this.#listeners.set(String(id), (words) => (queue.push(words), wake()));
    const release = this.hold();
    const next = async (speaker: number): Promise<string[]> => {
      // A last report may still be on its way, so it takes two looks.
      for (let absences = 0; queue.length === 0 && absences < 2; absences += isRunning(speaker) ? 0 : 1) {
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, absences > 0 ? POLL_MS / 10 : POLL_MS);
          wake = () => (clearTimeout(timer), resolve());
        });
      }
      return queue.shift() ?? [];
    };
    return { next, stop: () => (this.#listeners.delete(String(id)), release()) };
  }
}

/** A prover that has run some stages of a script, and runs what follows them in copies of itself. */
export class WarmProver {
  /** What the stages printed. */
  readonly log: Buffer;
  /** The reply to the question that followed the last stage. */
  readonly answer: Properties | undefined;
  /** The memory that it does not share with the prover that it is a copy of. */
  readonly bytes: number;
  readonly #release: () => void;
  #turn: Promise<unknown> = Promise.resolve();
  #closed = false;

  private constructor(
    private readonly reports: Reports,
    private readonly directory: string,
    private readonly group: number,
    private readonly pid: number,
    earlierLog: Buffer = Buffer.alloc(0),
  ) {
    this.log = Buffer.concat([earlierLog, readIfPresent(join(directory, 'log')) ?? Buffer.alloc(0)]);
    const answer = readReply(join(directory, 'answer'));
    this.answer = answer && new Properties(answer);
    this.bytes = privateBytes(pid);
    this.#release = reports.hold();
  }

  /** `stage` must load the driver. Resolves to `undefined` if the prover does not get through it, or cannot fork. */
  static async start(
    request: Pick<ProcessRequest, 'command' | 'env'> & StageRequest,
    stage: Stage,
  ): Promise<WarmProver | undefined> {
    const directory = makeScratchDirectory();
    const source = writeScratch(directory, 'libc.lsp', gclLibc);
    const forking = bytesOf(
      lisp`#+gcl (progn (load (compile-file ${source}) :verbose nil) (values))`,
      loadRaw(directory, 'fork.lsp', fork),
    );
    const { input, output } = stageFiles(directory, 0, Buffer.concat([stage(directory), forking]), false);
    const stdio = [openSync(input, 'r'), openSync(output, 'a')];
    const child = startSupervised({ ...request, cwd: directory, scratch: directory, sharesPipe: true }, [
      ...stdio,
      stdio[1]!,
    ]);
    child.on('error', () => {});
    stdio.forEach((descriptor) => closeSync(descriptor));
    const reports = new Reports(child.stdio[3] as Duplex);
    const about = reports.about(0);
    try {
      const { value } = await watchOver(child.pid, { ...request, output }, about.next(child.pid ?? 0));
      if (value[0] === 'ready') return new WarmProver(reports, directory, child.pid!, Number(value[1]));
      killGroup(child.pid);
      request.onFailure?.(readLog(output));
      removeDirectory(directory);
      return undefined;
    } finally {
      about.stop();
    }
  }

  get isAlive(): boolean {
    return !this.#closed && isRunning(this.pid);
  }

  /** A copy that has run one more stage, and then answered a question in raw Lisp. */
  async extend(
    stage: Stage,
    question: Datum,
    request: StageRequest & { readonly cwd: string },
  ): Promise<WarmProver | undefined> {
    const [id, directory] = [this.reports.newId(), makeScratchDirectory()];
    const about = this.reports.about(id);
    let [group, copy]: [number?, WarmProver?] = [];
    try {
      const files = {
        ...request,
        ...stageFiles(directory, id, stage(directory), question),
        scratch: directory,
      };
      group = await this.#copy(id, files, about.next);
      if (group === undefined) return undefined;
      const { value, stopped } = await watchOver(group, files, about.next(group));
      if (value[0] !== 'ready' || stopped) return undefined;
      // The group's leader has nothing more to report, and would keep this prover's memory in use.
      orNothing(() => process.kill(group!, 'SIGKILL'));
      return (copy = new WarmProver(this.reports, directory, group, Number(value[1]), this.log));
    } finally {
      about.stop();
      if (!copy) {
        killGroup(group);
        request.onFailure?.(readLog(join(directory, 'log')));
        removeDirectory(directory);
      }
    }
  }

  /** As `runProcess`, in a copy. Resolves to `undefined` if no copy could be made. */
  async run(request: CopyRequest): Promise<ProcessResult | undefined> {
    const id = this.reports.newId();
    const about = this.reports.about(id);
    let group: number | undefined;
    try {
      group = await this.#copy(id, request, about.next);
      if (group === undefined) return undefined;
      const { value, ...seen } = await watchOver(group, request, about.next(group));
      const [, signal = 9, status] = value.map(Number);
      return signal === 0
        ? { ...seen, status: status! }
        : { ...seen, status: null, signal: signalName(signal) };
    } finally {
      killGroup(group);
      about.stop();
    }
  }

  /** Its copies live on. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    killGroup(this.group);
    removeDirectory(this.directory);
    this.#release();
  }

  /** Resolves to the copy's process group. One at a time, or a copy would read the next request as its own. */
  #copy(
    id: number,
    { input, output, cwd, scratch = '' }: CopyRequest,
    next: (speaker: number) => Promise<string[]>,
  ): Promise<number | undefined> {
    const command = lisp`(acl2-cert-driver::run-in-copy ${id} ${watchdogCommand(scratch)} ${input} ${output} ${cwd})`;
    const started = this.#turn.then(async () => {
      const sent = !this.#closed && writeToPipe(join(this.directory, 'pipe'), bytesOf(command));
      const [word, group] = sent ? await next(this.pid) : [];
      return word === 'started' ? Number(group) : undefined;
    });
    return (this.#turn = started);
  }
}

function stageFiles(
  directory: string,
  id: number,
  script: Buffer,
  question: Datum,
): { input: string; output: string } {
  const wait = lisp`(acl2-cert-driver::wait-for-scripts ${id} ${join(directory, 'pipe')})`;
  const ending = lisp`(common-lisp:handler-case (common-lisp:progn ${reply(join(directory, 'answer'), question)} ${wait})
  (common-lisp:error (acl2::fault) (common-lisp:princ acl2::fault) (acl2::exit-lisp 1)))`;
  return {
    input: writeScratch(directory, 'input.lsp', Buffer.concat([script, bytesOf(ending)])),
    output: writeScratch(directory, 'log', ''),
  };
}
