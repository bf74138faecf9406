import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { book, Project, type JsonEvent } from '../support/project.js';

/** Compiling is no part of what is tested here, and takes most of the time. */
const QUICK = '; cert-flags: ? nil\n';

type Follow = (project: Project, error: JsonEvent, file: string) => void;

/** The line of a help that stands alone, to be copied. */
const lineIn = ({ help }: JsonEvent) => help!.split('\n')[1]!;

const addAbove: Follow = (project, error, file) => {
  const lines = project.read(file).split('\n');
  project.write({ [file]: lines.toSpliced(error.line! - 1, 0, lineIn(error)).join('\n') });
};
const addToNamedFile: Follow = (project, error) => {
  const file = /(\S+\.acl2):\n/.exec(error.help!)![1]!;
  project.write({ [file]: `${project.exists(file) ? project.read(file) : QUICK}${lineIn(error)}\n` });
};
const moveToNamedFile =
  (form: string): Follow =>
  (project, { help }, file) => {
    project.edit(file, form, '');
    project.write({ [join(dirname(file), /\w+\.acl2/.exec(help!)![0])]: `${QUICK}${form}` });
  };
const moveUp: Follow = (project, { line, related }, file) => {
  const lines = project.read(file).split('\n');
  const moved = lines.splice(related![0]!.line! - 1, 1);
  project.write({ [file]: lines.toSpliced(line! - 1, 0, ...moved).join('\n') });
};
const replacing =
  (from: string, pattern: RegExp): Follow =>
  (project, { help, message }, file) =>
    project.edit(file, from, pattern.exec(`${message}\n${help}`)![1]!);

const SHOP = '(defpkg "SHOP" (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))';

