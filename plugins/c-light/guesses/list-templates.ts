// Lemmas about a loop that walks a list. They speak of the nodes by their numbers, as the list was before the loop.
import type { Changed } from '../conditions/iteration.js';
import { offset } from '../logic/arithmetic.js';
import { cell } from '../logic/memory.js';
import {
  and,
  atMost,
  equal,
  every,
  implies,
  integer,
  isNonzero,
  less,
  variable,
  type Term,
} from '../logic/term.js';
import type { LoopView } from './loop-view.js';
import { guess, type Guess } from './templates.js';

const ZERO = integer(0);

/** The cells of each node that lie in a memory, or the node's entry if that is a table. */
function cellsIn(view: LoopView, { variable: memory }: Changed): ((index: Term, value: Term) => Term)[] {
  if (/^@(size|writable|allocated)$/.test(memory.name))
    return [(index, value) => cell(ZERO, view.node(index)[0]!, value)];
  return view.iteration.walk!.cells.flatMap(({ memories }, field) =>
    memories.includes(memory)
      ? (index: Term, value: Term): Term =>
          cell(view.node(index)[0]!, offset(view.node(index)[1]!, BigInt(field)), value)
      : [],
  );
}

/** For each cell of a node, that it is as it was: in all the nodes, or in those that the loop has yet to pass. */
function untouched(view: LoopView, memories: readonly Changed[]): Term[][] {
  return memories.flatMap((memory) =>
    cellsIn(view, memory).map((read) =>
      [ZERO, view.distance].map((from) =>
        view.forAll(from, view.length, (index) =>
          equal(read(index, variable(memory.name)), read(index, memory.initial)),
        ),
      ),
    ),
  );
}

/** The pointer is at the node whose number is the count of iterations, and those that follow it are where they should be. */
export function cursor(view: LoopView): Guess[] {
  if (!view.iteration.walk) return [];
  const placesOf = (isCursor: boolean): Term[] =>
    view.iteration.changed.flatMap(({ name, variable: own }) =>
      view.closedForms.has(name) && view.iteration.walk!.cursor.includes(own) === isCursor
        ? equal(variable(name), view.closedForms.get(name)!)
        : [],
    );
  const links = view.memories.filter(({ variable: memory }) => view.iteration.walk!.links.includes(memory));
  const kept = untouched(view, links).flatMap(([, ahead]) => (view.isFalsified(ahead!) ? [] : ahead!));
  const { distance, length } = view;
  const others = view.memories.filter((memory) => !links.includes(memory));
  return [
    guess(
      'CURSOR',
      ...[less(distance, length), atMost(distance, length), and()].map((bound) =>
        and(...placesOf(true), bound, ...kept),
      ),
    ),
    ...placesOf(false).map((place) => guess('BEHIND', place)),
    ...untouched(view, others).map((forms) => guess('UNTOUCHED', ...forms)),
  ];
}

/** A loop that only allocates leaves alone what the tables say of the blocks that were valid, and often their cells. */
export function oldBlocks(view: LoopView): Guess[] {
  const sizes = view.memories.find((memory) => memory.variable.name === '@size');
  if (!sizes) return [];
  const [block, at] = [variable('guess#block'), variable('guess#offset')];
  const claims = view.memories.map(({ name, initial, variable: memory }) => {
    const [x, y] = /^@(size|writable|allocated)$/.test(memory.name) ? [ZERO, block] : [block, at];
    const wasValid = and(isNonzero(block), isNonzero(cell(ZERO, block, sizes.initial)));
    return every(
      ['guess#block', 'guess#offset'],
      implies(wasValid, equal(cell(x, y, variable(name)), cell(x, y, initial))),
    );
  });
  return claims
    .toSorted((x, y) => Number(view.mentionsState(y, [sizes])) - Number(view.mentionsState(x, [sizes])))
    .map((claim) => guess('OLD', claim));
}
