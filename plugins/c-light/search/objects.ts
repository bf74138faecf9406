// Inputs for a function in standard ACSL: objects in memory, and pointers to them that may overlap.
import {
  flatten,
  NEW_BLOCK,
  type Routine,
  type Shape,
  type StandardProgram,
  type Variable,
} from '../kernel/program.js';
import type { IntegerType, MemoryType } from '../kernel/types.js';
import type { Value } from '../logic/term.js';
import { smaller, type InputSpace, type Sampler } from './inputs.js';

const LONGEST_ARRAY = 128;
const DEEPEST_OBJECT = 3;
const LONGEST_LIST = 5;
/** The blocks that `malloc` gives first hold what no program would have written. */
const DIRTY_BLOCKS = 3;
const DIRTY_CELLS = 4;
const MOST_SIMPLIFIED_CELLS = 24;

type Change = readonly [block: bigint, offset: bigint, value: bigint];

interface Block {
  readonly number: bigint;
  readonly shape: Shape;
  readonly count: number;
}

const isPointerPart = ({ name }: Variable): boolean => name.includes('%');

const isFunctionTable = ({ name }: Variable): boolean => name.startsWith('@function-');

/** How many pointers to others of its kind an object has. */
const linksIn = ({ cells, key }: Shape): number =>
  cells.filter(({ target }) => target?.()?.key === key).length;

export class ObjectInputs implements InputSpace {
  /** The positions of the inputs that can change without moving an object. */
  readonly #free: readonly number[];

  constructor(
    private readonly routine: Routine,
    private readonly program: StandardProgram,
    private readonly variables: readonly Variable[],
    private readonly sampler: Sampler,
  ) {
    const isFixed = (variable: Variable): boolean =>
      isPointerPart(variable) ||
      [program.sizes, program.writable, program.allocated].includes(variable) ||
      isFunctionTable(variable);
    this.#free = variables.flatMap((variable, index) => (isFixed(variable) ? [] : index));
  }

  sample(): Value[] {
    const { routine, program, sampler } = this;
    const scene = new Scene(program, sampler, routine.name === 'main');
    const pointers = routine.standard!.pointers.flatMap(({ parts, target }) => {
      const address = scene.pointer(target, 0);
      return parts.map((part, index) => [part, address[index]!] as const);
    });
    const values = new Map<Variable, Value>(pointers);
    const allocates = flatten(routine.body ?? []).some(
      (own) => own.kind === 'choose' && own.variable.name === NEW_BLOCK,
    );
    for (const variable of this.variables) {
      const { name, type } = variable;
      const original = name.endsWith('%at-Init')
        ? name.slice(0, -'%at-Init'.length)
        : routine.name === 'main' && name;
      const initial = [...program.initial].find(
        ([global]) => global.name === original && variable.storage === 'global',
      )?.[1];
      if (isFunctionTable(variable)) values.set(variable, [[0n, BigInt(program.functions.length + 1), 1n]]);
      else if (type.kind === 'memory')
        values.set(
          variable,
          original && original !== name ? scene.initially(original) : scene.memory(variable, allocates),
        );
      else if (initial !== undefined) values.set(variable, initial);
      else if (!values.has(variable))
        values.set(variable, scene.integer(type as IntegerType, pointers.length > 0));
    }
    return this.variables.map((variable) => values.get(variable)!);
  }

