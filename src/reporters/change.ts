import type { Edit } from '../diagnostics/diagnostic.js';
import { lineOf, rangeOf } from '../diagnostics/edits.js';
import type { Source } from '../diagnostics/source.js';
import { displayPath } from './format.js';
import { oneLine, printable, type Style } from './style.js';

/** Each edit's place, with the lines that it takes out and those that it puts in. */
export function formatChange(
  { before, edits }: { before: Source; edits: readonly Edit[] },
  cwd: string,
  style: Style,
): string {
  const linesOf = (text: string): string[] => (text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/));
  return edits
    .flatMap((edit) => {
      const [start, end] = rangeOf(before, edit);
      const addsLines = start === end && edit.text.endsWith('\n');
      const [from, to] = addsLines
        ? [start, end]
        : [lineOf(before, edit.line).start, lineOf(before, edit.endLine).end];
      const after = before.text(from, start) + edit.text.replace(/^\r?\n/, '') + before.text(end, to);
      return [
        `  ${oneLine(displayPath(cwd, before.path))}${before.bytes.length > 0 ? `:${edit.line}` : ' (new)'}`,
        ...linesOf(before.text(from, to)).map((line) => style.red(`  - ${printable(line)}`)),
        ...linesOf(after).map((line) => style.green(`  + ${printable(line)}`)),
      ];
    })
    .join('\n');
}
