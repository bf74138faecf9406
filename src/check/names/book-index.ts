import { headOf, walk, type Form, type ListForm } from '../../lisp/form.js';
import { readForms } from '../../lisp/reader.js';
import type { Location, Span } from '../../diagnostics/source.js';
import type { Definition, SymbolName } from '../../plugin/api/checks.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import type { CheckSubject } from './host.js';
import type { Outline, OutlineEvent } from './outline.js';
import type { PortcullisFile } from './portcullis.js';

/** Where an event stands among those of its book, counted from the start of the portcullis. */
export interface Place {
  readonly order: number;
  /** The order of the innermost `local` around it. */
  readonly local: number | undefined;
  /** The `encapsulate` at whose end that `local` is undone. */
  readonly until: { readonly lastOrder: number } | undefined;
  /** The order of the outermost event whose second pass runs it: -1 for the book, `undefined` for none. */
  readonly rerunBy: number | undefined;
}

export interface IndexedInclude {
  readonly place: Place;
  readonly book: string;
  readonly at: Span;
}

/** An event whose effect is not fully known. */
export interface Gap {
  readonly place: Place;
  readonly kinds: readonly string[];
  readonly at: Span | Location;
}

const spanOf = ({ source, start, end }: Span): Span => ({ source, start, end });

/** Holds spans, not forms, so that a large library's forms need not stay in memory. */
export class IndexedName implements Definition {
  #event: ListForm | undefined;

  constructor(
    readonly symbol: Required<SymbolName>,
    readonly kind: string,
    readonly book: string,
    readonly at: Span,
    readonly place: Place,
    private readonly load: () => ListForm,
  ) {}

  get event(): ListForm {
    return (this.#event ??= this.load());
  }
}

/** Reads the whole top-level form again, since a `#!` around the event sets its package. */
function rereading(top: Span, eventStart: number): () => ListForm {
  return () => {
    let found: Form | undefined;
    walk(readForms(top.source, top.start, top.end)[0]!, (form) => {
      if (form.start === eventStart) found ??= form;
      return !found && form.start <= eventStart && eventStart < form.end;
    });
    return found as ListForm;
  };
}

const holding = (form: Form) => (): ListForm => form as ListForm;

/** What a container passes on to the events inside it. */
interface Nesting extends Omit<Place, 'order'> {
  readonly encapsulate: { lastOrder: number } | undefined;
}

const TOP_LEVEL: Nesting = { local: undefined, until: undefined, rerunBy: -1, encapsulate: undefined };

/** The names, includes and gaps of one book and its portcullis. */
export class BookIndex {
  readonly names = new Map<string, IndexedName[]>();
  readonly includes: IndexedInclude[] = [];
  readonly gaps: Gap[] = [];
  readonly failures: Diagnostic[] = [];
  /** The places of the book's own events, if its forms are kept. */
  readonly places = new Map<OutlineEvent, Place>();
  readonly path: string;
  readonly package: string;
  #count = 0;

  constructor(
    subject: CheckSubject,
    portcullis: readonly PortcullisFile[],
    outline: Outline,
    private readonly keepForms: boolean,
  ) {
    this.path = subject.text.path;
    this.package = outline.package;
    for (const { file, outline: commands } of portcullis) {
      if (commands) this.#addFile(commands, subject);
      else this.gaps.push({ place: { ...TOP_LEVEL, order: this.#count++ }, kinds: ['*'], at: { file } });
    }
    this.#addFile(outline, subject);
  }

  /** The place after the last event. */
  get end(): Place {
    return { ...TOP_LEVEL, order: this.#count };
  }

  #addFile(outline: Outline, subject: CheckSubject): void {
    this.failures.push(...outline.failures);
    const open: [OutlineEvent, Nesting][] = [];
    let top: Span | undefined;
    for (const event of outline.events) {
      while (open.length > 0 && open.at(-1)![0] !== event.parent) this.#close(open.pop()!);
      const outer = open.at(-1)?.[1] ?? TOP_LEVEL;
      const place = { order: this.#count++, local: outer.local, until: outer.until, rerunBy: outer.rerunBy };
      if (!event.parent) top = spanOf(event.form);
      if (event.isContainer) open.push([event, nestingInside(event, place.order, outer)]);
      if (this.keepForms) this.places.set(event, place);
      this.#addEvent(event, place, top!, subject);
    }
    for (const container of open) this.#close(container);
  }

  #close([event, { encapsulate }]: [OutlineEvent, Nesting]): void {
    if (event.registration?.type.scope === 'encapsulate') encapsulate!.lastOrder = this.#count - 1;
  }

  #addEvent(event: OutlineEvent, place: Place, top: Span, subject: CheckSubject): void {
    const { form } = event;
    const span = spanOf(form);
    for (const { name, kind, at } of event.defines) {
      const written: SymbolName = typeof name === 'string' ? { name } : name;
      const symbol = { name: written.name, package: written.package ?? event.package };
      const where = spanOf(at ?? (typeof name === 'string' ? form : name));
      const load = this.keepForms ? holding(form) : rereading(top, form.start);
      const entry = new IndexedName(symbol, kind, this.path, where, place, load);
      const earlier = this.names.get(symbol.name);
      if (earlier) earlier.push(entry);
      else this.names.set(symbol.name, [entry]);
    }
    if (event.mayDefine.length > 0) this.gaps.push({ place, kinds: event.mayDefine, at: span });
    if (headOf(form) !== 'INCLUDE-BOOK') return;
    const edge = subject.includes.find(
      ({ file, offset }) => offset >= span.start && offset < span.end && file === span.source.path,
    );
    if (edge) this.includes.push({ place, book: edge.book, at: span });
    else this.gaps.push({ place, kinds: ['*'], at: span });
  }
}

function nestingInside(container: OutlineEvent, order: number, outer: Nesting): Nesting {
  switch (container.registration?.type.scope) {
    case 'local':
      return { ...outer, local: order, until: outer.encapsulate, rerunBy: undefined };
    case 'encapsulate':
      return { ...outer, rerunBy: outer.rerunBy ?? order, encapsulate: { lastOrder: order } };
    default:
      return outer;
  }
}
