import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { stockAcl2, systemBooks } from '../../support/acl2.js';
import { book, Project, temporaryDirectory } from '../../support/project.js';
import { commitAll, instantSources, sbclProver } from '../../support/provers.js';
import { editing, QUICK, testFollowing, writing } from './scenario.js';

// Advice that names a command, a flag, a variable or a key of the config.

const a = (...forms: string[]) => ({ 'a.lisp': book(...forms) });
const config = (text: string) => ({ 'cert.config.yaml': text });
const TAGS = { 'cert.acl2': '; cert-flags: ? nil :ttags :all' };
const WRITES = `(defttag :out) (make-event (mv-let (c state) (open-output-channel! "n.txt" :character state)
  (pprogn (princ$ "7" c state) (close-output-channel c state) (value '(progn)))))`;
const LIBRARY = { ...a('(include-book "lib/b")'), 'lib/b.lisp': book(), 'lib/cert_pl_exclude': '' };
const script = (project: Project, file: string, body: string) =>
  fs.chmodSync(project.write({ [file]: `#!/bin/sh\n${body}\n` }).path(file), 0o755);

/** Runs the command that the help names. */
const running = async (project: Project, [command]: string[]) =>
  expect(await project.cert(command!.split(' ').filter(Boolean))).toMatchObject({ code: 0 });