  mutate(inputs: readonly Value[]): Value[] {
    const { sampler } = this;
    if (this.#free.length === 0 || sampler.below(8) === 0) return this.sample();
    const index = sampler.pick(this.#free);
    const variable = this.variables[index]!;
    const others = this.#free.map((at) => inputs[at]!).filter((value) => typeof value === 'bigint');
    return inputs.with(
      index,
      variable.type.kind === 'memory'
        ? sampler.alter(variable, inputs[index]!)
        : sampler.value(variable, sampler.length(), others),
    );
  }

  *simplify(inputs: readonly Value[]): Generator<Value[]> {
    const changing = (index: number, at: number, value: bigint): Value[] => {
      const changes = inputs[index] as readonly Change[];
      return inputs.with(index, changes.with(at, [changes[at]![0], changes[at]![1], value]));
    };
    const [sizes, writable] = [this.program.sizes, this.program.writable].map((table) =>
      this.variables.indexOf(table),
    ) as [number, number];
    for (const [at, [, , value]] of ((inputs[writable] ?? []) as readonly Change[]).entries())
      if (value === 0n) yield changing(writable, at, 1n);
    for (const { parts, target } of this.routine.standard!.pointers) {
      const table = (inputs[sizes] ?? []) as readonly Change[];
      const at = table.findIndex(([, block]) => block === inputs[this.variables.indexOf(parts[0]!)]);
      if (at >= 0 && target && !target.isFunction && table[at]![2] > 0n && !this.program.allocated)
        yield changing(sizes, at, table[at]![2] - BigInt(target.cells.length));
    }
    // A list gets shorter where a link becomes null.
    for (const [index, { name }] of this.variables.entries()) {
      if (!/^@.*%block$/.test(name)) continue;
      for (const [at, [, , block]] of (inputs[index] as readonly Change[]).entries())
        if (block !== 0n) yield changing(index, at, 0n);
    }
    for (const index of this.#free) {
      const value = inputs[index]!;
      for (const next of smaller(value)) yield inputs.with(index, next);
      if (typeof value !== 'object') continue;
      const changes = value as readonly Change[];
      if (changes.some(([, , own]) => own !== 0n))
        yield inputs.with(
          index,
          changes.map(([block, offset]) => [block, offset, 0n]),
        );
      if (changes.length > MOST_SIMPLIFIED_CELLS) continue;
      for (const [at, [, , own]] of changes.entries())
        for (const next of smaller(own)) yield changing(index, at, next);
    }
  }
}

/** The objects of one input. */
class Scene {
  readonly #memories = new Map<Variable, Change[]>();
  readonly #blocks: Block[] = [];
  readonly #integers: bigint[] = [];
  /** That of most arrays. */
  readonly #length: number;
  /** Whether each pointer is to the start of an array of its own, as most preconditions want. */
  readonly #tidy: boolean;
  #count: number;

  constructor(
    private readonly program: StandardProgram,
    private readonly sampler: Sampler,
    atStart: boolean,
  ) {
    this.#length = Math.min(sampler.length(), LONGEST_ARRAY);
    this.#tidy = sampler.below(2) === 0;
    this.#count = program.statics.length;
    for (const { block, cells, shape, readOnly, initial } of program.statics) {
      this.#declare(block, cells, readOnly);
      const own = shape && {
        number: block,
        shape,
        count: Math.min(Number(cells) / shape.cells.length, LONGEST_ARRAY),
      };
      if (own) this.#blocks.push(own);
      if (initial && (readOnly || atStart))
        for (const [memory, offset, value] of initial) this.#set(memory, block, offset, value);
      else if (own) this.#fill(own, DEEPEST_OBJECT - 1);
    }
  }

  memory(variable: Variable, isDirty: boolean): Value {
    const { sizes, writable, allocated } = this.program;
    const own = this.#memories.get(variable) ?? [];
    if (
      !isDirty ||
      [sizes, writable, allocated].includes(variable) ||
      /%(offset|first|end)$/.test(variable.name)
    )
      return own;
    const { max } = (variable.type as MemoryType).element;
    const dirt = Array.from({ length: DIRTY_BLOCKS * DIRTY_CELLS }, (_, at) => [
      BigInt(this.#count + 1 + Math.floor(at / DIRTY_CELLS)),
      BigInt(at % DIRTY_CELLS),
      max < 99n ? max : 99n,
    ]);
    return [...own, ...dirt];
  }

  /** A memory, by its name, when the program starts. */
  initially(name: string): Value {
    return this.program.statics.flatMap(({ block, initial = [] }) =>
      initial.flatMap(([memory, offset, value]) => (memory.name === name ? [[block, offset, value]] : [])),
    );
  }

  integer(type: IntegerType, mayBeLength: boolean): bigint {
    const length = BigInt(this.#length);
    const isLength = mayBeLength && length <= type.max && this.sampler.below(3) === 0;
    this.#integers.push(
      isLength
        ? length
        : this.sampler.integer(type, this.sampler.below(2) === 0 ? this.#integers.slice(-8) : [length]),
    );
    return this.#integers.at(-1)!;
  }

  /** The parts of a pointer. */
  pointer(target: Shape | undefined, depth: number): bigint[] {
    const { sampler } = this;
    if (target?.isFunction) return [this.#function(target), 0n, 0n, 0n];
    const roll = sampler.below(10);
    const links = target ? linksIn(target) : 0;
    const isNode = links > 0;
    // Most of a tree's pointers are null.
    if (links > 1 && roll < (depth > 0 ? 6 : 3)) return [0n, 0n, 0n, 0n];
    const shared = this.#blocks.filter(({ shape }) => target && startsOf(target, shape).length > 0);
    const isDeep = isNode
      ? this.#blocks.length > this.program.statics.length + 2 * LONGEST_LIST || depth >= LONGEST_LIST
      : depth >= DEEPEST_OBJECT;
    if (!target || isDeep || (roll === 0 && (isNode || !this.#tidy)) || (depth > 0 && roll < 3))
      return [0n, 0n, 0n, 0n];
    if (!this.#tidy && roll < 6 && shared.length > 0) {
      const { number, shape, count } = sampler.pick(shared);
      const start =
        shape.cells.length * Math.min(sampler.pick([0, 0, 1, 2]), count) +
        sampler.pick(startsOf(target, shape));
      const [first, end] =
        shape.key === target.key ? [0, count * shape.cells.length] : [start, start + target.cells.length];
      return [number, start, first, end].map(BigInt);
    }
    const before = this.#tidy || isNode ? 0 : sampler.pick([0, 0, 0, 1, 2]);
    const extra = sampler.pick([0, 0, 0, 1, 1, 2]);
    const count =
      before +
      ((!target.isScalar && sampler.below(2) === 0) ||
      (isNode && sampler.below(8) > 0) ||
      (target.cells[0]!.target && sampler.below(3) > 0)
        ? 1
        : sampler.below(5) === 0
          ? Math.min(sampler.length(), LONGEST_ARRAY)
          : this.#length + extra);
    const block = { number: BigInt(++this.#count), shape: target, count };
    const cells = BigInt(count * target.cells.length);
    this.#blocks.push(block);
    const readOnly = !this.#tidy && sampler.below(4) === 0;
    this.#declare(block.number, cells, readOnly);
    const { allocated } = this.program;
    if (allocated && !readOnly && count > 0 && sampler.below(6) > 0)
      this.#set(allocated, 0n, block.number, BigInt(count) * target.bytes + 1n);
    this.#fill(block, depth + 1);
    return [block.number, BigInt(before * target.cells.length), 0n, cells];
  }

  /** One of the file's, or null, or one of another file. */
  #function({ key }: Shape): bigint {
    const { functions } = this.program;
    const own = functions.flatMap((other, index) => (other.key === key ? [index + 1, index + 1] : []));
    return BigInt(this.sampler.pick([0, functions.length + 1, ...own]));
  }

  #set(memory: Variable, ...change: Change): void {
    if (!this.#memories.has(memory)) this.#memories.set(memory, []);
    this.#memories.get(memory)!.push(change);
  }

  #declare(block: bigint, cells: bigint, readOnly: boolean): void {
    this.#set(this.program.sizes, 0n, block, cells);
    this.#set(this.program.writable, 0n, block, readOnly ? 0n : 1n);
  }

  #fill({ number, shape, count }: Block, depth: number): void {
    const { sampler } = this;
    shape.cells.forEach(({ memories, target }, position) => {
      const type = (memories[0]!.type as Variable['type'] & { kind: 'memory' }).element;
      // Few distinct cells make it likely that a long array satisfies a condition on every cell.
      const palette = Array.from({ length: 1 + sampler.below(count > 5 ? 2 : 5) }, () =>
        this.integer(type, !shape.isScalar),
      );
      const cells = Array.from({ length: count }, () => sampler.pick(palette));
      if (sampler.below(4) === 0) cells.sort((x, y) => (x < y ? -1 : 1));
      if (type.rank === 1 && count > 0 && sampler.below(2) === 0) cells[count - 1] = 0n;
      cells.forEach((value, index) => {
        const parts = !target
          ? [value]
          : index < 3
            ? this.pointer(target(), linksIn(shape) > 0 && target()?.isScalar ? 0 : depth)
            : [0n, 0n, 0n, 0n];
        memories.forEach((memory, part) =>
          this.#set(memory, number, BigInt(index * shape.cells.length + position), parts[part]!),
        );
      });
    });
  }
}

/** The cells of an object at which a pointer to `target` can point. */
function startsOf(target: Shape, object: Shape): number[] {
  if (target.key === object.key) return [0];
  return target.isScalar
    ? object.cells.flatMap(({ memories }, index) =>
        memories[0] === target.cells[0]!.memories[0] ? index : [],
      )
    : [];
}
