import { argsOf, type Term } from './term.js';

/** A sum of multiples of terms, plus an integer. */
export interface Linear {
  readonly parts: ReadonlyMap<string, { readonly term: Term; readonly times: bigint }>;
  readonly offset: bigint;
}

export const fixed = (offset: bigint): Linear => ({ parts: new Map(), offset });
export const single = (term: Term): Linear => ({
  parts: new Map([[term.key, { term, times: 1n }]]),
  offset: 0n,
});

/** `a + factor * b` */
export function add(a: Linear, b: Linear, factor = 1n): Linear {
  const parts = new Map(a.parts);
  for (const [key, { term, times }] of b.parts) {
    const sum = (parts.get(key)?.times ?? 0n) + factor * times;
    if (sum === 0n) parts.delete(key);
    else parts.set(key, { term, times: sum });
  }
  return { parts, offset: a.offset + factor * b.offset };
}

export const subtract = (a: Linear, b: Linear): Linear => add(a, b, -1n);
export const shift = (a: Linear, by: bigint): Linear => add(a, fixed(by));

export function linearOf(term: Term): Linear {
  if (term.kind === 'integer') return fixed(term.value);
  const [a, b] = argsOf(term, 'BINARY-+', 'UNARY--', 'BINARY-*').map(linearOf);
  if (!a || term.kind !== 'call') return single(term);
  if (!b) return subtract(fixed(0n), a);
  if (term.head === 'BINARY-+') return add(a, b);
  if (a.parts.size === 0) return add(fixed(0n), b, a.offset);
  return b.parts.size === 0 ? add(fixed(0n), a, b.offset) : single(term);
}

const MAX_PREMISES = 3;

/** Whether `goal >= 0` follows by adding up a few premises, each of which is `>= 0`. */
export function follows(goal: Linear, premises: readonly Linear[], depth = MAX_PREMISES): boolean {
  const [first] = goal.parts;
  if (!first) return goal.offset >= 0n;
  const [key, { times }] = first;
  return (
    depth > 0 &&
    premises.some((premise) => {
      const own = premise.parts.get(key)?.times ?? 0n;
      if (own * times <= 0n || times % own !== 0n) return false;
      return follows(add(goal, premise, -times / own), premises, depth - 1);
    })
  );
}
