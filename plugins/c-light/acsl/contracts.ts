import { fail, lineOf, quote, spanning } from '../kernel/problems.js';
import type { Concept } from '../kernel/labels.js';
import {
  entryId,
  reachable,
  valueOf,
  type Clause,
  type Statement,
  type Variable,
} from '../kernel/program.js';
import { INT } from '../kernel/types.js';
import { offset } from '../logic/arithmetic.js';
import { cell } from '../logic/memory.js';
import {
  and,
  atMost,
  equal,
  forall,
  implies,
  integer,
  isTrue,
  less,
  mentions,
  not,
  or,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import { misplaced } from '../syntax/annotation-parser.js';
import { operandsOf, type Clause as ClauseSyntax, type Expression, type Mode } from '../syntax/ast.js';
import { frameOf, membersOf, objectPointer } from './built-ins.js';
import type { FileContext, Name } from '../model/context.js';
import { inAny, regionsTouching, restricted, type Frame } from '../model/frames.js';
import { LogicTerms } from './logic-terms.js';
import { number, typeOf, type Meaning } from '../model/meanings.js';
import { now, type State } from '../model/memory.js';
import { mayExit, type Measure, type Scope, type Signature } from '../model/scope.js';
import { listsNothing, type BlockList, type HeapEffects, type HeapLimits } from '../model/heap.js';

export const ON_ENTRY: State = { read: (variable) => named(entryId(variable)), locals: [], isEntry: true };

type Predicate = ClauseSyntax & { readonly predicate: Expression; readonly mode: Mode };

/** One clause for each conjunct, so that a failure points at the right one. They apply `when` that holds. */
export function clausesOf(
  logic: LogicTerms,
  { predicate, mode, kind }: Predicate,
  concept: Concept,
  when: Term,
  assumptions: Set<string>,
): Clause[] {
  if (mode === 'admit')
    assumptions.add(
      `the \`admit\` ${kind === 'assert' ? 'assertion' : 'clause'} on line ${lineOf(predicate.at)} holds`,
    );
  return operandsOf(predicate, '&&').map((part) => {
    const conditional = part.kind === 'binary' && part.operator === '==>';
    const label = conditional
      ? { concept, at: part.right.at, premise: part.left.at }
      : { concept, at: part.at };
    return { term: implies(when, logic.predicate(part)), uses: [], label, mode };
  });
}

export function measureOf(
  logic: LogicTerms,
  expression: Expression,
  relation: Name | undefined,
  assumptions: Set<string>,
): Measure {
  const { at } = expression;
  if (!relation)
    return {
      text: quote(at),
      terms: [logic.integer(expression)],
      decreases: ([before], [after]) => and(atMost(integer(0), before!), less(after!, before!)),
    };
  assumptions.add(`the relation \`${relation.text}\` is well founded`);
  const meaning = logic.meaning(expression);
  const type = typeOf(meaning);
  const decreases: Measure['decreases'] = (...values) =>
    logic.as.predicate(
      logic.file.definitions.apply(
        relation,
        [],
        values.map((terms) => logic.as.meaning(terms, type)),
        logic,
        at,
      ),
      at,
    );
  return { text: quote(at), terms: logic.as.terms(meaning, type, at), relation: relation.text, decreases };
}

/** That one of the behaviors applies. */
export function underBehaviors({ behaviors }: Signature, names: readonly Name[]): Term {
  const assumed = names.map(
    (name) =>
      behaviors.get(name.text) ?? fail('scope', name, `the function has no behavior \`${name.text}\``),
  );
  return names.length === 0 ? TRUE : or(...assumed);
}

/** Adds the clauses before one declaration of a function. `scope` holds its parameters. */
export function lowerContract(
  file: FileContext,
  scope: Scope,
  signature: Signature,
  clauses: readonly ClauseSyntax[],
): void {
  const { unit, model } = file;
  const { routine, behaviors, assumptions } = signature;
  // The caller never sees what becomes of a parameter, and only the heap changes what is valid.
  const isFixed = (variable: Variable): boolean =>
    variable.storage === 'parameter' || (!unit.known.hasHeap && model.tables.includes(variable));
  const afterwards: State = {
    read: (variable) => (isFixed(variable) ? ON_ENTRY.read(variable) : valueOf(variable)),
    locals: [],
  };
  const at = (state: State, labels: Record<string, State>): LogicTerms =>
    new LogicTerms(file, {
      scope,
      state,
      labels: (name) => (name === 'Here' ? state : Object.hasOwn(labels, name) ? labels[name] : undefined),
    });
  const before = at(now([]), { Pre: now([]) });
  const onEntry = at(ON_ENTRY, { Pre: ON_ENTRY, Old: ON_ENTRY });
  const after = at(afterwards, { Pre: ON_ENTRY, Old: ON_ENTRY, Post: afterwards });
  const result: Meaning = { kind: 'operand', type: signature.result, terms: routine.results.map(valueOf) };
  const onReturn = after.binding(signature.result.kind === 'void' ? [] : [['\\result', result]]);
  const onExit = after.binding([['\\exit_status', number(valueOf(signature.exitStatus), INT)]]);

  const assumed = (logic: LogicTerms, name: Name | undefined): Term =>
    and(
      ...clauses.flatMap((clause) =>
        clause.kind === 'assumes' && name && clause.behaviors[0]?.text === name.text
          ? logic.predicate(clause.predicate)
          : [],
      ),
    );
  const frames = new Map<string | undefined, Frame>();
  const limits = new Map<string | undefined, Record<keyof HeapLimits, BlockList>>();
  const lower = (clause: ClauseSyntax): void => {
    const [behavior] = clause.behaviors;
    switch (clause.kind) {
      case 'behavior': {
        if (behaviors.has(behavior!.text))
          fail('scope', behavior!, `the behavior \`${behavior!.text}\` is already defined`);
        behaviors.set(behavior!.text, TRUE).set(behavior!.text, assumed(onEntry, behavior));
        const warning = `no input satisfies the precondition and the behavior \`${behavior!.text}\``;
        return void signature.prologue.push({
          kind: 'if',
          condition: behaviors.get(behavior!.text)!,
          yes: [reachable(clause.at, warning)],
          no: [],
        });
      }
      case 'assumes':
        return behavior ? undefined : fail('annotation', clause.at, '`assumes` must stand in a behavior');
      case 'requires':
        return void routine.contract.requires.push(
          ...clausesOf(before, clause, 'precondition', assumed(before, behavior), assumptions),
        );
      case 'ensures':
        return void routine.contract.ensures.push(
          ...clausesOf(onReturn, clause, 'postcondition', assumed(onEntry, behavior), assumptions),
        );
      case 'exits':
        return void signature.exits.push(
          ...clausesOf(onExit, clause, 'exits', assumed(onEntry, behavior), assumptions),
        );
      case 'terminates':
      case 'decreases':
        if (behavior) fail('annotation', clause.at, `\`${clause.kind}\` must stand before the behaviors`);
        if (signature.stated.has(clause.kind))
          fail('annotation', clause.at, `\`${routine.name}\` already has a \`${clause.kind}\` clause`);
        signature.stated.add(clause.kind);
        if (clause.kind === 'decreases')
          signature.decreases = measureOf(onEntry, clause.measure, clause.relation, assumptions);
        else signature.terminates = onEntry.predicate((clause as Predicate).predicate);
        return;
      case 'assigns': {
        if (clause.from)
          assumptions.add(
            `the \`\\from\` on line ${lineOf(clause.at)} is right: it is not checked, and no proof uses it`,
          );
        const [own, earlier] = [frameOf(onEntry, clause.locations, clause.at), frames.get(behavior?.text)];
        return void frames.set(behavior?.text, {
          ...(earlier ? joinFrames(earlier, own) : own),
          when: assumed(onEntry, behavior),
        });
      }
      case 'complete':
      case 'disjoint':
        return void signature.prologue.push(...coverage(signature, clause));
      case 'waive overflow':
        routine.contract = { ...routine.contract, waivesOverflow: true };
        return;
      case 'allocates':
      case 'frees': {
        const logic = clause.kind === 'frees' ? onEntry : onReturn;
        const blocks = clause.pointers.flatMap(membersOf).map((own) => objectPointer(logic, own).terms[0]!);
        unit.census.hasHeap ||= blocks.length > 0;
        const none = { when: assumed(onEntry, behavior), blocks: [], at: clause.at };
        // Either clause, standing alone, says that the other lists nothing.
        const both = limits.get(behavior?.text) ?? { allocates: none, frees: none };
        const own = { ...none, blocks: [...both[clause.kind].blocks, ...blocks] };
        return void limits.set(behavior?.text, { ...both, [clause.kind]: own });
      }
      case 'obeys':
        if (behavior) fail('annotation', clause.at, '`obeys` must stand before the behaviors');
        return void unit.census.obedience.add(`${routine.name} ${clause.model.text}`);
      default:
        misplaced(clause);
    }
  };
  const isLast = ({ kind }: ClauseSyntax): boolean => kind === 'complete' || kind === 'disjoint';
  for (const clause of [...clauses.filter((other) => !isLast(other)), ...clauses.filter(isLast)])
    unit.faults.guard(() => lower(clause));
  signature.frames.push(...frames.values());
  for (const { allocates, frees } of limits.values()) {
    signature.limits.allocates.push(allocates);
    signature.limits.frees.push(frees);
  }
  signature.hasContract ||= clauses.length > 0;
}

export const joinFrames = (x: Frame, y: Frame): Frame => ({
  when: x.when,
  variables: new Set([...x.variables, ...y.variables]),
  regions: [...x.regions, ...y.regions],
  at: spanning(x.at, y.at),
});

function coverage(
  signature: Signature,
  { kind, names, at }: ClauseSyntax & { kind: 'complete' | 'disjoint' },
): Statement[] {
  const listed = names.length > 0 ? names : [...signature.behaviors.keys()].map((text) => ({ ...at, text }));
  const holds = (name: Name): Term => underBehaviors(signature, [name]);
  const check = (condition: Term, detail?: string): Statement => ({
    kind: 'check',
    condition,
    label: { concept: kind, at, detail },
    forgotten: true,
  });
  if (kind === 'complete') return [check(listed.length === 0 ? TRUE : or(...listed.map(holds)))];
  return listed.flatMap((x, index) =>
    listed
      .slice(index + 1)
      .map((y) => check(not(and(holds(x), holds(y))), `\`${x.text}\` and \`${y.text}\``)),
  );
}

/** A function that is only declared does to the heap what its clauses list, and allocates what it calls fresh. */
function heapEffectsOf({ unit, model }: FileContext, signature: Signature): HeapEffects {
  const { routine, limits, isDefined, assumptions } = signature;
  const speaksOfNew = routine.contract.ensures.some(
    ({ term }) => mentions(term, model.allocated.id) && mentions(term, entryId(model.allocated)),
  );
  const may = (kind: keyof HeapLimits, doers: ReadonlySet<string>): boolean => {
    const lists = limits[kind];
    if (!isDefined)
      return lists.length === 0
        ? kind === 'allocates' && speaksOfNew
        : !listsNothing(lists) && lists.some(({ blocks }) => blocks.length > 0);
    if (doers.has(routine.name) && lists.length === 0)
      assumptions.add(`\`${routine.name}\` may ${kind.slice(0, -1)} any block: it has no \`${kind}\` clause`);
    return doers.has(routine.name) && !listsNothing(lists);
  };
  return { allocates: may('allocates', unit.known.allocating), frees: may('frees', unit.known.freeing) };
}

/** Works out what callers must take to change. With no `assigns`, that is what the body writes, or else everything. */
export function settleChanges(file: FileContext, signature: Signature): void {
  const { unit, model } = file;
  const { routine, frames, isDefined, limits } = signature;
  const effects = (signature.effects = heapEffectsOf(file, signature));
  const inBody = [...(unit.known.writes.get(routine.name) ?? [])].filter(
    (own) => !model.tables.includes(own),
  );
  const possible = isDefined && !frames.some(({ when }) => isTrue(when)) ? inBody : model.everything();
  const fillsNew = (variable: Variable): boolean =>
    effects.allocates && variable.type.kind === 'memory' && (!isDefined || inBody.includes(variable));
  const mayChange = (frame: Frame, variable: Variable): boolean =>
    !isTrue(frame.when) ||
    frame.variables.has(variable) ||
    regionsTouching(frame, variable, model).length > 0;
  const written = possible.filter(
    (variable) => fillsNew(variable) || frames.every((frame) => mayChange(frame, variable)),
  );
  const tables = effects.allocates || effects.frees ? model.tables : [];
  for (const variable of [...written, ...tables])
    routine.writes.add(unit.global(variable.name, variable.type));
  const framed = (variable: Variable): Term => {
    const after = valueOf(variable);
    if (tables.includes(variable)) return model.heap.tableAfter(variable, ON_ENTRY, after, effects, limits);
    const kept = frames.reduce(
      (term, own) => restricted(own, variable, ON_ENTRY.read(variable), term, model),
      after,
    );
    return fillsNew(variable) ? model.heap.withNewBlocks(ON_ENTRY, after, kept) : kept;
  };
  const frame = [...written, ...tables].map((variable) => [variable, framed(variable)] as const);
  const gaps = frames.flatMap((own) =>
    written.flatMap((memory): Clause[] => {
      const term = implies(own.when, keptInGaps(own, memory, ON_ENTRY, { unit, model }));
      return isTrue(term)
        ? []
        : [{ term, uses: [], label: { concept: 'postcondition', at: own.at }, mode: 'admit' }];
    }),
  );
  routine.contract = { ...routine.contract, frame, ensures: [...routine.contract.ensures, ...gaps] };
}

/** That the cells in the gaps of a frame's regions are as they were `before`. */
export function keptInGaps(
  frame: Frame,
  memory: Variable,
  before: State,
  { unit, model }: Pick<FileContext, 'unit' | 'model'>,
): Term {
  const regions = regionsTouching(frame, memory, model);
  return and(
    ...regions
      .filter(({ pattern }) => pattern)
      .map(({ block, low, high }) => {
        const name = unit.uniqueName('cell');
        const kept = equal(
          cell(block, named(name), valueOf(memory)),
          cell(block, named(name), before.read(memory)),
        );
        return forall(name, low, offset(high, 1n), or(inAny(regions, block, named(name)), kept));
      }),
  );
}

/** The body of a routine that only tests whether some function can meet the contract of one that is not defined. */
export function satisfiabilityTest({ unit }: FileContext, signature: Signature): Statement[] {
  const { routine, behaviors, prologue, terminates } = signature;
  const { name, at, parameters } = routine;
  const results = routine.results.map((result) => unit.variable(result.name, result.type, 'temporary'));
  const call: Statement = {
    kind: 'call',
    callee: routine,
    args: parameters.map(valueOf),
    references: new Map(),
    objects: [],
    results,
    at,
  };
  const warning = `no function can meet the contract of \`${name}\``;
  const cases = [...behaviors].map(([behavior, condition]): Statement => ({
    kind: 'if',
    condition,
    yes: [reachable(at, `${warning} in the behavior \`${behavior}\``)],
    no: [],
  }));
  const returns = !mayExit(signature) && isTrue(terminates);
  return [
    ...prologue.filter(({ kind }) => kind === 'if'),
    ...(returns ? [call, reachable(at, warning), ...cases] : []),
    { kind: 'stop' },
  ];
}
