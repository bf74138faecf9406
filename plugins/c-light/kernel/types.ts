import { wrap } from '../logic/arithmetic.js';
import { and, between, call, equal, integer, isNonzero, oneIf, TRUE, type Term } from '../logic/term.js';
import { cellsWithin } from '../logic/memory.js';

export interface IntegerType {
  readonly kind: 'integer';
  readonly name: string;
  readonly rank: number;
  readonly bits: number;
  readonly signed: boolean;
  readonly min: bigint;
  readonly max: bigint;
  /** Set for the mathematical integers. `min` and `max` then only guide tests. */
  readonly unbounded?: true;
  /** Set for a pointer in the released reading, which treats it as an integer. */
  readonly target?: ObjectType;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: IntegerType;
  /** Absent for a parameter, whose length is up to the caller. */
  readonly length?: bigint;
}

/** All the cells of one type, in every object that lies in memory. */
export interface MemoryType {
  readonly kind: 'memory';
  readonly element: IntegerType;
}

export interface StructType {
  readonly kind: 'struct';
  readonly name: string;
  readonly fields: ReadonlyMap<string, ObjectType>;
}

export type ObjectType = IntegerType | ArrayType | MemoryType | StructType;
export type Type = ObjectType | { readonly kind: 'void' };

export const VOID: Type = { kind: 'void' };

function integerType(name: string, rank: number, bits: number, signed: boolean): IntegerType {
  const size = 1n << BigInt(bits);
  const min = signed ? -size / 2n : 0n;
  return { kind: 'integer', name, rank, bits, signed, min, max: min + size - 1n };
}

/** The integer types of gcc on x86-64 Linux. */
export const INTEGER_TYPES: ReadonlyMap<string, IntegerType> = new Map(
  [
    integerType('_Bool', 0, 1, false),
    integerType('signed char', 1, 8, true),
    ...Object.entries({ char: 8, short: 16, int: 32, long: 64, 'long long': 64 }).flatMap(
      ([name, bits], index) => [
        integerType(name, index + 1, bits, true),
        integerType(`unsigned ${name}`, index + 1, bits, false),
      ],
    ),
  ].map((type) => [type.name, type]),
);

export const typeNamed = (name: string): IntegerType => INTEGER_TYPES.get(name)!;

/** The type that specifiers such as `long unsigned` name. */
export function integerTypeOf(words: readonly string[]): IntegerType | undefined {
  const [sign, ...moreSigns] = words.filter((word) => word.endsWith('signed'));
  const sizes = words
    .filter((word) => !word.endsWith('signed'))
    .sort()
    .join(' ');
  const size = sizes.replace(/^int (?=long|short)/, '') || (sign && 'int');
  const prefix = sign === 'unsigned' || (sign && size === 'char') ? `${sign} ` : '';
  return moreSigns.length === 0 ? INTEGER_TYPES.get(`${prefix}${size}`) : undefined;
}

export const BOOL = typeNamed('_Bool');
export const INT = typeNamed('int');

export const INTEGER: IntegerType = { ...INT, name: 'integer', unbounded: true };

const pointerTypes = new WeakMap<ObjectType, IntegerType>();

export function pointerTo(target: ObjectType): IntegerType {
  const type = pointerTypes.get(target) ?? {
    ...typeNamed('unsigned int'),
    name: `${describeType(target)} *`,
    target,
  };
  pointerTypes.set(target, type);
  return type;
}

export function holdsPointer(type: Type): boolean {
  return type.kind === 'struct'
    ? [...type.fields.values()].some(holdsPointer)
    : type.kind === 'integer' && type.target !== undefined;
}

export const promote = (type: IntegerType): IntegerType => (type.rank < INT.rank ? INT : type);

/** The usual arithmetic conversions. */
export function commonType(left: IntegerType, right: IntegerType): IntegerType {
  const [x, y] = [promote(left), promote(right)];
  if (x.signed === y.signed) return x.rank >= y.rank ? x : y;
  const [signed, unsigned] = x.signed ? [x, y] : [y, x];
  if (unsigned.rank >= signed.rank) return unsigned;
  return signed.bits > unsigned.bits ? signed : typeNamed(`unsigned ${signed.name}`);
}

/** Converts a value of type `from`, or any integer if there is none. */
export function convert(term: Term, from: IntegerType | undefined, to: IntegerType): Term {
  if (from && to.min <= from.min && from.max <= to.max) return term;
  return to === BOOL ? oneIf(isNonzero(term)) : wrap(term, to.min, to.max);
}

export const fits = (term: Term, type: IntegerType): Term => between(type.min, term, type.max);

/** What being of the type says about a value. */
export function hasType(term: Term, type: IntegerType | ArrayType | MemoryType): Term {
  if (type.kind === 'memory')
    return type.element.unbounded ? TRUE : cellsWithin(type.element.min, type.element.max, term);
  if (type.kind === 'integer' && type.unbounded) return TRUE;
  if (type.kind === 'integer') return and(call('INTEGERP', term), fits(term, type));
  const cells = call('C-CELLS', integer(type.element.min), integer(type.element.max), term);
  return type.length === undefined ? cells : and(cells, equal(call('LEN', term), integer(type.length)));
}

export function describeType(type: Type): string {
  if (type.kind === 'memory') return 'memory';
  if (type.kind === 'array') return `${type.element.name}[${type.length ?? ''}]`;
  return type.kind === 'void' ? 'void' : type.name;
}

export function sameType(x: Type, y: Type): boolean {
  return x.kind === 'array' && y.kind === 'array'
    ? x.element === y.element && x.length === y.length
    : x === y;
}
