import type { Limits } from '../analysis/limits.js';
import type { Measure } from '../analysis/measures.js';
import { call, variable } from '../analysis/term.js';
import { callsAnyOf, type CallSite } from './calls.js';
import { Evaluator, type Bindings } from './evaluate.js';
import { decreases, findOrders } from './orders.js';
import { constantsIn, Sampler } from './sampler.js';
import { candidateSizes, type Size } from './sizes.js';
import { sampledStep, symbolicStep, type Sample, type Step } from './steps.js';
import type { World } from './world.js';

const [SAMPLES_IN_ALL, FEWEST_FOR_A_CALL, MOST_FOR_A_CALL] = [600, 12, 150];

/** A definition's calls, run on sample values. */
export class Experiment {
  readonly sampler: Sampler;
  readonly evaluator: Evaluator;
  readonly samples: readonly Sample[];
  readonly #steps: ReadonlyMap<Sample, Step>;
  readonly #guesses: ReadonlyMap<CallSite, Step>;

  constructor(
    readonly world: World,
    readonly sites: readonly CallSite[],
    private readonly limits: Limits,
  ) {
    const names = world.members.map(({ name }) => name);
    const bodies = [
      ...world.members,
      ...[...world.functions.values()].filter(({ origin }) => origin !== 'acl2'),
    ];
    this.sampler = new Sampler(constantsIn(bodies.map(({ body }) => body)));
    // While ACL2 proves termination, it knows nothing about what the functions return.
    this.evaluator = new Evaluator(world.functions, (name) =>
      names.includes(name) ? this.sampler.value() : undefined,
    );
    const count = Math.min(MOST_FOR_A_CALL, Math.max(FEWEST_FOR_A_CALL, SAMPLES_IN_ALL / sites.length));
    const usable = sites.map((site) => ({
      site,
      tests: site.tests.filter(({ term }) => !callsAnyOf(term, names)),
    }));
    const take = ({ site, tests }: (typeof usable)[number], before: Bindings): Sample[] => {
      const results = tests.map(({ term }) => this.evaluator.holds(term, before));
      if (results.some((result, index) => result === !tests[index]!.holds)) return [];
      const after = new Map(
        [...site.actuals].map(([name, term]) => [name, this.evaluator.valueOf(term, before)]),
      );
      return [{ site, before, after, isCertain: !results.includes(undefined) }];
    };
    const drawn = usable.flatMap((use) =>
      this.sampler
        .samples(this.evaluator, world.members[use.site.from]!.formals, use.tests, count)
        .flatMap((before) => take(use, before)),
    );
    // Where a call leads is often a corner that chance would miss, such as the last turn of a loop.
    const following = drawn
      .filter(
        ({ after, isCertain }, index) =>
          index % 3 === 0 && isCertain && ![...after.values()].includes(undefined),
      )
      .flatMap(({ site, after }) =>
        usable.flatMap((use) => (use.site.from === site.to ? take(use, after) : [])),
      );
    this.samples = [...drawn, ...following];
    this.#guesses = new Map(sites.map((site) => [site, symbolicStep(site, world.sizeRules, true)]));
    this.#steps = new Map(
      this.samples.map((sample) => [
        sample,
        sampledStep(sample, this.evaluator, this.#guesses.get(sample.site)!),
      ]),
    );
  }

  /** Whether some sample, on which every size has a value, fails to decrease the measure. */
  refutes(measure: Measure): boolean {
    return this.samples.some((sample) => {
      if (!sample.isCertain || decreases(this.#steps.get(sample)!, measure)) return false;
      let isDecided = true;
      const watcher: Step = { site: sample.site, change: () => ((isDecided = false), 0) };
      decreases(sampledStep(sample, this.evaluator, watcher), measure);
      return isDecided;
    });
  }

  /** Measures that the book's `:linear` rules vouch for, whatever the samples reached. */
  measuresFromRules(): Measure[] {
    const { members, sizeRules } = this.world;
    const norms = new Set([
      'ACL2-COUNT',
      'LEN',
      ...sizeRules.flatMap(({ smaller, larger }) => [smaller, larger]),
    ]);
    const sizes = members.map(({ formals }) =>
      formals.flatMap((name) =>
        [...norms].map((norm): Size => ({ term: call(norm, variable(name)), cost: 1 })),
      ),
    );
    const steps = this.sites.map((site) => symbolicStep(site, sizeRules, false));
    return sizeRules.length > 0 ? findOrders(sizes, steps, this.limits) : [];
  }

  /** Measures that every sample decreases. A call that no sample reached is judged by its text. */
  measuresFromSamples(): Measure[] {
    const sizes = candidateSizes(this.world, this.sites, this.limits);
    const certain = this.samples.filter(({ isCertain }) => isCertain);
    for (const samples of certain.length < this.samples.length ? [this.samples, certain] : [certain]) {
      const unreached = this.sites.filter((site) => !samples.some((sample) => sample.site === site));
      if (unreached.length > 0) this.limits.reach('no sample reached some of the recursive calls');
      const steps = samples.map((sample) => this.#steps.get(sample)!);
      const guesses = unreached.map((site) => this.#guesses.get(site)!);
      // A call that no sample reaches may be one that is never taken.
      for (const all of guesses.length > 0 ? [[...guesses, ...steps], steps] : [steps]) {
        const measures = findOrders(sizes, all, this.limits);
        if (measures.length > 0) return measures;
      }
    }
    return [];
  }
}
