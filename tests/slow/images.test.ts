import { spawnSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';
import { sbclProver } from '../support/provers.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

const TREE = {
  'lib/base.lisp': book('(defun base (x) x)'),
  'lib/other.lisp': book(),
  'images/big.lsp': `(ld "dirs.lsp")\n(local (include-book "../lib/base"))\n(local (defconst *acl2-image-message* "With base."))`,
  'images/dirs.lsp': '(add-include-book-dir! :lib "../lib")',
  'a.lisp': book(
    '; cert_param: (acl2-image=big)',
    '(include-book "other" :dir :lib)',
    '(local (assert-event (equal *acl2-image-name* "big")))',
    '(local (defthm same (equal (base x) x)))',
  ),
  // The image's local events do not reach this book.
  'top.lisp': book('(include-book "a")', '(defun base (x y) (cons x y))'),
};
const IMAGES = ['--image-sources', 'images', '--bin', 'my $bin'];
const notes = (run) => run.diagnostics.map(({ message }) => message);

test('an image is saved from its source, is kept while that stands, and comes back from the cache', async () => {
  const project = new Project(TREE);
  project.env.ACL2 = sbcl;
  const first = await project.json(['top', ...IMAGES]);
  expect([notes(first), first.withStatus('certified')]).toEqual([
    ['saving the image big'],
    ['a', 'lib/base', 'lib/other', 'top'],
  ]);
  expect(await rejectedByStockAcl2(project.root, ['top'], { ACL2: sbcl })).toEqual([]);
  expect(await rejectedByStockAcl2(project.root, ['a'], { ACL2: project.path('my $bin/big') })).toEqual([]);
  expect((await project.cert(['why', 'a', 'lib/base', ...IMAGES])).stdout).toContain('images/big.lsp:2');

  const env = { ACL2_IMAGE_SRC_DIR: 'images', ACL2_IMAGES: 'my $bin' };
  const again = await project.json(['top'], { env });
  expect([notes(again), again.withStatus('fresh').length]).toEqual([[], 4]);

  await project.cert(['clean']);
  expect(project.exists('my $bin/big.core')).toBe(false);
  expect((await project.cert(['status', 'a'], { env })).stdout).toContain('the image big is out of date');
  expect(project.exists('my $bin/big')).toBe(false);
  const restored = await project.json(['top'], { env });
  expect([notes(restored), restored.withStatus('restored').length]).toEqual([['restoring the image big'], 4]);

  project.edit('lib/base.lisp', '(x) x', '(x) (list x)');
  expect((await project.json(['a', '--no-cache'], { env })).books.a).toBe('failed');
});

test('-g saves an image on GCL, also through a makefile, and keeps a file that was in its place', async () => {
  const project = new Project({
    ...TREE,
    'bin/big': 'mine',
    'show.mk': 'show:\n\t@echo $(CERT_PL_IMAGES) $(CERT_PL_CERTS)',
  });
  const flags = ['--image-sources', 'images', '--bin', 'bin', '--no-cache'];
  expect((await project.cert(['-s', 'Makefile', '-ia', 'show.mk', '-g', 'big', ...flags])).code).toBe(0);
  const make = (...args: string[]) =>
    spawnSync('make', ['-s', ...args], {
      cwd: project.root,
      env: { ...process.env, ...project.env },
      encoding: 'utf8',
    });
  expect(make('show').stdout).toBe('bin/big lib/base.cert\n');
  expect(make('all-cert-pl-images')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('[replaced]'),
  });
  expect([make('-q', 'all-cert-pl-images').status, project.exists('lib/other.cert')]).toEqual([0, false]);
  const run = await project.json(['a', ...flags]);
  expect([notes(run), run.books.a]).toEqual([[], 'certified']);
});

test('an image without a source, or with a wrong one, gets a located error and leaves nothing', async () => {
  const project = new Project({
    'images/wrong.lsp': '(defun f (x) y)',
    'images/lacking.lsp': '\n(include-book "nowhere")',
    'a.image': 'wrong',
    'a.lisp': book(),
  });
  const errorsOf = async (...args: string[]) => (await project.json([...args, ...IMAGES])).errors;
  expect(await errorsOf('a')).toMatchObject([
    { code: 'image-failed', file: 'images/wrong.lsp', detail: expect.stringContaining('free variable') },
  ]);
  expect(await errorsOf('-g', 'lacking')).toMatchObject([
    { code: 'missing-book', file: 'images/lacking.lsp', line: 2 },
  ]);
  expect(await errorsOf('-g', 'absent')).toMatchObject([{ code: 'no-image' }]);
  expect([project.exists('my $bin'), project.exists('a.cert')]).toEqual([false, false]);
});
