import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { BuildEvent } from '../src/diagnostics/events.js';
import { formatSize } from '../src/system/units.js';
import { baselineFor } from './baseline.js';
import { book, CLI, compare, newDirectory, printCells, type Setting } from './measure.js';

class Watch {
  readonly #child;
  readonly #lines: AsyncIterator<string>;

  constructor(private readonly directory: string) {
    const env = { ...process.env, CERT_CACHE_DIR: newDirectory() };
    this.#child = spawn(process.execPath, [CLI, 'watch', '--json', 'a'], {
      cwd: directory,
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    this.#lines = createInterface(this.#child.stdout)[Symbol.asyncIterator]();
  }

  /** Saves the book, if there is a text. Gives the seconds to the first event of each type in the round. */
  async round(text?: string): Promise<Map<string, number>> {
    const times = new Map<string, number>();
    const saved = performance.now();
    if (text !== undefined) fs.writeFileSync(join(this.directory, 'a.lisp'), text);
    while (!times.has('done')) {
      const event = JSON.parse((await this.#lines.next()).value as string) as BuildEvent;
      if ('ok' in event && !event.ok) throw new Error(`unexpected ${JSON.stringify(event)}`);
      if (!times.has(event.type)) times.set(event.type, (performance.now() - saved) / 1000);
    }
    return times;
  }

  /** Resident bytes of `cert` itself, and of its warm sessions. */
  get memory(): number[] {
    const resident = (pid: unknown): number =>
      Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${String(pid)}/status`, 'utf8'))?.[1] ?? 0) * 1024;
    const { pid } = this.#child;
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return [resident(pid), children.reduce((sum, child) => sum + resident(child), 0)];
  }

  stop(): void {
    this.#child.kill('SIGINT');
  }
}

const theorem = (n: number): string => `(defthm last-one (equal (len (append x (list ${n}))) (+ 1 (len x))))`;

export async function watchLatency(setting: Setting): Promise<void> {
  const text = (n: number): string =>
    book('(include-book "centaur/fty/top" :dir :system)', '(defun f (x) (cons x x))', theorem(n));
  const watch = new Watch(newDirectory({ 'a.lisp': text(0) }));
  const stock = async (): ReturnType<Awaited<ReturnType<typeof baselineFor>>> =>
    (await baselineFor(newDirectory({ 'a.lisp': text(0) }), setting.systemBooks))();
  let edits = 0;
  try {
    await watch.round();
    await compare(
      'Watch: save to preview, against recertifying',
      5,
      async () => ({ seconds: (await watch.round(text(++edits))).get('preview')!, peakBytes: 0 }),
      stock,
    );
    const times = await watch.round(`; a comment\n${text(edits)}`);
    printCells(
      `Watch: comment edit, ${times.has('start') || times.has('preview') ? 'ACL2 RAN' : 'no prover run'}`,
      [1, `${times.get('done')!.toPrecision(3)} s`],
    );
  } finally {
    watch.stop();
  }
}

/** Every round is a real edit, with a preview and a certification. */
export async function watchMemory(): Promise<void> {
  const watch = new Watch(newDirectory({ 'a.lisp': book(theorem(0)), 'a.acl2': '; cert-flags: ? nil' }));
  const samples: number[][] = [];
  try {
    await watch.round();
    for (let round = 1; round <= 400; round++) {
      await watch.round(book(theorem(round)));
      if (round % 100 === 0) samples.push(watch.memory);
    }
  } finally {
    watch.stop();
  }
  ['cert', 'its session'].forEach((whose, index) =>
    printCells(
      `Watch: ${whose}, every 100 rounds`,
      samples.map((sample) => formatSize(sample[index]!)),
    ),
  );
}
