import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { digestOf } from '../../src/system/digest.js';
import { book, CLI, Project } from '../support/project.js';

/** Under caps on memory and processor time, which end the process if it passes them. */
function capped(project: Project, ...args: string[]) {
  const command = [
    '-c',
    'ulimit -t 30; ulimit -d 1000000; exec "$@"',
    'sh',
    process.execPath,
    '--max-old-space-size=300',
    CLI,
    ...args,
  ];
  const { status, stdout, stderr } = spawnSync('bash', command, {
    cwd: project.root,
    env: { ...process.env, ...project.env },
    encoding: 'utf8',
  });
  return { status, output: stdout + stderr };
}

const ALIAS_BOMB = [
  'a0: &a0 x',
  ...Array.from({ length: 60 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`),
].join('\n');

test.each([
  [
    'deep nesting',
    { 'a.lisp': book('('.repeat(5e6)) },
    1,
    /^a\.lisp:2:10001: error: lists nest more than 10000 deep/,
  ],
  [
    'a long run of quotes',
    { 'a.lisp': book(`(include-book "b" ${"'".repeat(5e6)}x)`), 'b.lisp': book() },
    1,
    /nest more than 10000 deep/,
  ],
  [
    'a large book',
    { 'a.lisp': book('(defconst *c* \'("text" 12345 symbol))\n'.repeat(400_000)) },
    0,
    /0 errors/,
  ],
  ['one line of many directives', { 'a.lisp': book('(getenv$ "X" state) '.repeat(40_000)) }, 0, /0 errors/],
  ['a YAML alias bomb', { 'cert.config.yaml': ALIAS_BOMB }, 2, /at most 1000 times/],
  [
    'deep YAML',
    { 'cert.config.yaml': `targets: ${'['.repeat(200_000)}` },
    2,
    /^cert\.config\.yaml:1:\d+: error: .*\[config\]/,
  ],
  ['a huge config', { 'cert.config.yaml': '# '.repeat(1e6) }, 2, /at most 1 MB/],
])('%s', (_, files, status, message) => {
  expect(capped(new Project(files), 'check')).toEqual({ status, output: expect.stringMatching(message) });
});

test('a file over the size limit is refused unread', () => {
  const project = new Project({ 'a.lisp': book() });
  fs.truncateSync(project.path('a.lisp'), 3 * 1024 ** 3);
  expect(capped(project, 'check')).toEqual({
    status: 1,
    output: expect.stringContaining('the limit is 256.0 MB'),
  });
});

test.each([
  ['inflates past its stated size', 10, /contents are damaged/],
  ['states a size over the limit', 2 ** 40, /larger than the limit/],
])('a cache entry that %s is refused', (_, size, message) => {
  const project = new Project();
  const key = digestOf('key');
  const header = JSON.stringify({
    key,
    label: 'a',
    data: {},
    files: [{ name: 'a.cert', size, digest: key }],
  });
  const file = join(project.cache, 'entries', key.slice(0, 2), key);
  const gigabytes = Buffer.concat(Array(400).fill(gzipSync(Buffer.alloc(1e7))));
  fs.mkdirSync(file.slice(0, -basename(file).length), { recursive: true });
  fs.writeFileSync(
    file,
    Buffer.concat([Buffer.from(`cert-entry 1 ${digestOf(header)}\n${header}\n[]\n`), gigabytes]),
  );
  expect(capped(project, 'cache', 'verify')).toEqual({ status: 1, output: expect.stringMatching(message) });
});