testFollowing({
  'a timeout that the config set': {
    files: { ...a('(value-triple (sleep 3))'), ...config('books: [{ match: a, timeout: 1s }]') },
    help: /raise the limit with (\S+)\./,
    follow: (_, [flag]) => ({ args: [flag!, '10m'] }),
  },
  'a prover that is not found': {
    files: a(),
    env: { ACL2: '/no/such/acl2' },
    help: /Name yours with (\S+) PATH/,
    follow: (_, [flag]) => ({ args: [flag!, 'acl2'] }),
  },
  'a prover that is no ACL2': {
    files: a(),
    env: { ACL2: '/bin/true' },
    help: /name another with (\S+) PATH/,
    follow: (_, [flag]) => ({ args: [flag!, 'acl2'] }),
  },
  'system books that are not found': {
    files: a('(include-book "std/lists/rev" :dir :system)'),
    args: ['check'],
    env: { PATH: '/no/such', ACL2: undefined },
    help: /Name them with (\S+) DIR/,
    follow: async (_, [flag]) => ({ args: ['check', flag!, await systemBooks()] }),
  },
  'a form of a later ACL2': {
    files: { ...a(), 'later.lisp': book('(defconst *c* #d1.0)') },
    help: /or (exclude) this book in the config/,
    follow: writing(([key]) => config(`${key}: [later]`)),
  },
  'a named book that is not for this prover': {
    files: a('; cert_param: (uses-acl2r)'),
    args: ['a'],
    help: /Under a directory or glob target/,
    follow: () => ({ args: ['.'] }),
  },
  'an excluded book, by the flag': {
    files: LIBRARY,
    help: /or pass (\S+)\./,
    follow: (_, [flag]) => ({ args: [flag!] }),
  },
  'an excluded book, by hand': {
    files: LIBRARY,
    help: /Certify it yourself/,
    follow: async (project) => void (await stockAcl2('(certify-book "b")', project.path('lib'))),
  },
  'a book outside the project': {
    files: { ...a(`(make-event (list 'include-book "../far/b"))`), '../far/b.lisp': book(), ...config('') },
    help: /add-include-book-dir or (\w+)/,
    follow: writing(([key]) => config(`${key}: { far: ../far }`)),
  },
  'an unknown :dir': {
    files: { ...a('(include-book "b" :dir :near)'), 'lib/b.lisp': book() },
    help: /under (\w+) in the config/,
    follow: writing(([key]) => config(`${key}: { near: lib }`)),
  },
  'an image that is not found, by its directory': {
    files: { ...a(), 'a.image': 'big' },
    prepare: (project) => script(project, 'bin/big', 'exec acl2'),
    help: /holds it with (\S+) DIR/,
    follow: (_, [flag]) => ({ args: [flag!, 'bin'] }),
  },
  'an image that is not found, by its source': {
    files: { ...a('(defconst *b* *a*)'), 'a.image': 'big', 'images/big.lsp': '(defconst *a* 1)' },
    prepare: async (project) => (project.env.ACL2 = await sbclProver()),
    help: /holds big\.lsp with (\S+) DIR/,
    follow: (_, [flag]) => ({ args: [flag!, 'images'] }),
  },
  'a policy': {
    files: { ...a('(defttag :x)'), ...TAGS, ...config('policy: { trustTags: false }') },
    help: /allow it under policy\.(\w+)/,
    follow: writing(([key]) => config(`policy: { ${key}: [a] }`)),
  },
  'an undeclared output': {
    files: { ...a(WRITES), ...TAGS },
    help: /List the file under (\w+) for this book in (\S+)\./,
    follow: writing(([key, file]) => ({ [file!]: `books: [{ match: a, ${key}: n.txt }]` })),
  },
  'a glob without quotes': {
    files: { ...a(), ...config('targets: *.lisp') },
    help: /Put a glob in quotes/,
    follow: editing('cert.config.yaml', '*.lisp', '"*.lisp"'),
  },
  'a projects file': {
    files: { ...a(), 'projects.txt': 'mine = lib', 'lib/b.lisp': book() },
    args: ['graph'],
    env: { ACL2_PROJECTS: 'projects.txt' },
    help: /like this one: (.*)/,
    follow: writing(([line]) => ({ 'projects.txt': `${line}\n`, '../books/b.lisp': book() })),
  },
  'a cache that cannot be made, by another place': {
    files: a(),
    env: { CERT_CACHE_DIR: '/dev/null/cache' },
    help: /another place with (\S+),/,
    follow: (project, [flag]) => ({ args: [flag!, project.cache] }),
  },
  'a cache that cannot be made, by none': {
    files: a(),
    env: { CERT_CACHE_DIR: '/dev/null/cache' },
    help: /or pass (\S+)\./,
    follow: (_, [flag]) => ({ args: [flag!] }),
  },
  'a shared directory that is missing': {
    files: { ...a(), ...config('cache: { remote: ../store }') },
    help: /make the directory/,
    follow: (project) => (fs.mkdirSync(project.path('../store')), void project.write(a('(progn)'))),
  },
  'an upload without a key': {
    files: { ...a(), '../store/.keep': '' },
    prepare: async (project) => {
      const { stdout } = await project.cert(['cache', 'keygen', '../other.key']);
      const key = /ed25519:[\w+/=-]+/.exec(stdout)![0];
      project.write(config(`cache: { remote: ../store, write: true, trustedKeys: ["${key}"] }`));
    },
    help: /Set \$(\w+), and list its public key/,
    follow: (project, [variable]) => ({ env: { [variable!]: project.read('../other.key') } }),
  },
  'a bundle that lacks an adopted book': {
    files: a(),
    prepare: async (project) => (await stockAcl2('(certify-book "a" ? nil)', project.root), project.cert()),
    args: ['cache', 'export', 'a.bundle'],
    help: /remove its certificate and build it/,
    follow: (project) => (project.remove('a.cert'), running(project, [''])),
  },
  'an executor that is not set up': {
    files: { ...a(), ...config('executor: { type: startjob }') },
    env: { STARTJOB: undefined },
    help: /or pass (.*)\./,
    follow: (_, [flags]) => ({ args: flags!.split(' ') }),
  },
  'a $STARTJOB that cannot be run': {
    files: a(),
    env: { STARTJOB: '/no/such' },
    help: /or pass (.*)\./,
    follow: (_, [flags]) => ({ args: flags!.split(' ') }),
  },
  'a machine without Slurm': {
    files: { ...a(), ...config('executor: { type: slurm }') },
    prepare: (project) => {
      for (const name of ['acl2', 'sh', 'gcc'])
        script(project, `../bin/${name}`, `PATH=${process.env.PATH} exec ${name} "$@"`);
      project.env.PATH = project.path('../bin');
    },
    help: /or pass (.*)\./,
    follow: (_, [flags]) => ({ args: flags!.split(' ') }),
  },
  'flags that a makefile cannot honour': {
    files: a(),
    args: ['a', '-s', 'Makefile', '--junit', 'report.xml'],
    help: /leave out the flags that write a makefile/,
    follow: () => ({ args: ['a', '--junit', 'report.xml'] }),
  },
  'a command after its flags': {
    files: a(),
    prepare: (project) => project.cert(),
    args: ['-j', '1', 'status'],
    help: /run: cert (.*)/,
    follow: (_, [command]) => ({ args: command!.split(' ') }),
  },
  'a clone without history': {
    files: {},
    prepare: (project) => {
      const origin = new Project({ ...a(), 'cert.acl2': QUICK });
      commitAll(origin.root);
      commitAll(origin.write(a('(progn)')).root);
      project.remove('cert.acl2');
      execFileSync('git', ['clone', '--quiet', '--depth=1', `file://${origin.root}`, project.root]);
    },
    args: ['--affected', 'HEAD~'],
    help: /fetch the history/,
    follow: (project) => void execFileSync('git', ['fetch', '--quiet', '--unshallow'], { cwd: project.root }),
  },
  'a lock file that is damaged': {
    files: { ...a(), 'cert.lock': '<<<<<<<' },
    prepare: pinning,
    help: /remove it and run: cert (.*)/,
    follow: (project, command) => (project.remove('cert.lock'), running(project, command)),
  },
  'a pin that $ACL2 overrides': {
    files: a(),
    prepare: pinning,
    env: { ACL2: 'acl2' },
    help: /Unset (\w+)/,
    follow: (_, [variable]) => ({ env: { [variable!]: undefined } }),
  },
});

