import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Journal } from '../../src/state/journal.js';
import type { BookState } from '../../src/state/record.js';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

/** A project whose sources are a day old, after these commands in stock ACL2. */
async function byHand(files: Record<string, string>, commands: string, env = {}) {
  const project = new Project(files);
  const yesterday = Date.now() / 1000 - 86_400;
  for (const file of Object.keys(files)) fs.utimesSync(project.path(file), yesterday, yesterday);
  await stockAcl2(commands, project.root, env);
  return project;
}

const certifying = (name: string, before: string) => `${before} (certify-book "${name}" ? nil) (ubt! 1)`;
const NO_COMPILING = '\n; cert-flags: ? nil';

test('a certificate is adopted only if its portcullis is the one that the files give', async () => {
  const own =
    '(defpkg "P" nil) (include-book "sub/base") (local (include-book "std/portcullis" :dir :system))';
  const portcullises = {
    same: [own, own],
    hidden: ['', ''],
    ported: ['', '(ld "sub/packaged.port")'],
    other: ['(defconst *k* 2)', '(defconst *k* 1)'],
    more: ['(defconst *k* 1)', '(defconst *k* 1) (set-ignore-ok t)'],
    fewer: ['(defconst *k* 1)', ''],
  };
  const sources = {
    hidden: '(local (include-book "sub/packaged"))',
    ported: '(include-book "sub/packaged")',
  };
  const project = await byHand(
    {
      ...{ 'sub/base.lisp': book(), 'sub/base.acl2': NO_COMPILING },
      ...{
        'sub/packaged.lisp': '(in-package "Q")',
        'sub/packaged.acl2': `(defpkg "Q" '(car))${NO_COMPILING}`,
      },
      ...Object.fromEntries(
        Object.entries(portcullises).flatMap(([name, [given]]) => [
          [`${name}.lisp`, book(sources[name] ?? '')],
          [`${name}.acl2`, given + NO_COMPILING],
        ]),
      ),
    },
    [
      certifying('sub/base', ''),
      certifying('sub/packaged', `(defpkg "Q" '(car))`),
      ...Object.entries(portcullises).map(([name, [, used]]) => certifying(name, used!)),
    ].join('\n'),
  );
  expect(Object.keys(portcullises).filter((name) => !project.exists(`${name}.cert`))).toEqual([]);
  const run = await project.json();
  expect([run.withStatus('fresh'), run.withStatus('certified')]).toEqual([
    ['hidden', 'ported', 'same', 'sub/base', 'sub/packaged'],
    ['fewer', 'more', 'other'],
  ]);
});

test('what an earlier release adopted is compared once, and stays only if its portcullis is right', async () => {
  const files = {
    'a.lisp': book('(assert-event (equal *k* 1))'),
    'a.acl2': `(defconst *k* 1)${NO_COMPILING}`,
  };
  const project = await byHand(files, certifying('a', '(defconst *k* 1)'));
  const wrong = new Project({ ...files, 'a.acl2': `(defconst *k* 2)${NO_COMPILING}` });
  await Promise.all([project.json(), wrong.json()]);
  const journalOf = (where: Project) => new Journal<BookState>(where.path('.cert/books.jsonl'));
  const { record } = journalOf(project).get('a')!;
  const released = { ...record!, adopted: { ...record!.adopted, compared: undefined } };
  journalOf(project).set('a', { record: released });
  expect((await project.json()).books).toEqual({ a: 'fresh' });
  expect(journalOf(project).get('a')).toEqual({ record });

  // The record that the earlier release would have made for the other .acl2 file.
  const key = journalOf(wrong).get('a')!.failedKey!;
  journalOf(project).set('a', { record: { ...released, key, base: key } });
  expect((await project.write({ 'a.acl2': wrong.read('a.acl2') }).json()).books).toEqual({ a: 'failed' });
});

test('a certificate, .port or compiled file that was cut short is not adopted', async () => {
  const cuts = { a: ['cert', 0.2], b: ['cert', 0.9], c: ['port', 0.5], d: ['o', 0], e: ['o', 0.97] } as const;
  const names = Object.keys(cuts);
  const files = Object.fromEntries(names.map((name) => [`${name}.lisp`, book(`(defun ${name} (x) x)`)]));
  const project = await byHand(files, names.map((name) => `(certify-book "${name}") (u)`).join('\n'));
  for (const [name, [ending, share]] of Object.entries(cuts)) {
    const file = project.path(`${name}.${ending}`);
    fs.truncateSync(file, Math.floor(fs.statSync(file).size * share));
    fs.utimesSync(project.path(`${name}.o`), new Date(), new Date());
  }
  expect((await project.json()).withStatus('certified')).toEqual(names);
  expect(await rejectedByStockAcl2(project.root, names)).toEqual([]);
});

test.each([{}, { ACL2_BOOK_HASH_ALISTP: 'NIL' }])(
  'a moved prebuilt library counts only while all of it is valid (%j)',
  async (env) => {
    const files = {
      'lib/low.lisp': book('(defun low (x) x)'),
      'lib/high.lisp': book('(include-book "low")'),
      'lib/cert_pl_exclude': '',
    };
    const first = await byHand(files, certifying('lib/low', '') + certifying('lib/high', ''), env);
    const project = new Project({ 'top.lisp': book('(include-book "lib/high")'), 'top.acl2': NO_COMPILING });
    fs.cpSync(first.path('lib'), project.path('lib'), { recursive: true, preserveTimestamps: true });
    expect((await project.json(['top'])).books).toEqual({ top: 'certified' });
    const certificate = fs.readFileSync(project.path('lib/low.cert'));
    const refusal = { code: 1, errors: [{ code: 'uncertified-include', file: 'top.lisp', line: 2 }] };
    expect(await project.write({ 'lib/low.cert': certificate.subarray(0, 300) }).json(['top'])).toMatchObject(
      refusal,
    );
    expect((await project.write({ 'lib/low.cert': certificate }).json(['top'])).books).toEqual({
      top: 'fresh',
    });
    project.edit('lib/low.lisp', '(x) x', '(x) (list x)');
    expect(await project.json(['top'])).toMatchObject(refusal);
  },
);
