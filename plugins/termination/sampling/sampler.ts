import { subterms, variablesOf, type Term } from '../analysis/term.js';
import type { Test } from './calls.js';
import type { Bindings, Evaluator } from './evaluate.js';
import { cons, isCons, list, rational, unlist, valueOf, type Value } from './values.js';

const MAX_CHANGES = 120;
/** After this many fruitless starts, the tests are taken to be out of reach. */
const MAX_MISSES = 5;
const MAX_WORK_FOR_ONE_SEARCH = 400_000;

const ODD_VALUES: readonly Value[] = [
  ...['NIL', 'NIL', 'T', 'A', 'B', -1n, -2n, -7n],
  ...[rational(1n, 2n), rational(7n, 2n), rational(-3n, 2n), rational(1n, 5n)],
  ...['', 'a', 'ab 12'].map((text): Value => ({ kind: 'string', text })),
];

/** The constants in some terms, and the items of those that are lists. */
export function constantsIn(terms: readonly Term[]): Value[] {
  const distinct = new Map(terms.flatMap(subterms).map((part) => [part.key, part]));
  return [...distinct.values()].flatMap((part) => {
    const value =
      part.kind === 'integer'
        ? part.value
        : part.kind === 'constant' && part.datum
          ? valueOf(part.datum)
          : undefined;
    return value === undefined ? [] : [value, ...unlist(value)[0]];
  });
}

/** Finds values of variables that pass some tests. It is seeded, so a definition always gets the same note. */
export class Sampler {
  #state = 1;

  constructor(
    /** Constants that the functions under the tests compare with. */
    private readonly constants: readonly Value[],
  ) {}

  /** Up to `count` bindings under which no test is known to fail. */
  samples(
    evaluator: Evaluator,
    variables: readonly string[],
    tests: readonly Test[],
    count: number,
  ): Bindings[] {
    const goals = tests.map((test) => ({
      ...test,
      variables: variablesOf(test.term),
      constants: constantsIn([test.term]),
    }));
    const failing = (bindings: Bindings): typeof goals =>
      goals.filter(({ term, holds }) => evaluator.holds(term, bindings) === !holds);
    const nearby = goals.flatMap(({ constants }) => constants);
    const found: Bindings[] = [];
    const allowed = evaluator.work + MAX_WORK_FOR_ONE_SEARCH;
    for (let misses = 0; found.length < count && misses < MAX_MISSES + found.length;) {
      // Changing an earlier sample reaches narrow tests; starting afresh gives variety.
      const earlier = this.#below(2) === 0 ? this.#pick(found) : undefined;
      let bindings: Bindings = earlier ?? new Map(variables.map((name) => [name, this.value()]));
      for (const name of variables)
        if (this.#below(3) === 0) bindings = this.#changed(bindings, name, nearby);
      let failed = failing(bindings);
      for (
        let changes = 0;
        failed.length > 0 && changes < MAX_CHANGES && evaluator.work < allowed;
        changes++
      ) {
        const goal = this.#pick(failed)!;
        const name = this.#pick(goal.variables);
        if (name === undefined) return found;
        const next = this.#changed(bindings, name, goal.constants);
        const stillFailed = failing(next);
        if (stillFailed.length <= failed.length) [bindings, failed] = [next, stillFailed];
      }
      if (failed.length === 0) found.push(bindings);
      else misses++;
      if (evaluator.work >= allowed) break;
    }
    return found;
  }

  /** Any object: mostly small naturals and short lists. */
  value(depth = 2): Value {
    const roll = this.#below(20);
    if (roll < 7) return BigInt(this.#below(7));
    if (roll < 9) return BigInt(this.#below(roll === 7 ? 20 : 150));
    if (roll < 10) return this.#pick(this.constants) ?? 'NIL';
    if (roll < 13 || depth === 0) return this.#pick(ODD_VALUES)!;
    const items = Array.from({ length: 1 + this.#below(2 + 2 * depth) }, () => this.value(depth - 1));
    return list(items, roll === 13 ? this.value(0) : 'NIL');
  }

  #changed(bindings: Bindings, name: string, constants: readonly Value[]): Bindings {
    const old = bindings.get(name) ?? 'NIL';
    const constant =
      this.#pick(constants.length > 0 && this.#below(4) > 0 ? constants : this.constants) ?? 0n;
    const other = this.#pick([...bindings.values()]) ?? 'NIL';
    const near = (value: Value): Value =>
      typeof value === 'bigint' ? value + BigInt(this.#below(5) - 2) : value;
    const inPlace = (value: Value, part: Value): Value => {
      if (!isCons(value) || this.#below(4) === 0) return part;
      return this.#below(2) === 0
        ? cons(inPlace(value.car, part), value.cdr)
        : cons(value.car, inPlace(value.cdr, part));
    };
    const choices: (() => Value)[] = [
      () => this.value(),
      () => this.value(),
      () => BigInt(this.#below(12)),
      () => constant,
      () => near(constant),
      () => near(other),
      () => near(old),
      () => cons(constant, isCons(old) ? old.cdr : this.value()),
      () => cons(this.#below(2) === 0 ? this.value(1) : isCons(other) ? other.car : other, old),
      () => inPlace(old, this.#below(2) === 0 ? constant : this.value(1)),
    ];
    return new Map(bindings).set(name, this.#pick(choices)!());
  }

  #pick<Item>(items: readonly Item[]): Item | undefined {
    return items[this.#below(items.length)];
  }

  /** Park and Miller's generator. */
  #below(limit: number): number {
    this.#state = (this.#state * 48_271) % 0x7fff_ffff;
    return Math.floor((this.#state / 0x7fff_ffff) * limit);
  }
}
