import { shapeProblem } from '../../check/names/shape.js';
import { locate, type Location, type Span } from '../../diagnostics/source.js';
import { headOf, itemsOf, type Form, type ListForm } from '../../lisp/form.js';
import type { DefinedName, EventType } from '../../plugin/api/events.js';
import { symbolOf } from './derived.js';
import { DISCARDING_EVENTS, guessedType, LOCAL_EVENTS, type EventTypes } from './library-events.js';

/** A range of bytes. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** How sure it is that a form is the definition, surest first. */
export enum Rank {
  Spelled,
  Derived,
  Guessed,
  /** Raw Lisp, or the name of a table, a section or a documentation topic. */
  Remote,
}

/** Plain data, so that neither the forms nor the text of a large library stay in memory. */
export interface Definition {
  readonly name: string;
  /** The package in which the name was written. */
  readonly package: string;
  /** The name that this one was made from. Macros put what they make in that symbol's package. */
  readonly madeFrom: string | undefined;
  readonly kind: string;
  readonly rank: Rank;
  readonly at: Required<Location>;
  readonly offset: number;
  readonly form: Extent;
  /** For a local event, the offset at which it is undone. */
  readonly until: number | undefined;
  readonly section: string | undefined;
}

/** An entry of a file's outline. */
export interface Section {
  readonly name: string;
  readonly head: string;
  readonly kind: string;
  readonly form: Span;
  readonly at: Span;
  readonly children: Section[];
}

/** What a container passes on to the events inside it. */
interface Nesting {
  readonly until: number | undefined;
  readonly encapsulateEnd: number;
  readonly rank: Rank;
  readonly section: Section | undefined;
}

const GROUPS = /^(ENCAPSULATE|PARTIAL-ENCAPSULATE|MUTUAL-RECURSION|DEFINES|DEFTYPES|DEFRET-MUTUAL)$/;

/** The names that one file defines, and which of its includes are local. */
export class FileNames {
  readonly definitions = new Map<string, Definition[]>();
  readonly localIncludes: (Extent & { readonly until: number })[] = [];
  /** The `in-package` forms, last first. */
  readonly #packages: { readonly start: number; readonly name: string }[] = [];

  /** If `outline` is given, the file's outline is added to it. */
  constructor(
    readonly path: string,
    forms: readonly Form[],
    private readonly types: EventTypes,
    rank = Rank.Spelled,
    private readonly outline?: Section[],
  ) {
    const top: Nesting = { until: undefined, encapsulateEnd: Infinity, rank, section: undefined };
    const pending = forms.map((form): [Form, Nesting] => [form, top]).reverse();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [form, outer] = next;
      if (form.kind === 'conditional') {
        const isRaw = !form.positive && symbolOf(form.feature)?.name === 'ACL2-LOOP-ONLY';
        pending.push([form.form, isRaw ? { ...outer, rank: Rank.Remote } : outer]);
      } else if (form.kind === 'list') {
        const [inner, nesting] = this.#add(form, outer);
        for (const event of inner.toReversed()) pending.push([event, nesting]);
      }
    }
  }

  packageAt(offset: number): string {
    return this.#packages.find(({ start }) => start <= offset)?.name ?? 'ACL2';
  }

  #add(form: ListForm, outer: Nesting): [inner: readonly Form[], Nesting] {
    const head = headOf(form);
    const [, first] = form.items;
    if (head === undefined) return [[], outer];
    if (head === 'IN-PACKAGE' && first?.kind === 'string')
      this.#packages.unshift({ start: form.start, name: first.value });
    if (head === 'INCLUDE-BOOK' && outer.until !== undefined)
      this.localIncludes.push({ start: form.start, end: form.end, until: outer.until });

    const known = this.types.get(head);
    // A wrapper such as defstobj+ most likely makes the names of the event that it wraps.
    const types = (known ?? this.types.get(head.replace(/[+*!$@]$/, '')) ?? [guessedType(head)]).filter(
      ({ shape }) => !shape || !shapeProblem(form, shape),
    );
    const until = LOCAL_EVENTS.has(head) ? outer.encapsulateEnd : outer.until;
    const rank = known ? outer.rank : Math.max(outer.rank, Rank.Guessed);
    const defined = types.flatMap((type) => askOf(() => type.defines?.(form)));
    for (const name of defined) this.#define(name, form, { ...outer, until, rank });

    const container = types.find((type) => 'contains' in type);
    const inner = askOf(() => container?.contains?.(form)).filter(
      ({ start, end }) => start > form.start && end <= form.end,
    );
    const section = this.#section(form, head, defined[0], outer.section) ?? outer.section;
    return [inner, nestingInside(form, container, { ...outer, until, section })];
  }

  #define({ name, kind, at }: DefinedName, form: ListForm, { until, rank, section }: Nesting): void {
    const place = at ?? (typeof name === 'string' ? form : name);
    const symbol = typeof name === 'string' ? { name, package: undefined } : name;
    const written = place === form ? undefined : spelledName(place);
    const own =
      kind === 'topic' || kind === 'table'
        ? Rank.Remote
        : written === symbol.name && kind !== 'type'
          ? Rank.Spelled
          : Rank.Derived;
    const definition: Definition = {
      name: symbol.name,
      package: symbol.package ?? this.packageAt(form.start),
      madeFrom: written === symbol.name ? undefined : symbolOf(form.items[1])?.name,
      kind,
      rank: Math.max(rank, own),
      at: locate(place) as Required<Location>,
      offset: place.start,
      form: { start: form.start, end: form.end },
      until,
      section: section?.name,
    };
    const earlier = this.definitions.get(symbol.name);
    if (earlier) earlier.push(definition);
    else this.definitions.set(symbol.name, [definition]);
  }

  #section(
    form: ListForm,
    head: string,
    defined: DefinedName | undefined,
    parent: Section | undefined,
  ): Section | undefined {
    const isGroup = GROUPS.test(head);
    if (!defined && !isGroup) return undefined;
    const name = isGroup
      ? symbolOf(form.items[1])
      : (symbolOf(form.items[1]) ?? defined?.at ?? defined?.name);
    const at = typeof name === 'object' ? name : itemsOf(form)[0]!;
    const kind = isGroup || head.startsWith('DEFSECTION') ? 'section' : defined!.kind;
    const section = { name: at.source.text(at.start, at.end), head, kind, form, at, children: [] };
    if (this.outline) (parent?.children ?? this.outline).push(section);
    return section;
  }
}

function spelledName({ source, start, end }: Span): string {
  const text = source.text(start, end).replace(/^[^|:]*:+/, '');
  return text.startsWith('|')
    ? text.slice(1, -1)
    : text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** A plugin's hook may throw on a half-typed form. The checks report that; here it only costs the names. */
function askOf<T>(hook: () => readonly T[] | undefined): readonly T[] {
  try {
    return [...(hook() ?? [])];
  } catch {
    return [];
  }
}

function nestingInside(form: ListForm, type: EventType | undefined, outer: Nesting): Nesting {
  if (DISCARDING_EVENTS.has(headOf(form)!)) return { ...outer, until: form.end, encapsulateEnd: form.end };
  if (type?.scope === 'local') return { ...outer, until: outer.encapsulateEnd };
  return type?.scope === 'encapsulate' ? { ...outer, encapsulateEnd: form.end } : outer;
}