/** Each has a directory of its own, in which `a.lisp` fails until the advice is followed. */
const CASES: Record<string, [files: Record<string, string>, follow: Follow]> = {
  macro: [{ 'a.lisp': book('(defun swap (p) (b* (((cons a d) p)) (cons d a)))') }, addAbove],
  event: [{ 'a.lisp': book('(must-fail (thm nil))') }, addAbove],
  neighbour: [
    { 'a.lisp': book('(defconst *b* *far*)'), 'lib/far.lisp': book('(defconst *far* 1)') },
    addAbove,
  ],
  hidden: [
    {
      'digits.lisp': book('(defun digit-p (x) (natp x))'),
      'middle.lisp': book('(local (include-book "digits"))'),
      'a.lisp': book('(include-book "middle")', '(defun f (x) (digit-p x))'),
    },
    (project, error, file) => {
      expect(error.related).toMatchObject([
        { file: 'hidden/middle.lisp', line: 2 },
        { file: 'hidden/digits.lisp' },
      ]);
      addAbove(project, error, file);
    },
  ],
  'late-definition': [{ 'a.lisp': book('(defun g (x) (f x))', '(defun f (x) x)') }, moveUp],
  'late-include': [
    { 'a.lisp': book('(defun g (x) (f x))', '(include-book "b")'), 'b.lisp': book('(defun f (x) x)') },
    moveUp,
  ],
  qualified: [
    {
      'till.acl2': QUICK + SHOP,
      'till.lisp': '(in-package "SHOP") (defun price (x) x)',
      'a.lisp': book('(include-book "till")', '(defun f (x) (price x))'),
    },
    replacing('price', /Write it as (\S+)\./),
  ],
  misspelled: [
    { 'a.lisp': book('(defthn one (equal (car (cons x y)) x))') },
    replacing('defthn', /mean (\S+)\?/),
  ],
  call: [
    { 'a.lisp': book('(defun twice (x) (* 2 x))', '(twice 21)') },
    replacing('(twice 21)', /write (\(.*\))\./),
  ],
  'new-package': [{ 'a.lisp': '(in-package "BRAND-NEW") (defun f (x) x)' }, addToNamedFile],
  'own-package': [
    { 'a.lisp': '(in-package "DEEP")', 'lib/package.lsp': '(defpkg "DEEP" nil)' },
    addToNamedFile,
  ],
  'system-package': [
    { 'a.lisp': '(in-package "RTL")' },
    (project, error, file) => {
      expect(lineIn(error)).toBe('(include-book "rtl/rel11/portcullis" :dir :system)');
      addToNamedFile(project, error, file);
    },
  ],
  'defpkg-inside': [{ 'a.lisp': book(SHOP) }, moveToNamedFile(SHOP)],
  'defpkg-first': [{ 'a.lisp': `${SHOP}\n(in-package "SHOP")` }, moveToNamedFile(SHOP)],
  'symbol-package': [
    { 'a.lisp': '(in-package :acl2)' },
    replacing('(in-package :acl2)', /(\(in-package .*\))/),
  ],
  'no-package': [
    { 'a.lisp': '(defun f (x) x)' },
    (project, { help }, file) => project.write({ [file]: /\(.*\)/.exec(help!)![0] + project.read(file) }),
  ],
  'no-port': [
    {
      'a.acl2': `${QUICK}(defconst *c* 1)`,
      'b.acl2': `${QUICK}(defconst *c* 2)`,
      'b.lisp': book(),
      'a.lisp': book('#|', '(include-book "b")', '|#'),
    },
    (project, { help }, file) => project.edit(file, '"b")', `"b") ${/"(.*)"/.exec(help!)![1]}`),
  ],
  strict: [
    {
      'cert.acl2': '; cert-flags: ? nil :ttags :all',
      'b.lisp': book('(defttag :x)'),
      'a.lisp': book('(include-book "b" :ttags nil)'),
    },
    (project, { help }, file) => project.edit(file, `${/Remove its (:\w+)/.exec(help!)![1]} nil`, ''),
  ],
  'system-book': [
    { 'a.lisp': book('(include-book "std/util/bstars" :dir :system)') },
    (project, error, file) => {
      expect(error.help).toContain("This ACL2's books");
      replacing('"std/util/bstars"', /mean ("\S+")/)(project, error, file);
    },
  ],
  directory: [
    { 'a.lisp': book('(include-book "b" :dir :near)'), 'path/b.lisp': book() },
    (project, { help }) =>
      project.write({ 'directory/a.acl2': QUICK + /\(add-include.*"\)/.exec(help!)![0] }),
  ],
  runes: [
    {
      'a.lisp': book(
        '(defund same (x) x) (defthm same-is-id (equal (same x) x) :hints (("Goal" :in-theory (enable same))))',
        '(defthm car-of-same (equal (car (same x)) (car x)))',
      ),
      'a.acl2': '; cert-flags: ? nil :useless-runes :read',
      '.sys/a@useless-runes.lsp': '(CAR-OF-SAME (5 5 (:REWRITE SAME-IS-ID)))',
    },
    (project, { help }) => {
      project.remove(help!.split(' ')[0]!);
      project.write({ 'runes/a.acl2': QUICK });
    },
  ],
  'two-packages': [
    {
      'north.lisp': '(in-package "CHART")',
      'south.lisp': '(in-package "CHART")',
      'north.acl2': `${QUICK}(defpkg "CHART" '(car))`,
      'south.acl2': `${QUICK}(defpkg "CHART" '(car cdr))`,
      'a.lisp': book('(include-book "north")', '(include-book "south")'),
    },
    (project, { related }) => {
      const files = related!.filter(({ message }) => message.includes('defined')).map(({ file }) => file);
      project.write({ 'two-packages/package.lsp': `(defpkg "CHART" '(car cdr))` });
      for (const file of files) project.write({ [file]: `${QUICK}(ld "package.lsp")` });
    },
  ],
};

test('each piece of advice, followed to the letter, makes its book certify', async () => {
  const project = new Project();
  for (const [name, [files]] of Object.entries(CASES))
    for (const [file, text] of Object.entries({ 'cert.acl2': QUICK, ...files }))
      project.write({ [`${name}/${file}`]: text });
  const targets = Object.keys(CASES).map((name) => `${name}/a`);
  const { errors } = await project.json(['-k', ...targets]);
  for (const [name, [, follow]] of Object.entries(CASES)) {
    const own = errors.filter(({ file }) => file!.startsWith(`${name}/`));
    expect(own, name).toHaveLength(1);
    follow(project, own[0]!, `${name}/a.lisp`);
  }
  const run = await project.json(['-k', ...targets]);
  expect([run.errors, run.code]).toEqual([[], 0]);
});

test('the first failure advises the flags of every book above it, and no more than each needs', async () => {
  const project = new Project({
    'base.lisp': book('(defttag :timer)'),
    'side.lisp': book('(include-book "base")', '(defstub p (x) t)', '(defaxiom all-p (p x))'),
    'middle.lisp': book(
      '(local (include-book "base"))',
      '(skip-proofs (defun g (x) x))',
      "(defconst *c* '(defttag :quoted))",
    ),
    'middle.acl2': '; cert-flags: ? nil :ttags (:other)\n',
    'top.lisp': book('(include-book "middle")', '(include-book "side")'),
  });
  const [error] = (await project.json(['top'])).errors;
  const advised = [...error!.help!.matchAll(/in (.*):\n(.*)/g)].flatMap(([, files, line]) =>
    files!.split(', ').map((file) => [file, line!]),
  );
  expect(Object.fromEntries(advised)).toEqual({
    'base.acl2': '; cert-flags: ? t :ttags ((:timer))',
    'side.acl2': '; cert-flags: ? t :defaxioms-okp t :ttags ((:timer))',
    'middle.acl2': '; cert-flags: ? nil :ttags (:other (:timer)) :skip-proofs-okp t',
    'top.acl2': '; cert-flags: ? t :skip-proofs-okp t :defaxioms-okp t :ttags ((:timer))',
  });
  expect((await project.write(Object.fromEntries(advised)).json(['top'])).code).toBe(0);
});

test('flags that the config sets are advised there, and carry no edit', async () => {
  const config = (flags: string) => `books:\n  - match: a\n    flags: '${flags}'\n`;
  const project = new Project({ 'cert.config.yaml': config('? nil'), 'a.lisp': book('(defttag :x)') });
  const [error] = (await project.json()).errors;
  expect(error!.fix).toBeUndefined();
  expect((await project.write({ 'cert.config.yaml': config(lineIn(error!)) }).json()).code).toBe(0);
});

test('a system book with an unmet requirement is named at its include, and nothing is proved for it', async () => {
  const project = new Project({ 'a.lisp': book('(include-book "centaur/fgl/tests" :dir :system)') });
  const run = await project.json(['a'], { env: { OS_HAS_GLUCOSE: '0' } });
  expect(run.errors).toMatchObject([{ line: 2, message: expect.stringContaining('cert_param uses-') }]);
  expect(run.events.filter(({ type }) => type === 'start')).toEqual([]);
});
