import { terminationCores } from './analysis/cores.js';
import type { FunctionText, Surroundings } from './analysis/expand.js';
import { analyseRecursion, type Recursion } from './analysis/graphs.js';
import { measuresFor, plainGuesses, type Measure } from './analysis/measures.js';
import { argsOf, subterms, Unanalysable } from './analysis/term.js';
import { measureText, oneLine, type Notation } from './describe.js';
import type { Trial } from './probe/trials.js';

const MAX_MEASURES = 8;
const NEEDS_ARITHMETIC = ['FLOOR', 'MOD', 'ASH', 'TRUNCATE', 'REM'];

export interface Analysis {
  readonly recursion: Recursion;
  readonly cores: readonly number[];
  /** Best first: from the cores, then from hopeful arcs, then plain guesses. */
  readonly measures: readonly Measure[];
}

export function analyse(
  functions: readonly FunctionText[],
  surroundings: Surroundings,
): Analysis | Unanalysable {
  try {
    const recursion = analyseRecursion(functions, surroundings);
    const { graphs, hopefulGraphs } = recursion;
    const cores = terminationCores(recursion);
    const hopefulCores = cores.length > 0 ? [] : terminationCores({ ...recursion, graphs: hopefulGraphs });
    const byCore = [
      ...cores.slice(0, MAX_MEASURES).map((core) => measuresFor(recursion, graphs, core)),
      ...hopefulCores.slice(0, MAX_MEASURES).map((core) => measuresFor(recursion, hopefulGraphs, core)),
    ];
    // Every core's best measure comes before any core's second best.
    const ranked = byCore.flatMap((own) => own.map((measure, rank) => ({ measure, rank })));
    const measures = ranked.sort((a, b) => a.rank - b.rank).map(({ measure }) => measure);
    return { recursion, cores, measures: [...measures.slice(0, MAX_MEASURES), ...plainGuesses(recursion)] };
  } catch (error) {
    if (error instanceof Unanalysable) return error;
    throw error;
  }
}

export const keyOfTrial = ({ measures, extendsRulers, usesArithmetic }: Trial): string =>
  `${oneLine(measures).toLowerCase()} ${extendsRulers} ${usesArithmetic}`;

/** The measures as they stand, then with each further change that the calls suggest. */
export function trialsFor(
  { recursion: { calls, functions }, measures }: Analysis,
  notation: Notation,
): Trial[] {
  const divides = calls.some(({ args }) =>
    args.flatMap(subterms).some((part) => argsOf(part, ...NEEDS_ARITHMETIC).length > 0),
  );
  const choices = (worthTrying: boolean): boolean[] => (worthTrying ? [false, true] : [false]);
  const trials = choices(divides).flatMap((usesArithmetic) =>
    measures.flatMap((measure) =>
      choices(calls.some(({ buried }) => buried)).map((extendsRulers) => ({
        measures: measure.map((components, at) => measureText(components, functions[at]!, notation)),
        extendsRulers,
        usesArithmetic,
      })),
    ),
  );
  return [...new Map(trials.map((trial) => [keyOfTrial(trial), trial])).values()];
}
