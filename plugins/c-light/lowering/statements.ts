import type { Span } from 'acl2-cert/plugin';
import { converted } from '../kernel/operators.js';
import { fail, unsupported } from '../kernel/problems.js';
import type { Statement as Kernel, Target } from '../kernel/program.js';
import { convert, promote } from '../kernel/types.js';
import { equal, integer, type Term } from '../logic/term.js';
import type { Declaration, Statement, StatementOf } from '../syntax/ast.js';
import { noteReads } from './accesses.js';
import { annotationsIn, snapshot } from '../acsl/labels.js';
import type { Jump, Surroundings } from '../model/context.js';
import { clausesOf, underBehaviors } from '../acsl/contracts.js';
import { Expressions } from './expressions.js';
import { lowerLoop } from './loops.js';
import { declareLocal } from './objects.js';
import { Scope } from '../model/scope.js';
import { checkAllocated } from './allocation.js';
import { misplaced } from '../syntax/annotation-parser.js';
import { withLoops } from './backward-jumps.js';
import { applyRule } from './rules.js';

const inner = (around: Surroundings): Surroundings => ({
  ...around,
  scope: new Scope(around.scope),
  locals: [...around.locals],
});

/** A statement of a block, and whether it is ghost code. */
type Item = readonly [Statement, ghost: boolean];

function itemsOf(body: readonly Statement[], ghost: boolean): Item[] {
  return withLoops(body).flatMap((statement): Item[] =>
    statement.kind === 'ghost' ? itemsOf(statement.body, true) : [[statement, ghost]],
  );
}

/**
 * Lowers statements in the scope that `around` has. A label closes a block of the kernel that starts
 * where they do, so a jump to it is an exit. `cases` has the targets of a `switch`, and `dispatch` jumps to them.
 */
export function lowerSequence(
  around: Surroundings,
  body: readonly Statement[],
  cases = new Map<Statement, Target>(),
  dispatch: Kernel[] = [],
): void {
  const { unit } = around.file;
  const items = itemsOf(body, around.ghost);
  let covered = 0;
  const ahead = new Map(around.ahead);
  for (const [statement, ghost] of items)
    if (statement.kind === 'label')
      ahead.set(statement.name.text, { target: Symbol(statement.name.text), ghost });
  let done = dispatch;
  for (const [index, [statement, ghost]] of items.entries()) {
    if (index < covered) continue;
    const target = statement.kind === 'label' ? ahead.get(statement.name.text)?.target : cases.get(statement);
    if (target) done = [{ kind: 'block', target, body: done }];
    if (statement.kind === 'label') ahead.delete(statement.name.text);
    if (cases.has(statement)) continue;
    const lower = (): void => {
      const end = items.findIndex((item, at) => at >= index && item[1]);
      const real = around.file.rules.length > 0 ? items.slice(index, end < 0 ? undefined : end) : [];
      covered =
        index +
        applyRule(
          around,
          real.map(([own]) => own),
        );
      if (covered === index) lowerStatement({ ...around, ghost, ahead }, statement);
    };
    done.push(...unit.capture(() => unit.faults.guard(lower))[0]);
  }
  unit.emit(...done);
}

