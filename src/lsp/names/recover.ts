import { isProblemError } from '../../diagnostics/diagnostic.js';
import { Source } from '../../diagnostics/source.js';
import type { Form } from '../../lisp/form.js';
import { Lexer, Token } from '../../lisp/lexer.js';
import { readForms } from '../../lisp/reader.js';
import { visitStructure } from '../../lisp/structure.js';

/** Each repair may read to the end of the file, so their number is bounded. */
const MAX_REPAIRS = 20;
const [SPACE, NEWLINE, CLOSE] = [32, 10, 41];

/** What can be read of a text that may be half typed. All offsets are those of the text. */
export interface Recovered {
  /** A broken form is closed before the next line that starts with a parenthesis. */
  readonly forms: readonly Form[];
  /** The text with spaces in place of its broken forms. */
  readonly wellFormed: Buffer;
}

export function recover(source: Source): Recovered {
  const whole = orUnreadable(() => readForms(source));
  if (whole) return { forms: whole, wellFormed: source.bytes };
  const { bytes } = source;
  const parts: Form[][] = [];
  const wellFormed = Buffer.from(bytes);
  for (let from = 0, repairs = 0; from < bytes.length; repairs++) {
    let good = from;
    const visitor = { token: () => {}, form: (_: number, end: number) => void (good = end) };
    const isWhole = orUnreadable(() => (visitStructure(source, visitor, from), true));
    parts.push(orUnreadable(() => readForms(source, from, good)) ?? []);
    if (isWhole) break;
    const start = firstToken(source, good);
    const next = repairs < MAX_REPAIRS ? bytes.indexOf('\n(', start) : -1;
    from = bytes[start] === CLOSE && repairs < MAX_REPAIRS ? start + 1 : next < 0 ? bytes.length : next + 1;
    parts.push(closedUp(source, start, from));
    for (let at = start; at < from; at++) if (bytes[at] !== NEWLINE) wellFormed[at] = SPACE;
  }
  return { forms: parts.flat(), wellFormed };
}

/** The form in a range of a file, unless the file has changed so that there is none. */
export function readEventAt(source: Source, start: number, end: number): Form | undefined {
  return orUnreadable(() => readForms(source, start, end))?.[0];
}

function orUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isProblemError(error)) return undefined;
    throw error;
  }
}

function firstToken(source: Source, from: number): number {
  const lexer = new Lexer(source, from);
  orUnreadable(() => {
    while (lexer.next() === Token.Comment);
  });
  return lexer.start;
}

/** Keeps the whole tokens of a range, and closes the lists that they leave open. */
function closedUp({ path, bytes }: Source, start: number, end: number): Form[] {
  const kept = Buffer.from(bytes.subarray(0, end));
  const lexer = new Lexer(new Source(path, kept), start);
  let [depth, last] = [0, start];
  let prefixStart: number | undefined;
  orUnreadable(() => {
    for (let token = lexer.next(); token !== Token.End; token = lexer.next()) {
      if (token === Token.Prefix || token === Token.PairPrefix) prefixStart ??= lexer.start;
      else if (token !== Token.Comment) {
        if (token === Token.Close && prefixStart !== undefined) kept.fill(SPACE, prefixStart, lexer.start);
        depth += token === Token.Open ? 1 : token === Token.Close ? -1 : 0;
        if (depth < 0) break;
        [last, prefixStart] = [lexer.end, undefined];
      }
    }
  });
  const closed = Buffer.concat([kept.fill(SPACE, last), Buffer.alloc(Math.max(depth, 0), CLOSE)]);
  return orUnreadable(() => readForms(new Source(path, closed), start)) ?? [];
}
