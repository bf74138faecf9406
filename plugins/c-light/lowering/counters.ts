// Why a loop ends: a variable that counts its iterations, or a guess at a variant.
import type { Span } from 'acl2-cert/plugin';
import { flatten, valueOf, writesOf, type Statement, type Variable } from '../kernel/program.js';
import { BOOL, fits, INTEGER, type IntegerType } from '../kernel/types.js';
import { minus, offset, plus } from '../logic/arithmetic.js';
import { linearForm } from '../logic/linear.js';
import {
  and,
  argumentsOf,
  atMost,
  choose,
  conjunctsOf,
  FALSE,
  integer,
  less,
  mentions,
  not,
  same,
  TRUE,
  type Term,
} from '../logic/term.js';
import type { Measure } from '../model/scope.js';
import type { Unit } from '../model/unit.js';

export interface Counting {
  readonly variable: Variable;
  readonly step: bigint;
  /** The loop's code, in which the counter cannot wrap around. */
  readonly code: readonly Statement[];
}

/**
 * A counter is a local that one statement of the loop changes, on every path through it, by a constant.
 * It must stay within its type, so the loop ends. Those that the test mentions are preferred.
 */
export function findCounter(
  code: readonly Statement[],
  testing: readonly Statement[],
  test: Term,
  changed: readonly Variable[],
  hasInvariant: boolean,
): Counting | undefined {
  const writes = writesOf(code);
  const found = code.flatMap((statement, index): Counting[] => {
    if (statement.kind !== 'assign') return [];
    const [[variable, term] = [], ...others] = statement.bindings;
    if (
      !variable ||
      !term ||
      !changed.includes(variable) ||
      variable.storage === 'global' ||
      others.some(([other]) => !other.isFlag)
    )
      return [];
    if (variable.type === BOOL || writes.filter((write) => write.variable === variable).length > 1) return [];
    const step = stepOf(variable, term);
    if (step === 0n) return [];
    if (!argumentsOf(term, 'C-WRAP')) return [{ variable, step, code }];
    // A counter may be meant to wrap around: in the test, as in `while (n--)`, or where there is an invariant.
    if (testing.includes(statement) || (hasInvariant && !isHeldBack(variable, step, test))) return [];
    const [next, { at }] = [offset(valueOf(variable), step), statement];
    const label = {
      concept: 'counter',
      at,
      detail: variable.type.kind === 'integer' ? variable.type.name : '',
    } as const;
    const exact: Statement[] = [
      { kind: 'check', condition: fits(next, variable.type as IntegerType), label },
      { ...statement, bindings: [[variable, next], ...others] },
    ];
    return [{ variable, step, code: code.toSpliced(index, 1, ...exact) }];
  });
  const tested = (variable: Variable): boolean =>
    mentions(test, variable.id) || testing.some((own) => own.kind === 'read' && own.variable === variable);
  return (
    found.find(({ variable }) => tested(variable)) ?? found.find(({ code: own }) => own === code) ?? found[0]
  );
}

/** The constant that the value adds to the variable, before any wrapping. 0 if there is none. */
function stepOf(variable: Variable, value: Term): bigint {
  const { constant, parts } = linearForm(
    minus(argumentsOf(value, 'C-WRAP')?.[0] ?? value, valueOf(variable)),
  );
  return parts.length > 0 ? 0n : constant;
}

/** A cursor is a local that the test mentions, and that the loop only ever moves one way, by constants. */
export function findCursors(
  code: readonly Statement[],
  test: Term,
  changed: readonly Variable[],
): Variable[] {
  const writes = writesOf(code);
  const bindings = flatten(code).flatMap((statement) =>
    statement.kind === 'assign' ? statement.bindings : [],
  );
  return changed.filter((variable) => {
    if (variable.storage === 'global' || !mentions(test, variable.id)) return false;
    const steps = bindings.flatMap(([own, value]) => (own === variable ? stepOf(variable, value) : []));
    const isOnlyAssigned = steps.length === writes.filter((write) => write.variable === variable).length;
    return isOnlyAssigned && steps.every((step) => step * steps[0]! > 0n);
  });
}

/** Gives a loop a counter, which starts here. It has no limit, so it does not show that the loop ends. */
export function countIterations(unit: Unit, name: string, code: readonly Statement[], at: Span): Counting {
  const counter = unit.variable(name, INTEGER, 'temporary');
  const setTo = (value: Term): Statement => ({ kind: 'assign', bindings: [[counter, value]], at });
  unit.emit(setTo(integer(0)));
  return { variable: counter, step: 1n, code: [...code, setTo(offset(valueOf(counter), 1n))] };
}

/** Whether the test is like `i < n` for a step of one, and so stops the counter short of its limit. */
function isHeldBack(variable: Variable, step: bigint, test: Term): boolean {
  const side = step === 1n ? 0 : step === -1n ? 1 : -1;
  return conjunctsOf(test).some((part) => same(argumentsOf(part, '<')?.[side] ?? TRUE, valueOf(variable)));
}

/** What a comparison keeps open. */
function gapOf(comparison: Term): Term[] {
  const [smaller, larger] = argumentsOf(comparison, '<') ?? argumentsOf(comparison, '<=') ?? [];
  if (smaller && larger) return [minus(larger, smaller)];
  const [x, y] = argumentsOf(not(comparison), 'EQUAL') ?? [];
  return x && y ? [choose(less(x, y), minus(y, x), minus(x, y))] : [];
}

const comparisonsIn = (test: Term): readonly Term[] =>
  (argumentsOf(test, 'AND') ?? argumentsOf(test, 'OR'))?.flatMap(comparisonsIn) ?? [test];

/**
 * The way that several cursors have left to go. Else the gap that the first comparison of the test keeps open, or a
 * variable that the test changes, as in `while (n--)`. With none of those, no iteration may run to its end.
 */
export function guessVariant(
  test: Term,
  testing: readonly Statement[],
  changed: readonly Variable[],
  cursors: readonly Variable[],
): Pick<Measure, 'terms' | 'decreases'> {
  const gaps = conjunctsOf(test).flatMap(gapOf);
  // What the test itself computes has no value yet where an iteration starts.
  const computed = writesOf(testing).map(({ variable }) => variable);
  const mentionsAny = (term: Term, variables: readonly Variable[]): boolean =>
    variables.some(({ id }) => mentions(term, id));
  const ways = comparisonsIn(test)
    .flatMap(gapOf)
    .filter((gap) => mentionsAny(gap, cursors) && !mentionsAny(gap, computed));
  if (cursors.length > 1 && ways.length > 1) return { terms: [ways.reduce(plus)], decreases: shrinks };
  const stepped = computed.find((variable) => changed.includes(variable) && variable.type.kind === 'integer');
  const gap =
    gaps.find((term) => mentionsAny(term, changed) && !mentionsAny(term, computed)) ??
    (stepped && valueOf(stepped));
  return { terms: gap ? [gap] : [], decreases: shrinks };
}

export const shrinks: Measure['decreases'] = ([before], [after]) =>
  before && after ? and(atMost(integer(0), before), less(after, before)) : FALSE;
