import type { Limits } from '../analysis/limits.js';
import { argsOf, call, NIL, subterms, T, variable, type Term } from '../analysis/term.js';
import { unlessTooLarge, type World } from './world.js';

export interface Test {
  readonly term: Term;
  readonly holds: boolean;
}

/** A recursive call. Functions are known by their position in `World.members`. */
export interface CallSite {
  readonly from: number;
  readonly to: number;
  /** The arguments, by the callee's parameter. */
  readonly actuals: ReadonlyMap<string, Term>;
  /** The tests that govern it, over the caller's parameters. */
  readonly tests: readonly Test[];
  /** Whether one of the tests is inside another call, where ACL2 by default does not look for tests. */
  readonly isBuried: boolean;
}

interface Place extends Pick<CallSite, 'tests' | 'isBuried'> {
  readonly values: ReadonlyMap<string, Term>;
  readonly inArgument: boolean;
}

/** Replacing `let` variables can double a term at each binding. */
const MAX_TERM_LENGTH = 5000;

/** The simpler tests that all hold when this one does, as the two sides of an `and`. */
export function conjunctsOf(term: Term, holds: boolean): Test[] {
  const [negated] = argsOf(term, 'NOT', 'NULL');
  if (negated) return conjunctsOf(negated, !holds);
  const [test, then, otherwise] = argsOf(term, 'IF');
  if (!test || !then || !otherwise) return term.key === (holds ? T : NIL).key ? [] : [{ term, holds }];
  const excluded = (holds ? NIL : T).key;
  if (otherwise.key === excluded) return [...conjunctsOf(test, true), ...conjunctsOf(then, holds)];
  if (then.key === excluded || (!holds && then.key === test.key))
    return [...conjunctsOf(test, false), ...conjunctsOf(otherwise, holds)];
  return [{ term, holds }];
}

export const termOfTest = ({ term, holds }: Test): Term => (holds ? term : call('NOT', term));

export function callsAnyOf(term: Term, names: readonly string[]): boolean {
  return subterms(term).some((part) => part.kind === 'call' && names.includes(part.head));
}

/** Replaces the `let` variables in terms, and collects the recursive calls on the way. */
export class CallFinder {
  readonly sites: Omit<CallSite, 'from'>[] = [];
  #unknowns = 0;

  constructor(
    private readonly world: World,
    private readonly limits: Limits,
  ) {}

  flatten(term: Term, values: ReadonlyMap<string, Term> = new Map()): Term {
    return this.#walk(term, { values, tests: [], isBuried: false, inArgument: false });
  }

  #walk(term: Term, place: Place): Term {
    if (term.kind === 'variable') return place.values.get(term.name) ?? variable(term.name);
    if (term.kind !== 'call') return term;
    const operand = (arg: Term): Term => this.#walk(arg, { ...place, inArgument: true });
    if (term.head === 'IF') {
      const test = operand(term.args[0]!);
      const branch = (arg: Term, holds: boolean): Term => {
        const tests = [...place.tests, ...conjunctsOf(test, holds)];
        return this.#walk(arg, { ...place, tests, isBuried: place.isBuried || place.inArgument });
      };
      const isOr = term.args[0]!.key === term.args[1]!.key;
      return this.#call('IF', [
        test,
        isOr ? test : branch(term.args[1]!, true),
        branch(term.args[2]!, false),
      ]);
    }
    const args = term.args.map(operand);
    if (term.head === 'RETURN-LAST') return args[2]!;
    const bind = (formals: readonly string[]): Map<string, Term> =>
      new Map(formals.map((formal, index) => [formal, args[index]!]));
    const defined = this.world.functions.get(term.head);
    if (defined?.origin === 'lambda')
      return this.#walk(defined.body, { ...place, values: bind(defined.formals) });
    const to = this.world.members.findIndex(({ name }) => name === term.head);
    if (to >= 0) {
      const { tests, isBuried } = place;
      this.sites.push({ to, actuals: bind(this.world.members[to]!.formals), tests, isBuried });
    }
    return this.#call(term.head, args);
  }

  #call(head: string, args: readonly Term[]): Term {
    const term = unlessTooLarge(() => call(head, ...args));
    if (term && term.key.length <= MAX_TERM_LENGTH) return term;
    this.limits.reach('it took some very large terms as unknown');
    return call(`large term ${this.#unknowns++}`);
  }
}

/** The distinct recursive calls of a definition. */
export function callSites(world: World, limits: Limits): CallSite[] {
  const sites = world.members.flatMap(({ body }, from) => {
    const finder = new CallFinder(world, limits);
    finder.flatten(body);
    return finder.sites.map((site) => ({ ...site, from }));
  });
  const keyOf = ({ from, to, actuals, tests }: CallSite): string =>
    [from, to, ...[...actuals.values(), ...tests.map(termOfTest)].map(({ key }) => key)].join(' ');
  return [...new Map(sites.map((site) => [keyOf(site), site])).values()];
}
