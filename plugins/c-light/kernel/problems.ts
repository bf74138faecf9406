import { isProblemError, locate, ProblemError, textOf, type Problem, type Span } from 'acl2-cert/plugin';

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
  | 'assigns'
  | 'include'
  | 'ghost'
  | 'rule'
  | 'logic-function';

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

/** A macro can put the parts of one construct out of order, or in different files. */
export function spanning(first: Span, last: Span): Span {
  const { source, start, end } = first;
  return source === last.source
    ? { source, start: Math.min(start, last.start), end: Math.max(end, last.end) }
    : { source, start, end };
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

/** Thrown at a use of something whose own fault is already reported. */
export const ALREADY_REPORTED = new Error('this follows from an earlier fault');

/** Gathers the faults of a file, so that one run reports them all. */
export class Faults {
  readonly #problems = new Map<string, Problem>();

  get count(): number {
    return this.#problems.size;
  }

  /** The result, or `undefined` after a fault. */
  guard<T>(compute: () => T): T | undefined {
    try {
      return compute();
    } catch (error) {
      if (error === ALREADY_REPORTED) return undefined;
      if (!isProblemError(error)) throw error;
      for (const problem of error.problems)
        this.#problems.set(JSON.stringify([problem.message, problem.at && locate(problem.at)]), problem);
      return undefined;
    }
  }

  /** Adds the faults of meaning. Where the syntax is wrong, a name may lack its declaration for that reason alone. */
  addAfterSyntax(later: Faults): void {
    const isSound = this.count === 0;
    for (const [key, problem] of later.#problems)
      if (isSound || !/^(scope|logic-function|missing-contract)$/.test(problem.code))
        this.#problems.set(key, problem);
  }

  /** Throws them all, if there are any, in the order of the text. */
  raise(): void {
    const problems = [...this.#problems.values()].map((problem) => ({
      problem,
      ...(problem.at && locate(problem.at)),
    }));
    const files = problems.map(({ file }) => file);
    problems.sort((x, y) => files.indexOf(x.file) - files.indexOf(y.file) || (x.line ?? 0) - (y.line ?? 0));
    const [first, ...rest] = problems.map(({ problem }) => problem);
    if (first) throw new ProblemError(first, ...rest);
  }
}
