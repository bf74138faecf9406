// The book of a file in standard ACSL.
import { basename } from 'node:path';
import { lisp, ProblemError } from 'acl2-cert/plugin';
import type { BookReference, Datum, GeneratedBook, Problem } from 'acl2-cert/plugin';
import {
  conditionsOf,
  forRunning,
  generateConditions,
  sameIn,
  type Condition,
  type Verification,
} from '../conditions/engine.js';
import { TermPrinter, type Quantifier } from '../conditions/printer.js';
import { stemOf } from '../kernel/names.js';
import type { Program, StandardProgram } from '../kernel/program.js';
import { Evaluator } from '../logic/evaluate.js';
import { local, printBook, SETTINGS, unproved } from '../proof/events.js';
import { planProofs } from '../proof/plan.js';
import { refutationTrials, runnableDefinitions } from '../proof/runnable.js';
import {
  attemptsAt,
  passedEvents,
  settled,
  type Outcomes,
  type Sessions,
  type Trial,
} from '../proof/session.js';
import { SolvingTactic } from '../proof/solving-tactic.js';
import { explore, type Exploration, type Witness } from '../search/explore.js';
import { Statements } from '../solving/statements.js';
import { TheoryBook } from '../solving/theory-book.js';
import { checkpointOf } from '../verdicts/c-terms.js';
import { toFindings } from '../verdicts/findings.js';
import { proved } from '../verdicts/proved.js';
import { failures } from '../verdicts/verdicts.js';
import { Vacuity } from './vacuity.js';
import { runnableFunctions } from '../kernel/theory.js';
import { same } from '../logic/term.js';

const FUEL_FOR_OPEN_CONDITIONS = 100;
/** The lemmas about lists and counts make more cases, so a file that uses them may take this many times the work. */
const WORK_WITH_BOOKS = 4;
/** An attempt may hold several searches. Their own limits on work should end them, on a slow machine too. */
const PATIENCE = 10;
const MOST_SEPARATIONS_TRIED_ALONE = 4;

const shipped = (...names: string[]): BookReference[] => names.map((book) => ({ book, dir: 'c-light' }));

/** The conditions of one routine, with the definitions that they are stated in. */
interface Stated {
  readonly verification: Verification;
  readonly tactic: SolvingTactic;
  readonly definitions: readonly Trial[];
}

interface Plan extends Stated {
  readonly exploration: Exploration;
  /** The refutations that ACL2 confirmed. */
  readonly witnesses: ReadonlyMap<Condition, Witness>;
  readonly proofs: readonly Trial[];
}

export class StandardBook {
  readonly #stem: string;
  readonly #standard: StandardProgram;
  readonly #verifications: readonly Verification[];
  readonly #evaluator: Evaluator;
  readonly #theory: TheoryBook;

  constructor(
    private readonly source: string,
    private readonly program: Program,
    private readonly stepLimit: number,
  ) {
    this.#stem = stemOf(basename(source));
    this.#standard = program.standard!;
    this.#verifications = generateConditions(program, this.#stem);
    const { theory } = this.#standard;
    this.#evaluator = new Evaluator(runnableFunctions(theory.functions));
    this.#theory = new TheoryBook(theory, this.#stem);
  }