async function pinning(project: Project, books: Record<string, string> = {}) {
  const { repository, env } = instantSources(await sbclProver());
  if (Object.keys(books).length > 0) commitAll(repository.write(books).root);
  Object.assign(project.env, env);
  project.write(config(JSON.stringify({ acl2: { from: `file://${repository.root}`, rev: 'main' } })));
}

test('following the advice on a directory from which jobs cannot run', async () => {
  const project = new Project(
    { ...a(), 'cert.acl2': QUICK },
    { name: 'my project', cache: `${temporaryDirectory()}/my cache` },
  );
  project.env.STARTJOB = 'bash';
  const [error] = (await project.json(['--executor', 'startjob'])).errors;
  const key = /Set executor\.(\w+)/.exec(error!.help!)![1];
  project.write(config(`executor: { type: startjob, ${key}: ${temporaryDirectory()} }`));
  expect((await project.json()).books).toEqual({ a: 'certified' });
});

test('cert fix finds packages in the books of a pinned prover, which have no certificates', async () => {
  const names = ['lib', 'plain', 'till'];
  const project = new Project(
    Object.fromEntries(names.map((name) => [`${name}.lisp`, `(in-package "${name.toUpperCase()}")`])),
  );
  await pinning(project, {
    'books/shop/portcullis.lisp': book(),
    'books/shop/portcullis.acl2': '(ld "names/all.lsp")',
    'books/shop/names/all.lsp': '(ld "till.lsp")',
    'books/shop/names/till.lsp': '(defpkg "TILL" nil)',
    'books/plain/portcullis.lisp': book(),
    'books/plain/cert.acl2': '(ld "package.lsp")',
    'books/plain/package.lsp': '(defpkg "PLAIN" nil)',
  });
  const run = await project.json(['fix']);
  expect([run.errors, run.code]).toEqual([[], 0]);
  expect(names.map((name) => project.read(`${name}.acl2`).trim())).toEqual([
    '(ld "lib/package.lsp" :dir :system)',
    '(include-book "plain/portcullis" :dir :system)',
    '(include-book "shop/portcullis" :dir :system)',
  ]);
});
