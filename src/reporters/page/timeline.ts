import { drawBox, duration, LINE_HEIGHT, type Chart } from './dom.js';
import type { ReportData } from './report-data.js';

const TICK_SECONDS = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400];

export function drawTimeline(chart: Chart, data: ReportData, selected: number | undefined): void {
  const lanes = data.runs.reduce((most, { lane }) => Math.max(most, lane + 1), 1);
  const total = data.runs.reduce((latest, { end }) => Math.max(latest, end), 0.1);
  const pitch = Math.max(1, Math.min(30, 360 / lanes));
  const width = chart.canvas.parentElement!.clientWidth;
  const scale = (width - 4) / total;
  const context = chart.begin(width, lanes * pitch + 24);
  const step = TICK_SECONDS.find((seconds) => seconds * scale >= 90) ?? total;
  for (let time = 0; time * scale < width - 50; time += step) {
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
  const critical = new Set(data.criticalPath);
  for (const box of chart.boxes) {
    const { status, name } = data.books[box.book]!;
    // A bar gets its name whole or not at all.
    const fits = (text: string): boolean =>
      box.height >= LINE_HEIGHT && context.measureText(text).width + 12 <= box.width;
    const label = [name, name.slice(name.lastIndexOf('/') + 1)].filter(fits).slice(0, 1);
    drawBox(
      context,
      box,
      status,
      label,
      box.book === selected ? 4 : critical.has(box.book) ? Math.min(2, box.width / 4) : 0,
    );
  }
}
