import { headOf, itemsOf, type Form, type ListForm } from '../../lisp/form.js';
import { symbolName } from './forms.js';

/** A term directly inside another. */
export interface TermPart {
  readonly form: Form;
  /** Whether the outer term computes with its value. If not, it is a branch or a body. */
  readonly isOperand: boolean;
  /** The variables that the outer term binds around it. Those of `b*` are not listed. */
  readonly binds: readonly Form[];
}

/** Built-in macros that evaluate every argument. Keywords among the arguments are harmless. */
const FUNCTION_LIKE =
  /^([-+*/>]|[<>]=|1[-+]|C[AD]{2,4}R|FIRST|SECOND|THIRD|FOURTH|FIFTH|REST|LIST\*?|APPEND|MV|PROG2\$|PROGN\$|CW|MBE|MBT|ASSERT\$|INT=|CONCATENATE|LOG(AND|IOR|XOR)|(MEMBER|ASSOC|REMOVE|SUBSETP|POSITION|NO-DUPLICATESP|ADD-TO-SET|PUT-ASSOC)(-EQ)?|(UNION|INTERSECTION|SET-DIFFERENCE)(\$|-EQ))$/;
/** A call of one of these with one argument expands to that argument. */
const VARIADIC = ['APPEND', 'LIST*', 'PROGN$'];
const B_STAR_EXITS = ['WHEN', 'UNLESS', 'IF'];

type Forms = readonly (Form | undefined)[];

const parts = (forms: Forms, isOperand: boolean, binds: Forms): TermPart[] =>
  forms.flatMap((form) =>
    form && headOf(form) !== 'DECLARE'
      ? [{ form, isOperand, binds: binds.filter((variable) => variable !== undefined) }]
      : [],
  );
const operands = (forms: Forms): TermPart[] => parts(forms, true, []);
const results = (forms: Forms, binds: Forms = []): TermPart[] => parts(forms, false, binds);
const lastOfClause = (clause: Form): Form | undefined => itemsOf(clause).slice(1).at(-1);

/**
 * The terms directly inside a quotation, a `lambda` call or a call of one of ACL2's common macros, matched by
 * name in any package. `undefined` for any other list, which calls a function or an unknown macro.
 */
export function termParts(term: ListForm): TermPart[] | undefined {
  const [operator, ...args] = term.items;
  const [first, ...rest] = args;
  if (term.prefix === '`') return operands(unquoted(args));
  if (headOf(operator) === 'LAMBDA') {
    const [, formals, ...body] = itemsOf(operator);
    return [...operands(args), ...results(body, itemsOf(formals))];
  }
  const head = headOf(term) ?? '';
  switch (head) {
    case 'QUOTE':
      return [];
    case 'IF':
      return [...operands([first]), ...results(rest)];
    case 'AND':
    case 'OR':
      return [...operands(args.slice(0, -1)), ...results(args.slice(-1))];
    case 'COND':
      return args
        .map(itemsOf)
        .flatMap(([test, ...values]) => [...parts([test], values.length > 0, []), ...results(values)]);
    case 'CASE':
    case 'CASE-MATCH':
      return [...operands([first]), ...results(rest.map(lastOfClause))];
    case 'LET':
    case 'LET*': {
      const pairs = itemsOf(first).map(itemsOf);
      // (let ((x x)) ...) rebinds nothing.
      const rebound = pairs.filter(([variable, value]) => symbolName(variable) !== symbolName(value));
      const variables = rebound.map(([variable]) => variable);
      return [...operands(pairs.map(([, value]) => value)), ...results(rest, variables)];
    }
    case 'MV-LET':
      return [...operands([rest[0]]), ...results(rest.slice(1), itemsOf(first))];
    case 'FLET':
      return [...operands(itemsOf(first).map(lastOfClause)), ...results(rest)];
    case 'THE':
      return operands(rest);
    case 'B*':
      return bStarParts(itemsOf(first).map(itemsOf), rest);
    default:
      if (!FUNCTION_LIKE.test(head)) return undefined;
      return args.length === 1 && VARIADIC.includes(head) ? results(args) : operands(args);
  }
}

/** Anyone can add binders to `b*`, so only the common ones are followed. */
function bStarParts(binders: readonly (readonly Form[])[], body: Forms): TermPart[] | undefined {
  const isCommon = ([pattern]: readonly Form[]): boolean =>
    pattern?.kind === 'symbol'
      ? !/^(&$|\?!)/.test(pattern.name)
      : ['MV', 'CONS', 'LIST', ...B_STAR_EXITS].includes(headOf(pattern) ?? '');
  if (!binders.every(isCommon)) return undefined;
  const bound = binders.flatMap(([pattern, ...terms]) =>
    B_STAR_EXITS.includes(headOf(pattern) ?? '')
      ? [...operands(itemsOf(pattern).slice(1)), ...results(terms)]
      : operands(terms),
  );
  return [...bound, ...results(body)];
}

/** The forms that the commas of a backquote evaluate. */
function unquoted(template: readonly Form[]): Form[] {
  const [found, pending]: [Form[], Form[]] = [[], [...template]];
  for (const part of pending) {
    if (part.kind !== 'list' || part.prefix === '`') continue;
    if (part.prefix?.startsWith(',')) found.push(...part.items.slice(1));
    else for (const inner of [...part.items, ...(part.tail ? [part.tail] : [])]) pending.push(inner);
  }
  return found;
}

/**
 * Visits a term and the terms inside it, outermost first. Return `false` to skip what is inside one, as for a
 * macro whose arguments are not terms.
 */
export function walkTerm(root: Form, visit: (term: Form) => boolean | void): void {
  const pending = [root];
  for (const term of pending) {
    if (visit(term) === false) continue;
    if (term.kind === 'conditional') pending.push(term.form);
    if (term.kind !== 'list') continue;
    const inner = termParts(term)?.map(({ form }) => form) ?? term.items.slice(headOf(term) ? 1 : 0);
    for (const form of inner) pending.push(form);
  }
}
