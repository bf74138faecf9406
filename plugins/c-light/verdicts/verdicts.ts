// What the user is told about each function and condition.
import type { Problem } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import { circumstances, failureOf, goalOf, listed } from '../kernel/labels.js';
import { lineOf, linesOf } from '../kernel/problems.js';
import type { Program } from '../kernel/program.js';
import type { Witness } from '../search/explore.js';
import type { Leap } from '../search/interpreter.js';
import { showInputs, showOutcome, showValues } from './values.js';

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** What is known of a condition that is neither proved nor refuted. */
export interface Doubt {
  readonly evidence: string;
  readonly help: string;
}

/** The verdicts on the `open` conditions of a routine. `witnesses` are the refutations that ACL2 confirmed. */
export function failures(
  program: Program,
  verification: Verification,
  open: readonly Condition[],
  witnesses: ReadonlyMap<Condition, Witness>,
  doubt: (condition: Condition) => Doubt,
): Problem[] {
  // Beside a refutation, the checkpoint is mostly a long consequence of the same bug, and would bury it.
  const beside = {
    evidence: '',
    help: `Mend what is refuted in \`${verification.routine.name}\` first: it may be the cause.`,
  };
  return [
    ...open.flatMap((condition) =>
      witnesses.has(condition) ? refuted(program, verification, condition, witnesses.get(condition)!) : [],
    ),
    ...open.flatMap((condition) =>
      witnesses.has(condition)
        ? []
        : unknown(verification, condition, witnesses.size > 0 ? beside : doubt(condition)),
    ),
  ];
}

function describeLeap({ site, values }: Leap): string {
  return site.kind === 'loop'
    ? `the invariant of the loop on ${linesOf(site.at)} allows ${showValues(values)}`
    : `the contract of \`${site.callee.name}\` lets the call on line ${lineOf(site.at)} give ${showValues(values) || 'nothing'}`;
}

function refuted(
  program: Program,
  { routine }: Verification,
  { label, trail, statement }: Condition,
  { inputs, run }: Witness,
): Problem {
  const sentence = capitalised(`${circumstances(label, trail)}${failureOf(label)}.`);
  const given = showInputs(program, routine, inputs);
  const input = given ? `Input: ${given}` : 'It needs no input.';
  const outputs = statement.kind === 'return' && showOutcome(program, routine, inputs, run.values);
  const failed = run.allocations.flatMap(({ at, block }, index) =>
    block === 0n ? `Allocation ${index + 1} of the run, on line ${lineOf(at)}, fails.` : [],
  );
  const outcome = [...failed, ...(outputs ? [`Outcome: ${outputs}`] : [])];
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

function unknown({ routine }: Verification, { label, trail }: Condition, { evidence, help }: Doubt): Problem {
  const sentence = capitalised(
    `${circumstances(label, trail)}ACL2 could not rule out that ${failureOf(label)}.`,
  );
  return {
    code: 'unknown',
    message: `${routine.name}: ${goalOf(label).noun} neither proved nor refuted`,
    detail: [sentence, 'No input that was tried shows it.', evidence].join('\n').trimEnd(),
    help,
    at: label.at,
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
