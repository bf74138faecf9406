import {
  errorsIn,
  eventOf,
  findForms,
  headOf,
  isNil,
  itemsOf,
  keywordValue,
  symbolName,
  textOf,
} from 'acl2-cert/plugin';
import type { ExplainContext, Explanation, Failure, Form, ListForm, Problem } from 'acl2-cert/plugin';
import { cutsOf } from '../check/cut-points.js';
import { restate, type Names } from './checkpoint.js';

const MAX_CHECKPOINTS = 3;

/** Reports a failure inside one of the shipped macros at the part of the call that it concerns. */
export function explainFailure({ book, failure }: ExplainContext): Explanation | undefined {
  const top = failure.formIndex === undefined ? failure.form : book.forms[failure.formIndex];
  const problems = findForms(top, (form) => headOf(form)?.startsWith('DEF-M5-') === true).flatMap((form) => {
    const name = symbolName(itemsOf(form)[1]);
    if (form.kind !== 'list' || name === undefined) return [];
    return explainComplaint(form, name, failure) ?? explainProof(form, name, failure) ?? [];
  });
  return problems.length > 0 ? { problems, replace: true } : undefined;
}

/** What a macro said itself, before any proof. */
function explainComplaint(event: ListForm, name: string, { output }: Failure): Problem | undefined {
  for (const { context, message, offset } of errorsIn(output)) {
    const subject = eventOf(context);
    if (!subject?.type.startsWith('DEF-M5-') || subject.name !== name) continue;
    const isHard = output.startsWith('HARD', offset);
    const code = isHard ? 'event' : headOf(event) === 'DEF-M5-TEST' ? 'test-failed' : 'clock-failed';
    return { code, message: `${textOf(event.items[1]!)}: ${message}`, at: event };
  }
  return undefined;
}

function explainProof(event: ListForm, name: string, failure: Failure): Problem | undefined {
  const failed = failure.event?.name ?? '';
  const argument = (keyword: string): Form | undefined => keywordValue(event.items, keyword);
  const variables = (keyword: string): Names['locals'] =>
    itemsOf(argument(keyword)).map((item) =>
      item.kind === 'symbol' && !isNil(item) ? item.name : undefined,
    );
  // Above an induction, the only checkpoint is the theorem itself.
  const underInduction = failure.checkpoints.filter(({ heading }) => /\bunder\b/.test(heading));
  const detailWith = (names: Names): string =>
    (underInduction.length > 0 ? underInduction : failure.checkpoints)
      .slice(0, MAX_CHECKPOINTS)
      .map((each) => restate(each, names))
      .join('\n\n') || failure.message;
  const shown = textOf(event.items[1]!);

  if (headOf(event) === 'DEF-M5-CLOCK' && failed === name) {
    return {
      code: 'clock-failed',
      message: `${shown}: ACL2 could not prove that the clock ends the call with this result`,
      detail: detailWith({ locals: variables('LOCALS'), stack: variables('ARGS').toReversed() }),
      help: 'Try the clock and the result on concrete arguments with :examples. If they are right, prove a lemma first.',
      at: event,
    };
  }

  const [, base, from, to] = /^(.*)-FROM-(ENTRY|\d+)-TO-(EXIT|\d+)$/.exec(failed) ?? [];
  if (headOf(event) !== 'DEF-M5-INVARIANT' || base !== name) return undefined;
  const claim = to === 'EXIT' ? ':ensures' : `the assertion at cut point ${to}`;
  const path =
    from === 'ENTRY' ? "from the method's entry" : from === to ? 'around its loop' : `from cut point ${from}`;
  return {
    code: 'assertion-failed',
    message: `${shown}: ACL2 could not prove ${claim} on the path ${path}`,
    detail: detailWith({ locals: variables('LOCALS'), stack: [] }),
    help: `If the goal is true, prove it as a lemma first. If not, correct the code or ${claim}, or strengthen ${from === 'ENTRY' ? ':requires' : `the assertion at ${from}`}.`,
    at:
      (to === 'EXIT' ? argument('ENSURES') : cutsOf(event)?.find(({ pc }) => pc === Number(to))?.form) ??
      event,
  };
}
