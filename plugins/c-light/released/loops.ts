import type { Span } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import {
  valueOf,
  writesOf,
  type Clause,
  type Loop,
  type Statement,
  type Target,
  type Variable,
} from '../kernel/program.js';
import { offset } from '../logic/arithmetic.js';
import { and, argumentsOf, atMost, conjunctsOf, integer, mentions, TRUE, type Term } from '../logic/term.js';
import { fail } from '../kernel/problems.js';
import type { Annotation } from './annotation.js';
import { operandsOf, type Expression } from './expression-parser.js';
import { BOOL, commonType, fits, typeNamed, type IntegerType } from '../kernel/types.js';
import { misplaced } from './contracts.js';
import { Expressions } from './expressions.js';
import { check } from '../kernel/operators.js';
import { Specifications } from './specifications.js';
import type { Surroundings } from './statements.js';

type LowerStatement = (around: Surroundings, node: Node) => void;

/** A part of a `for` loop's third clause that adds a constant to a variable. */
interface Stride {
  readonly variable: Variable;
  readonly type: IntegerType;
  readonly step: bigint;
  /** Whether leaving the type's range would wrap around rather than overflow. */
  readonly wraps: boolean;
  readonly at: Span;
}

/** Lowers any loop to an endless one that is left by a jump. `around` has the loop's own scope. */
export function lowerLoop(
  around: Surroundings,
  node: Node,
  annotations: readonly Annotation[],
  lower: LowerStatement,
): void {
  const { unit, scope } = around;
  const at = unit.file.span(node);
  const expressions = new Expressions(unit, scope);
  const clause = (field: string): Expression | undefined => {
    const child = node.childForFieldName(field);
    return child ? expressions.parse(child) : undefined;
  };
  const initializer = node.childForFieldName('initializer');
  if (initializer?.type === 'declaration') lower(around, initializer);
  else if (initializer) expressions.value(expressions.parse(initializer));

  unit.memory.loops++;
  const { invariants, before, after } = lowerAnnotations(around, annotations);
  const [end, next]: Target[] = [Symbol('break'), Symbol('continue')];
  const written = clause('condition');
  const [testing, test] = unit.capture(() => (written ? expressions.condition(written) : TRUE));
  testing.push({ kind: 'if', condition: test, yes: [], no: [{ kind: 'exit', target: end! }] });
  const [inner] = unit.capture(() =>
    lower({ ...around, break: end, continue: next }, node.childForFieldName('body')!),
  );
  const iteration: Statement = { kind: 'block', target: next!, body: inner };
  const main = node.type === 'do_statement' ? [iteration, ...testing] : [...testing, iteration];

  const update = clause('update');
  const updates = (update ? operandsOf(update, ',') : []).map((part) => ({
    statements: unit.capture(() => expressions.value(part))[0],
    stride: strideOf(around, part),
  }));
  const counting = updates.filter((candidate) => {
    const { stride } = candidate;
    // With an invariant, a loop may mean its counter to wrap around.
    if (!stride || (stride.wraps && invariants.length > 0 && !isHeldBack(stride, test))) return false;
    const others = updates.flatMap((other) => (other === candidate ? [] : other.statements));
    return !writesOf([...main, ...others]).some(({ variable }) => variable === stride.variable);
  });
  const chosen = counting.find(({ stride }) => mentions(test, stride!.variable.id)) ?? counting[0];
  const counter = chosen?.stride;
  if (counter) {
    chosen.statements = unit.capture(() => lowerStride(around, counter))[0];
    unit.emit({ kind: 'read', variable: counter.variable, at: counter.at });
  } else if (invariants.length === 0) {
    fail(
      'missing-invariant',
      unit.file.span(node.firstChild!),
      'this loop needs an invariant',
      'Put `/*@ loop invariant ...; */` before it. Only a `for` loop needs none, if its third clause adds a constant to a local variable that nothing else in it assigns.',
    );
  }
  const body = [...before, ...main, ...updates.flatMap(({ statements }) => statements), ...after];
  const guide = writesOf(testing).length === 0 ? test : undefined;
  const loop: Loop = {
    kind: 'loop',
    body,
    invariants,
    counter,
    hasVariant: after.length > 0,
    test: guide,
    at,
  };
  unit.memory.loops--;
  unit.emit({ kind: 'block', target: end!, body: [loop] });
}

