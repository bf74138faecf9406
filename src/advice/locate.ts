import type { Label, ProverPlace, ReportedError } from '../acl2/place.js';
import { PORT_MARK, PORTCULLIS_MARK, type Sources } from '../acl2/portcullis.js';
import { CERTIFY_MARK } from '../acl2/script.js';
import { textOf, type Span } from '../diagnostics/source.js';
import type { Book } from '../graph/book.js';
import { findForm, headOf, itemsOf, keywordName, walk, type Form } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import type { Failure } from '../plugin/api/explain.js';
import { checkpointsIn, echoedEvents, errorsIn, eventOf, unwrap } from '../plugin/toolkit/log.js';

export interface LocatedFailure extends Failure {
  /** `port` is the loading of an included book's `.port` file. */
  readonly phase: 'start' | 'portcullis' | 'port' | 'book';
  /** The book whose `.port` file failed. */
  readonly port?: string;
  /** Whether ACL2 signalled any error, as opposed to just ending. */
  readonly refused: boolean;
  /** ACL2's messages, each one whole. */
  readonly reasons: readonly string[];
  /** The errors that the prover reported as data. */
  readonly reported: readonly ReportedError[];
  /** What the reader gave up on. */
  readonly unread?: Span;
}

/** How the reader's errors quote what it could not read. */
const UNREADABLE =
  /displays as ([^\s,]+)(?: is thus illegal|, has been)|However, (\S+) is neither a single|the form (#\.\S+) is illegal/;
const NO_REASON = /^(Evaluation aborted|See :DOC failure|PROGN failed|Error: .*ACL2 Halted)/;
/** These only repeat, at length, that an earlier error has happened. */
const AFTERMATH = /^(Error in MAKE-EVENT|The second argument of defconst could not)/;
const WRAPPER = /^(LOCAL|WITH-(OUTPUT|PROVER-\w+-LIMIT|GUARD-CHECKING-EVENT))$/;

/** Finds what failed in a certification, and where that stands in the user's files. */
export function locateFailure(
  run: { readonly log: string; readonly place: ProverPlace | undefined },
  book: Book,
  forms: readonly Form[],
  features: readonly string[],
  files: Sources,
): LocatedFailure {
  const marks = [CERTIFY_MARK, PORTCULLIS_MARK, PORT_MARK].map((mark) => ({
    mark,
    at: run.log.lastIndexOf(`\n${mark}`),
  }));
  const { mark, at } = marks.reduce((a, b) => (b.at > a.at ? b : a));
  const output = run.log.slice(Math.max(at, 0));
  // A kill may have cut the line short.
  const argument = /^.*(?=\n)/.exec(output.slice(mark.length + 1))?.[0];
  if (at < 0 || argument === undefined) return describeFailure('start', output, undefined);
  if (mark === PORT_MARK)
    return { ...describeFailure('port', output, undefined), port: JSON.parse(argument) as string };
  if (mark === CERTIFY_MARK) return locateInBook(output, run.place, forms, features);
  const [offset, file] = JSON.parse(argument) as [number, number];
  const command = readForms(files.source(book.portcullis[file]!.path)).find(({ start }) => start === offset);
  return describeFailure('portcullis', output, command);
}

/** The failure in a stretch of output that belongs to one form. What the prover reported counts before the log. */
export function describeFailure(
  phase: LocatedFailure['phase'],
  output: string,
  form: Form | undefined,
  place?: ProverPlace,
): LocatedFailure {
  const [logged, printed, report] = [errorsIn(output), checkpointsIn(output), place?.report];
  // An error of the host Lisp is only in the log.
  const raw = logged.filter(
    ({ offset, message }) => output.startsWith('*', offset) && !NO_REASON.test(message),
  );
  const messages =
    report && report.errors.length + report.checkpoints.length + raw.length > 0
      ? [...report.errors.map(({ text }) => text), ...raw.map(({ message }) => wrap(message))]
      : logged.slice(0, 1).map(({ message }) => wrap(message));
  const telling = [...new Set(messages)].filter((message) => !NO_REASON.test(message));
  const reasons = telling.filter((message, index) => index === 0 || !AFTERMATH.test(message));
  const contexts = (report?.errors ?? logged).map(({ context }) => context);
  const named = (
    report ? contexts.toSpliced(report.checkpoints.length > 0 ? 0 : Infinity, 0, report.context) : contexts
  )
    .flatMap((context) => eventOf(context) ?? [])
    .concat(place?.labels ?? [])
    .filter(({ type }) => type !== 'CERTIFY-BOOK');
  // ACL2's own print knows the book's abbreviations.
  const goalsOf = (checkpoints: Failure['checkpoints']): string => checkpoints.map(({ goal }) => goal).join();
  return {
    phase,
    event: named[0],
    form: form && (named.map((label) => findEvent(form, label)).find(Boolean) ?? unwrapped(form)),
    formIndex: undefined,
    message: unwrap(reasons[0] ?? logged[0]?.message ?? ''),
    checkpoints: !report || goalsOf(printed) === goalsOf(report.checkpoints) ? printed : report.checkpoints,
    output,
    refused: logged.length + messages.length > 0 || !!report?.context,
    reasons,
    reported: report?.errors ?? [],
  };
}

/** The failure of `certify-book` itself, whose output this is. */
export function locateInBook(
  output: string,
  place: ProverPlace | undefined,
  forms: readonly Form[],
  features: readonly string[],
): LocatedFailure {
  const checkStart = output.search(/^\* Step 3:/m);
  const rest = checkStart < 0 ? outputOfLastEvent(output) : output.slice(checkStart);
  const failure = describeFailure('book', rest, formAt(place?.path ?? [], forms, features), place);
  const { event, message } = failure;
  const form =
    failure.form ??
    (place?.unread === undefined
      ? undefined
      : (unreadableIn(forms, message) ?? formBefore(place.unread, forms))) ??
    (event && forms.map((top) => findEvent(top, event)).find(Boolean));
  const index = form ? forms.findIndex(({ end }) => end >= form.end) : -1;
  return {
    ...failure,
    form,
    formIndex: index < 0 ? undefined : index,
    unread: place?.unread === undefined ? undefined : form,
  };
}

/** Follows a path as far as the text has the shape of what ACL2 read. */
function formAt(
  path: readonly number[],
  forms: readonly Form[],
  features: readonly string[],
): Form | undefined {
  let found: Form | undefined;
  for (const position of path) {
    if (headOf(found) === 'QUASIQUOTE') break;
    const next = (found ? itemsOf(found) : forms).flatMap((form) => asRead(form, features) ?? [])[position];
    if (!next) break;
    found = next;
  }
  return found;
}

function unwrapped(form: Form): Form {
  const inner = itemsOf(form).at(-1);
  return WRAPPER.test(headOf(form) ?? '') && inner?.kind === 'list' ? unwrapped(inner) : form;
}

/** The innermost form that the reader had begun at an offset. It may have looked one space further. */
function formBefore(offset: number, forms: readonly Form[]): Form | undefined {
  const top = forms.findLast(({ start }) => start < offset);
  let found = top;
  if (top) walk(top, (form) => form.start < offset && offset <= form.end + 1 && !!(found = form));
  // The symbol that a prefix stands for says less than the whole.
  return found && (findForm([top!], (form) => form.start === found!.start) ?? found);
}

/** ACL2's own part of the reader skips on before it complains, or checks an object late. It says what it met, though. */
function unreadableIn(forms: readonly Form[], message: string): Form | undefined {
  if (/Illegal comma|comma.*not inside a backquote/i.test(message))
    return forms.map((form) => strayComma(form, 0)).find(Boolean);
  const [, object, character, constant] = UNREADABLE.exec(message) ?? [];
  const token = (character === undefined ? (object ?? constant) : `#\\${character}`)?.toUpperCase();
  return findForm(
    forms,
    (form) => form.end - form.start === token?.length && textOf(form).toUpperCase() === token,
  );
}

function strayComma(top: Form, backquotes: number): Form | undefined {
  let found: Form | undefined;
  walk(top, (form) => {
    if (found || form.kind !== 'list' || !/^[`,]/.test(form.prefix ?? '')) return !found;
    const inside = backquotes + (form.prefix === '`' ? 1 : -1);
    found = inside < 0 ? form : strayComma(form.items[1]!, inside);
    return false;
  });
  return found;
}

/** Each echo follows a success, so errors before the last one were caught, as by `must-fail`. */
export function outputOfLastEvent(output: string): string {
  return output.slice(echoedEvents(output).at(-1)?.offset ?? 0);
}

/** The form that ACL2 reads here, if any. */
export function asRead(form: Form, features: readonly string[]): Form | undefined {
  const holds = (feature: Form): boolean => {
    if (feature.kind === 'symbol')
      return feature.name === 'ACL2-LOOP-ONLY' || features.includes(feature.name);
    const [operator, ...operands] = itemsOf(feature);
    const name = keywordName(operator) ?? headOf(feature);
    return name === 'AND' ? operands.every(holds) : operands.some(holds) !== (name === 'NOT');
  };
  let read = form;
  while (read.kind === 'conditional') {
    if (holds(read.feature) !== read.positive) return undefined;
    read = read.form;
  }
  return read;
}

/** The form that defines an event: one with its type and name, or else any definition of the name. */
function findEvent(top: Form, { type, name }: Label): Form | undefined {
  if (name === undefined) return undefined;
  let exact: Form | undefined;
  let similar: Form | undefined;
  const quotesEvents = /^(MAKE-EVENT|QUASIQUOTE)$/.test(headOf(unwrapped(top)) ?? '');
  walk(top, (form) => {
    const [head, subject] = [headOf(form), itemsOf(form)[1]];
    const written =
      subject?.kind === 'symbol' ? subject.name : subject?.kind === 'string' ? subject.value : undefined;
    if (head === 'QUOTE' || head === 'QUASIQUOTE') return quotesEvents;
    if (head === type && written === name) exact ??= form;
    else if (head?.startsWith('DEF') && written === name) similar ??= form;
    return true;
  });
  return exact ?? similar;
}

function wrap(text: string): string {
  return text.replace(/(.{1,96})(?: +|$)/g, '$1\n').trimEnd();
}
