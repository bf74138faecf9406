import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from './acl2.js';
import { Project, REPOSITORY } from './project.js';

const BOOKS = ['algorithms/insertion', 'algorithms/merging', 'portcullis', 'spec', 'top'];
const FIXTURE = join(REPOSITORY, 'fixtures/sorting');

/** The promises about incremental builds, for whichever prover `environment` names. */
export function testIncrementalBuilds(environment: () => Record<string, string>, compiled: boolean) {
  test('only real edits cost a proof, and the cache undoes them and serves other checkouts', async () => {
    const env = environment();
    const project = new Project().copy(FIXTURE);
    const build = async (where = project) => {
      const run = await where.json([], { env });
      expect(run.diagnostics).toEqual([]);
      expect(run.code).toBe(0);
      return run;
    };
    const expectAccepted = async (where = project, books = BOOKS) =>
      expect(await rejectedByStockAcl2(where.root, books, env, compiled)).toEqual([]);

    expect((await build()).withStatus('certified')).toEqual(BOOKS);
    expect((await build()).withStatus('fresh')).toEqual(BOOKS);

    const later = new Date(Date.now() + 5000);
    for (const file of ['spec.lisp', 'cert.acl2', 'package.lsp'])
      fs.utimesSync(project.path(file), later, later);
    expect((await build()).withStatus('fresh')).toEqual(BOOKS);

    project.edit(
      'spec.lisp',
      '(defun tally (value xs)',
      '#| a note |#\n(defun   tally ; another\n (value xs)',
    );
    project.edit('top.lisp', '(include-book "algorithms/merging")', '(include-book\n  "algorithms/merging")');
    project.edit('cert.acl2', '(include-book', '; The package.\n(include-book');
    expect((await build()).withStatus('fresh')).toEqual(BOOKS);
    await expectAccepted();

    const original = project.read('algorithms/merging.lisp');
    project.write({ 'algorithms/merging.lisp': `${original}(defun extra (x) x)\n` });
    const edited = await build();
    expect(edited.withStatus('certified')).toEqual(['algorithms/merging', 'top']);
    expect(edited.withStatus('fresh')).toEqual(['algorithms/insertion', 'portcullis', 'spec']);

    project.write({ 'algorithms/merging.lisp': original });
    const undone = await build();
    expect(undone.withStatus('restored')).toEqual(['algorithms/merging', 'top']);
    expect(undone.withStatus('certified')).toEqual([]);
    await expectAccepted();

    // The first checkout stays, but broken, so that any reach into it would show.
    project.write({ 'portcullis.lisp': '(broken', 'spec.lisp': '(broken' });
    const checkout = new Project({}, { cache: project.cache, name: 'else where' }).copy(FIXTURE);
    expect((await build(checkout)).withStatus('restored')).toEqual(BOOKS);
    checkout.write({
      'more/new.lisp':
        '(in-package "SORTING")\n(include-book "../top")\n(defthm again (ascendingp (sort-both xs xs)))\n',
    });
    expect((await build(checkout)).withStatus('certified')).toEqual(['more/new']);
    await expectAccepted(checkout, [...BOOKS, 'more/new']);
  });
}
