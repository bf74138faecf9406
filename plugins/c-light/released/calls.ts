import type { Span } from 'acl2-cert/plugin';
import { isReference, valueOf, type Variable } from '../kernel/program.js';
import { call, integer, type Term } from '../logic/term.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import type { Expression, ExpressionOf } from './expression-parser.js';
import { describeType, sameType, type ArrayType } from '../kernel/types.js';
import type { Expressions } from './expressions.js';
import type { Integer } from '../kernel/operators.js';
import { NOTHING, placeType, read, variablesAt, write, type Operand, type Place } from './places.js';
import { typeOf, variablesOf, type Signature, type Storage } from './scope.js';
import type { Unit } from './unit.js';

const asReference = (parameter: Storage): Variable | undefined =>
  parameter.kind === 'variable' && isReference(parameter.variable) ? parameter.variable : undefined;

export function lowerCall(
  unit: Unit,
  expressions: Expressions,
  signature: Signature,
  { args: written, at }: ExpressionOf<'call'>,
): Operand {
  const { routine: callee, parameters, result } = signature;
  if (written.length !== parameters.length) {
    const wanted = `${parameters.length} argument${parameters.length === 1 ? '' : 's'}`;
    fail('type', at, `\`${callee.name}\` takes ${wanted}, not ${written.length}`);
  }
  const lower = (argument: Expression, parameter: Storage): Place | Term[] =>
    asReference(parameter)
      ? expressions.pointee(argument)
      : expressions.coerce(expressions.value(argument), typeOf(parameter), argument.at);
  const lowered = expressions.unsequenced(
    at,
    parameters.map((parameter, index) => () => lower(written[index]!, parameter)),
  );

  const references = new Map<Variable, Variable>();
  const lent = new Map<Variable, Place>();
  const args = lowered.flatMap((argument, index) => {
    if (Array.isArray(argument)) return argument;
    const parameter = asReference(parameters[index]!)!;
    const array = asArray(unit, argument, parameter, written[index]!.at);
    if (placeType(argument).kind !== 'array') lent.set(parameter, argument);
    references.set(parameter, array);
    return [valueOf(array)];
  });
  const returned = result && unit.object(callee.name, typeOf(result), 'temporary');
  const objects = [...references].flatMap(([parameter, array]) =>
    (lent.has(parameter) ? variablesAt(lent.get(parameter)!) : [array]).map(
      (object) => [parameter, object] as const,
    ),
  );
  unit.emit({
    kind: 'call',
    callee,
    args,
    references,
    objects,
    results: returned ? variablesOf(returned) : [],
    at,
  });
  for (const [parameter, place] of lent) {
    if (!parameter.readOnly)
      write(unit, place, [call('C-REF', integer(0), valueOf(references.get(parameter)!))], at);
  }
  return returned ? read(unit, returned, at) : NOTHING;
}

/** The array to pass. A single integer is copied into an array of one cell, and back after the call. */
function asArray(unit: Unit, place: Place, parameter: Variable, at: Span): Variable {
  const type = placeType(place);
  if (place.kind === 'cell')
    unsupported(at, 'the address of a cell of an array', 'Pass the array and the index.');
  const passed: ArrayType | undefined =
    type.kind === 'struct' || type.kind === 'memory'
      ? undefined
      : { kind: 'array', element: type.kind === 'array' ? type.element : type };
  if (!passed || !sameType(passed, parameter.type)) {
    return fail(
      'type',
      at,
      `${quote(at)} points to ${describeType(passed?.element ?? type)}, but ${describeType(parameter.type)} is needed`,
    );
  }
  if (
    !parameter.readOnly &&
    variablesAt(place).some(({ readOnly, storage }) => readOnly || storage === 'temporary')
  ) {
    fail('type', at, `${quote(at)} cannot be changed, so the parameter must be \`const\``);
  }
  const value = read(unit, place, at);
  if (value.kind === 'variable') {
    unit.emit({ kind: 'read', variable: value.variable, at });
    return value.variable;
  }
  const variable = unit.variable(parameter.name, { ...passed, length: 1n }, 'temporary');
  write(
    unit,
    { kind: 'variable', variable },
    [call('C-SET', integer(0), (value as Integer).term, call('C-ZEROS', integer(1)))],
    at,
  );
  return variable;
}
