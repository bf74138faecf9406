import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { buildFromSource } from '../../src/acl2/install/from-source.js';
import { LAUNCHER_NAME } from '../../src/acl2/install/kept-provers.js';
import { findProgram } from '../../src/system/files.js';
import { acquireLock } from '../../src/system/lock.js';
import { stockAcl2 } from './acl2.js';
import { book, Project, REPOSITORY, temporaryDirectory } from './project.js';

/** Debian's sources of ACL2, with its books below them. */
export const debianSources = () =>
  join(
    '/usr/share',
    fs.readdirSync('/usr/share').find((name) => /^acl2-\d/.test(name))!,
  );

/** The GCL image behind Debian's `acl2`, which would override the system books. */
export const gclImage = () => /exec (\S+)/.exec(fs.readFileSync('/usr/bin/acl2', 'utf8'))![1]!;

/** ACL2 on SBCL: the one that `ACL2_SBCL` names, or else one that is built from Debian's sources and kept. */
export async function sbclProver() {
  if (process.env.ACL2_SBCL) return process.env.ACL2_SBCL;
  const lisp = findProgram('sbcl', '/')!;
  const source = debianSources();
  const versions = [execFileSync(lisp, ['--version']), fs.readFileSync(join(source, 'axioms.lisp'))];
  const home = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'acl2-cert-tests');
  const directory = join(home, `sbcl-${hash('sha256', Buffer.concat(versions)).slice(0, 12)}`);
  const lock = await acquireLock(home, directory, new AbortController().signal);
  try {
    const launcher = join(directory, LAUNCHER_NAME);
    return fs.existsSync(launcher)
      ? launcher
      : await buildFromSource({ source, directory, lisp, env: process.env });
  } finally {
    lock!.release();
  }
}

/** Raw Lisp that gives ACL2 8.5 one trait of a later version. It leaves a real later version alone. */
export const trait = (name: string) =>
  `(unless (fboundp 'with-cbd)\n${fs.readFileSync(join(REPOSITORY, 'tests/acl2/stand-ins', `${name}.lsp`), 'utf8')})`;

/** A launcher that changes a real prover with raw Lisp before it reads its input. */
export function standIn(prover: string, ...rawLisp: string[]) {
  const launcher = join(temporaryDirectory(), 'stand-in');
  const changes = `:q\n${rawLisp.join('\n')}\n(acl2::lp)`;
  const script = `#!/bin/bash\nexec "${prover}" < <(cat <(cat <<'LISP'\n${changes}\nLISP\n) -)\n`;
  fs.writeFileSync(launcher, script, { mode: 0o755 });
  return launcher;
}

/** Two system books that stock ACL2 has certified: `high` includes `low`. `name` is where they lie. */
export async function privateSystemBooks(prover: string, name = 'books') {
  const books = new Project(
    {
      'low.lisp': book('(defun sys-low (x) x)'),
      'high.lisp': book('(include-book "low")', '(defun sys-high (x) (sys-low x))'),
      'uncertified.lisp': book(),
    },
    { name },
  );
  const env = { ACL2: prover, ACL2_SYSTEM_BOOKS: books.root };
  await stockAcl2('(certify-book "low" 0 t) (u) (certify-book "high" 0 t)', books.root, env);
  return { books, env };
}

/** Every file below a directory, with its date and content. */
export const contentsOf = (directory: string) =>
  fs
    .readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => join(directory, name))
    .filter((file) => fs.statSync(file).isFile())
    .map((file) => `${file} ${fs.statSync(file).mtimeMs} ${hash('sha256', fs.readFileSync(file))}`);

/** Commits all that is in a directory, and returns the commit. */
export function commitAll(directory: string) {
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.org', ...args], {
      cwd: directory,
      encoding: 'utf8',
    });
  git('init', '--quiet', '--initial-branch=main');
  git('add', '--all');
  git('commit', '--quiet', '--message=Sources');
  return git('rev-parse', 'HEAD').trim();
}

/** What to give `cert acl2`. It prints `accepted.` if ACL2 includes the book as certified. */
export const including = (name: string) =>
  `(er-progn (include-book "${name}" :uncertified-okp nil :ttags :all) (value (cw "~%accept~s0.~%" "ed")))`;

/**
 * A repository in the shape of ACL2's, and a Lisp that "builds" it at once: the launcher that it writes starts
 * a real prover on the repository's books. It logs its runs, and fails or waits if a file beside it says so.
 */
export function instantSources(prover: string) {
  const repository = new Project({
    'init.lisp': '',
    'axioms.lisp': '',
    'books/lib/package.lsp': '(defpkg "LIB" nil)',
    'books/lib/cert.acl2': '(ld "package.lsp")',
    'books/lib/low.lisp': book('(defun lib::low (x) x)'),
    'books/lib/top.lisp': book('(include-book "low")', '(include-book "../other/helper")'),
    'books/other/helper.lisp': book('(defun helper (x) x)'),
    'books/other/hidden.lisp': book(),
    'books/other/unneeded.lisp': book(),
  });
  const commit = commitAll(repository.root);
  const tools = new Project({ runs: '' });
  const script = `#!/bin/sh
echo run >> "${tools.path('runs')}"
while [ -e "${tools.path('wait')}" ]; do sleep 0.05; done
[ -e "${tools.path('fail')}" ] && echo 'Heap exhausted' && exit 0
grep -q save-acl2 || { echo :COMPILED > acl2-status.txt; exit; }
printf '#!/bin/sh\\nexport ACL2_SYSTEM_BOOKS="%s/books"\\nexec "%s"\\n' "$PWD" "${prover}" > nsaved_acl2
chmod +x nsaved_acl2
echo :INITIALIZED > acl2-status.txt
`;
  fs.writeFileSync(tools.path('sbcl'), script, { mode: 0o755 });
  const env = { PATH: `${tools.root}:${process.env.PATH}`, ACL2: undefined };
  return { repository, commit, tools, env, builds: () => (tools.read('runs').split('\n').length - 1) / 2 };
}
