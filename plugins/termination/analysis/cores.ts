import { Change } from './compare.js';
import type { Recursion, SizeChangeGraph } from './graphs.js';
import { Unanalysable } from './term.js';

/** The closure can be exponential in the number of sizes. */
const MAX_COMPOSITIONS = 200_000;

type Sized = Pick<Recursion, 'sizes' | 'graphs' | 'parameters'>;

/**
 * Decides size-change termination with only the parameters in `mask`. It holds unless some cycle of calls,
 * equal to its own repetition, makes no size smaller than itself; such a cycle is returned.
 */
export function endlessCycle(
  { sizes, graphs }: Sized,
  mask: number,
  budget = { left: MAX_COMPOSITIONS },
): SizeChangeGraph | undefined {
  const kept = sizes.map((own) => own.flatMap(({ reads }, index) => ((reads & ~mask) === 0 ? [index] : [])));
  const closure = new Map<string, SizeChangeGraph>();
  const include = (graph: SizeChangeGraph): void => {
    const key = keyOf(graph);
    if (!closure.has(key)) closure.set(key, graph);
  };
  const compose = (first: SizeChangeGraph, second: SizeChangeGraph): SizeChangeGraph => {
    if (budget.left-- < 0) throw new Unanalysable('its calls combine in too many ways');
    return composition(first, second, kept[second.to]!.length);
  };
  for (const graph of graphs) {
    const arcs = kept[graph.from]!.map((old) => kept[graph.to]!.map((next) => graph.arcs[old]![next]!));
    include({ ...graph, arcs });
  }
  const steps = [...closure.values()];
  // A map's iterator also visits what is added on the way, so short cycles come first.
  for (const [key, graph] of closure) {
    const descends = graph.arcs.some((row, index) => row[index] === Change.Smaller);
    if (graph.from === graph.to && !descends && keyOf(compose(graph, graph)) === key) return graph;
    for (const step of steps) if (step.from === graph.to) include(compose(graph, step));
  }
  return undefined;
}

const keyOf = ({ from, to, arcs }: SizeChangeGraph): string =>
  `${from} ${to} ${arcs.map((row) => row.join('')).join('')}`;

function composition(first: SizeChangeGraph, second: SizeChangeGraph, width: number): SizeChangeGraph {
  const arcs = first.arcs.map((row) => {
    const composed = new Array<Change>(width).fill(Change.Unknown);
    row.forEach((change, middle) => {
      if (change === Change.Unknown) return;
      second.arcs[middle]!.forEach((onward, next) => {
        if (onward !== Change.Unknown) composed[next] = Math.max(composed[next]!, change, onward) as Change;
      });
    });
    return composed;
  });
  return { from: first.from, to: second.to, arcs, calls: [...first.calls, ...second.calls] };
}

export const everyParameter = ({ parameters }: Sized): number => (1 << parameters.length) - 1;

export function membersOf(mask: number): number[] {
  return [...mask.toString(2)].reverse().flatMap((bit, index) => (bit === '1' ? [index] : []));
}

/** The minimal sets of parameters that show termination, as masks, smallest first. */
export function terminationCores(recursion: Sized): number[] {
  const budget = { left: MAX_COMPOSITIONS };
  const all = everyParameter(recursion);
  const cores = minimalSets(all, (mask) => !endlessCycle(recursion, mask, budget));
  return cores.sort((a, b) => membersOf(a).length - membersOf(b).length || a - b);
}

/**
 * The minimal subsets of `all` with a monotone property. A failing set is grown until it is maximal, so that
 * one answer rules out all of its subsets, as one success rules out all supersets.
 */
export function minimalSets(all: number, suffices: (mask: number) => boolean): number[] {
  const [minimal, failing]: [number[], number[]] = [[], []];
  const holdsOne = (mask: number): boolean => minimal.some((set) => (set & ~mask) === 0);
  if (!suffices(all)) return [];
  // Counting up reaches each set after all of its subsets.
  for (let mask = 0; mask <= all; mask++) {
    if (holdsOne(mask) || failing.some((set) => (mask & ~set) === 0)) continue;
    if (suffices(mask)) {
      minimal.push(mask);
      continue;
    }
    let grown = mask;
    for (const index of membersOf(all & ~mask)) {
      const larger = grown | (1 << index);
      if (!holdsOne(larger) && !suffices(larger)) grown = larger;
    }
    failing.push(grown);
  }
  return minimal;
}
