// Stepping stones for a condition about lists. The search does badly if it must find out, again in each of its
// cases, which nodes a quantifier over pointers covers and which links a write has missed. ACL2 proves each step.
import type { Definitions } from '../conditions/definitions.js';
import { byNumbers, factsOf, keptIn, listsIn, tailOf, type List } from '../logic/list-facts.js';
import { cell, namesMemory } from '../logic/memory.js';
import { openUniversal } from '../logic/quantifiers.js';
import {
  and,
  argumentsOf,
  bindersOf,
  conjunctsOf,
  distinct,
  equal,
  freeVariables,
  implies,
  mentions,
  not,
  same,
  substitute,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';

/** Its premises are facts of the condition, or what earlier steps have shown. */
export interface Step {
  readonly premises: readonly Term[];
  readonly claim: Term;
  /** The memories of which the step knows only what its premises say. */
  readonly forgets?: readonly string[];
}

const MOST_LISTS = 2;
const MOST_JOINS = 2;

const isPlain = (term: Term): boolean => subterms(term).every((part) => bindersOf(part).length === 0);

/** Ways to prove the goal. The last step of each claims the goal's conclusion, given the goal's premises. */
export function stepsThroughLists(facts: readonly Term[], goal: Term, definitions: Definitions): Step[][] {
  const { premises, conclusion } =
    goal.kind === 'forall' ? { premises: [], conclusion: goal } : openUniversal(goal);
  const { steps, known } = numbering(distinct(facts.flatMap(conjunctsOf)));
  const ways = byPaths([...known, ...premises], conclusion, definitions, MOST_JOINS);
  if (ways.length === 0 && steps.length > 0)
    ways.push([{ premises: [...known, ...premises], claim: conclusion }]);
  return ways.map((way) => [...steps, ...way]);
}

/** Replaces each fact about all the pointers that a list reaches by one about its nodes. */
function numbering(facts: readonly Term[]): { steps: Step[]; known: Term[] } {
  const given = listsIn(facts);
  const plain = facts.filter(isPlain);
  const restated = facts.map(byNumbers);
  const steps = facts.flatMap((fact, index): Step[] => {
    const { list, claim } = restated[index] ?? {};
    if (!list || !claim) return [];
    const own = given.find(({ length }) => same(length, list.length));
    return [
      ...(own ? [] : [showingList(list, facts)]),
      { premises: [...plain, ...factsOf(own ?? list), fact], claim },
    ];
  });
  const others = facts.filter((_, index) => !restated[index]);
  return { steps, known: [...others, ...steps.flatMap(({ claim }) => conjunctsOf(claim))] };
}

function showingList(list: List, facts: readonly Term[]): Step {
  return {
    premises: [...facts.filter(isPlain), ...listsIn(facts).flatMap(factsOf)],
    claim: and(...factsOf(list)),
  };
}

/** Where paths have joined, each has its own writes, and so its own steps. */
function byPaths(facts: readonly Term[], goal: Term, definitions: Definitions, joins: number): Step[][] {
  const branchesOf = (name: string): readonly Term[] =>
    argumentsOf(definitions.get(name) ?? variable(name), 'IF') ?? [];
  const [test] = [...freeVariables(goal)].filter(namesMemory).flatMap(branchesOf);
  if (!test || joins === 0) return byWrites(facts, goal, definitions);
  const paths = [test, not(test)].map((taken, side) => {
    const claim = substitute(goal, (name) => {
      const [own, ...values] = branchesOf(name);
      return own && same(own, test) ? values[side] : undefined;
    });
    const premises = [...facts, taken];
    const [steps = [{ premises, claim }]] = byPaths(premises, claim, definitions, joins - 1);
    return { steps, shown: implies(taken, claim) };
  });
  return [
    [...paths.flatMap(({ steps }) => steps), { premises: paths.map(({ shown }) => shown), claim: goal }],
  ];
}

/** Shows that the writes have missed a list, and then the goal from that alone. */
function byWrites(facts: readonly Term[], goal: Term, definitions: Definitions): Step[][] {
  const base = (name: string): string => name.replace(/\.\d+$/, '');
  const latest = (first: string): string =>
    [...freeVariables(goal)].reduce(
      (found, name) => (base(name) === base(found) && definitions.isOlder(found, name) ? name : found),
      first,
    );
  const given = listsIn(facts);
  const others = facts.filter(
    (fact) => !isBesideTheLinks(fact) && !given.flatMap(factsOf).some((own) => same(own, fact)),
  );
  return [...given.toReversed(), ...given.map(tailOf)].slice(0, MOST_LISTS).flatMap((list): Step[][] => {
    const kept = keptIn(list, (memory) =>
      substitute(memory, (name) => (namesMemory(name) ? variable(latest(name)) : undefined)),
    );
    if (kept.length === 0) return [];
    const forgets = [...freeVariables(and(...factsOf(list)))]
      .filter((name) => namesMemory(name) && latest(name) !== name)
      .map(latest);
    const claims = [...kept, and(...forgets.flatMap((name) => writesStand(name, definitions)))];
    const premises = distinct([...facts, ...factsOf(list)]);
    return [
      [
        ...(given.includes(list) ? [] : [showingList(list, facts)]),
        ...claims.map((claim) => ({ premises, claim })),
        { premises: [...others, ...factsOf(list), ...claims], claim: goal, forgets },
      ],
    ];
  });
}

/** That each write on the way to a memory still stands in it. */
function writesStand(name: string, definitions: Definitions): Term[] {
  const writes = (memory: Term | undefined): Term[] => {
    if (memory?.kind === 'variable') return writes(definitions.get(memory.name));
    const [block, at, value, rest] = (memory && argumentsOf(memory, 'C-PUT')) ?? [];
    return rest ? [equal(cell(block!, at!, variable(name)), value!), ...writes(rest)] : [];
  };
  return writes(variable(name));
}

/** Whether it says only where nodes lie, as `\separated` does, or what type a memory has. */
const isBesideTheLinks = (fact: Term): boolean =>
  argumentsOf(fact, 'C-MEMORY') !== undefined ||
  (fact.kind === 'forall' &&
    !subterms(fact.body).some((part) => argumentsOf(part, 'C-CELL') && mentions(part, fact.index)));
