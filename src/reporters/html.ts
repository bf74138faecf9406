import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { LoadedGraph } from '../engine/load-graph.js';
import { criticalPath } from '../graph/critical-path.js';
import { recordedSeconds } from '../queries/profile.js';
import { readHistory, timelineOf } from '../state/last-build.js';
import { DISTRIBUTION } from '../version.js';
import { formatDiagnostic } from './format.js';
import type { ReportData } from './page/report-data.js';
import { styleFor } from './style.js';

export const REPORT_MARK = '<!doctype html><!-- Written by cert report -->';
const MAX_PROBLEMS = 500;

function reportData(loaded: LoadedGraph): ReportData {
  const { workspace, books } = loaded;
  const history = readHistory(workspace.stateDirectory);
  const secondsOf = recordedSeconds(loaded);
  const names = books.map(({ path }) => workspace.names.portable(path));
  const indexOf = new Map(books.map((book, index) => [book, index]));
  const indexByName = new Map(names.map((name, index) => [name, index]));
  const last = new Map(history?.books.map((book) => [book.name, book]));
  const absolute = (name: string | undefined): string | undefined => name && workspace.names.pathOf(name);
  const problems = (history?.diagnostics ?? []).toSorted(
    (a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'),
  );
  return {
    project: basename(workspace.root),
    startedAt: history?.startedAt,
    seconds: history?.seconds,
    books: books.map((book, index) => ({
      name: names[index]!,
      status: last.get(names[index]!)?.status ?? 'not built',
      reason: last.get(names[index]!)?.reason ?? '',
      seconds: Math.round(secondsOf(book) * 100) / 100,
      includes: [...new Set(book.edges.flatMap((edge) => indexOf.get(edge.book) ?? []))],
    })),
    criticalPath: books.some(secondsOf)
      ? criticalPath(books, secondsOf).books.map((book) => indexOf.get(book)!)
      : [],
    runs: timelineOf(history).flatMap(({ name, start, end, lane }) =>
      indexByName.has(name) ? [{ book: indexByName.get(name)!, start, end, lane }] : [],
    ),
    problems: problems.slice(0, MAX_PROBLEMS).map((found) => ({
      severity: found.severity,
      text: formatDiagnostic(
        {
          ...found,
          file: absolute(found.file),
          log: absolute(found.log),
          related: found.related?.map((other) => ({ ...other, file: absolute(other.file)! })),
        },
        workspace.root,
        styleFor({}, {}),
      ),
    })),
  };
}

/** One page that needs no network. Users' text travels as JSON, and the script only ever sets it as text. */
export function renderReport(loaded: LoadedGraph): string {
  const [script, style] = ['js', 'css'].map((extension) =>
    readFileSync(join(DISTRIBUTION, `report-page.${extension}`), 'utf8'),
  ) as [string, string];
  const data = JSON.stringify(reportData(loaded)).replaceAll('<', '\\u003c');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash('sha256', script, 'base64')}'`;
  return `${REPORT_MARK}
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>cert report</title>
<style>${style}</style>
<body>
<script type="application/json" id="data">${data}</script>
<script>${script}</script>
`;
}
