// The memory model. Each object that a pointer can reach is a block of cells, and a pointer is a block
// and an offset. The null pointer has block 0, globals and strings count up from 1, and the locals of the
// function being verified count down from -1, so that no input can point to one.
//
// There is one memory for each scalar type, so a write can only change what is read with its own type.
// Where C lets two types share an object, a write also gives the other memory an arbitrary value there.
// A variable whose address is never taken is not in memory at all.
import type { Span } from 'acl2-cert/plugin';
import { fail, quote, unsupported } from '../kernel/problems.js';
import {
  valueOf,
  type Shape,
  type StandardProgram,
  type StaticObject,
  type Variable,
} from '../kernel/program.js';
import { BOOL, INT, typeNamed, type IntegerType } from '../kernel/types.js';
import { offset as shifted, plus, times } from '../logic/arithmetic.js';
import { cell, put } from '../logic/memory.js';
import { and, atMost, equal, integer, integerOf, isNonzero, not, type Term } from '../logic/term.js';
import {
  bytesOf,
  describe,
  isComplete,
  isScalar,
  keyOf,
  leavesOf,
  mayReach,
  memberKey,
  partsOf,
  pointerTo,
  requireComplete,
  widthOf,
  type CType,
  type Leaf,
  type PointerType,
  type Scalar,
} from './c-types.js';
import type { Unit } from './unit.js';
import { Heap } from './heap.js';

export const BLOCK = typeNamed('long');
export const OFFSET: IntegerType = { ...BLOCK, name: 'offset', min: 0n };
/** A struct is copied cell by cell. */
const MAX_COPIED_CELLS = 512n;

/** The parts of a pointer. `first` and `end` bound the member of a struct that it was made from. */
export type Address = readonly [block: Term, offset: Term, first?: Term, end?: Term];

/** In a set of locations, `last + 1` of them that lie `stride` cells apart. */
export interface Spread {
  readonly stride: bigint;
  readonly last: Term;
}

/** An integer has one term, a pointer one for each part, and a struct those of its scalars. */
export interface Operand {
  readonly type: CType;
  readonly terms: readonly Term[];
  readonly spreads?: readonly Spread[];
  /** Set for what `malloc` gives. The type that it is converted to decides which cells the block has. */
  readonly typedAs?: (target: CType) => Term[];
}

export interface Allocation {
  readonly block: bigint;
  readonly cells: bigint;
  readonly readOnly: boolean;
}

/** The variables at one point of a run, and the locals that are in memory there. */
export interface State {
  read(variable: Variable): Term;
  readonly locals: readonly Allocation[];
  /** Set for the entry of the function, and for the start of the program. */
  readonly isEntry?: true;
  readonly isInitial?: true;
}

interface PlaceBase {
  readonly type: CType;
  readonly readOnly: boolean;
  readonly ghost: boolean;
}

export interface MemoryPlace extends PlaceBase {
  readonly kind: 'memory';
  readonly address: Address;
  /** Set if it is a member of a struct, and the second also if it is an element of one. */
  readonly member?: string;
  readonly within?: string;
  /** Whether it lies in an object that the code names, and so is valid. */
  readonly named: boolean;
  readonly spreads: readonly Spread[];
}

/** What an lvalue names. A `value` is a constant, or a struct that is not an object, such as the result of a call. */
export type Place =
  | MemoryPlace
  | (PlaceBase & { readonly kind: 'value'; readonly terms: readonly Term[]; readonly declaration?: unknown })
  | (PlaceBase & {
      readonly kind: 'variables';
      readonly variables: readonly Variable[];
      /** One for each variable, if the object is declared without a value. */
      readonly flags?: readonly Variable[];
      /** What the census knows the object by. */
      readonly declaration: unknown;
    });

export const now = (locals: readonly Allocation[]): State => ({ read: valueOf, locals });

export class MemoryModel {
  readonly statics: StaticObject[] = [];
  readonly allocations: (Allocation & StandardProgram['locals'][number])[] = [];
  readonly sizes: Variable;
  readonly writable: Variable;
  readonly allocated: Variable;
  /** Those of the three that the file needs. */
  readonly tables: readonly Variable[];
  readonly heap: Heap;
  /** Only a file that makes pointers into members pays for their bounds. */
  readonly #pointerParts: readonly (readonly [suffix: string, IntegerType])[];

