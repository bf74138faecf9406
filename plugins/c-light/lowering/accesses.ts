// Reads and writes by the code, with the conditions that they raise.
import type { Span } from 'acl2-cert/plugin';
import { check } from '../kernel/operators.js';
import { fail, linesOf, quote } from '../kernel/problems.js';
import { valueOf, type Variable } from '../kernel/program.js';
import { hasType } from '../kernel/types.js';
import { offset } from '../logic/arithmetic.js';
import { copy, put } from '../logic/memory.js';
import {
  and,
  FALSE,
  freeVariables,
  implies,
  integer,
  isNonzero,
  isTrue,
  less,
  or,
  same,
  TRUE,
  type Term,
} from '../logic/term.js';
import { isScalar, leavesOf, widthOf } from '../model/c-types.js';
import type { Surroundings } from '../model/context.js';
import { inAny, regionsIn, type Frame } from '../model/frames.js';
import { now, type MemoryPlace, type Operand, type Place } from '../model/memory.js';
import { ON_ENTRY } from '../acsl/contracts.js';

/** Says which variables the terms read. */
export function noteReads({ file: { unit } }: Surroundings, terms: readonly Term[], at: Span): void {
  for (const id of new Set(terms.flatMap((term) => [...freeVariables(term)]))) {
    const variable = unit.variables.get(id);
    if (variable) unit.emit({ kind: 'read', variable, at });
  }
}

export function read(around: Surroundings, place: Place, at: Span): Operand {
  const { unit, model } = around.file;
  const state = now(around.locals);
  if (place.type.kind === 'array') return takeAddress(around, model.element(place, integer(0), at), at);
  const operand = model.load(place, state, at);
  noteReads(around, operand.terms, at);
  if (place.kind === 'memory' && !place.named)
    check(unit, model.isValid(place, false, state), { concept: 'read', at });
  // C lets a struct be copied before all of it has a value.
  if (place.kind === 'variables' && place.flags && isScalar(place.type))
    check(unit, isNonzero(valueOf(place.flags[0]!)), { concept: 'initialised', at });
  return operand;
}

export function takeAddress(around: Surroundings, place: Place, at: Span): Operand {
  const { unit, model } = around.file;
  if (place.kind === 'memory' && !place.named) {
    const [, start] = place.address;
    check(unit, model.reaches(place.address, start, start, now(around.locals)), {
      concept: 'pointer-arithmetic',
      at,
    });
  }
  return model.addressOf(place, true, at);
}

/** Checks a change against each `assigns` clause of the function. `isListed` says whether one lists it. */
export function checkListed(around: Surroundings, isListed: (frame: Frame) => Term, at: Span): void {
  for (const frame of around.function!.signature.frames) {
    const condition = implies(frame.when, isListed(frame));
    const label = { concept: 'assigns', at, detail: linesOf(frame.at) } as const;
    if (!isTrue(condition)) around.file.unit.emit({ kind: 'check', condition, label, forgotten: true });
  }
}

const isLocalBlock = (block: Term): Term => less(block, integer(0));

/** A function may always change its own locals, and what is allocated while it runs. */
export function isOwnBlock({ file: { unit, model }, function: inside }: Surroundings, block: Term): Term {
  const allocates = unit.known.allocating.has(inside!.signature.routine.name);
  return or(isLocalBlock(block), allocates ? model.heap.isEmpty(block, ON_ENTRY) : FALSE);
}

export function noteWrites(
  { file: { unit }, function: inside }: Surroundings,
  variables: readonly Variable[],
): void {
  const { name } = inside!.signature.routine;
  unit.census.writes.set(name, new Set([...(unit.census.writes.get(name) ?? []), ...variables]));
}

