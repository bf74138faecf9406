// The heap. `malloc` makes valid some block that is not, and `free` undoes that. A block may be used again.
//
// Three tables change: the sizes, what may be written, and `allocated`. That one has 0 for a block which
// `free` may not be given, and for any other the number of its bytes plus 1.
import type { Span } from 'acl2-cert/plugin';
import type { Variable } from '../kernel/program.js';
import { offset, operate, times } from '../logic/arithmetic.js';
import { blocksWhereZero, cell, copy, entriesWhereZero } from '../logic/memory.js';
import {
  and,
  choose,
  equal,
  implies,
  integer,
  isNonzero,
  isTrue,
  less,
  or,
  type Term,
} from '../logic/term.js';
import { bytesOf, widthOf, type CType } from './c-types.js';
import type { Address, MemoryModel, State } from './memory.js';
import type { Unit } from './unit.js';

const ZERO = integer(0);

/** The blocks that an `allocates` or a `frees` clause lists. It applies `when` that holds. */
export interface BlockList {
  readonly when: Term;
  readonly blocks: readonly Term[];
  readonly at: Span;
}

/** What some code may do to the heap. */
export interface HeapEffects {
  readonly allocates: boolean;
  readonly frees: boolean;
}

/** The clauses that limit it. Each of them holds. */
export interface HeapLimits {
  readonly allocates: BlockList[];
  readonly frees: BlockList[];
}

export const isListed = (lists: readonly BlockList[], block: Term): Term =>
  and(...lists.map(({ when, blocks }) => implies(when, or(...blocks.map((other) => equal(block, other))))));

export const listsNothing = (lists: readonly BlockList[]): boolean =>
  lists.some(({ when, blocks }) => isTrue(when) && blocks.length === 0);

/** How many cells the whole objects of a type take that fit in so many bytes. */
export function cellsIn(bytes: Term, type: CType): Term {
  const { size } = bytesOf(type);
  const count = size === 1n ? bytes : operate('FLOOR', bytes, integer(size));
  return widthOf(type) === 1n ? count : times(integer(widthOf(type)), count);
}

export class Heap {
  constructor(
    private readonly unit: Unit,
    private readonly model: MemoryModel,
  ) {}

  entry(block: Term, state: State): Term {
    this.unit.census.hasHeap = true;
    return cell(ZERO, block, state.read(this.model.allocated));
  }

  /** That it is neither null, nor a local, nor static. */
  #isDynamic([block, start]: Address): Term {
    return and(less(integer(this.unit.known.statics), block), equal(start, ZERO));
  }

  isFreeable(address: Address, state: State): Term {
    return and(this.#isDynamic(address), isNonzero(this.entry(address[0], state)));
  }

  isAllocable(address: Address, state: State): Term {
    const [block] = address;
    return and(this.#isDynamic(address), equal(this.entry(block, state), ZERO), this.isEmpty(block, state));
  }

  isEmpty(block: Term, state: State): Term {
    return equal(this.model.sizeOf(block, state), ZERO);
  }

  /** That the pointer is one that `malloc(bytes)` gave between two states. */
  isFresh(address: Address, type: CType, bytes: Term, before: State, after: State): Term {
    const [block, , first, end] = address;
    const size = this.model.sizeOf(block, after);
    return and(
      this.isAllocable(address, before),
      this.isFreeable(address, after),
      equal(this.entry(block, after), offset(bytes, 1n)),
      this.model.isWritable(block, after),
      ...(type.kind === 'void' ? [] : [equal(size, cellsIn(bytes, type))]),
      ...(first && end ? [equal(first, ZERO), equal(end, size)] : []),
    );
  }

  /** A table that is `after`, but as it was `before` for each block that can be neither new nor freed. */
  tableAfter(table: Variable, before: State, after: Term, effects: HeapEffects, limits?: HeapLimits): Term {
    const { sizes, allocated } = this.model;
    const within = (lists: readonly BlockList[] = [], kept: Term): Term =>
      lists.reduce(
        (loose, { when, blocks }) =>
          choose(
            when,
            blocks.reduce((rest, block) => copy(ZERO, block, block, loose, rest), kept),
            loose,
          ),
        after,
      );
    const old = before.read(table);
    const grown = effects.allocates
      ? entriesWhereZero(before.read(sizes), within(limits?.allocates, old), old)
      : old;
    return effects.frees
      ? entriesWhereZero(before.read(allocated), grown, within(limits?.frees, grown))
      : grown;
  }

  /** A memory that is `kept`, but `after` in each block that had no cells `before`. */
  withNewBlocks(before: State, after: Term, kept: Term): Term {
    return blocksWhereZero(this.model.table(this.model.sizes, before), after, kept);
  }
}
