import { dirname, relative } from 'node:path';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookEvent, Reporter } from '../diagnostics/events.js';
import { checkReplaceable, writeFile } from '../state/tree.js';
import { formatDiagnostic } from './format.js';
import { printable, styleFor } from './style.js';

interface TestCase {
  readonly name: string;
  readonly file?: string;
  readonly seconds?: number;
  readonly verdict: 'failure' | 'error' | 'skipped' | 'system-out';
  readonly message: string;
  readonly text?: string;
}

const VERDICTS: Record<BookEvent['status'], TestCase['verdict']> = {
  certified: 'system-out',
  restored: 'system-out',
  fresh: 'system-out',
  failed: 'failure',
  blocked: 'skipped',
  skipped: 'skipped',
  deferred: 'skipped',
};

/** Writes a JUnit XML report beside another reporter's output, with one test case a book. */
export function withJunit(inner: Reporter, file: string, cwd: string): Reporter {
  const books = new Map<string, BookEvent>();
  const errors: Diagnostic[] = [];
  const unfinished: TestCase = { name: 'cert', verdict: 'error', message: 'the build did not finish' };
  checkReplaceable(file, 'JUnit report', (start) => start.includes('<testsuite'));
  // So that a build that dies leaves no report of an earlier success, and a bad path costs no proofs.
  writeFile(file, render([unfinished], 0));
  return (event) => {
    inner(event);
    if (event.type === 'book') books.set(event.book, event);
    if (event.type === 'diagnostic' && isError(event)) errors.push(event);
    if (event.type !== 'done') return;
    const cases = casesOf([...books.values()], errors, cwd);
    const looksWell = cases.every(({ verdict }) => verdict !== 'failure' && verdict !== 'error');
    if (event.interrupted || (!event.ok && looksWell)) cases.push(unfinished);
    writeFile(file, render(cases, event.seconds));
  };
}

function casesOf(books: readonly BookEvent[], errors: readonly Diagnostic[], cwd: string): TestCase[] {
  const format = (found: readonly Diagnostic[]): string =>
    found.map((error) => formatDiagnostic(error, cwd, styleFor({}, {}))).join('\n');
  const unclaimed = new Set(errors);
  const cases = books.map(({ book, status, seconds, reason }): TestCase => {
    const inBook = (error: Diagnostic): boolean =>
      error.file === `${book}.lisp` || error.log === `${book}.cert.out`;
    let own = status === 'failed' ? errors.filter(inBook) : [];
    // The fault may lie in a file that the book loads.
    if (status === 'failed' && own.length === 0) own = errors.filter(({ message }) => message === reason);
    for (const error of own) unclaimed.delete(error);
    const name = relative(cwd, book);
    const message = status === 'failed' ? reason : `${status}: ${reason}`;
    return { name, file: `${name}.lisp`, seconds, verdict: VERDICTS[status], message, text: format(own) };
  });
  const others = [...unclaimed].map((error): TestCase => {
    const file = error.file && relative(cwd, error.file);
    const name = `${file ? `${file}:${error.line ?? 1}` : 'cert'} ${error.code}`;
    return { name, file, verdict: 'error', message: error.message, text: format([error]) };
  });
  return [...cases.sort((a, b) => (a.name < b.name ? -1 : 1)), ...others];
}

/** XML 1.0 cannot hold control characters, lone surrogates or U+FFFE and U+FFFF, even as references. */
function escape(text: string, special = /[&<>]/g): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escape(String(value), /[&<>"\n\t]/g)}"`))
    .join('');
}

function render(cases: readonly TestCase[], seconds: number): string {
  const total = (wanted: TestCase['verdict']): number =>
    cases.filter(({ verdict }) => verdict === wanted).length;
  const totals = {
    name: 'cert',
    tests: cases.length,
    failures: total('failure'),
    errors: total('error'),
    time: seconds.toFixed(3),
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals)}>`,
    `  <testsuite${attributes({ ...totals, skipped: total('skipped') })}>`,
    ...cases.flatMap(({ name, file, seconds: time = 0, verdict, message, text = '' }) => [
      `    <testcase${attributes({ name, classname: dirname(file ?? '.').replace(/^\.$/, 'cert'), file, time: time.toFixed(3) })}>`,
      verdict === 'system-out'
        ? `      <system-out>${escape(message)}</system-out>`
        : `      <${verdict}${attributes({ message })}>${escape(text)}</${verdict}>`,
      '    </testcase>',
    ]),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
