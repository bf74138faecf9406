import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { peakOfTree } from '../src/system/process-tree.js';
import { formatSize } from '../src/system/units.js';

export const CLI = resolve('dist/cli.cjs');
export const SCRATCH = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'cert-bench-')));

export interface Setting {
  /** Certified and compiled, as far as the workloads include them. */
  readonly systemBooks: string;
  /** The community books as they come with the prover, which are never written. */
  readonly sources: string;
  readonly runs: number;
}

export interface Sample {
  readonly seconds: number;
  /** Of the largest process. */
  readonly peakBytes: number;
  readonly output: string;
}

export type Command = readonly [string, ...string[]];

/** Runs a command to its end. A failure would make the time meaningless, so it throws. */
export async function measure(
  [command, ...args]: Command,
  cwd: string,
  env: NodeJS.ProcessEnv = {},
): Promise<Sample> {
  const file = join(SCRATCH, 'output');
  const descriptor = fs.openSync(file, 'w');
  const started = performance.now();
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', descriptor, descriptor],
  });
  let peakBytes = 0;
  const poll = setInterval(() => (peakBytes = Math.max(peakBytes, peakOfTree(child.pid))), 40);
  const status = await new Promise((settle, reject) => child.on('exit', settle).on('error', reject));
  const seconds = (performance.now() - started) / 1000;
  clearInterval(poll);
  fs.closeSync(descriptor);
  const output = fs.readFileSync(file, 'latin1');
  if (status !== 0)
    throw new Error(`${[command, ...args].slice(0, 6).join(' ')} failed in ${cwd}:\n${output.slice(-3000)}`);
  return { seconds, peakBytes, output };
}

let sharedMemo: string | undefined;

export function cert(
  args: readonly string[],
  cwd: string,
  cache: string,
  env: NodeJS.ProcessEnv = {},
): Promise<Sample> {
  // A prover is tested once on a machine, and not in every cold build.
  const memo = join(cache, 'memo');
  if (cache.startsWith(SCRATCH) && !fs.existsSync(memo))
    fs.symlinkSync((sharedMemo ??= newDirectory()), memo);
  return measure([process.execPath, CLI, ...args], cwd, { CERT_CACHE_DIR: cache, ...env });
}

export function newDirectory(files: Readonly<Record<string, string>> = {}): string {
  const directory = fs.mkdtempSync(join(SCRATCH, 'd'));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(directory, name)), { recursive: true });
    fs.writeFileSync(join(directory, name), text);
  }
  return directory;
}

export const book = (...forms: string[]): string => ['(in-package "ACL2")', ...forms, ''].join('\n');

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

type Timing = Pick<Sample, 'seconds' | 'peakBytes'>;

/** Runs the two in turn, so that both meet the same machine, and prints a row. */
export async function compare(
  name: string,
  runs: number,
  ours: () => Promise<Timing>,
  theirs: () => Promise<Timing>,
): Promise<void> {
  const samples: [Timing[], Timing[]] = [[], []];
  for (let run = 0; run < runs; run++) {
    samples[1].push(await theirs());
    samples[0].push(await ours());
  }
  printRow(name, ...samples);
}

export function printRow(name: string, ...sides: [readonly Timing[], readonly Timing[]]): void {
  const [ours, theirs] = sides.map((side) => median(side.map(({ seconds }) => seconds))) as [number, number];
  const peaks = sides
    .map((side) => Math.max(...side.map(({ peakBytes }) => peakBytes)))
    .map((bytes) => (bytes > 0 ? formatSize(bytes) : '-'));
  const cells = [
    sides[0].length,
    `${ours.toPrecision(3)} s`,
    `${theirs.toPrecision(3)} s`,
    (ours / theirs).toPrecision(2),
    ...peaks,
  ];
  printCells(name, cells);
}

export function printCells(name: string, cells: readonly (string | number)[]): void {
  console.log(name.padEnd(46) + cells.map((cell) => String(cell).padStart(11)).join(''));
}
