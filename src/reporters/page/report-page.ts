import type { ReportData } from './report-data.js';
import { Chart, duration, element, swatch } from './dom.js';
import { Graph } from './graph.js';
import { drawTimeline } from './timeline.js';
import './report-page.css';

const MAX_ROWS = 50;
const OPEN_PROBLEMS = 3;
const STATUS_ORDER = [
  'failed',
  'blocked',
  'deferred',
  'certified',
  'restored',
  'fresh',
  'skipped',
  'not built',
];

const data = JSON.parse(document.getElementById('data')!.textContent) as ReportData;
const { books } = data;
let selected: number | undefined;

const nameOf = (book: number): string => books[book]!.name;
const timeOf = (book: number): string => (books[book]!.seconds > 0 ? duration(books[book]!.seconds) : '');
const stateOf = (book: number): string => [books[book]!.status, timeOf(book)].filter(Boolean).join(', ');
const describe = (book: number): string => `${nameOf(book)}: ${stateOf(book)}`;
const timeline = new Chart('Timeline of the build', describe, select);
const graph = new Graph(data, describe, select);
const details = element('div', 'details');
const rows = element('tbody', '');
const rest = element('p', 'muted');
const search = Object.assign(element('input', ''), {
  type: 'search',
  placeholder: 'Find a book, or a status',
});

function draw(): void {
  if (data.runs.length > 0) drawTimeline(timeline, data, selected);
  graph.draw(selected);
}

/** The reason of a book that was built describes the time before the build. */
function reasonOf(book: number): string {
  const { status, reason } = books[book]!;
  return reason && ['certified', 'restored'].includes(status)
    ? `because ${reason.replace(/^it has /, 'it had ')}`
    : reason;
}

function link(book: number): HTMLElement {
  const button = element('button', '', nameOf(book));
  button.addEventListener('click', () => select(book));
  return button;
}

function select(book: number): void {
  selected = book;
  const { name, status, includes } = books[book]!;
  const includers = books.flatMap((other, index) => (other.includes.includes(book) ? [index] : []));
  const list = (title: string, some: readonly number[]): HTMLElement =>
    element(
      'p',
      '',
      `${title} ${some.length}: `,
      ...some.slice(0, MAX_ROWS).map(link),
      some.length > MAX_ROWS ? '…' : '',
    );
  const summary = element(
    'p',
    '',
    swatch(status),
    element('strong', '', name),
    ` ${stateOf(book)} `,
    element('span', 'muted', reasonOf(book)),
  );
  details.replaceChildren(summary, list('Includes', includes), list('Included by', includers));
  graph.reveal(book);
  for (const part of [graph.node, details]) part.scrollIntoView({ block: 'nearest' });
  draw();
}

const ranked = books
  .map((_, index) => index)
  .sort(
    (a, b) =>
      STATUS_ORDER.indexOf(books[a]!.status) - STATUS_ORDER.indexOf(books[b]!.status) ||
      books[b]!.seconds - books[a]!.seconds,
  );

function list(limit = MAX_ROWS): void {
  const wanted = search.value.toLowerCase();
  const found = ranked.filter(
    (book) => nameOf(book).toLowerCase().includes(wanted) || books[book]!.status === wanted,
  );
  const row = (book: number): HTMLElement => {
    const { status } = books[book]!;
    const cells = [[link(book)], [swatch(status), status], [timeOf(book)], [reasonOf(book)]];
    return element('tr', '', ...cells.map((cell) => element('td', '', ...cell)));
  };
  rows.replaceChildren(...found.slice(0, limit).map(row));
  const more = Object.assign(element('button', '', 'Show more'), { onclick: () => list(limit * 4) });
  if (found.length > limit) rest.replaceChildren(`The first ${limit} of ${found.length} books. `, more);
  else rest.replaceChildren(found.length === 0 ? 'No book matches.' : '');
}

function section(title: string, note: string, ...children: HTMLElement[]): HTMLElement {
  return element('section', '', element('h2', '', title, element('span', 'muted', ` ${note}`)), ...children);
}

const tally = STATUS_ORDER.map(
  (status) => [status, books.filter((book) => book.status === status).length] as const,
);
const criticalSeconds = data.criticalPath.reduce((sum, book) => sum + books[book]!.seconds, 0);
const when = data.startedAt
  ? `Built ${new Date(data.startedAt).toLocaleString()} in ${duration(data.seconds ?? 0)}.`
  : 'No build is recorded yet.';
const problems: HTMLElement[] = data.problems.map(({ severity, text }) => element('pre', severity, text));
const folded = problems.splice(OPEN_PROBLEMS);
if (folded.length > 0)
  problems.push(element('details', '', element('summary', '', `${folded.length} more`), ...folded));
const headings = ['Book', 'Status', 'Time to certify', 'Reason'].map((title) => element('th', '', title));

document.title = `${data.project}: cert report`;
document.body.append(
  element('h1', '', data.project),
  element(
    'p',
    'tally',
    ...tally.flatMap(([status, amount]) =>
      amount > 0 ? [element('span', '', swatch(status), `${amount} ${status}`)] : [],
    ),
    element('span', 'muted', when),
  ),
  ...(data.problems.length > 0 ? [section('Problems', '', ...problems)] : []),
  ...(data.runs.length > 0
    ? [
        section(
          'Timeline',
          'One row for each prover. Point at a bar for its book.',
          element('div', '', timeline.canvas),
        ),
      ]
    : []),
  section(
    'Graph',
    `Books stand to the right of what they include. ${data.criticalPath.length > 0 ? `The critical path, ${duration(criticalSeconds)}, is outlined. ` : ''}Click a book.`,
    graph.node,
    details,
  ),
  section(
    'Books',
    '',
    search,
    element('table', '', element('thead', '', element('tr', '', ...headings)), rows),
    rest,
  ),
);
search.addEventListener('input', () => list());
addEventListener('resize', draw);
list();
const first = books[ranked[0] ?? 0]?.status === 'failed' ? ranked[0] : (data.criticalPath[0] ?? 0);
if (books.length > 0) graph.reveal(first!);
draw();
