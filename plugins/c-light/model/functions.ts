// Pointers to functions. Each function of the file has a number, which is the block of a pointer to it.
// These numbers never meet those of objects, since such a pointer cannot be converted.
import type { Span } from 'acl2-cert/plugin';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { BOOL } from '../kernel/types.js';
import { cell } from '../logic/memory.js';
import { and, equal, integer, isNonzero, less, or, type Term } from '../logic/term.js';
import { pointerTo, sameType, type CType, type FunctionType } from './c-types.js';
import type { FileContext } from './context.js';
import type { Operand, State } from './memory.js';
import type { Signature } from './scope.js';

export const typeOfFunction = ({ result, parameters }: Signature): FunctionType => ({
  kind: 'function',
  result,
  parameters: parameters.map(({ type }) => type),
});

export const targetFunction = (type: CType): FunctionType | undefined =>
  type.kind === 'pointer' && type.target.kind === 'function' ? type.target : undefined;

const numberOf = ({ unit }: FileContext, name: string): number =>
  [...unit.known.takenFunctions.keys()].indexOf(name) + 1;

export function addressOfFunction(file: FileContext, signature: Signature, at: Span): Operand {
  if (signature.ghost || signature.parameters.some(({ ghost }) => ghost))
    unsupported(at, 'pointers to functions that are ghost code, or have ghost parameters');
  const { name } = signature.routine;
  const type = typeOfFunction(signature);
  file.unit.census.takenFunctions.set(name, type);
  return { type: pointerTo(type), terms: file.model.null().with(0, integer(numberOf(file, name))) };
}

export const pointsTo = (file: FileContext, { terms: [block, offset] }: Operand, name: string): Term =>
  and(equal(block!, integer(numberOf(file, name))), equal(offset!, integer(0)));

/** The functions of a type whose address the file takes. */
export const takenAs = ({ unit }: FileContext, type: FunctionType): string[] =>
  [...unit.known.takenFunctions].flatMap(([name, own]) => (sameType(own, type) ? name : []));

/** That it points to a function of another file, which meets the contract of `model` if there is one. */
export function pointsOutside({ unit }: FileContext, { terms }: Operand, state: State, model?: string): Term {
  const table = unit.global(`@function-${model ?? ''}`, { kind: 'memory', element: BOOL });
  return and(
    less(integer(unit.known.takenFunctions.size), terms[0]!),
    isNonzero(cell(integer(0), terms[0]!, state.read(table))),
  );
}

/** `\valid_function`. */
export function pointsToFunction(file: FileContext, pointer: Operand, state: State, at: Span): Term {
  const type =
    targetFunction(pointer.type) ?? fail('type', at, `${quote(at)} is not a pointer to a function`);
  return or(
    ...takenAs(file, type).map((name) => pointsTo(file, pointer, name)),
    pointsOutside(file, pointer, state),
  );
}

/** That it points to a function which meets the contract of `model`. */
export function obeys(file: FileContext, pointer: Operand, model: Signature, state: State, at: Span): Term {
  const { name } = model.routine;
  const type = typeOfFunction(model);
  if (!sameType(pointer.type, pointerTo(type)))
    fail('type', at, `${quote(at)} is not a pointer to a function of the type of \`${name}\``);
  if (model.isDefined || !model.hasContract) fail('annotation', at, notAModel(name));
  file.unit.census.models.add(name);
  const own = takenAs(file, type).filter((other) => file.unit.known.obedience.has(`${other} ${name}`));
  return or(...own.map((other) => pointsTo(file, pointer, other)), pointsOutside(file, pointer, state, name));
}

export const notAModel = (name: string): string =>
  `\`${name}\` must be a function that is declared earlier, with a contract and no definition`;
