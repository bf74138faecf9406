// Terms about memory. A memory gives an integer to each block and offset; see books/memory.lisp.
import { argumentsOf, call, integer, same, type Term } from './term.js';

export const BLANK: Term = call('C-BLANK');

export const cell = (block: Term, offset: Term, memory: Term): Term => call('C-CELL', block, offset, memory);

export const put = (block: Term, offset: Term, value: Term, memory: Term): Term =>
  call('C-PUT', block, offset, value, memory);

/** `memory`, with the cells from `low` to `high` of one block taken from `other`. */
export const copy = (block: Term, low: Term, high: Term, other: Term, memory: Term): Term =>
  same(other, memory) ? memory : call('C-COPY', block, low, high, other, memory);

/** `memory`, with each block taken from `other` whose entry in the table is 0. */
export const blocksWhereZero = (table: Term, other: Term, memory: Term): Term =>
  same(other, memory) ? memory : call('C-WHERE-ZERO', integer(0), table, other, memory);

/** The same for the entries of two other tables. */
export const entriesWhereZero = (table: Term, other: Term, memory: Term): Term =>
  same(other, memory) ? memory : call('C-WHERE-ZERO', integer(1), table, other, memory);

export const cellsWithin = (low: bigint, high: bigint, memory: Term): Term =>
  call('C-MEMORY', integer(low), integer(high), memory);

/** The names of memories start with `@`, in the kernel and in conditions alike. */
export const namesMemory = (name: string): boolean => /^(\w+:)?@/.test(name);

export function isMemory(term: Term): boolean {
  if (term.kind === 'variable') return namesMemory(term.name);
  const branch = argumentsOf(term, 'IF')?.[1];
  return branch ? isMemory(branch) : term.kind === 'call' && /^C-(PUT|COPY|BLANK|WHERE-ZERO)$/.test(term.fn);
}
