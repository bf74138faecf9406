// The book of a file in the released reading. For the same file it must stay the same, since it is part of keys.
import { basename, dirname, resolve } from 'node:path';
import {
  findLists,
  keyword,
  lisp,
  nearest,
  ProblemError,
  readForms,
  Source,
  symbol,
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
import { generateConditions, type Verification } from '../conditions/engine.js';
import { TermPrinter, type Quantifier } from '../conditions/printer.js';
import { stemOf } from '../kernel/names.js';
import type { Program } from '../kernel/program.js';
import { Evaluator } from '../logic/evaluate.js';
import { and, not } from '../logic/term.js';
import { limited, local, printBook, theorem, unproved } from '../proof/events.js';
import { planProofs } from '../proof/plan.js';
import { AUTOMATIC, RewritingTactic } from '../proof/rewriting-tactic.js';
import { refutationTrials, runnableDefinitions } from '../proof/runnable.js';
import {
  attemptsAt,
  passedEvents,
  settled,
  type Outcomes,
  type Sessions,
  type Trial,
} from '../proof/session.js';
import { nameOf, NO_USER_BOOKS, probeBooks, readUserBooks, type UserBooks } from '../proof/user-books.js';
import { explore, type Exploration } from '../search/explore.js';
import { toFindings } from '../verdicts/findings.js';
import { proved } from '../verdicts/proved.js';
import { failures, unsatisfiable } from '../verdicts/verdicts.js';

const STEPS_FOR_OPEN_CONDITIONS = 2000;
const STEPS_FOR_TYPES = 10_000;

interface Plan {
  readonly verification: Verification;
  readonly exploration: Exploration;
  readonly refutations: readonly Trial[];
  /** An attempt to prove that no input meets the precondition, if the tests found none. */
  readonly contradiction: readonly Trial[];
  readonly proofs: readonly Trial[];
}

export class ReleasedBook {
  readonly #file: string;
  readonly #printer: TermPrinter;
  readonly #verifications: readonly Verification[];

  constructor(
    private readonly context: GeneratorContext,
    private readonly program: Program,
  ) {
    this.#file = basename(context.source);
    this.#printer = new TermPrinter(stemOf(this.#file));
    this.#verifications = generateConditions(program, stemOf(this.#file));
  }

  withoutProofs(): GeneratedBook {
    const { events } = this.#preamble(NO_USER_BOOKS);
    return {
      lisp: this.#print([
        ...events,
        ...this.#verifications.flatMap((own) => this.#openConditions(own, new Set())),
      ]),
    };
  }

  async withProofs(acl2: Acl2Probe, sessions: Sessions): Promise<GeneratedBook> {
    const known = await readUserBooks(this.program, this.#file, acl2);
    this.#checkHints(known);
    const { events, quantifiers } = this.#preamble(known);
    const setup = events.map((event) => ({ event }));
    const typings = this.#typeLemmas(known).map((event) => ({ event }));
    const lemmas = known.lemmas.map((name) => ({
      name,
      event: limited(sessions.stepLimit, lisp`(c-replay-lemma ${this.#file} ${name})`),
    }));
    const plans = this.#verifications.map((verification) =>
      this.#plan(verification, known, new Set(quantifiers), sessions),
    );
    const trials = plans.flatMap(({ refutations, contradiction, proofs }) => [
      ...refutations,
      ...contradiction,
      ...proofs,
    ]);
    const outcomes = await sessions.run(probeBooks(this.program), [
      ...setup,
      ...typings,
      ...lemmas,
      ...trials,
    ]);
    sessions.require(setup, outcomes);

    const lemmaFailures = lemmas.flatMap((lemma): Problem[] => {
      const { passed, evidence } = outcomes.get(lemma)!;
      const message = `the lemma ${textOf(lemma.name).toLowerCase()} was not proved`;
      return passed
        ? []
        : [{ code: 'lemma', message, detail: evidence, at: this.#findEvent('C-LEMMA', lemma.name) }];
    });
    const warnings = plans.flatMap(({ verification, exploration, contradiction }) => {
      const isContradictory = settled(contradiction, outcomes).size > 0;
      return isContradictory || exploration.satisfied === false
        ? unsatisfiable(verification, isContradictory)
        : [];
    });
    const book = [
      ...events,
      ...passedEvents(typings, outcomes),
      ...lemmas.map((lemma) =>
        outcomes.get(lemma)?.passed ? lemma.event : limited(STEPS_FOR_OPEN_CONDITIONS, lemma.event),
      ),
      ...plans.flatMap(({ contradiction, proofs }) =>
        passedEvents([...contradiction.filter(({ attempt }) => !attempt), ...proofs], outcomes),
      ),
      ...plans.flatMap(({ verification, proofs }) =>
        this.#openConditions(verification, settled(proofs, outcomes)),
      ),
    ];
    return {
      lisp: this.#print(book),
      data: toFindings(
        this.context.source,
        [...warnings, ...this.#verifications.map((verification) => proved(verification))],
        [...lemmaFailures, ...plans.flatMap((plan) => this.#failures(plan, outcomes)), ...warnings],
      ),
    };
  }

  #print(events: readonly Datum[]): string {
    return printBook(this.#file, [
      lisp`(include-book "runtime" :dir :c-light)`,
      lisp`(local (include-book "tactic" :dir :c-light))`,
      ...this.program.books.map(({ book, dir }) =>
        dir ? lisp`(include-book ${book} :dir ${keyword(dir.toUpperCase())})` : lisp`(include-book ${book})`,
      ),
      ...events,
    ]);
  }

  /** What the conditions are stated in, and the setting in which they are proved. */
  #preamble({ unfoldable }: UserBooks): { events: Datum[]; quantifiers: readonly Quantifier[] } {
    const { events, quantifiers, recursions } = runnableDefinitions(this.#verifications, this.#printer);
    const names = (functions: typeof recursions): Datum => functions.map(({ name }) => symbol(name));
    const prepare = lisp`(c-prepare :loops ${names(recursions)}
                  :constant ${names(recursions.filter(({ distance }) => distance.free.length === 1))}
                  :logic ${unfoldable})`;
    return {
      events: [...events, ...quantifiers.map(({ support }) => local(support)), local(prepare)],
      quantifiers,
    };
  }

  /** Guesses that the logic functions give integers, which ACL2 does not always see for itself. */
  #typeLemmas({ unfoldable, functions }: UserBooks): Datum[] {
    const called = unfoldable
      .map(nameOf)
      .filter((name) => this.program.logicCalls.some((use) => use.name === name));
    return called.map((name) => {
      const formals = functions.get(name)!.formals.map((_, index) => symbol(`X${index + 1}`));
      const lemma = lisp`(defthm ${symbol(`${stemOf(this.#file)}/INTEGERP-OF-${name}`)}
  (integerp ${[symbol(name), ...formals]})
  :rule-classes :type-prescription)`;
      return local(limited(STEPS_FOR_TYPES, lemma));
    });
  }

  #plan(
    verification: Verification,
    known: UserBooks,
    defined: ReadonlySet<Quantifier>,
    sessions: Sessions,
  ): Plan {
    sessions.checkTime();
    const printer = this.#printer;
    const evaluator = new Evaluator(known.functions);
    const exploration = explore(verification, this.program, evaluator);
    const refutations = refutationTrials(verification, exploration.witnesses, printer, sessions.stepLimit);
    const [name, formula] = [`${verification.prefix}.CONTRADICTORY`, not(and(...verification.entry))];
    const print = (): Datum =>
      theorem(name, printer.within(verification.definitions.close([formula]), formula), AUTOMATIC);
    const contradiction = exploration.satisfied
      ? []
      : sessions.trialsOf([{ role: 'condition', name, printed: printer.using(print), unless: [] }], defined);
    const logic = new Map(this.program.logicCalls.map((use) => [use.name, undefined]));
    const tactic = new RewritingTactic(verification, printer, logic, {
      file: this.#file,
      hinted: new Set(known.hinted.map(nameOf)),
    });
    const attempts = planProofs(verification, verification.conditions, exploration, {
      tactic,
      evaluator,
      logic,
    });
    return {
      verification,
      exploration,
      refutations,
      contradiction,
      proofs: sessions.trialsOf(attempts, defined),
    };
  }

  #failures({ verification, exploration, refutations, proofs }: Plan, outcomes: Outcomes): Problem[] {
    const [theorems, refuted] = [settled(proofs, outcomes), settled(refutations, outcomes)];
    const witnesses = new Map([...exploration.witnesses].filter(([{ name }]) => refuted.has(name)));
    return failures(
      this.program,
      verification,
      verification.conditions.filter(({ name }) => !theorems.has(name)),
      witnesses,
      ({ name }) => ({
        evidence: attemptsAt(name, proofs, outcomes).findLast(({ evidence }) => evidence)?.evidence ?? '',
        help: `Add a \`loop invariant\` or an \`assert\`, a lemma in the file's book, or \`c-hints\` for ${name.toLowerCase()}.`,
      }),
    );
  }

  #openConditions(verification: Verification, theorems: ReadonlySet<string>): Datum[] {
    return verification.conditions
      .filter(({ name }) => !theorems.has(name))
      .flatMap((condition) =>
        unproved(
          limited(
            STEPS_FOR_OPEN_CONDITIONS,
            theorem(condition.name, this.#printer.condition(condition, verification)[0], AUTOMATIC),
          ),
        ),
      );
  }

  #checkHints({ hinted }: UserBooks): void {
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
