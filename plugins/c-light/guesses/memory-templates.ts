// Lemmas about what a definite loop does to memory, guessed from the writes in its body.
import type { Changed } from '../conditions/iteration.js';
import { simplifySum } from '../logic/linear.js';
import { cell } from '../logic/memory.js';
import {
  and,
  argumentsOf,
  choose,
  distinct,
  equal,
  every,
  implies,
  less,
  mentions,
  not,
  or,
  same,
  variable,
  type Term,
} from '../logic/term.js';
import { unwrapped, type LoopView } from './loop-view.js';
import { guess, misses, outcomesOf, type Guess } from './templates.js';

interface Write {
  readonly block: Term;
  readonly low: Term;
  readonly high: Term;
}

function writesIn(memory: Term): Write[] {
  const plain = (offset: Term): Term => simplifySum(unwrapped(offset));
  return outcomesOf(memory).flatMap((outcome): Write[] => {
    const [block, low, ...rest] = argumentsOf(outcome, 'C-PUT') ?? argumentsOf(outcome, 'C-COPY') ?? [];
    if (!block || !low) return [];
    return [
      { block, low: plain(low), high: plain(rest.length === 3 ? rest[0]! : low) },
      ...writesIn(rest.at(-1)!),
    ];
  });
}

export const writesTo = (view: LoopView, { next }: Changed): Write[] => writesIn(view.inline(next) ?? next);

/** Blocks that the loop does not write are as they were, and so are the cells that it has yet to reach. */
export function untouchedMemory(view: LoopView): Guess[] {
  return view.memories.flatMap((memory) => {
    const [block, offset] = [variable('guess#block'), variable('guess#offset')];
    const kept = (within: Term): Term =>
      equal(cell(within, offset, variable(memory.name)), cell(within, offset, memory.initial));
    const own = writesTo(view, memory);
    if (view.iteration.walk && own.some((write) => view.varies(write.block))) return [];
    // An inner loop's writes are in its own iteration.
    const inner = view.verification.iterations.flatMap(({ changed }) =>
      changed.filter((other) => other.variable === memory.variable),
    );
    const blocks = distinct(
      (own.length > 0 ? own : inner.flatMap((other) => writesTo(view, other))).map((write) => write.block),
    );
    const missed = ({ low, high }: Write): Term =>
      same(low, high) ? misses(view, low, offset) : or(less(offset, low), less(high, offset));
    const within =
      own.length === 0
        ? []
        : blocks.map((written) =>
            implies(
              and(
                ...own.map((write) =>
                  same(write.block, written)
                    ? missed(write)
                    : or(not(equal(write.block, written)), missed(write)),
                ),
              ),
              kept(written),
            ),
          );
    const elsewhere = implies(and(...blocks.map((written) => not(equal(block, written)))), kept(block));
    return [
      guess('ELSEWHERE', every(['guess#block', 'guess#offset'], elsewhere)),
      ...within.map((claim) => guess('UNTOUCHED', every(['guess#offset'], claim))),
    ];
  });
}

function readThrough({ block, low }: Write, memory: Term): Term {
  const read = (other: Term): Term => readThrough({ block, low, high: low }, other);
  const [test, yes, no] = argumentsOf(memory, 'IF') ?? [];
  if (test) return choose(test, read(yes!), read(no!));
  const [written, target, value, rest] = argumentsOf(memory, 'C-PUT') ?? [];
  if (!written) return cell(block, low, memory);
  const isSame = same(written, block) && same(simplifySum(unwrapped(target!)), low);
  return isSame ? value! : choose(and(equal(block, written), equal(low, target!)), value!, read(rest!));
}

/** Parallel replacement: if no iteration reads what an earlier one wrote, each cell holds its own write. */
export function replacedMemory(view: LoopView): Guess[] {
  return view.memories.flatMap((memory) => {
    const next = view.inline(memory.next);
    if (!next || view.mentionsState(next, view.scalars)) return [];
    return writesTo(view, memory)
      .filter(({ low, high }) => same(low, high) && mentions(low, view.iteration.counter))
      .map((write) => {
        const holds = (at: Term): Term =>
          equal(
            cell(view.atFirst(write.block, at), view.atFirst(write.low, at), variable(memory.name)),
            view.atFirst(readThrough(write, next), at),
          );
        return guess('REPLACED', view.forAllPassed(holds));
      });
  });
}