function lowerStatement(around: Surroundings, statement: Statement): void {
  const { unit } = around.file;
  const inside = around.function!;
  const expressions = new Expressions(around);
  const { at } = statement;
  switch (statement.kind) {
    case 'declaration':
      return declare(around, statement);
    case 'block':
    case 'ghost':
      return lowerSequence(inner(around), statement.body);
    case 'expression':
      return expressions.effects(statement.expression);
    case 'if': {
      const condition = unit.faults.guard(() => expressions.condition(statement.test));
      const [yes, no] = [statement.yes, statement.no].map(
        (branch) => unit.capture(() => branch && lowerSequence(inner(around), [branch]))[0],
      );
      return condition && unit.emit({ kind: 'if', condition, yes: yes!, no: no!, at: statement.test.at });
    }
    case 'loop':
      return lowerLoop(statement.isLabel ? around : inner(around), statement, lowerSequence);
    case 'switch':
      return lowerSwitch(around, statement);
    case 'case':
      return unsupported(at, 'a `case` that is not directly in the block of its `switch`');
    case 'label': {
      const { text } = statement.name;
      for (const clause of statement.clauses ?? []) unit.faults.guard(() => misplaced(clause));
      if (inside.labels.has(text)) fail('scope', at, `the label \`${text}\` is already defined`);
      return void inside.labels.set(text, snapshot(around, text, at));
    }
    case 'goto': {
      const { text } = statement.name;
      const missing = (): never =>
        fail(
          'unsupported',
          at,
          `no label \`${text}\` stands in a block around this \`goto\`, outside the loops that other labels make`,
        );
      return jump(around, around.ahead?.get(text) ?? missing(), at);
    }
    case 'break':
    case 'continue':
      return jump(
        around,
        around[statement.kind] ?? fail('syntax', at, `this \`${statement.kind}\` is not inside a loop`),
        at,
      );
    case 'return': {
      const { result, ghost } = inside.signature;
      if (around.ghost && !ghost) fail('ghost', at, 'ghost code cannot return from a real function');
      const value = statement.value && expressions.value(statement.value);
      if ((result.kind === 'void') !== (!value || value.type.kind === 'void'))
        fail(
          'type',
          at,
          result.kind === 'void' ? 'this function returns no value' : 'this `return` needs a value',
        );
      const values = result.kind === 'void' ? [] : expressions.coerce(value!, result, statement.value!.at);
      checkAllocated(around, values, at);
      return unit.emit({ kind: 'return', values, at });
    }
    case 'assertion': {
      const { signature } = inside;
      const when = underBehaviors(signature, statement.clause.behaviors);
      for (const { term, label, mode } of clausesOf(
        annotationsIn(around),
        statement.clause,
        'assertion',
        when,
        signature.assumptions,
      )) {
        noteReads(around, [term], label.at);
        unit.emit(
          mode === 'admit'
            ? { kind: 'assume', condition: term }
            : { kind: 'check', condition: term, label, forgotten: mode === 'check' },
        );
      }
    }
  }
}

function jump(around: Surroundings, { target, ghost }: Jump, at: Span): void {
  if (around.ghost !== ghost)
    fail(
      'ghost',
      at,
      around.ghost
        ? 'ghost code cannot change where the real code goes'
        : 'the real code cannot jump to a ghost label',
    );
  around.file.unit.emit({ kind: 'exit', target });
}

function declare(around: Surroundings, { base, storage, declarators }: Declaration): void {
  const { file, scope } = around;
  // It could hide a name that the real code uses.
  if (around.ghost && (storage === 'typedef' || ('body' in base && base.body)))
    unsupported(base.at, 'defining a type in a ghost statement', 'Move it outside the function.');
  file.types.resolve(base, scope);
  for (const declarator of declarators) {
    const { text } = declarator.name!;
    const declared = file.unit.faults.guard(() => {
      if (storage === 'typedef')
        scope.define(text, { kind: 'type', ...file.types.resolve(declarator.type, scope) }, declarator.at);
      else if (storage === 'extern' || declarator.type.kind === 'function')
        unsupported(declarator.at, 'declaring a global or a function inside a function', 'Move it outside.');
      else if (storage === 'static')
        file.defineStatic(declarator, scope, around.function!.signature.routine.name, around.ghost);
      else declareLocal(new Expressions(around), declarator);
      return true;
    });
    if (!declared) scope.define(text, { kind: 'faulty' });
  }
}

function lowerSwitch(around: Surroundings, { test, body }: StatementOf<'switch'>): void {
  const { unit, types } = around.file;
  const tested = new Expressions(around).integer(test);
  const type = promote(tested.type);
  const statements = body.kind === 'block' ? body.body : [body];
  const end: Target = Symbol('break');
  const cases = new Map(
    withLoops(statements).flatMap((statement) =>
      statement.kind === 'case' ? [[statement, Symbol('case')] as const] : [],
    ),
  );
  const [dispatch, seen]: [Kernel[], Set<string>] = [[], new Set()];
  let otherwise = end;
  for (const [statement, target] of cases) {
    const value: Term | undefined =
      statement.value && convert(integer(types.constant(statement.value, around.scope)), undefined, type);
    const key = value?.kind === 'constant' ? String(value.value) : 'default';
    if (seen.has(key)) fail('type', statement.at, 'this `switch` already has this case');
    seen.add(key);
    if (value)
      dispatch.push({
        kind: 'if',
        condition: equal(converted(tested, type), value),
        yes: [{ kind: 'exit', target }],
        no: [],
      });
    else otherwise = target;
  }
  dispatch.push({ kind: 'exit', target: otherwise });
  const own = { ...inner(around), break: { target: end, ghost: around.ghost } };
  unit.emit({
    kind: 'block',
    target: end,
    body: unit.capture(() => lowerSequence(own, statements, cases, dispatch))[0],
  });
}
