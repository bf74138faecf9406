import { ProblemError, textOf, type Span } from 'acl2-cert/plugin';

export type ErrorCode =
  | 'syntax'
  | 'annotation'
  | 'unsupported'
  | 'scope'
  | 'type'
  | 'uninitialised'
  | 'missing-return'
  | 'missing-invariant'
  | 'missing-contract'
  | 'evaluation-order'
  | 'aliasing'
  | 'assigns';

export function fail(code: ErrorCode, at: Span, message: string, help?: string): never {
  const { source, start, end } = at;
  throw new ProblemError({ code, message, help, at: { source, start, end } });
}

export function unsupported(at: Span, what: string, help?: string): never {
  return fail('unsupported', at, `C-light does not support ${what}`, help);
}

/** Refuses the character at the start of `at`. One outside ASCII may be invisible, so it gets its number. */
export function unexpectedCharacter(code: ErrorCode, at: Span): never {
  const point = textOf(at).codePointAt(0)!;
  const character = String.fromCodePoint(point);
  const own = { ...at, end: at.start + Buffer.byteLength(character) };
  const message = `unexpected character ${JSON.stringify(character)}`;
  if (point < 0x80) return fail(code, own, message);
  const number = point.toString(16).toUpperCase().padStart(4, '0');
  const help = /\s/.test(character) ? 'Replace it with an ordinary space.' : 'Write it in ASCII.';
  return fail(code, own, `${message} (U+${number})`, help);
}

export function spanning(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}

const LONGEST_QUOTE = 90;

/** Source text for a message: on one line, in backquotes. */
export function quote(at: Span): string {
  const text = textOf(at).replace(/\s[\s@]*/g, ' ');
  return `\`${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text}\``;
}

export function lineOf(at: Span): number {
  return at.source.position(at.start).line;
}

/** `line 3` or `lines 3-5`. */
export function linesOf(at: Span): string {
  const [first, last] = [lineOf(at), at.source.position(at.end).line];
  return first === last ? `line ${first}` : `lines ${first}-${last}`;
}
