// A call through a pointer has a case for each function that the pointer may point to.
import type { Span } from 'acl2-cert/plugin';
import { check } from '../kernel/operators.js';
import { fail, quote } from '../kernel/problems.js';
import { valueOf, type Statement } from '../kernel/program.js';
import { or, type Term } from '../logic/term.js';
import { sameType } from '../model/c-types.js';
import type { Evaluation } from '../model/context.js';
import { pointsOutside, pointsTo, takenAs, targetFunction, typeOfFunction } from '../model/functions.js';
import { now, type Operand } from '../model/memory.js';
import type { Signature } from '../model/scope.js';
import type { Expression } from '../syntax/ast.js';
import { invoke } from './calls.js';

/** `undefined` if there is no value. */
export function lowerIndirectCall(
  evaluation: Evaluation,
  target: Expression,
  args: readonly Expression[],
  at: Span,
): Operand | undefined {
  const { around } = evaluation;
  const { file } = around;
  const { unit, model } = file;
  if (!around.function) fail('type', at, 'a constant is needed here');
  const type =
    targetFunction(evaluation.typeOf(target)) ??
    fail('type', target.at, `${quote(target.at)} is not a function`);
  const { parameters, result } = type;
  if (args.length !== parameters.length)
    fail(
      'type',
      at,
      `${quote(target.at)} takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${args.length}`,
    );
  const [pointer, ...values] = evaluation.unsequenced<[Operand, ...Term[][]]>(at, [
    () => evaluation.value(target),
    ...args.map(
      (argument, index) => () =>
        evaluation.coerce(evaluation.value(argument), parameters[index]!, argument.at),
    ),
  ]);

  const known = takenAs(file, type).map(
    (name) => [file.signature(name), pointsTo(file, pointer, name)] as const,
  );
  const outside = [...unit.known.models].map(
    (name) => [file.signature(name), pointsOutside(file, pointer, now([]), name)] as const,
  );
  const isCallable = (callee: Signature): boolean =>
    (callee.isDefined || callee.hasContract) &&
    callee.routine.name !== 'main' &&
    sameType(typeOfFunction(callee), type);
  const cases = [...known, ...outside].filter(([callee]) => isCallable(callee));
  check(unit, or(...cases.map(([, condition]) => condition)), { concept: 'callee', at });

  if (result.kind !== 'void') model.requireValue(result, at);
  const parts = result.kind === 'void' ? [] : model.partsOf(result);
  const results = parts.map(([suffix, part]) => unit.variable(`value${suffix}`, part, 'temporary'));
  const calling = (callee: Signature): Statement[] =>
    unit.capture(() => {
      const terms = invoke(around, callee, values.flat(), at)?.terms ?? [];
      unit.emit({ kind: 'assign', bindings: results.map((own, index) => [own, terms[index]!]), at });
    })[0];
  const [last, ...others] = cases.toReversed();
  const otherwise = last
    ? calling(last[0])
    : results.map((variable): Statement => ({ kind: 'choose', variable, likely: [], at }));
  unit.emit(
    ...others.reduce<Statement[]>(
      (no, [callee, condition]) => [{ kind: 'if', condition, yes: calling(callee), no }],
      otherwise,
    ),
  );
  return result.kind === 'void' ? undefined : { type: result, terms: results.map(valueOf) };
}
