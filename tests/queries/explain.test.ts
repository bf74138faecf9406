import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Book } from '../../src/graph/book.js';
import { criticalPath, ifInstant, ifRemoved } from '../../src/graph/critical-path.js';
import { book, Project } from '../support/project.js';

const DIAMOND = {
  'base.lisp': book('(defun f (x) x)', '(defthm f-id (equal (f x) x))'),
  'left.lisp': book('(include-book "base")'),
  'right.lisp': book('', '(local (include-book "base"))'),
  'top.lisp': book('(include-book "left")', '(include-book "right")'),
};

test('status says what would run and why, changes nothing, and foretells the build', async () => {
  const project = new Project(DIAMOND);
  const plans = async () => {
    const run = await project.json(['status']);
    const all = run.events.filter(({ type }) => type === 'plan') as unknown as {
      book: string;
      action: string;
      reason: string;
    }[];
    return [
      run.code,
      Object.fromEntries(
        all
          .filter(({ action }) => action !== 'none')
          .map((plan) => [plan.book, `${plan.action}: ${plan.reason}`]),
      ),
    ];
  };
  expect(await plans()).toMatchObject([1, { base: 'certify: it has no certificate' }]);
  expect(project.exists('base.cert')).toBe(false);
  await project.json();
  expect(await plans()).toEqual([0, {}]);

  project.edit('base.lisp', '(equal (f x) x)', '(equal (f y) y)');
  expect(await plans()).toMatchObject([
    1,
    { base: 'certify: the source changed at line 3, (defthm f-id ...)', left: 'certify: book base changed' },
  ]);
  project.write({ ...DIAMOND, 'right.acl2': '; cert-flags: ? nil' }).remove('left.o');
  expect(await plans()).toEqual([
    1,
    {
      left: 'restore: left.o is missing',
      right: 'certify: the flags changed, file right.acl2 was added',
      top: 'certify: book right changed',
    },
  ]);
  const dependents = JSON.parse((await project.cert(['graph', '--dependents', 'right'])).stdout).books;
  expect((await project.json()).withStatus('certified')).toEqual(Object.keys(dependents));
});

test('why gives the shortest chain with its lines, into the system books', async () => {
  const project = new Project({
    ...DIAMOND,
    'base.lisp': book('(include-book "arithmetic/top" :dir :system)'),
  });
  const { stdout } = await project.cert(['why', 'right', 'arithmetic/equalities']);
  expect(stdout).toMatch(
    /^right\.lisp:3:8: right includes base\nbase\.lisp:2:1: base includes \[system\]\/arithmetic\/top\n.*top\.lisp:\d+:1: .* includes \[system\]\/arithmetic\/equalities\n$/,
  );
  expect(await project.cert(['why', 'left', 'right'])).toMatchObject({
    code: 1,
    stdout: 'left does not depend on right.\n',
  });
  expect((await project.cert(['why', 'left', 'bse'])).stderr).toContain('did you mean "base"');
  expect(
    Object.keys(JSON.parse((await project.cert(['graph', 'left', '--dependents'])).stdout).books),
  ).toEqual(['left', 'top']);
});

test('the savings along a critical path allow for the next longest chain', () => {
  const [low, mid, side, top] = ['low', 'mid', 'side', 'top'].map((name) => new Book(name, false)) as [
    Book,
    Book,
    Book,
    Book,
  ];
  for (const [above, below] of [
    [mid, low],
    [top, mid],
    [top, side],
  ] as const)
    above.edges.push({ book: below } as Book['edges'][0]);
  const seconds = ({ path }: Book) => ({ low: 5, mid: 4, side: 3, top: 1 })[path]!;
  const order = [low, mid, side, top];
  expect(criticalPath(order, seconds)).toEqual({ books: [low, mid, top], seconds: 10 });
  expect([ifInstant(order, seconds, mid), ifRemoved(order, seconds, mid)]).toEqual([6, 4]);
});

