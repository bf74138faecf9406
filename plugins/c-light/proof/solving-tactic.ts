// How standard ACSL is proved: by the search of books/solver.lisp, after an induction where one is needed.
import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import { termsOf } from '../conditions/state.js';
import type { Logic } from '../guesses/generalise.js';
import type { LoopView } from '../guesses/loop-view.js';
import { minus, offset } from '../logic/arithmetic.js';
import { isolate, solve } from '../logic/linear.js';
import {
  argumentsOf,
  bindersOf,
  call,
  conjunctsOf,
  FALSE,
  freeVariables,
  integer,
  keyOf,
  same,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import { namesObject, type SolverPrinter } from '../solving/printer.js';
import { unfoldedOnce, type Statements } from '../solving/statements.js';
import { linearPattern } from '../solving/triggers.js';
import { theorem } from './events.js';
import type { Induction, Printed, Tactic, Way } from './plan.js';
import { byInductionOnNodes } from '../logic/induction.js';
import { stepsThroughLists, type Step } from './list-steps.js';
import { booksFor } from '../logic/lists.js';

const MOST_INDUCTIONS = 6;
const LATEST_QUANTIFIED = 4;
/** A guess gets this part of the work that a condition may take. */
const SHARE_OF_A_GUESS = 4;
/** One about the cells at several cursors gets this many times that work. */
const WORK_OF_A_MERGE = 2;
/** An induction on the nodes of a list has a case for each link that was changed, and gets this many times. */
const WORK_OF_AN_INDUCTION = 3;

interface Scheme {
  readonly name: string;
  readonly downwards: boolean;
  readonly start: Term;
  readonly stride?: bigint;
}

export class SolvingTactic implements Tactic {
  constructor(
    private readonly verification: Verification,
    private readonly printer: SolverPrinter,
    private readonly statements: Statements,
    private readonly logic: Logic,
    private readonly fuel: number,
  ) {}

  /** A lemma often needs induction, so at first it gets little work. */
  proofs(
    { name, facts, goal, label }: Condition,
    fuel = label.concept === 'lemma' ? Math.ceil(this.fuel / 20) : this.fuel,
  ): Printed[] {
    const proof = (claim: Term, work = fuel): Datum =>
      theorem(name, this.statements.theorem(termsOf(facts), claim, [], true), lisp`((c-solve ${work}))`);
    const stepwise = byInductionOnNodes(goal);
    const work = same(stepwise, goal) ? Math.ceil(fuel / SHARE_OF_A_GUESS) : fuel * WORK_OF_AN_INDUCTION;
    const isAboutLists = booksFor(goal).includes('lists');
    const first = isAboutLists ? [() => lisp`(c-without-frames ${proof(stepwise, work)})`] : [];
    const { definitions, iterations } = this.verification;
    // What a definite loop keeps of a list is among the lemmas about it.
    const ways =
      isAboutLists && iterations.length === 0 ? stepsThroughLists(termsOf(facts), goal, definitions) : [];
    const stepped = ways.map((steps) => () => this.#inSteps(name, steps, fuel));
    return [...first, ...stepped, () => proof(goal)].map((print) => this.printer.using(print));
  }

  /** The last step has the condition's name. Like an assertion, each one is a premise of those after it. */
  #inSteps(name: string, steps: readonly Step[], fuel: number): Datum {
    const theorems = steps.map(({ premises, claim, forgets }, index) =>
      theorem(
        index === steps.length - 1 ? name : `${name}.STEP-${index + 1}`,
        this.statements.theorem(premises, claim, forgets, !forgets),
        lisp`((c-solve ${fuel}))`,
      ),
    );
    return [symbol('PROGN'), ...theorems];
  }

  /** That no run gets to a point. The lemmas are left out, since a false one would show that of any point. */
  refutation({ name, facts }: Pick<Condition, 'name' | 'facts'>, fuel: number): Printed {
    return this.printer.using(() =>
      theorem(
        name,
        this.statements.withoutLemmas().theorem(termsOf(facts), FALSE, [], true),
        lisp`((c-solve ${fuel}))`,
      ),
    );
  }

  /** A lemma, or a plain fact about a recursive function, may follow by induction on one of its integers. */
  lastResorts(condition: Condition): Printed[] {
    const { name, facts, goal, label } = condition;
    const isLemma = label.concept === 'lemma';
    const premises = termsOf(facts);
    const { bindings, free } = this.verification.definitions.close([...premises, goal]);
    const calls = [...premises, goal]
      .flatMap((term) => subterms(term))
      .filter((part) => part.kind === 'call' && this.logic.has(part.fn));
    if (!isLemma && (calls.length === 0 || bindings.length > 6 || free.length > 6))
      return this.#fromLatest(condition);
    const schemes = inductionsFor(free, premises, calls, goal).slice(0, isLemma ? MOST_INDUCTIONS : 2);
    const by =
      (fuel: number) =>
      (scheme: Scheme): Printed =>
        this.printer.using(() =>
          theorem(name, this.statements.theorem(premises, goal), this.#induction(scheme, [], fuel)),
        );
    const quick = schemes.map(by(this.fuel / 10));
    return isLemma
      ? [...quick, ...this.proofs(condition, this.fuel), ...schemes.slice(0, 2).map(by(this.fuel))]
      : quick;
  }

  /** Assertions often say all that is needed, and the quantifiers before them only lead the search astray. */
  #fromLatest(condition: Condition): Printed[] {
    const quantified = condition.facts.filter(({ term }) =>
      subterms(term).some((part) => bindersOf(part).length > 0),
    );
    const earlier = quantified.slice(0, -LATEST_QUANTIFIED);
    const hasAssertion = this.verification.conditions.some(({ label }) => label.concept === 'assertion');
    if (earlier.length === 0 || !hasAssertion) return [];
    return this.proofs({ ...condition, facts: condition.facts.filter((fact) => !earlier.includes(fact)) });
  }

  loopLemma(view: LoopView, name: string, claim: Term, { without, needsNoInduction }: Way): Printed {
    const { at, counter } = view.iteration;
    const scheme = {
      name: counter,
      downwards: view.upwards,
      start: view.start,
      stride: view.upwards ? view.step : -view.step,
    };
    return this.printer.using(() => {
      const formula = this.statements.theorem(
        [call(at.name, ...at.formals.map(variable))],
        claim,
        at.formals,
      );
      const share =
        without || needsNoInduction ? WORK_OF_A_MERGE : view.iteration.walk ? 1 : 1 / SHARE_OF_A_GUESS;
      const fuel = this.fuel * share;
      const hints = needsNoInduction ? lisp`((c-solve ${fuel}))` : this.#induction(scheme, at.formals, fuel);
      const lemma = theorem(name, formula, hints);
      const off = (without ?? []).map(
        (other) => lisp`(local (c-rule ${symbol(other.about)} ${symbol(other.name)} :when t :triggers nil))`,
      );
      const alone = off.length > 0 ? [symbol('ENCAPSULATE'), [], ...off, lemma] : lemma;
      const event = view.iteration.walk ? unfoldedOnce(view.iteration, alone) : alone;
      return lisp`(progn\n${event}\n(c-rule ${symbol(at.name)} ${symbol(name)} :when t))`;
    });
  }

  lookahead(
    view: LoopView,
    name: string,
    { extent, here, end, premises, claim }: Induction,
  ): Printed | undefined {
    const { at } = view.iteration;
    const atEnd = linearPattern(minus(extent, end));
    if (!atEnd || ![...freeVariables(end)].every((free) => at.formals.includes(free))) return undefined;
    return this.printer.using(() => {
      const hints = this.#induction(
        { name: 'EXTENT', downwards: true, start: here },
        at.formals,
        this.fuel / SHARE_OF_A_GUESS,
      );
      const lemma = theorem(name, this.statements.theorem(premises, claim(extent), at.formals), hints);
      return lisp`(progn\n${lemma}\n(c-rule ${symbol(at.name)} ${symbol(name)} :when t :triggers ((0 (:is ${atEnd})))))`;
    });
  }

  #induction({ name, downwards, start, stride = 1n }: Scheme, given: readonly string[], fuel: number): Datum {
    const scheme = [
      symbol(downwards ? 'C-DOWNWARDS' : 'C-UPWARDS'),
      symbol(name),
      stride,
      this.statements.closed(start, given),
    ];
    return lisp`(("Goal" :induct ${scheme}) (c-solve-cases ${Math.ceil(fuel)}))`;
  }
}

