// Lowers any loop to an endless one that is left by a jump.
import type { Span } from 'acl2-cert/plugin';
import {
  flatten,
  valueOf,
  writesOf,
  type Clause,
  type Loop,
  type Statement as Kernel,
  type Target,
  type Variable,
} from '../kernel/program.js';
import { hasType, INTEGER } from '../kernel/types.js';
import { cell } from '../logic/memory.js';
import {
  and,
  equal,
  call,
  FALSE,
  implies,
  integer,
  isTrue,
  mentions,
  not,
  or,
  TRUE,
  type Term,
} from '../logic/term.js';
import type { Clause as ClauseSyntax, Statement, StatementOf } from '../syntax/ast.js';
import { noteReads } from './accesses.js';
import { annotationsIn, snapshot } from '../acsl/labels.js';
import { frameOf } from '../acsl/built-ins.js';
import { mustEnd } from './calls.js';
import type { Jump, Surroundings } from '../model/context.js';
import { clausesOf, joinFrames, keptInGaps, measureOf, underBehaviors } from '../acsl/contracts.js';
import { countIterations, findCounter, findCursors, guessVariant, shrinks } from './counters.js';
import { Expressions } from './expressions.js';
import { inAny, regionsTouching, restricted, type Frame } from '../model/frames.js';
import type { LogicTerms } from '../acsl/logic-terms.js';
import { now, type State } from '../model/memory.js';
import type { Measure } from '../model/scope.js';
import { unsupported } from '../kernel/problems.js';
import type { HeapEffects } from '../model/heap.js';
import { countNodes, findWalk } from './walks.js';

type LowerSequence = (around: Surroundings, body: readonly Statement[]) => void;

