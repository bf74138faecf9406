import { briefText, headOf, integerValue, isNil, itemsOf, keywordName } from 'acl2-cert/plugin';
import type { CheckContext, Form } from 'acl2-cert/plugin';
import { wordOf, type ForLoop, type Loop } from './syntax.js';

const TYPE_NAMES = new Set(
  `ATOM BIT CHARACTER COMPLEX CONS INTEGER LIST NIL NULL RATIO RATIONAL REAL SIGNED-BYTE STANDARD-CHAR STRING
   SYMBOL T UNSIGNED-BYTE`.split(/\s+/),
);

/** How many arguments each compound type takes. */
const TYPE_ARITIES = new Map(
  Object.entries({
    ...{ INTEGER: 2, RATIONAL: 2, REAL: 2, COMPLEX: 1, MOD: 1, STRING: 1, SATISFIES: 1, NOT: 1 },
    ...{ 'SIGNED-BYTE': 1, 'UNSIGNED-BYTE': 1 },
  }),
);

const TYPE_REWRITES = new Map(
  Object.entries({
    ...{ NAT: '(integer 0 *)', NATP: '(integer 0 *)', POS: '(integer 1 *)', POSP: '(integer 1 *)' },
    ...{ INT: 'integer', FIXNUM: '(signed-byte 30)', NUMBER: '(satisfies acl2-numberp)' },
    BOOLEAN: '(satisfies booleanp)',
  }),
);

/** The part of a type specification that ACL2 does not know. */
function illegalType(spec: Form): Form | undefined {
  const pending = [spec];
  for (const type of pending) {
    const [head = '', args] = [headOf(type), itemsOf(type).slice(1)];
    if ([type, ...args].some(({ kind }) => kind === 'opaque' || kind === 'conditional')) continue;
    if (isNil(type) || head === 'MEMBER' || (TYPE_NAMES.has(wordOf(type)) && !keywordName(type))) continue;
    if (head !== 'AND' && head !== 'OR' && TYPE_ARITIES.get(head) !== args.length) return type;
    if (['AND', 'OR', 'NOT', 'COMPLEX'].includes(head)) pending.push(...args);
  }
  return undefined;
}

function typeAdvice(type: Form): string {
  const rewrite = TYPE_REWRITES.get(wordOf(type));
  if (rewrite) return `Write ${rewrite}.`;
  if (wordOf(type).endsWith('P')) return `Write (satisfies ${briefText(type)}).`;
  return 'Use a Common Lisp type, such as integer, (integer 0 *) or (satisfies predicate).';
}

export function isVariable(form: Form): boolean {
  return form.kind === 'symbol' && !keywordName(form) && !/^(T|NIL|\*.*\*|&.*)$/.test(form.name);
}

/** Checks a loop's variables and their types. */
export function checkBindings(loop: Loop, context: CheckContext): void {
  loop.bindings.forEach(({ variable, type }, index) => {
    const repeats = ({ variable: earlier }: { variable: Form }): boolean =>
      earlier.kind === 'symbol' &&
      variable.kind === 'symbol' &&
      context.book.sameSymbol(earlier, variable) === true;
    if (!isVariable(variable)) {
      context.report({
        code: 'bad-variable',
        message: `${briefText(variable, 'this')} is not a legal variable name`,
        help:
          variable.kind === 'list'
            ? 'loop$ does not destructure. Bind one variable, and take it apart with car and cdr in the body.'
            : 'Use a symbol that is not a keyword, a constant, t or nil.',
        at: variable,
      });
    } else if (loop.bindings.slice(0, index).some(repeats)) {
      const message = `${briefText(variable)} is bound more than once in this loop`;
      context.report({ code: 'repeated-variable', message, help: 'Rename one of them.', at: variable });
    }
    const illegal = type && illegalType(type);
    if (illegal) {
      const message = `${briefText(illegal, 'this')} is not a type specification`;
      context.report({ code: 'bad-type', message, help: typeAdvice(illegal), at: illegal });
    }
  });
}

/** Checks what only FOR loops have: a filter, and steps. */
export function checkForClauses({ when, body, bindings }: ForLoop, context: CheckContext): void {
  const operator = wordOf(body.word);
  if (when && (operator === 'ALWAYS' || operator === 'THEREIS')) {
    const [test, term] = [briefText(when.term), briefText(body.term)];
    const rewrite = operator === 'ALWAYS' ? `always (if ${test} ${term} t)` : `thereis (and ${test} ${term})`;
    context.report({
      code: 'filtered-quantifier',
      message: `when cannot be used with ${operator.toLowerCase()}`,
      help: `Drop the when clause and write \`${rewrite}\`.`,
      at: when.word,
    });
  }
  for (const step of bindings.map(({ terms }) => terms[2])) {
    if ((integerValue(step) ?? 1n) > 0n) continue;
    context.report({
      code: 'step',
      severity: 'warning',
      message: `a step of ${briefText(step)} is not positive, so this loop's guards cannot be verified`,
      help: 'Loops count upward only. Use a positive step, and subtract in the body to count down.',
      at: step,
    });
  }
}