export function write(around: Surroundings, place: Place, terms: readonly Term[], at: Span): void {
  const { unit, model } = around.file;
  if (!around.function) fail('type', at, 'a constant is needed here');
  if (place.kind === 'value' || place.readOnly || place.type.kind === 'array')
    fail(
      'type',
      at,
      `${quote(at)} changes ${place.type.kind === 'array' ? 'an array, which cannot be assigned' : 'what is `const` or not an object'}`,
    );
  if (around.ghost && !place.ghost) {
    const help = 'It may write only ghost variables, and through pointers to `\\ghost` types.';
    fail('ghost', at, `${quote(at)} is ghost code, but changes the real program's memory`, help);
  }
  if (place.kind === 'variables') {
    const globals = place.variables.filter(({ storage }) => storage === 'global');
    checkListed(
      around,
      ({ variables }) => (globals.every((variable) => variables.has(variable)) ? TRUE : FALSE),
      at,
    );
    noteWrites(around, globals);
  } else {
    const [block, start] = place.address;
    if (!place.named) check(unit, model.isValid(place, true, now(around.locals)), { concept: 'write', at });
    const cells = (frame: Frame): Term[] =>
      leavesOf(place.type, place.member).map((leaf, index) =>
        inAny(regionsIn(frame, model.memoriesOf(leaf)[0]!), block, offset(start, BigInt(index))),
      );
    checkListed(around, (frame) => or(and(...cells(frame)), isOwnBlock(around, block)), at);
    const memories = model.memoriesIn(place.type, place.member);
    if (!isTrue(isLocalBlock(block)))
      noteWrites(
        around,
        memories.flatMap((memory) => [memory, ...model.overlapping(memory)]),
      );
  }
  store(around, place, terms, at);
}

/** Changes an object, with no check. */
export function store(
  around: Surroundings,
  place: Exclude<Place, { kind: 'value' }>,
  terms: readonly Term[],
  at: Span,
): void {
  if (place.kind === 'memory') return storeCells(around, [[place, terms]], at);
  if (place.type.kind === 'pointer')
    around.file.unit.pointers.set(place.variables[0]!, { type: place.type, variables: place.variables });
  // A pointer that moves keeps its block, and a loop then need not say so.
  const bindings = place.variables
    .map((variable, index) => [variable, terms[index]!] as const)
    .filter(
      ([variable, term], index) =>
        !same(valueOf(variable), term) || (place.type.kind === 'integer' && index === 0),
    );
  const flags = (place.flags ?? []).map((flag) => [flag, integer(1)] as const);
  around.file.unit.emit({ kind: 'assign', bindings: [...bindings, ...flags], at });
}

/** Writes places at once. `before` holds memories that are changed first. */
export function storeCells(
  { file: { unit, model } }: Surroundings,
  writes: readonly (readonly [MemoryPlace, readonly Term[]])[],
  at: Span,
  before: ReadonlyMap<Variable, Term> = new Map(),
): void {
  const changed = new Map(before);
  const present = (memory: Variable): Term => changed.get(memory) ?? valueOf(memory);
  for (const [
    {
      type,
      member,
      address: [block, start],
      named,
    },
    terms,
  ] of writes) {
    const values = terms.toReversed();
    const own = model.memoriesIn(type, member);
    // An object that the code names is read with another type only through a pointer to `char`, or of the other sign.
    const others = [...new Set(own.flatMap((memory) => model.overlapping(memory)))].filter(
      (memory) => !named || model.isPointedTo(memory),
    );
    for (const other of others) {
      const bytes = unit.choose(other.name, other.type, [valueOf(other)], at);
      changed.set(other, copy(block, start, offset(start, widthOf(type) - 1n), bytes, present(other)));
    }
    leavesOf(type, member).forEach((leaf, index) => {
      for (const memory of model.memoriesOf(leaf))
        changed.set(memory, put(block, offset(start, BigInt(index)), values.pop()!, present(memory)));
    });
  }
  unit.emit(
    { kind: 'assign', bindings: [...changed], at },
    {
      kind: 'assume',
      condition: and(...[...changed.keys()].map((memory) => hasType(valueOf(memory), memory.type))),
    },
  );
}