/** `outer` has the loop's own scope. */
export function lowerLoop(outer: Surroundings, syntax: StatementOf<'loop'>, lower: LowerSequence): void {
  const { unit, model } = outer.file;
  const { keyword, isLabel, clauses, at } = syntax;
  const { signature } = outer.function!;
  if (syntax.start) lower(outer, [syntax.start]);
  const [older, blocks] = [new Set(unit.variables.values()), model.allocations.length];
  const entry = snapshot(outer, 'LoopEntry', keyword);
  const [head, current] = unit.capture(() => snapshot(outer, 'LoopCurrent', keyword));
  const [end, next]: [Target, Target] = [Symbol('break'), Symbol('continue')];
  const [leaving, again] = [end, next].map((target) => ({ target, ghost: outer.ghost })) as [Jump, Jump];
  const jumps = isLabel
    ? { ahead: new Map([...(outer.ahead ?? []), [keyword.text, again]]) }
    : { break: leaving, continue: again };
  const around = { ...outer, loop: { entry, current }, ...jumps };
  // A label is passed many times, and makes no loop of which `LoopEntry` could speak.
  if (isLabel) outer.function!.labels.delete(keyword.text);
  const inside = isLabel ? { ...around, loop: outer.loop } : around;
  const annotations = (state: State): LogicTerms =>
    annotationsIn(isLabel ? inside : { ...around, loop: { entry, current: state } }, state);
  const here = annotations(now([...outer.locals]));

  const guarded = <T>(lowerClause: (clause: ClauseSyntax) => T[]): T[] =>
    clauses.flatMap((clause) => unit.faults.guard(() => lowerClause(clause)) ?? []);
  const invariants = guarded((clause): Clause[] =>
    clause.kind === 'loop invariant' || clause.kind === 'invariant'
      ? clausesOf(
          here,
          clause,
          'invariant',
          underBehaviors(signature, clause.behaviors),
          signature.assumptions,
        )
      : [],
  );
  const variants = guarded((clause) =>
    clause.kind === 'loop variant'
      ? [
          {
            ...measureOf(here, clause.measure, clause.relation, signature.assumptions),
            at: clause.measure.at,
          },
        ]
      : [],
  );
  for (const { term, label } of invariants) noteReads(outer, [term], label.at);
  for (const { terms, at } of variants) noteReads(outer, terms, at);

  const expressions = new Expressions(around);
  const [testing, test] = unit.capture(
    () => (syntax.test && unit.faults.guard(() => expressions.condition(syntax.test!))) ?? TRUE,
  );
  testing.push({ kind: 'if', condition: test, yes: [], no: [{ kind: 'exit', target: end }] });
  // What is declared after a label stays in scope after the last jump to it.
  const statements: readonly Statement[] =
    isLabel && syntax.body.kind === 'block' ? syntax.body.body : [{ kind: 'block', body: [syntax.body], at }];
  const [inner] = unit.capture(() => lower(inside, statements));
  if (isLabel) inner.push({ kind: 'exit', target: end });
  const continues = flatten(inner).some(
    (statement) => statement.kind === 'exit' && statement.target === next,
  );
  const iteration: Kernel[] = continues ? [{ kind: 'block', target: next, body: inner }] : inner;
  const [updating] = unit.capture(() => syntax.update && expressions.effects(syntax.update));
  const code = keyword.text === 'do' ? [...iteration, ...testing] : [...testing, ...iteration, ...updating];

  const written = [...new Set(writesOf(code).map(({ variable }) => variable))];
  const changed = written.filter(
    (variable) =>
      !model.tables.includes(variable) &&
      (variable.storage === 'global' || (older.has(variable) && variable.storage !== 'temporary')),
  );
  const effects = heapEffectsIn(around, code, clauses);
  const ownBlocks = model.allocations.slice(blocks).map(({ block }) => integer(block));
  const framesAt = (state: State): Frame[] => loopFrames(around, clauses, annotations(state), ownBlocks);
  const frames = framesAt(now([...outer.locals]));
  // A block is reused by each iteration, so a pointer that outlives one must be described by an invariant.
  const keepsPointer = ownBlocks.length > 0 && changed.some(({ name }) => name.endsWith('%block'));
  const own = keepsPointer ? undefined : findCounter(code, testing, test, changed, invariants.length > 0);
  const isAnnotated = invariants.length > 0 && frames.length > 0;
  const walk = keepsPointer ? undefined : findWalk(around, code, test, changed);
  const countsNodes =
    walk && !isAnnotated && !(own && (invariants.length > 0 || mentions(test, own.variable.id)));
  const nodes = countsNodes ? countNodes(around, walk, code, at) : undefined;
  const cursors = findCursors(code, test, changed);
  // An invariant alone describes such a loop, and is then the cheaper way to a proof.
  const countsSteps = !own && !walk && !keepsPointer && cursors.length > 0 && invariants.length === 0;
  const counting = nodes ?? (countsSteps ? countIterations(unit, 'steps%taken', code, at) : own);
  const isDefinite = counting !== undefined && !isAnnotated;

  const guess =
    variants.length > 0 || (own && !nodes)
      ? undefined
      : walk
        ? { terms: [nodes?.left ?? walk.length], decreases: shrinks }
        : guessVariant(test, testing, changed, cursors);
  const [before, after]: [Kernel[], Kernel[]] = [[], []];
  const require = (
    measure: Pick<Measure, 'terms' | 'decreases'>,
    when: Term,
    label: Extract<Kernel, { kind: 'check' }>['label'],
  ): void => {
    const [saving, first] = unit.capture(() =>
      measure.terms.map((term) => unit.save('variant', term, label.at)),
    );
    const condition = implies(when, measure.decreases(first, measure.terms));
    if (!isTrue(condition)) before.push(...saving);
    if (!isTrue(condition)) after.push({ kind: 'check', condition, label, forgotten: true });
  };
  for (const variant of variants) require(variant, TRUE, { concept: 'variant', at: variant.at });
  if (guess) require(guess, mustEnd(outer), { concept: 'termination', at: keyword, detail: 'loop' });

  const [framing] = unit.capture(
    () => frames.length > 0 && checkFrames(around, frames, framesAt(current), changed, effects),
  );
  const tables = model.tables.filter((table) => written.includes(table));
  const restored = (): Kernel[] => [
    ...tables.map((table): Kernel => ({
      kind: 'assign',
      bindings: [[table, model.heap.tableAfter(table, entry, valueOf(table), effects)]],
      at,
    })),
    ...frames.flatMap((frame) => restoring(around, frame, changed, effects)),
  ];
  const useCounter = counting && (isDefinite || variants.length === 0);
  const loop: Loop = {
    kind: 'loop',
    body: [...head, ...before, ...(useCounter ? counting.code : code), ...after, ...framing],
    invariants,
    frame: isDefinite ? undefined : restored(),
    counter: isDefinite ? counting : undefined,
    hasVariant: variants.length > 0,
    test: writesOf(testing).every(({ variable }) => variable.name === 'adjacent') ? test : undefined,
    walk,
    at,
  };
  unit.emit({ kind: 'block', target: end, body: [loop] });
}

