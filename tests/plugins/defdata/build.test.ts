import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../../support/acl2.js';
import { Project } from '../../support/project.js';

async function template() {
  const project = new Project();
  expect((await project.cert(['init', 'defdata'])).code).toBe(0);
  return project;
}

const book = (...forms: string[]) =>
  ['(in-package "ACL2S")', '(include-book "acl2s/defdata/top" :dir :system :ttags :all)', ...forms].join(
    '\n',
  );

test('the template certifies', async () => {
  const project = await template();
  const built = await project.json();
  expect([built.diagnostics, built.books]).toEqual([[], { types: 'certified', inbox: 'certified' }]);
  expect(await rejectedByStockAcl2(project.root, ['inbox'])).toEqual([]);
});

test('a relation that ACL2 silently failed to prove is reported for as long as the certificate stays', async () => {
  const project = await template();
  project.write({
    'cert.config.yaml': 'plugins: [defdata]\nchecks: { defdata/non-strict: off }',
    'a.lisp': book(
      '(defdata-subtype nat integer)',
      '(defdata-subtype integer nat)',
      '(encapsulate ()',
      '  (defdatas-disjoint (string non-neg-rational non-pos-rational)))',
    ),
  });
  const expected = [
    {
      code: 'defdata/unproved-relation',
      line: 4,
      message: expect.stringContaining('integer is a subtype of nat'),
    },
    { line: 6, message: expect.stringContaining('non-neg-rational is disjoint with non-pos-rational') },
  ];
  for (const status of ['certified', 'fresh']) {
    const run = await project.json(['a']);
    expect([run.code, run.books.a]).toEqual([0, status]);
    expect(run.diagnostics).toMatchObject(expected);
  }
});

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
