import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import type { BuildEvent } from '../../src/diagnostics/events.js';
import { withGithub } from '../../src/reporters/github.js';
import { withJunit } from '../../src/reporters/junit.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

const AWKWARD = 'a,b: 50% <b>&"x"</b> ]]> | `c` [d](e)\n::error::f\r\u001b[0m\uffff';
const EVENTS: BuildEvent[] = [
  { type: 'book', book: '/repo/p/good', status: 'restored', seconds: 0.01, reason: 'it has no certificate' },
  {
    type: 'diagnostic',
    severity: 'error',
    code: 'proof',
    file: '/repo/p/a,b:<c>.lisp',
    line: 3,
    column: 2,
    message: AWKWARD,
    detail: AWKWARD,
  },
  { type: 'book', book: '/repo/p/a,b:<c>', status: 'failed', seconds: 1.5, reason: AWKWARD },
  { type: 'book', book: '/repo/p/top', status: 'blocked', seconds: 0, reason: 'it failed' },
  { type: 'diagnostic', severity: 'note', code: 'aside', file: '/usr/x.lisp', line: 9, message: 'outside' },
  { type: 'done', ok: false, seconds: 2 },
];

/** By libxml2, which also refuses a file that is not well formed. */
const query = (file: string, path: string) =>
  execFileSync('xmllint', ['--nonet', '--xpath', `string(${path})`, file], { encoding: 'utf8' }).replace(
    /\n$/,
    '',
  );

