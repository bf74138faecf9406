// Calls, with what the caller's own contract asks of them: that they end, and change only what it lists.
import type { Span } from 'acl2-cert/plugin';
import { check } from '../kernel/operators.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { entryId, reachable, valueOf, type Statement, type Variable } from '../kernel/program.js';
import { BOOL, INT, INTEGER } from '../kernel/types.js';
import { fold } from '../logic/fold.js';
import {
  and,
  argumentsOf,
  atMost,
  conjunctsOf,
  FALSE,
  implies,
  integer,
  isFalse,
  isNonzero,
  isTrue,
  less,
  mentions,
  or,
  same,
  substitute,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import type { ExpressionOf } from '../syntax/ast.js';
import { checkListed, isOwnBlock, noteWrites } from './accesses.js';
import type { Evaluation, Surroundings } from '../model/context.js';
import { inAny, mapFrame, regionsIn, type Frame } from '../model/frames.js';
import { now, type Operand } from '../model/memory.js';
import { mayExit, type Signature } from '../model/scope.js';
import { isListed } from '../model/heap.js';
import { checkFreed, emitChange, isAllocator, lowerAllocator } from './allocation.js';
import { rankOf } from '../logic/induction.js';
import { isInductive } from './effects.js';

/** A call, with its callee's terms about the state on entry put in the caller's. */
interface Site {
  readonly around: Surroundings;
  readonly callee: Signature;
  readonly args: readonly Term[];
  readonly views: ReadonlyMap<Variable, Term>;
  readonly here: (term: Term) => Term;
  readonly at: Span;
}

/** `undefined` if there is no value. */
export function lowerCall(
  evaluation: Evaluation,
  { callee: name, args, ghostArgs, at }: ExpressionOf<'call'>,
): Operand | undefined {
  const { around } = evaluation;
  if (!around.function) fail('type', at, 'a constant is needed here');
  if (name.text === '__cert_assert') return void lowerAssertion(evaluation, args[0]!, at);
  const entity = around.scope.get(name.text, name);
  if (entity.kind !== 'function') fail('type', name, `\`${name.text}\` is not a function`);
  const { signature: callee } = entity;
  const { routine, parameters } = callee;
  if (!isAllocator(callee)) checkCallable(around, callee, name);
  // Ghost code gives all its arguments in one list.
  const written = [...args, ...ghostArgs];
  const real = around.ghost ? args.length : parameters.filter(({ ghost }) => !ghost).length;
  if (written.length !== parameters.length || args.length !== real) {
    const [kind, wanted, given] =
      args.length !== real || around.ghost
        ? ['', around.ghost ? parameters.length : real, args.length]
        : ['ghost ', parameters.length - real, ghostArgs.length];
    fail(
      'type',
      at,
      `\`${routine.name}\` takes ${wanted} ${kind}argument${wanted === 1 ? '' : 's'}, not ${given}`,
    );
  }
  const terms = evaluation
    .unsequenced(
      at,
      written.map((argument, index) => () => {
        const own = index < args.length ? evaluation : evaluation.asGhost();
        return own.coerce(own.value(argument), parameters[index]!.type, argument.at);
      }),
    )
    .flat();
  return isAllocator(callee)
    ? lowerAllocator(around, routine.name, terms, at)
    : invoke(around, callee, terms, at);
}

/** The call itself, once its arguments have values. */
export function invoke(
  around: Surroundings,
  callee: Signature,
  terms: readonly Term[],
  at: Span,
): Operand | undefined {
  const { unit, model } = around.file;
  const { routine, result, effects } = callee;
  if (around.ghost) checkCallable(around, callee, at);
  const views = new Map(model.tables.map((table) => [table, model.table(table, now(around.locals))]));
  const entry = new Map([
    ...routine.parameters.map((parameter, index) => [entryId(parameter), terms[index]!] as const),
    ...[...views].map(([table, view]) => [entryId(table), view] as const),
  ]);
  const here = (term: Term): Term =>
    fold(substitute(term, (id) => entry.get(id) ?? (id.startsWith('old:') ? named(id.slice(4)) : undefined)));
  const site = { around, callee, args: terms, views, here, at };
  const caller = around.function!.signature.routine.name;
  unit.census.calls.set(caller, new Set([...(unit.census.calls.get(caller) ?? []), routine.name]));
  noteWrites(around, [...routine.writes]);
  checkChanges(site);
  if (effects.frees) checkFrees(site);
  checkTermination(site);
  if (mayExit(callee)) lowerExit(site);

  const results =
    result.kind === 'void'
      ? []
      : model
          .partsOf(result)
          .map(([suffix, type]) => unit.variable(`${routine.name}()${suffix}`, type, 'temporary'));
  const call: Statement = {
    kind: 'call',
    callee: routine,
    args: terms,
    references: new Map(),
    objects: [],
    results,
    views,
    at,
  };
  const promises =
    !callee.isDefined && routine.contract.ensures.length > 0 && !mayExit(callee) && isTrue(callee.terminates);
  if (promises) unit.emit(reachable(at));
  emitChange(around, call, effects);
  if (promises)
    unit.emit(reachable(at, `no function can meet the contract of \`${routine.name}\` at this call`));
  // The callee's tables have the caller's locals in them, which must not outlive their blocks.
  if (routine.writes.has(model.sizes) && around.locals.length > 0) {
    const locals = around.locals.map((local) => ({ ...local, cells: 0n }));
    unit.emit({ kind: 'assign', bindings: [[model.sizes, model.table(model.sizes, now(locals))]], at });
  }
  return result.kind === 'void' ? undefined : { type: result, terms: results.map(valueOf) };
}

function lowerAssertion(evaluation: Evaluation, test: ExpressionOf<'call'>['args'][number], at: Span): void {
  check(evaluation.around.file.unit, evaluation.condition(test), { concept: 'assertion', at });
}

function checkCallable({ ghost }: Surroundings, callee: Signature, at: Span): void {
  const { name, writes } = callee.routine;
  if (name === 'main') unsupported(at, 'calls of `main`');
  if (!callee.isDefined && !callee.hasContract) {
    const help = 'Declare it here with a contract. That will be assumed, and the verdict will say so.';
    fail('missing-contract', at, `\`${name}\` has neither a definition nor a contract`, help);
  }
  if (callee.ghost && !ghost)
    fail('ghost', at, `\`${name}\` is a ghost function, which the real code cannot call`);
  if (ghost && (mayExit(callee) || (writes.size > 0 && !(callee.ghost && callee.isDefined))))
    fail(
      'ghost',
      at,
      `ghost code cannot call \`${name}\`, which may change the real program`,
      'Give it the clause `assigns \\nothing`.',
    );
}

/** Whatever the callee may free, the caller must be allowed to. */
function checkFrees({ around, callee, here, at }: Site): void {
  const { unit, model } = around.file;
  if (around.function!.signature.limits.frees.length === 0) return;
  const lists = callee.limits.frees.map((list) => ({
    ...list,
    when: here(list.when),
    blocks: list.blocks.map(here),
  }));
  const block = unit.choose(
    'cell%block',
    INTEGER,
    lists.flatMap(({ blocks }) => blocks),
    at,
  );
  checkFreed(around, block, and(isNonzero(model.heap.entry(block, now([]))), isListed(lists, block)), at);
}

/** Whatever all the callee's clauses let it change, the caller's must list. */
function checkChanges({ around, callee, here, at }: Site): void {
  const { unit, model } = around.file;
  const written = [...callee.routine.writes].filter((variable) => !model.tables.includes(variable));
  if (written.length === 0 || around.function!.signature.frames.length === 0) return;
  const frames = callee.frames.map((frame) => mapFrame(frame, here));
  const regions = frames.flatMap((frame) => frame.regions);
  const hasMemory = written.some(({ type }) => type.kind === 'memory');
  const block = hasMemory
    ? unit.choose(
        'cell%block',
        INTEGER,
        regions.map((region) => region.block),
        at,
      )
    : integer(0);
  const cell = hasMemory
    ? unit.choose(
        'cell%offset',
        INTEGER,
        regions.flatMap(({ low, high }) => [low, high]),
        at,
      )
    : integer(0);
  const lists = (frame: Frame, variable: Variable): Term =>
    variable.type.kind === 'memory'
      ? inAny(regionsIn(frame, variable), block, cell)
      : frame.variables.has(variable)
        ? TRUE
        : FALSE;
  const isAllowed = (own: Frame, variable: Variable): Term =>
    implies(
      and(...frames.map((frame) => implies(frame.when, lists(frame, variable)))),
      or(lists(own, variable), variable.type.kind === 'memory' ? isOwnBlock(around, block) : FALSE),
    );
  checkListed(around, (own) => and(...written.map((variable) => isAllowed(own, variable))), at);
}

/** When a function must end, as ghost code always must. */
export const mustEnd = ({ ghost, function: inside }: Surroundings): Term =>
  ghost ? TRUE : inside!.signature.terminates;

function checkTermination({ around, callee, args, here, at }: Site): void {
  const { unit } = around.file;
  const inside = around.function!;
  const caller = inside.signature;
  const require = (
    goal: Term,
    concept: 'terminates' | 'decreases' | 'termination',
    detail?: string,
  ): void => {
    const condition = implies(mustEnd(around), goal);
    if (!isTrue(condition))
      unit.emit({ kind: 'check', condition, label: { concept, at, detail }, forgotten: true });
  };
  require(here(callee.terminates), 'terminates');
  if (!unit.known.leadsTo(callee.routine.name, caller.routine.name)) return;
  const [before, after] = [caller.decreases, callee.decreases];
  if (before && after && before.relation === after.relation)
    return require(before.decreases(before.terms, after.terms.map(here)), 'decreases', before.text);
  const old = callee === caller ? (inside.shrinking ??= guessMeasure(around, args)) : undefined;
  require(old ? and(atMost(integer(0), old), less(here(old), old)) : FALSE, 'termination', 'recursion');
}

/** The list or the tree of the precondition, if a recursive call passes another. Or else an integer that it changes. */
function guessMeasure(
  { file: { unit }, function: inside }: Surroundings,
  args: readonly Term[],
): Term | undefined {
  const { parameters, contract } = inside!.signature.routine;
  const changed = parameters.filter((parameter, index) => !same(args[index]!, valueOf(parameter)));
  const sizes = contract.requires
    .flatMap(({ term }) => conjunctsOf(term))
    .flatMap((part) =>
      part.kind === 'call' && isInductive(unit, part.fn)
        ? { ...part, fn: rankOf(part.fn) }
        : (argumentsOf(part, '<=') ?? []).filter((side) => argumentsOf(side, 'C-DISTANCE')),
    );
  const moved = changed.filter(({ name }) => name.endsWith('%block'));
  const counted = changed.find(({ name }) => !name.includes('%'));
  const measure =
    sizes.find((size) => moved.some(({ id }) => mentions(size, id))) ?? (counted && valueOf(counted));
  return measure && substitute(measure, (id) => named(`old:${id}`));
}

/** The callee may end the program, in a state that its `exits` clauses describe. The caller's must hold there. */
function lowerExit({ around, callee, args, views, here, at }: Site): void {
  const { unit } = around.file;
  const caller = around.function!.signature;
  const { ensures, frame = [] } = callee.routine.contract;
  const ends = unit.choose('exits', BOOL, [integer(ensures.some(({ term }) => isFalse(term)) ? 1 : 0)], at);
  const [yes] = unit.capture(() => {
    const status = unit.choose('status', INT, [...args.slice(0, 1), integer(1)], at);
    const arbitrary = new Map(
      [...callee.routine.writes, ...(callee.effects.allocates ? callee.routine.results : [])].map(
        (variable) => [
          variable.id,
          unit.choose(
            variable.name,
            variable.type,
            variable.storage === 'global' ? [valueOf(variable)] : [],
            at,
          ),
        ],
      ),
    );
    const framed = frame.map(
      ([variable, term]) => [variable.id, here(substitute(term, (id) => arbitrary.get(id)))] as const,
    );
    const values = new Map([
      ...arbitrary,
      ...framed,
      [callee.exitStatus.id, status],
      [caller.exitStatus.id, status],
    ]);
    const atExit = (term: Term): Term => substitute(term, (id) => values.get(id));
    const viewed = (term: Term): Term =>
      substitute(term, (id) =>
        values.has(id) ? undefined : [...views].find(([table]) => table.id === id)?.[1],
      );
    for (const { term, mode } of callee.exits)
      if (mode !== 'check') unit.emit({ kind: 'assume', condition: here(atExit(viewed(term))) });
    if (caller.exits.length === 0)
      check(unit, FALSE, { concept: 'exits', at, detail: 'the contract has no `exits` clause' });
    for (const { term, label, mode } of caller.exits)
      if (mode !== 'admit')
        check(unit, atExit(term), { concept: 'exits', at, detail: `${quote(label.at)} does not hold` });
    unit.emit({ kind: 'stop' });
  });
  unit.emit({ kind: 'if', condition: isNonzero(ends), yes, no: [] });
}
