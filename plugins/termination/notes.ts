import { flatText, keyword, lisp, locate, splice, textOf, type Problem } from 'acl2-cert/plugin';
import { endlessCycle, everyParameter } from './analysis/cores.js';
import { Unanalysable } from './analysis/term.js';
import { namesOf } from './analysis/describe.js';
import { oneLine } from './notation.js';
import type { Options } from './options.js';
import type { ProposalWriter } from './proposal.js';
import { LONG_RUN, type Call, type Loop } from './sampling/loops.js';
import type { Finding } from './search.js';
import type { Solution } from './trials.js';

const CALLS_SHOWN = 4;
const IGNORES_GUARDS =
  'The logic ignores guards, so recursion must stop on every object: test with zp or endp, not (= n 0) or null.';

/** Puts a finding into words. */
export function noteOn(finding: Finding, { timeoutSeconds }: Options): Problem {
  const { outcome, writer, limits, loop } = finding;
  const names = namesOf(writer.clique.members);
  const detail = finding.cores && `Termination cores: ${finding.cores}`;
  const withLimits = (help: string): string => [help, limits.describe() ?? []].flat().join('\n');
  switch (outcome.kind) {
    case 'solved':
      return outcome.solution.proposal.guardTests
        ? guardNote(outcome.solution, finding)
        : { ...measureNote(outcome.solution, writer), detail };
    case 'gave-up': {
      const message = `ACL2 stopped, or used up its ${timeoutSeconds} seconds, while trying measures for ${names}`;
      return { code: 'gave-up', message, detail, help: withLimits("Raise the plugin's timeoutSeconds.") };
    }
    case 'not-analysed':
      return { code: 'not-analysed', message: `${names} cannot be analysed: ${outcome.reason}` };
    case 'unproved': {
      const evidence = detail ? 'the size changes say' : 'sample values suggest';
      const advice = detail
        ? 'Measure the parameters of one core.'
        : 'Look at the checkpoints for a measure of your own.';
      return {
        code: 'unproved',
        message: `${evidence} that ${names} terminates, but ACL2 accepted none of the measures tried`,
        detail,
        help: withLimits(`${advice} The proof may need a lemma, or a rule that is disabled.`),
      };
    }
    case 'no-measure': {
      const verdict = loop?.isCycle
        ? `${names} does not terminate`
        : `no measure was found for ${names}, which may not terminate`;
      return {
        code: 'no-core',
        message: loop ? `${verdict}: ${describeLoop(loop, writer)}` : verdict,
        detail: endlessCalls(finding),
        help: loop?.isCycle
          ? IGNORES_GUARDS
          : withLimits(`${IGNORES_GUARDS} If a function shrinks an argument, prove that as a :linear rule.`),
      };
    }
  }
}

function measureNote(solution: Solution, writer: ProposalWriter): Problem {
  const { members } = writer.clique;
  const measure =
    members.length > 1 ? 'these measures' : `the measure ${oneLine(writer.measures(solution.proposal)[0]!)}`;
  return {
    code: 'measure',
    message: `ACL2 admits ${namesOf(members)} with ${measure}`,
    help: instructions(solution, writer).join('\n'),
  };
}

function guardNote(solution: Solution, { writer, loop, guardViolation }: Finding): Problem {
  const { members } = writer.clique;
  const bodies = members.flatMap(({ name }, at) =>
    solution.proposal.guardTests![at]!.length > 0
      ? [
          `${members.length > 1 ? `${textOf(name)}: ` : ''}${oneLine(writer.guarded(solution.proposal, at, lisp`BODY`))}`,
        ]
      : [],
  );
  const [caller, callee] = guardViolation?.map((call) => describeCall(call, writer)) ?? [];
  const verdict =
    loop && !guardViolation
      ? 'ends only under its guard, which the logic ignores'
      : 'is admitted once its body tests its guard';
  return {
    code: 'needs-guard',
    message: `${namesOf(members)} ${verdict}`,
    detail: guardViolation
      ? `But ${caller} meets the guard and calls ${callee}, which does not, so the guard cannot be verified.`
      : loop && `Outside the guard, ${describeLoop(loop, writer)}`,
    help: [
      'Test the guard with mbt, which costs nothing at run time. In place of the BODY, write:',
      ...bodies,
      ...instructions(solution, writer),
    ].join('\n'),
  };
}

function instructions({ proposal, support }: Solution, writer: ProposalWriter): string[] {
  const { members } = writer.clique;
  const options = writer.options(proposal).flatMap(([name, value]) => [keyword(name), value]);
  const declarations = writer.measures(proposal).map((measure, at) => {
    const xargs = oneLine(splice([lisp`:measure`, measure, ...options]));
    return `${members.length > 1 ? `${textOf(members[at]!.name)}: ` : ''}(declare (xargs ${xargs}))`;
  });
  const replaced = [':measure', ...writer.options(proposal).map(([name]) => `:${name.toLowerCase()}`)].join(
    ' or ',
  );
  const events = support.map((each) => oneLine(writer.support(each)));
  return [
    `In place of any ${replaced}, write:`,
    ...declarations,
    ...(events.length > 0 ? ['Before the definition, add:', ...events] : []),
  ];
}

function describeCall({ member, args }: Call, { clique, notation }: ProposalWriter): string {
  return oneLine([clique.members[member]!.name, ...args.map((arg) => notation.quoted(arg))]);
}

function describeLoop({ calls, isCycle }: Loop, writer: ProposalWriter): string {
  const [first, ...later] = calls.slice(0, CALLS_SHOWN).map((call) => describeCall(call, writer));
  if (!isCycle)
    return `${first} calls ${later.slice(0, 2).join(', then ')}, and was still going after ${LONG_RUN} calls`;
  if (later.length === 0) return `${first} calls itself with the same arguments`;
  const rest = calls.length > CALLS_SHOWN ? `, then ${calls.length - CALLS_SHOWN} more` : '';
  return `${first} calls ${later.join(', then ')}${rest}, and then ${first} again`;
}

function endlessCalls({ written }: Finding): string | undefined {
  if (written instanceof Unanalysable || written.cores.length > 0) return undefined;
  const { recursion } = written;
  const calls = [...new Set(endlessCycle(recursion, everyParameter(recursion))?.calls)];
  const lines = calls.map((call) => `line ${locate(call).line}: ${flatText(call)}`);
  return ['No known size shrinks as these calls repeat:', ...lines].join('\n');
}
