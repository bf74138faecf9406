import * as fs from 'node:fs';
import { join } from 'node:path';
import { startNginx } from '../tests/support/nginx.js';
import { baselineFor } from './baseline.js';
import { book, cert, compare, newDirectory, printRow, type Sample } from './measure.js';

export interface Setting {
  readonly systemBooks: string;
  readonly runs: number;
}

function copyOfArithmetic({ systemBooks }: Setting): string {
  const directory = newDirectory();
  const filter = (path: string): boolean => !/\/extra$|\.(cert|o|port|fasl|out)$/.test(path);
  fs.cpSync(join(systemBooks, 'arithmetic-3'), directory, { recursive: true, filter });
  return directory;
}

function expectOutput(sample: Sample, pattern: RegExp): Sample {
  if (!pattern.test(sample.output))
    throw new Error(`expected ${pattern}, and got:\n${sample.output.slice(-1000)}`);
  return sample;
}

/** Cold builds, then on the trees that they leave, a no-op and a comment edit. */
export async function arithmetic(setting: Setting): Promise<void> {
  let [ours, cache, theirs] = ['', '', ''];
  let buildTheirs!: () => Promise<Sample>;
  const buildOurs = (): Promise<Sample> => cert(['-j', '2'], ours, cache);
  await compare(
    'Cold arithmetic-3, 32 books',
    setting.runs,
    async () => {
      [ours, cache] = [copyOfArithmetic(setting), newDirectory()];
      return expectOutput(await buildOurs(), /^32 certified/m);
    },
    async () => {
      theirs = copyOfArithmetic(setting);
      buildTheirs = await baselineFor(theirs, setting.systemBooks);
      return buildTheirs();
    },
  );
  await compare(
    'No-op on those books',
    21,
    async () => expectOutput(await buildOurs(), /32 fresh/),
    buildTheirs,
  );
  const edit = (directory: string): void =>
    fs.appendFileSync(join(directory, 'pass1/basic-arithmetic-helper.lisp'), '; a comment\n');
  await compare(
    'Comment edit at the bottom',
    setting.runs,
    async () => (edit(ours), expectOutput(await buildOurs(), /32 fresh/)),
    () => (edit(theirs), buildTheirs()),
  );
}

/** Many small books over the same heavy includes. */
export async function fanOut(setting: Setting): Promise<void> {
  const includes = ['centaur/fty/top', 'std/lists/top', 'arithmetic-5/top'].map(
    (name) => `(include-book "${name}" :dir :system)`,
  );
  const files = Object.fromEntries(
    Array.from({ length: 20 }, (_, n) => [
      `b${n}.lisp`,
      book(
        ...includes,
        `(defun scale (x) (* ${n + 2} (nfix x)))`,
        '(defthm scale-grows (<= (nfix x) (scale x)))',
      ),
    ]),
  );
  const ours = async (...flags: string[]): Promise<Sample> =>
    expectOutput(await cert(['-j', '2', ...flags], newDirectory(files), newDirectory()), /^20 certified/m);
  const [plain, shared, theirs]: [Sample[], Sample[], Sample[]] = [[], [], []];
  for (let run = 0; run < setting.runs; run++) {
    theirs.push(await (await baselineFor(newDirectory(files), setting.systemBooks))());
    plain.push(await ours());
    shared.push(await ours('--share-includes'));
  }
  printRow('Cold fan-out, 20 books over heavy includes', plain, theirs);
  printRow('The same with --share-includes', shared, theirs);
}

/** A CI run in a new checkout with a new home, against the cold run that filled the store. */
export async function remoteCache(setting: Setting): Promise<void> {
  const nginx = await startNginx();
  try {
    const run = (write: string): Promise<Sample> =>
      cert(['-j', '2'], copyOfArithmetic(setting), newDirectory(), {
        CERT_REMOTE_CACHE: nginx.url,
        CERT_REMOTE_WRITE: write,
      });
    const cold = expectOutput(await run('1'), /^32 certified/m);
    const cached: Sample[] = [];
    while (cached.length < 5) cached.push(expectOutput(await run(''), /^0 certified, 32 restored/m));
    printRow('arithmetic-3 through nginx, against cold cert', cached, [cold]);
  } finally {
    await nginx.stop();
  }
}
