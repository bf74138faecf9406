import { Chart, drawBox, element, INK, LINE_HEIGHT, type Box } from './dom.js';
import type { ReportData } from './report-data.js';

/** Past this many, only the edges of the selected book and of the critical path are drawn. */
const MAX_EDGES = 1500;
const MAP_HEIGHT = 110;
const GAP = { x: 44, y: 10 };
const MARGIN = 6;

type Edge = readonly [below: number, above: number];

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

/** The directory, if there is one, and the rest of the name. */
const linesOf = (name: string): string[] => name.split(/(?<=\/)(?=[^/]*$)/);

/**
 * The dependency graph, with every name in full. A graph that is too large for its frame scrolls, below a map of
 * the whole. Only the part in view is drawn, since a canvas of the full size could exceed the browser's limit.
 */
export class Graph {
  readonly node: HTMLElement;
  readonly #view: Chart;
  readonly #map: Chart;
  readonly #frame: HTMLElement;
  readonly #boxes: Box[] = [];
  readonly #size: { readonly width: number; readonly height: number };
  readonly #edges: readonly Edge[];
  #selected: number | undefined;

  constructor(
    private readonly data: ReportData,
    describe: (book: number) => string,
    select: (book: number) => void,
  ) {
    this.#view = new Chart('Dependency graph', describe, select);
    this.#map = new Chart('Map of the graph', describe, select);
    this.#edges = data.books.flatMap(({ includes }, above) => includes.map((below): Edge => [below, above]));
    this.#size = this.#layOut();
    const sheet = element('div', '', this.#view.canvas);
    [sheet.style.width, sheet.style.height] = [`${this.#size.width}px`, `${this.#size.height}px`];
    this.#frame = Object.assign(element('div', 'frame', sheet), { tabIndex: 0 });
    this.#frame.addEventListener('scroll', () => this.draw(this.#selected));
    this.#map.canvas.addEventListener('click', ({ offsetX, offsetY }) =>
      this.#centre(
        (offsetX / this.#map.canvas.clientWidth) * this.#size.width,
        (offsetY / MAP_HEIGHT) * this.#size.height,
      ),
    );
    this.node = element('div', '', this.#map.canvas, this.#frame);
  }

  #layOut(): { width: number; height: number } {
    const { books } = this.data;
    const context = this.#view.begin(1, 1);
    const columns = columnsOf(this.data);
    const tall = 8 + LINE_HEIGHT * (books.some(({ name }) => name.includes('/')) ? 2 : 1);
    const pitch = tall + GAP.y;
    const rows = columns.reduce((most, column) => Math.max(most, column.length), 1);
    let x = MARGIN;
    for (const column of columns) {
      const lines = column.flatMap((book) => linesOf(books[book]!.name));
      const width =
        12 + Math.ceil(lines.reduce((most, line) => Math.max(most, context.measureText(line).width), 30));
      const top = MARGIN + ((rows - column.length) * pitch) / 2;
      column.forEach(
        (book, row) => (this.#boxes[book] = { book, x, y: top + row * pitch, width, height: tall }),
      );
      x += width + GAP.x;
    }
    return { width: Math.max(1, x - GAP.x + MARGIN), height: rows * pitch - GAP.y + 2 * MARGIN };
  }

  /** Scrolls to a book, unless it is in view. */
  reveal(book: number): void {
    const { x, y, width, height } = this.#boxes[book]!;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.#frame;
    const isInView =
      x >= scrollLeft &&
      x + width <= scrollLeft + clientWidth &&
      y >= scrollTop &&
      y + height <= scrollTop + clientHeight;
    if (!isInView) this.#centre(x + width / 2, y + height / 2);
  }

  #centre(x: number, y: number): void {
    this.#frame.scrollTo(x - this.#frame.clientWidth / 2, y - this.#frame.clientHeight / 2);
  }

  draw(selected: number | undefined): void {
    this.#selected = selected;
    const { books, criticalPath } = this.data;
    const { scrollLeft: left, scrollTop: top, clientWidth, clientHeight } = this.#frame;
    const [width, height] = [
      Math.min(clientWidth, this.#size.width),
      Math.min(clientHeight, this.#size.height),
    ];
    const context = this.#view.begin(width, height);
    const boxes = this.#boxes.map((box) => ({ ...box, x: box.x - left, y: box.y - top }));
    if (this.#edges.length <= MAX_EDGES) drawEdges(context, boxes, this.#edges, '#d3d8df', 1);
    const path = criticalPath.slice(1).map((above, index): Edge => [criticalPath[index]!, above]);
    drawEdges(context, boxes, path, INK, 2);
    const own = this.#edges.filter((edge) => edge.includes(selected ?? -1));
    drawEdges(context, boxes, own.slice(0, MAX_EDGES), '#3f87d4', 2);

    const critical = new Set(criticalPath);
    this.#view.boxes = boxes.filter(
      (box) => box.x < width && box.y < height && box.x + box.width > 0 && box.y + box.height > 0,
    );
    for (const box of this.#view.boxes) {
      const { status, name } = books[box.book]!;
      drawBox(
        context,
        box,
        status,
        linesOf(name),
        box.book === selected ? 4 : critical.has(box.book) ? 2 : 0,
      );
    }
    this.#map.canvas.hidden = width === this.#size.width && height === this.#size.height;
    if (!this.#map.canvas.hidden) this.#drawMap({ x: left, y: top, width, height });
  }

  #drawMap(inView: Omit<Box, 'book'>): void {
    const context = this.#map.begin(this.node.clientWidth, MAP_HEIGHT);
    const [across, down] = [this.node.clientWidth / this.#size.width, MAP_HEIGHT / this.#size.height];
    // Failures come last and are never thin, so that nothing hides them.
    for (const failures of [false, true]) {
      for (const { book, x, y, width, height } of this.#boxes) {
        const { status } = this.data.books[book]!;
        if ((status === 'failed') !== failures) continue;
        const least = failures ? 4 : 1;
        const size = { width: Math.max(least, width * across), height: Math.max(least, height * down) };
        drawBox(context, { book, x: x * across, y: y * down, ...size }, status, [], 0);
      }
    }
    [context.strokeStyle, context.lineWidth] = [INK, 1.5];
    context.strokeRect(
      inView.x * across + 1,
      inView.y * down + 1,
      inView.width * across - 2,
      inView.height * down - 2,
    );
  }
}

function drawEdges(
  context: CanvasRenderingContext2D,
  boxes: readonly Box[],
  edges: readonly Edge[],
  colour: string,
  thickness: number,
): void {
  [context.strokeStyle, context.lineWidth] = [colour, thickness];
  context.beginPath();
  for (const [below, above] of edges) {
    const [from, to] = [boxes[below]!, boxes[above]!];
    const [x1, y1, x2, y2] = [from.x + from.width, from.y + from.height / 2, to.x, to.y + to.height / 2];
    context.moveTo(x1, y1);
    context.bezierCurveTo((x1 + x2) / 2, y1, (x1 + x2) / 2, y2, x2, y2);
  }
  context.stroke();
}