/** The invariants, and what a variant adds before and after each iteration. */
function lowerAnnotations(
  { unit, scope }: Surroundings,
  annotations: readonly Annotation[],
): { invariants: Clause[]; before: Statement[]; after: Statement[] } {
  const specifications = new Specifications(unit, scope, { kind: 'body' });
  const [invariants, before, after]: [Clause[], Statement[], Statement[]] = [[], [], []];
  for (const annotation of annotations) {
    if (annotation.kind === 'loop invariant') {
      invariants.push(...specifications.clauses(annotation.expression, 'invariant'));
    } else if (annotation.kind === 'loop variant') {
      const { at } = annotation.expression;
      const [term, uses] = specifications.using(() => specifications.integer(annotation.expression));
      const start = unit.variable('variant', typeNamed('long'), 'temporary');
      before.push(...uses.map((use) => ({ kind: 'read' as const, ...use })), {
        kind: 'assign',
        bindings: [[start, term]],
        at,
      });
      // A logic function may give fractions, which could shrink for ever.
      const decreases: Term = and(
        atMost(integer(0), valueOf(start)),
        atMost(offset(term, 1n), valueOf(start)),
      );
      after.push({ kind: 'check', condition: decreases, label: { concept: 'variant', at } });
    } else {
      misplaced(annotation);
    }
  }
  return { invariants, before, after };
}

/** Recognises `i++`, `--i`, `i += 2` and `i = i - 2`. */
function strideOf({ unit, scope }: Surroundings, update: Expression): Stride | undefined {
  const { at } = update;
  let parts: [target: Expression, operator: string, amount: Expression] | undefined;
  if ((update.kind === 'unary' || update.kind === 'postfix') && update.operator.length === 2) {
    parts = [update.operand, update.operator[0]!, { kind: 'number', text: '1', at }];
  } else if (update.kind === 'assignment' && update.operator) {
    parts = [update.left, update.operator, update.right];
  } else if (update.kind === 'assignment' && update.right.kind === 'binary') {
    const { left, right } = update;
    if (left.kind === 'name' && right.left.kind === 'name' && left.text === right.left.text) {
      parts = [left, right.operator, right.right];
    }
  }
  if (!parts || parts[0].kind !== 'name' || !['+', '-'].includes(parts[1])) return undefined;
  const entity = scope.get(parts[0].text, at);
  if (entity.kind !== 'object' || entity.storage.kind !== 'variable') return undefined;
  const { variable } = entity.storage;
  const { type } = variable;
  const expressions = new Expressions(unit, scope);
  const amount = expressions.tryConstant(parts[2]);
  if (!amount || type.kind !== 'integer' || type === BOOL || variable.storage === 'global') return undefined;
  const wraps = !type.signed || commonType(type, expressions.integer(parts[2]).type) !== type;
  return { variable, type, step: parts[1] === '+' ? amount : -amount, wraps, at };
}

/** Whether the test is like `i < n` for a step of one, and so stops the counter short of its limit. */
function isHeldBack({ variable, step }: Stride, test: Term): boolean {
  const side = step === 1n ? 0 : step === -1n ? 1 : -1;
  return conjunctsOf(test).some((part) => mentions(argumentsOf(part, '<')?.[side] ?? TRUE, variable.id));
}

/** A counter that must stay in its type moves by exactly its step, so its loop ends. */
function lowerStride({ unit }: Surroundings, { variable, type, step, wraps, at }: Stride): void {
  const next = offset(valueOf(variable), step);
  check(unit, fits(next, type), { concept: wraps ? 'counter' : 'overflow', at, detail: type.name });
  unit.emit({ kind: 'assign', bindings: [[variable, next]], at });
}
