import type { Limits } from './limits.js';
import { follows, linearOf, shift, single, subtract, type Linear } from './linear.js';
import { argsOf, call, integer, NIL, subterms, type Term } from './term.js';

const ZERO = integer(0n);
const NATURAL = ['LEN', 'LENGTH', 'ACL2-COUNT'];
const MAX_CASES = 200;

/** Functions whose arguments the analysis looks into, so that an `if` among them is worth a case split. */
const TRANSPARENT = new Set(
  'BINARY-+ UNARY-- BINARY-* < EQUAL INTEGERP CONSP CAR CDR CONS LEN ACL2-COUNT'.split(' '),
);

/** These stay folded in terms, so that a measure can be printed with them. */
const UNFOLDED: Readonly<Record<string, (x: Term) => Term>> = {
  NFIX: (x) => call('IF', call('INTEGERP', x), call('IF', call('<', x, ZERO), ZERO, x), ZERO),
  IFIX: (x) => call('IF', call('INTEGERP', x), x, ZERO),
};

/** What is known on one path through a body: tests without `if`, each true or false. */
export class Facts {
  #premises: Linear[] | undefined;

  constructor(
    private readonly limits: Limits,
    private readonly tests: ReadonlyMap<string, readonly [Term, boolean]> = new Map(),
  ) {}

  /** The cases in which `test` has this truth value. Past a limit it is ignored, which only loses facts. */
  assuming(test: Term, holds: boolean): Facts[] {
    const cases = this.cases(test).flatMap(([facts, simple]) => facts.#with(simple, holds) ?? []);
    return this.#isTooMany(cases) ? [this] : cases;
  }

  /** The values of a term without its `if`s, each with the facts under which it is taken. */
  cases(term: Term): (readonly [Facts, Term])[] {
    if (term.kind !== 'call') return [[this, term]];
    const { head, args } = term;
    if (Object.hasOwn(UNFOLDED, head)) return this.cases(UNFOLDED[head]!(args[0]!));
    let found: (readonly [Facts, Term])[] = [];
    if (head === 'IF') {
      for (const [facts, test] of this.cases(args[0]!)) {
        found.push(...(facts.#with(test, true)?.cases(args[1]!) ?? []));
        found.push(...(facts.#with(test, false)?.cases(args[2]!) ?? []));
        if (found.length > MAX_CASES) break;
      }
    } else if (TRANSPARENT.has(head)) {
      let rows: (readonly [Facts, Term[]])[] = [[this, []]];
      for (const arg of args) {
        rows = rows.flatMap(([facts, done]) =>
          facts.cases(arg).map(([next, value]) => [next, [...done, value]] as const),
        );
      }
      found = rows.map(([facts, values]) => [facts, simplified(head, values)]);
    } else return [[this, term]];
    return this.#isTooMany(found) ? [[this, term]] : found;
  }

  isCons(term: Term): boolean {
    if (argsOf(term, 'CONS').length > 0 || this.#known(call('CONSP', term)) === true) return true;
    // The car and cdr of an atom are nil.
    const parts = [call('CAR', term), call('CDR', term)];
    const isPart = (inner: Term): boolean =>
      parts.some(({ key }) => key === inner.key) || argsOf(inner, 'CAR', 'CDR').some(isPart);
    return [...this.tests.values()].some(
      ([test, holds]) => holds && (isPart(test) || argsOf(test, 'CONSP', 'INTEGERP').some(isPart)),
    );
  }

  isInteger(term: Term): boolean {
    if (term.kind === 'integer' || argsOf(term, ...NATURAL, 'FLOOR', 'ASH', 'TRUNCATE').length > 0)
      return true;
    if (this.#known(call('INTEGERP', term)) === true) return true;
    const operands = argsOf(term, 'BINARY-+', 'UNARY--', 'BINARY-*', 'MOD', 'REM');
    if (operands.length > 0 && operands.every((operand) => this.isInteger(operand))) return true;
    // A sum that differs from a known integer by a whole number. A variable might not be a number at all.
    return (
      argsOf(term, 'BINARY-+', 'UNARY--').length > 0 &&
      [...this.tests.values()].some(
        ([test, holds]) =>
          holds &&
          argsOf(test, 'INTEGERP').some(
            (known) => subtract(linearOf(term), linearOf(known)).parts.size === 0,
          ),
      )
    );
  }

  /** Whether `sum >= 0` follows from the comparisons of integers among the tests. */
  nonNegative(sum: Linear): boolean {
    const naturals = [...sum.parts.values()].filter(({ term }) => argsOf(term, ...NATURAL).length > 0);
    return follows(sum, [
      ...(this.#premises ??= this.#comparisons()),
      ...naturals.map(({ term }) => single(term)),
    ]);
  }

  atLeast(term: Term, bound: bigint): boolean {
    return this.isInteger(term) && this.nonNegative(shift(linearOf(term), -bound));
  }

  #isTooMany(cases: readonly unknown[]): boolean {
    if (cases.length > MAX_CASES) this.limits.reach(`it split no term into more than ${MAX_CASES} cases`);
    return cases.length > MAX_CASES;
  }

  #comparisons(): Linear[] {
    const premises: Linear[] = [];
    const unequal: Linear[] = [];
    for (const [test, holds] of this.tests.values()) {
      const [a, b] = argsOf(test, '<', 'EQUAL');
      if (!a || !b || !this.isInteger(a) || !this.isInteger(b)) continue;
      const [up, down] = [subtract(linearOf(b), linearOf(a)), subtract(linearOf(a), linearOf(b))];
      if (argsOf(test, '<').length > 0) premises.push(holds ? shift(up, -1n) : down);
      else (holds ? premises : unequal).push(up, down);
      premises.push(
        ...subterms(test)
          .filter((part) => argsOf(part, ...NATURAL).length > 0)
          .map(single),
      );
    }
    return [...premises, ...unequal.filter((gap) => follows(gap, premises)).map((gap) => shift(gap, -1n))];
  }

  #known(test: Term): boolean | undefined {
    return this.tests.get(test.key)?.[1];
  }

  #decided(test: Term): boolean | undefined {
    if (test.kind === 'integer' || test.kind === 'constant') return test.key !== NIL.key;
    const known = this.#known(test);
    if (known !== undefined) return known;
    if (argsOf(test, 'INTEGERP').some((arg) => this.isInteger(arg))) return true;
    const [a, b] = argsOf(test, '<');
    if (!a || !b || !this.isInteger(a) || !this.isInteger(b)) return undefined;
    if (this.nonNegative(subtract(linearOf(a), linearOf(b)))) return false;
    return this.nonNegative(shift(subtract(linearOf(b), linearOf(a)), -1n)) || undefined;
  }

  /** `undefined` if that cannot be. */
  #with(test: Term, holds: boolean): Facts | undefined {
    const decided = this.#decided(test);
    if (decided !== undefined) return decided === holds ? this : undefined;
    return new Facts(this.limits, new Map([...this.tests, [test.key, [test, holds]]]));
  }
}

function simplified(head: string, args: readonly Term[]): Term {
  const [first, rest] = head === 'CAR' || head === 'CDR' ? argsOf(args[0]!, 'CONS') : [];
  return (head === 'CAR' ? first : rest) ?? call(head, ...args);
}
