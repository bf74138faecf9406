import * as fs from 'node:fs';
import { join } from 'node:path';
import { CERT_PL } from './baseline.js';
import {
  book,
  cert,
  compare,
  measure,
  newDirectory,
  printRow,
  type Sample,
  type Setting,
} from './measure.js';

/** Without cert.pl there is no other scanner, so the baseline is the least that one could do. */
export async function community({ sources, runs }: Setting): Promise<void> {
  const names = fs
    .readdirSync(sources, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.lisp'));
  const list = join(newDirectory({ list: names.join('\n') }), 'list');
  let [ourCache, theirCache] = ['', ''];
  const theirs = (floor: string): Promise<Sample> =>
    CERT_PL
      ? measure(
          [
            'perl',
            CERT_PL,
            '-n',
            '-q',
            '-b',
            sources,
            '--include-excludes',
            '--cache',
            join(theirCache, 'scan'),
            '-t',
            list,
          ],
          sources,
        )
      : measure(['xargs', '-d', '\n', '-a', list, floor], sources);
  const ours = (): Promise<Sample> => cert(['graph', '--acl2-books', sources], sources, ourCache);
  await compare(
    `First scan of ${names.length} books${CERT_PL ? '' : ', against sha256sum'}`,
    runs,
    () => ((ourCache = newDirectory()), ours()),
    () => ((theirCache = newDirectory()), theirs('sha256sum')),
  );
  await compare(`Repeated scan${CERT_PL ? '' : ', against stat'}`, Math.max(runs, 5), ours, () =>
    theirs('stat'),
  );
}

/** Ten times the books should cost about ten times the time and memory, or less. */
export async function scale(): Promise<void> {
  const shapes = [
    ['Tree of 100,000 books, against 10,000', 100_000, (n: number) => [n >> 1, Math.floor(n / 3)]],
    ['Chain 10,000 deep, against 1,000', 10_000, (n: number) => [n - 1]],
  ] as const;
  for (const [name, size, below] of shapes) {
    const pathOf = (n: number): string => `d${n % 100}/b${n}`;
    const planOf = (count: number): Promise<Sample> => {
      const includesOf = (n: number): string[] =>
        (n > 0 ? below(n) : []).map((other) => `(include-book "../${pathOf(other)}")`);
      const files = Array.from(
        { length: count },
        (_, n) => [`${pathOf(n)}.lisp`, book(...includesOf(n))] as const,
      );
      // This scans, keys and looks up every book, and runs no proof.
      return cert(
        ['-n', '--out-of-date-cmd', 'true'],
        newDirectory(Object.fromEntries(files)),
        newDirectory(),
      );
    };
    printRow(name, [await planOf(size)], [await planOf(size / 10)]);
  }
}
