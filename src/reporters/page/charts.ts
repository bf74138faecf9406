import type { ReportData } from './report-data.js';
import { drawBox, duration, INK, type Box, type Chart } from './dom.js';

const MAX_EDGES = 1500;
const MAX_HEIGHT = 900;

function drawBoxes(
  context: CanvasRenderingContext2D,
  chart: Chart,
  data: ReportData,
  selected: number | undefined,
): void {
  const critical = new Set(data.criticalPath);
  for (const box of chart.boxes) {
    const { status, name } = data.books[box.book]!;
    drawBox(
      context,
      box,
      status,
      name,
      box.book === selected ? 4 : critical.has(box.book) ? Math.min(2, box.width / 4) : 0,
    );
  }
}

export function drawTimeline(chart: Chart, data: ReportData, selected: number | undefined): void {
  const lanes = data.runs.reduce((most, { lane }) => Math.max(most, lane + 1), 1);
  const total = data.runs.reduce((latest, { end }) => Math.max(latest, end), 0.1);
  const pitch = Math.max(1, Math.min(30, 360 / lanes));
  const scale = (chart.width - 4) / total;
  const context = chart.begin(lanes * pitch + 24);
  const unit = total > 5400 ? 3600 : total > 90 ? 60 : 1;
  const step =
    unit * ([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((size) => total / (size * unit) <= 10) ?? 100);
  for (let time = 0; time < total; time += step) {
    context.fillStyle = '#dde1e7';
    context.fillRect(2 + time * scale, 0, 1, lanes * pitch + 22);
    context.fillStyle = '#5b6575';
    context.fillText(duration(time), 6 + time * scale, lanes * pitch + 15);
  }
  chart.boxes = data.runs.map(({ book, start, end, lane }) => ({
    book,
    x: 2 + start * scale,
    y: 2 + lane * pitch,
    width: Math.max(1, (end - start) * scale - 2),
    height: pitch > 6 ? pitch - 5 : pitch,
  }));
  drawBoxes(context, chart, data, selected);
}

/** Books in columns by depth, each near the books that it includes. */
function columnsOf(data: ReportData): number[][] {
  const columns: number[][] = [];
  const depths: number[] = [];
  data.books.forEach(({ includes }, book) => {
    depths[book] = includes.reduce((deepest, below) => Math.max(deepest, depths[below]! + 1), 0);
    (columns[depths[book]] ??= []).push(book);
  });
  const heights: number[] = [];
  for (const column of columns) {
    const pull = new Map(
      column.map((book) => [
        book,
        data.books[book]!.includes.reduce((sum, below, _, all) => sum + heights[below]! / all.length, 0),
      ]),
    );
    column
      .sort((a, b) => pull.get(a)! - pull.get(b)!)
      .forEach((book, row) => (heights[book] = (row + 0.5) / column.length));
  }
  return columns;
}

export function drawGraph(chart: Chart, data: ReportData, selected: number | undefined): void {
  const columns = columnsOf(data);
  const tallest = columns.reduce((most, column) => Math.max(most, column.length), 1);
  const height = Math.min(MAX_HEIGHT, tallest * 34);
  const pitchX = (chart.width - 4) / Math.max(columns.length, 1);
  const width = Math.max(1, Math.min(170, pitchX * 0.72));
  const boxes: Box[] = [];
  columns.forEach((column, depth) => {
    // A crowded column is folded, so that every book keeps a few pixels of its own.
    const folds = Math.max(1, Math.min(Math.ceil((column.length * 4) / height), Math.floor(width / 2)));
    const rows = Math.ceil(column.length / folds);
    const pitchY = Math.min(height / rows, 60);
    const tall = Math.min(24, pitchY > 3 ? pitchY - 1 : pitchY);
    column.forEach((book, index) => {
      const x = 2 + depth * pitchX + ((index % folds) * width) / folds;
      const y = 2 + (height - rows * pitchY) / 2 + (Math.floor(index / folds) + 0.5) * pitchY - tall / 2;
      boxes[book] = { book, x, y, width: folds > 1 ? width / folds - 0.5 : width, height: tall };
    });
  });
  chart.boxes = boxes;

  const context = chart.begin(height + 4);
  const drawEdges = (
    edges: readonly (readonly [below: number, above: number])[],
    colour: string,
    thickness: number,
  ): void => {
    [context.strokeStyle, context.lineWidth] = [colour, thickness];
    context.beginPath();
    for (const [below, above] of edges) {
      const [from, to] = [boxes[below]!, boxes[above]!];
      const [x1, y1, x2, y2] = [from.x + from.width, from.y + from.height / 2, to.x, to.y + to.height / 2];
      context.moveTo(x1, y1);
      context.bezierCurveTo((x1 + x2) / 2, y1, (x1 + x2) / 2, y2, x2, y2);
    }
    context.stroke();
  };
  const edges = data.books.flatMap(({ includes }, above) => includes.map((below) => [below, above] as const));
  if (edges.length <= MAX_EDGES) drawEdges(edges, '#c3c9d2', 1);
  drawEdges(edges.filter((edge) => edge.includes(selected ?? -1)).slice(0, MAX_EDGES), '#3f87d4', 1.5);
  drawEdges(
    data.criticalPath.slice(1).map((above, index) => [data.criticalPath[index]!, above]),
    INK,
    2,
  );
  drawBoxes(context, chart, data, selected);
}
