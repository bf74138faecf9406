import { offset, plus, times } from './arithmetic.js';
import { integer, integerOf, keyOf, mentions, type Term } from './term.js';

/** A constant plus multiples of terms that are not sums. */
export interface Linear {
  readonly constant: bigint;
  readonly parts: readonly { readonly term: Term; readonly factor: bigint }[];
}

export function linearForm(root: Term): Linear {
  let constant = 0n;
  const parts = new Map<string, { term: Term; factor: bigint }>();
  const add = (term: Term, factor: bigint): void => {
    const known = integerOf(term);
    const [x, y] = term.kind === 'call' ? term.args : [];
    const fn = term.kind === 'call' && term.fn;
    if (known !== undefined) constant += factor * known;
    else if (fn === '+' || fn === '-') {
      add(x!, factor);
      add(y!, fn === '+' ? factor : -factor);
    } else if (fn === '*' && integerOf(x!) !== undefined) add(y!, factor * integerOf(x!)!);
    else if (fn === '*' && integerOf(y!) !== undefined) add(x!, factor * integerOf(y!)!);
    else parts.set(keyOf(term), { term, factor: factor + (parts.get(keyOf(term))?.factor ?? 0n) });
  };
  add(root, 1n);
  return { constant, parts: [...parts.values()].filter(({ factor }) => factor !== 0n) };
}

export function termOf({ constant, parts }: Linear): Term {
  const terms = parts.map(({ term, factor }) => (factor === 1n ? term : times(integer(factor), term)));
  return terms.length === 0 ? integer(constant) : offset(terms.reduce(plus), constant);
}

export const simplifySum = (term: Term): Term => termOf(linearForm(term));

/** Writes a term as `factor * name + rest`, if it has that form. */
export function isolate(term: Term, name: string): { factor: bigint; rest: Term } | undefined {
  const { constant, parts } = linearForm(term);
  const [own, ...others] = parts.filter((part) => mentions(part.term, name));
  if (own?.term.kind !== 'variable' || others.length > 0) return undefined;
  return { factor: own.factor, rest: termOf({ constant, parts: parts.filter((part) => part !== own) }) };
}

/** The value of `name` for which `term` equals `target`, if `name` is only added or subtracted in it. */
export function solve(term: Term, name: string, target: Term): Term | undefined {
  const found = isolate(term, name);
  if (!found || found.factor * found.factor !== 1n) return undefined;
  return simplifySum(times(integer(found.factor), plus(target, times(integer(-1), found.rest))));
}
