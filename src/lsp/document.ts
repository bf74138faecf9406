import type { Position, Range, TextDocumentContentChangeEvent } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Source, type Location } from '../diagnostics/source.js';
import { readIfPresent } from '../system/files.js';
import { decodeText } from '../system/text.js';
import { recover, type Recovered } from './names/recover.js';

/** In UTF-16 units, as are all offsets into an editor's text. */
interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly length: number;
}

/** A range of the text as it was after some number of edits. */
interface Anchor {
  readonly start: number;
  readonly end: number;
  readonly edits: number;
  /** Set if the text there was not the disk's to begin with. */
  readonly touched: boolean;
}

export const isLisp = (file: string): boolean => /\.(lisp|lsp|acl2)$/.test(file);

/** Locations count columns in UTF-16 units, as the protocol does. */
export function rangeOf({
  line = 1,
  column = 1,
  endLine = line,
  endColumn = column,
}: Partial<Location>): Range {
  return {
    start: { line: line - 1, character: column - 1 },
    end: { line: endLine - 1, character: endColumn - 1 },
  };
}

/** A file as an editor would show it. */
export function textOnDisk(file: string): TextDocument {
  return TextDocument.create(
    file,
    '',
    0,
    decodeText(readIfPresent(file) ?? Buffer.alloc(0)).replace(/^\ufeff/, ''),
  );
}

/** A file that is open in the editor. */
export class Document {
  readonly #edits: Replacement[] = [];
  readonly #anchors = new WeakMap<Location, Anchor>();
  #saved: { readonly text: string; readonly edits: number };
  #source: Source | undefined;
  #recovered: Recovered | undefined;
  #text: TextDocument;

  constructor(
    readonly uri: string,
    /** Absolute, in a real directory. */
    readonly file: string,
    version: number,
    text: string,
  ) {
    this.#text = TextDocument.create(uri, '', version, text);
    this.#saved = { text, edits: 0 };
  }

  get text(): TextDocument {
    return this.#text;
  }

  get source(): Source {
    return (this.#source ??= new Source(this.file, this.#text.getText()));
  }

  get recovered(): Recovered {
    return (this.#recovered ??= recover(this.source));
  }

  get isWellFormed(): boolean {
    return this.recovered.wellFormed === this.source.bytes;
  }

  /** The offset in `source`, which counts bytes. */
  byteOffset(position: Position): number {
    return Buffer.byteLength(this.#text.getText().slice(0, this.#text.offsetAt(position)));
  }

  change(changes: readonly TextDocumentContentChangeEvent[], version: number): void {
    for (const change of changes) {
      const before = this.#text.getText();
      const from = 'range' in change ? this.#text.offsetAt(change.range.start) : Infinity;
      this.#text = TextDocument.update(this.#text, [change], version);
      this.#edits.push(difference(before, this.#text.getText(), from));
    }
    this.#source = this.#recovered = undefined;
  }

  markSaved(): void {
    this.#saved = { text: this.#text.getText(), edits: this.#edits.length };
  }

  /**
   * Where a place in the file on disk has moved to through the edits since, and whether they touched it.
   * The disk is read the first time that a place is asked about.
   */
  follow(place: Location): { range: Range; touched: boolean } {
    const anchor = this.#anchors.get(place) ?? this.#anchor(place);
    this.#anchors.set(place, anchor);
    const { start, end, touched } = this.#edits.slice(anchor.edits).reduce(moved, anchor);
    return { range: { start: this.#text.positionAt(start), end: this.#text.positionAt(end) }, touched };
  }

  #anchor(place: Location): Anchor {
    const disk = textOnDisk(this.file);
    // Emacs sends line feeds alone, whatever the file has.
    const isSaved = disk.getText().replaceAll('\r\n', '\n') === this.#saved.text.replaceAll('\r\n', '\n');
    const now = this.#text.getText();
    const then = isSaved
      ? this.#saved.text
      : now.includes('\r\n')
        ? disk.getText()
        : disk.getText().replaceAll('\r\n', '\n');
    const [lines, { start, end }] = [TextDocument.create('', '', 0, then), rangeOf(place)];
    const anchor = {
      start: lines.offsetAt(start),
      end: lines.offsetAt(end),
      edits: this.#saved.edits,
      touched: false,
    };
    return isSaved ? anchor : { ...moved(anchor, difference(then, now)), edits: this.#edits.length };
  }
}

/** The one replacement that turns a text into another, starting at `latest` at the latest. */
function difference(before: string, after: string, latest = Infinity): Replacement {
  const shorter = Math.min(before.length, after.length);
  let [start, tail] = [latest === Infinity ? 0 : latest, 0];
  while (start < Math.min(shorter, latest) && before[start] === after[start]) start++;
  while (start + tail < shorter && before[before.length - 1 - tail] === after[after.length - 1 - tail])
    tail++;
  return { start, end: before.length - tail, length: after.length - tail - start };
}

function moved(anchor: Anchor, { start, end, length }: Replacement): Anchor {
  if (start === end && length === 0) return anchor;
  const shift = (offset: number): number =>
    offset >= end ? offset + length - (end - start) : Math.min(offset, start);
  const isApart =
    anchor.start === anchor.end
      ? end < anchor.start || start > anchor.end
      : end <= anchor.start || start >= anchor.end;
  const from = shift(anchor.start);
  const to = anchor.end <= start ? Math.max(from, anchor.end) : shift(anchor.end);
  return { start: from, end: to, edits: anchor.edits, touched: anchor.touched || !isApart };
}
