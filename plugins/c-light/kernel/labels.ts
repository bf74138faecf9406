// Labels say where each part of a condition came from. These tables turn them into sentences.
import type { Span } from 'acl2-cert/plugin';
import { lineOf, linesOf, quote } from './problems.js';

interface GoalConcept {
  /** In the names of theorems. */
  readonly tag: string;
  readonly noun: string;
  readonly failure: string;
}

/** `{text}` is the labelled source, `{line}` and `{lines}` its place, and `{detail}` the label's detail. */
export const GOALS = {
  postcondition: { tag: 'POST', noun: 'postcondition', failure: '{text} can be false' },
  frame: {
    tag: 'ASSIGNS',
    noun: 'assigns clause',
    failure: 'a cell of `{detail}` that it does not list can change',
  },
  assertion: { tag: 'ASSERT', noun: 'assertion', failure: '{text} can be false' },
  'invariant-entry': {
    tag: 'ENTRY',
    noun: 'invariant on entry',
    failure: '{text} can be false when the loop starts',
  },
  'invariant-step': {
    tag: 'PRESERVED',
    noun: 'preservation of the invariant',
    failure: '{text} can be false after an iteration',
  },
  variant: { tag: 'VARIANT', noun: 'variant', failure: '{text} can be negative or fail to decrease' },
  'call-precondition': {
    tag: 'CALL',
    noun: 'precondition of the call',
    failure: '{text} can break the requirement {detail}',
  },
  bounds: { tag: 'BOUNDS', noun: 'array bounds check', failure: '{text} can be outside the array' },
  pointer: { tag: 'POINTER', noun: 'pointer check', failure: '{text} can follow a null pointer' },
  overflow: { tag: 'OVERFLOW', noun: 'overflow check', failure: '{text} can overflow `{detail}`' },
  division: { tag: 'DIVISION', noun: 'division check', failure: '{text} can divide by zero' },
  shift: { tag: 'SHIFT', noun: 'shift check', failure: '{text} can shift {detail}' },
  counter: {
    tag: 'COUNTER',
    noun: 'loop counter check',
    failure: '{text} can wrap around, which only a loop with an invariant may do',
  },
  read: { tag: 'READ', noun: 'read of memory', failure: '{text} can read what is not `\\valid_read`' },
  write: { tag: 'WRITE', noun: 'write to memory', failure: '{text} can write what is not `\\valid`' },
  free: {
    tag: 'FREE',
    noun: 'deallocation check',
    failure: '{text} can free what is already freed, or was not allocated',
  },
  allocates: {
    tag: 'ALLOCATES',
    noun: 'allocates clause',
    failure: 'a block can stay allocated that the clause on {detail} does not list',
  },
  frees: {
    tag: 'FREES',
    noun: 'frees clause',
    failure: '{text} can free a block that the clause on {detail} does not list',
  },
  callee: {
    tag: 'CALLEE',
    noun: 'function pointer check',
    failure: '{text} can call something of which no contract is known',
  },
  'pointer-arithmetic': {
    tag: 'OFFSET',
    noun: 'pointer arithmetic check',
    failure: '{text} can leave its array',
  },
  'same-object': {
    tag: 'OBJECT',
    noun: 'pointer comparison check',
    failure: '{text} can relate pointers into different objects',
  },
  initialised: {
    tag: 'INITIALISED',
    noun: 'initialisation check',
    failure: '{text} can be read before it has a value',
  },
  'missing-return': {
    tag: 'RETURN',
    noun: 'return check',
    failure: 'the function can end without returning a value',
  },
  assigns: {
    tag: 'ASSIGNS',
    noun: 'assigns clause',
    failure: '{text} can change what the `assigns` clause on {detail} does not list',
  },
  'loop-assigns': {
    tag: 'LOOP-ASSIGNS',
    noun: 'loop assigns clause',
    failure: 'an iteration can change {detail}, which {text} does not list',
  },
  complete: {
    tag: 'COMPLETE',
    noun: 'completeness of the behaviors',
    failure: 'none of the behaviors applies',
  },
  disjoint: { tag: 'DISJOINT', noun: 'disjointness of the behaviors', failure: 'both {detail} apply' },
  exits: { tag: 'EXITS', noun: 'exits clause', failure: '{text} can end the program, although {detail}' },
  terminates: { tag: 'TERMINATES', noun: 'termination', failure: '{text} can be a call that need not end' },
  decreases: {
    tag: 'DECREASES',
    noun: 'decreases clause',
    failure: 'at {text} the measure {detail} can be negative or fail to decrease',
  },
  /** The measure is a guess, so a run that breaks it refutes nothing. */
  termination: { tag: 'ENDS', noun: 'termination', failure: 'this {detail} goes on for ever' },
  lemma: { tag: 'LEMMA', noun: 'lemma', failure: '{text} can be false' },
  /** Not a condition: if this goal can be proved, nothing gets here. */
  unreachable: { tag: 'UNREACHABLE', noun: 'reachability', failure: '{text} is reached' },
} as const satisfies Record<string, GoalConcept>;

/** What a condition assumes. These follow "Given". */
const GIVENS = {
  precondition: 'the precondition ({lines})',
  premise: 'the premise on {line}',
  invariant: 'the invariant on {line}',
  contract: 'the contract of `{detail}` (called on {line})',
} as const;

/** How the code got there. */
const STEPS = {
  'branch-taken': 'when {text} holds',
  'branch-not-taken': 'when {text} does not hold',
  'in-loop': 'in the loop on {lines}',
  'after-loop': 'after the loop on {lines}',
  return: 'at the return on {line}',
} as const;

export type Goal = keyof typeof GOALS;
export type Concept = Goal | keyof typeof GIVENS | keyof typeof STEPS;

export interface Label {
  readonly concept: Concept;
  readonly at: Span;
  readonly detail?: string;
  /** For a clause `premise ==> conclusion`, in which case `at` is the conclusion. */
  readonly premise?: Span;
}

export const goalOf = (label: Label): GoalConcept => GOALS[label.concept as Goal];

function fill(template: string, { at, detail = '' }: Label): string {
  const values: Record<string, string> = {
    text: quote(at),
    line: `line ${lineOf(at)}`,
    lines: linesOf(at),
    detail,
  };
  return template.replace(/\{(\w+)\}/g, (_, key: string) => values[key]!);
}

function phrases(table: Partial<Record<Concept, string>>, labels: readonly Label[]): string[] {
  const filled = labels.flatMap((label) => {
    const template = table[label.concept];
    return template ? [fill(template, label)] : [];
  });
  return [...new Set(filled)];
}

export function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : (items[0] ?? '');
}

/** The circumstances of a goal, ending in a comma and a space; empty if there are none. */
export function circumstances(goal: Label, trail: readonly Label[]): string {
  const premise: Label[] = goal.premise ? [{ concept: 'premise', at: goal.premise }] : [];
  const givens = phrases(GIVENS, [...trail, ...premise]);
  const parts = [...(givens.length > 0 ? [`given ${listed(givens)}`] : []), ...phrases(STEPS, trail)];
  return parts.map((part) => `${part}, `).join('');
}

export const failureOf = (goal: Label): string => fill(goalOf(goal).failure, goal);
