import type { Node } from 'web-tree-sitter';
import type { Statement, Target } from '../kernel/program.js';
import { equal, integer, integerOf } from '../logic/term.js';
import { fail, unsupported } from '../kernel/problems.js';
import { parseAnnotations, type Annotation } from './annotation.js';
import { partsOf } from './c-file.js';
import { convert, promote, type Type } from '../kernel/types.js';
import { misplaced } from './contracts.js';
import { Declarations } from './declarations.js';
import { Expressions } from './expressions.js';
import { lowerLoop } from './loops.js';
import { write } from './places.js';
import { Scope } from './scope.js';
import { Specifications } from './specifications.js';
import type { Unit } from './unit.js';

/** What the statements at some point of a function can see, and where they can jump. */
export interface Surroundings {
  readonly unit: Unit;
  readonly scope: Scope;
  readonly returns: Type;
  readonly break?: Target;
  readonly continue?: Target;
  /** The labels still to come, in each enclosing block. */
  readonly labels: readonly Map<string, Target>[];
}

const LOOPS = ['for_statement', 'while_statement', 'do_statement'];
const TYPES = ['struct_specifier', 'enum_specifier', 'union_specifier'];

export const inNewScope = (around: Surroundings): Surroundings => ({
  ...around,
  scope: new Scope(around.scope),
});

/** Lowers the assertions before a place, and returns the other annotations there. */
function lowerAssertions({ unit, scope }: Surroundings, offset: number): Annotation[] {
  const annotations = parseAnnotations(unit.file.takeAnnotationsBefore(offset), scope.startsType);
  for (let first = annotations[0]; first?.kind === 'assert'; first = annotations[0]) {
    annotations.shift();
    for (const clause of new Specifications(unit, scope, { kind: 'body' }).clauses(
      first.expression,
      'assertion',
    )) {
      for (const use of clause.uses) unit.emit({ kind: 'read', ...use });
      unit.emit({ kind: 'check', condition: clause.term, label: clause.label });
    }
  }
  return annotations;
}

export function lowerStatement(around: Surroundings, node: Node): void {
  around.unit.guard(node, around.scope, () => lowerGuarded(around, node));
}

function lowerGuarded(around: Surroundings, node: Node): void {
  const { unit, scope } = around;
  const at = unit.file.span(node);
  const annotations = lowerAssertions(around, node.startIndex);
  if (LOOPS.includes(node.type)) return lowerLoop(inNewScope(around), node, annotations, lowerStatement);
  annotations.forEach(misplaced);
  const expressions = new Expressions(unit, scope);
  const [first] = partsOf(node);
  switch (node.type) {
    case 'expression_statement':
      if (first) expressions.value(expressions.parse(first));
      return;
    case 'compound_statement':
      return lowerBlock(inNewScope(around), node);
    case 'declaration':
      return lowerDeclaration(around, node);
    case 'type_definition':
      return new Declarations(unit, scope).typedef(node);
    case 'if_statement': {
      const test = expressions.parse(node.childForFieldName('condition')!);
      const condition = expressions.condition(test);
      const alternative = node.childForFieldName('alternative');
      const branch = (child: Node | null | undefined): Statement[] =>
        child ? unit.capture(() => lowerStatement(inNewScope(around), child))[0] : [];
      const yes = branch(node.childForFieldName('consequence'));
      return unit.emit({
        kind: 'if',
        condition,
        yes,
        no: branch(alternative && partsOf(alternative)[0]),
        at: test.at,
      });
    }
    case 'switch_statement':
      return lowerSwitch(inNewScope(around), node);
    case 'break_statement':
      return unit.emit({
        kind: 'exit',
        target: around.break ?? fail('syntax', at, '`break` is outside any loop or switch'),
      });
    case 'continue_statement':
      return unit.emit({
        kind: 'exit',
        target: around.continue ?? fail('syntax', at, '`continue` is outside any loop'),
      });
    case 'goto_statement': {
      const target = around.labels.map((labels) => labels.get(first!.text)).findLast((found) => found);
      return unit.emit({
        kind: 'exit',
        target:
          target ?? unsupported(at, '`goto`, except forwards to a label of this block or an enclosing one'),
      });
    }
    case 'return_statement': {
      if (!first && around.returns.kind !== 'void') fail('type', at, 'this function must return a value');
      if (!first) return unit.emit({ kind: 'return', values: [], at });
      if (around.returns.kind === 'void') fail('type', at, 'a void function cannot return a value');
      const expression = expressions.parse(first);
      const values = expressions.coerce(expressions.value(expression), around.returns, expression.at);
      return unit.emit({ kind: 'return', values, at });
    }
    case 'case_statement':
      return unsupported(at, 'a `case` or `default` label that is not directly in the braces of its switch');
    case 'labeled_statement':
      return unsupported(at, 'a label that is not directly in a block');
    default:
      if (TYPES.includes(node.type)) new Declarations(unit, scope).type(node);
      else unit.file.refuse(node);
  }
}

