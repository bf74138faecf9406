import { PORT_MARK, PORTCULLIS_MARK } from '../acl2/portcullis.js';
import { CERTIFY_MARK } from '../acl2/script.js';
import { Source, textOf } from '../diagnostics/source.js';
import type { Book } from '../graph/book.js';
import { findForm, headOf, itemsOf, keywordName, walk, type Form } from '../lisp/form.js';
import { Lexer, Token } from '../lisp/lexer.js';
import { readForms } from '../lisp/reader.js';
import type { Failure } from '../plugin/api/explain.js';
import { checkpointsIn, echoedEvents, errorsIn, eventOf, type LoggedError } from '../plugin/toolkit/log.js';

export interface LocatedFailure extends Failure {
  /** `port` is the loading of an included book's `.port` file. */
  readonly phase: 'start' | 'portcullis' | 'port' | 'book';
  /** The book whose `.port` file failed. */
  readonly port?: string;
  readonly errors: readonly LoggedError[];
}

const COMPARED_ATOMS = 6;
const NO_EVENT = /^\S+ [!a-z]*>>.*\n\s*ACL2 Error in CERTIFY-BOOK: +The form/m;
/** How the reader's errors quote what it could not read. */
const UNREADABLE =
  /displays as (\S+) is thus illegal|However, (\S+) is neither a single|the form (#\.\S+) is illegal/;

/** Finds in a failed certification's log what failed, and where that stands in the user's files. */
export function locateFailure(
  log: string,
  book: Book,
  forms: readonly Form[],
  features: readonly string[],
  sourceOf: (file: string) => Source,
): LocatedFailure {
  const marks = [CERTIFY_MARK, PORTCULLIS_MARK, PORT_MARK].map((mark) => ({
    mark,
    at: log.lastIndexOf(`\n${mark}`),
  }));
  const { mark, at } = marks.reduce((a, b) => (b.at > a.at ? b : a));
  const output = log.slice(Math.max(at, 0));
  const argument = output.slice(mark.length + 1).split('\n', 1)[0]!;
  if (at < 0) return describeFailure('start', output, undefined);
  if (mark === PORT_MARK)
    return { ...describeFailure('port', output, undefined), port: JSON.parse(argument) as string };
  if (mark === PORTCULLIS_MARK) {
    const commands = readForms(sourceOf(book.portcullis[0]!.path));
    return describeFailure(
      'portcullis',
      output,
      commands.find((form) => form.start === Number(argument)),
    );
  }
  return locateInBook(output, forms, features);
}

/** The failure in a stretch of output that belongs to one form. */
export function describeFailure(
  phase: LocatedFailure['phase'],
  output: string,
  form: Form | undefined,
  formIndex?: number,
): LocatedFailure {
  const errors = errorsIn(output);
  const cause = errors[0];
  const named = errors.map((error) => eventOf(error.context));
  const event = named.find((candidate) => candidate && candidate.type !== 'CERTIFY-BOOK');
  const checkpoints = checkpointsIn(output);
  const inner = form && named.map((candidate) => candidate && findEvent(form, candidate)).find(Boolean);
  return {
    phase,
    event,
    form: inner ?? form,
    formIndex,
    message: cause?.message ?? '',
    checkpoints,
    output,
    errors,
  };
}

function locateInBook(output: string, forms: readonly Form[], features: readonly string[]): LocatedFailure {
  const events = forms.map((form) => asRead(form, features));
  const checkStart = output.search(/^\* Step 3:/m);
  const echoes = checkStart < 0 ? echoedEvents(output) : [];
  let index: number | undefined;
  let next = 1;
  let matchedAt = -1;
  const skipUnread = (): void => {
    while (next < events.length && !events[next]) next++;
  };
  for (const echo of echoes) {
    skipUnread();
    if (next < events.length && isEchoOf(echo.text, events[next]!))
      [index, matchedAt] = [next++, echo.offset];
  }
  // What is no event at all, such as a stray keyword, may not be known by its echo.
  skipUnread();
  if (output.search(NO_EVENT) > matchedAt && next < events.length) index = next;
  const rest = checkStart < 0 ? outputOfLastEvent(output) : output.slice(checkStart);
  const failure = describeFailure('book', rest, index === undefined ? undefined : events[index], index);
  const { event } = failure;
  if (index === undefined && !event) return { ...failure, form: unreadableIn(forms, failure.message) };
  if (event && checkStart >= 0 && event.name === undefined)
    return { ...failure, form: namelessEventIn(events, event.type, failure.message) };
  if (!event || (failure.form && findEvent(failure.form, event))) return failure;
  // The failure came after the events were echoed, or the book turned echoing off.
  const echoedAll = !/INHIBIT-OUTPUT/.test(echoes.at(-1)?.text ?? '') && index !== undefined;
  const found = echoedAll
    ? -1
    : events.findIndex((form, at) => at >= (index ?? 0) && form && findEvent(form, event));
  return found < 0 ? failure : describeFailure('book', rest, events[found], found);
}

function unreadableIn(forms: readonly Form[], message: string): Form | undefined {
  const [, object, character, constant] = UNREADABLE.exec(message) ?? [];
  const token = (character === undefined ? (object ?? constant) : `#\\${character}`)?.toUpperCase();
  return findForm(
    forms,
    (form) => form.end - form.start === token?.length && textOf(form).toUpperCase() === token,
  );
}

/** The non-local event of this type that the message is about: the one with a name that it mentions, or the only one. */
function namelessEventIn(
  events: readonly (Form | undefined)[],
  type: string,
  message: string,
): Form | undefined {
  const candidates: Form[] = [];
  for (const top of events.filter((form) => form !== undefined))
    walk(top, (form) => (headOf(form) === type ? !candidates.push(form) : headOf(form) !== 'LOCAL'));
  const words = new Set(message.split(/[\s,().]+/));
  const isMentioned = (form: Form): boolean => form.kind === 'symbol' && words.has(form.name);
  return candidates.length === 1
    ? candidates[0]
    : candidates.find((form) => findForm(itemsOf(form).slice(1), isMentioned));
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

/** The first symbols and strings of a text, up to anything that ACL2 would print differently. */
function leadingAtoms(source: Source, offset: number): string[] {
  const atoms: string[] = [];
  const lexer = new Lexer(source, offset);
  try {
    for (
      let depth = 0, token = lexer.next();
      token !== Token.End && atoms.length < COMPARED_ATOMS;
      token = lexer.next()
    ) {
      const text = source.text(lexer.start, lexer.end).toUpperCase();
      if (token === Token.Open) depth++;
      else if (token === Token.Close && --depth === 0) break;
      else if (token === Token.Atom && /^[^#\d+-.|]/.test(text) && !text.includes('|'))
        atoms.push(text.replace(/^.*:/, ''));
      else if (text === '#!') lexer.next();
      else if (token !== Token.Close && token !== Token.Comment) break;
    }
  } catch {
    // An echo may be cut off inside a string.
  }
  return atoms.filter((atom) => atom !== 'NIL');
}

function isEchoOf(echo: string, form: Form): boolean {
  const [printed, written] = [leadingAtoms(new Source('', echo), 0), leadingAtoms(form.source, form.start)];
  return (
    printed.length > 0 && printed.slice(0, written.length).every((atom, index) => atom === written[index])
  );
}

/** The form that defines an event: one with its type and name, or else any definition of the name. */
function findEvent(top: Form, { type, name }: NonNullable<Failure['event']>): Form | undefined {
  let exact: Form | undefined;
  let similar: Form | undefined;
  walk(top, (form) => {
    const [head, subject] = [headOf(form), itemsOf(form)[1]];
    const written =
      subject?.kind === 'symbol' ? subject.name : subject?.kind === 'string' ? subject.value : undefined;
    if (head === 'QUOTE' || head === 'QUASIQUOTE') return false;
    if (head === type && name !== undefined && written === name) exact ??= form;
    else if (head?.startsWith('DEF') && name !== undefined && written === name) similar ??= form;
    return true;
  });
  return exact ?? similar;
}
