// What the user is told about each function and condition.
import type { Problem } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import { calleesOf, flatten, isReference, type Routine, type Variable } from '../kernel/program.js';
import { circumstances, failureOf, goalOf, listed } from '../kernel/labels.js';
import type { Value } from '../logic/term.js';
import { lineOf, linesOf } from '../kernel/problems.js';
import type { Witness } from '../search/explore.js';
import type { Leap } from '../search/interpreter.js';

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function show(value: Value): string {
  return typeof value === 'object' ? `{${value.map(show).join(', ')}}` : String(value);
}

const showAll = (values: readonly (readonly [Variable, Value])[]): string =>
  values.map(([{ name }, value]) => `${name}=${show(value)}`).join(', ');

function describeLeap({ site, values }: Leap): string {
  return site.kind === 'loop'
    ? `the invariant of the loop on ${linesOf(site.at)} allows ${showAll(values)}`
    : `the contract of \`${site.callee.name}\` lets the call on line ${lineOf(site.at)} give ${showAll(values) || 'nothing'}`;
}

export function refuted(
  { routine }: Verification,
  { label, trail, statement }: Condition,
  { inputs, run }: Witness,
): Problem {
  const sentence = capitalised(`${circumstances(label, trail)}${failureOf(label)}.`);
  const input = inputs.length > 0 ? `Input: ${showAll(inputs)}` : 'It needs no input.';
  const outputs = statement.kind === 'return' ? [...routine.results, ...routine.writes] : [];
  const outcome =
    outputs.length > 0
      ? [`Outcome: ${showAll(outputs.map((variable) => [variable, run.values.get(variable.id)!]))}`]
      : [];
  const { noun } = goalOf(label);
  if (run.leaps.length === 0) {
    return {
      code: 'refuted',
      message: `${routine.name}: ${noun} refuted`,
      detail: [sentence, input, ...outcome].join('\n'),
      at: label.at,
    };
  }
  const suspects = [
    ...new Set(
      run.leaps.map(({ site }) =>
        site.kind === 'loop' ? 'invariant' : `contract of \`${site.callee.name}\``,
      ),
    ),
  ];
  return {
    code: 'too-weak',
    message: `${routine.name}: ${noun} refuted, in a state that the code may never reach`,
    detail: [sentence, input, `${capitalised(listed(run.leaps.map(describeLeap)))}.`, ...outcome].join('\n'),
    help: `Either the ${suspects.join(' or the ')} is too weak, or the code is wrong.`,
    at: label.at,
  };
}

export function unknown(
  { routine }: Verification,
  { name, label, trail }: Condition,
  evidence: string,
): Problem {
  const sentence = capitalised(
    `${circumstances(label, trail)}ACL2 could not rule out that ${failureOf(label)}.`,
  );
  return {
    code: 'unknown',
    message: `${routine.name}: ${goalOf(label).noun} neither proved nor refuted`,
    detail: [sentence, 'No input that was tried shows it.', evidence].join('\n').trimEnd(),
    help: `Add a \`loop invariant\` or an \`assert\`, a lemma in the file's book, or \`c-hints\` for ${name.toLowerCase()}.`,
    at: label.at,
  };
}

/** Beside a refutation, the checkpoint is mostly a long consequence of the same bug, and would bury it. */
export function unknownBesideRefutation(verification: Verification, condition: Condition): Problem {
  return {
    ...unknown(verification, condition, ''),
    help: `Mend what is refuted in \`${verification.routine.name}\` first: it may be the cause.`,
  };
}

export function unsatisfiable({ routine: { name, contract, at } }: Verification, proved: boolean): Problem {
  const [first] = contract.requires;
  return {
    severity: 'warning',
    code: proved ? 'contradictory-precondition' : 'unsatisfied-precondition',
    message: `${name}: ${proved ? 'no input satisfies the precondition' : 'none of the inputs tried satisfies the precondition'}`,
    help: 'If it cannot hold, the function is verified whatever it does.',
    at: first?.label.premise ?? first?.label.at ?? at,
  };
}

/** The functions that calls lead to. */
function reachableFrom(routine: Routine): Set<Routine> {
  const found = new Set(calleesOf(routine));
  for (const callee of found) for (const next of calleesOf(callee)) found.add(next);
  return found;
}

function assumptionsOf(routine: Routine): string[] {
  const involved = [...new Set([routine, ...reachableFrom(routine)])];
  const names = (routines: readonly Routine[]): string => listed(routines.map(({ name }) => `\`${name}\``));
  const arrays = routine.parameters.filter(isReference);
  const objects = [...arrays, ...routine.globals];
  const written = objects.filter((object) => routine.writes.has(object));
  const loops = involved
    .flatMap(({ body = [] }) => flatten(body))
    .filter((statement) => statement.kind === 'loop');
  const endless = loops.filter(({ counter, hasVariant }) => !counter && !hasVariant);
  const waiving = involved.filter(({ contract }) => contract.waivesOverflow);
  const external = involved.filter(({ body }) => !body);
  const recursive = involved.filter((other) => reachableFrom(other).has(other));
  const mayOverlap = arrays.length > 0 && objects.length > 1 && written.length > 0;
  return [
    'int has 32 bits, long has 64, char is signed, and narrowing conversions wrap',
    ...arrays.map(({ name }) => `\`${name}\` points to len(${name}) initialised cells`),
    mayOverlap &&
      `no array parameter overlaps another or a global, where one of the two is written (${listed(written.map(({ name }) => `\`${name}\``))})`,
    routine.name === 'main' && routine.globals.size > 0 && 'the globals have their initial values',
    waiving.length > 0 && `no signed overflow occurs in ${names(waiving)}: those checks are waived`,
    external.length > 0 &&
      `calls of ${names(external)} return as the contract says, and keep no pointer: there is no definition here`,
    ...endless.map(({ at }) => `the loop on ${linesOf(at)} ends: it has no variant`),
    recursive.length > 0 && `the recursion of ${names(recursive)} ends`,
  ].filter((assumption) => assumption !== false);
}

export function proved({ routine, conditions }: Verification): Problem {
  const count = `${conditions.length} condition${conditions.length === 1 ? '' : 's'}`;
  const waived = [routine, ...reachableFrom(routine)].some(({ contract }) => contract.waivesOverflow);
  const limits = [
    routine.contract.ensures.length === 0 && 'it has no postcondition',
    waived && 'overflow checks waived',
  ];
  return {
    severity: 'note',
    code: 'proved',
    message: `${routine.name}: proved (${[count, ...limits.filter((limit) => limit)].join('; ')})`,
    detail: ['Assuming that:', ...assumptionsOf(routine).map((assumption) => `- ${assumption}`)].join('\n'),
    at: routine.at,
  };
}
