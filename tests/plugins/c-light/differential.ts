import { join } from 'node:path';
import { expect } from 'vitest';
import { forRunning, generateConditions, sameIn } from '../../../plugins/c-light/conditions/engine.js';
import { TermPrinter } from '../../../plugins/c-light/conditions/printer.js';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { termsOf } from '../../../plugins/c-light/conditions/state.js';
import type { Program, Variable } from '../../../plugins/c-light/kernel/program.js';
import { INT } from '../../../plugins/c-light/kernel/types.js';
import { Evaluator } from '../../../plugins/c-light/logic/evaluate.js';
import type { Value } from '../../../plugins/c-light/logic/term.js';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { refutationEvent } from '../../../plugins/c-light/proof/events.js';
import { runnableDefinitions } from '../../../plugins/c-light/proof/runnable.js';
import { Sessions, type Trial } from '../../../plugins/c-light/proof/session.js';
import { Explorer } from '../../../plugins/c-light/search/explore.js';
import { lisp, printFile, Source, symbol, type Acl2Probe } from '../../../src/plugin/index.js';
import { stockAcl2 } from '../../support/acl2.js';
import { REPOSITORY, temporaryDirectory } from '../../support/project.js';
import { declaration, printing, runSanitized } from './gcc.js';
import { standardProgram } from './programs.js';
import { CELLS, randomProgram, type Reading } from './random-program.js';
import { Random } from './random.js';

export const acl2 = (...books: string[]): Acl2Probe => ({
  async run({ forms }) {
    const includes = ['memory', 'trials', ...books].map(
      (book) => lisp`(include-book ${join(REPOSITORY, 'plugins/c-light/books', book)})`,
    );
    return {
      output: await stockAcl2(printFile([...includes, ...forms]), temporaryDirectory()),
      finished: true,
    };
  },
});

function randomValue(random: Random, { type }: Variable): Value {
  const { min, max } = type.kind === 'integer' ? type : type.element;
  const integer = () => {
    const value = random.percent(8)
      ? random.pick([min, max, max - 1n])
      : BigInt(random.below(random.percent(70) ? 8 : 300) - 2);
    return value < min ? min : value > max ? max : value;
  };
  return type.kind === 'array' ? Array.from({ length: CELLS }, integer) : integer();
}

const ARRAY = {
  id: 'a',
  name: 'a',
  type: { kind: 'array', element: INT },
  storage: 'parameter',
  readOnly: false,
} as const;

/** The value of each input, where `a` has a block of its own, and `d` points to its cell `shift`. */
function inMemory(
  { standard }: Program,
  variables: readonly Variable[],
  named: Map<string, Value>,
  shift: bigint,
): Value[] {
  const block = BigInt(standard!.statics.length + 1);
  const statics = standard!.statics.map((object) => ({
    ...object,
    cells: object.readOnly
      ? object.initial!
      : [[object.shape!.cells[0]!.memories[0]!, 0n, named.get(object.name) as bigint] as const],
    size: object.cells,
  }));
  const known = new Map<string, Value>([
    ...named,
    ...['a', 'd'].flatMap(
      (name) =>
        [
          [`${name}%block`, block],
          [`${name}%offset`, name === 'a' ? 0n : shift],
        ] as const,
    ),
    ['@size', [[0n, block, BigInt(CELLS)], ...statics.map((object) => [0n, object.block, object.size])]],
    [
      '@writable',
      [[0n, block, 1n], ...statics.map((object) => [0n, object.block, object.readOnly ? 0n : 1n])],
    ],
    [
      '@int',
      [
        ...(named.get('a') as bigint[]).map((value, index) => [block, BigInt(index), value]),
        ...statics.flatMap((object) =>
          object.cells.map(([, offset, value]) => [object.block, offset, value]),
        ),
      ],
    ],
  ]);
  return variables.map(({ name }) => known.get(name) ?? []);
}

function makeSubject(seed: number, inputCount: number, reading: Reading) {
  const random = new Random(seed * 7919);
  const text = randomProgram(random, reading);
  const source = text.plain(`p${seed}`);
  const program =
    reading === 'released' ? lowerProgram(new Source(`/${seed}.c`, source)) : standardProgram(source);
  const verification = generateConditions(program, `P${seed}`).at(-1)!;
  const { parameters, results } = verification.routine;
  const variables = inputsOf(verification.routine, program);
  const global = { ...ARRAY, name: `g_p${seed}`, type: INT, storage: 'global' } as const;
  const declared =
    reading === 'released'
      ? variables
      : [...parameters.filter(({ name }) => !name.includes('%')), ARRAY, global];
  const inputs = Array.from({ length: inputCount }, () => ({
    named: new Map(declared.map((variable) => [variable.name, randomValue(random, variable)])),
    shift: BigInt(random.below(CELLS - 1)),
  }));
  const names = parameters.flatMap(({ name }) =>
    name.endsWith('%offset') ? [] : name.replace('%block', ''),
  );
  const cases = inputs.flatMap(({ named, shift }) =>
    ['u', 'p'].map((form) =>
      `${declared.map((variable) => declaration(variable, named.get(variable.name)!)).join(' ')} int *d = a + ${shift};
        unsigned long result = f_p${seed}(${names.join(', ')});
        ${printing(results[0]!)} ${printing(ARRAY, CELLS)}`.replaceAll(`_p${seed}`, `_${form}${seed}`),
    ),
  );
  return { seed, text, program, verification, variables, inputs, cases };
}

