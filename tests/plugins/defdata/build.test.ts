import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../../support/acl2.js';
import { book, template } from './project.js';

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
