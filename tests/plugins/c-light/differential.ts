import { join } from 'node:path';
import { expect } from 'vitest';
import { generateConditions } from '../../../plugins/c-light/conditions/engine.js';
import { TermPrinter } from '../../../plugins/c-light/conditions/printer.js';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { termsOf } from '../../../plugins/c-light/conditions/state.js';
import type { Variable } from '../../../plugins/c-light/kernel/program.js';
import { Evaluator } from '../../../plugins/c-light/logic/evaluate.js';
import type { Value } from '../../../plugins/c-light/logic/term.js';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { preamble } from '../../../plugins/c-light/proof/book.js';
import { refutationEvent } from '../../../plugins/c-light/proof/plan.js';
import { runTrials, type Trial } from '../../../plugins/c-light/proof/probe.js';
import { EMPTY_SURVEY } from '../../../plugins/c-light/proof/user-books.js';
import { Explorer } from '../../../plugins/c-light/search/explore.js';
import { lisp, printFile, Source, symbol, type Acl2Probe } from '../../../src/plugin/index.js';
import { stockAcl2 } from '../../support/acl2.js';
import { REPOSITORY, temporaryDirectory } from '../../support/project.js';
import { declaration, printing, runSanitized } from './gcc.js';
import { CELLS, randomProgram } from './random-program.js';
import { Random } from './random.js';

const acl2: Acl2Probe = {
  async run({ forms }) {
    const include = lisp`(include-book ${join(REPOSITORY, 'plugins/c-light/books/probe')})`;
    return {
      output: await stockAcl2(printFile([include, ...forms]), temporaryDirectory()),
      finished: true,
    };
  },
};

function randomValue(random: Random, { type }: Variable): Value {
  const { min, max } = type.kind === 'array' ? type.element : type;
  const integer = () => {
    const value = random.percent(8)
      ? random.pick([min, max, max - 1n])
      : BigInt(random.below(random.percent(70) ? 8 : 300) - 2);
    return value < min ? min : value > max ? max : value;
  };
  return type.kind === 'array' ? Array.from({ length: CELLS }, integer) : integer();
}

function makeSubject(seed: number, inputCount: number) {
  const random = new Random(seed * 7919);
  const text = randomProgram(random);
  const program = lowerProgram(new Source(`/${seed}.c`, text.plain(`p${seed}`)));
  const verification = generateConditions(program, `P${seed}`).at(-1)!;
  const variables = inputsOf(verification.routine, program);
  const inputs = Array.from({ length: inputCount }, () =>
    variables.map((variable) => randomValue(random, variable)),
  );
  const cases = inputs.flatMap((values) =>
    ['u', 'p'].map((form) => {
      const renamed = (code: string) => code.replaceAll(`_p${seed}`, `_${form}${seed}`);
      const { parameters, results } = verification.routine;
      return renamed(`${variables.map((variable, index) => declaration(variable, values[index]!)).join(' ')}
        unsigned long result = f_p${seed}(${parameters.map(({ name }) => name).join(', ')});
        ${printing(results[0]!)} ${printing(
          parameters.find(({ name }) => name === 'a')!,
          CELLS,
        )}`);
    }),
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
  firstSeed: number,
  programs: number,
  inputCount: number,
  inAcl2 = programs,
) {
  const subjects = Array.from({ length: programs }, (_, index) => makeSubject(firstSeed + index, inputCount));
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
    const goesToAcl2 = seed < firstSeed + inAcl2;
    if (goesToAcl2)
      trials.push(
        ...preamble([verification], EMPTY_SURVEY, printer).events.map((event) => ({
          event,
          about: `definitions of ${seed}`,
        })),
      );
    for (const input of inputs) {
      const [unfolded, plain] = runs.splice(0, 2);
      const about = `seed ${seed}, input ${input.join(' | ')}\n${unfolded!.printed.slice(0, 300)}\n${text.plain('')}`;
      // gcc may reorder what it folds, and so report an overflow that the source does not have.
      if (!unfolded!.stopped && !plain!.stopped) expect(plain!.printed, about).toBe(unfolded!.printed);
      const [result, ...cells] = unfolded!.stopped ? [] : unfolded!.printed.match(/-?\d+/g)!.map(BigInt);
      const claimed: Record<string, Value> = result === undefined ? {} : { expected: result, cells };
      const values = variables.map(({ name }, index) => claimed[name] ?? input[index]!);
      const [condition, witness] = explorer.refute(values, { maxIterations: 1000 }) ?? [];
      expect(condition?.label.concept, about).toMatch(
        unfolded!.stopped ? /^(overflow|bounds|division|shift)$/ : /^postcondition$/,
      );
      counts[unfolded!.stopped ? 'undefined' : 'clean']++;
      if (!goesToAcl2) continue;
      counts.confirmed++;
      // The stronger statement must be false too, with the joined variables at their real values.
      const pathless = input === inputs[0] && printer.pathless(condition!, verification);
      const { bindings } = verification.definitions.close([...termsOf(condition!.facts), condition!.goal]);
      const [formula, free] = printer.condition(condition!, verification);
      const real = bindings.map(([name, term]) => [symbol(name), printer.term(term)]);
      for (const statement of [formula, ...(pathless ? [lisp`(let* ${real} ${pathless})`] : [])]) {
        trials.push({ event: refutationEvent(`CASE-${trials.length}`, [statement, free], witness!), about });
      }
      if (pathless) counts.pathless++;
    }
  }
  const { outcomes } = await runTrials(acl2, [], trials, 60);
  for (const trial of trials)
    expect(outcomes.get(trial), trial.about).toEqual({ passed: true, evidence: '' });
  return counts;
}
