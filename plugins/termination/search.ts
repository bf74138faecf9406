import {
  headOf,
  itemsOf,
  keywordValue,
  packageOfBook,
  print,
  splitAtSlashes,
  textOf,
} from 'acl2-cert/plugin';
import type { Acl2Probe, Form } from 'acl2-cert/plugin';
import { cliquesIn, helpersBefore, type Clique } from './analysis/definitions.js';
import { Limits } from './analysis/limits.js';
import type { Measure } from './analysis/measures.js';
import { Unanalysable } from './analysis/term.js';
import { analyse, candidateMeasures, type Analysis } from './candidates.js';
import { describeCores } from './analysis/describe.js';
import { Notation } from './notation.js';
import type { Options } from './options.js';
import { describeInAcl2, readDescription, type Description } from './description.js';
import { ProposalWriter, type Proposal, type Support } from './proposal.js';
import { guardTestsOf, plainRounds, proposalsFor, supportedRounds, underGuards } from './rounds.js';
import { callSites } from './sampling/calls.js';
import { Experiment } from './sampling/experiment.js';
import { findGuardViolation, findLoop, type Call, type Loop } from './sampling/loops.js';
import type { World } from './sampling/world.js';
import { Trials, type Round, type Session, type Solution } from './trials.js';

type Outcome =
  | { readonly kind: 'solved'; readonly solution: Solution }
  /** Some measures passed every sample, or followed from a core, but ACL2 accepted none. */
  | { readonly kind: 'unproved' }
  | { readonly kind: 'no-measure' }
  | { readonly kind: 'gave-up' }
  | { readonly kind: 'not-analysed'; readonly reason: string };

/** What a search found. */
export interface Finding {
  readonly outcome: Outcome;
  readonly writer: ProposalWriter;
  readonly limits: Limits;
  /** The analysis of the text, which can point at its calls. */
  readonly written: Analysis | Unanalysable;
  /** The cores of the expanded bodies, as text. */
  readonly cores?: string;
  readonly loop?: Loop;
  /** A call inside its guard that makes one outside. */
  readonly guardViolation?: readonly [Call, Call];
}

/** The first session tries this many of the measures that the text suggests. */
const FIRST_GUESSES = 3;

/** Looks for a change with which ACL2 admits a definition. `forms` are those of its book. */
export function search(
  forms: readonly Form[],
  clique: Clique,
  acl2: Acl2Probe,
  options: Options,
): Promise<Finding> {
  return new Search(forms, clique, acl2, options).run();
}

class Search {
  readonly #limits = new Limits();
  readonly #trials: Trials;
  readonly #package: string;
  #writer: ProposalWriter;
  #cores: string | undefined;
  #loop: Loop | undefined;
  #guardViolation: Finding['guardViolation'];

  constructor(
    private readonly forms: readonly Form[],
    private readonly clique: Clique,
    acl2: Acl2Probe,
    private readonly options: Options,
  ) {
    this.#trials = new Trials(acl2, forms, options, this.#limits);
    this.#package = packageOfBook(forms) ?? 'ACL2';
    const relation = /:well-founded-relation\s+(?:\S+::)?([^\s()]+)/i
      .exec(textOf(clique.form))?.[1]
      ?.toUpperCase();
    this.#writer = new ProposalWriter(clique, new Notation(this.#package), relation ?? 'O<');
  }

  async run(): Promise<Finding> {
    const helpers = helpersBefore(this.clique, cliquesIn(this.forms));
    // A macro may pass for a function here, which is good enough for a first guess.
    const written = analyse(this.clique.members, {
      helper: (name) => helpers.get(name),
      mayBeMacro: () => false,
    });
    let outcome: Outcome;
    try {
      outcome = await this.#outcome(written);
    } catch (error) {
      if (!(error instanceof Unanalysable)) throw error;
      outcome = { kind: 'not-analysed', reason: error.message };
    }
    return {
      outcome,
      written,
      writer: this.#writer,
      limits: this.#limits,
      cores: this.#cores,
      loop: this.#loop,
      guardViolation: this.#guardViolation,
    };
  }

