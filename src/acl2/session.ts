import type { ChildProcess } from 'node:child_process';
import { lisp, type Datum } from '../lisp/printer.js';
import { peakOfTree } from '../system/process-tree.js';
import { killGroup, startSupervised, type Environment } from '../system/process.js';
import { decodeText } from '../system/text.js';
import { bytesOf, mark } from './portcullis.js';

const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
const PROMPT = /(?:^|\n)[^\s>]+ [!a-z]*>$/;
/** GCL can take a second to notice an interrupt. Past this, starting anew is quicker. */
const PATIENCE_MS = 3000;

interface Pending {
  readonly chunks: Buffer[];
  bytes: number;
  /** The latest output, for spotting the mark or a prompt. */
  tail: string;
  mark: string;
  readonly resolve: (output: string | undefined) => void;
}

/** A live ACL2 that takes commands one batch at a time. Its watchdog ends it if `cert` dies. */
export class LiveAcl2 {
  alive = true;
  readonly #child: ChildProcess;
  #pending: Pending | undefined;
  #marks = 0;

  constructor(
    request: { command: string; cwd: string; env: Environment; scratch: string },
    private readonly patienceMs = PATIENCE_MS,
  ) {
    this.#child = startSupervised(request, ['pipe', 'pipe', 'pipe']);
    this.#child.stdin!.on('error', () => {});
    // Otherwise an interrupt only asks a proof to stop when it next gets round to it.
    this.#child.stdin!.write(bytesOf(lisp`(acl2::assign acl2::abort-soft nil)`));
    this.#child.stdout!.on('data', (chunk: Buffer) => this.#receive(chunk));
    this.#child.stderr!.resume();
    this.#child.on('error', () => this.close()).on('exit', () => this.close());
  }

  get peakBytes(): number {
    return peakOfTree(this.#child.pid);
  }

  /** Resolves to what the commands printed, or to `undefined` if the process ended. Aborting interrupts them. */
  async run(commands: Buffer | Datum, signal?: AbortSignal): Promise<string | undefined> {
    if (!this.alive) return undefined;
    let timer: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      killGroup(this.#child.pid, 'SIGINT');
      timer = setTimeout(() => this.close(), this.patienceMs);
    };
    signal?.addEventListener('abort', interrupt);
    let output: string | undefined;
    try {
      output = await new Promise<string | undefined>((resolve) => {
        this.#pending = { chunks: [], bytes: 0, tail: '', mark: '', resolve };
        this.#child.stdin!.write(Buffer.isBuffer(commands) ? commands : bytesOf(commands));
        this.#sendMark(this.#pending);
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', interrupt);
    }
    // An interrupt that came too late strikes the next command, so give it an empty one.
    if (timer) await this.run(lisp`(acl2::value :invisible)`);
    return output;
  }

  close(): void {
    if (!this.alive) return;
    this.alive = false;
    killGroup(this.#child.pid);
    for (const stream of this.#child.stdio) stream?.destroy();
    this.#finish(undefined);
  }

  #sendMark(pending: Pending): void {
    pending.mark = `; cert: idle ${++this.#marks}.`;
    this.#child.stdin!.write(bytesOf(mark(pending.mark)));
  }

  #receive(chunk: Buffer): void {
    const pending = this.#pending;
    if (!pending) return;
    pending.chunks.push(chunk);
    for (pending.bytes += chunk.length; pending.bytes > MAX_OUTPUT_BYTES;)
      pending.bytes -= pending.chunks.shift()!.length;
    const recent = pending.tail + chunk.toString('latin1');
    pending.tail = recent.slice(-2000);
    if (recent.includes(`\n${pending.mark}\n`))
      return this.#finish(decodeText(Buffer.concat(pending.chunks)));
    // After a raw Lisp error or an interrupt, ACL2 throws away the input that was waiting, mark and all.
    if (PROMPT.test(recent) && /ABORTING|[Ii]nterrupt|[Aa]bort/.test(recent)) {
      pending.tail = '';
      this.#sendMark(pending);
    }
  }

  #finish(output: string | undefined): void {
    this.#pending?.resolve(output);
    this.#pending = undefined;
  }
}
