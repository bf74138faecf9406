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
import type {
  Checkpoint,
  ExplainContext,
  Explanation,
  Failure,
  Form,
  ListForm,
  Problem,
} from 'acl2-cert/plugin';
import { cutsOf, readPlace, type Cut, type Place } from '../check/cut-points.js';
import type { Options } from '../options.js';
import { restate, type Names } from './checkpoint.js';
import { findJavaSource, type JavaSource } from './java-source.js';
import { explainStop, stopIn } from './stop.js';

const MAX_CHECKPOINTS = 3;

/** Reports a failure inside one of the shipped macros at the part of the call, or the Java, that it concerns. */
export async function explainFailure(
  { book, failure, log }: ExplainContext,
  options: Options,
): Promise<Explanation | undefined> {
  const top = failure.formIndex === undefined ? failure.form : book.forms[failure.formIndex];
  for (const event of findForms(top, (form) => headOf(form)?.startsWith('DEF-M5-') === true)) {
    const [name, constant = ''] = itemsOf(event).slice(1, 3).map(symbolName);
    if (event.kind !== 'list' || name === undefined) continue;
    const findJava = (): Promise<JavaSource | undefined> => findJavaSource(book, log, constant, options);
    const problem =
      (await explainComplaint(event, name, failure, findJava)) ??
      (await explainProof(event, name, failure, findJava));
    if (problem) return { problems: [problem], replace: true };
  }
  return undefined;
}

type FindJava = () => Promise<JavaSource | undefined>;

/** What a macro said itself, before any proof. */
async function explainComplaint(
  event: ListForm,
  name: string,
  { output }: Failure,
  findJava: FindJava,
): Promise<Problem | undefined> {
  for (const { context, message, offset } of errorsIn(output)) {
    const subject = eventOf(context);
    if (!subject?.type.startsWith('DEF-M5-') || subject.name !== name) continue;
    const stop = stopIn(message);
    if (stop)
      return explainStop(
        stop,
        event,
        await findJava(),
        true,
        /^On the arguments [^]*?(?=: )/.exec(message)?.[0],
      );
    const isHard = output.startsWith('HARD', offset);
    const code = isHard ? 'event' : headOf(event) === 'DEF-M5-TEST' ? 'test-failed' : 'clock-failed';
    return { code, message: `${textOf(event.items[1]!)}: ${message}`, at: event };
  }
  return undefined;
}

const argument = (event: ListForm, keyword: string): Form | undefined => keywordValue(event.items, keyword);

function variables(event: ListForm, keyword: string): Names['locals'] {
  return itemsOf(argument(event, keyword)).map((item) =>
    item.kind === 'symbol' && !isNil(item) ? item.name : undefined,
  );
}

function localsAt(event: ListForm, java: JavaSource | undefined, pc: number | undefined): Names['locals'] {
  const given = variables(event, 'LOCALS');
  return given.length > 0 || pc === undefined ? given : (java?.method.localsAt(pc) ?? []);
}

function lineText(java: JavaSource | undefined, pc: number): string | undefined {
  return java?.lineOf(java.method.className, java.method.name, pc)?.text;
}

/** The pc of a place, chosen as the events choose it. */
function pcOf(place: Place | undefined, java: JavaSource | undefined): number | undefined {
  if (place?.kind === 'pc') return place.number;
  if (!place || !java) return undefined;
  const { loops, code } = java.method;
  if (place.kind === 'loop') return loops[place.number - 1];
  return [...loops, ...code.map(({ pc }) => pc)].find((pc) =>
    lineText(java, pc)?.endsWith(`:${place.number}`),
  );
}

async function explainProof(
  event: ListForm,
  name: string,
  failure: Failure,
  findJava: FindJava,
): Promise<Problem | undefined> {
  const failed = failure.event?.name ?? '';
  const [, base, from, to] = /^(.*)-FROM-(ENTRY|\d+)-TO-(EXIT|THROW|\d+)$/.exec(failed) ?? [];
  const isClock = headOf(event) === 'DEF-M5-CLOCK';
  if (isClock ? failed !== name : headOf(event) !== 'DEF-M5-INVARIANT' || base !== name) return undefined;

  const java = await findJava();
  const start = isClock
    ? pcOf(readPlace(argument(event, 'FROM')), java)
    : from === 'ENTRY'
      ? 0
      : Number(from);
  const names = {
    locals: localsAt(event, java, start),
    stack: isClock ? variables(event, 'ARGS').toReversed() : [],
  };
  // Above an induction, the only checkpoint is the theorem itself.
  const underInduction = failure.checkpoints.filter(({ heading }) => /\bunder\b/.test(heading));
  const checkpoints = underInduction.length > 0 ? underInduction : failure.checkpoints;
  for (const checkpoint of checkpoints) {
    const stop = stopIn(checkpoint.formula);
    if (stop) return explainStop(stop, event, java, false, hypothesesOf(checkpoint, names));
  }
  const detail =
    checkpoints
      .slice(0, MAX_CHECKPOINTS)
      .map((each) => restate(each, names))
      .join('\n\n') || failure.message;
  if (!isClock) return explainPath(event, java, from!, to!, detail);
  return {
    code: 'clock-failed',
    message: `${textOf(event.items[1]!)}: ACL2 could not prove that the clock ends the call with this result`,
    detail,
    help: 'Try the clock and the result on concrete arguments with :examples. If they are right, prove a lemma first.',
    at: event,
  };
}

function hypothesesOf(checkpoint: Checkpoint, names: Names): string | undefined {
  return /^given\n[^]*(?=\nshow\n)/.exec(restate(checkpoint, names))?.[0];
}

function explainPath(
  event: ListForm,
  java: JavaSource | undefined,
  from: string,
  to: string,
  goals: string,
): Problem {
  const cutAt = (label: string): Cut | undefined =>
    cutsOf(event)?.find((cut) => pcOf(cut, java) === Number(label));
  const shown = (label: string): string => {
    const cut = cutAt(label);
    return cut && cut.kind !== 'pc' ? `(:${cut.kind} ${cut.number})` : label;
  };
  const keyword = { EXIT: 'ENSURES', THROW: 'THROWS' }[to];
  const claim = keyword ? `:${keyword.toLowerCase()}` : `the assertion at cut point ${shown(to)}`;
  const path =
    from === 'ENTRY'
      ? "from the method's entry"
      : from === to
        ? 'around its loop'
        : `from cut point ${shown(from)}`;
  const start = lineText(java, from === 'ENTRY' ? 0 : Number(from));
  return {
    code: 'assertion-failed',
    message: `${textOf(event.items[1]!)}: ACL2 could not prove ${claim} on the path ${path}`,
    detail: start ? `from ${start}\n${goals}` : goals,
    help: `If the goal is true, prove it as a lemma first. If not, correct the code or ${claim}, or strengthen ${from === 'ENTRY' ? ':requires' : `the assertion at ${shown(from)}`}.`,
    at: (keyword ? argument(event, keyword) : cutAt(to)?.form) ?? event,
  };
}
