import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { errorCode, freeBytes, statOf } from './files.js';
import { peakOfTree } from './process-tree.js';
import { shellQuote } from './text.js';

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
  /** Told the id of the process, when it starts, and `undefined` when it ends. */
  readonly onProcess?: (pid: number | undefined) => void;
}

export interface ProcessResult {
  readonly status: number | null;
  readonly signal?: string;
  /** Set if we ended it. */
  readonly stopped?: 'timeout' | 'cancelled' | 'disk-full';
  readonly peakBytes?: number;
}

/**
 * A watchdog reads descriptor 3. The kernel closes the other end when `cert` dies, even by SIGKILL, and the
 * watchdog then ends the whole process group.
 */
const WATCHDOG = `( (trap '' INT; read -r _ <&3; kill -KILL $prover; [ -z "$scratch" ] || rm -rf -- "$scratch"; kill -KILL 0) >/dev/null 2>&1 & )`;
const SUPERVISOR = `scratch=$1; prover=$$; shift\n${WATCHDOG}\nexec "$@"`;

/** For the leader of another process group, which has descriptor 3 from a process with `sharesPipe`. */
export function watchdogCommand(scratch: string): string {
  return `scratch=${shellQuote(scratch)}; prover=$PPID\n${WATCHDOG}`;
}

const POLL_MS = 200;
const FULL_DISK_POLLS = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Starts a process group of its own. End it with `killGroup`. With `sharesPipe`, it can write to us on descriptor 3. */
export function startSupervised(
  {
    command,
    args = [],
    cwd,
    env,
    scratch = '',
    sharesPipe = false,
  }: Pick<ProcessRequest, 'command' | 'args' | 'cwd' | 'env' | 'scratch'> & { sharesPipe?: boolean },
  stdio: readonly (number | 'pipe' | 'ignore')[],
): ChildProcess {
  return spawn(
    '/bin/sh',
    ['-c', sharesPipe ? SUPERVISOR : `${SUPERVISOR} 3<&-`, 'cert', scratch, command, ...args],
    {
      cwd,
      env,
      stdio: [...stdio, 'pipe'],
      detached: true,
    },
  );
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
  const exit = new Promise<[number | null, string | null]>((resolve, reject) => {
    child.on('error', reject).on('exit', (...outcome) => resolve(outcome));
  });
  try {
    const { value, ...seen } = await watchOver(child.pid, request, exit);
    return { ...seen, status: value[0], signal: value[1] ?? signalOfStatus(value[0]) };
  } finally {
    killGroup(child.pid);
    child.stdio[3]?.destroy();
  }
}

/** Holds a process group to a request's limits, until `ending` settles. */
export async function watchOver<T>(
  pid: number | undefined,
  request: Omit<ProcessRequest, 'command' | 'cwd' | 'env'>,
  ending: Promise<T>,
): Promise<Pick<ProcessResult, 'stopped' | 'peakBytes'> & { value: T }> {
  let stopped: ProcessResult['stopped'];
  let peakBytes = 0;
  const stop = (why: ProcessResult['stopped']): void => {
    stopped ??= why;
    killGroup(pid);
  };
  const cancel = (): void => stop('cancelled');
  const directories = [dirname(request.output), ...(request.writesIn ?? [])];
  let [fullPolls, silentPolls, outputBytes] = [0, 0, 0];
  const poll = setInterval(() => {
    peakBytes = Math.max(peakBytes, peakOfTree(pid));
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
  if (request.signal?.aborted) cancel();
  request.onProcess?.(pid);
  try {
    const value = await ending;
    return { value, stopped, peakBytes: peakBytes || undefined };
  } finally {
    request.onProcess?.(undefined);
    clearInterval(poll);
    clearTimeout(timer);
    request.signal?.removeEventListener('abort', cancel);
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
  return signalName((status ?? 0) - 128);
}

export function signalName(signal: number): string | undefined {
  return Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
}
