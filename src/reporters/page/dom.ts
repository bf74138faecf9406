const COLOURS: Readonly<Record<string, string>> = {
  certified: '#238549',
  restored: '#2f74bf',
  fresh: '#a9bdb0',
  failed: '#d63a3a',
  blocked: '#e8a23c',
  skipped: '#a58fd0',
  deferred: '#8fd0c8',
};

export const INK = '#1d2430';
export const LINE_HEIGHT = 14;

function colourOf(status: string): string {
  return COLOURS[status] ?? '#d5d9df';
}

/** Strings become text nodes, so no name or log line can act as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function swatch(status: string): HTMLElement {
  const made = element('span', 'swatch');
  made.style.background = colourOf(status);
  return made;
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Number(seconds.toFixed(1))} s`;
  return seconds < 5400 ? `${Number((seconds / 60).toFixed(1))} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export interface Box {
  readonly book: number;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A canvas of boxes that stand for books. A canvas, since 10,000 elements with their edges would crawl. */
export class Chart {
  readonly canvas = element('canvas', '');
  boxes: readonly Box[] = [];

  constructor(label: string, describe: (book: number) => string, select: (book: number) => void) {
    const at = ({ offsetX, offsetY }: MouseEvent): Box | undefined =>
      this.boxes.find(
        ({ x, y, width, height }) =>
          offsetX >= x - 1 && offsetX <= x + width + 1 && offsetY >= y && offsetY <= y + height,
      );
    this.canvas.setAttribute('aria-label', label);
    this.canvas.addEventListener('mousemove', (event) => {
      const box = at(event);
      this.canvas.title = box ? describe(box.book) : '';
      this.canvas.style.cursor = box ? 'pointer' : '';
    });
    this.canvas.addEventListener('click', (event) => {
      const box = at(event);
      if (box) select(box.book);
    });
  }

  /** Clears the canvas at a new size. */
  begin(width: number, height: number): CanvasRenderingContext2D {
    const { canvas } = this;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    [canvas.style.width, canvas.style.height] = [`${width}px`, `${height}px`];
    const context = canvas.getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    [context.font, context.textBaseline] = ['12px system-ui, sans-serif', 'middle'];
    return context;
  }
}

export function drawBox(
  context: CanvasRenderingContext2D,
  { x, y, width, height }: Box,
  status: string,
  lines: readonly string[],
  outline: number,
): void {
  context.fillStyle = colourOf(status);
  context.fillRect(x, y, width, height);
  [context.strokeStyle, context.lineWidth] = [INK, outline];
  if (outline > 0) context.strokeRect(x, y, width, height);
  context.fillStyle = ['certified', 'restored', 'failed'].includes(status) ? '#fff' : INK;
  lines.forEach((line, index) =>
    context.fillText(line, x + 6, y + height / 2 + 1 + (index - (lines.length - 1) / 2) * LINE_HEIGHT),
  );
}