test('profile finds the slow book and event, the peaks, and writes a trace', async () => {
  const spin = '(defun spin (n) (if (zp n) 1 (+ (spin (- n 1)) (spin (- n 1)))))';
  const project = new Project({
    'base.lisp': book(spin),
    'slow.lisp': book('(include-book "base")', '(defthm slow (evenp (spin 23)) :rule-classes nil)'),
  });
  await project.json();
  expect((await project.json(['profile', '--trace', 'trace.json'])).events[0]).toMatchObject({
    criticalPath: [{ book: 'base' }, { book: 'slow' }],
    memoryPeaks: [{ bytes: expect.toSatisfy((bytes: number) => bytes > 2e7) }, {}],
  });
  const [first, second] = JSON.parse(project.read('trace.json')).traceEvents;
  expect([first.name, second.name, second.ph, second.ts >= first.ts + first.dur - 1]).toEqual([
    'base',
    'slow',
    'X',
    true,
  ]);
  expect((await project.cert(['profile'])).stdout).toMatch(
    /Slowest events\n +\d\.\d\d s {2}slow: DEFTHM SLOW/,
  );
});

test('clean removes recorded outputs only, with no prover and a broken graph', async () => {
  const mine = {
    'a.h': 'source',
    'other.o': 'mine',
    'server.cert': 'mine',
    'a.lisp': book(),
    'edited.in': 'x',
  };
  const config =
    'rules:\n  - { command: touch image, outputs: image }\n  - { command: cp edited.in edited, outputs: edited }\nbooks: [{ match: a, inputs: [image, edited] }]';
  const project = new Project({
    ...mine,
    'cert.config.yaml': config,
    'gone.lisp': book(),
    'sub/bad.lisp': book('(defthm bad nil :rule-classes nil)'),
  });
  await project.json(['-k']);
  project.write({ 'a.lisp': '(broken', edited: 'by hand' }).remove('gone.lisp');
  const env = { ACL2: '/no/such' };
  expect((await project.cert(['clean', '-n', 'sub'], { env })).stdout).toBe(
    'would remove sub/bad.cert.out\nWould remove 1 file.\n',
  );
  expect(project.exists('sub/bad.cert.out')).toBe(true);
  expect(await project.json(['clean'], { env })).toMatchObject({
    code: 0,
    warnings: [{ code: 'kept', file: 'edited' }],
  });
  const left = fs
    .readdirSync(project.root, { recursive: true, encoding: 'utf8' })
    .filter((file) => !file.startsWith('.cert'));
  expect(left.sort()).toEqual(
    [...Object.keys(mine), 'cert.config.yaml', 'edited', 'sub', 'sub/bad.lisp'].sort(),
  );
});

test('bash completes commands, flags and books, and every command has examples', async () => {
  const project = new Project({ 'watchdog.lisp': '', 'watchdog.cert': '' });
  const script = (await project.cert(['completion', 'bash'])).stdout;
  const complete = (...words: string[]) =>
    execFileSync(
      'bash',
      [
        '-c',
        `${script}\nCOMP_WORDS=(cert "$@"); COMP_CWORD=$#; _cert; echo "\${COMPREPLY[*]}"`,
        'bash',
        ...words,
      ],
      { cwd: project.root, encoding: 'utf8' },
    ).trim();
  expect([
    complete('wat'),
    complete('graph', '--f'),
    complete('cache', 'pr'),
    complete('top', '--keep'),
  ]).toEqual(['watch watchdog.lisp', '--format', 'prune provers', '--keep-going']);
  const commands = [...script.matchAll(/^ +"([a-z ]+) "\*\).*offered=''/gm)].map((match) =>
    match[1]!.split(' '),
  );
  expect(commands.length).toBeGreaterThan(12);
  for (const command of commands)
    expect((await project.cert([...command, '--help'])).stdout).toMatch(/\nExamples:\n {2}\S/);
});
