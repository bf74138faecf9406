import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Workspace } from '../src/engine/workspace.js';
import { systemBooksNeeded } from './builds.js';
import { cert, newDirectory, type Setting } from './measure.js';

/** Holds the SBCL prover and its certified system books from run to run. */
const KEPT = resolve(process.env.BENCH_DIR ?? 'node_modules/.cache/cert-bench');

const INSTALLED = { ACL2: process.env.ACL2, ACL2_SYSTEM_BOOKS: process.env.ACL2_SYSTEM_BOOKS };

export type Host = Omit<Setting, 'runs'> & { readonly description: string };

/** Each makes its prover the one that all later commands find. */
export const HOSTS: Record<string, () => Promise<Host>> = {
  sbcl: pinnedProver,
  gcl: () => use(INSTALLED),
};

async function use(variables: typeof INSTALLED): Promise<Host> {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  const { prover, systemBooks } = await Workspace.open(
    { cwd: newDirectory(), cache: false },
    { prover: true },
  );
  const { directory } = systemBooks!;
  return {
    description: `ACL2 ${prover!.version} on ${prover!.host}`,
    systemBooks: directory,
    sources: directory,
  };
}

async function pinnedProver(): Promise<Host> {
  const { BENCH_ACL2_FROM: from, BENCH_ACL2_REV: rev } = process.env;
  if (!from)
    throw new Error("Set BENCH_ACL2_FROM to ACL2's sources, as for cert setup --from, or pass --host gcl.");
  const cache = join(KEPT, 'cache');
  const source = ['--from', fs.existsSync(from) ? resolve(from) : from, ...(rev ? ['--rev', rev] : [])];
  const { output } = await cert(['setup', '--json', ...source], newDirectory(), cache);
  const { launcher } = JSON.parse(/^\{"type":"prover".*/m.exec(output)![0]) as { launcher: string };
  const sources = join(dirname(launcher), 'books');
  // cert would certify them in each project's overlay, where cert.pl cannot use them. Both can use a copy.
  const books = join(KEPT, basename(dirname(launcher)), 'books');
  if (!fs.existsSync(join(books, 'cert_pl_exclude'))) {
    fs.cpSync(sources, books, { recursive: true });
    fs.writeFileSync(join(books, 'cert_pl_exclude'), '');
  }
  const host = await use({ ACL2: launcher, ACL2_SYSTEM_BOOKS: books });
  const missing = (await systemBooksNeeded(books)).filter((path) => !fs.existsSync(`${path}.cert`));
  if (missing.length > 0) {
    console.log(`Certifying system books in ${books}. That is needed only once.`);
    await cert(['--include-excludes', '--no-cache', ...missing], books, cache);
  }
  return { ...host, sources };
}
