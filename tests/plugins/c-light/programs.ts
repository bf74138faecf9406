// Lowers C text as the plugin does, for tests that start no prover.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateConditions } from '../../../plugins/c-light/conditions/engine.js';
import type { Program } from '../../../plugins/c-light/kernel/program.js';
import { runnableFunctions } from '../../../plugins/c-light/kernel/theory.js';
import { Evaluator } from '../../../plugins/c-light/logic/evaluate.js';
import { lowerStandard } from '../../../plugins/c-light/lowering/program.js';
import { ProblemError, Source, textOf } from '../../../src/plugin/index.js';

const PLUGIN = join(import.meta.dirname, '../../../plugins/c-light');
export const FIXTURES = join(PLUGIN, '../../fixtures/c-light');
export const example = (name: string) => readFileSync(join(FIXTURES, `${name}.c`), 'utf8');

/** `files` are the headers, by their paths from the C file's directory. */
export function standardProgram(
  text: string,
  files: Record<string, string> = {},
  definitions: string[] = [],
) {
  const standard = join(PLUGIN, 'headers');
  const readFile = (path: string) => {
    const own = files[path.replace('/project/', '')];
    if (own !== undefined) return Buffer.from(own);
    try {
      return path.startsWith(standard) ? readFileSync(path) : undefined;
    } catch {
      return undefined;
    }
  };
  return lowerStandard(new Source('/project/t.c', text), {
    readFile,
    directories: ['/project/include'],
    standard,
    definitions,
  });
}

export function evaluatorFor({ standard }: Program) {
  return new Evaluator(runnableFunctions(standard?.theory.functions ?? []));
}

/** The kind of each condition, and the source that it is about. */
export function conditionsIn(program: Program) {
  return generateConditions(program, 'T').flatMap(({ conditions }) =>
    conditions.map(({ label }) => `${label.concept} ${textOf(label.at)}`),
  );
}

/** The code of each error, the source that it points at, and its message. */
export function faultsOf(lower: () => Program) {
  try {
    return [`accepted, with the conditions ${conditionsIn(lower()).join(', ')}`];
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    return error.problems.map(
      ({ code, at, message }) => `${code} «${'source' in at! ? textOf(at) : ''}» ${message}`,
    );
  }
}
