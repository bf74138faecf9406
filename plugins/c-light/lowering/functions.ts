// Declarations and definitions of functions.
import { textOf, type Span } from 'acl2-cert/plugin';
import { fail, unsupported } from '../kernel/problems.js';
import {
  valueOf,
  type PointerInput,
  type Routine,
  type StandardRoutine,
  type Statement,
} from '../kernel/program.js';
import { INT } from '../kernel/types.js';
import { and, equal, FALSE, implies, integer, or, same, TRUE, type Term } from '../logic/term.js';
import {
  operandsOf,
  type Clause,
  type Declarator,
  type Expression,
  type External,
  type StatementOf,
  type TypeSyntax,
} from '../syntax/ast.js';
import { store } from './accesses.js';
import { areSeparated, pointedAt } from '../acsl/built-ins.js';
import { leavesOf, mayReach, partsOf, sameType, type CType } from '../model/c-types.js';
import type { FileContext, Surroundings } from '../model/context.js';
import { lowerContract } from '../acsl/contracts.js';
import { LogicTerms } from '../acsl/logic-terms.js';
import { now, type MemoryModel, type Place } from '../model/memory.js';
import { allocate, needsMemory } from './objects.js';
import { Scope, type Footprint, type Parameter, type Signature } from '../model/scope.js';
import { lowerSequence } from './statements.js';
import { checkAllocated } from './allocation.js';

type FunctionSyntax = TypeSyntax & { readonly kind: 'function' };

const placeOf = (
  { type, ghost, variables }: Parameter,
  readOnly: boolean,
  declaration?: unknown,
): Place & { kind: 'variables' } => ({ kind: 'variables', type, ghost, readOnly, variables, declaration });

/** The function's signature, made at its first declaration and checked against the others. `names` are its definition's. */
export function declareFunction(
  file: FileContext,
  scope: Scope,
  { name, type, at }: Declarator,
  ghost: boolean,
  names: readonly Declarator[] | undefined,
): Signature {
  const { unit, model, types } = file;
  const syntax = type as FunctionSyntax;
  if (syntax.variadic) unsupported(at, 'variadic functions');
  const { type: result } = types.resolve(syntax.result, scope);
  if (result.kind === 'array') fail('type', at, 'a function cannot return an array');
  if (result.kind !== 'void') model.requireValue(result, at);
  const declared = syntax.parameters.map((parameter) => ({
    ...types.parameter(parameter.type, scope),
    ghost: ghost || parameter.ghost === true,
  }));
  declared.forEach((own, index) => model.requireValue(own.type, syntax.parameters[index]!.at));

  const known = scope.own(name!.text);
  if (known?.kind === 'function') {
    const { parameters, result: earlier } = known.signature;
    const agree =
      parameters.length === declared.length &&
      parameters.every(
        (own, index) => sameType(own.type, declared[index]!.type) && own.ghost === declared[index]!.ghost,
      );
    return agree && sameType(earlier, result)
      ? known.signature
      : fail('type', at, `\`${name!.text}\` was declared before with another type`);
  }
  const variablesFor = (
    own: CType,
    prefix: string,
    storage: 'parameter' | 'temporary',
  ): Routine['parameters'] =>
    own.kind === 'void'
      ? []
      : model.partsOf(own).map(([suffix, part]) => unit.variable(prefix + suffix, part, storage));
  const parameters = declared.map((own, index) => {
    const { text = `argument${index + 1}` } = (names ?? syntax.parameters)[index]?.name ?? {};
    return {
      type: own.type,
      ghost: own.ghost,
      name: text,
      variables: variablesFor(own.type, text, 'parameter'),
    };
  });
  const routine: Routine = {
    name: name!.text,
    at,
    parameters: parameters.flatMap(({ variables }) => variables),
    results: variablesFor(result, 'result', 'temporary'),
    contract: { requires: [], ensures: [], waivesOverflow: false },
    globals: new Set(),
    writes: new Set(),
  };
  const signature: Signature = {
    ...{ routine, parameters, result, ghost, hasContract: false, isDefined: names !== undefined },
    ...{ frames: [], behaviors: new Map(), terminates: TRUE, exits: [], prologue: [], footprints: [] },
    ...{ limits: { allocates: [], frees: [] }, effects: { allocates: false, frees: false } },
    ...{ exitStatus: unit.variable('status', INT, 'temporary'), assumptions: new Set(), stated: new Set() },
  };
  scope.define(name!.text, { kind: 'function', signature }, at);
  return signature;
}

/** Adds the contract before one declaration, in which the parameters have that declaration's names. */
export function addContract(
  file: FileContext,
  outer: Scope,
  signature: Signature,
  { type }: Declarator,
  contract: readonly Clause[],
): void {
  const scope = new Scope(outer);
  (type as FunctionSyntax).parameters.forEach(({ name, type: syntax }, index) => {
    if (name)
      scope.define(name.text, { kind: 'object', place: placeOf(signature.parameters[index]!, true) }, name);
    if (syntax.kind === 'pointer' && syntax.restrict)
      signature.assumptions.add(`callers of \`${signature.routine.name}\` keep the promises of \`restrict\``);
  });
  const before = file.unit.faults.count;
  lowerContract(file, scope, signature, contract);
  if (file.unit.faults.count > before) return;
  const logic = new LogicTerms(file, { scope, state: now([]), labels: () => now([]) });
  const isValidity = (part: Expression): part is Expression & { kind: 'call' } =>
    part.kind === 'call' && /^\\valid(_read)?$/.test(part.callee.text);
  const sets = contract
    .flatMap((clause) => (clause.kind === 'requires' ? operandsOf(clause.predicate, '&&') : []))
    .filter(isValidity)
    .map(({ args }) => args[0]!);
  for (const set of sets) {
    const [place, other] = pointedAt(logic, set);
    if (place && !other && place.spreads.length < 2)
      signature.footprints.push({ text: textOf(set.at).replace(/\s[\s@]*/g, ' '), place });
  }
}

