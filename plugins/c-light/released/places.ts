// Reading and writing what an lvalue names.
import type { Span } from 'acl2-cert/plugin';
import { valueOf, type Variable } from '../kernel/program.js';
import { call, choose, type Term } from '../logic/term.js';
import { VOID, type IntegerType, type ObjectType, type Type } from '../kernel/types.js';
import { chosenValues, type Choice } from './memory.js';
import { typed, type Integer } from '../kernel/operators.js';
import { typeOf, variablesOf, type Storage } from './scope.js';
import type { Unit } from './unit.js';

/** The value of an expression. An integer variable never appears as `Storage` here. */
export type Operand = Integer | Storage | { readonly kind: 'void' };

export type Place =
  | Storage
  | Choice
  | { readonly kind: 'cell'; readonly variable: Variable; readonly type: IntegerType; readonly index: Term };

export const NOTHING: Operand = { kind: 'void' };

export function operandType(operand: Operand): Type {
  return operand.kind === 'integer' ? operand.type : operand.kind === 'void' ? VOID : typeOf(operand);
}

export const placeType = (place: Place): ObjectType =>
  place.kind === 'variable' ? place.variable.type : place.type;

/** The variables that an access to the place may touch. */
export function variablesAt(place: Place): Variable[] {
  if (place.kind === 'choice') return place.options.flatMap(({ storage }) => variablesOf(storage));
  return place.kind === 'cell' ? [place.variable] : variablesOf(place);
}

function touch(unit: Unit, place: Place, at: Span): void {
  for (const variable of variablesAt(place)) unit.emit({ kind: 'read', variable, at });
}

export function read(unit: Unit, place: Place, at: Span): Operand {
  const type = placeType(place);
  // Naming an array looks at none of its cells.
  if (place.kind === 'variable' && type.kind === 'array') return place;
  touch(unit, place, at);
  if (place.kind === 'struct') return place;
  if (place.kind === 'cell') return typed(place.type, call('C-REF', place.index, valueOf(place.variable)));
  const terms = place.kind === 'choice' ? chosenValues(place, valueOf) : [valueOf(place.variable)];
  return type.kind === 'integer' ? typed(type, terms[0]!) : temporary(unit, type, terms, at);
}

/** `terms` has one value for each variable of an object of the place's type. */
export function write(unit: Unit, place: Place, terms: readonly Term[], at: Span): void {
  const into = (
    storage: Storage,
    value: (term: Term, variable: Variable) => Term,
  ): (readonly [Variable, Term])[] =>
    variablesOf(storage).map((variable, index) => [variable, value(terms[index]!, variable)]);
  if (place.kind === 'variable' || place.kind === 'struct') {
    return unit.emit({ kind: 'assign', bindings: into(place, (term) => term), at });
  }
  // What this write leaves alone must have a value to keep.
  touch(unit, place, at);
  const bindings =
    place.kind === 'cell'
      ? [[place.variable, call('C-SET', place.index, terms[0]!, valueOf(place.variable))] as const]
      : place.options.flatMap(({ when, storage }) =>
          into(storage, (term, variable) => choose(when, term, valueOf(variable))),
        );
  unit.emit({ kind: 'assign', bindings, at });
}

/** A copy of a value, which later assignments cannot change. */
export function temporary(unit: Unit, type: ObjectType, terms: readonly Term[], at: Span): Operand {
  const copy = unit.object('value', type, 'temporary');
  write(unit, copy, terms, at);
  return read(unit, copy, at);
}
