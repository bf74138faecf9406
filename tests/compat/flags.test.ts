import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

const TREE = {
  'a.lisp': book('; (depends-on "data.txt")'),
  'data.txt': '',
  'b.acl2': '; cert_param: (non-sbcl)',
  'b.lisp': book('(include-book "a")'),
  'c.lisp': book('(include-book "b")'),
};

const make = (project: Project, ...args: string[]) =>
  spawnSync('make', ['-s', ...args], {
    cwd: project.root,
    env: { ...process.env, ...project.env },
    encoding: 'utf8',
  });

test('GNU make builds from the makefile that -s writes, whatever the names', async () => {
  const odd = "-my $dir#1/it's 100%=a:b`x`";
  const project = new Project({
    ...TREE,
    [`${odd}.lisp`]: book('(include-book "../a")'),
    'show.mk': 'show:\n\t@echo "$(LOW_CERTS)|$(LOW_SOURCES)|$(P_NON_SBCL)|$(REST_CERTS)"',
  });
  const written = await project.cert([
    '-s',
    'Makefile',
    '--var-prefix',
    'P',
    '-ia',
    'show.mk',
    `./${odd}`,
    'LOW:',
    'b.cert',
    'REST:',
    '-p',
    'b',
    'OTHER:',
    'c',
  ]);
  expect([written.code, project.exists('a.cert')]).toEqual([0, false]);
  expect(make(project, 'show').stdout).toBe('a.cert b.cert|a.lisp b.acl2 b.lisp|b.cert c.cert|a.cert\n');
  expect(make(project, '-j2')).toMatchObject({ status: 0, stderr: '' });
  expect(await rejectedByStockAcl2(project.root, ['c', odd])).toEqual([]);
  expect(make(project, '-q', 'all-cert-pl-certs').status).toBe(0);

  project.edit('b.lisp', '(include', '; a comment\n(include');
  expect(make(project, '-q', 'c.cert').status).toBe(1);
  expect(make(project, 'c.cert').stdout).not.toMatch(/^certified/m);
  expect(make(project, '-q', 'c.cert').status).toBe(0);
  project.write({ 'b.lisp': book('(defthm bad nil :rule-classes nil)') });
  expect([make(project).status, project.exists('b.cert')]).toEqual([2, false]);
});

test('make follows rules, the config and the policy, and passes over books for other provers', async () => {
  const rule = 'rules: [{ inputs: n.in, command: cp n.in n.lisp, outputs: n.lisp }]';
  const project = new Project({
    'cert.config.yaml': rule,
    'n.in': book('(defconst *n* 1)'),
    'top.acl2': '; cert-flags: ? nil :skip-proofs-okp t',
    'top.lisp': book('(include-book "n")', '(assert-event (= *n* 1))', '(skip-proofs (defun f (x) x))'),
    'elsewhere.lisp': book('; cert_param: (ccl-only)'),
  });
  const later = (file: string, text: string) => {
    project.write({ [file]: text });
    for (const cert of ['n.cert', 'top.cert'].filter((name) => project.exists(name)))
      fs.utimesSync(project.path(cert), new Date(), new Date(Date.now() - 2000));
  };
  await project.cert(['-s', 'Makefile']);
  await project.cert(['clean']);
  expect([make(project).status, make(project, 'elsewhere.cert').status]).toEqual([0, 2]);
  expect(make(project, '-q', 'top.cert').status).toBe(0);
  later('n.in', book('(defconst *n* 2)'));
  expect(make(project).status).toBe(2);
  later('n.in', book('(defconst *n* 1)'));
  later('cert.config.yaml', `${rule}\npolicy: { skipProofs: false }`);
  expect([make(project).status, make(project).status]).toEqual([2, 2]);
});

test('a build through make does not go by dates alone', async () => {
  const project = new Project({
    'a.lisp': book('(make-event (er-let* ((bad (getenv$ "BAD" state))) (value `(assert-event ,(not bad)))))'),
  });
  expect((await project.cert(['a', '--make-args=-s'])).code).toBe(0);
  expect((await project.cert(['a', '--make-args=-s'], { env: { BAD: '1' } })).code).toBe(1);
});

test('included makefiles and --make-args build through make', async () => {
  const project = new Project({
    'a.lisp': book('; (depends-on "made.txt")'),
    'rules.mk': 'made.txt:\n\techo $(WORD) > $@',
  });
  expect((await project.cert(['a', '-i', 'rules.mk', '--make-args', 'WORD=hello'])).code).toBe(0);
  expect([project.read('made.txt'), project.exists('a.cert'), project.exists('Makefile-tmp')]).toEqual([
    'hello\n',
    true,
    true,
  ]);
});

test("without boilerplate it has cert.pl's steps and no recipe; and it replaces no other file", async () => {
  const project = new Project({
    'sub/a.lisp': book(),
    'sub/x;y.lisp': book(),
    Makefile: 'mine',
    params: 'sub/a.cert: pcert = 1',
  });
  await project.cert(['-m', '-o', 'deps.mk', '--no-boilerplate', '--params', 'params', '-r', 'sub', 'sub/a']);
  expect(project.read('deps.mk')).toMatch(/^a\.cert : pcert = 1\n[^]*^a\.pcert1 : \\\n +a\.pcert0/m);
  expect(project.read('deps.mk')).not.toContain('\t');
  expect((await project.json(['-s', 'Makefile', 'sub/a'])).errors).toMatchObject([
    { code: 'would-overwrite' },
  ]);
  expect((await project.json(['-s', 'new.mk', 'sub/x;y'])).errors).toMatchObject([{ code: 'makefile' }]);
});

