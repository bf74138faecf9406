// The patterns of users' rules: whether one is well formed, and what it matches.
import type { Span } from 'acl2-cert/plugin';
import { fail } from '../kernel/problems.js';
import { nodesIn, type Expression, type Rule, type Statement } from './ast.js';

export const parametersOf = ({ declarator: { type } }: Rule): string[] =>
  type.kind === 'function' ? type.parameters.map(({ name }) => name?.text ?? '') : [];

const isName = (node: unknown, among: readonly string[]): node is Expression & { kind: 'name' } =>
  (node as Expression | undefined)?.kind === 'name' && among.includes((node as { text: string }).text);

const declaredIn = (root: unknown): string[] =>
  nodesIn(root).flatMap((node) =>
    node.kind === 'declaration' ? node.declarators.map(({ name }) => name!.text) : [],
  );

export function checkForm(rule: Rule): void {
  const { declarator, contract, pattern } = rule;
  const refuse = (at: Span, reason: string): never =>
    fail('rule', at, `the rule \`${declarator.name!.text}\` ${reason}`);
  const [parameters, nodes] = [parametersOf(rule), nodesIn(pattern)];
  if (pattern.length === 0) refuse(declarator.at, 'has an empty pattern');
  if (!contract.some(({ kind, behaviors }) => kind === 'assigns' && behaviors.length === 0))
    refuse(declarator.at, 'needs an `assigns` clause');
  for (const name of parameters)
    if (!nodes.some((node) => isName(node, [name])) || declaredIn(pattern).includes(name))
      refuse(
        declarator.at,
        `must use each of its parameters in its pattern${name && `, but not declare it: see \`${name}\``}`,
      );
  for (const statement of pattern)
    if (statement.kind === 'declaration')
      refuse(statement.at, 'declares a name that would outlive its pattern');
  for (const node of nodes) {
    if (
      /^(return|goto|label|break|continue|case|switch|assertion|ghost)$/.test(node.kind) ||
      (node.kind === 'loop' && node.clauses.length > 0)
    )
      refuse(node.at, 'has a jump, a label or an annotation in its pattern');
    const needsObject =
      node.kind === 'sizeof' ||
      ('operand' in node && 'operator' in node && /^(&|\+\+|--)$/.test(node.operator));
    let object =
      node.kind === 'assignment' ? node.left : needsObject && 'operand' in node ? node.operand : undefined;
    while (object?.kind === 'field') object = object.record;
    if (isName(object, parameters))
      refuse(
        node.at,
        `uses \`${object.text}\` as an object, but a parameter stands for a value. Use a pointer`,
      );
  }
}

/** Nothing that changes the state, or that can be done only once. */
const isPure = (expression: Expression): boolean =>
  nodesIn(expression).every(
    (node) =>
      !/^(call|indirect|assignment|postfix|compound)$/.test(node.kind) &&
      !(node.kind === 'unary' && /^(\+\+|--)$/.test(node.operator)),
  );

/** Whether two pieces of syntax are written alike. `special` may decide for any two of their parts. */
function alike(
  x: unknown,
  y: unknown,
  special: (x: object, y: object) => boolean | undefined = () => undefined,
): boolean {
  if (typeof x !== 'object' || typeof y !== 'object' || !x || !y) return x === y;
  const decided = special(x, y);
  if (decided !== undefined) return decided;
  const [left, right] = [x, y] as Record<string, unknown>[];
  if ('source' in x) return left!.text === right!.text;
  return [...new Set([...Object.keys(x), ...Object.keys(y)])].every(
    (key) => key === 'at' || alike(left![key], right![key], special),
  );
}

/**
 * What each parameter stands for, if the statements are the pattern. A parameter matches an expression without
 * effects, and `*p` also matches any object `x`, for which `p` is `&x`. Everything else must be written alike.
 */
export function match(rule: Rule, statements: readonly Statement[]): Expression[] | undefined {
  const [parameters, locals] = [parametersOf(rule), declaredIn(rule.pattern)];
  const bound = new Map<string, Expression>();
  const bind = (name: string, value: Expression): boolean => {
    if (!isPure(value) || nodesIn(value).some((node) => isName(node, locals))) return false;
    if (!bound.has(name)) bound.set(name, value);
    return alike(bound.get(name), value);
  };
  const matches = alike(rule.pattern, statements, (own, other) => {
    const [pattern, value] = [own as Expression, other as Expression];
    if (isName(own, parameters)) return bind(own.text, value);
    const isObject = /^(name|index|field)$/.test(value.kind);
    return isObject &&
      pattern.kind === 'unary' &&
      pattern.operator === '*' &&
      isName(pattern.operand, parameters)
      ? bind(pattern.operand.text, { kind: 'unary', operator: '&', operand: value, at: value.at })
      : undefined;
  });
  return matches ? parameters.map((name) => bound.get(name)!) : undefined;
}

/** The names in the pattern that are declared outside it. */
export function freeNames(rule: Rule): string[] {
  const names = nodesIn(rule.pattern).flatMap((node) =>
    node.kind === 'name'
      ? node.text
      : node.kind === 'call'
        ? node.callee.text
        : node.kind === 'named'
          ? node.words
          : node.kind === 'struct' || node.kind === 'enum'
            ? `${node.kind} ${node.tag?.text}`
            : [],
  );
  return names.filter((name) => !parametersOf(rule).includes(name));
}
