import { errorCode, orNothing, readIfPresent } from './files.js';

// What Linux tells of a process. Elsewhere a process has no children and takes no memory.

const read = (pid: number | string | undefined, file: string): string =>
  orNothing(() => readIfPresent(`/proc/${pid}/${file}`)?.toString()) ?? '';

const kilobytes = (text: string, field: string): number =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(text)?.[1] ?? 0) * 1024;

/** A process and its descendants. */
function treeOf(pid: number): number[] {
  const children = read(pid, `task/${pid}/children`).split(' ').filter(Boolean);
  return [pid, ...children.flatMap((child) => treeOf(Number(child)))];
}

/** Unlike a signal to the whole group, this leaves a process's watchdog running. */
export function signalTree(pid: number, signal: NodeJS.Signals): void {
  for (const each of treeOf(pid)) orNothing(() => process.kill(each, signal));
}

/** The peak resident memory of a process and its descendants. */
export function peakOfTree(pid: number | undefined): number {
  // The largest, not the sum: a freshly forked child reports all of its parent's pages as its own.
  return pid === undefined
    ? 0
    : Math.max(...treeOf(pid).map((each) => kilobytes(read(each, 'status'), 'VmHWM')));
}

/** The memory that a process has written, and shares with no other. */
export function privateBytes(pid: number): number {
  return kilobytes(read(pid, 'smaps_rollup'), 'Private_Dirty');
}

/** A process that has ended is not running, even if its parent has yet to learn of that. */
export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0) && !/^State:\s*Z/m.test(read(pid, 'status'));
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}
