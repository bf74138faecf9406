// How the released reading is proved: by ACL2's rewriter, with the hints of books/tactic.lisp and the user's lemmas.
import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import type { TermPrinter } from '../conditions/printer.js';
import type { Logic } from '../guesses/generalise.js';
import type { LoopView } from '../guesses/loop-view.js';
import { and, atMost, call, implies, integer, subterms, variable, type Term } from '../logic/term.js';
import { theorem } from './events.js';
import type { Induction, Printed, Tactic } from './plan.js';

export const AUTOMATIC: Datum = lisp`((c-auto))`;

export class RewritingTactic implements Tactic {
  /** `hinted` are the conditions for which a book gives hints, under the C file's name. */
  constructor(
    private readonly verification: Verification,
    private readonly printer: TermPrinter,
    private readonly logic: Logic,
    private readonly hints: { readonly file: string; readonly hinted: ReadonlySet<string> },
  ) {}

  proofs(condition: Condition, hints: Datum = AUTOMATIC): Printed[] {
    const { printer, verification } = this;
    const { name } = condition;
    const isHinted = this.hints.hinted.has(name);
    const [pathless, quantifiers] = printer.using(() => printer.pathless(condition, verification));
    const whole = printer.using(() => {
      const [formula] = printer.condition(condition, verification);
      return isHinted
        ? lisp`(c-replay-hints ${this.hints.file} ${symbol(name)}\n  ${formula})`
        : theorem(name, formula, hints);
    });
    return pathless && !isHinted ? [[theorem(name, pathless, hints), quantifiers], whole] : [whole];
  }

  /** What is left may be a plain fact about a recursive logic function. */
  lastResorts(condition: Condition): Printed[] {
    return subterms(condition.goal).some((part) => part.kind === 'call' && this.logic.has(part.fn))
      ? this.proofs(condition, [])
      : [];
  }

  loopLemma(view: LoopView, name: string, claim: Term): Printed {
    const { at, rep } = view.iteration;
    const calls = [at, ...(rep ? [rep] : [])].map(({ name, formals }) =>
      [name, ...formals].map((part) => symbol(part)),
    );
    return this.printer.using(() => {
      const scheme = this.#closed(view, call('C-COUNTING', view.counter, view.start, integer(view.step)));
      const lemma = this.#atHead(view, name, claim, lisp`:induct ${scheme} :expand ${calls}`);
      return lisp`(progn\n${lemma}\n(c-use-for ${symbol(at.name)} ${symbol(name)}))`;
    });
  }

  lookahead(view: LoopView, name: string, { extent, here, end, premises, claim }: Induction): Printed {
    const { at } = view.iteration;
    return this.printer.using(() => {
      const scheme = this.#closed(view, call('C-DOWN-TO', extent, here));
      const general = this.#closed(view, implies(and(...premises), claim(extent)));
      const step = theorem(`${name}.STEP`, general, lisp`(("Goal" :induct ${scheme}) (c-auto))`);
      const use = lisp`:use (:instance ${symbol(`${name}.STEP`)} (extent ${this.#closed(view, end)}))
          :expand (${[at.name, ...at.formals].map((part) => symbol(part))})`;
      const lemma = this.#atHead(view, name, implies(atMost(here, end), claim(end)), use);
      return lisp`(progn\n${step}\n${lemma}\n(c-use-for ${symbol(at.name)} ${symbol(name)}))`;
    });
  }

  /** A term over the formals of the loop's `at`. */
  #closed({ iteration: { at } }: LoopView, term: Term): Datum {
    return this.printer.within(this.verification.definitions.close([term], at.formals), term);
  }

  /** The theorem that a claim holds whenever the loop's head is reached. */
  #atHead(view: LoopView, name: string, claim: Term, hints: Datum): Datum {
    const { at } = view.iteration;
    const printed = this.#closed(view, implies(call(at.name, ...at.formals.map(variable)), claim));
    return theorem(name, printed, lisp`(("Goal" ${hints}) (c-auto))`);
  }
}
