// Interval estimates, from which the bounds of accumulators are guessed.
import { argumentsOf, integerOf, same, subterms, type Term } from '../logic/term.js';
import type { LoopView } from './loop-view.js';

export type Interval = readonly [low: bigint, high: bigint];

/** The least and the greatest of the integers among the values. */
export function extremes(values: readonly unknown[]): Interval | undefined {
  const numbers = values.filter((value) => typeof value === 'bigint');
  if (numbers.length === 0) return undefined;
  return [numbers.reduce((x, y) => (x < y ? x : y)), numbers.reduce((x, y) => (x > y ? x : y))];
}

export function hull(intervals: readonly (Interval | undefined)[]): Interval | undefined {
  return intervals.includes(undefined) ? undefined : extremes(intervals.flat());
}

/** The tightest constant bounds that the facts state, taking all cells of an array to be alike. */
function statedBounds(term: Term, facts: readonly Term[]): Interval | undefined {
  const arrayOf = (read: Term): Term | undefined =>
    argumentsOf(read, 'C-REF')?.[1] ?? argumentsOf(read, 'C-CELL')?.[0];
  const [array, memory] = [arrayOf(term), argumentsOf(term, 'C-CELL')?.[2]];
  const isIt = (other: Term): boolean =>
    memory
      ? same(other, memory) || same(arrayOf(other) ?? memory, array!)
      : array
        ? same(arrayOf(other) ?? other, array)
        : same(other, term);
  const [lows, highs]: [unknown[], unknown[]] = [[], []];
  for (const fact of facts.flatMap((part) => subterms(part))) {
    const strictly = argumentsOf(fact, '<');
    const [x, y, cells] =
      strictly ??
      argumentsOf(fact, '<=') ??
      argumentsOf(fact, 'C-CELLS') ??
      argumentsOf(fact, 'C-MEMORY') ??
      [];
    if (!x || !y) continue;
    const [low, high, gap] = [integerOf(x), integerOf(y), strictly ? 1n : 0n];
    if (low !== undefined && isIt(cells ?? y)) lows.push(low + gap);
    if (high !== undefined && isIt(cells ?? x)) highs.push(high - gap);
  }
  const [low, high] = [extremes(lows)?.[1], extremes(highs)?.[0]];
  return low === undefined || high === undefined ? undefined : [low, high];
}

const OPERATIONS: Readonly<Record<string, (x: bigint, y: bigint) => bigint>> = {
  '+': (x, y) => x + y,
  '-': (x, y) => x - y,
  '*': (x, y) => x * y,
};

export function intervalOf(term: Term, view: LoopView): Interval | undefined {
  const known = integerOf(term);
  if (known !== undefined) return [known, known];
  const { entry, completion } = view.iteration;
  if (same(term, view.counter))
    return view.limit && hull([view.start, view.limit.value].map((end) => intervalOf(end, view)));
  if (term.kind !== 'call' || term.fn === 'C-REF' || term.fn === 'C-CELL')
    return statedBounds(term, [...entry, completion]);
  if (term.fn === 'IF') return hull(term.args.slice(1).map((arm) => intervalOf(arm, view)));
  const modulus = term.fn === 'MOD' ? integerOf(term.args[1]!) : undefined;
  if (modulus) return [0n, modulus - 1n];
  const operation = OPERATIONS[term.fn];
  const [xs, ys] = operation ? term.args.map((argument) => intervalOf(argument, view)) : [];
  return xs && ys && extremes(xs.flatMap((x) => ys.map((y) => operation!(x, y))));
}
