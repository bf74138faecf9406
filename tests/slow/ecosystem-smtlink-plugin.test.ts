import { expect, test } from 'vitest';
import { certified, watched } from '../ecosystem/support.js';
import { book, Project } from '../support/project.js';

// Debian's own Python, which has the python3-z3 package.
const PYTHON = '/usr/bin/python3';

/** Debian's Smtlink cannot be included, so the hint is only quoted. */
function withHint(...forms: string[]) {
  const project = new Project({
    'cert.config.yaml': 'plugins: [smtlink]',
    'smt/smtlink-config': `smt-cmd=/usr/bin/env ${PYTHON}\n`,
    'uses.lisp': book(`(defconst *hints* '(("Goal" :smtlink nil)))`, ...forms),
    'other.lisp': book("(defconst *tags* '(:smtlink :tshell))"),
  });
  project.env.SMT_HOME = project.path('smt');
  return project;
}

test("the smtlink plugin keys a book that quotes a hint on the config file and on Python's z3 module", async () => {
  const project = withHint();
  const gate = watched(project);
  expect(await certified(project)).toEqual(['other', 'uses']);
  project.write({ 'smt/smtlink-config': `smt-cmd=/usr/bin/env ${PYTHON}\npythonpath=lib\n` });
  expect(await certified(project)).toEqual(['uses']);

  const env = { PYTHONPATH: project.path('lib'), PYTHONDONTWRITEBYTECODE: '1' };
  project.write({ 'lib/z3.py': 'def get_full_version(): return "99"' });
  expect(await certified(project, [], { env })).toEqual(['uses']);

  project.write({ 'lib/z3.py': 'raise ImportError("no z3 here")' });
  expect(await project.json(['-k'], { env })).toMatchObject({
    books: { other: 'fresh', uses: 'failed' },
    errors: [
      { code: 'unavailable', file: 'uses.lisp', line: 2, detail: expect.stringContaining('no z3 here') },
    ],
  });
  project.write({ 'cert.config.yaml': 'plugins: [{ smtlink: { python: absent-python } }]' });
  expect((await project.json(['uses'])).errors[0]!.message).toContain('absent-python is unavailable');
  expect(gate.started.filter((name) => name === 'uses')).toHaveLength(3);
});

test.each([
  [`(er hard? 'smt "Z3 failure: ~q0" '("Traceback"))`, { code: 'smtlink/solver-failed' }],
  [
    `(cw "Possible counter-example found: ~p0~%One can access it later." '((x 0)))`,
    { code: 'smtlink/counterexample', detail: '((X 0))' },
  ],
])("an imitation of Smtlink's failure is explained: %s", async (printing, note) => {
  const run = await withHint(`(defun solve () ${printing})`, '(assert-event (solve))').json(['uses']);
  expect(run.diagnostics).toMatchObject([{ severity: 'error' }, { ...note, severity: 'note', line: 4 }]);
});
