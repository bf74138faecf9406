// Compares verdicts with those of Frama-C's WP, which reads ACSL independently of us.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { flatten } from '../../plugins/c-light/kernel/program.js';
import { EXAMPLES, projects } from '../plugins/c-light/examples.js';
import { example, faultsOf, standardProgram } from '../plugins/c-light/programs.js';
import { Random } from '../plugins/c-light/random.js';
import { expectContractsHold } from '../plugins/c-light/replay.js';
import { temporaryDirectory } from '../support/project.js';

const MUTANTS_EACH = 1;
const project = projects();

const REPLACEMENTS = Object.entries({
  ...{ ' < ': ' <= ', ' <= ': ' < ', ' > ': ' >= ', ' >= ': ' > ', ' == ': ' != ', ' != ': ' == ' },
  ...{
    ' + ': ' - ',
    ' - ': ' + ',
    ' += ': ' -= ',
    ' -= ': ' += ',
    ' && ': ' || ',
    ' 0': ' 1',
    ' 1': ' 2',
    ' 2': ' 3',
  },
  ...{
    '\\valid(': '\\valid_read(',
    'requires \\separated': 'requires \\true || \\separated',
    '\\old(': '(',
    'n-1': 'n-2',
  },
});

/** Texts with one operator, constant or clause changed, in the code or in the annotations. */
function mutantsOf(text: string, random: Random) {
  const all = REPLACEMENTS.flatMap(([from, to]) =>
    text
      .split(from)
      .slice(1)
      .map(
        (_, index, rest) =>
          text
            .split(from)
            .slice(0, index + 1)
            .join(from) +
          to +
          rest.slice(index).join(from),
      ),
  );
  const accepted = all.filter((mutant) => faultsOf(() => standardProgram(mutant))[0]!.startsWith('accepted'));
  return Array.from(
    { length: Math.min(MUTANTS_EACH, accepted.length) },
    () => accepted.splice(random.below(accepted.length), 1)[0]!,
  );
}

/**
 * Steps, not time, limit the solver, so that the load of the machine changes no verdict. Without `-wp-literals`,
 * WP does not know what a string literal holds, and so cannot prove the call in text-length.c.
 */
function wpProves(file: string, env: NodeJS.ProcessEnv) {
  const options =
    '-machdep gcc_x86_64 -wp -wp-rte -wp-literals -wp-prover cvc4 -wp-steps 60000 -wp-timeout 120 -wp-par 1';
  const output = execFileSync('frama-c', [...options.split(' '), '-wp-cache', 'none', file], {
    env,
    encoding: 'utf8',
  });
  const [, proved, total] = /Proved goals:\s*(\d+) \/ (\d+)/.exec(output) ?? expect.fail(output);
  return proved === total;
}

test('WP and the plugin agree on the examples and on seeded mutants of them', async () => {
  // WP proves nothing about a loop that has no invariant and no `loop assigns`, and no lemma that needs induction.
  // It has no heap, and does not read what we add to ACSL.
  const isForWp = (name: string) =>
    !/\*(next|left)\b|\(\*\w+\)\(|sorted\(|occurrences|@ (rule|invariant) /.test(example(name)) &&
    standardProgram(example(name)).routines.every(
      ({ body = [], standard }) =>
        standard!.kind !== 'lemma' &&
        flatten(body).every(
          (loop) =>
            loop.kind !== 'loop' || (loop.invariants.length > 0 && example(name).includes('loop assigns')),
        ),
    );
  const random = new Random(22);
  const originals = EXAMPLES.filter(isForWp);
  const texts = new Map(
    originals.flatMap(
      (name) =>
        [
          [name, example(name)],
          ...mutantsOf(example(name), random).map((text, index) => [`${name}-${index}`, text]),
        ] as [string, string][],
    ),
  );
  const files = project(Object.fromEntries([...texts].map(([name, text]) => [`${name}.c`, text])));
  const run = await files.json(['-k', '-j', '1']);

  const env = { ...process.env, WHY3CONFIG: join(temporaryDirectory(), 'why3.conf') };
  execFileSync('why3', ['config', 'detect'], { env, stdio: 'pipe' });
  const verdicts = [...texts].map(([name, text]) => ({
    ...{ name, text, wp: wpProves(join(files.root, `${name}.c`), env) },
    ours: run.books[`${name}-vcs`] === 'certified',
  }));
  const differing = verdicts.filter(({ wp, ours }) => wp !== ours);
  expect.soft(differing.map(({ name, ours }) => `${name}: only ${ours ? 'ours' : 'WP'}`)).toEqual([]);
  for (const { text } of verdicts.filter(({ ours }) => ours)) expectContractsHold(text, 6);
  expect(verdicts.filter(({ name, ours }) => originals.includes(name) && !ours)).toEqual([]);
  expect(verdicts.filter(({ ours }) => !ours).length).toBeGreaterThan(originals.length / 2);
});
