import { Change } from './compare.js';
import type { Recursion, SizeChangeGraph } from './graphs.js';
import type { Limits } from './limits.js';
import { call, integer, type Term } from './term.js';

/** For each function, the components of a lexicographic order, most significant first. */
export type Measure = readonly (readonly Term[])[];

/** One component: for each function, some of its sizes, and how they are combined. */
interface Level {
  readonly combine: '+' | 'MAX';
  readonly chosen: readonly (readonly number[])[];
}

const MAX_SUMMANDS = 4;
const MAX_LEVELS_TRIED = 3;
const MAX_STEPS = 200_000;

/** Measures over the parameters in `core` that every graph decreases, simplest first. */
export function measuresFor(recursion: Recursion, core: number, limits: Limits): Measure[] {
  const search = new Search(recursion, core, limits);
  const measures = search
    .order(recursion.graphs)
    .map((levels) => recursion.functions.map((_, at) => levels.map((level) => level[at]!)));
  return measures.filter(([own]) => own!.length > 0).sort((a, b) => a[0]!.length - b[0]!.length);
}

function combined(combine: Level['combine'], terms: readonly Term[]): Term {
  if (terms.length < 2) return terms[0] ?? integer(0n);
  return combine === '+' ? call('+', ...terms) : terms.reduceRight((rest, term) => call('MAX', term, rest));
}

class Search {
  readonly #choices: readonly (readonly number[])[][];
  #steps = 0;

  constructor(
    private readonly recursion: Recursion,
    core: number,
    private readonly limits: Limits,
  ) {
    this.#choices = recursion.sizes.map((own) => {
      let sets: { members: number[]; reads: number }[] = [{ members: [], reads: 0 }];
      own.forEach(({ reads }, index) => {
        if ((reads & ~core) !== 0) return;
        const open = sets.filter((set) => set.members.length < MAX_SUMMANDS && (set.reads & reads) === 0);
        sets = [
          ...sets,
          ...open.map((set) => ({ members: [...set.members, index], reads: set.reads | reads })),
        ];
      });
      const [none, ...some] = sets.map(({ members }) => members);
      return [...some.sort((a, b) => a.length - b.length), none!];
    });
  }

  /** Each result lists components, and each component has a term for every function. */
  order(graphs: readonly SizeChangeGraph[]): Term[][][] {
    if (graphs.length === 0) return [[]];
    const { functions, sizes } = this.recursion;
    const { ranks, cyclic } = ranksByReach(functions.length, graphs, (graph) => graph);
    if (ranks) return this.order(cyclic).map((rest) => [ranks, ...rest]);
    const options = this.#levels(graphs)
      .map((level) => ({ level, left: graphs.filter((graph) => changeOf(level, graph) !== Change.Smaller) }))
      .filter(({ left }) => left.length < graphs.length)
      .sort(
        (a, b) =>
          a.left.length - b.left.length || a.level.chosen.flat().length - b.level.chosen.flat().length,
      );
    const orders: Term[][][] = [];
    for (const { level, left } of options.slice(0, MAX_LEVELS_TRIED)) {
      const terms = level.chosen.map((own, at) =>
        combined(
          level.combine,
          own.map((index) => sizes[at]![index]!.term),
        ),
      );
      orders.push(
        ...this.order(left)
          .slice(0, 2)
          .map((rest) => [terms, ...rest]),
      );
    }
    return orders;
  }

  /** The components that no graph increases. */
  #levels(graphs: readonly SizeChangeGraph[]): Level[] {
    const found: Level[] = [];
    const extend = (level: Level): void => {
      const next = level.chosen.length;
      if (next === this.#choices.length) {
        if (level.combine === '+' || level.chosen.some((own) => own.length > 1)) found.push(level);
        return;
      }
      const takesPart = graphs.some(({ from, to }) => from === next || to === next);
      const settled = graphs.filter(({ from, to }) => Math.max(from, to) === next);
      for (const own of takesPart ? this.#choices[next]! : [[]]) {
        if (this.#steps++ > MAX_STEPS)
          return this.limits.reach(`it stopped after ${MAX_STEPS} sums over one core`);
        const longer = { ...level, chosen: [...level.chosen, own] };
        if (settled.every((graph) => changeOf(longer, graph) !== Change.Unknown)) extend(longer);
      }
    };
    for (const combine of ['+', 'MAX'] as const) extend({ combine, chosen: [] });
    return found;
  }
}

/**
 * The calls that lie on a cycle. If there are others, also a rank for each function that those others decrease:
 * a call that cannot lead back leaves fewer functions within reach.
 */
export function ranksByReach<Call>(
  functionCount: number,
  calls: readonly Call[],
  endsOf: (call: Call) => { readonly from: number; readonly to: number },
): { ranks?: Term[]; cyclic: Call[] } {
  const edges = calls.map(endsOf);
  const reach = Array.from({ length: functionCount }, (_, start) => {
    const seen = new Set([start]);
    for (const at of seen) for (const { from, to } of edges) if (from === at) seen.add(to);
    return seen;
  });
  const cyclic = calls.filter((_, index) => reach[edges[index]!.to]!.has(edges[index]!.from));
  if (cyclic.length === calls.length) return { cyclic };
  const counts = [...new Set(reach.map(({ size }) => size))].sort((a, b) => a - b);
  return { ranks: reach.map(({ size }) => integer(BigInt(counts.indexOf(size)))), cyclic };
}

function changeOf({ combine, chosen }: Level, { from, to, arcs }: SizeChangeGraph): Change {
  const [before, after] = [chosen[from]!, chosen[to]!];
  if (after.length === 0) return Change.NotLarger;
  if (combine === 'MAX')
    return Math.min(...after.map((next) => Math.max(0, ...before.map((old) => arcs[old]![next]!)))) as Change;
  // In a sum, each new size must be paid for by an old one of its own.
  const match = ([next, ...rest]: readonly number[], free: readonly number[]): number => {
    if (next === undefined) return Change.NotLarger;
    const results = free.map((old) => {
      const change = arcs[old]![next]!;
      const others =
        change &&
        match(
          rest,
          free.filter((other) => other !== old),
        );
      return others && Math.max(change, others);
    });
    return Math.max(Change.Unknown, ...results);
  };
  return match(after, before) as Change;
}
