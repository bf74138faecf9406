import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Gate } from '../support/gate.js';
import { book, Project } from '../support/project.js';
import { nextTick, SAYS_REPEATED, wasRepeated } from '../support/repeat.js';

function projectOf(files: Record<string, string>) {
  const project = new Project(files);
  Object.assign(project.env, SAYS_REPEATED);
  return project;
}

/** Runs a command in full, and checks that the next run repeats it. */
async function keep(project: Project, args: string[]) {
  await nextTick();
  let [full, again] = [await project.cert(args), await project.cert(args)];
  // Other tests can rewrite what is remembered of the prover, which rightly costs a full run.
  if (!wasRepeated(again)) [full, again] = [again, await project.cert(args)];
  const timeless = (text: string) => text.replace(/ in [\d.]+ s|(?<="ok":\w+,)"seconds":[\d.]+/, 'TIME');
  expect(again.stderr).toBe(`${full.stderr}repeated\n`);
  expect([again.code, timeless(again.stdout)]).toEqual([full.code, timeless(full.stdout)]);
  return again;
}

test('a build with nothing to do is repeated, until a book, a variable or the prover changes', async () => {
  const project = projectOf({
    'cert.config.yaml': 'plugins: [loop]\ntargets: ["*.lisp"]',
    'a.lisp': book(
      '; (include-book "gone")',
      '(defun f (state) (declare (xargs :stobjs state)) (getenv$ "MODE" state))',
    ),
    'script.lisp': '(ld "a.lisp")',
  });
  const { launcher } = new Gate().open();
  project.env.ACL2 = launcher;
  await project.json();
  expect((await keep(project, ['-v'])).stdout).toMatch(/^fresh +a .*1 fresh, 0 failed in [\d.]+ s \(1 /s);
  expect((await keep(project, ['--json'])).books).toEqual({ a: 'fresh' });

  project.write({ 'new.lisp': '(in-package "ACL2") (' });
  expect((await project.json()).books).toMatchObject({ new: 'failed' });
  project.remove('new.lisp');
  await project.json();
  await keep(project, ['-k', '--json']);
  const status = async (env = {}) => (await project.json(['-k'], { env })).books.a;
  expect(await status({ MODE: '1' })).toBe('certified');
  expect(await status()).toBe('restored');

  await keep(project, ['-k', '--json']);
  fs.appendFileSync(launcher, '\n# another build\n');
  expect(await status()).toBe('certified');
});

test("a user's plugin and a report are never left out", async () => {
  const project = projectOf({ 'mine.mjs': "export default { name: 'mine', version: '1' };" });
  await project.cert();
  for (const args of [['--junit', 'report.xml'], ['--github']])
    expect((await project.cert(args)).code).toBe(0);
  await project.write({ 'cert.config.yaml': 'plugins: [./mine.mjs]' }).cert();
  expect((await project.cert()).code).toBe(0);
  expect(project.exists('.cert/runs')).toBe(false);
  project.remove('cert.config.yaml');
  await keep(project, []);
});

test('a first graph is repeated with its errors, and a damaged or later record is passed over', async () => {
  const project = projectOf({ 'a.lisp': book('(include-book "b")'), 'sub/c.lisp': book() });
  expect(await keep(project, ['graph'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no book'),
  });
  project.write({ 'b.lisp': book() });
  const { stdout } = await keep(project, ['graph']);
  expect(JSON.parse(stdout).books.a.includes).toEqual(['b']);

  const record = `.cert/runs/${fs.readdirSync(project.path('.cert/runs'))[0]}`;
  const kept = project.read(record);
  for (const text of [
    kept.replace('includes', 'excludes'),
    kept.replace('run 1', 'run 2'),
    kept.slice(0, -9),
    '',
  ]) {
    const run = await project.write({ [record]: text }).cert(['graph']);
    expect([wasRepeated(run), run.stdout]).toEqual([false, stdout]);
  }
});
