import { relative } from 'node:path';
import { readIfPresent } from '../system/files.js';
import { decodeUserText } from '../system/text.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { PreviewEvent } from '../diagnostics/events.js';
import type { Location } from '../diagnostics/source.js';
import { oneLine, printable, type Style } from './style.js';

const FRAME_LINES = 8;
const FRAME_WIDTH = 160;

/** Relative where that is the shorter. */
export function displayPath(cwd: string, path: string): string {
  const near = relative(cwd, path) || '.';
  return near.length <= path.length || !near.startsWith('../..') ? near : path;
}

/** `file:line:column: severity: message`, which editors can jump to, then the evidence and the advice. */
export function formatDiagnostic(diagnostic: Diagnostic, cwd: string, style: Style): string {
  const { file, line, column, severity, message, code, detail, related = [], help, log, prover } = diagnostic;
  const placeOf = (at: Location): string => `${displayPath(cwd, at.file)}:${at.line ?? 1}:${at.column ?? 1}`;
  const place = file === undefined ? 'cert' : placeOf({ file, line, column });
  const paint = severity === 'error' ? style.red : severity === 'warning' ? style.yellow : style.cyan;
  const indent = (text: string, by = '  '): string => text.replace(/^(?=.)/gm, by);
  const lines = [
    `${style.bold(`${oneLine(place)}:`)} ${paint(style.bold(`${severity}:`))} ${oneLine(message)} ${style.dim(`[${code}]`)}`,
    ...codeFrame(diagnostic, style, paint),
    ...(detail ? [indent(printable(detail))] : []),
    ...related.flatMap((other) => [
      `  ${oneLine(placeOf(other))}: ${oneLine(other.message)}`,
      // A place with an end is a form that is worth seeing.
      ...(other.endLine === undefined ? [] : codeFrame(other, style, style.cyan).map((text) => `  ${text}`)),
    ]),
    ...(help ? [`  ${style.cyan('help:')} ${indent(printable(help), '    ').trimStart()}`] : []),
    ...(log ? [style.dim(`  log: ${oneLine(displayPath(cwd, log))}${prover ? ` (${prover})` : ''}`)] : []),
  ];
  return lines.join('\n');
}

function codeFrame(
  { file, line, column = 1, endLine = line, endColumn }: Partial<Location>,
  style: Style,
  paint: Style['red'],
): string[] {
  const bytes = file !== undefined && line !== undefined ? readIfPresent(file) : undefined;
  if (!bytes || line === undefined || endLine === undefined) return [];
  const last = Math.min(endLine, line + FRAME_LINES - 1);
  const texts = decodeUserText(bytes)
    .split('\n', last)
    .slice(line - 1);
  const gutter = (label: number | string): string =>
    style.dim(`  ${String(label).padStart(String(last).length)} |`);
  const from = column > FRAME_WIDTH - 40 ? column - 40 : 0;
  const frame = texts.map((text, index) =>
    `${gutter(line + index)} ${printable(text.slice(from, from + FRAME_WIDTH))}`.trimEnd(),
  );
  if (endLine > last) frame.push(`${gutter('')} ${style.dim('...')}`);
  if (texts[0] !== undefined && endLine === line) {
    const lead = texts[0].slice(from, column - 1).replace(/[^\t]/g, ' ');
    const width = Math.min(Math.max((endColumn ?? 0) - column, 1), FRAME_WIDTH - lead.length);
    frame.push(`${gutter('')} ${lead}${paint('^'.repeat(Math.max(width, 1)))}`);
  }
  return frame;
}

export function formatPreview(
  { book, ok, seconds, problem }: PreviewEvent,
  cwd: string,
  style: Style,
): string {
  const verdict = ok ? style.green('passes') : style.red('fails');
  const headline = `${style.cyan('preview  ')} ${oneLine(relative(cwd, book))} ${verdict} ${style.dim(`(${seconds.toFixed(2)} s; not certified yet)`)}`;
  return problem ? `${headline}\n${formatDiagnostic(problem, cwd, style)}` : headline;
}
