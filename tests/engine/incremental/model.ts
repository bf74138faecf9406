import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { vi } from 'vitest';
import { invocationOf } from '../../../src/cli/repeat/format.js';
import { recorded } from '../../../src/cli/repeat/record.js';
import { findRepeatable } from '../../../src/cli/repeat/replay.js';
import { build, clean, status, watch, type BuildEvent } from '../../../src/index.js';
import { BookOutputs } from '../../../src/state/book-outputs.js';
import type { Place, System, Verdict } from './history.js';
import { certify, include } from './model-prover.js';

// The engine runs as it is, in this process. Only the calls that would start a process go to the model.

const kills = vi.hoisted(() => ({ startsLeft: Infinity }));

vi.mock('../../../src/acl2/prover.js', async (original) => ({
  ...(await original<object>()),
  identifyProver: (launcher) => ({
    ...{
      launcher,
      banner: 'model',
      version: '8.5',
      host: 'MODEL',
      hostVersion: '1',
      identity: `model ${launcher.path}`,
      extension: 'o',
    },
    ...{
      compiles: false,
      systemBooks: '/no/books',
      features: [],
      abilities: [],
      disabled: [],
      images: [],
      env: {},
    },
  }),
}));
vi.mock('../../../src/acl2/self-test/verdict.js', () => ({ testedProver: (prover) => prover }));
vi.mock('../../../src/acl2/questions.js', async (original) => {
  const model = await import('./model-prover.js');
  return {
    ...(await original<object>()),
    inspectCertificates: (_prover, _purpose, books) => Promise.resolve(books.map(model.inspect)),
    includeAsCertified: (_prover, book) => Promise.resolve(model.include(book)),
  };
});
vi.mock('../../../src/acl2/compare-portcullis.js', async () => {
  const { certificateOf, portcullisOf } = await import('./model-prover.js');
  const commands = (text) => [{ head: 'DEFCONST', text }];
  return {
    readPortcullises: (_process, { book: { path } }) => {
      const own = commands(portcullisOf(path));
      return Promise.resolve({ own, all: own, certified: commands(certificateOf(path)?.portcullis) });
    },
  };
});
vi.mock('../../../src/obtain/run-step.js', async () => {
  const model = await import('./model-prover.js');
  return {
    runStep: ({ book: { path }, outputs }) => {
      fs.appendFileSync(outputs.runLog, 'the model ran\n');
      const { ok, tried } = model.certify(path, model.portcullisOf(path), false);
      if (--kills.startsLeft === 0) throw new Error('killed');
      const certificate = ok
        ? { ...model.inspect(path), pinned: false, written: [], exports: model.exportsOf(path) }
        : undefined;
      return Promise.resolve({
        ok,
        result: { status: ok ? 0 : 1 },
        seconds: 1,
        cpuSeconds: 1,
        certificate,
        included: tried,
      });
    },
  };
});
vi.mock('../../../src/system/process.js', async (original) => ({
  ...(await original<object>()),
  runProcess: ({ command, cwd, env, output }) => {
    if (command.endsWith('/gen')) fs.copyFileSync(join(dirname(command), 'version'), output);
    else {
      const more = env.ACL2.endsWith('/false') ? 'x' : '';
      fs.writeFileSync(join(cwd, 'rule.txt'), fs.readFileSync(join(cwd, 'rule.in'), 'utf8') + more);
    }
    return Promise.resolve({ status: 0 });
  },
}));

const optionsFor = ({ root, cache, hasOtherProver }: Place) => ({
  cwd: root,
  cacheDir: cache,
  acl2: hasOtherProver ? '/bin/false' : '/bin/true',
  env: { PATH: '/bin' },
  keepGoing: true,
});

function verdictOf({ root }: Place, ok: boolean, events: readonly BuildEvent[]): Verdict {
  const books = events.flatMap((event) =>
    event.type === 'book' ? [[relative(root, event.book), event.status]] : [],
  );
  return { ok, books: Object.fromEntries(books), report: JSON.stringify(events) };
}

export const modelAcl2: System = {
  async build(place, targets = []) {
    const env = { CERT_CACHE_DIR: place.cache, ACL2: optionsFor(place).acl2 };
    const invocation = invocationOf(targets, fs.realpathSync(place.root), env, []);
    const kept = findRepeatable(invocation);
    if (kept) return { ...JSON.parse(kept.output[0]![1] as string), repeated: true };
    let verdict!: Verdict;
    const stream = { write: (text) => ((verdict = JSON.parse(text)), true) };
    await recorded(invocation, [[1, stream]], async () => {
      const { ok, books, diagnostics } = await build({ ...optionsFor(place), targets });
      stream.write(JSON.stringify(verdictOf(place, ok, [...books, ...(diagnostics as BuildEvent[])])));
      return ok ? 0 : 1;
    });
    return verdict;
  },
  async stopEarly(place) {
    const { ok, books } = await build({ ...optionsFor(place), stopEarly: true });
    return verdictOf(place, ok, books);
  },
  async kill(place, starts) {
    kills.startsLeft = starts;
    // A killed run puts nothing back.
    const settle = vi.spyOn(BookOutputs.prototype, 'settle').mockImplementation(() => {});
    await build(optionsFor(place)).catch((error: Error) => {
      if (error.message !== 'killed') throw error;
    });
    settle.mockRestore();
    kills.startsLeft = Infinity;
  },
  async watch(place, edit) {
    const events: BuildEvent[] = [];
    let verdict!: Verdict;
    let rounds = 0;
    const onEvent = (event: BuildEvent) => {
      events.push(event);
      if (event.type !== 'done' || verdict) return;
      if (++rounds === 1) return edit();
      verdict = verdictOf(place, event.ok, events);
      void watching.close();
    };
    const watching = watch({ ...optionsFor(place), previewSessions: 0, onEvent });
    await watching.closed;
    return verdict;
  },
  status: async (place) => void (await status(optionsFor(place))),
  clean: async (place, target) => void (await clean({ ...optionsFor(place), targets: [target] })),
  certifyByHand: (book, portcullis) =>
    Promise.resolve(
      void certify(book, portcullis ? `(defconst *port-${portcullis.n}* ${portcullis.value})` : '', true),
    ),
  rejected: (root, books) => Promise.resolve(books.filter((name) => include(join(root, name)).length === 0)),
  cleanBuildEvery: 50,
};