function lowerDeclaration({ unit, scope }: Surroundings, node: Node): void {
  const declarations = new Declarations(unit, scope);
  const specifiers = declarations.specifiers(node);
  const refused = specifiers.classes.find((word) => word === 'static' || word === 'extern');
  if (refused)
    unsupported(unit.file.span(node), `\`${refused}\` inside a function`, 'Declare it outside the function.');
  for (const declarator of node.childrenForFieldName('declarator')) {
    const declared = declarations.declarator(specifiers, declarator);
    const { name, at, initializer, readOnly } = declared;
    const type = declarations.objectType(declared);
    const storage = unit.object(name, type, 'local', readOnly);
    scope.define(name, { kind: 'object', storage }, at);
    unit.memory.declare(storage, scope);
    if (initializer) write(unit, storage, declarations.initialValues(type, initializer), at);
  }
}

const isLabel = (node: Node): boolean => node.type === 'labeled_statement' || node.type === 'case_statement';

/** The statements of a block in a row. tree-sitter nests them under labels, which here stand before them. */
function itemsOf(node: Node, inSwitch: boolean): Node[] {
  const heading = node.childForFieldName('label') ?? node.childForFieldName('value');
  return partsOf(node)
    .filter((part) => part.id !== heading?.id)
    .flatMap((part) =>
      part.type === 'labeled_statement' || (inSwitch && isLabel(part))
        ? [part, ...itemsOf(part, inSwitch)]
        : [part],
    );
}

/** Lowers a block in the given scope. Everything before a label becomes a block that a jump to it leaves. */
export function lowerBlock(
  around: Surroundings,
  node: Node,
  cases?: ReadonlyMap<number, Target>,
  start: Statement[] = [],
): void {
  const { unit } = around;
  const items = itemsOf(node, cases !== undefined);
  const nameOf = (item: Node): string | undefined => item.childForFieldName('label')?.text;
  const labels = new Map<string, Target>();
  for (const item of items.filter((item) => item.type === 'labeled_statement')) {
    if (labels.has(nameOf(item)!))
      fail('scope', unit.file.span(item), `the label \`${nameOf(item)}\` is used twice`);
    labels.set(nameOf(item)!, Symbol(nameOf(item)));
  }
  const inside = { ...around, labels: [...around.labels, labels] };
  let statements = start;
  for (const item of items) {
    const target = item.type === 'labeled_statement' ? labels.get(nameOf(item)!) : cases?.get(item.id);
    const lower = (): void =>
      target ? lowerAssertions(inside, item.startIndex).forEach(misplaced) : lowerStatement(inside, item);
    statements.push(...unit.capture(lower)[0]);
    if (!target) continue;
    statements = [{ kind: 'block', target, body: statements }];
    if (item.type === 'labeled_statement') labels.delete(nameOf(item)!);
  }
  unit.emit(...statements);
  lowerAssertions(inside, node.endIndex - 1).forEach(misplaced);
}

function lowerSwitch(around: Surroundings, node: Node): void {
  const { unit } = around;
  const expressions = new Expressions(unit, around.scope);
  const test = expressions.parse(node.childForFieldName('condition')!);
  const subject = expressions.integer(test);
  const body = node.childForFieldName('body')!;
  const items = itemsOf(body, true);
  const declaration = items.find(({ type }) => !type.endsWith('_statement'));
  if (declaration)
    unsupported(unit.file.span(declaration), 'declarations directly in a switch', 'Put the case in braces.');
  const end: Target = Symbol('break');
  const cases = new Map<number, Target>();
  const seen = new Set<bigint | undefined>();
  const dispatch: Statement[] = [];
  let fallback = end;
  for (const item of items.filter(({ type }) => type === 'case_statement')) {
    const target: Target = Symbol('case');
    cases.set(item.id, target);
    const written = item.childForFieldName('value');
    const constant =
      written &&
      convert(integer(expressions.constant(expressions.parse(written))), undefined, promote(subject.type));
    const value = constant ? integerOf(constant) : undefined;
    if (seen.has(value)) fail('type', unit.file.span(written ?? item), 'the switch already has this case');
    seen.add(value);
    if (!constant) fallback = target;
    else
      dispatch.push({
        kind: 'if',
        condition: equal(subject.term, constant),
        yes: [{ kind: 'exit', target }],
        no: [],
      });
  }
  dispatch.push({ kind: 'exit', target: fallback });
  const [statements] = unit.capture(() => lowerBlock({ ...around, break: end }, body, cases, dispatch));
  unit.emit({ kind: 'block', target: end, body: statements });
}
