// The functions and predicates of ACSL whose names start with a backslash, and sets of locations.
import type { Span } from 'acl2-cert/plugin';
import { baseOf } from '../kernel/names.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import type { Variable } from '../kernel/program.js';
import { typeNamed } from '../kernel/types.js';
import { minus, offset, operate, plus } from '../logic/arithmetic.js';
import { abstractOver } from '../logic/abstraction.js';
import {
  and,
  atMost,
  call,
  choose,
  equal,
  implies,
  integer,
  isNonzero,
  less,
  not,
  oneIf,
  or,
  replaceVariable,
  same,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import type { Expression, ExpressionOf } from '../syntax/ast.js';
import { pointerTo, requireComplete, type PointerType } from '../model/c-types.js';
import type { Translator } from '../model/context.js';
import { regionOf, type Frame, type Region } from '../model/frames.js';
import { number, truth, type Meaning } from '../model/meanings.js';
import { addressIn, extentOf, isInhabited, type MemoryPlace, type Operand } from '../model/memory.js';
import { pointsToFunction } from '../model/functions.js';

type Call = ExpressionOf<'call'>;

function taking({ callee, args, at }: Call, count: number): readonly [Expression, Expression, Expression] {
  if (args.length !== count)
    fail('type', at, `\`${callee.text}\` takes ${count} argument${count === 1 ? '' : 's'}`);
  return [args[0]!, args[1]!, args[2]!];
}

export function builtIn(logic: Translator, expression: Call): Meaning {
  const { callee, labels, args, at } = expression;
  const { model } = logic.file;
  const name = callee.text;
  if (labels.length > (name === '\\fresh' ? 2 : /valid|initialized|base_addr|able$/.test(name) ? 1 : 0))
    fail('annotation', at, `\`${name}\` has too many labels`);
  const state = labels[0] ? logic.labelled(labels[0]) : logic.state(at);
  switch (name) {
    case '\\old':
      return logic
        .with({ state: logic.labelled({ ...callee, text: 'Old' }) })
        .meaning(taking(expression, 1)[0]);
    case '\\at': {
      const [inner, label] = taking(expression, 2);
      if (label.kind !== 'name') fail('annotation', label.at, 'a label is needed here');
      return logic.with({ state: logic.labelled({ ...label.at, text: label.text }) }).meaning(inner);
    }
    case '\\valid':
    case '\\valid_read': {
      const places = pointedAt(logic, taking(expression, 1)[0]);
      return truth(
        and(
          ...places.map((place) =>
            implies(isInhabited(place.spreads), model.isValid(place, name === '\\valid', state)),
          ),
        ),
      );
    }
    case '\\separated': {
      if (args.length < 2) fail('type', at, '`\\separated` takes at least 2 arguments');
      const sets = args.map((argument) => pointedAt(logic, argument));
      const pairs = sets.flatMap((set, index) =>
        sets
          .slice(index + 1)
          .flat()
          .flatMap((other) => set.map((own) => [own, other] as const)),
      );
      if (sets.flat().some((place) => regionOf(place, model).pattern))
        unsupported(at, '`\\separated` of a set with gaps');
      return truth(and(...pairs.map(([x, y]) => areSeparated(x, y))));
    }
    case '\\base_addr': {
      const [place, other] = pointedAt(logic, taking(expression, 1)[0]);
      if (!place || other || place.spreads.length > 0) fail('type', at, '`\\base_addr` takes one pointer');
      return {
        kind: 'operand',
        type: pointerTo(typeNamed('char')),
        terms: [place.address[0], ...model.null().slice(1)],
      };
    }
    case '\\freeable':
      return truth(model.heap.isFreeable(addressIn(objectPointer(logic, taking(expression, 1)[0])), state));
    case '\\allocable':
      return truth(model.heap.isAllocable(addressIn(objectPointer(logic, taking(expression, 1)[0])), state));
    case '\\fresh':
      return truth(isFresh(logic, expression));
    case '\\valid_function': {
      const [pointer] = taking(expression, 1);
      return truth(
        pointsToFunction(logic.file, logic.as.operand(logic.meaning(pointer), pointer.at), state, pointer.at),
      );
    }
    case '\\initialized':
      return truth(isInitialised(logic.with({ state }), taking(expression, 1)[0]));
    case '\\abs': {
      const x = logic.integer(taking(expression, 1)[0]);
      return number(choose(less(x, integer(0)), minus(integer(0), x), x));
    }
    case '\\min':
    case '\\max': {
      if (args.length === 3) unsupported(callee, `\`${name}\` over a range`);
      const [x, y] = taking(expression, 2)
        .slice(0, 2)
        .map((argument) => logic.integer(argument)) as [Term, Term];
      return number(choose(name === '\\min' ? less(x, y) : less(y, x), x, y));
    }
    case '\\sum':
    case '\\product':
    case '\\numof':
      return number(overRange(logic, expression));
  }
  return unsupported(callee, `\`${name}\``);
}

/** One pointer, which need not be valid. */
export function objectPointer(logic: Translator, expression: Expression): Operand & { type: PointerType } {
  const { at } = expression;
  const { type, terms } = logic.as.operand(logic.meaning(expression), at);
  if (type.kind !== 'pointer' || type.target.kind === 'function')
    fail('type', at, `${quote(at)} is not a pointer to an object`);
  return { type, terms };
}

function isFresh(logic: Translator, expression: Call): Term {
  const { callee, labels, at } = expression;
  if (labels.length === 1) fail('annotation', at, '`\\fresh` takes two labels, or none');
  const [pointer, bytes] = taking(expression, 2);
  const operand = objectPointer(logic, pointer);
  const { target } = operand.type;
  if (target.kind !== 'void') requireComplete(target, pointer.at);
  const before = logic.labelled(labels[0] ?? { ...callee, text: 'Old' });
  const after = labels[1] ? logic.labelled(labels[1]) : logic.state(at);
  return logic.file.model.heap.isFresh(addressIn(operand), target, logic.integer(bytes), before, after);
}

/** The members of `{a, b}` or `\union(a, b)`. Anything else is its own only member. */
export function membersOf(set: Expression): Expression[] {
  if (set.kind === 'set') return set.members.flatMap(membersOf);
  if (set.kind === 'name' && set.text === '\\empty') return [];
  return set.kind === 'call' && set.callee.text === '\\union' ? set.args.flatMap(membersOf) : [set];
}

/** What a pointer, or a set of them, points to. */
export function pointedAt(logic: Translator, pointers: Expression): MemoryPlace[] {
  return membersOf(pointers).flatMap((member) => {
    const { at } = member;
    const pointer = logic.as.operands(logic.meaning(member), at);
    if (pointer.type.kind !== 'pointer') fail('type', at, `${quote(at)} is not a pointer`);
    const isNull = pointer.type.target.kind === 'void' && same(pointer.terms[0]!, integer(0));
    const place = logic.file.model.follow(
      isNull ? { ...pointer, type: pointerTo(typeNamed('char')) } : pointer,
      at,
    );
    // A struct that the file does not define is one cell, which its code cannot look into.
    if (place.type.kind !== 'struct' || place.type.fields) requireComplete(place.type, at);
    return place;
  });
}

export function areSeparated(x: MemoryPlace, y: MemoryPlace): Term {
  const before = (first: MemoryPlace, second: MemoryPlace): Term =>
    atMost(plus(first.address[1], extentOf(first)), second.address[1]);
  return or(
    not(equal(x.address[0], y.address[0])),
    not(isInhabited(x.spreads)),
    not(isInhabited(y.spreads)),
    before(x, y),
    before(y, x),
  );
}

/** The locations of an `assigns` clause. */
export function frameOf(logic: Translator, locations: readonly Expression[], at: Span): Frame {
  const [variables, regions]: [Set<Variable>, Region[]] = [new Set(), []];
  for (const location of locations.flatMap(membersOf)) {
    if (location.kind === 'name' && location.text === '\\result') continue;
    const meaning = logic.meaning(location);
    const place = meaning.kind === 'place' ? meaning.place : undefined;
    if (place?.kind === 'memory') {
      requireComplete(place.type, location.at);
      regions.push(regionOf(place, logic.file.model));
    } else if (place?.kind === 'variables') for (const variable of place.variables) variables.add(variable);
    else if (!place?.declaration) fail('assigns', location.at, `${quote(location.at)} is not a location`);
  }
  return { when: TRUE, variables, regions, at };
}

function isInitialised(logic: Translator, pointer: Expression): Term {
  const object = pointer.kind === 'unary' && pointer.operator === '&' && logic.meaning(pointer.operand);
  if (!object || object.kind !== 'place' || object.place.kind !== 'variables')
    return unsupported(
      pointer.at,
      '`\\initialized` of anything but a variable whose address the code never takes',
    );
  return and(...(object.place.flags ?? []).map((flag) => isNonzero(object.state.read(flag))));
}

/** A sum, product or count over a range becomes a recursive function, one for each form of its body. */
function overRange(logic: Translator, expression: Call): Term {
  const { unit } = logic.file;
  const { text: written } = expression.callee;
  const [low, high, lambda] = taking(expression, 3);
  if (lambda.kind !== 'quantifier' || lambda.quantifier !== '\\lambda' || lambda.binders.length !== 1)
    fail('type', lambda.at, 'a `\\lambda` of one variable is needed here');
  const { type, names, meaning } = logic.declare(lambda.binders[0]!);
  if (type.kind !== 'integer' || !type.unbounded)
    fail('type', lambda.at, 'the variable of this `\\lambda` must be an `integer`');
  const inner = logic.binding([[lambda.binders[0]!.name!.text, meaning]]);
  const term = written === '\\numof' ? oneIf(inner.predicate(lambda.body)) : inner.integer(lambda.body);
  const { shape, parameters, args } = abstractOver(names, term, (fn) =>
    unit.functions.some(({ name, sort }) => name === fn && sort === 'boolean'),
  );

  const [first, end] = [named('FIRST.0'), named('END.0')];
  const formals = ['FIRST.0', 'END.0', ...parameters];
  const bodyFor = (name: string): Term => {
    const rest = call(name, first, offset(end, -1n), ...parameters.map(named));
    const last = replaceVariable(shape, 'X1', offset(end, -1n));
    return choose(
      atMost(end, first),
      integer(written === '\\product' ? 1 : 0),
      operate(written === '\\product' ? '*' : '+', rest, last),
    );
  };
  const known = unit.functions.find(({ name, body }) => body && same(body, bodyFor(name)));
  const name = known?.name ?? `${unit.stem}/${baseOf(written.slice(1))}-${unit.functions.length + 1}`;
  if (!known)
    unit.functions.push({ name, written, sort: 'integer', formals, body: bodyFor(name), at: expression.at });
  return call(name, logic.integer(low), offset(logic.integer(high), 1n), ...args);
}