/** The lines that GitHub's runner would take for commands. */
function commands(output: string) {
  return output
    .replace(/^::stop-commands::(.*)\n[^]*?^::\1::\n/gm, '')
    .split('\n')
    .filter((line) => /^\s*::|##\[/.test(line));
}

test("GitHub gets escaped annotations and a summary, and no command from a user's text", () => {
  const summaryFile = join(temporaryDirectory(), 'summary');
  let output = '';
  const write = (text: string) => void (output += text);
  const plain = (event: BuildEvent) => write(`${Object.values(event).join(' ')}\n`);
  EVENTS.forEach(withGithub(plain, { write, cwd: '/repo/p', repository: '/repo', summaryFile }));
  const text = 'a,b: 50%25 <b>&"x"</b> ]]> | `c` [d](e)%0A::error::f\\x0d\\x1b[0m\uffff';
  expect(commands(output)).toEqual([
    `::error title=proof,file=p/a%2Cb%3A<c>.lisp,line=3,col=2::${text}%0A${text}`,
    '::notice title=aside::/usr/x.lisp:9: outside',
  ]);
  const summary = fs.readFileSync(summaryFile, 'utf8');
  expect(summary).toContain('1 failed, 1 blocked, 1 restored in 2.0 s.');
  expect(summary).not.toMatch(/<b>|<c>|`|\[d\]/);
  expect(summary.match(/^\|.*/gm)!.map((row) => row.split('|').length)).toEqual([6, 6, 6, 6]);
});

test('a summary of many failures stays within 1 MiB', () => {
  const summaryFile = join(temporaryDirectory(), 'summary');
  const report = withGithub(() => {}, { write: () => {}, cwd: '/', repository: '/', summaryFile });
  const long = '~'.repeat(10_000);
  for (let index = 0; index < 200; index++) {
    report({
      type: 'diagnostic',
      severity: 'error',
      code: 'x',
      file: `/${long}`,
      message: long,
      detail: long,
    });
    report({ type: 'book', book: `/${index}${long}`, status: 'failed', seconds: 0, reason: long });
  }
  report({ type: 'done', ok: false, seconds: 1 });
  expect(fs.statSync(summaryFile).size).toBeLessThan(2 ** 20);
});

test('JUnit XML keeps awkward text, and never shows an unfinished build as passed', () => {
  const file = join(temporaryDirectory(), 'new/report.xml');
  const report = withJunit(() => {}, file, '/repo/p');
  expect(query(file, '//error/@message')).toBe('the build did not finish');
  EVENTS.forEach(report);
  expect(
    ['tests', 'failures', 'errors', 'skipped'].map((name) => query(file, `//testsuite/@${name}`)),
  ).toEqual(['3', '1', '0', '1']);
  expect(query(file, '//testcase[failure]/@name')).toBe('a,b:<c>');
  expect(query(file, '//failure/@message')).toBe(
    AWKWARD.replace('\r\u001b', '\\x0d\\x1b').replace('\uffff', '\ufffd'),
  );
  expect(query(file, '//failure')).toContain('a,b:<c>.lisp:3:2: error: a,b: 50% <b>&"x"</b> ]]>');
  withJunit(() => {}, file, '/')({ type: 'done', ok: false, seconds: 0, interrupted: true });
  expect(query(file, '//testsuite/@errors')).toBe('1');
});

test('a failed proof in GitHub Actions is annotated at its line, and --json stays JSON', async () => {
  const project = new Project({ 'proofs/a.lisp': book('(defthm wrong (equal x 1) :rule-classes nil)') });
  const env = {
    GITHUB_ACTIONS: 'true',
    GITHUB_WORKSPACE: project.root,
    GITHUB_STEP_SUMMARY: project.path('summary'),
  };
  const run = await project.json(['--junit', 'out.xml'], { cwd: 'proofs', env });
  expect([run.code, run.books]).toEqual([1, { a: 'failed' }]);
  expect(commands(run.stderr)).toEqual([
    expect.stringMatching(/^::error title=[^,]+,file=proofs\/a.lisp,line=2,col=1/),
  ]);
  expect(project.read('summary')).toContain('### cert: failed');
  expect(query(project.path('proofs/out.xml'), '//failure')).toContain('a.lisp:2:1: error');
});

test('init --ci writes workflows in which only the main line writes or holds the signing key', async () => {
  const project = new Project({ '.git/HEAD': '', 'my: proofs/cert.config.yaml': '' });
  for (const service of ['github', 'gitlab'])
    expect((await project.json(['init', '--ci', service], { cwd: 'my: proofs' })).events).toHaveLength(1);
  const job = parse(project.read('.github/workflows/cert.yml')).jobs.certify;
  expect(job.defaults.run['working-directory']).toBe('my: proofs');
  const steps: { uses?: string; run?: string; if?: string; env?: Record<string, string> }[] = job.steps;
  const onPush = expect.stringContaining("github.event_name == 'push'");
  expect(steps.filter(({ uses }) => /^actions\/cache(@|\/save)/.test(uses ?? ''))).toMatchObject([
    { if: onPush },
    { if: onPush },
  ]);
  expect(steps.find(({ env }) => env)!.env).toMatchObject({
    CERT_REMOTE_WRITE: onPush,
    CERT_SIGNING_KEY: onPush,
  });

  const gitlab = parse(project.read('.gitlab-ci.yml'));
  expect(gitlab['certify-merge-request'].cache).toMatchObject([{ key: 'cert-copy', policy: 'pull' }]);
  expect(gitlab.certify.cache).toMatchObject([{ key: 'cert' }, { key: 'cert-copy', policy: 'push' }]);
  const { before_script: before, script } = gitlab['.certify'];
  const shell = [...steps.map(({ run }) => run ?? ''), ...before, ...script].join('\n');
  execFileSync('sh', ['-n'], { input: shell });

  project.write({ '.gitlab-ci.yml': 'mine' });
  expect((await project.json(['init', '--ci', 'gitlab'])).errors).toMatchObject([
    { code: 'would-overwrite' },
  ]);
  await project.json(['init', 'plain', 'new', '--ci', 'github']);
  expect([project.exists('new/top.lisp'), project.exists('new/.github/workflows/cert.yml')]).toEqual([
    true,
    true,
  ]);
});
