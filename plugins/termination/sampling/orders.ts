import { Change } from '../analysis/compare.js';
import type { Limits } from '../analysis/limits.js';
import { ranksByReach, type Measure } from '../analysis/measures.js';
import { call, integer } from '../analysis/term.js';
import type { Size } from './sizes.js';
import type { Step } from './steps.js';

/** One component of a lexicographic order: a size for each function. No step increases it. */
interface Level {
  readonly sizes: readonly Size[];
  /** The steps that it does not decrease, which the later components must. */
  readonly left: readonly Step[];
  readonly cost: number;
}

interface Order {
  readonly levels: readonly (readonly Size[])[];
  readonly cost: number;
}

const ZERO: Size = { term: integer(0n), cost: 0 };
const MAX_LEVELS = 4;
/** How many choices are followed for the first component, and for each later one. */
const [FIRST_CHOICES, LATER_CHOICES] = [12, 3];
const MAX_SUMMANDS_POOL = 24;
const MAX_COMPARISONS = 4_000_000;
/** The weights in a sum of two sizes, for calls that take from one and give to the other. */
const WEIGHTS = [
  [1, 1],
  [2, 1],
  [1, 2],
  [3, 1],
  [1, 3],
  [3, 2],
  [2, 3],
] as const;

/** The measures that every step decreases, simplest first. */
export function findOrders(
  sizes: readonly (readonly Size[])[],
  steps: readonly Step[],
  limits: Limits,
): Measure[] {
  const orders = new OrderSearch(sizes, limits).orders(steps, 0) ?? [];
  return orders
    .filter(({ levels }) => levels.length > 0)
    .sort((a, b) => a.cost - b.cost)
    .map(({ levels }) => sizes.map((_, member) => levels.map((level) => level[member]!.term)));
}

/** Whether a step decreases a measure. */
export function decreases(step: Step, measure: Measure): boolean {
  const [before, after] = [measure[step.site.from]!, measure[step.site.to]!];
  const changes = before.map((old, index) => step.change(old, after[index]!));
  return changes.find((change) => change !== Change.NotLarger) === Change.Smaller;
}

function weighted(parts: readonly (readonly [Size, number])[]): Size {
  const terms = parts.map(([{ term }, times]) =>
    times === 1 ? term : call('*', integer(BigInt(times)), term),
  );
  return {
    term: call('+', ...terms),
    cost: parts.reduce((sum, [{ cost }, times]) => sum + cost + (times - 1) / 2, 0),
  };
}

class OrderSearch {
  #comparisons = 0;

  constructor(
    private readonly sizes: readonly (readonly Size[])[],
    private readonly limits: Limits,
  ) {}

  /** `undefined` if no size helps with these steps. Then no other choice of earlier components will help either. */
  orders(steps: readonly Step[], depth: number): Order[] | undefined {
    if (steps.length === 0) return [{ levels: [], cost: 0 }];
    const { ranks, cyclic } = ranksByReach(this.sizes.length, steps, ({ site }) => site);
    if (ranks) {
      const level = ranks.map((term) => ({ term, cost: 0 }));
      return this.orders(cyclic, depth)?.map(({ levels, cost }) => ({
        levels: [level, ...levels],
        cost: cost + 0.5,
      }));
    }
    const levels = this.#levels(steps);
    if (levels.length === 0) return undefined;
    if (depth === MAX_LEVELS) {
      this.limits.reach(`it tried lexicographic orders of at most ${MAX_LEVELS} sizes`);
      return [];
    }
    const orders: Order[] = [];
    const most = depth === 0 ? FIRST_CHOICES : LATER_CHOICES;
    for (const level of levels.slice(0, most)) {
      const rests = this.orders(level.left, depth + 1);
      if (!rests) return orders.length > 0 ? orders : undefined;
      for (const { levels: later, cost } of rests)
        orders.push({
          levels: [level.sizes, ...later],
          cost: level.cost + cost + (later.length > 0 ? 0.5 : 0),
        });
    }
    if (levels.length > most)
      this.limits.reach(
        `it followed only the best ${most} choices for ${depth === 0 ? 'the first' : 'a later'} size of a measure`,
      );
    return orders;
  }