export function defineFunction(
  file: FileContext,
  outer: Scope,
  signature: Signature,
  { declaration, body }: External & { body: StatementOf<'block'> },
): void {
  const { unit, model, types } = file;
  const { routine, result } = signature;
  const [{ type, at }] = declaration.declarators as [Declarator];
  if (routine.body) fail('scope', at, `\`${routine.name}\` is already defined`);
  routine.at = at;
  const scope = new Scope(outer);
  const around: Surroundings = {
    file,
    function: { signature, labels: new Map() },
    scope,
    locals: [],
    ghost: signature.ghost,
  };
  unit.waivesOverflow = routine.contract.waivesOverflow;
  const [statements] = unit.capture(() => {
    (type as FunctionSyntax).parameters.forEach((declarator, index) => {
      const parameter = signature.parameters[index]!;
      const onEntry = placeOf(parameter, types.parameter(declarator.type, outer).readOnly, declarator);
      if (!declarator.name) return;
      if (!needsMemory(file, declarator, parameter.type))
        return scope.define(declarator.name.text, { kind: 'object', place: onEntry }, declarator.name);
      const place = allocate(around, declarator.name.text, {
        type: onEntry.type,
        readOnly: onEntry.readOnly,
        ghost: onEntry.ghost,
      });
      store(around, place, model.load(onEntry, now([]), at).terms, declarator.at);
      scope.define(declarator.name.text, { kind: 'object', place, onEntry, isLocal: true }, declarator.name);
    });
    lowerSequence(around, body.body);
  });
  unit.waivesOverflow = false;
  const end: Span = { ...body.at, start: Math.max(body.at.start, body.at.end - 1) };
  const values =
    result.kind === 'void' ? [] : routine.name === 'main' && result === INT ? [integer(0)] : undefined;
  const last: Statement[] = values
    ? [...unit.capture(() => checkAllocated(around, values, end))[0], { kind: 'return', values, at: end }]
    : [{ kind: 'check', condition: FALSE, label: { concept: 'missing-return', at: end } }, { kind: 'stop' }];
  routine.body = [...signature.prologue, ...statements, ...last];
}

/**
 * Two valid pointers to one type of struct are equal, or point to structs that do not overlap. That need
 * only be said where two members lie in one memory.
 */
export function alignmentsOf(model: MemoryModel, { parameters, routine }: Signature): Term[] {
  const places = parameters.flatMap(({ type, variables }) => {
    if (type.kind !== 'pointer' || type.target.kind !== 'struct' || !model.shapeOf(type.target)) return [];
    const memories = model.shapeOf(type.target)!.cells.map((own) => own.memories[0]);
    const place = model.follow({ type, terms: variables.map(valueOf) }, routine.at);
    return new Set(memories).size < memories.length ? place : [];
  });
  return places.flatMap((x, index) =>
    places
      .slice(index + 1)
      .filter((y) => sameType(x.type, y.type))
      .map((y) =>
        implies(
          and(...[x, y].map((place) => model.isValid(place, false, now([])))),
          or(equal(x.address[1], y.address[1]), areSeparated(x, y)),
        ),
      ),
  );
}

/** The pointers among plain variables. */
export function pointersIn(
  model: MemoryModel,
  objects: readonly Pick<Parameter, 'name' | 'type' | 'variables'>[],
): PointerInput[] {
  return objects.flatMap(({ name, type, variables }) => {
    const rest = [...variables];
    return leavesOf(type).flatMap((leaf) => {
      const parts = rest.splice(0, model.partsOf(leaf.type).length);
      return leaf.type.kind === 'pointer'
        ? { name: name + leaf.path, parts, target: model.shapeOf(leaf.type.target) }
        : [];
    });
  });
}

/** A clause for each two footprints that may overlap, of which the function may write one. */
export function separationsOf(
  model: MemoryModel,
  { footprints, routine }: Signature,
  globals: readonly Footprint[],
): StandardRoutine['separations'] {
  const mayOverlap = (x: CType, y: CType): boolean => partsOf(y).some((part) => mayReach(x, part));
  const isWritten = ({ place }: Footprint): boolean =>
    model.memoriesIn(place.type).some((memory) => routine.writes.has(memory));
  return footprints.flatMap((x, index) =>
    [...footprints.slice(index + 1), ...globals]
      .filter(
        (y) =>
          !same(x.place.address[0], y.place.address[0]) &&
          (mayOverlap(x.place.type, y.place.type) ||
            mayOverlap(y.place.type, x.place.type) ||
            sharesScalar(x.place.type, y.place.type)) &&
          [x, y].some(isWritten),
      )
      .map((y) => ({ text: `\\separated(${x.text}, ${y.text})`, term: areSeparated(x.place, y.place) })),
  );
}

const sharesScalar = (x: CType, y: CType): boolean =>
  partsOf(x).some((part) => partsOf(y).some((other) => sameType(part, other)));
