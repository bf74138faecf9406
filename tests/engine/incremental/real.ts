import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, dirname, join } from 'node:path';
import * as fs from 'node:fs';
import { rejectedByStockAcl2, stockAcl2 } from '../../support/acl2.js';
import { CLI, REPOSITORY, Run } from '../../support/project.js';
import { SAYS_REPEATED, wasRepeated } from '../../support/repeat.js';
import type { Place, System, Verdict } from './history.js';

/** It stays in one place, so that the prover is identified and tested only once. */
function otherProver() {
  const launcher = join(REPOSITORY, 'node_modules/.cache/cert-other-prover');
  if (!fs.existsSync(launcher))
    fs.writeFileSync(launcher, '#!/bin/sh\n#more x\nexec acl2 "$@"\n', { mode: 0o755 });
  return launcher;
}

/** Runs the command. `onEvents` sees the events so far, and can end it. */
async function cert(
  { root, cache, hasOtherProver, hasNoHome }: Place,
  args: string[],
  onEvents?: (run: Run, kill: (signal) => void) => void,
) {
  const memo = join(REPOSITORY, 'node_modules/.cache/cert-memo');
  if (!fs.existsSync(cache) && !hasNoHome) {
    for (const directory of [memo, cache]) fs.mkdirSync(directory, { recursive: true });
    fs.symlinkSync(memo, join(cache, 'memo'));
  }
  const env = {
    ...process.env,
    ...SAYS_REPEATED,
    GITHUB_ACTIONS: undefined,
    CERT_CACHE_DIR: cache,
    ...(hasNoHome && { HOME: cache }),
    ...(hasOtherProver && { ACL2: otherProver() }),
  };
  const child = spawn(process.execPath, [CLI, ...args, '--json'], { cwd: root, env, timeout: 200_000 });
  const run = new Run();
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    run.stdout += text;
    onEvents?.(run, (signal) => child.kill(signal));
  });
  child.stderr.setEncoding('utf8').on('data', (text: string) => (run.stderr += text));
  [run.code] = await once(child, 'close');
  return run;
}

const countOf = (run: Run, type: string) => run.events.filter((event) => event.type === type).length;

export const realAcl2: System = {
  async build(place, targets = []) {
    const run = await cert(place, ['-k', ...targets]);
    const logs = run
      .withStatus('certified')
      .map((name) => fs.readFileSync(join(place.root, `${name}.cert.out`)));
    const warm = logs.some((log) => log.includes('a copy of a warm prover'));
    return { ok: run.code === 0, books: run.books, repeated: wasRepeated(run), warm, report: run.stdout };
  },
  async stopEarly(place) {
    const run = await cert(place, ['-k', '--stop-early']);
    return { ok: run.code === 0, books: run.books, report: run.stdout };
  },
  async kill(place, starts) {
    await cert(
      place,
      ['-k'],
      (run, kill) => countOf(run, 'start') >= starts && setTimeout(() => kill('SIGKILL'), starts * 150),
    );
  },
  async watch(place, edit) {
    let verdict: Verdict | undefined;
    let edited = false;
    await cert(place, ['watch', '--preview-sessions', '0'], (run, kill) => {
      const rounds = run.events.filter((event) => event.type === 'done');
      if (rounds.length === 1 && !edited) edited = (edit(), true);
      if (rounds.length < 2 || verdict) return;
      verdict = { ok: rounds[1]!.ok!, books: run.books, report: run.stdout };
      kill('SIGINT');
    });
    return verdict!;
  },
  status: async (place) => void (await cert(place, ['status'])),
  clean: async (place, target) => void (await cert(place, ['clean', target])),
  async certifyByHand(book, portcullis) {
    const command = portcullis ? `(defconst *port-${portcullis.n}* ${portcullis.value})` : '';
    // GCL never comes to the end of a certificate that is cut short, so a user would kill it.
    const patience = portcullis && 10;
    await stockAcl2(
      `${command} (certify-book "${basename(book)}" ? nil :ttags :all)`,
      dirname(book),
      { GCL_MEM_MULTIPLE: '0.1' },
      patience,
    );
  },
  rejected: (root, books) =>
    books.length === 0 ? Promise.resolve([]) : rejectedByStockAcl2(root, books, {}, false),
  cleanBuildEvery: 25,
};
