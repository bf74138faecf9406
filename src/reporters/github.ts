import { randomUUID } from 'node:crypto';
import { relative } from 'node:path';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookEvent, BuildEvent, Reporter } from '../diagnostics/events.js';
import { appendTo } from '../state/tree.js';
import { isInside, orNothing, realPath } from '../system/files.js';
import { formatDuration } from '../system/units.js';
import { oneLine, printable } from './style.js';

export interface GithubSettings {
  readonly write: (text: string) => void;
  readonly cwd: string;
  /** Annotations name files from here. */
  readonly repository: string;
  readonly summaryFile?: string;
}

/** These keep a summary below GitHub's limit of 1 MiB, even if every character needs escaping. */
const MAX_ERRORS = 20;
const MAX_ROWS = 50;
const MAX_DETAIL = 4000;
const MAX_CELL = 300;

const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}...` : text;
const encode = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);

/** Adds annotations and a step summary to another reporter's output. */
export function withGithub(inner: Reporter, settings: GithubSettings): Reporter {
  const { write, cwd, summaryFile } = settings;
  const repository = realPath(settings.repository);
  const books = new Map<string, BookEvent>();
  const errors: Diagnostic[] = [];
  return (event) => {
    // The runner would obey a command in a book's name, its source or its log.
    const risky = event.type === 'diagnostic' || /::|##\[/.test(JSON.stringify(event));
    const token = risky ? randomUUID() : undefined;
    if (token) write(`::stop-commands::${token}\n`);
    inner(event);
    if (token) write(`::${token}::\n`);
    if (event.type === 'book') books.set(event.book, event);
    if (event.type === 'diagnostic') {
      write(`${annotation(event, repository)}\n`);
      if (isError(event)) errors.push(event);
    }
    if (event.type === 'done' && summaryFile)
      orNothing(() => appendTo(summaryFile, summary(event, [...books.values()], errors, cwd)));
  };
}

function annotation(diagnostic: Diagnostic, repository: string): string {
  const { severity, code, file, line, column, endLine, endColumn, message, detail, help } = diagnostic;
  const inRepository = file !== undefined && isInside(repository, file);
  // GitHub takes columns only within one line.
  const extent = (endLine ?? line) === line ? { col: column, endColumn } : { endLine };
  const place = inRepository ? { file: relative(repository, file), line, ...extent } : {};
  const properties = Object.entries({ title: code, ...place })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${encode(String(value), /[%\r\n:,]/g)}`);
  const lead = file === undefined || inRepository ? message : `${file}:${line ?? 1}: ${message}`;
  const others = (diagnostic.related ?? []).map(
    (other) => `${relative(repository, other.file)}:${other.line ?? 1}: ${other.message}`,
  );
  const text = printable(
    [lead, detail && clip(detail, MAX_DETAIL), ...others, help].filter(Boolean).join('\n'),
  );
  return `::${severity === 'note' ? 'notice' : severity} ${properties.join(',')}::${encode(text, /[%\r\n]/g)}`;
}

/** As character references, which are neither Markdown nor HTML. */
function inert(text: string): string {
  return text.replace(/[\n!-'*+:<-@[-`{-~]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function summary(
  done: Extract<BuildEvent, { type: 'done' }>,
  books: readonly BookEvent[],
  errors: readonly Diagnostic[],
  cwd: string,
): string {
  const cell = (text: string): string => inert(clip(oneLine(text), MAX_CELL));
  const having = (status: string): BookEvent[] => books.filter((book) => book.status === status);
  const rest = (all: readonly unknown[], shown: number): string[] =>
    all.length > shown ? ['', `And ${all.length - shown} more; see the log.`] : [];
  const counts = ['failed', 'blocked', 'certified', 'restored', 'fresh', 'skipped', 'deferred']
    .filter((status) => having(status).length > 0)
    .map((status) => `${having(status).length} ${status}`);
  const lines = [
    `### cert: ${done.interrupted ? 'interrupted' : done.ok ? 'passed' : 'failed'}`,
    '',
    `${counts.join(', ') || 'No books'} in ${formatDuration(done.seconds)}.`,
  ];
  for (const { file, line, message, detail } of errors.slice(0, MAX_ERRORS)) {
    const place = file === undefined ? '' : `<code>${cell(`${relative(cwd, file)}:${line ?? 1}`)}</code> `;
    lines.push('', `<p>${place}${cell(message)}</p>`);
    if (detail) lines.push('', `<pre>${inert(clip(printable(detail), MAX_DETAIL))}</pre>`);
  }
  lines.push(...rest(errors, MAX_ERRORS));
  const rows = [
    ...having('failed'),
    ...having('certified').sort((a, b) => b.seconds - a.seconds),
    ...having('blocked'),
    ...having('deferred'),
  ];
  if (rows.length > 0) lines.push('', '| Book | Status | Time | Reason |', '| --- | --- | --: | --- |');
  for (const { book, status, seconds, reason } of rows.slice(0, MAX_ROWS))
    lines.push(`| ${cell(relative(cwd, book))} | ${status} | ${formatDuration(seconds)} | ${cell(reason)} |`);
  return [...lines, ...rest(rows, MAX_ROWS), '', ''].join('\n');
}
