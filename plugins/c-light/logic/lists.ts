// Terms about linked lists, and about counts of cells; see books/lists.lisp and books/sequences.lisp.
import { offset } from './arithmetic.js';
import { cell } from './memory.js';
import { atMost, call, choose, integer, subterms, type Term } from './term.js';

/** Where each node has its link: so many cells into it, in one memory for each part of a pointer. */
export interface Links {
  readonly field: bigint;
  readonly memories: readonly Term[];
}

/** The book that defines each function. */
export const BOOKS: ReadonlyMap<string, string> = new Map([
  ...['C-NODE-BLOCK', 'C-NODE-OFFSET', 'C-DISTANCE'].map((fn) => [fn, 'lists'] as const),
  ['C-COUNT', 'sequences'],
]);

export const booksFor = (term: Term): string[] =>
  subterms(term).flatMap((part) => (part.kind === 'call' && BOOKS.get(part.fn)) || []);

const lastArguments = ({ field, memories }: Links): Term[] => [integer(field), ...memories.slice(0, 2)];

/** The parts of the pointer to which `index` links lead. */
export function nodeOf(start: readonly Term[], index: Term, links: Links): Term[] {
  const at = (steps: Term): Term[] =>
    ['C-NODE-BLOCK', 'C-NODE-OFFSET'].map((fn) =>
      call(fn, ...start.slice(0, 2), steps, ...lastArguments(links)),
    );
  const [block, before] = at(offset(index, -1n));
  const bounds = start
    .slice(2)
    .map((own, part) =>
      choose(
        atMost(index, integer(0)),
        own,
        cell(block!, offset(before!, links.field), links.memories[part + 2]!),
      ),
    );
  return [...at(index), ...bounds];
}

/** How many links lead from `start` to `end`, or -1 if none do. */
export const distance = (start: readonly Term[], end: readonly Term[], links: Links): Term =>
  call('C-DISTANCE', ...start.slice(0, 2), ...end.slice(0, 2), ...lastArguments(links));

/** How many cells of a block hold the value, from `low` up to but not including `end`. */
export const count = (block: Term, low: Term, end: Term, value: Term, memory: Term): Term =>
  call('C-COUNT', block, low, end, value, memory);
