import { comment, lisp, print, printFile, splice, symbol, type Code, type Datum } from 'acl2-cert/plugin';
import { hex, type Label, type Program, type Segment } from './program.js';

/** Memory is zero by default, so a segment is cut at a run of this many zeros. */
const ZERO_RUN = 32;
/** A much longer list overflows GCL's stack while the book is certified. */
const MAX_PART = 1024;
const BYTES_PER_LINE = 16;

const hexadecimal = (value: number, digits = 1): Code => ({
  kind: 'code',
  text: `#${hex(value, digits).slice(1)}`,
});
const nameOf = (name: string): Code => symbol(name.toUpperCase());
const onLines = (items: readonly Datum[], indent: string): Code =>
  splice(
    items.map((item) => splice([{ kind: 'code', text: indent }, item])),
    '\n',
  );

/** The text of the image book. `name` must be plain ASCII. */
export function writeBook(program: Program, name: string, routines: readonly Label[]): string {
  const pair = (key: Datum, value: number): Code => lisp`(${key} . ${hexadecimal(value)})`;
  const symbols = program.labels.map((label) => pair(nameOf(label.name), label.address));
  const segments = program.segments.flatMap((segment) => partsOf(segment));
  return printFile([
    lisp`(in-package "RV32")`,
    lisp`(include-book "image" :dir :rv32i)`,
    lisp`(def-rv32-image ${nameOf(name)}
  :entry ${hexadecimal(program.entry)}
  :code ${program.code.map(({ start, end }) => pair(hexadecimal(start), end))}
  :routines ${routines.map((label) => nameOf(label.name))}
  :symbols (
${onLines(symbols, '   ')})
  :segments (
${onLines(
  segments.map((segment) => writeSegment(program, segment)),
  '   ',
)}))`,
  ]);
}

/** Parts start at a word boundary where the segment does, which keeps each instruction on one line. */
function partsOf({ start, bytes }: Segment): Segment[] {
  const parts: Segment[] = [];
  let [from, to] = [0, 0];
  const close = (): void => {
    if (from < to) parts.push({ start: start + from, end: start + to, bytes: bytes.subarray(from, to) });
  };
  for (let at = 0; at < bytes.length; at += 4) {
    if (bytes.subarray(at, at + 4).every((byte) => byte === 0)) continue;
    if (from === to || at - to >= ZERO_RUN || at - from >= MAX_PART) {
      close();
      from = at;
    }
    to = Math.min(at + 4, bytes.length);
  }
  close();
  return parts;
}

function writeSegment(program: Program, { start, end, bytes }: Segment): Code {
  const lines: Datum[] = [];
  const isInstruction = (at: number): boolean => at % 4 === 0 && program.inCode(at) && !program.isData(at);
  for (let at = start, next; at < end; at = next) {
    next = at + (isInstruction(at) ? 4 : 1);
    while (!isInstruction(at) && next < end && next - at < BYTES_PER_LINE && !isInstruction(next)) next++;
    const row = splice([...bytes.subarray(at - start, next - start)].map((byte) => hexadecimal(byte, 2)));
    const label = program.landmarkBefore(at);
    if (label?.address === at) lines.push(comment(`${label.name}:`));
    const text = isInstruction(at) ? `${hex(at)}  ${program.disassemble(at)}` : hex(at);
    lines.push(splice([row, comment(text)]));
  }
  return lisp`(${hexadecimal(start)}\n${{ kind: 'code', text: lines.map((line) => `     ${print(line)}`).join('') }}     )`;
}
