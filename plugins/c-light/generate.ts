import { basename, dirname, resolve } from 'node:path';
import {
  comment,
  decodeUserText,
  findLists,
  lisp,
  nearest,
  ProblemError,
  readForms,
  Source,
  textOf,
} from 'acl2-cert/plugin';
import type {
  Acl2Probe,
  Datum,
  Form,
  GeneratedBook,
  GeneratorContext,
  Problem,
  Span,
} from 'acl2-cert/plugin';
import { stemOf } from './conditions/definitions.js';
import { generateConditions, type Verification } from './conditions/engine.js';
import { TermPrinter } from './conditions/printer.js';
import { toFindings } from './verdicts/findings.js';
import type { Program } from './kernel/program.js';
import { Evaluator } from './logic/evaluate.js';
import { lowerProgram } from './released/program.js';
import type { Options } from './options.js';
import { limited, local, preamble, printBook, typeLemmas } from './proof/book.js';
import { conditionEvent, planProofs, type Attempt } from './proof/plan.js';
import { runTrials, type Outcome, type Trial } from './proof/probe.js';
import { EMPTY_SURVEY, nameOf, probeBooks, survey, type Survey } from './proof/user-books.js';
import { explore, type Exploration } from './search/explore.js';
import { proved, refuted, unknown, unknownBesideRefutation, unsatisfiable } from './verdicts/verdicts.js';

/** What the probe could not prove is still in the book, where it should fail quickly. */
const STEPS_FOR_OPEN_CONDITIONS = 2000;
/** The time limit of an attempt is several times what its steps should take. */
const STEPS_PER_SECOND = 20_000;
const MIN_SECONDS = 10;

export async function generate(context: GeneratorContext, options: Options): Promise<GeneratedBook> {
  const source = new Source(
    context.source,
    decodeUserText(context.readFile(context.source) ?? Buffer.alloc(0)),
  );
  const generation = new Generation(context, options, lowerProgram(source));
  return context.acl2 ? generation.withProofs(context.acl2) : generation.withoutProofs();
}

interface Planned {
  readonly verification: Verification;
  readonly exploration: Exploration;
  readonly trials: readonly PlannedTrial[];
}

/** `attempt` is absent for the definition of a quantifier that only lemmas use. */
interface PlannedTrial extends Trial {
  readonly attempt?: Attempt;
}

class Generation {
  readonly #file: string;
  readonly #printer: TermPrinter;
  readonly #verifications: readonly Verification[];

