// What each function may read and write, and the checks that depend on knowing it.
import {
  flatten,
  isReference,
  readsOf,
  writesOf,
  type CallStatement,
  type Routine,
  type Variable,
} from '../kernel/program.js';
import { fail, lineOf, quote } from '../kernel/problems.js';
import type { Unsequenced } from './unit.js';

const outlivesCall = (variable: Variable): boolean => variable.storage === 'global' || isReference(variable);

/** Fills in `globals` and `writes`. Recursion makes this a fixed point. */
export function inferEffects(routines: readonly Routine[], globals: readonly Variable[]): void {
  const total = (): number =>
    routines.reduce((sum, routine) => sum + routine.globals.size + routine.writes.size, 0);
  for (let before = -1; before < total();) {
    before = total();
    for (const routine of routines) addEffects(routine, globals);
  }
}

function addEffects(routine: Routine, globals: readonly Variable[]): void {
  const { body, contract } = routine;
  const written = body
    ? writesOf(body).map(({ variable }) => variable)
    : [...(contract.assigns?.variables ?? [...globals, ...routine.parameters])].filter(
        ({ readOnly }) => !readOnly,
      );
  const invariants = flatten(body ?? []).flatMap((statement) =>
    statement.kind === 'loop' ? statement.invariants : [],
  );
  const annotated = [...contract.requires, ...contract.ensures, ...invariants].flatMap(({ uses }) => uses);
  for (const variable of written.filter(outlivesCall)) routine.writes.add(variable);
  for (const variable of [
    ...written,
    ...(body ? readsOf(body) : globals),
    ...annotated.map((use) => use.variable),
  ]) {
    if (variable.storage === 'global') routine.globals.add(variable);
  }
}

export function checkEffects({ name, body = [], contract: { assigns } }: Routine): void {
  for (const { variable, at } of writesOf(body)) {
    if (!assigns || !outlivesCall(variable) || assigns.variables.has(variable)) continue;
    const clause = `the \`assigns\` clause of \`${name}\` on line ${lineOf(assigns.at)}`;
    fail('assigns', at, `this may change \`${variable.name}\`, which ${clause} does not list`);
  }
  for (const statement of flatten(body)) if (statement.kind === 'call') checkAliasing(statement);
}

/** A callee is verified as if whatever it changes had one name only. */
function checkAliasing({ callee, objects, at }: CallStatement): void {
  const names = [...objects, ...[...callee.globals].map((global) => [global, global] as const)];
  for (const [inner, object] of names) {
    const other = callee.writes.has(inner) && names.find((pair) => pair[0] !== inner && pair[1] === object);
    if (!other) continue;
    const message = `\`${callee.name}\` would reach \`${object.name}\` both as \`${inner.name}\`, which it changes, and as \`${other[0].name}\``;
    fail('aliasing', at, message, 'Pass a copy.');
  }
}

export function checkSequencing({ operands, at }: Unsequenced): void {
  const written = operands.map((statements) => writesOf(statements).map(({ variable }) => variable));
  const touched = operands.map((statements, index) => new Set([...readsOf(statements), ...written[index]!]));
  written.forEach((variables, index) => {
    const shared = variables.find((variable) =>
      touched.some((set, other) => other !== index && set.has(variable)),
    );
    if (!shared) return;
    const message = `${quote(at)} depends on the order of evaluation: one operand changes \`${shared.name}\`, and another uses it`;
    fail('evaluation-order', at, message, 'Split it into statements.');
  });
}