  /** The first session tries the text's best guesses, and has ACL2 describe the definition. */
  async #outcome(written: Analysis | Unanalysable): Promise<Outcome> {
    const guesser = this.#writer;
    const guesses =
      written instanceof Unanalysable
        ? []
        : proposalsFor(
            written.measures.slice(0, FIRST_GUESSES),
            written.recursion.calls.some(({ buried }) => buried),
          );
    const first = await this.#trials.run(
      guesser,
      [{ support: [], proposals: guesses }],
      [describeInAcl2(this.clique)],
    );
    const description = readDescription(first.output, this.#limits);
    const fromCores = description ? this.#useDescription(description) : [];
    // If the book has set another relation, the guesses were written for the wrong one.
    const isSameRelation = this.#writer.relation === guesser.relation;
    if (first.solution && !isSameRelation)
      this.#writer = new ProposalWriter(this.clique, this.#writer.notation, guesser.relation);
    if (first.solution || !first.finished) return this.#outcomeOf(first);
    if (!description) return { kind: 'not-analysed', reason: 'ACL2 could not replay the book up to it' };
    const keyOf = (proposal: Proposal): string => print(guesser.definition(proposal));
    const tried = new Set(isSameRelation ? guesses.map(keyOf) : []);
    return this.#outcomeOfSampling(description.world, fromCores, (proposal) => !tried.has(keyOf(proposal)));
  }

  /** Each stage is one more session, and runs only if those before it found nothing. */
  async #outcomeOfSampling(
    world: World,
    fromCores: readonly Measure[],
    isNew: (proposal: Proposal) => boolean,
  ): Promise<Outcome> {
    const experiment = new Experiment(world, callSites(world, this.#limits), this.#limits);
    const loop = findLoop(experiment);
    const measures = loop?.isCycle ? [] : this.#best(candidateMeasures(experiment, fromCores));
    // A run that is only long says little against a measure that every sample decreases.
    if (measures.length === 0) this.#loop = loop;
    const stages: (() => Round[])[] = [
      () =>
        plainRounds(experiment, measures, this.#hasHints()).map((round) =>
          round.support.length > 0 ? round : { ...round, proposals: round.proposals.filter(isNew) },
        ),
      () => supportedRounds(experiment, measures, this.#limits),
      () => this.#guardedRounds(experiment),
    ];
    for (const stage of stages) {
      const rounds = stage().filter(({ proposals }) => proposals.length > 0);
      if (rounds.length === 0) continue;
      const session = await this.#trials.run(this.#writer, rounds);
      if (session.solution || !session.finished) return this.#outcomeOf(session);
    }
    return { kind: measures.length > 0 || this.#cores ? 'unproved' : 'no-measure' };
  }

  /** Searches again, as if each body tested its guard first. */
  #guardedRounds({ world, sites }: Experiment): Round[] {
    const guards = guardTestsOf(world, this.#limits);
    if (guards.flat().length === 0) return [];
    const guarded = sites.map((site) => ({ ...site, tests: [...guards[site.from]!, ...site.tests] }));
    const experiment = new Experiment(world, guarded, this.#limits);
    const loop = findLoop(experiment);
    const measures = loop?.isCycle ? [] : this.#best(candidateMeasures(experiment, []));
    this.#guardViolation = findGuardViolation(experiment, guards);
    // A loop that the guard allows is the better example.
    if (loop && measures.length === 0 && (loop.isCycle || !this.#loop?.isCycle)) this.#loop = loop;
    return underGuards(plainRounds(experiment, measures, this.#hasHints()), guards, sites);
  }

  #hasHints(): boolean {
    const parts = [this.clique, ...this.clique.members].flatMap(({ form }) => splitAtSlashes(form.items)[0]);
    const options = parts.flatMap((part) =>
      headOf(part) === 'DECLARE' ? itemsOf(part).flatMap(itemsOf) : [part],
    );
    return keywordValue(options, 'HINTS') !== undefined;
  }

  /** Takes the notation and the cores from what ACL2 said, and returns the measures that the cores give. */
  #useDescription({ bodies, helpers, imports, relation, results }: Description): readonly Measure[] {
    const { members } = this.clique;
    this.#writer = new ProposalWriter(this.clique, new Notation(this.#package, imports), relation, results);
    const analysis = analyse(
      bodies,
      { helper: (name) => helpers.get(name), mayBeMacro: () => false },
      this.#limits,
    );
    if (analysis instanceof Unanalysable) {
      this.#limits.reach(`it looked for no cores, since ${analysis.message}`);
      return [];
    }
    if (analysis.cores.length > 0)
      this.#cores = describeCores({ ...analysis.recursion, functions: members }, analysis.cores);
    return analysis.measures;
  }

  #best(measures: readonly Measure[]): Measure[] {
    const { candidates } = this.options;
    if (measures.length > candidates)
      this.#limits.reach(
        `it tried ${candidates} of ${measures.length} measures; the plugin's candidates option raises that`,
      );
    return measures.slice(0, candidates);
  }

  /** A solution is first cut down to the events that it needs. */
  async #outcomeOf({ solution, used = [] }: Session): Promise<Outcome> {
    if (!solution) return { kind: 'gave-up' };
    if (solution.support.length < 2) return { kind: 'solved', solution };
    const without = (...kinds: Support['kind'][]): Support[] =>
      used.filter(({ kind }) => !kinds.includes(kind));
    const unconditional = without('enable', 'arithmetic').filter(
      (each) => each.kind === 'lemma' && each.lemma.hypotheses.length === 0,
    );
    const shorter = [
      unconditional,
      without('enable', 'arithmetic'),
      without('arithmetic'),
      without('enable'),
      used,
    ].filter(
      (support, index, all) =>
        support.length < solution.support.length &&
        all.findIndex(
          (other) => other.length === support.length && other.every((each) => support.includes(each)),
        ) === index,
    );
    const solutions = shorter.map((support) => ({ ...solution, support }));
    const shortest =
      solutions.length > 0 ? await this.#trials.firstAccepted(this.#writer, solutions) : undefined;
    return { kind: 'solved', solution: shortest ?? solution };
  }
}
