import type { ReportData } from './report-data.js';
import { drawGraph, drawTimeline } from './charts.js';
import { Chart, duration, element, swatch } from './dom.js';
import './report-page.css';

const MAX_ROWS = 50;
const STATUS_ORDER = ['failed', 'blocked', 'certified', 'restored', 'fresh', 'skipped', 'not built'];

const data = JSON.parse(document.getElementById('data')!.textContent) as ReportData;
const { books } = data;
let selected: number | undefined;

const nameOf = (book: number): string => books[book]!.name;
const timeline = new Chart('Timeline of the build', nameOf, select);
const graph = new Chart('Dependency graph', nameOf, select);
const details = element('div', 'details');
const rows = element('tbody', '');
const rest = element('p', 'muted');
const search = Object.assign(element('input', ''), {
  type: 'search',
  placeholder: 'Find a book, or a status',
});

function draw(): void {
  if (data.runs.length > 0) drawTimeline(timeline, data, selected);
  drawGraph(graph, data, selected);
}

function link(book: number): HTMLElement {
  const button = element('button', '', nameOf(book));
  button.addEventListener('click', () => select(book));
  return button;
}

function select(book: number): void {
  selected = book;
  const { name, status, reason, seconds, includes } = books[book]!;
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
    ` ${status}, ${duration(seconds)}. ${reason}`,
  );
  details.replaceChildren(summary, list('Includes', includes), list('Included by', includers));
  details.scrollIntoView({ block: 'nearest' });
  draw();
}

const ranked = books
  .map((_, index) => index)
  .sort(
    (a, b) =>
      STATUS_ORDER.indexOf(books[a]!.status) - STATUS_ORDER.indexOf(books[b]!.status) ||
      books[b]!.seconds - books[a]!.seconds,
  );

function list(): void {
  const wanted = search.value.toLowerCase();
  const found = ranked.filter(
    (book) => nameOf(book).toLowerCase().includes(wanted) || books[book]!.status === wanted,
  );
  const row = (book: number): HTMLElement => {
    const { status, seconds, reason } = books[book]!;
    const cells = [[link(book)], [swatch(status), status], [seconds > 0 ? duration(seconds) : ''], [reason]];
    return element('tr', '', ...cells.map((cell) => element('td', '', ...cell)));
  };
  rows.replaceChildren(...found.slice(0, MAX_ROWS).map(row));
  rest.textContent =
    found.length > MAX_ROWS
      ? `The first ${MAX_ROWS} of ${found.length} books. Search to narrow them down.`
      : '';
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
  ...(data.problems.length > 0
    ? [
        section(
          'Problems',
          '',
          element(
            'div',
            'problems',
            ...data.problems.map(({ severity, text }) => element('pre', severity, text)),
          ),
        ),
      ]
    : []),
  ...(data.runs.length > 0
    ? [section('Timeline', 'One row for each prover.', element('div', '', timeline.canvas))]
    : []),
  section(
    'Graph',
    `Books stand to the right of what they include. The critical path, ${duration(criticalSeconds)}, is outlined. Click a book.`,
    element('div', '', graph.canvas),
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
search.addEventListener('input', list);
addEventListener('resize', draw);
list();
draw();
