import { lisp, replayUpTo, runTrials, splice, symbol } from 'acl2-cert/plugin';
import type { Acl2Probe, Datum, Form, ProbeResult, Trial } from 'acl2-cert/plugin';
import type { Limits } from './analysis/limits.js';
import type { Options } from './options.js';
import type { Proposal, ProposalWriter, Support } from './proposal.js';

/** Events to submit, of which those that pass stay, and then proposals to try on top of them. */
export interface Round {
  readonly support: readonly Support[];
  readonly proposals: readonly Proposal[];
}

/** What ACL2 accepted: these events, in this order, and then the changed definition. */
export interface Solution {
  readonly support: readonly Support[];
  readonly proposal: Proposal;
}

export interface Session extends ProbeResult {
  readonly solution?: Solution;
  /** The support, less the lemmas that no later proof reported using. */
  readonly used?: readonly Support[];
}

/** Some steps are slow, and non-linear arithmetic counts none, so a proof's run time is limited in proportion. */
const STEPS_FOR_A_SECOND = 25_000;
/** A wrong measure wastes most of its time in nested inductions. What passes with this limit passes without it. */
const ONE_INDUCTION = lisp`(acl2::set-induction-depth-limit 1)`;
const QUIET = lisp`(acl2::set-inhibit-output-lst
  '(acl2::proof-tree acl2::prove acl2::warning acl2::observation acl2::event))`;

interface Step extends Trial {
  readonly support?: Support;
  readonly solution?: Solution;
}

/** Puts proposals to ACL2. Each session replays the book up to the definition. */
export class Trials {
  constructor(
    private readonly acl2: Acl2Probe,
    private readonly forms: readonly Form[],
    private readonly options: Options,
    private readonly limits: Limits,
  ) {}

  /** Runs the forms `before`, and then the rounds until ACL2 accepts a proposal. */
  async run(
    writer: ProposalWriter,
    rounds: readonly Round[],
    before: readonly Datum[] = [],
  ): Promise<Session> {
    const steps = rounds.flatMap(({ support, proposals }): Step[] => {
      // If none of a round's lemmas is proved, its proposals have failed in this same world already.
      const names = support.flatMap((each) => (each.kind === 'lemma' ? [symbol(each.lemma.name)] : []));
      const exist = names.map((name) => lisp`(acl2::logical-namep '${name} (acl2::w acl2::state))`);
      const skipIf =
        names.length > 0 && names.length === support.length
          ? lisp`(acl2::not (acl2::or ${splice(exist)}))`
          : undefined;
      return [
        ...support.map((each) => ({ ...this.#supportTrial(writer, each), support: each })),
        ...proposals.map((proposal) => ({
          event: this.#limited(writer.definition(proposal)),
          seconds: this.#seconds,
          skipIf,
          isFinal: true,
          solution: { support: [], proposal },
        })),
      ];
    });
    const { outcomes, ...result } = await this.#session(writer, before, steps);
    const passed = [...outcomes].filter(([, outcome]) => outcome.passed);
    const proposal = passed.at(-1)?.[0].solution?.proposal;
    if (!proposal) return result;
    const support = [...new Set(passed.flatMap(([step]) => step.support ?? []))];
    let proofs = '';
    const unused = new Set<Support>();
    for (const [step, { output }] of passed.toReversed()) {
      if (step.support?.kind === 'lemma' && !proofs.includes(`${step.support.lemma.name})`))
        unused.add(step.support);
      else proofs += output.replace(/\s+/g, '');
    }
    return { ...result, solution: { support, proposal }, used: support.filter((each) => !unused.has(each)) };
  }

  /** The first of these solutions that ACL2 accepts whole. */
  async firstAccepted(writer: ProposalWriter, solutions: readonly Solution[]): Promise<Solution | undefined> {
    const steps = solutions.map((solution): Step => {
      const support = solution.support.map((each) => this.#supportTrial(writer, each).event);
      const event = lisp`(acl2::progn ${splice([...support, this.#limited(writer.definition(solution.proposal))])})`;
      return { event, isFinal: true, solution };
    });
    const { outcomes } = await this.#session(writer, [], steps);
    return [...outcomes].find(([, { passed }]) => passed)?.[0].solution;
  }

  get #seconds(): number {
    return Math.max(2, Math.ceil(this.options.stepLimit / STEPS_FOR_A_SECOND));
  }

  #limited(event: Datum): Datum {
    return lisp`(acl2::with-prover-step-limit ${this.options.stepLimit} ${event})`;
  }

  #supportTrial(writer: ProposalWriter, support: Support): Trial {
    const event = writer.support(support);
    return support.kind === 'lemma' ? { event: this.#limited(event), seconds: this.#seconds } : { event };
  }

  async #session(
    writer: ProposalWriter,
    before: readonly Datum[],
    steps: readonly Step[],
  ): ReturnType<typeof runTrials<Step>> {
    const { stepLimit, timeoutSeconds } = this.options;
    const forms = [...replayUpTo(this.forms, writer.clique.form), QUIET, ONE_INDUCTION, ...before];
    const result = await runTrials(this.acl2, { forms, timeoutSeconds }, steps);
    const failures = [...result.outcomes.values()]
      .filter(({ passed }) => !passed)
      .map(({ output }) => output);
    if (failures.some((output) => /step-limit[^]{0,200}exceeded|\[Step-limit\]/i.test(output)))
      this.limits.reach(`some proofs used up the plugin's stepLimit, ${stepLimit}`);
    if (failures.some((output) => /out\s+of\s+time/i.test(output)))
      this.limits.reach(`some proofs used up their ${this.#seconds} seconds, which grow with the stepLimit`);
    if (failures.some((output) => /induction-depth-limit/i.test(output)))
      this.limits.reach('some proofs needed an induction inside another');
    return result;
  }
}
