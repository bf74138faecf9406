// Inputs for a function in standard ACSL: objects in memory, and pointers to them that may overlap.
import type { Routine, Shape, StandardProgram, Variable } from '../kernel/program.js';
import type { IntegerType } from '../kernel/types.js';
import type { Value } from '../logic/term.js';
import { smaller, type InputSpace, type Sampler } from './inputs.js';

const LONGEST_ARRAY = 128;
const DEEPEST_OBJECT = 3;
const MOST_SIMPLIFIED_CELLS = 24;

type Change = readonly [block: bigint, offset: bigint, value: bigint];

interface Block {
  readonly number: bigint;
  readonly shape: Shape;
  readonly count: number;
}

const isPointerPart = ({ name }: Variable): boolean => name.includes('%');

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
      isPointerPart(variable) || variable === program.sizes || variable === program.writable;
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
    for (const variable of this.variables) {
      const { name, type } = variable;
      const original = name.endsWith('%at-Init')
        ? name.slice(0, -'%at-Init'.length)
        : routine.name === 'main' && name;
      const initial = [...program.initial].find(
        ([global]) => global.name === original && variable.storage === 'global',
      )?.[1];
      if (type.kind === 'memory')
        values.set(
          variable,
          original && original !== name ? scene.initially(original) : scene.memory(variable),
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
      if (at >= 0 && target && table[at]![2] > 0n)
        yield changing(sizes, at, table[at]![2] - BigInt(target.cells.length));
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

  memory(variable: Variable): Value {
    return this.#memories.get(variable) ?? [];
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
    const roll = sampler.below(10);
    const shared = this.#blocks.filter(({ shape }) => target && startsOf(target, shape).length > 0);
    if (!target || depth >= DEEPEST_OBJECT || (roll === 0 && !this.#tidy) || (depth > 0 && roll < 3))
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
    const before = this.#tidy ? 0 : sampler.pick([0, 0, 0, 1, 2]);
    const extra = sampler.pick([0, 0, 0, 1, 1, 2]);
    const count =
      before +
      (!target.isScalar && sampler.below(2) === 0
        ? 1
        : sampler.below(5) === 0
          ? Math.min(sampler.length(), LONGEST_ARRAY)
          : this.#length + extra);
    const block = { number: BigInt(++this.#count), shape: target, count };
    const cells = BigInt(count * target.cells.length);
    this.#blocks.push(block);
    this.#declare(block.number, cells, !this.#tidy && sampler.below(4) === 0);
    this.#fill(block, depth + 1);
    return [block.number, BigInt(before * target.cells.length), 0n, cells];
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
        const parts = !target ? [value] : index < 3 ? this.pointer(target(), depth) : [0n, 0n, 0n, 0n];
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
