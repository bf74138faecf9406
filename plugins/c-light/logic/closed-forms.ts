// A predicate that recurs along the links of a list says the same as one about the nodes by their numbers:
// some number of links leads to where it stops, and it goes on at each node before that.
import { minus } from './arithmetic.js';
import { fold } from './fold.js';
import { isMonotone } from './induction.js';
import { linearForm } from './linear.js';
import { distance, nodeOf, type Links } from './lists.js';
import {
  and,
  argumentsOf,
  atMost,
  conjunctsOf,
  distinct,
  equal,
  FALSE,
  forall,
  integer,
  integerOf,
  isFalse,
  isNonzero,
  isTrue,
  mapChildren,
  mentions,
  not,
  or,
  same,
  substitute,
  subterms,
  TRUE,
  variable,
  type Term,
} from './term.js';

/** `x - y`, if that is a constant. */
function difference(x: Term, y: Term): bigint | undefined {
  const { constant, parts } = linearForm(minus(x, y));
  return parts.length === 0 ? constant : undefined;
}

/** The body, given the value of its recursive call. */
function given(body: Term, recursion: Term, value: Term): Term {
  if (same(body, recursion)) return value;
  const term = fold(mapChildren(body, (child) => given(child, recursion, value)));
  const [test, yes, no] = argumentsOf(term, 'IF') ?? [];
  if (!test || !yes || !no) return term;
  if (isFalse(yes) || isFalse(no)) return isFalse(no) ? and(test, yes) : and(not(test), no);
  return isTrue(yes) ? or(test, no) : isTrue(no) ? or(not(test), yes) : term;
}

/** The links that the arguments follow from the pointer whose parts are `cursor`. */
function linksFollowed(cursor: readonly string[], args: readonly Term[]): Links | undefined {
  const reads = args.map((argument) => argumentsOf(argument, 'C-CELL') ?? []);
  const fields = reads.map(([block, at]) =>
    block && same(block, variable(cursor[0]!)) ? difference(at!, variable(cursor[1]!)) : undefined,
  );
  const [field] = fields;
  const isLink =
    field !== undefined &&
    fields.every((own) => own === field) &&
    reads.every(([, , memory]) => memory!.kind === 'variable');
  return isLink ? { field, memories: reads.map(([, , memory]) => memory!) } : undefined;
}

/**
 * The least predicate `fn` that equals `body`, without recursion. `undefined` unless the body has one recursive
 * call, which follows a link and may count down by 1, and stops at one pointer. `index` is an unused name.
 */
export function closedForm(
  fn: string,
  formals: readonly string[],
  body: Term,
  index: string,
): Term | undefined {
  const [recursion, other] = distinct(subterms(body).filter((part) => argumentsOf(part, fn)));
  if (!recursion || other || !isMonotone(fn, body, true)) return undefined;
  const next = new Map(argumentsOf(recursion, fn)!.map((argument, at) => [formals[at]!, argument]));
  const changing = formals.filter((formal) => !same(next.get(formal)!, variable(formal)));
  const [counter, ...counters] = changing.filter(
    (formal) => difference(next.get(formal)!, variable(formal)) === -1n,
  );
  const cursor = changing.filter((formal) => formal !== counter);
  const kinds = cursor.map((formal) => /^[^@].*%(\w+)#\d+$/.exec(formal)?.[1]).join();
  if (counters.length > 0 || !/^block,offset(,first,end)?$/.test(kinds)) return undefined;
  const links = linksFollowed(
    cursor,
    cursor.map((formal) => next.get(formal)!),
  );

  const [stops, goesOn] = [FALSE, TRUE].map((value) => conjunctsOf(given(body, recursion, value))) as [
    Term[],
    Term[],
  ];
  const equation = (formal: string | undefined, part: Term): Term | undefined => {
    const sides = argumentsOf(part, 'EQUAL') ?? [];
    const value = formal && sides[1 - sides.findIndex((side) => same(side, variable(formal)))];
    return value && !changing.some((own) => mentions(value, own)) ? value : undefined;
  };
  const [block, start, last] = [...cursor.slice(0, 2), counter].map((formal) =>
    stops.map((part) => equation(formal, part)).find((value) => value),
  );
  if (!links || !block || !start || (counter && !last)) return undefined;

  const head = cursor.map(variable);
  const after = (steps: Term, parts: readonly Term[]): Term => {
    const node = nodeOf(head, steps, links);
    const valueOf = (name: string): Term | undefined =>
      name === counter ? minus(variable(name), steps) : node[cursor.indexOf(name)];
    return substitute(and(...parts), valueOf);
  };
  const least = distance(head, [block, start], links);
  const steps = counter ? minus(variable(counter), last!) : least;
  // The least number of links is known to lead there. Pointers are equal whatever their bounds.
  const isSolved = (part: Term): boolean =>
    cursor.some((formal, at) => {
      const value = equation(formal, part);
      return value !== undefined && (at > 1 || (!counter && same(value, [block, start][at]!)));
    });
  const rest = stops.filter((part) => !isSolved(part));
  // Where it stops at null and goes on only elsewhere, the count is the least one.
  const isLeast =
    integerOf(block) === 0n &&
    (argumentsOf(and(...goesOn), 'OR') ?? [and(...goesOn)]).every(
      (way) => same(way, and(...stops)) || conjunctsOf(way).some((part) => same(part, isNonzero(head[0]!))),
    );
  return and(
    atMost(integer(0), steps),
    counter && isLeast ? equal(least, steps) : TRUE,
    after(steps, rest),
    forall(index, integer(0), steps, after(variable(index), goesOn)),
  );
}
