// The types of C, and how an object of one lies in memory: as a row of cells, one for each scalar in it.
import type { Span } from 'acl2-cert/plugin';
import { fail, unsupported } from '../kernel/problems.js';
import type { IntegerType } from '../kernel/types.js';

export interface PointerType {
  readonly kind: 'pointer';
  readonly target: CType;
  /** Whether it points to what only ghost code can change. */
  readonly ghost: boolean;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: CType;
  readonly length?: bigint;
}

export interface Field {
  readonly name: string;
  readonly type: CType;
  readonly readOnly: boolean;
}

export interface StructType {
  readonly kind: 'struct';
  readonly name: string;
  /** Unique in the file. */
  readonly key: string;
  /** Absent until it is defined. */
  fields?: readonly Field[];
}

/** Only a pointer can have one as its target. */
export interface FunctionType {
  readonly kind: 'function';
  readonly result: CType;
  readonly parameters: readonly CType[];
}

export type Scalar = IntegerType | PointerType;

export type CType =
  | Scalar
  | ArrayType
  | StructType
  | FunctionType
  | { readonly kind: 'void' }
  | { readonly kind: 'unsupported'; readonly what: string; readonly at: Span };

export const VOID: CType = { kind: 'void' };
export const pointerTo = (target: CType, ghost = false): PointerType => ({ kind: 'pointer', target, ghost });
export const isScalar = (type: CType): type is Scalar => type.kind === 'integer' || type.kind === 'pointer';

function spell(type: CType, nameOf: (struct: StructType) => string): string {
  if (type.kind === 'pointer') return `${spell(type.target, nameOf)}*`;
  if (type.kind === 'array') return `${spell(type.element, nameOf)}[${type.length ?? ''}]`;
  if (type.kind === 'unsupported') return type.what;
  if (type.kind === 'function')
    return `${spell(type.result, nameOf)}(${type.parameters.map((own) => spell(own, nameOf)).join(', ')})`;
  return type.kind === 'struct' ? nameOf(type) : type.kind === 'void' ? 'void' : type.name;
}

export const describe = (type: CType): string => `\`${spell(type, ({ name }) => name)}\``;
export const keyOf = (type: CType): string => spell(type, ({ key }) => `:${key}`).replaceAll(' ', '-');
export const sameType = (x: CType, y: CType): boolean => keyOf(x) === keyOf(y);

/** Refuses a type of which there can be no object. */
export function requireComplete(type: CType, at: Span): void {
  if (type.kind === 'unsupported') unsupported(type.at, type.what);
  if (
    type.kind === 'void' ||
    type.kind === 'function' ||
    (type.kind === 'struct' && !type.fields) ||
    (type.kind === 'array' && type.length === undefined)
  )
    fail('type', at, `the size of ${describe(type)} is not known`);
  if (type.kind === 'array') requireComplete(type.element, at);
  if (type.kind === 'struct') for (const field of type.fields!) requireComplete(field.type, at);
}

export function isComplete(type: CType): boolean {
  if (type.kind === 'array') return type.length !== undefined && isComplete(type.element);
  return type.kind === 'struct'
    ? (type.fields?.every((field) => isComplete(field.type)) ?? false)
    : isScalar(type);
}

/** How many cells an object takes. */
export function widthOf(type: CType): bigint {
  if (type.kind === 'array') return (type.length ?? 0n) * widthOf(type.element);
  return type.kind === 'struct' && type.fields
    ? type.fields.reduce((sum, field) => sum + widthOf(field.type), 0n)
    : 1n;
}

/** The size and alignment in bytes that gcc gives on x86-64. */
export function bytesOf(type: CType): { size: bigint; alignment: bigint } {
  if (type.kind === 'array') {
    const { size, alignment } = bytesOf(type.element);
    return { size: size * type.length!, alignment };
  }
  if (type.kind !== 'struct') {
    const size = type.kind === 'integer' ? BigInt(Math.ceil(type.bits / 8)) : 8n;
    return { size, alignment: size };
  }
  const aligned = (size: bigint, to: bigint): bigint => ((size + to - 1n) / to) * to;
  let [size, alignment] = [0n, 1n];
  for (const field of type.fields!.map((field) => bytesOf(field.type))) {
    size = aligned(size, field.alignment) + field.size;
    if (field.alignment > alignment) alignment = field.alignment;
  }
  return { size: aligned(size, alignment), alignment };
}

/** One scalar of an object. */
export interface Leaf {
  readonly type: Scalar;
  /** Such as `.corners[1].x`. */
  readonly path: string;
  /** Set if it is itself a member of a struct. */
  readonly member?: string;
}

export const memberKey = (struct: StructType, field: string): string => `${struct.key}.${field}`;

/** The scalars of an object, in the order of their cells. With `oneEach`, an array gives only its first element. */
export function leavesOf(type: CType, member?: string, oneEach = false): Leaf[] {
  const under = (prefix: string, leaves: Leaf[]): Leaf[] =>
    leaves.map((leaf) => ({ ...leaf, path: prefix + leaf.path }));
  if (type.kind === 'array') {
    const leaves = leavesOf(type.element, undefined, oneEach);
    return Array.from({ length: oneEach ? 1 : Number(type.length) }, (_, index) =>
      under(`[${index}]`, leaves),
    ).flat();
  }
  if (type.kind !== 'struct') return isScalar(type) ? [{ type, path: '', member }] : [];
  return (type.fields ?? []).flatMap(({ name, type: own }) =>
    under(`.${name}`, leavesOf(own, memberKey(type, name), oneEach)),
  );
}

/** The type and those of all its parts. */
export function partsOf(type: CType): CType[] {
  const inner =
    type.kind === 'array'
      ? [type.element]
      : type.kind === 'struct'
        ? (type.fields ?? []).map((field) => field.type)
        : [];
  return [type, ...inner.flatMap(partsOf)];
}

export const holdsArray = (type: CType): boolean => partsOf(type).some(({ kind }) => kind === 'array');

/** Whether C lets a pointer to `through` reach an object of the other type. */
export function mayReach(through: CType, object: CType): boolean {
  if (through.kind !== 'integer') return sameType(through, object);
  return through.rank === 1 || (object.kind === 'integer' && object.rank === through.rank);
}
