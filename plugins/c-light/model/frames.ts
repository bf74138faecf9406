// Sets of locations, as `assigns` and `loop assigns` list them.
import type { Span } from 'acl2-cert/plugin';
import type { Variable } from '../kernel/program.js';
import { minus, offset, operate, plus } from '../logic/arithmetic.js';
import { simplifySum } from '../logic/linear.js';
import { copy } from '../logic/memory.js';
import {
  and,
  atMost,
  choose,
  equal,
  FALSE,
  integer,
  less,
  or,
  replaceVariable,
  TRUE,
  type Term,
} from '../logic/term.js';
import { widthOf } from './c-types.js';
import { extentOf, isInhabited, type MemoryModel, type MemoryPlace } from './memory.js';

/** Cells of one block, between `low` and `high`. */
export interface Region {
  readonly memories: readonly Variable[];
  readonly block: Term;
  readonly low: Term;
  readonly high: Term;
  /** If it has gaps: whether an offset between the two is in it. */
  readonly pattern?: (offset: Term) => Term;
}

/** What may change `when` something holds. */
export interface Frame {
  readonly when: Term;
  readonly variables: ReadonlySet<Variable>;
  readonly regions: readonly Region[];
  readonly at: Span;
}

export function regionOf(place: MemoryPlace, model: MemoryModel): Region {
  const {
    type,
    member,
    spreads,
    address: [block, low],
  } = place;
  const high = simplifySum(offset(plus(low, extentOf(place)), -1n));
  const region = { memories: model.memoriesIn(type, member), block, low, high };
  if (spreads.length === 0 || (spreads.length === 1 && spreads[0]!.stride === widthOf(type))) return region;
  const pattern = (at: Term): Term => {
    let rest = minus(at, low);
    const inside = spreads.map(({ stride, last }) => {
      const index = operate('FLOOR', rest, integer(stride));
      rest = operate('MOD', rest, integer(stride));
      return atMost(index, last);
    });
    return and(isInhabited(spreads), ...inside, less(rest, integer(widthOf(type))));
  };
  return { ...region, pattern };
}

export function contains({ block, low, high, pattern }: Region, other: Term, at: Term): Term {
  const between = low === high ? equal(at, low) : and(atMost(low, at), atMost(at, high));
  return and(equal(other, block), between, pattern?.(at) ?? TRUE);
}

export const regionsIn = ({ regions }: Frame, memory: Variable): Region[] =>
  regions.filter(({ memories }) => memories.includes(memory));

/** The regions in which a memory may change, also by writes with another type. */
export function regionsTouching({ regions }: Frame, memory: Variable, model: MemoryModel): Region[] {
  const related = [memory, ...model.overlapping(memory)];
  return regions.filter(({ memories }) => memories.some((other) => related.includes(other)));
}

export const inAny = (regions: readonly Region[], block: Term, at: Term): Term =>
  or(FALSE, ...regions.map((region) => contains(region, block, at)));

/** `after`, with whatever the frame leaves out as it was `before`. The gaps of a region may still change. */
export function restricted(
  frame: Frame,
  variable: Variable,
  before: Term,
  after: Term,
  model: MemoryModel,
): Term {
  const kept =
    variable.type.kind === 'memory'
      ? regionsTouching(frame, variable, model).reduce(
          (rest, { block, low, high }) => copy(block, low, high, after, rest),
          before,
        )
      : frame.variables.has(variable)
        ? after
        : before;
  return choose(frame.when, kept, after);
}

export function mapFrame(frame: Frame, change: (term: Term) => Term): Frame {
  const regions = frame.regions.map(({ memories, block, low, high, pattern }) => {
    const hole = { kind: 'variable', name: 'offset in the region' } as const;
    const changed = pattern && change(pattern(hole));
    return {
      memories,
      ...{ block: change(block), low: change(low), high: change(high) },
      pattern: changed && ((at: Term) => replaceVariable(changed, hole.name, at)),
    };
  });
  return { ...frame, when: change(frame.when), regions };
}
