import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const script = (project: Project, name: string, text: string) => {
  project.write({ [name]: `#!/bin/sh\n${text}\n` });
  fs.chmodSync(project.path(name), 0o755);
  return project.path(name);
};

test('everything under a directory that is an input counts, except what certifying leaves there', async () => {
  const project = new Project({
    ...{ 'own/a.lisp': book('; (depends-on ".")'), 'own/deep/n': '1', 'b.lisp': book(), 'data/deep/n': '1' },
    'c.lisp': book('; (depends-on "made")'),
    'cert.config.yaml':
      'books: [{ match: b, inputs: "data/*" }]\nrules: [{ inputs: data, command: cp data/deep/n made, outputs: made }]',
  });
  await project.json();
  expect((await project.json()).withStatus('fresh')).toEqual(['b', 'c', 'own/a']);
  project.write({ 'own/deep/n': '2', 'data/deep/n': '2' });
  expect((await project.json()).withStatus('certified')).toEqual(['b', 'c', 'own/a']);
});

test('an input that cannot be read, or is missing, is refused at its line', async () => {
  const project = new Project({
    ...{ 'a.lisp': book('; (depends-on "pipe")'), 'b.lisp': book(), 'b.image': '\n' },
    'cert.config.yaml': 'books:\n  - match: b\n    inputs: [gone.txt]',
  });
  execFileSync('mkfifo', [project.path('pipe')]);
  expect((await project.json(['check'])).diagnostics).toMatchObject([
    { code: 'unreadable', file: 'a.lisp', line: 2 },
    { code: 'no-image', severity: 'warning', file: 'b.image' },
    { code: 'missing-file', file: 'cert.config.yaml', line: 3 },
  ]);
});

test('each pattern in the config that matches nothing draws a warning at its line', async () => {
  const config = [
    'exclude: ["**/draft-*", old]',
    'policy: { axioms: "scr/**" }',
    'books:',
    '  - match: [src/a, "other/*"]',
    '    inputs: "*.dat"',
    '  - match: "scr/*"',
  ];
  const project = new Project({
    'cert.config.yaml': config.join('\n'),
    'src/a.lisp': book(),
    'other/draft-b.lisp': book(),
  });
  const { warnings } = await project.json(['check', 'src']);
  expect(warnings.map(({ line, message }) => `${line} ${message!.split('"')[1]}`).sort()).toEqual([
    '1 old',
    '2 scr/**',
    '5 *.dat',
    '6 scr/*',
  ]);
});

test('two tools with one name both count', async () => {
  const project = new Project({
    'a.lisp': book(),
    'cert.config.yaml': 'books: [{ match: a, tools: [./one/gen, ./two/gen] }]',
  });
  script(project, 'two/gen', 'echo 1');
  for (const [tool, version] of [
    ['one', 1],
    ['one', 2],
    ['two', 2],
  ]) {
    script(project, `${tool}/gen`, `echo ${version}`);
    expect((await project.json()).books).toEqual({ a: 'certified' });
  }
});

test('a rule runs again under another prover, even if only a script that it calls uses the prover', async () => {
  const project = new Project({
    'a.lisp': book('; (depends-on "made")'),
    'cert.config.yaml': 'rules: [{ command: ./gen, outputs: made }]',
  });
  script(project, 'gen', 'sed -n 2p "$ACL2" > made');
  for (const build of ['# one', '# two']) {
    await project.json(['--acl2', script(project, 'prover', `${build}\nexec acl2`)]);
    expect(project.read('made')).toBe(`${build}\n`);
  }
});

test("why and graph show the edge through a rule's certificate", async () => {
  const project = new Project({
    ...{ 'a.lisp': book('(include-book "made")'), 'base.lisp': book() },
    'cert.config.yaml':
      'rules:\n  - inputs: base.cert\n    command: cp base.lisp made.lisp\n    outputs: made.lisp',
  });
  expect((await project.json(['why', 'a', 'base'])).events).toContainEqual(
    expect.objectContaining({ from: 'made', to: 'base', file: 'cert.config.yaml', line: 2 }),
  );
  expect(JSON.parse((await project.cert(['graph', 'a'])).stdout).books.made.includes).toEqual(['base']);
});
