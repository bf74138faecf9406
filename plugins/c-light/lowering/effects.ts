// What each function may read and write, and the check that depends on knowing it.
import { fail, quote } from '../kernel/problems.js';
import {
  flatten,
  readsOf,
  writesOf,
  type Routine,
  type Statement,
  type Variable,
} from '../kernel/program.js';
import { freeVariables, type Term } from '../logic/term.js';
import type { Unit } from '../model/unit.js';
import { namesMemory } from '../logic/memory.js';
import { rankOf } from '../logic/induction.js';
import { booksFor } from '../logic/lists.js';

export function termsIn(statement: Statement): readonly Term[] {
  switch (statement.kind) {
    case 'assign':
      return statement.bindings.map(([, term]) => term);
    case 'check':
    case 'assume':
    case 'if':
      return [statement.condition];
    case 'choose':
      return statement.likely;
    case 'loop':
      return [
        ...statement.invariants.map(({ term }) => term),
        ...(statement.frame ?? []).flatMap(termsIn),
        ...(statement.walk ? [statement.walk.length] : []),
      ];
    case 'call':
      return statement.args;
    case 'return':
      return statement.values;
    default:
      return [];
  }
}

/** Adds the globals and memories that the terms mention, as they are or as they were on entry. */
export function addGlobals(unit: Unit, routine: Routine, terms: readonly Term[]): void {
  for (const id of new Set(terms.flatMap((term) => [...freeVariables(term)]))) {
    const variable = unit.variables.get(id.replace(/^old:/, ''));
    if (variable?.storage === 'global') routine.globals.add(variable);
  }
}

export const isInductive = ({ functions }: Unit, fn: string): boolean =>
  functions.some(({ name }) => name === rankOf(fn));

/** The shipped books that define what the file's terms call. */
export function booksNeeded({ functions, facts }: Unit, routines: readonly Routine[]): string[] {
  const terms = [
    ...functions.flatMap(({ body, runnable }) => body ?? runnable ?? []),
    ...[...facts, ...routines.flatMap(({ contract }) => [...contract.requires, ...contract.ensures])].map(
      ({ term }) => term,
    ),
    ...routines.flatMap(({ contract: { frame = [] } }) => frame.map(([, term]) => term)),
    ...routines.flatMap(({ body = [] }) => flatten(body).flatMap(termsIn)),
  ];
  return [...new Set(terms.flatMap(booksFor))].sort();
}

/** Fills in `globals`. Recursion makes this a fixed point. */
export function inferGlobals(unit: Unit, routines: readonly Routine[]): void {
  for (const routine of routines) {
    const {
      body = [],
      contract: { requires, ensures, frame = [] },
      writes,
      globals,
    } = routine;
    const clauses = [...requires, ...ensures].map(({ term }) => term);
    addGlobals(unit, routine, [
      ...clauses,
      ...frame.map(([, term]) => term),
      ...flatten(body).flatMap(termsIn),
    ]);
    const own = [...writes, ...readsOf(body), ...writesOf(body).map(({ variable }) => variable)];
    for (const variable of own) if (variable.storage === 'global') globals.add(variable);
  }
  const total = (): number => routines.reduce((sum, { globals }) => sum + globals.size, 0);
  for (let before = -1; before < total();) {
    before = total();
    for (const { body = [], globals } of routines)
      for (const variable of readsOf(body)) if (variable.storage === 'global') globals.add(variable);
  }
}

export function checkSequencing({ heapEffects }: Unit, { operands, at }: Unit['unsequenced'][number]): void {
  const refuse = (what: string): never =>
    fail(
      'evaluation-order',
      at,
      `${quote(at)} depends on the order of evaluation: one operand ${what}, and another uses it`,
      'Split it into statements.',
    );
  const flat = operands.map((statements) => flatten(statements));
  const freeing = flat.find((statements) => statements.some((own) => heapEffects.get(own)?.frees));
  const needsValidity = (statement: Statement): boolean =>
    termsIn(statement).some((term) => [...freeVariables(term)].some(namesMemory));
  if (freeing && flat.some((statements) => statements !== freeing && statements.some(needsValidity)))
    refuse('may free memory');
  const written = operands.map((statements) => writesOf(statements).map(({ variable }) => variable));
  const touched = operands.map((statements, index) => new Set([...readsOf(statements), ...written[index]!]));
  const describe = ({ name, type }: Variable): string =>
    type.kind === 'memory' ? 'memory' : `\`${name.replace(/%.*/, '')}\``;
  written.forEach((variables, index) => {
    const shared = variables.find((variable) =>
      touched.some((set, other) => other !== index && set.has(variable)),
    );
    if (shared) refuse(`changes ${describe(shared)}`);
  });
}