  /** The useful levels, most promising first. */
  #levels(steps: readonly Step[]): Level[] {
    const members = connectedOrder(steps);
    const choices = new Map(members.map((member) => [member, this.#choices(member, steps)]));
    const levels: Level[] = [];
    for (const first of choices.get(members[0]!)!) {
      const chosen = this.sizes.map(() => ZERO).with(members[0]!, first);
      const level = this.#complete(chosen, members, 1, choices, steps);
      if (level) levels.push(level);
    }
    // A call that a level decreases only on some samples still needs a later level.
    const promise = ({ left, cost }: Level): number =>
      cost +
      (left.length > 0 ? 1.5 : 0) +
      new Set(left.map(({ site }) => site)).size / 2 +
      left.length / steps.length;
    return levels.sort((a, b) => promise(a) - promise(b));
  }

  /** Chooses sizes for the members from `next` on, preferring those that look like the first member's. */
  #complete(
    chosen: readonly Size[],
    members: readonly number[],
    next: number,
    choices: ReadonlyMap<number, readonly Size[]>,
    steps: readonly Step[],
  ): Level | undefined {
    const member = members[next];
    if (member === undefined) {
      const left = steps.filter((step) => this.#change(step, chosen) !== Change.Smaller);
      const cost = members.reduce((sum, index) => sum + chosen[index]!.cost, 0) / members.length;
      return left.length < steps.length ? { sizes: chosen, left, cost } : undefined;
    }
    const position = ({ site }: Step): number =>
      Math.max(members.indexOf(site.from), members.indexOf(site.to));
    const settled = steps.filter((step) => position(step) === next);
    const model = chosen[members[0]!]!.term;
    const unlike = ({ term }: Size): number =>
      term.key === model.key
        ? 0
        : term.kind === 'call' && model.kind === 'call' && term.head === model.head
          ? 1
          : 2;
    for (const size of choices.get(member)!.toSorted((a, b) => unlike(a) - unlike(b))) {
      const longer = chosen.with(member, size);
      if (settled.some((step) => this.#change(step, longer) === Change.Unknown)) continue;
      const level = this.#complete(longer, members, next + 1, choices, steps);
      if (level || this.#comparisons > MAX_COMPARISONS) return level;
    }
    return undefined;
  }

  /** A function's sizes, and their combinations, that its calls of itself never increase. */
  #choices(member: number, steps: readonly Step[]): Size[] {
    const own = steps.filter(({ site }) => site.from === member && site.to === member);
    const isAlone = own.length === steps.length;
    const changeOf = (step: Step, { term }: Size): Change => this.#compare(step, term, term);
    const isSafe = (size: Size): boolean => own.every((step) => changeOf(step, size) !== Change.Unknown);
    const shrinksAlways = (size: Size): boolean =>
      own.every((step) => changeOf(step, size) === Change.Smaller);
    const all = this.sizes[member]!;
    // A size that does the whole job needs no partner, and one that never shrinks is no help as a partner.
    const partial = all.filter(
      (size) =>
        !isAlone || (own.some((step) => changeOf(step, size) === Change.Smaller) && !shrinksAlways(size)),
    );
    const pool = this.limits.first(MAX_SUMMANDS_POOL, partial, 'sizes to add up');
    const pairs = pool.flatMap((a, index) => pool.slice(index + 1).map((b) => [a, b] as const));
    const sums = pairs.flatMap(([a, b]) => {
      const candidates = (isAlone ? WEIGHTS : WEIGHTS.slice(0, 1)).map(([m, n]) =>
        weighted([
          [a, m],
          [b, n],
        ]),
      );
      const larger = { term: call('MAX', a.term, b.term), cost: a.cost + b.cost + 0.5 };
      const best = isAlone ? (candidates.find(shrinksAlways) ?? candidates[0]!) : candidates[0]!;
      return isAlone ? [best, larger] : [best];
    });
    const totals = ['ACL2-COUNT', 'LEN', 'NFIX'].flatMap((norm) => {
      const parts = partial.filter(
        ({ term }) => term.kind === 'call' && term.head === norm && term.args[0]!.kind === 'variable',
      );
      return parts.length > 2 ? [weighted(parts.map((part) => [part, 1]))] : [];
    });
    const few = isAlone ? pool.slice(0, MAX_SUMMANDS_POOL / 2) : [];
    const triples = few.flatMap((a, i) =>
      few.slice(i + 1).flatMap((b, j) =>
        few.slice(i + j + 2).map((c) =>
          weighted([
            [a, 1],
            [b, 1],
            [c, 1],
          ]),
        ),
      ),
    );
    const combined = [...sums, ...totals, ...triples].sort((a, b) => a.cost - b.cost);
    return [...all, ...combined, ZERO].filter(isSafe);
  }

  #change(step: Step, chosen: readonly Size[]): Change {
    return this.#compare(step, chosen[step.site.from]!.term, chosen[step.site.to]!.term);
  }

  #compare(step: Step, before: Size['term'], after: Size['term']): Change {
    if (this.#comparisons++ <= MAX_COMPARISONS) return step.change(before, after);
    this.limits.reach(`it stopped after ${MAX_COMPARISONS} comparisons of sizes`);
    return Change.Unknown;
  }
}

/** The functions that the steps touch, each after one that calls it where there is one. */
function connectedOrder(steps: readonly Step[]): number[] {
  const order = new Set<number>();
  for (const { site: start } of steps) {
    if (order.has(start.from)) continue;
    order.add(start.from);
    for (const member of order) for (const { site } of steps) if (site.from === member) order.add(site.to);
  }
  return [...order];
}