/** Each variable may move towards a bound that a premise gives it, or towards another argument of a logic function. */
function inductionsFor(
  free: readonly string[],
  premises: readonly Term[],
  calls: readonly Term[],
  goal: Term,
): Scheme[] {
  const integers = free.filter((name) => !namesObject(name) && !name.includes('%'));
  const bounds = premises.flatMap(conjunctsOf).flatMap((premise) => {
    const strictly = argumentsOf(premise, '<');
    const [smaller, larger] = strictly ?? argumentsOf(premise, '<=') ?? [];
    const gap = smaller && offset(minus(larger!, smaller), strictly ? -1n : 0n);
    const isTyping = [smaller, larger].some((side) => side?.kind === 'constant' && keyOf(side).length > 8);
    return integers.flatMap((name): Scheme[] => {
      const start = gap && !isTyping && solve(gap, name, integer(0));
      return start ? [{ name, start, downwards: isolate(gap, name)!.factor > 0n }] : [];
    });
  });
  const isTyped = (name: string): boolean =>
    premises.flatMap(conjunctsOf).some((premise) => keyOf(premise) === `(<= '-2147483648 ${name})`);
  const extents = calls.flatMap((term) => {
    const own = (term.kind === 'call' ? term.args : []).flatMap((argument) =>
      integers.filter((name) => isolate(argument, name)?.factor === 1n && !isTyped(name)),
    );
    return own.flatMap((name, index): Scheme[] =>
      index === own.length - 1 || own.length === 1
        ? [
            {
              name,
              downwards: true,
              start: index > 0 && own[index - 1] !== name ? variable(own[index - 1]!) : integer(0),
            },
          ]
        : [],
    );
  });
  // A definition mostly recurs on its last extent, downwards.
  const rank = ({ name, downwards }: Scheme): number =>
    (downwards ? 0 : 2) +
    (extents.some((scheme) => scheme.name === name) ? 0 : 1) +
    (freeVariables(goal).has(name) ? 0 : 2);
  const all = [...bounds.toReversed(), ...extents].toSorted((x, y) => rank(x) - rank(y));
  return [
    ...new Map(
      all.map((scheme) => [`${scheme.name} ${scheme.downwards} ${keyOf(scheme.start)}`, scheme]),
    ).values(),
  ];
}
