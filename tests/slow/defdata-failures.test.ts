import { expect, test } from 'vitest';
import { book, template } from '../plugins/defdata/project.js';

/** Failures that the static checks cannot be sure of. */
const FAILURES: [code: string, setup: string, form: string][] = [
  ['unknown-type', "(make-event '(defdata made nat))", '(defdata tk (listof other))'],
  ['map-key', '(defdata key (oneof nil nat))', '(defdata tk (map key nat))'],
  ['redeclared', '(defun tkp (x) (declare (xargs :guard t)) (natp x))', '(defdata tk (cons nat nat))'],
  ['no-base-case', '', '(defdata tk (range rational ((+ 1 0) <= _ <= 0)))'],
  ['unguarded-recursion', '; cert-ignore: defdata/unguarded-recursion', '(defdata tk (oneof nat tk))'],
  ['new-constructor', '', '(defdata tk (oneof nil (node (v . nat))))'],
  ['unproved-relation', '', '(defdata-subtype-strict integer nat)'],
];

test("ACL2's failures are explained at the form", async () => {
  const project = await template();
  const names = FAILURES.map((_, index) => `case${index}`);
  project.write(
    Object.fromEntries(FAILURES.map(([, setup, form], index) => [`case${index}.lisp`, book(setup, form)])),
  );
  const run = await project.json(['-k', '-j', '1', ...names]);
  expect(run.withStatus('failed')).toEqual(names);
  FAILURES.forEach(([code, , form], index) => {
    const notes = run.diagnostics.filter(
      ({ file, severity }) => file === `case${index}.lisp` && severity === 'note',
    );
    expect.soft(notes, form).toMatchObject([{ code: `defdata/${code}`, line: 4 }]);
  });
});
