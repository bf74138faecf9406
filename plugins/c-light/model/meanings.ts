// What an expression of an annotation stands for, and the conversions between those.
import type { Span } from 'acl2-cert/plugin';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { convert, INTEGER, type IntegerType } from '../kernel/types.js';
import { and, call, equal, integer, integerOf, isNonzero, not, oneIf, type Term } from '../logic/term.js';
import { describe, sameType, type CType } from './c-types.js';
import type { MemoryModel, Operand, Place, State } from './memory.js';

export type Meaning =
  | { readonly kind: 'truth'; readonly term: Term }
  | ({ readonly kind: 'operand' } & Operand)
  /** An object, as it is in one state. */
  | { readonly kind: 'place'; readonly place: Place; readonly state: State };

/** `INTEGER` is the type `integer`. */
export type LogicType = CType | { readonly kind: 'boolean' };

export const BOOLEAN: LogicType = { kind: 'boolean' };

export const truth = (term: Term): Meaning => ({ kind: 'truth', term });
export const number = (term: Term, type: IntegerType = INTEGER): Meaning => ({
  kind: 'operand',
  type,
  terms: [term],
});

/** Some integer that depends only on the operands, for an operation that ACSL leaves open there. */
export const unspecified = (operator: string, x: Term, y: Term): Term =>
  call('C-UNSPECIFIED', integer(operator.charCodeAt(0)), x, y);

export function typeOf(meaning: Meaning): LogicType {
  return meaning.kind === 'truth' ? BOOLEAN : meaning.kind === 'place' ? meaning.place.type : meaning.type;
}

export const describeLogic = (type: LogicType): string =>
  type.kind === 'boolean' ? '`boolean`' : describe(type);

/** The constant 0, as an integer or as a `void *`. */
export function isNull({ type, terms }: Operand): boolean {
  const possible = type.kind === 'integer' || (type.kind === 'pointer' && type.target.kind === 'void');
  return possible && terms.every((term) => integerOf(term) === 0n);
}

export const pointsNowhere = ({ terms: [block, offset] }: Operand): Term =>
  and(equal(block!, integer(0)), equal(offset!, integer(0)));

export class Conversions {
  constructor(private readonly model: MemoryModel) {}

  /** An array gives the pointer to its first element. A pointer may be a set of pointers. */
  operands(meaning: Meaning, at: Span): Operand {
    if (meaning.kind === 'truth') {
      const help = 'Write `CONDITION ? 1 : 0`.';
      fail('type', at, `${quote(at)} is a truth value, but a number or a pointer is needed`, help);
    }
    if (meaning.kind === 'operand') return meaning;
    const { place, state } = meaning;
    return place.type.kind === 'array'
      ? this.model.decay(place, false, at)
      : this.model.load(place, state, at);
  }

  operand(meaning: Meaning, at: Span): Operand {
    const operand = this.operands(meaning, at);
    if (operand.spreads?.length) fail('annotation', at, `${quote(at)} is a set, but one value is needed`);
    return operand;
  }

  integer(meaning: Meaning, at: Span): Term {
    const { type, terms } = this.operand(meaning, at);
    return type.kind === 'integer'
      ? terms[0]!
      : fail('type', at, `${quote(at)} has type ${describe(type)}, but a number is needed`);
  }

  predicate(meaning: Meaning, at: Span): Term {
    if (meaning.kind === 'truth') return meaning.term;
    const operand = this.operand(meaning, at);
    return operand.type.kind === 'pointer'
      ? not(pointsNowhere(operand))
      : isNonzero(this.integer(meaning, at));
  }

  /** Whether `terms` would accept it. */
  fits(meaning: Meaning, type: LogicType, at: Span): boolean {
    if (meaning.kind === 'truth' || type.kind === 'boolean')
      return type.kind === 'boolean' && typeOf(meaning).kind !== 'struct';
    const operand = this.operand(meaning, at);
    if (type.kind === 'integer') return operand.type.kind === 'integer';
    if (type.kind === 'pointer' && isNull(operand)) return true;
    return (
      sameType(operand.type, type) ||
      (type.kind === 'pointer' &&
        type.target.kind === 'void' &&
        operand.type.kind === 'pointer' &&
        operand.type.target.kind !== 'function')
    );
  }

  /** The terms of a value of the type. A truth value is 0 or 1 among them. */
  terms(meaning: Meaning, type: LogicType, at: Span): Term[] {
    if (type.kind === 'unsupported') unsupported(type.at, type.what);
    if (!this.fits(meaning, type, at))
      fail(
        'type',
        at,
        `${quote(at)} has type ${describeLogic(typeOf(meaning))}, but ${describeLogic(type)} is needed`,
      );
    if (type.kind === 'boolean') return [oneIf(this.predicate(meaning, at))];
    const operand = this.operand(meaning, at);
    if (type.kind === 'pointer' && operand.type.kind === 'integer') return this.model.null();
    if (type.kind !== 'integer' || type.unbounded) return [...operand.terms];
    const from = operand.type as IntegerType;
    return [convert(operand.terms[0]!, from.unbounded ? undefined : from, type)];
  }

  /** The opposite of `terms`. */
  meaning(terms: readonly Term[], type: LogicType): Meaning {
    return type.kind === 'boolean' ? truth(isNonzero(terms[0]!)) : { kind: 'operand', type, terms };
  }

  /** The type to which both are converted, to be compared or chosen between. */
  common(x: Meaning, y: Meaning, at: Span): LogicType {
    if (x.kind === 'truth' || y.kind === 'truth') return BOOLEAN;
    const [left, right] = [this.operand(x, at), this.operand(y, at)];
    if (left.type.kind === 'integer' && right.type.kind === 'integer')
      return left.type === right.type ? left.type : INTEGER;
    const isVoid = right.type.kind === 'pointer' && right.type.target.kind === 'void' && !isNull(right);
    return (isNull(left) && right.type.kind === 'pointer') || isVoid ? right.type : left.type;
  }

  equal(x: Meaning, y: Meaning, at: Span): Term {
    if (typeOf(x).kind === 'array' && typeOf(y).kind === 'array')
      unsupported(at, 'comparing whole arrays', 'Compare their cells under a `\\forall`.');
    const type = this.common(x, y, at);
    if (type.kind === 'boolean') return call('IFF', this.predicate(x, at), this.predicate(y, at));
    const [left, right] = [this.terms(x, type, at), this.terms(y, type, at)];
    const toNull = type.kind === 'pointer' && [x, y].some((side) => isNull(this.operand(side, at)));
    return and(...left.slice(0, toNull ? 2 : undefined).map((term, index) => equal(term, right[index]!)));
  }
}
