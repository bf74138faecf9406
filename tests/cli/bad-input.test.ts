import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { book, CLI, Project } from '../support/project.js';

test.each([
  ['unbalanced forms', book('(defun f (x)', '(defun g (x) x)'), { code: 'syntax', line: 2 }],
  [
    'a byte-order mark',
    `\ufeff${book()}`,
    { code: 'encoding', message: expect.stringContaining('byte-order mark') },
  ],
  [
    'UTF-16',
    Buffer.from(`\ufeff${book()}`, 'utf16le'),
    { code: 'encoding', message: expect.stringContaining('UTF-16') },
  ],
  [
    'an unknown :dir',
    book('(include-book "x" :dir :sytem)'),
    { code: 'unknown-dir', line: 2, message: expect.stringContaining('mean :system') },
  ],
  [
    'a misspelled book',
    book('(include-book "lib/lsts")'),
    { code: 'missing-book', message: expect.stringContaining('mean "lib/lists"') },
  ],
  [
    'a forgotten :dir :system',
    book('(include-book "std/lists/top")'),
    { message: expect.stringContaining('"std/lists/top" :dir :system') },
  ],
  ['a book that includes itself', book('(include-book "a")'), { code: 'cycle', line: 2 }],
])('%s: one located error, and no proof starts', async (_, content, expected) => {
  const project = new Project({
    'a.lisp': content,
    'b.lisp': book('(include-book "a")'),
    'lib/lists.lisp': book(),
  });
  const run = await project.json();
  expect(run).toMatchObject({
    code: 1,
    errors: [{ file: 'a.lisp', ...expected }],
    books: { a: 'failed', b: 'blocked' },
  });
  expect(run.events.map((event) => event.type)).not.toContain('start');
  expect(fs.readFileSync(project.path('a.lisp'))).toEqual(Buffer.from(content));
});

test.each([
  ['(ld "std/none.lsp" :dir :system)', { code: 'missing-file' }],
  ['; cert-flags: ? t :ttags (:a', { code: 'syntax' }],
])('a shared .acl2 file with %s is reported once', async (commands, expected) => {
  const run = await new Project({ 'cert.acl2': `\n${commands}`, 'a.lisp': book(), 'b.lisp': book() }).json();
  expect(run.errors).toMatchObject([{ file: 'cert.acl2', line: 2, ...expected }]);
});

test.each([
  [['--keep-goin'], /unknown option '--keep-goin'; did you mean --keep-going/],
  [['-j', '0'], /positive whole number/],
  [['--timeout', 'soon'], /90s/],
  [['lsts'], /unknown target "lsts"; did you mean "lists"/],
  [['nothing/*'], /no book matches/],
  [['--acl2', '/no/such'], /ACL2 was not found.*from --acl2[^]*cert setup/],
  [['--acl2', 'true'], /does not behave like ACL2/],
  [['-b', 'nowhere'], /does not exist/],
])('%j is bad usage', async (args, message) => {
  const project = new Project({ 'lists.lisp': book() });
  expect(await project.cert(args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect((await project.json(args)).events).toMatchObject([
    { type: 'diagnostic' },
    { type: 'done', ok: false },
  ]);
});

test('a read-only tree gets one error, unless there is nothing to do', async () => {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book(), 'c.lisp': book() });
  await project.json(['a']);
  const readOnly = (...args: string[]) => {
    // Root may write anywhere unless it gives up that power.
    const drop = process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [];
    const [command, ...rest] = [...drop, process.execPath, CLI, ...args];
    return spawnSync(command!, rest, {
      cwd: project.root,
      env: { ...process.env, ...project.env },
      encoding: 'utf8',
    });
  };
  for (const directory of [project.root, project.path('.cert')]) fs.chmodSync(directory, 0o555);
  const [fresh, stale] = [readOnly('a'), readOnly()];
  for (const directory of [project.root, project.path('.cert')]) fs.chmodSync(directory, 0o755);
  expect([fresh.status, stale.status]).toEqual([0, 2]);
  expect(stale.stderr.match(/error: .*/g)).toEqual([
    `error: cannot write in ${dirname(project.path('a'))} [read-only]`,
  ]);
});

test.each([
  ['--junit'],
  ['--write-sources'],
  ['--tags-file'],
  ['-s'],
  ['profile', '--trace'],
  ['report', '-o'],
  ['cache', 'export'],
])('cert %s %s never writes over a book', async (...args) => {
  const project = new Project({ 'top.lisp': book() });
  expect(await project.json([...args, 'top.lisp'])).toMatchObject({
    code: 2,
    errors: [{ code: 'would-overwrite', file: 'top.lisp' }],
  });
  expect(project.read('top.lisp')).toBe(book());
});

test.each([
  ['a.lisp', '; first\r(in-package "ACL2")\r(defthm no nil)\r', 'CR alone'],
  ['a.acl2', '; cert-flags: ? t\r(defconst *a* 1)\r', 'CR alone'],
  ['cert.config.yaml', 'includeDirs:\u00a0\n  lib: lib\n', 'no-break space'],
])('what cannot be seen in %s is named', async (file, text, cause) => {
  expect((await new Project({ 'a.lisp': book(), [file]: text }).json(['check'])).errors).toMatchObject([
    { file, line: 1, message: expect.stringContaining(cause) },
  ]);
});

test('a misspelled or misplaced command is pointed out', async () => {
  for (const args of [['stauts'], ['-j2', 'status']])
    expect((await new Project().json(args)).errors[0]!.help).toMatch(/run: cert status$/);
});
