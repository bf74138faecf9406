// Users' own rules. Statements that match the pattern of one are known by its contract alone, as a call is.
import { fail, quote, spanning } from '../kernel/problems.js';
import { mentions } from '../logic/term.js';
import { pointerTo, sameType } from '../model/c-types.js';
import type { Surroundings } from '../model/context.js';
import type { Expression, Statement } from '../syntax/ast.js';
import { freeNames, match } from '../syntax/patterns.js';
import { invoke } from './calls.js';
import { Expressions } from './expressions.js';

/** Lowers the first of the statements by the rule that they match. Gives how many it covers, or 0 if there is none. */
export function applyRule(around: Surroundings, statements: readonly Statement[]): number {
  const { rules, unit } = around.file;
  const expressions = new Expressions(around);
  const [first, second] = rules.flatMap((rule) => {
    const { syntax, signature, scope } = rule;
    const covered = statements.slice(0, syntax.pattern.length);
    const args = match(syntax, covered);
    const fits = (argument: Expression, index: number): boolean => {
      const type = expressions.typeOf(argument);
      return sameType(
        type.kind === 'array' ? pointerTo(type.element) : type,
        signature.parameters[index]!.type,
      );
    };
    const meansTheSame = (name: string): boolean => around.scope.find(name) === scope.find(name);
    return args && freeNames(syntax).every(meansTheSame) && args.every(fits)
      ? { signature, covered, args }
      : [];
  });
  if (!first) return 0;
  const { signature, covered, args } = first;
  const { name, writes } = signature.routine;
  const at = spanning(covered[0]!.at, covered.at(-1)!.at);
  unit.faults.guard(() => {
    if (second)
      fail('rule', at, `both \`${name}\` and \`${second.signature.routine.name}\` match these statements`);
    const terms = args.flatMap((argument, index) => {
      const own = expressions.coerce(
        expressions.value(argument),
        signature.parameters[index]!.type,
        argument.at,
      );
      // The contract speaks of one value, where the statements would work it out each time.
      if ([...writes].some(({ id }) => own.some((term) => mentions(term, id))))
        fail(
          'rule',
          argument.at,
          `the rule \`${name}\` may change the value of ${quote(argument.at)}`,
          'Put it in a local variable first.',
        );
      return own;
    });
    invoke(around, signature, terms, at);
  });
  return covered.length;
}
