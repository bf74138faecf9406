import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { errorCode, freeBytes, readIfPresent, statOf } from './files.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface ProcessRequest {
  readonly command: string;
  readonly args?: readonly string[];
  readonly cwd: string;
  readonly env: Environment;
  /** Files, never pipes: GCL prints without end once a pipe closes, and a prover must not wait for input. */
  readonly input?: string;
  readonly output: string;
  /** Defaults to `output`. Both are appended to. */
  readonly errors?: string;
  /** Removed if `cert` is killed while the process runs. */
  readonly scratch?: string;
  readonly timeoutSeconds?: number;
  /** It times out if `output` stays the same for this long. */
  readonly silenceSeconds?: number;
  /** The process is ended if the disk of one of these, or of `output`, stays full. GCL can loop on a full disk. */
  readonly writesIn?: readonly string[];
  readonly signal?: AbortSignal;
}

export interface ProcessResult {
  readonly status: number | null;
  readonly signal?: string;
  /** Set if we ended it. */
  readonly stopped?: 'timeout' | 'cancelled' | 'disk-full';
  readonly peakBytes?: number;
}

/**
 * Runs "$@" beside a watchdog that reads descriptor 3. The kernel closes the other end when `cert` dies,
 * even by SIGKILL, and the watchdog then ends the whole process group.
 */
const SUPERVISOR = `scratch=$1; shift
( (trap '' INT; read -r _ <&3; kill -KILL $$; [ -z "$scratch" ] || rm -rf -- "$scratch"; kill -KILL 0) >/dev/null 2>&1 & )
exec "$@" 3<&-`;

const POLL_MS = 200;
const FULL_DISK_POLLS = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Starts a process group of its own. End it with `killGroup`. */
export function startSupervised(
  {
    command,
    args = [],
    cwd,
    env,
    scratch = '',
  }: Pick<ProcessRequest, 'command' | 'args' | 'cwd' | 'env' | 'scratch'>,
  stdio: readonly (number | 'pipe' | 'ignore')[],
): ChildProcess {
  return spawn('/bin/sh', ['-c', SUPERVISOR, 'cert', scratch, command, ...args], {
    cwd,
    env,
    stdio: [...stdio, 'pipe'],
    detached: true,
  });
}

/** Runs a program, without a shell's parsing, so that neither it nor its children outlive `cert`. */
export async function runProcess(request: ProcessRequest): Promise<ProcessResult> {
  if (request.signal?.aborted) return { status: null, stopped: 'cancelled' };
  const stdio = [
    openSync(request.input ?? '/dev/null', 'r'),
    openSync(request.output, 'a'),
    openSync(request.errors ?? request.output, 'a'),
  ];
  const child = startSupervised(request, stdio);
  stdio.forEach((descriptor) => closeSync(descriptor));

  let stopped: ProcessResult['stopped'];
  let peakBytes = 0;
  const stop = (why: ProcessResult['stopped']): void => {
    stopped ??= why;
    killGroup(child.pid);
  };
  const cancel = (): void => stop('cancelled');
  const directories = [dirname(request.output), ...(request.writesIn ?? [])];
  let [fullPolls, silentPolls, outputBytes] = [0, 0, 0];
  const poll = setInterval(() => {
    peakBytes = Math.max(peakBytes, peakOfTree(child.pid));
    fullPolls = directories.some((directory) => freeBytes(directory) === 0) ? fullPolls + 1 : 0;
    if (fullPolls >= FULL_DISK_POLLS) stop('disk-full');
    if (!request.silenceSeconds) return;
    const bytes = statOf(request.output)?.size ?? 0;
    [silentPolls, outputBytes] = [bytes === outputBytes ? silentPolls + 1 : 0, bytes];
    if (silentPolls * POLL_MS >= request.silenceSeconds * 1000) stop('timeout');
  }, POLL_MS);
  const timer = request.timeoutSeconds
    ? setTimeout(() => stop('timeout'), Math.min(request.timeoutSeconds * 1000, LONGEST_TIMER_MS))
    : undefined;
  request.signal?.addEventListener('abort', cancel);
  try {
    const [status, signal] = await new Promise<[number | null, string | null]>((resolve, reject) => {
      child.on('error', reject).on('exit', (...outcome) => resolve(outcome));
    });
    return { status, signal: signal ?? signalOfStatus(status), stopped, peakBytes: peakBytes || undefined };
  } finally {
    clearInterval(poll);
    clearTimeout(timer);
    request.signal?.removeEventListener('abort', cancel);
    killGroup(child.pid);
    child.stdio[3]?.destroy();
  }
}

export function killGroup(pid: number | undefined, signal: NodeJS.Signals = 'SIGKILL'): void {
  try {
    if (pid !== undefined) process.kill(-pid, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}

/** A launcher script that does not `exec` reports its child's signal as 128 plus the number. */
export function signalOfStatus(status: number | null): string | undefined {
  return Object.entries(constants.signals).find(([, number]) => status === 128 + number)?.[0];
}

/** The peak resident memory of a process and its descendants. Zero where there is no /proc. */
export function peakOfTree(pid: number | string | undefined): number {
  const read = (file: string): string => readIfPresent(`/proc/${pid}/${file}`)?.toString() ?? '';
  const own = Number(/VmHWM:\s*(\d+)/.exec(read('status'))?.[1] ?? 0) * 1024;
  // The largest, not the sum: a freshly forked child reports all of its parent's pages as its own.
  return Math.max(own, ...read(`task/${pid}/children`).split(' ').filter(Boolean).map(peakOfTree));
}
