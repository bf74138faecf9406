import { errorsIn, lisp, ProblemError, readAnswer, runTrials, symbol } from 'acl2-cert/plugin';
import type { Acl2Probe, BookReference, Datum, Form } from 'acl2-cert/plugin';
import type { Quantifier } from '../conditions/printer.js';
import { limited, local } from './events.js';
import type { Attempt } from './plan.js';

export interface Trial {
  readonly event: Datum;
  /** It is skipped once all the names of one group are settled. */
  readonly unless?: readonly (readonly string[])[];
  /** Absent for a definition. */
  readonly attempt?: Pick<Attempt, 'role' | 'name'>;
}

export interface Outcome {
  readonly passed: boolean;
  /** Where ACL2 got stuck, if it failed. */
  readonly evidence: string;
  /** What the search of books/solver.lisp printed where it gave up. */
  readonly open?: Form;
}

export type Outcomes = ReadonlyMap<Trial, Outcome>;

const MAX_SESSION_SECONDS = 86_400;
/** The time limit of an attempt is several times what its steps should take. */
const STEPS_PER_SECOND = 20_000;
const MIN_SECONDS = 10;
const QUIET = lisp`(set-inhibit-output-lst '(proof-tree warning warning! observation event history))`;

/** Puts events to ACL2 on behalf of one C file, within the time that the file may take. */
export class Sessions {
  #spent = 0;
  #since = performance.now();

  constructor(
    private readonly acl2: Acl2Probe,
    private readonly source: string,
    readonly stepLimit: number,
    private readonly timeoutSeconds = Infinity,
  ) {}

  /** The seconds that are left. Throws if there are none. */
  checkTime(): number {
    const left = this.timeoutSeconds - this.#spent - (performance.now() - this.#since) / 1000;
    if (left > 0) return left;
    throw new ProblemError({
      code: 'timeout',
      message: `the search for proofs timed out after ${this.timeoutSeconds} s`,
      help: 'Raise the timeout, or lower `stepLimit` so that hard conditions are given up sooner.',
      at: { file: this.source, line: 1 },
    });
  }

  /**
   * Each event that passes stays for those after it. One that was skipped has no outcome.
   * The time limit on each stops what a step limit cannot: ACL2 counts no steps in non-linear arithmetic.
   * `patience` multiplies that limit.
   */
  async run(books: readonly BookReference[], trials: readonly Trial[], patience = 1): Promise<Outcomes> {
    const seconds = patience * Math.max(MIN_SECONDS, Math.ceil(this.stepLimit / STEPS_PER_SECOND));
    const attempts = trials.map((trial) => {
      const groups = (trial.unless ?? []).map((names) => names.map((name) => symbol(name)));
      return { trial, event: trial.event, skipIf: lisp`(c-some-settled '${groups} (w state))`, seconds };
    });
    if (this.timeoutSeconds < Infinity) await this.#certifyOffTheClock(books);
    const timeoutSeconds = Math.ceil(
      Math.min(300 + seconds * trials.length, MAX_SESSION_SECONDS, this.checkTime()),
    );
    const session = await runTrials(this.acl2, { books, forms: [QUIET], timeoutSeconds }, attempts);
    const outcomes = new Map<Trial, Outcome>();
    for (const [{ trial }, { passed, output }] of session.outcomes)
      outcomes.set(
        trial,
        passed
          ? { passed, evidence: '' }
          : { passed, evidence: evidenceIn(output), open: readAnswer(output, 'open') },
      );
    if (session.finished) return outcomes;
    this.checkTime();
    return this.#fail('ACL2 stopped before it had tried every condition', [...outcomes.values()].at(-1));
  }

  /** Throws unless the definitions all passed. */
  require(definitions: readonly Trial[], outcomes: Outcomes): void {
    const broken = definitions.find((trial) => !outcomes.get(trial)?.passed);
    if (broken)
      this.#fail('ACL2 did not accept the definitions generated from this file', outcomes.get(broken));
  }

  #fail(message: string, last: Outcome | undefined): never {
    throw new ProblemError({
      code: 'probe',
      message,
      detail: last?.evidence,
      at: { file: this.source, line: 1 },
    });
  }

  /** The books that a session includes have time limits of their own. */
  async #certifyOffTheClock(books: readonly BookReference[]): Promise<void> {
    this.#spent += (performance.now() - this.#since) / 1000;
    await this.acl2.run({ books, forms: [] });
    this.#since = performance.now();
  }

  /** The trials of some attempts, each after the quantifiers that it needs and that are not yet `defined`. */
  trialsOf(attempts: readonly Attempt[], defined: ReadonlySet<Quantifier>): Trial[] {
    return attempts.flatMap(({ role, name, printed: [event, quantifiers], unless }): Trial[] => {
      const definitions = quantifiers
        .filter((quantifier) => !defined.has(quantifier))
        .map((quantifier) => ({
          event: local(lisp`(progn ${quantifier.definition}\n  ${quantifier.support})`),
          unless: [[quantifier.name], ...unless],
        }));
      const bounded = limited(this.stepLimit, event);
      return [
        ...definitions,
        { attempt: { role, name }, unless, event: role === 'lemma' ? local(bounded) : bounded },
      ];
    });
  }
}

/** The names that the trials settled. */
export function settled(trials: readonly Trial[], outcomes: Outcomes): Set<string> {
  return new Set(
    trials.flatMap((trial) => (trial.attempt && outcomes.get(trial)?.passed ? trial.attempt.name : [])),
  );
}

/** The book repeats what passed in the probe, in the same order, so that each proof goes the same way. */
export function passedEvents(trials: readonly Trial[], outcomes: Outcomes): Datum[] {
  return trials.filter((trial) => outcomes.get(trial)?.passed).map(({ event }) => event);
}

export function attemptsAt(name: string, trials: readonly Trial[], outcomes: Outcomes): Outcome[] {
  return trials.flatMap((trial) => (trial.attempt?.name === name ? (outcomes.get(trial) ?? []) : []));
}

function evidenceIn(output: string): string {
  const checkpoint = /^(?:\(\[ A|\*\*\*) key checkpoint.*\n\n([^]*?)\n\n/im.exec(output)?.[1];
  const error = errorsIn(output)[0]?.message;
  const limit = /(step|time)-limit|out of time/i.test(output)
    ? 'ACL2 reached the limit that `stepLimit` sets.'
    : undefined;
  const reason = limit ?? (error?.startsWith('See :DOC failure') ? undefined : error);
  return [reason, checkpoint && `Key checkpoint, ${checkpoint}`].filter((part) => part).join('\n');
}