  withoutProofs(): GeneratedBook {
    const definitions = this.#theory.trials.filter(({ isAlternative }) => !isAlternative);
    const defined = new Set(this.#theory.defined);
    const stated = this.#verifications.map((verification) => this.#state(verification, defined));
    const events = stated.flatMap((own) => [
      ...own.definitions.map(({ event }) => event),
      ...openConditions(own, new Set()),
    ]);
    return { lisp: this.#print([...definitions.map(({ event }) => event), ...events]) };
  }

  async withProofs(sessions: Sessions): Promise<GeneratedBook> {
    const explorations = this.#verifications.map((verification) => {
      sessions.checkTime();
      return explore(verification, this.program, this.#evaluator);
    });
    const refuted = await this.#confirm(explorations, sessions);
    const defined = new Set(this.#theory.defined);
    const stated = this.#verifications.map((verification) => this.#state(verification, defined));
    const plans = stated.map((own, index) =>
      this.#plan(own, explorations[index]!, refuted, defined, sessions),
    );
    const vacuity = new Vacuity(this.#theory, plans, defined, sessions);
    const definitions = stated.flatMap((own) => own.definitions);
    const trials = [...this.#theory.trials, ...definitions, ...plans.flatMap(({ proofs }) => proofs)];
    const outcomes = await this.#run(sessions, [...trials, ...vacuity.trials], definitions);

    const warnings = [...vacuity.warnings(outcomes), ...this.#emptiness()];
    const errors: Problem[] = [];
    for (const plan of plans) errors.push(...(await this.#failures(plan, outcomes, sessions)));
    const verdicts = this.#verifications
      .filter(({ routine }) => routine.standard!.kind !== 'contract')
      .map(proved);
    return {
      lisp: this.#print([
        ...passedEvents(trials, outcomes),
        ...plans.flatMap((plan) => openConditions(plan, settled(plan.proofs, outcomes))),
      ]),
      data: toFindings(this.source, [...warnings, ...verdicts], [...errors, ...warnings]),
    };
  }

  #print(events: readonly Datum[]): string {
    return printBook(basename(this.source), [
      ...['solver', ...this.#standard.theory.books].map((book) => lisp`(include-book ${book} :dir :c-light)`),
      ...SETTINGS,
      ...events,
    ]);
  }

  async #run(sessions: Sessions, trials: readonly Trial[], required: readonly Trial[]): Promise<Outcomes> {
    const outcomes = await sessions.run(
      shipped('solver', 'trials', ...this.#standard.theory.books),
      [...SETTINGS.map((event) => ({ event })), ...trials],
      PATIENCE,
    );
    const [first, ...rest] = this.#theory.faults(outcomes);
    if (first) throw new ProblemError(first, ...rest);
    sessions.require([...this.#theory.trials.filter(({ attempt }) => !attempt), ...required], outcomes);
    return outcomes;
  }

  #emptiness(): Problem[] {
    if (this.#verifications.some(({ routine }) => routine.standard!.kind !== 'contract')) return [];
    const message = 'this file defines no function and states no lemma, so there is nothing to verify';
    return [{ severity: 'warning', code: 'empty', message, at: { file: this.source, line: 1, column: 1 } }];
  }

  /** The names of the conditions that ACL2 finds false of their witnesses. */
  async #confirm(explorations: readonly Exploration[], sessions: Sessions): Promise<Set<string>> {
    const printer = new TermPrinter(this.#stem);
    const suspects = explorations.flatMap(({ witnesses }, index) =>
      witnesses.size > 0
        ? { witnesses, verification: forRunning(this.#verifications[index]!, this.program) }
        : [],
    );
    if (suspects.length === 0) return new Set();
    const { events } = runnableDefinitions(
      suspects.map(({ verification }) => verification),
      printer,
      this.#standard.theory.functions,
    );
    const setup = events.map((event) => ({ event }));
    const trials = suspects.flatMap(({ verification, witnesses }) => {
      const own = [...witnesses].map(
        ([condition, witness]) => [sameIn(verification, condition), witness] as const,
      );
      return refutationTrials(verification, new Map(own), printer, this.stepLimit);
    });
    const books = shipped('memory', 'trials', ...this.#standard.theory.books);
    return settled(trials, await sessions.run(books, [...setup, ...trials]));
  }

  /** Adds to `defined` the quantifiers that the definitions have. */
  #state(verification: Verification, defined: Set<Quantifier>): Stated {
    const { printer, formulas, logic } = this.#theory;
    const statements = new Statements(verification, printer, formulas);
    const fuel = this.stepLimit * (this.#standard.theory.books.length > 0 ? WORK_WITH_BOOKS : 1);
    const tactic = new SolvingTactic(verification, printer, statements, logic, fuel);
    const [loops, inLoops] = printer.using(() =>
      verification.iterations.map((iteration) => statements.loop(iteration)),
    );
    const inConditions = verification.conditions.flatMap((condition) =>
      tactic.proofs(condition).flatMap(([, quantifiers]) => quantifiers),
    );
    const quantifiers = (needed: readonly Quantifier[]): Datum[] =>
      needed.flatMap((quantifier) =>
        defined.has(quantifier)
          ? []
          : (defined.add(quantifier), [quantifier.definition, local(quantifier.support)]),
      );
    const events = [
      ...quantifiers(inLoops),
      ...loops.flatMap(({ definitions, rules }) => [...definitions, ...rules.map(local)]),
      ...quantifiers(inConditions),
    ];
    return { verification, tactic, definitions: events.map((event) => ({ event })) };
  }

  #plan(
    stated: Stated,
    exploration: Exploration,
    refuted: ReadonlySet<string>,
    defined: ReadonlySet<Quantifier>,
    sessions: Sessions,
  ): Plan {
    sessions.checkTime();
    const { verification, tactic } = stated;
    const conditions = verification.conditions.filter(({ name }) => !refuted.has(name));
    const attempts = planProofs(verification, conditions, exploration, {
      tactic,
      evaluator: this.#evaluator,
      logic: this.#theory.logic,
    });
    const witnesses = new Map([...exploration.witnesses].filter(([{ name }]) => refuted.has(name)));
    return { ...stated, exploration, witnesses, proofs: sessions.trialsOf(attempts, defined) };
  }

  async #failures(
    { verification, witnesses, proofs }: Plan,
    outcomes: Outcomes,
    sessions: Sessions,
  ): Promise<Problem[]> {
    const theorems = settled(proofs, outcomes);
    const open = verification.conditions.filter(({ name }) => !theorems.has(name));
    const problems = failures(this.program, verification, open, witnesses, (condition) => ({
      evidence: checkpointOf(
        this.#standard,
        verification,
        condition,
        attemptsAt(condition.name, proofs, outcomes).findLast((own) => own.open)?.open,
      ),
      help: helpFor(condition),
    }));
    const clauses = open.length > 0 ? await this.#missingSeparations(verification, sessions) : [];
    if (clauses.length === 0) return problems;
    const help = `Pointers may overlap unless the contract says otherwise. \`${verification.routine.name}\` is proved with ${clauses.map((text) => `\`requires ${text};\``).join(' and ')}`;
    return problems.map((problem) => ({ ...problem, help: `${help}.` }));
  }

  /** The clauses about overlap with which the routine is proved, if there are such. */
  async #missingSeparations({ routine, prefix }: Verification, sessions: Sessions): Promise<string[]> {
    const separations = routine.standard!.separations.filter(
      ({ term }) => !routine.contract.requires.some((clause) => same(clause.term, term)),
    );
    const alone =
      separations.length > 1 && separations.length <= MOST_SEPARATIONS_TRIED_ALONE
        ? separations.map((own) => [own])
        : [];
    const provesWith = async (clauses: typeof separations): Promise<boolean> => {
      const added = clauses.map(
        ({ term }) => ({ term, uses: [], label: { concept: 'precondition', at: routine.at } }) as const,
      );
      const apart = {
        ...routine,
        contract: { ...routine.contract, requires: [...routine.contract.requires, ...added] },
      };
      const verification = conditionsOf(apart, this.program, prefix);
      const exploration = explore(verification, this.program, this.#evaluator);
      if (exploration.witnesses.size > 0 || exploration.satisfied === false) return false;
      const defined = new Set(this.#theory.defined);
      const { definitions, proofs } = this.#plan(
        this.#state(verification, defined),
        exploration,
        new Set(),
        defined,
        sessions,
      );
      const theorems = settled(
        proofs,
        await this.#run(sessions, [...this.#theory.trials, ...definitions, ...proofs], definitions),
      );
      return verification.conditions.every(({ name }) => theorems.has(name));
    };
    if (separations.length === 0 || !(await provesWith(separations))) return [];
    for (const clauses of alone) if (await provesWith(clauses)) return [clauses[0]!.text];
    return separations.map(({ text }) => text);
  }
}

function openConditions({ verification, tactic }: Stated, theorems: ReadonlySet<string>): Datum[] {
  return verification.conditions
    .filter(({ name }) => !theorems.has(name))
    .flatMap((condition) => unproved(tactic.proofs(condition, FUEL_FOR_OPEN_CONDITIONS)[0]![0]));
}

function helpFor({ label: { concept, detail } }: Condition): string {
  if (concept === 'termination')
    return `A function must end unless it says \`terminates \\false\`. Give the ${detail} a \`${detail === 'loop' ? 'loop variant' : 'decreases'}\` clause.`;
  if (concept === 'callee')
    return 'Require that the pointer equals a function of this file, or `obeys` a contract.';
  return concept === 'lemma'
    ? 'State a simpler lemma before it, or prove it with a loop in a ghost function.'
    : 'Add a `loop invariant`, an `assert` or a `lemma` as a stepping stone.';
}
