import { Change } from '../analysis/compare.js';
import { linearOf, subtract } from '../analysis/linear.js';
import { argsOf, substitute, subterms, type Term } from '../analysis/term.js';
import type { CallSite } from './calls.js';
import type { Bindings, Evaluator } from './evaluate.js';
import { unlessTooLarge, type SizeRule } from './world.js';

/** One taking of a call, which a measure must decrease. */
export interface Step {
  readonly site: CallSite;
  /** How a size of the callee compares with one of the caller. `Unknown` rules the pair out. */
  change(before: Term, after: Term): Change;
}

/** A call on sample values. */
export interface Sample {
  readonly site: CallSite;
  readonly before: Bindings;
  readonly after: Bindings;
  /** False if one of the call's tests was undecided, so that the call may not really be taken. */
  readonly isCertain: boolean;
}

/** Sizes at one sample. `NaN` is undecided, and `Infinity` is not a natural number. */
function sizesAt(bindings: Bindings, evaluator: Evaluator): (size: Term) => number {
  const known = new Map<Term, number>();
  const sizeOf = (size: Term): number => {
    if (size.kind === 'integer') return Number(size.value);
    if (size.kind === 'call' && size.head === '+')
      return size.args.reduce((sum, part) => sum + sizeOf(part), 0);
    if (size.kind === 'call' && size.head === '*') return sizeOf(size.args[0]!) * sizeOf(size.args[1]!);
    if (size.kind === 'call' && size.head === 'MAX') return Math.max(...size.args.map(sizeOf));
    let number = known.get(size);
    if (number === undefined) {
      const value = evaluator.valueOf(size, bindings);
      const isNatural = typeof value === 'bigint' && value >= 0n;
      number =
        isNatural && value < 2n ** 48n ? Number(value) : isNatural || value === undefined ? NaN : Infinity;
      known.set(size, number);
    }
    return number;
  };
  return sizeOf;
}

/** Compares sizes by their values. Where one is undecided, `fallback` judges. */
export function sampledStep({ site, before, after }: Sample, evaluator: Evaluator, fallback: Step): Step {
  const [sizeBefore, sizeAfter] = [sizesAt(before, evaluator), sizesAt(after, evaluator)];
  return {
    site,
    change(old, next) {
      const [larger, smaller] = [sizeBefore(old), sizeAfter(next)];
      if (larger === Infinity || smaller > larger) return Change.Unknown;
      if (smaller === larger) return Change.NotLarger;
      return smaller < larger ? Change.Smaller : fallback.change(old, next);
    },
  };
}

/**
 * Compares sizes by the text of a call's arguments and by the book's `:linear` rules. If `isHopeful`, it also
 * guesses that any function but a constructor makes its argument smaller.
 */
export function symbolicStep(site: CallSite, rules: readonly SizeRule[], isHopeful: boolean): Step {
  const known = new Map<string, Change>();
  const compare = (old: Term, next: Term): Change => {
    if (next.kind === 'integer') return Change.NotLarger;
    const [olds, nexts] = [argsOf(old, '+'), argsOf(next, '+')];
    if (nexts.length > 0) {
      const changes = nexts.map((part, index) => (olds[index] ? compare(olds[index], part) : Change.Unknown));
      return changes.includes(Change.Unknown) ? Change.Unknown : (Math.max(...changes) as Change);
    }
    const key = `${old.key} ${next.key}`;
    if (!known.has(key)) {
      const after = unlessTooLarge(() => substitute(next, site.actuals));
      known.set(key, after ? compareText(old, after, rules, isHopeful) : Change.Unknown);
    }
    return known.get(key)!;
  };
  return { site, change: compare };
}

function compareText(before: Term, after: Term, rules: readonly SizeRule[], isHopeful: boolean): Change {
  if (before.key === after.key) return Change.NotLarger;
  if (before.kind !== 'call' || after.kind !== 'call' || before.args.length !== 1 || after.args.length !== 1)
    return Change.Unknown;
  const [old, next] = [before.args[0]!, after.args[0]!];
  const byRules = shrinksByRules(after.head, next, before.head, old, rules);
  if (byRules !== Change.Unknown || !isHopeful || before.head !== after.head) return byRules;
  if (before.head === 'NFIX') {
    const gap = subtract(linearOf(unfixed(old)), linearOf(unfixed(next)));
    if (gap.parts.size === 0)
      return gap.offset > 0n ? Change.Smaller : gap.offset === 0n ? Change.NotLarger : Change.Unknown;
  }
  const isConstructed = argsOf(next, 'CONS', 'BINARY-+', 'BINARY-APPEND').length > 0;
  return !isConstructed && subterms(next).some(({ key }) => key === old.key)
    ? Change.Smaller
    : Change.Unknown;
}

/** A sum without the `nfix` and `ifix` around its parts. */
function unfixed(term: Term): Term {
  const [inner] = argsOf(term, 'NFIX', 'IFIX');
  if (inner) return unfixed(inner);
  return term.kind === 'call' && ['BINARY-+', 'UNARY--'].includes(term.head)
    ? { ...term, args: term.args.map(unfixed) }
    : term;
}

/** How `(norm part)` compares with `(wholeNorm whole)`, by a chain of rules from the part out to the whole. */
function shrinksByRules(
  norm: string,
  part: Term,
  wholeNorm: string,
  whole: Term,
  rules: readonly SizeRule[],
): Change {
  if (part.key === whole.key) return norm === wholeNorm ? Change.NotLarger : Change.Unknown;
  const [first, second] = argsOf(part, 'IF').slice(1);
  if (first && second)
    return Math.min(
      ...[first, second].map((branch) => shrinksByRules(norm, branch, wholeNorm, whole, rules)),
    ) as Change;
  let best: Change = Change.Unknown;
  const outward = (larger: string, inner: Term | undefined, isStrict: boolean): void => {
    const rest =
      inner && inner !== part ? shrinksByRules(larger, inner, wholeNorm, whole, rules) : Change.Unknown;
    if (rest !== Change.Unknown) best = Math.max(best, rest, isStrict ? Change.Smaller : rest) as Change;
  };
  const selectors = norm === 'ACL2-COUNT' ? ['CAR', 'CDR'] : norm === 'LEN' ? ['CDR'] : [];
  outward(norm, argsOf(part, ...selectors)[0], true);
  for (const { smaller, pattern, larger, variable, isStrict } of rules)
    if (smaller === norm && best !== (Change.Smaller as Change))
      outward(larger, match(pattern, part)?.get(variable), isStrict);
  return best;
}

function match(pattern: Term, term: Term, bound = new Map<string, Term>()): Map<string, Term> | undefined {
  if (pattern.kind === 'variable')
    return (bound.get(pattern.name) ?? term).key === term.key ? bound.set(pattern.name, term) : undefined;
  if (pattern.kind !== 'call') return pattern.key === term.key ? bound : undefined;
  const args = argsOf(term, pattern.head);
  return pattern.args.every((arg, index) => args[index] && match(arg, args[index], bound))
    ? bound
    : undefined;
}
