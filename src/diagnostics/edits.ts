import { isUtf8 } from 'node:buffer';
import { readIfPresent } from '../system/files.js';
import type { Edit } from './diagnostic.js';
import { locate, Source, type Span } from './source.js';

export function replacing(span: Span, text: string): Edit {
  return { ...(locate(span) as Omit<Edit, 'text'>), text };
}

/** Adds a line at the start or the end of a file, which need not exist. It ends as the file's own lines do. */
export function addingLine(file: string, line: string, where: 'start' | 'end'): Edit {
  const source = new Source(file, readIfPresent(file) ?? '');
  const { bytes } = source;
  const newline = bytes.includes('\r\n') ? '\r\n' : '\n';
  const offset = where === 'start' ? 0 : bytes.length;
  const lead = offset > 0 && bytes.at(-1) !== 10 ? newline : '';
  return replacing({ source, start: offset, end: offset }, lead + line + newline);
}

/** The text of a line, without its ending. */
export function lineOf(source: Source, line: number): Span {
  const { bytes } = source;
  let start = 0;
  for (let passed = 1; passed < line; passed++) start = bytes.indexOf('\n', start) + 1 || bytes.length;
  const newline = bytes.indexOf('\n', start);
  const end = newline < 0 ? bytes.length : newline;
  return { source, start, end: end > start && bytes[end - 1] === 13 ? end - 1 : end };
}

/** The bytes that an edit replaces. */
export function rangeOf(source: Source, edit: Edit): [start: number, end: number] {
  const offsetOf = (line: number, column: number): number => {
    const { start, end } = lineOf(source, line);
    const encoding = isUtf8(source.bytes.subarray(start, end)) ? 'utf8' : 'latin1';
    return start + Buffer.byteLength(source.text(start, end).slice(0, column - 1), encoding);
  };
  return [offsetOf(edit.line, edit.column), offsetOf(edit.endLine, edit.endColumn)];
}

/** A file's bytes after some edits that do not overlap. All other bytes stay, whatever their encoding. */
export function edited(source: Source, edits: readonly Edit[]): Buffer {
  const pieces: Buffer[] = [];
  let copied = 0;
  const ranged = edits.map((edit) => ({ range: rangeOf(source, edit), text: edit.text }));
  for (const { range, text } of ranged.sort((a, b) => a.range[0] - b.range[0])) {
    pieces.push(source.bytes.subarray(copied, range[0]), Buffer.from(text));
    copied = range[1];
  }
  return Buffer.concat([...pieces, source.bytes.subarray(copied)]);
}
