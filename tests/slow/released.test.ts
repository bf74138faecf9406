import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, Project, REPOSITORY, temporaryDirectory } from '../support/project.js';

test('a tree and a cache that the first release wrote count as fresh, restore and clean', async () => {
  const release = temporaryDirectory();
  execFileSync('tar', ['-x', '-C', release], {
    input: execFileSync('git', ['archive', '9caa8fa'], { cwd: REPOSITORY, maxBuffer: 2 ** 28 }),
  });
  fs.symlinkSync(join(REPOSITORY, 'node_modules'), join(release, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: release });

  const checkout = (cache?: string) =>
    new Project({ 'system.lisp': book('(include-book "std/lists/rev" :dir :system)') }, { cache })
      .copy(join(REPOSITORY, 'tests/released/project'))
      .copy(join(REPOSITORY, 'fixtures/sorting'), 'sorting');
  const project = checkout().write({
    'hand.acl2': '(defconst *k* 1)',
    'hand.lisp': book(),
    'over-hand.lisp': book('(include-book "hand")'),
  });
  await stockAcl2('(defconst *k* 1) (certify-book "hand" ? t)', project.root);
  const old = spawnSync(process.execPath, [join(release, 'dist/cli.cjs'), '-v'], {
    cwd: project.root,
    env: { ...process.env, ...project.env },
    encoding: 'utf8',
  });
  expect([old.status, old.stdout]).toEqual([0, expect.stringContaining('adopted')]);

  const made = fs.statSync(project.path('made.lisp')).mtimeMs;
  const again = await project.json();
  expect([
    again.withStatus('fresh').length,
    again.diagnostics,
    fs.statSync(project.path('made.lisp')).mtimeMs,
  ]).toEqual([24, [], made]);

  const other = checkout(project.cache);
  const restored = await other.json();
  expect([restored.withStatus('restored').length, restored.diagnostics]).toEqual([22, []]);
  expect(await rejectedByStockAcl2(other.root, ['sorting/top', 'system', 'over-data'])).toEqual([]);

  project.edit('syntax.lisp', '*bang* 2', '*bang* 3');
  expect((await project.json()).diagnostics).toEqual([]);
  expect((await project.json(['clean'])).warnings).toEqual([]);
  expect(fs.readdirSync(project.root).filter((name) => /.\.(cert|port|o|cert\.out)$/.test(name))).toEqual([]);
});
