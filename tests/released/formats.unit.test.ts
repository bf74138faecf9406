import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { readBundle } from '../../src/cache/bundle.js';
import { unpackEntry } from '../../src/cache/entry.js';
import * as library from '../../src/index.js';
import * as pluginApi from '../../src/plugin/index.js';
import { readHistory } from '../../src/state/last-build.js';
import { digestOf } from '../../src/system/digest.js';
import { graphOf } from '../support/workspace.js';
import { releasedProject, sample } from './samples.js';

test('the released build state, cache entry and bundle open, and agree with each other', async () => {
  const project = releasedProject();
  const { states, generated } = (await graphOf(project)).workspace;
  expect(states.journal.entries()).toHaveLength(16);
  expect(generated.records.get('made.lisp')!.outputs).toEqual({
    'made.lisp': digestOf(project.read('made.txt')),
  });
  const { key, outputs, certificate } = states.of(project.path('plain')).record!;
  const entry = unpackEntry(key, fs.readFileSync(sample('plain.entry')));
  expect(entry).toMatchObject({ label: 'plain', data: { learned: [], certificate } });
  expect(Object.fromEntries(entry.files.map(({ name, content }) => [name, digestOf(content)]))).toEqual({
    ...outputs,
    'plain.cert.out': expect.any(String),
  });
  const bundled = [...readBundle(sample('plain.bundle'))].map((item) => unpackEntry(item.key, item.packed));
  expect(bundled).toMatchObject([entry, { label: 'no-port' }]);
});

test('the released last build opens', () => {
  const { books, version } = readHistory(releasedProject().path('.cert'))!;
  expect([version, books.length]).toEqual([1, 16]);
  expect(books[0]).toMatchObject({ name: 'plain', status: 'certified', start: expect.any(Number) });
});

test('every released export is still there', () => {
  const forPlugins =
    `ProblemError Source comment decodeUserText definePlugin findForm headOf integerValue isNil isProblemError
    itemsOf keyword keywordName keywordValue lisp locate nearest print printFile readForms splice symbol textOf walk`.split(
      /\s+/,
    );
  const forPrograms = [
    ...forPlugins,
    'build',
    'check',
    'clean',
    'configJsonSchema',
    'readGraph',
    'status',
    'watch',
  ];
  expect(forPlugins.filter((name) => typeof pluginApi[name] !== 'function')).toEqual([]);
  expect(forPrograms.filter((name) => typeof library[name] !== 'function')).toEqual([]);
});
