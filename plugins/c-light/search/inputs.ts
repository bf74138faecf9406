import { flatten, type Routine, type Variable } from '../kernel/program.js';
import { integerOf, subterms, type Term, type Value } from '../logic/term.js';
import type { IntegerType } from '../kernel/types.js';

const LONGEST_ARRAY = 2048n;

const LONGEST_SIMPLIFIED = 16;

const integersIn = (terms: readonly Term[]): bigint[] => [
  ...new Set(terms.flatMap((term) => subterms(term).flatMap((part) => integerOf(part) ?? []))),
];

/** The inputs of one function: a value for each of its variables. */
export interface InputSpace {
  sample(): Value[];
  /** The inputs with one part changed. */
  mutate(inputs: readonly Value[]): Value[];
  /** Simpler versions, to make a witness easy to read. */
  simplify(inputs: readonly Value[]): Iterable<Value[]>;
}

/** For variables whose values have nothing to do with each other. */
export function independentInputs(variables: readonly Variable[], sampler: Sampler): InputSpace {
  return {
    sample: () => sampler.inputs(variables),
    mutate: (inputs) => sampler.mutate(variables, inputs),
    simplify: (inputs) => simplifications(variables, inputs),
  };
}

/** Makes values, the same ones on every run: small ones, the limits, and those that the source mentions. */
export class Sampler {
  readonly #required: readonly bigint[];
  readonly #mentioned: readonly bigint[];
  #seed = 0x2545f491;

  constructor({ contract, body = [] }: Routine) {
    const tests = flatten(body).flatMap((statement) =>
      statement.kind === 'if' ? [statement.condition] : [],
    );
    this.#required = integersIn(contract.requires.map(({ term }) => term));
    this.#mentioned = [
      ...this.#required,
      ...integersIn([...contract.ensures.map(({ term }) => term), ...tests]),
    ];
  }

  /** A number from 0 up to but not including `limit`, by xorshift. */
  below(limit: number): number {
    this.#seed ^= this.#seed << 13;
    this.#seed ^= this.#seed >>> 17;
    this.#seed ^= this.#seed << 5;
    return (this.#seed >>> 8) % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** `nearby` are values that this one may have to match. */
  integer(type: IntegerType, nearby: readonly bigint[] = []): bigint {
    const around = (values: readonly bigint[]): bigint =>
      this.pick(values.length > 0 ? values : [0n]) + this.pick([0n, 0n, 0n, 1n, -1n]);
    const roll = this.below(20);
    const value =
      roll < 7
        ? BigInt(this.below(7) - 2)
        : roll < 12
          ? around(nearby)
          : roll < 15
            ? around(this.#required)
            : roll < 17
              ? around(this.#mentioned)
              : roll < 18
                ? BigInt(this.below(41) - 10)
                : around([type.min, type.max, type.min, type.max, type.max / 2n + 1n]);
    return value < type.min ? type.min : value > type.max ? type.max : value;
  }

  /** A length that the arrays of one input tend to share. */
  length(): number {
    const named = this.#required.filter((value) => value > 0n && value <= LONGEST_ARRAY);
    return named.length > 0 && this.below(12) === 0
      ? Number(this.pick(named))
      : this.pick([0, 1, 1, 2, 2, 3, 3, 4, 5]);
  }

  value({ type }: Variable, length: number, others: readonly Value[]): Value {
    const scalars = others
      .flatMap((other) => (typeof other === 'object' ? other.slice(0, 4) : other))
      .filter((other) => typeof other === 'bigint');
    if (type.kind === 'integer') {
      return this.integer(type, this.below(2) === 0 ? scalars : [BigInt(length)]);
    }
    // Only a lemma has a memory that no pointer gives a form to.
    if (type.kind === 'memory')
      return [0n, 1n, 2n].flatMap((block) =>
        [-1n, 0n, 1n, 2n, 3n, 4n].map((offset) => [block, offset, BigInt(this.below(3))]),
      );
    const size =
      type.length === undefined ? length : Number(type.length < LONGEST_ARRAY ? type.length : LONGEST_ARRAY);
    // Few distinct cells make it likely that a long array satisfies a condition on every cell.
    const palette = Array.from({ length: 1 + this.below(size > 5 ? 2 : 5) }, () =>
      this.integer(type.element, scalars),
    );
    const cells = Array.from({ length: size }, () => this.pick(palette));
    return this.below(4) === 0 ? cells.sort((x, y) => (x < y ? -1 : 1)) : cells;
  }

  /** The memory with one cell changed. */
  alter({ type }: Variable, memory: Value): Value {
    const changes = memory as readonly (readonly bigint[])[];
    const index = changes.length > 0 ? this.below(changes.length) : -1;
    if (changes[index]?.length !== 3 || type.kind !== 'memory') return memory;
    return changes.with(
      index,
      changes[index].with(
        2,
        this.integer(
          type.element,
          changes.slice(0, 8).map((change) => change[2]!),
        ),
      ),
    );
  }

  inputs(variables: readonly Variable[]): Value[] {
    const shared = this.length();
    const values: Value[] = [];
    for (const variable of variables) {
      const { type } = variable;
      const length = this.below(5) === 0 ? this.length() : shared;
      const isLength =
        type.kind === 'integer' &&
        shared <= type.max &&
        variables.some((other) => other.type.kind === 'array') &&
        this.below(3) === 0;
      values.push(isLength ? BigInt(shared) : this.value(variable, length, values));
    }
    return values;
  }

  /** The inputs with one of them changed. */
  mutate(variables: readonly Variable[], values: readonly Value[]): Value[] {
    if (values.length === 0) return [];
    const index = this.below(values.length);
    const [variable, old] = [variables[index]!, values[index]!];
    if (variable.type.kind === 'array' && typeof old === 'object' && old.length > 0 && this.below(2) === 0) {
      return values.with(index, old.with(this.below(old.length), this.integer(variable.type.element)));
    }
    const lengths = values.flatMap((value) => (typeof value === 'object' ? [value.length] : []));
    const length = lengths.length > 0 && this.below(3) > 0 ? this.pick(lengths) : this.length();
    return values.with(index, this.value(variable, length, values));
  }
}

export function smaller(value: Value): bigint[] {
  if (typeof value !== 'bigint') return [];
  const size = value < 0n ? -value : value;
  // Large values are not counted down, which could take for ever.
  return [0n, 1n, -1n, ...(size < 20n ? [value - 1n] : [])].filter((next) => next * next < size * size);
}

function* simplifications(variables: readonly Variable[], values: readonly Value[]): Generator<Value[]> {
  for (const [index, value] of values.entries()) {
    for (const next of smaller(value)) yield values.with(index, next);
    const { type } = variables[index]!;
    if (typeof value !== 'object' || type.kind !== 'array') continue;
    if (value.some((cell) => cell !== 0n))
      yield values.with(
        index,
        value.map(() => 0n),
      );
    if (value.length > LONGEST_SIMPLIFIED) continue;
    if (type.length === undefined && value.length > 0) yield values.with(index, value.slice(0, -1));
    for (const [at, cell] of value.entries())
      for (const next of smaller(cell)) yield values.with(index, value.with(at, next));
  }
}
