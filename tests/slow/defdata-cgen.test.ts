import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { systemBooks } from '../support/acl2.js';
import { Project } from '../support/project.js';

/** The books of cgen that have no certificate on GCL, since its time limit needs threads. */
const UNCERTIFIED =
  'with-timeout simple-search incremental-search cgen-search callback prove-cgen fixers-greedy top'.split(
    ' ',
  );

/** Copies those books into a project, with a time limit that never fires. The rest stay where they are. */
async function privateCgen() {
  const directory = join(await systemBooks(), 'acl2s/cgen');
  const redirect = (include: string, name: string) => {
    const own = name.replace('acl2s/cgen/', '');
    if (UNCERTIFIED.includes(own)) return `(include-book "${own}"`;
    return include.endsWith(':system') ? include : `(include-book "acl2s/cgen/${name}" :dir :system`;
  };
  const copies = UNCERTIFIED.map((name) => [
    `acl2s/cgen/${name}.lisp`,
    fs
      .readFileSync(join(directory, `${name}.lisp`), 'latin1')
      .replace('; cert_param: (non-gcl)', '')
      .replace(/^\(include-book "([^"]+)"(?: :dir :system)?/gm, redirect),
  ]);
  const portcullis = '(include-book "acl2s/portcullis" :dir :system)\n; cert-flags: ? t :ttags :all\n';
  return new Project({
    ...Object.fromEntries(copies),
    'acl2s/cgen/with-timeout-raw.lsp':
      '(in-package "ACL2") (defmacro with-timeout-aux-raw (limit form) (declare (ignore limit)) form)',
    'acl2s/cgen/cert.acl2': portcullis,
    'cert.acl2': portcullis,
    'cert.config.yaml': 'plugins: [defdata]',
  });
}

const book = (...forms: string[]) =>
  ['(in-package "ACL2S")', '(include-book "acl2s/cgen/top" :ttags :all)', ...forms].join('\n');

test("cgen's findings are shown at the source line", async () => {
  const project = await privateCgen();
  project.write({
    'numbers.lisp': book(
      '(test? (implies (natp a) (<= 0 a)))',
      '(test? (implies (and (natp a) (natp b)) (<= b a)))',
    ),
    'long.lisp': book(
      '(defdata row (list nat-list string nat-list nat-list))',
      '(defdata long (list row row row row row row row row))',
      '(local (test? (implies (longp rows) (stringp rows))))',
    ),
    'theorem.lisp': book(
      '(acl2s-defaults :set testing-enabled t)',
      '(defthm reversal (implies (nat-listp x) (equal (reverse x) x)) :hints (("Goal" :do-not-induct t)))',
    ),
    'vacuous.lisp': book(
      '(defun rare (n) (equal (* n n n) (+ n 5)))',
      '(test? (implies (natp n) (integerp n)))',
      '(in-theory (disable rare))',
      '(test? (implies (and (natp n) (rare n)) (evenp n)))',
    ),
    'typo.lisp': book('(defdata tk (listof natt))'),
  });
  const run = await project.json(['-k', '-j', '1', 'numbers', 'long', 'theorem', 'vacuous', 'typo']);
  expect(run.books['acl2s/cgen/top'], JSON.stringify(run.errors)).toBe('certified');
  const about = (name: string) => run.diagnostics.filter(({ file }) => file === `${name}.lisp`);
  const falsified = (line: number) => [{ code: 'defdata/counterexample', severity: 'error', line }];

  expect(about('numbers')).toMatchObject(falsified(4));
  // Each one refutes the claim, so no witness has slipped in.
  const pairs = [...about('numbers')[0]!.detail!.matchAll(/a = (\d+), b = (\d+)/g)];
  expect(pairs.map(([, a, b]) => Number(b) > Number(a))).toEqual([true, true, true]);

  expect(about('long')).toMatchObject(falsified(5));
  expect(about('long')[0]!.detail).toMatch(/^ {2}rows = '\(\(.*\)\)$/m);
  expect(about('theorem')).toMatchObject(falsified(4));
  expect(about('theorem')[0]!.detail).toMatch(/x = '\(\d+( \d+)+\)/);
  expect(run.books.vacuous).toBe('certified');
  expect(about('vacuous')).toMatchObject([{ code: 'defdata/vacuous-test', severity: 'warning', line: 6 }]);
  expect(about('typo')).toMatchObject([{ code: 'defdata/unknown-type', severity: 'error' }]);
});
