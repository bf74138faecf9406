import * as fs from 'node:fs';
import { join } from 'node:path';
import { startNginx } from '../tests/support/nginx.js';
import { baselineFor, graphOf, systemFilesOf } from './baseline.js';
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

/** Besides arithmetic-3. They include few other books, and have all their files in Debian's package. */
const LIBRARIES = ['arithmetic-2', 'ordinals', 'textbook'];

const HEAVY_INCLUDES = ['centaur/fty/top', 'std/lists/top', 'arithmetic-5/top'];

/** Nearly all of arithmetic-3 is above it. */
const BOTTOM = 'pass1/basic-arithmetic-helper.lisp';

function copyOf(library: string, systemBooks: string): string {
  const directory = newDirectory();
  const filter = (path: string): boolean => !/\/extra$|\.(cert|o|port|fasl|out)$/.test(path);
  fs.cpSync(join(systemBooks, library), directory, { recursive: true, filter });
  return directory;
}

/** The system books that the workloads include, by path. */
export async function systemBooksNeeded(systemBooks: string): Promise<string[]> {
  const needed = HEAVY_INCLUDES.map((name) => join(systemBooks, name));
  for (const library of ['arithmetic-3', ...LIBRARIES]) {
    const directory = copyOf(library, systemBooks);
    needed.push(...systemFilesOf(await graphOf(directory), 'includes', directory, systemBooks));
  }
  return [...new Set(needed)];
}

function expectOutput(sample: Sample, pattern: RegExp): Sample {
  if (!pattern.test(sample.output))
    throw new Error(`expected ${pattern}, and got:\n${sample.output.slice(-1000)}`);
  return sample;
}

interface Built {
  readonly directory: string;
  readonly build: (...flags: string[]) => Promise<Sample>;
}

/** Prints the row of a library's cold builds, and returns the two trees that the last ones left. */
async function cold(library: string, { systemBooks, runs }: Setting): Promise<[ours: Built, theirs: Built]> {
  const count = Object.keys(await graphOf(copyOf(library, systemBooks))).length;
  let ours!: Built;
  let theirs!: Built;
  await compare(
    `Cold ${library}, ${count} books`,
    runs,
    async () => {
      const [directory, cache] = [copyOf(library, systemBooks), newDirectory()];
      ours = { directory, build: (...flags) => cert(['-j', '2', ...flags], directory, cache) };
      return expectOutput(await ours.build(), new RegExp(`^${count} certified`, 'm'));
    },
    async () => {
      const directory = copyOf(library, systemBooks);
      theirs = { directory, build: await baselineFor(directory, systemBooks) };
      return theirs.build();
    },
  );
  return [ours, theirs];
}

export const libraries = Object.fromEntries(
  LIBRARIES.map((name) => [
    name,
    async (setting: Setting): Promise<void> => void (await cold(name, setting)),
  ]),
);

/** Cold builds, then on the trees that they leave, nothing to do and two kinds of edit. */
export async function arithmetic(setting: Setting): Promise<void> {
  const [ours, theirs] = await cold('arithmetic-3', setting);
  const allFresh = async (): Promise<Sample> =>
    expectOutput(await ours.build(), /^0 certified, 0 restored, \d+ fresh/m);
  await compare('Nothing to do in it', 21, allFresh, () => theirs.build());
  await compare('The same, against a bare Node start', 21, allFresh, () =>
    measure([process.execPath, 'empty.cjs'], newDirectory({ 'empty.cjs': '' })),
  );

  // A hint for a goal that does not arise leaves the proof as long as it was.
  const editHint = ({ directory }: Built, run: number): void => {
    const text = fs.readFileSync(join(directory, BOTTOM), 'latin1');
    const edited = text.replace(/:hints\s*\(/, `$&("Subgoal ${900 + run}" :in-theory (enable car-cons)) `);
    if (edited === text) throw new Error(`${BOTTOM} has no hints`);
    fs.writeFileSync(join(directory, BOTTOM), edited, 'latin1');
  };
  const [comments, hints, rebuilds]: [Sample[], Sample[], Sample[]] = [[], [], []];
  for (let run = 0; run < setting.runs; run++) {
    fs.appendFileSync(join(ours.directory, BOTTOM), '; a comment\n');
    comments.push(await allFresh());
    // The baseline goes by dates, so it does the same for either edit.
    editHint(theirs, run);
    rebuilds.push(await theirs.build());
  }
  printRow('A comment edited at the bottom', comments, rebuilds);
  for (let run = 0; run < setting.runs; run++) {
    editHint(ours, run);
    hints.push(expectOutput(await ours.build('--stop-early'), /^1 certified/m));
  }
  printRow('A hint edited at the bottom, --stop-early', hints, rebuilds);
}

/** Many small books over the same heavy includes. */
export async function fanOut({ systemBooks, runs }: Setting): Promise<void> {
  const files = Object.fromEntries(
    Array.from({ length: 20 }, (_, n) => [
      `b${n}.lisp`,
      book(
        ...HEAVY_INCLUDES.map((name) => `(include-book "${name}" :dir :system)`),
        `(defun scale (x) (* ${n + 2} (nfix x)))`,
        '(defthm scale-grows (<= (nfix x) (scale x)))',
      ),
    ]),
  );
  await compare(
    'Cold fan-out, 20 books over heavy includes',
    runs,
    async () => expectOutput(await cert(['-j', '2'], newDirectory(files), newDirectory()), /^20 certified/m),
    async () => (await baselineFor(newDirectory(files), systemBooks))(),
  );
}

/** A CI run in a new checkout with a new home, against the cold run that filled the store. */
export async function remoteCache(setting: Setting): Promise<void> {
  const nginx = await startNginx();
  try {
    const run = (write: string): Promise<Sample> =>
      cert(['-j', '2'], copyOf('arithmetic-3', setting.systemBooks), newDirectory(), {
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