  constructor(
    private readonly context: GeneratorContext,
    private readonly options: Options,
    private readonly program: Program,
  ) {
    this.#file = basename(context.source);
    const stem = stemOf(this.#file);
    this.#printer = new TermPrinter(stem);
    this.#verifications = generateConditions(program, stem);
  }

  withoutProofs(): GeneratedBook {
    const { events } = preamble(this.#verifications, EMPTY_SURVEY, this.#printer);
    const conditions = this.#verifications.flatMap((verification) =>
      this.#openConditions(verification, new Set()),
    );
    return { lisp: printBook(this.program, this.#file, [...events, ...conditions]) };
  }

  async withProofs(acl2: Acl2Probe): Promise<GeneratedBook> {
    const known = await survey(this.program, this.#file, acl2);
    this.#checkHints(known);
    const { events, quantifiers } = preamble(this.#verifications, known, this.#printer);
    const setup = events.map((event): PlannedTrial => ({ event }));
    const typings = typeLemmas(known, this.program, stemOf(this.#file)).map((event): PlannedTrial => ({
      event,
    }));
    const lemmas = known.lemmas.map((name) => ({
      name,
      event: limited(this.options.stepLimit, lisp`(c-replay-lemma ${this.#file} ${name})`),
    }));
    const plans = this.#verifications.map((verification) =>
      this.#plan(verification, known, new Set(quantifiers)),
    );
    const trials = [...setup, ...typings, ...lemmas, ...plans.flatMap((plan) => plan.trials)];
    const seconds = Math.max(MIN_SECONDS, Math.ceil(this.options.stepLimit / STEPS_PER_SECOND));
    const { outcomes, finished } = await runTrials<PlannedTrial>(
      acl2,
      probeBooks(this.program),
      trials,
      seconds,
    );

    const broken = setup.find((trial) => !outcomes.get(trial)?.passed);
    if (broken || !finished) {
      const message = broken
        ? 'ACL2 did not accept the definitions generated from this file'
        : 'ACL2 stopped before it had tried every condition';
      const last = broken ? outcomes.get(broken) : [...outcomes.values()].at(-1);
      throw new ProblemError({
        code: 'probe',
        message,
        detail: last?.evidence,
        at: { file: this.context.source, line: 1 },
      });
    }
    const lemmaFailures = lemmas.flatMap((lemma): Problem[] => {
      const { passed, evidence } = outcomes.get(lemma)!;
      const message = `the lemma ${textOf(lemma.name).toLowerCase()} was not proved`;
      return passed
        ? []
        : [{ code: 'lemma', message, detail: evidence, at: this.#findEvent('C-LEMMA', lemma.name) }];
    });
    const results = plans.map((plan) => this.#conclude(plan, outcomes));
    const warnings = results.flatMap((result) => result.warnings);
    const book = [
      ...events,
      ...typings.filter((trial) => outcomes.get(trial)?.passed).map(({ event }) => event),
      ...lemmas.map((lemma) =>
        outcomes.get(lemma)?.passed ? lemma.event : limited(STEPS_FOR_OPEN_CONDITIONS, lemma.event),
      ),
      ...results.flatMap((result) => result.proofs),
      ...results.flatMap((result) => result.open),
    ];
    return {
      lisp: printBook(this.program, this.#file, book),
      data: toFindings(
        this.context.source,
        [...warnings, ...this.#verifications.map(proved)],
        [...lemmaFailures, ...results.flatMap((result) => result.failures), ...warnings],
      ),
    };
  }

  #plan(verification: Verification, known: Survey, defined: ReadonlySet<unknown>): Planned {
    const evaluator = new Evaluator(known.functions);
    const exploration = explore(verification, this.program, evaluator);
    const attempts = planProofs(verification, exploration, {
      printer: this.#printer,
      evaluator,
      logic: new Set(this.program.logicCalls.map(({ name }) => name)),
      file: this.#file,
      hinted: new Set(known.hinted.map(nameOf)),
    });
    const trials = attempts.flatMap((attempt): PlannedTrial[] => {
      const { role, event, quantifiers, unless } = attempt;
      const definitions = quantifiers
        .filter((quantifier) => !defined.has(quantifier))
        .map(({ name, definition, support }) => ({
          event: local(lisp`(progn ${definition}\n  ${support})`),
          unless: [[name], ...unless],
        }));
      const bounded = limited(this.options.stepLimit, event);
      return [...definitions, { attempt, unless, event: role === 'lemma' ? local(bounded) : bounded }];
    });
    return { verification, exploration, trials };
  }

  /** The book repeats what passed in the probe, in the same order, so that each proof goes the same way. */
  #conclude(
    { verification, exploration, trials }: Planned,
    outcomes: ReadonlyMap<PlannedTrial, Outcome>,
  ): { proofs: Datum[]; open: Datum[]; failures: Problem[]; warnings: Problem[] } {
    const passed = trials.filter((trial) => outcomes.get(trial)?.passed);
    const having = (role: Attempt['role']): Set<string> =>
      new Set(passed.flatMap(({ attempt }) => (attempt?.role === role ? [attempt.name] : [])));
    const [theorems, refutations] = [having('condition'), having('refutation')];
    const open = verification.conditions.filter(({ name }) => !theorems.has(name));
    const broken = open.filter(({ name }) => refutations.has(name));
    const failures = [
      ...broken.map((condition) => refuted(verification, condition, exploration.witnesses.get(condition)!)),
      ...open
        .filter(({ name }) => !refutations.has(name))
        .map((condition) => {
          if (broken.length > 0) return unknownBesideRefutation(verification, condition);
          const tried = trials.filter(
            (trial) => trial.attempt?.name === condition.name && trial.attempt.role === 'condition',
          );
          return unknown(
            verification,
            condition,
            tried.map((trial) => outcomes.get(trial)?.evidence).findLast((text) => text) ?? '',
          );
        }),
    ];
    const contradictory = having('contradiction').size > 0;
    return {
      proofs: passed
        .filter(({ attempt }) => !attempt || attempt.role === 'lemma' || attempt.role === 'condition')
        .map(({ event }) => event),
      open: this.#openConditions(verification, theorems),
      failures,
      warnings:
        contradictory || exploration.satisfied === false ? [unsatisfiable(verification, contradictory)] : [],
    };
  }

  #openConditions(verification: Verification, theorems: ReadonlySet<string>): Datum[] {
    return verification.conditions
      .filter(({ name }) => !theorems.has(name))
      .flatMap((condition) => [
        comment('No proof of this condition was found.'),
        limited(
          STEPS_FOR_OPEN_CONDITIONS,
          conditionEvent(condition.name, this.#printer.condition(condition, verification)[0]),
        ),
      ]);
  }

  #checkHints({ hinted }: Survey): void {
    const names = this.#verifications.flatMap(({ conditions }) => conditions.map(({ name }) => name));
    for (const name of hinted.filter((form) => !names.includes(nameOf(form)))) {
      const meant = nearest(nameOf(name), names);
      throw new ProblemError({
        code: 'hints',
        message: `${this.#file} has no condition named ${textOf(name).toLowerCase()}`,
        help: meant && `Did you mean ${meant.toLowerCase()}?`,
        at: this.#findEvent('C-HINTS', name),
      });
    }
  }

  /** Where a book that the file names has this event; failing that, where the first book is named. */
  #findEvent(head: string, name: Form): Span {
    for (const { book } of this.program.books.filter(({ dir }) => !dir)) {
      const path = resolve(dirname(this.context.source), `${book}.lisp`);
      const events = findLists(readForms(new Source(path, this.context.readFile(path) ?? '')), head);
      const found = events.map(({ items }) => items[2]).find((own) => own && nameOf(own) === nameOf(name));
      if (found) return found;
    }
    return this.program.books[0]!.at;
  }
}