  constructor(private readonly unit: Unit) {
    this.sizes = unit.global('@size', { kind: 'memory', element: OFFSET });
    this.writable = unit.global('@writable', { kind: 'memory', element: BOOL });
    this.allocated = unit.global('@allocated', { kind: 'memory', element: typeNamed('unsigned long') });
    this.tables = [this.sizes, this.writable, ...(unit.known.hasHeap ? [this.allocated] : [])];
    this.heap = new Heap(unit, this);
    const bounds = unit.known.exposedMembers.size > 0 ? ['%first', '%end'] : [];
    this.#pointerParts = [
      ['%block', BLOCK],
      ...['%offset', ...bounds].map((suffix) => [suffix, OFFSET] as const),
    ];
  }

  /** The name and type of each term of a value. */
  partsOf(type: CType): (readonly [suffix: string, IntegerType])[] {
    return leavesOf(type).flatMap(({ type, path }) =>
      type.kind === 'integer'
        ? [[path, type] as const]
        : this.#pointerParts.map(([suffix, part]) => [path + suffix, part] as const),
    );
  }

  /** Refuses a type whose values cannot be held in terms. */
  requireValue(type: CType, at: Span): void {
    requireComplete(type, at);
    if (widthOf(type) > MAX_COPIED_CELLS)
      unsupported(at, `copying more than ${MAX_COPIED_CELLS} scalars at once`, 'Use a pointer.');
  }

  null(): Term[] {
    return this.#pointerParts.map(() => integer(0));
  }

  /** The address of a whole block. */
  start(block: bigint, cells: bigint): Address {
    return [
      integer(block),
      integer(0),
      ...(this.#pointerParts.length > 2 ? [integer(0), integer(cells)] : []),
    ] as unknown as Address;
  }

  /** How an object of the type is shown and filled by tests. */
  outline(type: CType): Pick<StaticObject, 'cells' | 'shape' | 'isArray'> {
    let element = type;
    while (element.kind === 'array') element = element.element;
    return { cells: widthOf(type), shape: this.shapeOf(element), isArray: element !== type };
  }

  allocate(name: string, type: CType, readOnly: boolean): Allocation {
    const allocation = { name, block: BigInt(-1 - this.allocations.length), readOnly, ...this.outline(type) };
    this.allocations.push(allocation);
    return allocation;
  }

  /** The memories that hold a scalar. A member that no plain pointer can reach has its own. */
  memoriesOf({ type, member: given }: Pick<Leaf, 'type' | 'member'>): Variable[] {
    const { known, census } = this.unit;
    const shared = !given || known.pointedTo.has(keyOf(type)) || known.exposedMembers.has(given);
    const member = shared ? undefined : given;
    return this.partsOf(type).map(([suffix, element]) => {
      const variable = this.unit.global(`@${member ?? keyOf(type)}${suffix}`, { kind: 'memory', element });
      census.memories.set(variable.id, { variable, type, member });
      return variable;
    });
  }

  memoriesIn(type: CType, member?: string): Variable[] {
    return [...new Set(leavesOf(type, member, true).flatMap((leaf) => this.memoriesOf(leaf)))];
  }

  /** The other memories whose cells may be the same bytes as those of this one. */
  overlapping({ id }: Variable): Variable[] {
    const { memories, pointedTo } = this.unit.known;
    const own = memories.get(id);
    const reaches = (through: { type: Scalar }, other: { type: Scalar }): boolean =>
      pointedTo.has(keyOf(through.type)) && mayReach(through.type, other.type);
    return [...memories.values()]
      .filter(
        (other) =>
          own && keyOf(other.type) !== keyOf(own.type) && (reaches(own, other) || reaches(other, own)),
      )
      .map(({ variable }) => this.unit.global(variable.name, variable.type));
  }

  isPointedTo({ id }: Variable): boolean {
    const { memories, pointedTo } = this.unit.known;
    return memories.has(id) && pointedTo.has(keyOf(memories.get(id)!.type));
  }

  /** Whether a pointer that comes from another file could point into an object of the type. */
  isReachable(type: CType): boolean {
    const parts = partsOf(type);
    return [...this.unit.known.pointedTo.values()].some((through) =>
      parts.some((part) => mayReach(through, part)),
    );
  }

  /** There is always one, so that a state can differ from another. */
  anyMemory(): Variable {
    return this.memoriesOf({ type: INT })[0]!;
  }

  /** Every memory, and every plain global that can change. */
  everything(): Variable[] {
    const { memories, globals } = this.unit.known;
    return [...[...memories.values()].map(({ variable }) => variable), ...globals].map(({ name, type }) =>
      this.unit.global(name, type),
    );
  }

  /** A table, with the locals of a state in it. */
  table(variable: Variable, state: State): Term {
    return state.locals.reduce(
      (table, local) => put(integer(0), integer(local.block), this.#entry(variable, local), table),
      state.read(variable),
    );
  }

  #entry(table: Variable, { cells, readOnly }: Omit<Allocation, 'block'>): Term {
    return integer(table === this.sizes ? cells : table === this.writable && !readOnly ? 1 : 0);
  }

  #lookUp(table: Variable, block: Term, state: State): Term {
    const known = integerOf(block);
    const local = state.locals.find((other) => other.block === known);
    const object = this.statics.find((other) => other.block === known);
    const found = local ?? object;
    return found ? this.#entry(table, found) : cell(integer(0), block, this.table(table, state));
  }

  sizeOf(block: Term, state: State): Term {
    return this.#lookUp(this.sizes, block, state);
  }

  isWritable(block: Term, state: State): Term {
    return isNonzero(this.#lookUp(this.writable, block, state));
  }

  /** That the offsets from `low` up to `end` lie within what the pointer may reach. */
  reaches([block, , first, last]: Address, low: Term, end: Term, state: State): Term {
    const member = first && last ? [atMost(first, low), atMost(end, last)] : [];
    return and(
      not(equal(block, integer(0))),
      atMost(integer(0), low),
      atMost(end, this.sizeOf(block, state)),
      ...member,
    );
  }

  /** That the program may read, or write, what a place names. */
  isValid(place: MemoryPlace, writing: boolean, state: State): Term {
    const [block, low] = place.address;
    const end = plus(low, extentOf(place));
    return and(
      this.reaches(place.address, low, end, state),
      ...(writing ? [this.isWritable(block, state)] : []),
    );
  }

  load(place: Place, state: State, at: Span): Operand {
    const { type } = place;
    this.requireValue(type, at);
    if (place.kind === 'value') return { type, terms: place.terms };
    if (place.kind === 'variables')
      return { type, terms: place.variables.map((variable) => state.read(variable)) };
    if (place.spreads.length > 0)
      fail('annotation', at, `${quote(at)} is a set of locations, but one value is needed`);
    const [block, start] = place.address;
    const terms = leavesOf(type, place.member).flatMap((leaf, index) =>
      this.memoriesOf(leaf).map((memory) => cell(block, shifted(start, BigInt(index)), state.read(memory))),
    );
    return { type, terms };
  }

  field(record: Place, name: string, at: Span): Place {
    const { type: struct } = record;
    if (struct.kind === 'unsupported') unsupported(at, struct.what);
    if (struct.kind !== 'struct')
      fail('type', at, `${describe(struct)} is not a struct, so it has no field \`${name}\``);
    const position = struct.fields?.findIndex((field) => field.name === name) ?? -1;
    if (position < 0) fail('type', at, `${describe(struct)} has no field \`${name}\``);
    const { type, readOnly } = struct.fields![position]!;
    if (type.kind === 'unsupported') unsupported(at, type.what);
    const before = { ...struct, fields: struct.fields!.slice(0, position) };
    const own = { type, readOnly: readOnly || record.readOnly };
    if (record.kind === 'memory') {
      const member = memberKey(struct, name);
      return {
        ...record,
        ...own,
        address: moved(record.address, integer(widthOf(before))),
        member,
        within: member,
      };
    }
    const start = this.partsOf(before).length;
    const slice = <T>(items: readonly T[]): T[] => items.slice(start, start + this.partsOf(type).length);
    if (record.kind === 'value') return { ...record, ...own, terms: slice(record.terms) };
    return {
      ...record,
      ...own,
      variables: slice(record.variables),
      flags: record.flags && slice(record.flags),
    };
  }

  /** An element of an array. Its address keeps the bounds of the member that the array is. */
  element(array: Place, index: Term, at: Span): MemoryPlace {
    if (array.kind !== 'memory' || array.type.kind !== 'array')
      unsupported(at, 'indexing an array in a struct that is not an object');
    const type = array.type.element;
    const address = moved(this.#bounded(array), scaled(widthOf(type), index));
    return { ...array, type, address, member: undefined };
  }

  #bounded({ address, member, type }: MemoryPlace): Address {
    const [block, start] = address;
    return member && address.length > 2 ? [block, start, start, shifted(start, widthOf(type))] : address;
  }

  /** `real` is false in an annotation, whose pointers no code follows. */
  addressOf(place: Place, real: boolean, at: Span): Operand {
    const { census } = this.unit;
    const type = pointerTo(place.type, place.ghost);
    if (place.kind === 'value' && !place.declaration)
      fail('type', at, `${quote(at)} is not an object, so it has no address`);
    if (place.kind !== 'memory') {
      // The next lowering puts it in memory.
      census.addressed.add(place.declaration);
      return { type, terms: this.null() };
    }
    if (place.within && real) census.exposedMembers.add(place.within);
    if (place.member && !real && place.type.kind !== 'array' && place.type.kind !== 'struct')
      census.pointedTo.set(keyOf(place.type), place.type);
    return { type, terms: this.#bounded(place) as readonly Term[], spreads: place.spreads };
  }

  /** The pointer to an array's first element. */
  decay(array: Place, real: boolean, at: Span): Operand {
    return this.addressOf(this.element(array, integer(0), at), real, at);
  }

  /** `pointer + index`. */
  advance(pointer: Operand, index: Term, at: Span): Operand {
    const { target } = pointer.type as PointerType;
    requireComplete(target, at);
    return {
      ...pointer,
      terms: moved(addressIn(pointer), scaled(widthOf(target), index)) as readonly Term[],
    };
  }

  follow(pointer: Operand, at: Span): MemoryPlace {
    const { target: type, ghost } = pointer.type as PointerType;
    if (type.kind === 'void') fail('type', at, `${quote(at)} follows a \`void *\``);
    if (type.kind === 'unsupported') unsupported(at, type.what);
    if (type.kind === 'function') fail('type', at, `${quote(at)} is a function, not an object`);
    return {
      kind: 'memory',
      type,
      readOnly: false,
      ghost,
      address: addressIn(pointer),
      named: false,
      spreads: pointer.spreads ?? [],
    };
  }

  /** For tests, which build objects for pointers to point to. */
  shapeOf(type: CType): Shape | undefined {
    if (type.kind === 'function')
      return { key: keyOf(type), isScalar: false, isFunction: true, bytes: 0n, cells: [] };
    if (!isComplete(type) || widthOf(type) > MAX_COPIED_CELLS) return undefined;
    const used = (leaf: Leaf): Variable[] => {
      const { memories } = this.unit.census;
      const before = new Set(memories.keys());
      const found = this.memoriesOf(leaf);
      for (const { id } of found) if (!before.has(id)) memories.delete(id);
      return found;
    };
    const cells = leavesOf(type).map((leaf) => {
      const { type: own, path } = leaf;
      return {
        path,
        memories: used(leaf),
        target: own.kind === 'pointer' ? () => this.shapeOf(own.target) : undefined,
      };
    });
    return { key: keyOf(type), isScalar: isScalar(type), bytes: bytesOf(type).size, cells };
  }
}

export const addressIn = ({ terms }: Operand): Address => terms as unknown as Address;

const scaled = (width: bigint, count: Term): Term => (width === 1n ? count : times(integer(width), count));

function moved([block, offset, ...bounds]: Address, distance: Term): Address {
  return [block, integerOf(offset) === 0n ? distance : plus(offset, distance), ...bounds];
}

/** How many cells there are from the first of a place, or a set of them, to just past the last. */
export function extentOf({ type, spreads }: MemoryPlace): Term {
  const spread = spreads.map(({ stride, last }) => scaled(stride, last));
  return spread.reduce((sum, part) => plus(part, sum), integer(widthOf(type)));
}

/** That a set of locations has a member. */
export const isInhabited = (spreads: readonly Spread[]): Term =>
  and(...spreads.map(({ last }) => atMost(integer(0), last)));
