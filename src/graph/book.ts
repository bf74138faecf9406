import type { Location } from '../diagnostics/source.js';
import type { Tool } from '../plugin/api/book.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { FileFacts, ScannedFile } from '../scan/file-index.js';

export interface Edge {
  readonly book: Book;
  readonly at: Location & { readonly offset?: number };
  /** `portcullis` is an include in the `.acl2` file; `order` only needs the certificate to exist. */
  readonly kind: 'include' | 'portcullis' | 'order' | 'learned';
  readonly certain: boolean;
  readonly loadsPort: boolean;
}

/** Another executable to certify a book with. */
export interface Image {
  readonly name: string;
  /** Where it is looked for first, or else saved. */
  readonly file: string;
  readonly at: Location;
  /** If cert saves it: what `NAME.lsp` reads and includes, as if that were the `.acl2` file of a book. */
  readonly source?: Book;
}

/** A node of the graph. The resolver fills it in; after that it is only read. */
export class Book {
  /** The `.lisp` file. Not scanned for a prebuilt book. */
  source: ScannedFile | undefined;
  /** The `.acl2` file, then what it loads. */
  readonly portcullis: ScannedFile[] = [];
  /** Where each `ld` form of the portcullis leads, by `file:offset`. */
  loaded: Map<string, string> | undefined;
  /** For each `ld` of a package file that the system books lack, the book whose portcullis is run in its place. */
  recovered: Map<string, string> | undefined;
  /** Other inputs, whose bytes count. */
  readonly files: FileFacts[] = [];
  /** Those of them that `include-raw` loads. */
  rawFiles: string[] | undefined;
  /** Books whose sources, with all under them, are inputs. */
  readonly sourcesOf: Book[] = [];
  readonly edges: Edge[] = [];
  /** Files that certifying writes, besides ACL2's own. */
  readonly outputs: { readonly file: string; readonly at: Location }[] = [];
  readonly tools: Tool[] = [];
  /** Environment variables that it reads. */
  readonly variables: string[] = [];
  /** Variables that are set for it: those of `cert-env` lines, and cert.pl's default for useless runes. */
  env: Record<string, string> | undefined;
  /** Whether an `ifdef` on one of them decides what the book says. */
  conditional = false;
  readonly params: Record<string, string> = {};
  /** The arguments of `certify-book` after the name, if not the default. */
  flags: { readonly text: string; readonly at: Location } | undefined;
  image: Image | undefined;
  readonly resources: { bytes?: number; minutes?: number; pbs?: string[] } = {};
  /** `:dir` keywords that it takes from the config or a plugin, which its portcullis must define. */
  providedDirs: Map<string, string> | undefined;
  /** Where its `add-include-book-dir` forms lead. */
  namedDirs: string[] | undefined;
  /** What includers inherit. Shared between books, so never changed in place. */
  exportedDirs: ReadonlyMap<string, string> = NOTHING;
  exportedDefines: ReadonlyMap<string, boolean> = NOTHING;
  /** Books that it names and that do not exist. Their arrival would change the graph. */
  missing: string[] | undefined;
  readonly diagnostics: Diagnostic[] = [];

  constructor(
    /** Absolute and real, without the extension. */
    readonly path: string,
    /** Taken as it is and never written: a packaged system book, one below `cert_pl_exclude`, or a stray one. */
    readonly prebuilt: boolean,
  ) {}

  /** Every file that was looked at to decide how the book is certified. */
  get inputs(): FileFacts[] {
    return [...(this.source ? [this.source] : []), ...this.portcullis, ...this.files];
  }

  /** Adds the edge of an include that ACL2 ran and the scan did not see. */
  addLearnedEdge(book: Book): Edge {
    const at = { file: `${this.path}.lisp`, line: 1, column: 1 };
    const edge: Edge = { book, at, kind: 'learned', certain: true, loadsPort: false };
    this.edges.push(edge);
    return edge;
  }

  /** Whether a `cert_param` is set and not switched off. */
  has(param: string): boolean {
    return !['0', '', 'nil'].includes(this.params[param] ?? '0');
  }
}

const NOTHING: ReadonlyMap<string, never> = new Map<string, never>();
