import { lisp, splice, symbol, type Datum } from 'acl2-cert/plugin';
import { withMeasures, type Clique } from './analysis/definitions.js';
import type { Measure } from './analysis/measures.js';
import type { Term } from './analysis/term.js';
import type { Notation } from './notation.js';
import { termOfTest } from './sampling/calls.js';
import type { Lemma } from './sampling/lemmas.js';

/** A change to a definition that may get it admitted. */
export interface Proposal {
  readonly measure: Measure;
  readonly extendsRulers?: boolean;
  readonly isNonlinear?: boolean;
  /** For each function, the parts of its guard that its body must test first. */
  readonly guardTests?: readonly (readonly Term[])[];
}

/** An event that must come before the definition. */
export type Support =
  | { readonly kind: 'arithmetic' }
  | { readonly kind: 'enable'; readonly functions: readonly string[] }
  | { readonly kind: 'lemma'; readonly lemma: Lemma; readonly enablesHelper: boolean };

export const ARITHMETIC: Support = { kind: 'arithmetic' };

/** The relations that compare lists of naturals. */
const ON_LISTS = ['L<', 'NAT-LIST-<'];

/** Writes proposals as Lisp. ACL2 is given the same text that the user is then shown. */
export class ProposalWriter {
  constructor(
    readonly clique: Clique,
    readonly notation: Notation,
    /** The name of the definition's well-founded relation, without its package. */
    readonly relation: string,
    /** For each function, a stobj's name or `NIL` for each value that it returns. */
    private readonly results: readonly (readonly string[])[] = [],
  ) {}

  measures({ measure }: Proposal): Datum[] {
    return this.clique.members.map(({ formals }, at) =>
      this.notation.measure(measure[at]!, formals, ON_LISTS.includes(this.relation)),
    );
  }

  /** The `xargs` that go with the measures, as keyword and value. */
  options({ extendsRulers, isNonlinear }: Proposal): [string, Datum][] {
    const options: [string, Datum][] = [];
    if (!['O<', ...ON_LISTS].includes(this.relation))
      options.push(['WELL-FOUNDED-RELATION', this.notation.symbol('O<')]);
    if (extendsRulers) options.push(['RULER-EXTENDERS', lisp`:all`]);
    if (isNonlinear) options.push(['HINTS', lisp`(("Goal" :nonlinearp ${this.notation.symbol('T')}))`]);
    return options;
  }

  /** A function's body inside the test of its guard, or as it is if it needs none. */
  guarded({ guardTests }: Proposal, at: number, body: Datum): Datum {
    const { notation } = this;
    const tests = guardTests?.[at] ?? [];
    if (tests.length === 0) return body;
    const values = (this.results[at] ?? ['NIL']).map((name) => notation.symbol(name));
    const test = notation.call('MBT', notation.conjunction(tests, this.clique.members[at]!.formals));
    return notation.call('IF', test, body, values.length > 1 ? notation.call('MV', ...values) : values[0]!);
  }

  definition(proposal: Proposal): Datum {
    const bodies = this.clique.members.map(({ body }, at) => this.guarded(proposal, at, body));
    return withMeasures(this.clique, this.measures(proposal), this.options(proposal), bodies);
  }

  support(support: Support): Datum {
    const { notation } = this;
    const enable = (names: readonly string[]): Datum =>
      notation.call('ENABLE', ...names.map((name) => notation.symbol(name)));
    if (support.kind === 'arithmetic')
      return notation.call('LOCAL', notation.call('INCLUDE-BOOK', 'arithmetic-5/top', lisp`:dir :system`));
    if (support.kind === 'enable')
      return notation.call('LOCAL', notation.call('IN-THEORY', enable(support.functions)));
    const { name, helper, hypotheses, conclusion } = support.lemma;
    const claim = notation.term(conclusion);
    const formula =
      hypotheses.length > 0
        ? notation.call('IMPLIES', notation.conjunction(hypotheses.map(termOfTest)), claim)
        : claim;
    const hints = support.enablesHelper ? [lisp`:hints (("Goal" :in-theory ${enable([helper])}))`] : [];
    const options = splice([lisp`:rule-classes :linear`, ...hints]);
    return notation.call('LOCAL', notation.call('DEFTHM', symbol(name), formula, options));
  }
}
