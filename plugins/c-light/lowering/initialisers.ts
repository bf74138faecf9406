// Matches an initialiser with the cells of its object.
import type { Span } from 'acl2-cert/plugin';
import { stringLiteral } from '../kernel/literals.js';
import { fail, unsupported } from '../kernel/problems.js';
import { integer, type Term } from '../logic/term.js';
import type { Designator, Expression, Initializer, InitializerList } from '../syntax/ast.js';
import {
  describe,
  leavesOf,
  memberKey,
  widthOf,
  type ArrayType,
  type CType,
  type StructType,
} from '../model/c-types.js';
import type { Evaluation } from '../model/context.js';
import { INT } from '../kernel/types.js';

/** A part of an object, from one of its cells on. */
interface Part {
  readonly type: CType;
  readonly start: bigint;
  readonly member?: string;
}

/** A part that one expression or one character initialises. The cells that no entry covers are 0. */
export interface Entry extends Part {
  readonly value: Expression | bigint;
}

export interface Layout {
  /** An array that was declared without a length has one now. */
  readonly type: CType;
  readonly entries: readonly Entry[];
}

type Aggregate = Part & { readonly type: ArrayType | StructType };

const isAggregate = (part: Part): part is Aggregate =>
  part.type.kind === 'array' || part.type.kind === 'struct';

function partAt({ type, start }: Aggregate, index: bigint): Part | undefined {
  if (type.kind === 'array')
    return index < 0n || index >= (type.length ?? index + 1n)
      ? undefined
      : { type: type.element, start: start + index * widthOf(type.element) };
  const field = type.fields?.[Number(index)];
  const before = widthOf({ ...type, fields: type.fields?.slice(0, Number(index)) });
  return field && { type: field.type, start: start + before, member: memberKey(type, field.name) };
}

export function layOut(evaluation: Evaluation, type: CType, initializer: Initializer): Layout {
  const matcher = new Matcher(evaluation);
  const count = matcher.whole({ type, start: 0n }, initializer);
  const entries = matcher.entries.toSorted((x, y) => Number(x.start - y.start));
  if (
    entries.some(
      (entry, index) =>
        index > 0 && entry.start < entries[index - 1]!.start + widthOf(entries[index - 1]!.type),
    )
  )
    unsupported(initializer.at, 'initialising one part of an object twice');
  if (type.kind !== 'array' || type.length !== undefined) return { type, entries };
  return count > 0n
    ? { type: { ...type, length: count }, entries }
    : fail('type', initializer.at, 'an array must have at least one element');
}

/** The terms of each entry. */
export function evaluateEntries(evaluation: Evaluation, { entries }: Layout, at: Span): Term[][] {
  return evaluation.unsequenced(
    at,
    entries.map(
      ({ type, value }) =>
        () =>
          typeof value === 'bigint'
            ? evaluation.coerce({ type: INT, terms: [integer(value)] }, type, at)
            : evaluation.coerce(evaluation.value(value), type, value.at),
    ),
  );
}

/** The terms of the whole object. */
export function valueFrom(evaluation: Evaluation, layout: Layout, at: Span): Term[] {
  const { model } = evaluation.around.file;
  model.requireValue(layout.type, at);
  const values = evaluateEntries(evaluation, layout, at);
  return leavesOf(layout.type).flatMap((leaf, cell) => {
    const index = layout.entries.findIndex(
      ({ start, type }) => start <= cell && cell < start + widthOf(type),
    );
    if (index < 0) return model.partsOf(leaf.type).map(() => integer(0));
    return layout.entries[index]!.start === BigInt(cell) ? values[index]! : [];
  });
}

type Items = InitializerList['items'][number][];

class Matcher {
  readonly entries: Entry[] = [];

  constructor(private readonly evaluation: Evaluation) {}

  /** Gives how many elements an array got. */
  whole(part: Part, initializer: Initializer): bigint {
    const { at } = initializer;
    const only =
      initializer.kind === 'list' &&
      initializer.items.length === 1 &&
      initializer.items[0]!.designators.length === 0
        ? initializer.items[0]!.value
        : undefined;
    const text = [initializer, only].find((value) => value?.kind === 'string');
    if (text?.kind === 'string' && holdsCharacters(part))
      return this.#string(part, stringLiteral(text.parts), at);
    if (initializer.kind !== 'list') {
      if (part.type.kind === 'array') fail('type', at, 'an array needs an initialiser in braces');
      this.entries.push({ ...part, value: initializer });
      return 0n;
    }
    if (!isAggregate(part))
      return only ? this.whole(part, only) : fail('type', at, `${describe(part.type)} needs one value`);
    const items = initializer.items.toReversed();
    const count = this.#parts(part, items, true);
    return items.length === 0
      ? count
      : fail('type', items.at(-1)!.value.at, `this is one value too many for ${describe(part.type)}`);
  }

  #string(part: Aggregate, cells: readonly bigint[], at: Span): bigint {
    if (!partAt(part, BigInt(Math.max(0, cells.length - 2))))
      fail('type', at, `this string is too long for ${describe(part.type)}`);
    cells.forEach((value, index) => {
      const element = partAt(part, BigInt(index));
      if (element) this.entries.push({ ...element, value });
    });
    return BigInt(cells.length);
  }

  /** Takes items for the parts of an aggregate. Without braces of its own, it stops at a designator. */
  #parts(aggregate: Aggregate, items: Items, braced: boolean): bigint {
    let count = 0n;
    for (let index = 0n; items.length > 0; index++) {
      const [first, ...inner] = items.at(-1)!.designators;
      if (first && !braced) break;
      if (first) {
        const { value } = items.pop()!;
        index = this.#position(aggregate, first, value.at);
        if (inner.length > 0 && items.at(-1)?.designators.length === 0)
          unsupported(items.at(-1)!.value.at, 'a value without a designator after a nested designator');
        items.push({
          designators: [],
          value:
            inner.length > 0 ? { kind: 'list', items: [{ designators: inner, value }], at: value.at } : value,
        });
      }
      const part = partAt(aggregate, index);
      if (!part) break;
      if (index >= count) count = index + 1n;
      const { value } = items.at(-1)!;
      const isWhole =
        value.kind === 'list' ||
        !isAggregate(part) ||
        (value.kind === 'string' ? holdsCharacters(part) : this.evaluation.typeOf(value) === part.type);
      if (isWhole) this.whole(part, items.pop()!.value);
      else this.#parts(part, items, false);
    }
    return count;
  }

  #position(aggregate: Aggregate, designator: Designator, at: Span): bigint {
    const { type } = aggregate;
    const { file, scope } = this.evaluation.around;
    const index =
      'field' in designator
        ? BigInt(
            type.kind === 'struct'
              ? (type.fields ?? []).findIndex(({ name }) => name === designator.field.text)
              : -1,
          )
        : type.kind === 'array'
          ? file.types.constant(designator.index, scope)
          : -1n;
    return partAt(aggregate, index)
      ? index
      : fail('type', at, `this designator names no part of ${describe(type)}`);
  }
}

function holdsCharacters(part: Part): part is Aggregate {
  return part.type.kind === 'array' && part.type.element.kind === 'integer' && part.type.element.rank === 1;
}
