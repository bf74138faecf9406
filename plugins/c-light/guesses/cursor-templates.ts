// Lemmas about a loop that moves through several sequences at once, as a merge does. A cursor is a variable
// that moves one way, by constants, though not in every iteration.
import type { Iteration } from '../conditions/iteration.js';
import type { Variable } from '../kernel/program.js';
import { minus, offset, plus } from '../logic/arithmetic.js';
import { isolate, simplifySum, solve } from '../logic/linear.js';
import { cell } from '../logic/memory.js';
import {
  and,
  argumentsOf,
  atMost,
  distinct,
  equal,
  implies,
  integer,
  integerOf,
  less,
  or,
  same,
  substitute,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import { splitConjunctions } from './generalise.js';
import { unwrapped, type LoopView } from './loop-view.js';
import { writesTo } from './memory-templates.js';
import { guess, outcomesOf, type Guess } from './templates.js';

const MOST_CURSORS = 4;

interface Cursor {
  readonly variable: Variable;
  readonly name: string;
  readonly initial: Term;
  readonly upwards: boolean;
  /** Whether some iterations leave it where it is. */
  readonly pauses: boolean;
  /** What the loop compares it with, and does not change. */
  readonly end: Term | undefined;
}

/** The calls that an iteration computes. */
function computedIn(view: LoopView): Term[] {
  const { completion, changed, counter } = view.iteration;
  const { definitions } = view.verification;
  const terms = [completion, ...changed.map(({ next }) => next)];
  const { bindings } = definitions.close(terms, [counter, ...changed.map(({ name }) => name)]);
  const own = bindings.flatMap(([name, term]) => (definitions.isOlder(name, counter) ? [] : term));
  return [...terms, ...own].flatMap((term) => subterms(term));
}

function endOf(view: LoopView, name: string): Term | undefined {
  const { test, tests } = view.iteration;
  const branches = computedIn(view).flatMap((term) => argumentsOf(term, 'IF')?.[0] ?? []);
  return [...(test ? [test] : []), ...tests, ...branches]
    .flatMap((term) => subterms(term))
    .map((part) => {
      const [x, y] = argumentsOf(part, '<') ?? argumentsOf(part, '<=') ?? argumentsOf(part, 'EQUAL') ?? [];
      return x && y && solve(unwrapped(minus(x, y)), name, integer(0));
    })
    .find((end) => end && !view.varies(end));
}

/** The loop's counter is one of them, if the program has it. */
function cursorsOf(view: LoopView): Cursor[] {
  const { counter, loop } = view.iteration;
  const moving = view.scalars.flatMap(({ variable: own, name, initial, next }) => {
    const steps = outcomesOf(unwrapped(view.inline(next) ?? next)).map((outcome) =>
      integerOf(simplifySum(minus(outcome, variable(name)))),
    );
    const [upwards, downwards] = [1n, -1n].map((sign) =>
      steps.every((step) => step !== undefined && step * sign >= 0n),
    ) as [boolean, boolean];
    return upwards === downwards ? [] : { variable: own, name, initial, upwards, pauses: steps.includes(0n) };
  });
  const { variable: counting } = loop.counter!;
  const counted = { variable: counting, name: counter, initial: view.start, upwards: view.upwards };
  return [...moving, ...(counting.storage === 'temporary' ? [] : [{ ...counted, pauses: false }])]
    .slice(0, MOST_CURSORS)
    .map((cursor) => ({ ...cursor, end: endOf(view, cursor.name) }));
}

/** Whether the loop has no counter of its own, or compares a cursor that may pause. */
export function mergesSequences(view: LoopView): boolean {
  const { walk, loop } = view.iteration;
  if (!view.verification.routine.standard || walk || loop.invariants.length > 0) return false;
  return (
    loop.counter!.variable.storage === 'temporary' || cursorsOf(view).some(({ pauses, end }) => pauses && end)
  );
}

const moved = ({ name, initial, upwards }: Cursor): Term =>
  upwards ? minus(variable(name), initial) : minus(initial, variable(name));

const before = ({ name, upwards }: Cursor, end: Term, compare = less): Term =>
  upwards ? compare(variable(name), end) : compare(end, variable(name));

/** How far each cursor has moved: against another, against two others, and against its end. */
export function cursorBounds(view: LoopView): Guess[] {
  const cursors = cursorsOf(view);
  const holds = (claim: Term): boolean => !view.isFalsified(claim);
  const relations = cursors.flatMap((cursor) => {
    const own = moved(cursor);
    const others = cursors.filter((other) => other !== cursor).map(moved);
    const isAhead = (other: Term): boolean => holds(atMost(own, other));
    const sums = others.flatMap((x, index) =>
      others.slice(index + 1).flatMap((y) => (isAhead(x) || isAhead(y) ? [] : plus(x, y))),
    );
    return [
      ...others.map((other) => guess('PACE', atMost(own, other))),
      ...sums.map((sum) => guess('PACE', equal(own, sum), atMost(own, sum))),
    ];
  });
  const ends = cursors.flatMap((cursor) => {
    const { end, name, initial, upwards } = cursor;
    const forms = (end ? [end, offset(end, upwards ? 1n : -1n)] : []).flatMap((last) => [
      before(cursor, last, atMost),
      or(equal(variable(name), initial), before(cursor, last, atMost)),
    ]);
    return name === view.iteration.counter ? [] : guess('END', ...forms);
  });
  // One cursor may stay within its end only because another does.
  const together = ends.flatMap(({ forms }) => forms.find(holds) ?? []);
  return [...relations, ...(together.length > 1 ? [guess('ENDS', and(...together))] : []), ...ends];
}

/** The loops of the routine up to this one, the latest first. */
const loopsUpTo = (view: LoopView, views: readonly LoopView[]): LoopView[] =>
  views.slice(0, views.indexOf(view) + 1).reverse();

/** What stands for the variable at the loop's head, if this loop or an earlier one changes it. */
function nameAt(view: LoopView, views: readonly LoopView[], own: Variable): string | undefined {
  const nameIn = ({ loop, counter, changed }: Iteration): string | undefined =>
    loop.counter!.variable === own ? counter : changed.find((other) => other.variable === own)?.name;
  return loopsUpTo(view, views)
    .map(({ iteration }) => nameIn(iteration))
    .find((name) => name);
}

/** The cell at each cursor that reads is as it was, and in order with the cell before a cursor that writes. */
export function frontiers(view: LoopView, views: readonly LoopView[]): Guess[] {
  const cursors = cursorsOf(view);
  const earliest = (memory: Term): Term =>
    views.reduceRight(
      (term, { memories }) => substitute(term, (name) => memories.find((own) => own.name === name)?.initial),
      memory,
    );
  const cursorAt = (place: Term): Cursor | undefined =>
    cursors.find(({ name }) => isolate(place, name)?.factor === 1n);
  const reads = distinct(
    computedIn(view).flatMap((term) => {
      const [block, at, memory] = argumentsOf(term, 'C-CELL') ?? [];
      const place = at && view.inline(at);
      const isOfHead = place && !view.varies(block!) && integerOf(block!) !== 0n && view.isStatable(memory!);
      return isOfHead ? cell(block!, unwrapped(place), memory!) : [];
    }),
  ).flatMap((now) => {
    const [block, place, memory] = argumentsOf(now, 'C-CELL') as [Term, Term, Term];
    const reader = cursorAt(place);
    return reader?.end
      ? { reader, now, read: cell(block, place, earliest(memory)), hasMore: before(reader, reader.end) }
      : [];
  });
  const lasts = view.memories.flatMap((memory) =>
    writesTo(view, memory).flatMap(({ block, low }) => {
      const cursor = cursorAt(low);
      if (!cursor || view.varies(block)) return [];
      const first = loopsUpTo(view, views)
        .flatMap(cursorsOf)
        .findLast((other) => other.variable === cursor.variable)!;
      const last = cell(block, offset(low, cursor.upwards ? -1n : 1n), variable(memory.name));
      return { cursor, last, hasMoved: less(integer(0), moved({ ...cursor, initial: first.initial })) };
    }),
  );
  const orders = lasts.flatMap(({ cursor: writer, last, hasMoved }) =>
    reads.flatMap(({ reader, read, hasMore }) => {
      const forms = [less(last, read), atMost(last, read), less(read, last), atMost(read, last)];
      return reader === writer
        ? []
        : guess('FRONTIER', ...forms.map((order) => implies(and(hasMoved, hasMore), order)));
    }),
  );
  const changed = reads.filter(({ now, read }) => !same(now, read));
  return [
    ...changed.map(({ now, read, hasMore }) => guess('UNREAD', implies(hasMore, equal(now, read)))),
    ...orders,
  ];
}

/** Each postcondition, said of the parts of the sequences that the cursors have passed. */
export function passedParts(view: LoopView, views: readonly LoopView[]): Guess[] {
  const { conditions, choices } = view.verification;
  const here = new Map<string, Term>();
  const rename = (name: string, own: Variable): void => {
    const current = nameAt(view, views, own);
    if (current && !here.has(name)) here.set(name, variable(current));
  };
  for (const { end, variable: own } of views.flatMap(cursorsOf))
    if (end?.kind === 'variable') rename(end.name, own);
  for (const { iteration } of views.slice(views.indexOf(view) + 1))
    for (const [own, name] of choices.get(iteration.loop) ?? []) rename(name, own);
  const goals = conditions.flatMap(({ label, goal }) =>
    label.concept === 'postcondition' ? splitConjunctions(view.inline(goal) ?? goal) : [],
  );
  return distinct(goals.map((goal) => substitute(goal, (name) => here.get(name))))
    .filter((claim) => view.varies(claim))
    .map((claim) => guess('PASSED', claim));
}
