import { callsAnyOf, type CallSite, type Test } from './calls.js';
import { Evaluator, type Bindings, type Definition } from './evaluate.js';
import type { Experiment } from './experiment.js';
import { fractionOf, isCons, type Value } from './values.js';

/** A call of one of the definition's functions on values. */
export interface Call {
  readonly member: number;
  readonly args: readonly Value[];
}

export interface Loop {
  /** Each makes the next. */
  readonly calls: readonly Call[];
  /** Whether the last makes the first again. If not, they were still going after `LONG_RUN` calls. */
  readonly isCycle: boolean;
}

export const LONG_RUN = 2000;
const MAX_STARTS = 150;
const MAX_WORK = 3_000_000;
const MAX_CONSES = 2 * LONG_RUN;
/** From a larger number, a run may be long and still end. */
const LARGEST_START = 20n;

/** Follows the calls from the smallest samples. A cycle is preferred, since it proves that there is no measure. */
export function findLoop({ world, sites, samples }: Experiment): Loop | undefined {
  // Here a recursive call in a test or an argument must have its real value.
  const members = world.members.map((member) => [member.name, member] as const);
  const evaluator = new Evaluator(new Map<string, Definition>([...world.functions, ...members]));
  const take = (site: CallSite, bindings: Bindings): Call[] => {
    if (!site.tests.every(({ term, holds }) => evaluator.holds(term, bindings) === holds)) return [];
    const args = [...site.actuals.values()].map((term) => evaluator.valueOf(term, bindings));
    return args.every((arg) => arg !== undefined) ? [{ member: site.to, args }] : [];
  };
  const callsFrom = ({ member, args }: Call): Call[] => {
    const bindings = new Map(world.members[member]!.formals.map((name, index) => [name, args[index]]));
    return sites.filter(({ from }) => from === member).flatMap((site) => take(site, bindings));
  };
  const starts = samples
    .map(({ site, before }) => callOf(site.from, before))
    .sort((a, b) => weightOfCall(a) - weightOfCall(b));
  const ended = new Set<string>();
  let longRun: Loop | undefined;
  for (const start of starts.slice(0, MAX_STARTS)) {
    const loop = follow(start, callsFrom, ended, longRun ? 50 : LONG_RUN, () => evaluator.work > MAX_WORK);
    if (loop?.isCycle) return loop;
    if (start.args.every((arg) => fractionOf(arg)[0] ** 2n <= LARGEST_START ** 2n)) longRun ??= loop;
  }
  return longRun;
}

/** A sampled call whose arguments break the callee's guard. The samples must be ones that meet the caller's. */
export function findGuardViolation(
  { world, samples, evaluator }: Experiment,
  guards: readonly (readonly Test[])[],
): [caller: Call, callee: Call] | undefined {
  const names = world.members.map(({ name }) => name);
  const violations = samples.filter(
    ({ site, after, isCertain }) =>
      isCertain &&
      ![...after.values()].includes(undefined) &&
      guards[site.to]!.some(({ term, holds }) => evaluator.holds(term, after) === !holds) &&
      // Samples give the recursive calls arbitrary values.
      ![...site.actuals.values(), ...site.tests.map(({ term }) => term)].some((term) =>
        callsAnyOf(term, names),
      ),
  );
  const pairs = violations.map(({ site, before, after }): [Call, Call] => [
    callOf(site.from, before),
    callOf(site.to, after),
  ]);
  return pairs.sort(([a], [b]) => weightOfCall(a) - weightOfCall(b))[0];
}

const callOf = (member: number, bindings: Bindings): Call => ({
  member,
  args: [...bindings.values()] as Value[],
});
const weightOfCall = ({ args }: Call): number => args.reduce<number>((sum, arg) => sum + weightOf(arg), 0);

/** A depth-first search for a call that is its own ancestor, or for a chain of `longest` calls. */
function follow(
  start: Call,
  callsFrom: (call: Call) => Call[],
  ended: Set<string>,
  longest: number,
  isSpent: () => boolean,
): Loop | undefined {
  const path: { call: Call; key: string; untried: Call[] }[] = [];
  const positions = new Map<string, number>();
  for (
    let call: Call | undefined = start;
    (call || path.length > 0) && !isSpent();
    call = path.at(-1)?.untried.shift()
  ) {
    if (!call) {
      const { key } = path.pop()!;
      positions.delete(key);
      ended.add(key);
      continue;
    }
    const key = keyOf(call);
    if (key === undefined || ended.has(key)) continue;
    const earlier = positions.get(key);
    if (earlier !== undefined || path.length === longest)
      return { calls: path.slice(earlier).map((frame) => frame.call), isCycle: earlier !== undefined };
    positions.set(key, path.length);
    path.push({ call, key, untried: callsFrom(call) });
  }
  return undefined;
}

/** Equal calls have equal keys. `undefined` if the arguments have grown too large to follow. */
function keyOf({ member, args }: Call): string | undefined {
  const [parts, pending] = [[String(member)], [...args]];
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (parts.length > 2 * MAX_CONSES) return undefined;
    if (isCons(value)) pending.push(value.cdr, value.car);
    if (typeof value !== 'object')
      parts.push(typeof value === 'string' ? JSON.stringify(value) : String(value));
    else if (value.kind === 'cons') parts.push('.');
    else
      parts.push(
        value.kind === 'ratio' ? fractionOf(value).join('/') : value.kind + JSON.stringify(value.text),
      );
  }
  return parts.join(' ');
}

/** Small integers and short lists make the clearest examples. */
function weightOf(value: Value, depth = 0): number {
  if (isCons(value))
    return depth > 8 ? 100 : 2 + weightOf(value.car, depth + 1) + weightOf(value.cdr, depth + 1);
  if (typeof value === 'bigint') return Math.abs(Number(value));
  return value === 'NIL' ? 1.5 : 4;
}
