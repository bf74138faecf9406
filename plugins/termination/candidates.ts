import { terminationCores } from './analysis/cores.js';
import type { FunctionText, Surroundings } from './analysis/expand.js';
import { analyseRecursion, type Recursion } from './analysis/graphs.js';
import { Limits } from './analysis/limits.js';
import { measuresFor, type Measure } from './analysis/measures.js';
import { substitute, Unanalysable, variable } from './analysis/term.js';
import type { Experiment } from './sampling/experiment.js';
import { splitName } from './sampling/values.js';

const MAX_CORES = 8;

export interface Analysis {
  readonly recursion: Recursion;
  readonly cores: readonly number[];
  /** The measures that the cores give, best first. */
  readonly measures: readonly Measure[];
}

/** The size-change analysis of a definition's text. */
export function analyse(
  functions: readonly FunctionText[],
  surroundings: Surroundings,
  limits = new Limits(),
): Analysis | Unanalysable {
  try {
    const recursion = analyseRecursion(functions, surroundings, limits);
    const cores = terminationCores(recursion);
    // Every core's best measure comes before any core's second best.
    const ranked = limits
      .first(MAX_CORES, cores, 'cores')
      .flatMap((core) => measuresFor(recursion, core, limits).map((measure, rank) => ({ measure, rank })));
    return {
      recursion,
      cores,
      measures: ranked.sort((a, b) => a.rank - b.rank).map(({ measure }) => measure),
    };
  } catch (error) {
    if (error instanceof Unanalysable) return error;
    throw error;
  }
}

/** The measures from every source that no sample refutes. The sources take turns, so that none crowds out the rest. */
export function candidateMeasures(experiment: Experiment, fromCores: readonly Measure[]): Measure[] {
  // The size-change analysis ignores packages.
  const qualified = experiment.world.members.map(
    ({ formals }) => new Map(formals.map((name) => [splitName(name)[0], variable(name)])),
  );
  const sources = [
    fromCores.map((measure) => measure.map((own, at) => own.map((term) => substitute(term, qualified[at]!)))),
    experiment.measuresFromRules(),
  ].map((measures) => measures.filter((measure) => !experiment.refutes(measure)));
  const ranked = [...sources, experiment.measuresFromSamples()].flatMap((measures, source) =>
    measures.map((measure, rank) => ({ measure, turn: source === 2 ? rank / 2 : rank })),
  );
  const keyOf = (measure: Measure): string =>
    measure.map((own) => own.map(({ key }) => key).join()).join(';');
  return [
    ...new Map(
      ranked.sort((a, b) => a.turn - b.turn).map(({ measure }) => [keyOf(measure), measure]),
    ).values(),
  ];
}