/**
 * Each function claims not to give the results passed to it. Where gcc runs it cleanly, ACL2 must refute
 * that claim for gcc's results, so the path that the conditions describe is gcc's. Where a sanitizer
 * stops it, ACL2 must refute a safety condition. Beyond the first `inAcl2` programs, only the kernel code
 * is run, which costs far less.
 */
export async function compareWithGcc(
  reading: Reading,
  firstSeed: number,
  programs: number,
  inputCount: number,
  inAcl2 = programs,
) {
  const subjects = Array.from({ length: programs }, (_, index) =>
    makeSubject(firstSeed + index, inputCount, reading),
  );
  const source = subjects
    .map(({ text, seed }) => text.unfolded(`u${seed}`) + text.plain(`p${seed}`))
    .join('\n');
  const runs = runSanitized(
    source,
    subjects.flatMap(({ cases }) => cases),
  );
  const counts = { clean: 0, undefined: 0, loops: 0, confirmed: 0, pathless: 0 };
  const trials: (Trial & { about: string })[] = [];
  for (const { seed, text, program, verification, variables, inputs } of subjects) {
    const printer = new TermPrinter(`P${seed}`);
    const explorer = new Explorer(verification, program, new Evaluator(new Map()));
    counts.loops += verification.iterations.length;
    const runnable = reading === 'standard' ? forRunning(verification, program) : verification;
    const goesToAcl2 = seed < firstSeed + inAcl2;
    if (goesToAcl2)
      trials.push(
        ...runnableDefinitions([runnable], printer).events.map((event) => ({
          event,
          about: `definitions of ${seed}`,
        })),
      );
    for (const input of inputs) {
      const [unfolded, plain] = runs.splice(0, 2);
      const about = `seed ${seed}, input ${[...input.named].join(' | ')}\n${unfolded!.printed.slice(0, 300)}\n${text.plain('')}`;
      // gcc may reorder what it folds, and so report an overflow that the source does not have.
      if (!unfolded!.stopped && !plain!.stopped) expect(plain!.printed, about).toBe(unfolded!.printed);
      const [result, ...cells] = unfolded!.stopped ? [] : unfolded!.printed.match(/-?\d+/g)!.map(BigInt);
      const claimed = cells.map((cell, index) => [`cell${index}`, cell] as const);
      const named = new Map<string, Value>([
        ...input.named,
        ...(result === undefined ? [] : ([['expected', result], ['cells', cells], ...claimed] as const)),
      ]);
      const values = program.standard
        ? inMemory(program, variables, named, input.shift)
        : variables.map(({ name }) => named.get(name)!);
      const [condition, witness] = explorer.refute(values, { maxIterations: 1000 }) ?? [];
      expect(condition?.label.concept, about).toMatch(
        unfolded!.stopped
          ? /^(overflow|bounds|division|shift|read|write|pointer-arithmetic)$/
          : /^postcondition$/,
      );
      counts[unfolded!.stopped ? 'undefined' : 'clean']++;
      if (!goesToAcl2) continue;
      counts.confirmed++;
      // The stronger statement must be false too, with the joined variables at their real values.
      const pathless =
        input === inputs[0] && reading === 'released' && printer.pathless(condition!, verification);
      const { bindings } = verification.definitions.close([...termsOf(condition!.facts), condition!.goal]);
      const [formula, free] = printer.condition(sameIn(runnable, condition!), runnable);
      const real = bindings.map(([name, term]) => [symbol(name), printer.term(term)]);
      for (const statement of [formula, ...(pathless ? [lisp`(let* ${real} ${pathless})`] : [])]) {
        trials.push({ event: refutationEvent(`CASE-${trials.length}`, [statement, free], witness!), about });
      }
      if (pathless) counts.pathless++;
    }
  }
  const outcomes = await new Sessions(acl2(), '/random.c', 1_200_000).run([], trials);
  for (const trial of trials)
    expect(outcomes.get(trial), trial.about).toEqual({ passed: true, evidence: '' });
  return counts;
}
