import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

test('--smakefile writes one form that ACL2 reads', async () => {
  const project = new Project({
    'a "1".lisp': book('; cert_param: (uses-yices2, acl2x)', '; (depends-on "data")'),
    data: '',
    'b.lisp': book('(include-book "a \\"1\\"")'),
    'mine.lsp': '(defun f (x) x)',
  });
  expect((await project.cert(['b', '-m', '-o', 'deps', '--smakefile', '--var-prefix', 'p'])).code).toBe(0);
  const checks = `(er-let* ((forms (read-file "deps.lsp" state)))
    (value (cw "~%read ~x0~%"
      (and (subsetp-equal
            '((:p_certs "a \\"1\\".cert" "b.cert") (:p_allcerts "a \\"1\\".acl2x") (:p_sources "a \\"1\\".lisp" "b.lisp")
              (:p_uses_yices2 "a \\"1\\".cert" "b.cert") (:p_sbcl_only)
              (:dependency-map ("a \\"1\\".cert" "a \\"1\\".lisp" "data") ("b.cert" "b.lisp" "a \\"1\\".cert")))
            (car forms))
           (len forms)))))`;
  expect(await stockAcl2(checks, project.root)).toContain('read 1');
  expect((await project.json(['b', '-m', '-o', 'mine', '--smakefile'])).errors).toMatchObject([
    { code: 'would-overwrite' },
  ]);
});

test('the --force flags steer the commands on books, and --debug-up-to-date gives reasons', async () => {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book('(include-book "a")'), 'c.lisp': book() });
  await project.cert(['b']);
  const stale = async (...flags: string[]) =>
    (await project.cert(['-n', 'b', 'c', '--all-out-of-date-cmd', 'echo {}', ...flags])).stdout;
  expect(await stale()).toBe('c\n');
  expect(await stale('--force-out-of-date', 'a.lisp', '--force-up-to-date', 'c.cert')).toBe('a\nb\n');
  const run = await project.json([
    '-n',
    'b',
    'c',
    '--debug-up-to-date',
    '--write-timestamps',
    't',
    '--read-timestamps=t',
  ]);
  expect(run.diagnostics.map(({ message }) => message!.split(':')[0])).toEqual([
    '--write-timestamps has no effect',
    '--read-timestamps has no effect',
    'c is out of date',
  ]);
});

test('newer requirements follow the programs, the libraries and the variables', async () => {
  const params = ['uses-stp', 'uses-yices2', 'uses-ipasir', 'uses-gcc-c17', 'sbcl-only'];
  const project = new Project(
    Object.fromEntries(params.map((param) => [`${param}.lisp`, book(`; cert_param: (${param})`)])),
  );
  fs.mkdirSync(project.path('tools'));
  for (const name of ['stp', 'yices-smt2', 'libipasirglucose4.so'])
    fs.writeFileSync(project.path(`tools/${name}`), '', { mode: 0o755 });
  const met = async (env) =>
    [...(await project.cert(['status'], { env })).stdout.matchAll(/^certify +([\w-]+)/gm)]
      .map(([, name]) => name)
      .sort();
  const tools = {
    PATH: `${project.path('tools')}:${process.env.PATH}`,
    LD_LIBRARY_PATH: project.path('tools'),
  };
  expect(await met(tools)).toEqual(['uses-gcc-c17', 'uses-ipasir', 'uses-stp', 'uses-yices2']);
  expect(
    await met({ ...tools, ACL2_DONT_USE_STP: '1', ACL2_DONT_USE_YICES2: '1', OS_HAS_IPASIR: '' }),
  ).toEqual(['uses-gcc-c17']);
  fs.writeFileSync(
    project.path('tools/gcc'),
    '#!/bin/sh\ncase "$*" in *c17*) exit 1;; esac\nexec /usr/bin/gcc "$@"',
    { mode: 0o755 },
  );
  expect(await met({ PATH: tools.PATH, LD_LIBRARY_PATH: '' })).toEqual(['uses-stp', 'uses-yices2']);
});

test('cert-env reaches $STARTJOB and the key, beside the limits; and two variables for debugging', async () => {
  const project = new Project({
    'a.lisp': book('; cert-env: (QUEUE=long, WIDE, ACL2_BOOK_HASH_ALISTP=t)', '; (set-max-time 30)'),
  });
  const script = `#!/bin/sh\necho "$QUEUE $WIDE $ACL2_BOOK_HASH_ALISTP $CERT_MAX_MEM $CERT_MAX_TIME" > seen\nexec sh "$@"`;
  fs.writeFileSync(project.path('startjob'), script, { mode: 0o755 });
  const env = { STARTJOB: project.path('startjob'), CERT_PL_SHOW_HOSTNAME: '1', ACL2_BOOKS_DEBUG: '1' };
  expect((await project.json([], { env })).diagnostics).toMatchObject([
    { message: `a ran on ${hostname()}` },
  ]);
  expect(project.read('seen')).toBe('long 1 NIL 4 30\n');
  expect(project.read('a.cert.out')).toMatch(/^; \(er-progn \(certify-book "a"/m);
  project.edit('a.lisp', 'long', 'short');
  expect((await project.json()).books).toEqual({ a: 'certified' });
});
