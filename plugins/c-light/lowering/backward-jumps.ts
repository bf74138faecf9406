// A `goto` backwards makes a loop of the statements from its label to the last that jumps there.
import { spanning } from '../kernel/problems.js';
import { nodesIn, type Statement } from '../syntax/ast.js';

const jumpsTo = (statement: Statement, name: string): boolean =>
  nodesIn(statement).some((node) => node.kind === 'goto' && node.name.text === name);

/** The statements, with each such run as a loop whose keyword is its label. */
export function withLoops(statements: readonly Statement[]): Statement[] {
  const lastJump = (at: number): number => {
    const label = statements[at]!;
    return label.kind === 'label'
      ? statements.findLastIndex((own, index) => index > at && jumpsTo(own, label.name.text))
      : -1;
  };
  const start = statements.findIndex((_, index) => lastJump(index) >= 0);
  const label = statements[start];
  if (label?.kind !== 'label') return [...statements];
  let end = start;
  for (let index = start; index <= end; index++) end = Math.max(end, lastJump(index));
  const at = spanning(label.at, statements[end]!.at);
  const body: Statement = { kind: 'block', body: statements.slice(start + 1, end + 1), at };
  return [
    ...statements.slice(0, start),
    { ...label, clauses: [] },
    { kind: 'loop', keyword: label.name, isLabel: true, clauses: label.clauses ?? [], body, at },
    ...withLoops(statements.slice(end + 1)),
  ];
}
