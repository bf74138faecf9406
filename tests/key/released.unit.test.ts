import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { closureOf } from '../../src/graph/queries.js';
import { describeChange } from '../../src/key/describe.js';
import { baseKey, identityOf, keyWithLearned, pinnedKey } from '../../src/key/key.js';
import { keyParts, PART, shortParts } from '../../src/key/parts.js';
import type { Digest } from '../../src/system/digest.js';
import { releasedProject } from '../released/samples.js';
import { graphOf } from '../support/workspace.js';

/** The prover that the samples were made with. */
const PROVER = {
  identity: '1ee77c652a4aa79c3f211c0e256f9523f1707b5b465684182ff4018054e13366' as Digest,
  env: { SAMPLE_VARIABLE: 'set' },
};

test('sixteen varied books have the keys that the first release recorded', async () => {
  const project = releasedProject();
  fs.copyFileSync(project.path('made.txt'), project.path('made.lisp'));
  const { workspace, books, named } = await graphOf(project);
  const { names, states } = workspace;
  const identities = new Map();
  const [computed, released] = [{}, {}];
  for (const book of closureOf([named('plain'), ...books])) {
    const [name, record] = [names.portable(book.path), states.of(book.path).record!];
    const dependencies = book.edges.map((edge) => ({ edge, identity: identities.get(edge.book.path) }));
    const learned = states.learnedBy(book.path).map((path) => ({ identity: identities.get(path) }));
    const facts = {
      prover: PROVER,
      configuredEnv: workspace.settingsOf(book.path).env,
      dependencies,
      toolVersions: book.tools.map(() => 'tool 1.0'),
      sharesIncludes: false,
    };
    const parts = keyParts(book, facts, names);
    computed[name] = [keyWithLearned(baseKey(name, parts), learned), shortParts(parts)];
    released[name] = [record.key, record.parts];
    identities.set(book.path, identityOf(book, record, [...dependencies, ...learned]));
  }
  expect(Object.keys(released)).toHaveLength(16);
  expect(computed).toEqual(released);
});

test('the key of a certificate that cannot move, and the part for shared includes, are as released', () => {
  expect(pinnedKey('k' as Digest, '/a/b')).toBe(
    'a4b42083c02e57477a0b26eb1b25af4e1889de43fb92e96c4ab6a9826d87775a',
  );
  expect(PART.sharing).toBe('the sharing of includes');
});

test('a change is described by label, and with its place in the source', () => {
  const before = shortParts({ [PART.source]: 1, [`${PART.file}old.txt`]: 1 });
  expect(describeChange(before, { [PART.source]: 2, [`${PART.variable}X`]: 1 }, () => ' at line 3')).toBe(
    'the source changed at line 3, variable X was added, file old.txt was dropped',
  );
});