test('target lists, -p, -n, the lists of files and the commands on them', async () => {
  const project = new Project({
    ...TREE,
    list: Buffer.from('\ufeff# mine\r\n  -p c  # its dependencies\r\n\r\n', 'utf16le'),
    empty: '',
  });
  const lists = ['--write-certs', 'certs', '--write-sources=sources', '--write-otherdeps', 'others'];
  const run = await project.cert([
    '-n',
    '-t',
    'list',
    ...lists,
    '--source-cmd',
    'echo s:{}',
    '--otherdeps-cmd',
    'echo "o:{}"',
  ]);
  expect(run.stdout).toBe('s:a.lisp\ns:b.acl2\ns:b.lisp\no:data.txt\n');
  expect(['certs', 'sources', 'others'].map((file) => project.read(file))).toEqual([
    'a.cert\nb.cert\n',
    'a.lisp\nb.acl2\nb.lisp\n',
    'data.txt\n',
  ]);
  expect((await project.json(['-t', 'empty'])).books).toEqual({});

  expect((await project.json(['-p', 'b'])).books).toEqual({ a: 'certified' });
  const commands = ['up-to-date', 'out-of-date', 'all-up-to-date', 'all-out-of-date'].flatMap((name) => [
    `--${name}-cmd`,
    `echo '${name} {}'`,
  ]);
  expect((await project.cert(['-n', 'c', ...commands])).stdout).toBe(
    'out-of-date b\nup-to-date a\nall-out-of-date b\nall-out-of-date c\nall-up-to-date a\n',
  );

  expect((await project.json(['--cc', 'a'])).books).toEqual({ a: 'certified' });
  await project.cert(['-c', 'a']);
  expect(['a.cert', 'a.cert.out', 'a.lisp'].filter((file) => project.exists(file))).toEqual(['a.lisp']);
});

test('a name never acts as shell syntax in a command, and --tags-file runs etags', async () => {
  const name = `a'"$(touch pwned) \`touch pwned\`.lisp`;
  const project = new Project({ [name]: book() });
  fs.writeFileSync(project.path('etags'), '#!/bin/sh\nprintf "%s|" "$@"', { mode: 0o755 });
  const args = ['-n', '--source-cmd', `printf '%s\\n' {} "{}" '{}'`, '--tags-file', 'my tags'];
  const run = await project.cert(args, { env: { PATH: `${project.root}:${process.env.PATH}` } });
  expect(run.stdout).toBe(`${`${name}\n`.repeat(3)}-a|-o|${project.path('my tags')}|${name}|`);
  expect(project.exists('pwned')).toBe(false);
});

test('flags with no meaning here are accepted with a note', async () => {
  const project = new Project({ 'a.lisp': book() });
  const run = await project.json(['--cache', 'deps', '--accept-cache', '-e', 'pcert0', 'a']);
  expect(run.diagnostics.map(({ severity, message }) => `${severity} ${message!.split(' ')[0]}`)).toEqual([
    'note --cache',
    'note --accept-cache',
    'note a',
  ]);
  expect([run.books, project.exists('a.pcert0'), project.exists('deps')]).toEqual([
    { a: 'certified' },
    true,
    false,
  ]);
});

test('an include of a relocation stub gets a warning, which -q drops and --print-relocs keeps', async () => {
  const project = new Project({
    'new.lisp': book(),
    'old.lisp': book('; cert_param: (reloc_stub)', '(include-book "new")'),
    'a.lisp': book('(include-book "old")'),
  });
  expect((await project.json()).warnings).toMatchObject([
    { code: 'relocated', file: 'a.lisp', line: 2, help: 'Include new instead.' },
  ]);
  expect((await project.cert(['-q'])).stdout).toBe('');
  expect((await project.cert(['-q', '--print-relocs'])).stdout).toContain('[relocated]');
});

test("cert.pl's environment variables", async () => {
  const temporary = temporaryDirectory();
  const project = new Project({
    'a.lisp': book('(defun f (x) x)'),
    'bad.lisp': book('(defthm bad nil :rule-classes nil)'),
  });
  const env = {
    TIME_CERT: '1',
    INHIBIT: "(set-inhibit-output-lst '(event prove))",
    CERT_PL_TEMP_DIR: temporary,
    ON_FAILURE_CMD: 'echo oh no',
  };
  const run = await project.json(['-k'], { env });
  expect(project.read('a.cert.time')).toMatch(/^real\t0m\d+\.\d{3}s\nuser\t/m);
  expect(fs.readFileSync(join(temporary, project.path('a.cert.out')), 'utf8')).not.toContain('Step 1');
  expect(run.diagnostics).toMatchObject([
    { code: 'on-failure', detail: 'oh no' },
    { code: 'proof-failed', line: 2 },
  ]);
  expect(project.exists('a.cert.out')).toBe(false);
  await project.json(['-k'], { env: { CERT_PL_RM_OUTFILES: '1' } });
  expect(['a.cert', 'a.cert.out', 'bad.cert.out'].filter((file) => project.exists(file))).toEqual([
    'a.cert',
    'bad.cert.out',
  ]);
});

test('ACL2_PROJECTS names directories for the graph', async () => {
  const project = new Project({
    projects: '; mine\n:LIB "lib/"\n',
    'lib/x.lisp': book(),
    'a.lisp': book('(include-book "x" :dir :lib)'),
  });
  expect(
    JSON.parse((await project.cert(['graph', 'a'], { env: { ACL2_PROJECTS: 'projects' } })).stdout).books.a
      .includes,
  ).toEqual(['lib/x']);
});
