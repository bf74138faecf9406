import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { GraphData } from '../src/graph/render.js';
import { cert, measure, newDirectory, type Sample } from './measure.js';

export const CERT_PL = process.env.CERT_PL && fs.realpathSync(process.env.CERT_PL);

export const BASELINE_NAME = CERT_PL
  ? 'cert.pl'
  : "GNU make, running one stock ACL2 a book with cert.pl's commands";

export async function graphOf(directory: string): Promise<GraphData['books']> {
  const { output } = await cert(['graph'], directory, newDirectory());
  fs.rmSync(join(directory, '.cert'), { recursive: true });
  // Warnings may come first.
  return (JSON.parse(output.slice(output.indexOf('{"books"'))) as GraphData).books;
}

/** What the books of a directory use of the system books, by path. */
export function systemFilesOf(
  books: GraphData['books'],
  kind: 'includes' | 'files',
  directory: string,
  systemBooks: string,
): string[] {
  return Object.values(books)
    .flatMap((book) => book[kind].map((name) => resolve(directory, name)))
    .filter((path) => path.startsWith(`${systemBooks}/`));
}

/** Prepares a directory for the baseline, and returns what builds all its books on two cores. */
export async function baselineFor(directory: string, systemBooks: string): Promise<() => Promise<Sample>> {
  const books = await graphOf(directory);
  return CERT_PL ? withCertPl(CERT_PL, directory, books, systemBooks) : withMake(directory, books);
}

/** cert.pl would certify system books again, in place. So it is shown empty stand-ins, and ACL2 the real ones. */
function withCertPl(
  script: string,
  directory: string,
  books: GraphData['books'],
  systemBooks: string,
): () => Promise<Sample> {
  const launcher = `#!/bin/sh\nACL2_SYSTEM_BOOKS='${systemBooks}' exec '${process.env.ACL2 ?? 'acl2'}'\n`;
  const shadow = newDirectory({ cert_pl_exclude: '' });
  fs.cpSync(dirname(script), join(shadow, 'build'), { recursive: true });
  fs.writeFileSync(join(shadow, 'launch'), launcher, { mode: 0o755 });
  const standIns = [
    ...systemFilesOf(books, 'files', directory, systemBooks),
    ...systemFilesOf(books, 'includes', directory, systemBooks).flatMap((path) => [
      `${path}.lisp`,
      `${path}.cert`,
    ]),
  ].map((path) => path.slice(systemBooks.length));
  for (const name of ['build/acl2-version.certdep', 'build/universal-dependency.certdep', ...standIns]) {
    fs.mkdirSync(dirname(join(shadow, name)), { recursive: true });
    fs.writeFileSync(join(shadow, name), '');
  }
  const args = ['-j', '2', '-a', join(shadow, 'launch'), '-b', shadow, ...Object.keys(books)];
  return () => measure(['perl', join(shadow, 'build', basename(script)), ...args], directory);
}

function withMake(directory: string, books: GraphData['books']): () => Promise<Sample> {
  const rules = Object.entries(books).map(([name, { includes, files }]) => {
    const commands =
      files
        .filter((file) => file.endsWith('.acl2'))
        .slice(0, 1)
        .map((file) => fs.readFileSync(join(directory, file), 'latin1'))[0] ?? '';
    const script = [
      "(set-ld-error-action '(:exit 1) state)",
      "(set-inhibit-output-lst '(prove proof-tree warning observation event history))",
      commands.replace(/\(certify-book[^]*/i, ''),
      ...includes.map(
        (included) => `(acl2::ld "${resolve(directory, included)}.port" :ld-missing-input-ok t)`,
      ),
      `#!acl2(er-progn (certify-book "${basename(name)}" ${/cert-flags: (.*)/.exec(commands)?.[1] ?? '? t'}) (value (exit 43)))`,
    ];
    fs.writeFileSync(join(directory, `${name}.input`), script.join('\n'), 'latin1');
    const prerequisites = [
      `${name}.lisp`,
      ...files,
      ...includes.filter((included) => included in books).map((included) => `${included}.cert`),
    ];
    const run = `cd ${dirname(name)} && ${process.env.ACL2 ?? 'acl2'} < ${basename(name)}.input > ${basename(name)}.cert.out 2>&1`;
    return `all: ${name}.cert\n${name}.cert: ${prerequisites.join(' ')}\n\t${run}; test $$? = 43\n`;
  });
  fs.writeFileSync(join(directory, 'Makefile'), rules.join(''));
  return () =>
    measure(['make', '-s', '-j', '2'], directory, { ACL2_CUSTOMIZATION: 'NONE', ACL2_WRITE_PORT: 't' });
}