/** A loop may allocate and free, unless it has a clause about that. */
function heapEffectsIn(
  { file: { unit } }: Surroundings,
  code: readonly Kernel[],
  clauses: readonly ClauseSyntax[],
): HeapEffects {
  const all = flatten(code).flatMap((statement) => unit.heapEffects.get(statement) ?? []);
  const effects = { allocates: all.some((own) => own.allocates), frees: all.some((own) => own.frees) };
  for (const clause of clauses)
    if ('pointers' in clause && (effects.allocates || effects.frees || clause.pointers.length > 0))
      unit.faults.guard(() =>
        unsupported(clause.at, `\`${clause.kind}\` on a loop that changes the heap`, 'Leave it out.'),
      );
  return effects;
}

/** One frame for the whole loop, and one for each list of behaviors. The loop's own locals are in all. */
function loopFrames(
  around: Surroundings,
  clauses: readonly ClauseSyntax[],
  logic: LogicTerms,
  ownBlocks: readonly Term[],
): Frame[] {
  const { unit, model } = around.file;
  const own = ownBlocks.map((block) => ({
    memories: model.everything(),
    block,
    low: integer(0),
    high: model.sizeOf(block, now(model.allocations)),
  }));
  const frames = new Map<string, Frame>();
  for (const clause of clauses) {
    if (clause.kind !== 'loop assigns') continue;
    const key = clause.behaviors.map(({ text }) => text).join();
    unit.faults.guard(() => {
      const listed = frameOf(logic, clause.locations, clause.at);
      const when = underBehaviors(around.function!.signature, clause.behaviors);
      frames.set(
        key,
        joinFrames(frames.get(key) ?? { when, variables: new Set(), regions: own, at: clause.at }, listed),
      );
    });
  }
  return [...frames.values()];
}

/** What an iteration changes is listed at its end, and so is all that was listed at its start. */
function checkFrames(
  around: Surroundings,
  frames: readonly Frame[],
  atStart: readonly Frame[],
  changed: readonly Variable[],
  { allocates }: HeapEffects,
): void {
  const { unit, model } = around.file;
  const { entry, current } = around.loop!;
  frames.forEach((frame, index) => {
    const { when, at } = frame;
    const require = (goal: Term, detail: string): void =>
      unit.emit({
        kind: 'check',
        condition: implies(when, goal),
        label: { concept: 'loop-assigns', at, detail },
        forgotten: true,
      });
    for (const variable of changed) {
      if (variable.type.kind !== 'memory') {
        if (!frame.variables.has(variable))
          require(equal(
            valueOf(variable),
            current.read(variable),
          ), `\`${variable.name.replace(/%.*/, '')}\``);
        continue;
      }
      const [listed, earlier] = [frame, atStart[index]!].map((own) => regionsTouching(own, variable, model));
      const [block, offset] = anyCell(around, variable, at);
      const kept = equal(cell(block, offset, valueOf(variable)), cell(block, offset, current.read(variable)));
      require(or(
        inAny(listed!, block, offset),
        and(kept, not(inAny(earlier!, block, offset))),
        allocates ? model.heap.isEmpty(block, entry) : FALSE,
      ), 'a cell of memory');
    }
  });
}

/** Tests pick a cell that the iteration changed. */
function anyCell({ file: { unit }, loop }: Surroundings, memory: Variable, at: Span): [Term, Term] {
  const states = [valueOf(memory), loop!.current.read(memory)];
  const difference = (part: number): Term => call('C-DIFFERENCE', integer(part), ...states);
  return [
    unit.choose('cell%block', INTEGER, [difference(0)], at),
    unit.choose('cell%offset', INTEGER, [difference(1)], at),
  ];
}

/** Puts back what the frame leaves out, once the loop's variables have arbitrary values. */
function restoring(
  { file, loop }: Surroundings,
  frame: Frame,
  changed: readonly Variable[],
  { allocates }: HeapEffects,
): Kernel[] {
  const { entry } = loop!;
  const framed = (variable: Variable): Term => {
    const kept = restricted(frame, variable, entry.read(variable), valueOf(variable), file.model);
    return allocates && variable.type.kind === 'memory'
      ? file.model.heap.withNewBlocks(entry, valueOf(variable), kept)
      : kept;
  };
  // The regions may be found through what is put back first.
  const isListed = (variable: Variable): boolean => regionsTouching(frame, variable, file.model).length > 0;
  return [...changed.filter((variable) => !isListed(variable)), ...changed.filter(isListed)]
    .filter((variable) => !frame.variables.has(variable))
    .flatMap((variable): Kernel[] => [
      {
        kind: 'assign',
        bindings: [[variable, framed(variable)]],
        at: frame.at,
      },
      {
        kind: 'assume',
        condition: and(
          hasType(valueOf(variable), variable.type),
          implies(frame.when, keptInGaps(frame, variable, entry, file)),
        ),
      },
    ]);
}
