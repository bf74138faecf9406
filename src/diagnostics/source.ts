import { decodeText } from '../system/text.js';

/** A place in a file. `file` is absolute; lines and columns count from 1, columns in characters. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly endLine?: number;
  readonly endColumn?: number;
}

/** A range of bytes in a source. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

const NEWLINE = 10;

/** A file's bytes, and the mapping from byte offsets to lines and columns. */
export class Source {
  readonly bytes: Buffer;
  #lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    content: Buffer | string,
  ) {
    this.bytes = typeof content === 'string' ? Buffer.from(content) : content;
  }

  text(start = 0, end = this.bytes.length): string {
    const text = this.bytes.toString('latin1', start, end);
    return /[\x80-\xff]/.test(text) ? decodeText(this.bytes.subarray(start, end)) : text;
  }

  position(offset: number): { line: number; column: number } {
    const starts = (this.#lineStarts ??= findLineStarts(this.bytes));
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: this.text(starts[low], offset).length + 1 };
  }
}

function findLineStarts(bytes: Buffer): number[] {
  const starts = [0];
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) starts.push(at + 1);
  return starts;
}

export function locate(at: Span | Location): Location {
  if (!('source' in at)) return at;
  const end = at.source.position(at.end);
  return { file: at.source.path, ...at.source.position(at.start), endLine: end.line, endColumn: end.column };
}

/** The text of a span, exactly as written. */
export function textOf(span: Span): string {
  return span.source.text(span.start, span.end);
}
