// Lemmas about a definite loop, guessed from the shape of its body.
import type { Changed } from '../conditions/iteration.js';
import { minus, offset, times } from '../logic/arithmetic.js';
import { simplifySum, solve } from '../logic/linear.js';
import {
  and,
  argumentsOf,
  atMost,
  call,
  choose,
  distinct,
  equal,
  implies,
  integer,
  less,
  mentions,
  not,
  or,
  replaceVariable,
  same,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import type { IntegerType } from '../kernel/types.js';
import { extremes, hull, intervalOf, type Interval } from './intervals.js';
import { smallDifference, unwrapped, type LoopView } from './loop-view.js';

/** A claim about the head of a loop. */
export interface Guess {
  /** In the lemma's name. */
  readonly tag: string;
  /** Strongest first. Those that tests do not falsify are tried until one is proved. */
  readonly forms: readonly Term[];
}

export const guess = (tag: string, ...forms: Term[]): Guess => ({ tag, forms });
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const cell = (index: Term, array: Term): Term => call('C-REF', index, array);

/** The counter has not gone past its limit. */
export function counterBound(view: LoopView): Guess[] {
  const { counter, start, step, limit, iteration } = view;
  const previous = offset(counter, -step);
  if (limit?.isEndOfList) return [];
  if (limit) {
    const within = view.upwards ? less(previous, limit.value) : less(limit.value, previous);
    return [guess('LIMIT', within, or(equal(counter, start), within))];
  }
  if (!iteration.test || view.mentionsState(iteration.test)) return [];
  return [
    guess('LIMIT', or(equal(counter, start), replaceVariable(iteration.test, iteration.counter, previous))),
  ];
}

export function outcomesOf(term: Term): Term[] {
  const [, yes, no] = argumentsOf(term, 'IF') ?? [];
  return yes && no ? [...outcomesOf(yes), ...outcomesOf(no)] : [term];
}

/** The least and the most by which tests saw one iteration change a variable. */
function observedSteps(view: LoopView, name: string): Interval | undefined {
  const { counter } = view.iteration;
  return extremes(
    view.snapshots.map(({ values, next }) => {
      const follows = next?.get(counter) === (values.get(counter) as bigint) + view.step;
      return follows && (next.get(name) as bigint) - (values.get(name) as bigint);
    }),
  );
}

/** An accumulator moves by a fixed amount, or by bounded amounts. */
export function accumulators(view: LoopView): Guess[] {
  return view.scalars.flatMap(({ name, initial, next, variable: { type } }) => {
    const moved = times(integer(magnitude(view.step)), minus(variable(name), initial));
    const outcomes = outcomesOf(unwrapped(view.inline(next) ?? next));
    const amounts = outcomes.map((outcome) => simplifySum(minus(outcome, variable(name))));
    if (amounts.length === 1 && !view.varies(amounts[0]!))
      return [guess('LINEAR', equal(moved, times(amounts[0]!, view.distance)))];
    // The result of an inner loop or a call is a variable, of which only tests can tell.
    const isOpaque = (outcome: Term): boolean =>
      outcome.kind === 'variable' &&
      view.varies(outcome) &&
      !view.mentionsState(outcome) &&
      !same(outcome, view.counter);
    if (amounts.some((amount, index) => mentions(amount, name) && !isOpaque(outcomes[index]!))) return [];

    const computed = hull(amounts.map((amount) => intervalOf(amount, view)));
    const observed = observedSteps(view, name);
    const useful = (bound: bigint | undefined): bound is bigint =>
      bound !== undefined && magnitude(bound) < (type as IntegerType).max / 4n;
    const [least, most] = [0, 1].map((side) => [computed?.[side], observed?.[side]].find(useful));
    return [
      ...(least === undefined ? [] : [guess('RANGE', atMost(times(integer(least), view.distance), moved))]),
      ...(most === undefined ? [] : [guess('RANGE', atMost(moved, times(integer(most), view.distance)))]),
    ];
  });
}

/** A variable that only ever takes the counter's value holds one that has been passed. */
export function positions(view: LoopView): Guess[] {
  return view.scalars.flatMap(({ name, initial, next }) => {
    const others = outcomesOf(view.inline(next) ?? next).filter((outcome) => !same(outcome, variable(name)));
    const shifts = [...new Set(others.map((outcome) => smallDifference(outcome, view.counter)))];
    if (shifts.length !== 1 || shifts[0] === undefined) return [];
    const passed = view.hasPassed(offset(variable(name), -shifts[0]));
    return [guess('POSITION', or(equal(variable(name), initial), passed))];
  });
}

/** A variable stays between small or round limits seen in tests, or on one side of where it began. */
export function scalarBounds(view: LoopView): Guess[] {
  const known = view.verification.entry.flatMap((term) => subterms(term));
  const plausible = (bound: bigint): boolean =>
    magnitude(bound) <= 1n || known.some((term) => same(term, integer(bound)));
  return view.scalars.flatMap(({ name, initial, variable: { type } }) => {
    const [least, most] = extremes(view.snapshots.map(({ values }) => values.get(name))) ?? [];
    const { min, max } = type as IntegerType;
    const low =
      least !== undefined && least > min && plausible(least) ? [atMost(integer(least), variable(name))] : [];
    const high =
      most !== undefined && most < max && plausible(most) ? [atMost(variable(name), integer(most))] : [];
    return [
      guess('LOW', ...low, atMost(initial, variable(name))),
      guess('HIGH', ...high, atMost(variable(name), initial)),
    ];
  });
}

function writtenCells(view: LoopView, { next }: Changed): Term[] {
  const cells = (array: Term): Term[] =>
    outcomesOf(array).flatMap((outcome) => {
      const [index, , rest] = argumentsOf(outcome, 'C-SET') ?? [];
      return index && rest ? [unwrapped(index), ...cells(rest)] : [];
    });
  return distinct(cells(view.inline(next) ?? next));
}

/** That no iteration so far has written at `index`, if each writes at `target`. */
export function misses(view: LoopView, target: Term, index: Term): Term {
  const when = solve(target, view.iteration.counter, index);
  if (when && !view.mentionsState(when)) return not(view.hasPassed(when));
  return view.varies(target)
    ? or(less(index, view.atFirst(target, view.start)), atMost(target, index))
    : not(equal(index, target));
}

/** Cells that no iteration so far can have written are as they were. */
export function untouchedCells(view: LoopView, arrays: readonly Changed[]): Guess[] {
  return arrays.map((array) => {
    const written = writtenCells(view, array);
    const unchanged = (missed: (index: Term) => Term): Term =>
      view.forAll(integer(0), call('LEN', array.initial), (index) =>
        implies(missed(index), equal(cell(index, variable(array.name)), cell(index, array.initial))),
      );
    const exact =
      written.length > 0
        ? [unchanged((index) => and(...written.map((target) => misses(view, target, index))))]
        : [];
    return guess(
      'UNTOUCHED',
      ...exact,
      unchanged((index) => not(view.hasPassed(index))),
    );
  });
}

function readThrough(index: Term, array: Term): Term {
  const [test, yes, no] = argumentsOf(array, 'IF') ?? [];
  if (test) return choose(test, readThrough(index, yes!), readThrough(index, no!));
  const [target, value, rest] = argumentsOf(array, 'C-SET') ?? [];
  if (!target) return cell(index, array);
  return same(unwrapped(target), index)
    ? value!
    : choose(equal(index, target), value!, readThrough(index, rest!));
}

/** Parallel replacement: if no iteration reads what an earlier one wrote, each cell holds its own write. */
export function replacedCells(view: LoopView): Guess[] {
  return view.arrays.flatMap((array) => {
    const next = view.inline(array.next);
    if (!next || view.mentionsState(next, view.scalars)) return [];
    return writtenCells(view, array)
      .filter((target) => mentions(target, view.iteration.counter))
      .map((target) => {
        const holds = (at: Term): Term =>
          equal(
            cell(view.atFirst(target, at), variable(array.name)),
            view.atFirst(readThrough(target, next), at),
          );
        return guess('REPLACED', view.forAllPassed(holds));
      });
  });
}

/** No iteration so far took a way out of the loop. */
export function noExitYet(view: LoopView): Guess[] {
  const tests = view.iteration.tests.flatMap((test) => view.inline(test) ?? []);
  return tests
    .filter((test) => !(view.limit && same(test, view.limit.test)) && !view.mentionsState(test, view.scalars))
    .map((test) =>
      guess(
        'NO-EXIT',
        view.forAllPassed((at) => view.atFirst(test, at)),
      ),
    );
}

/** A variable that has no value before the loop has one after any iteration. */
export function initialisedVariables(view: LoopView): Guess[] {
  return view.iteration.changed
    .filter((changed) => changed.variable.isFlag)
    .map(({ name }) => guess('SET', or(equal(view.counter, view.start), equal(variable(name), integer(1)))));
}
