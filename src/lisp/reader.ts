import { parseAtom, unescape } from './atom.js';
import type { Form, ListForm } from './form.js';
import { Token } from './lexer.js';
import type { Source, Span } from '../diagnostics/source.js';
import { checkEncoding, visitStructure, type StructureVisitor } from './structure.js';

const SHORTHAND: Readonly<Record<string, string>> = {
  "'": 'QUOTE',
  '`': 'QUASIQUOTE',
  ',': 'UNQUOTE',
  ',@': 'UNQUOTE-SPLICING',
  "#'": 'FUNCTION',
};

/** An open list, or a prefix that waits for its forms. */
interface Frame {
  readonly start: number;
  readonly prefix: string | undefined;
  readonly wanted: number;
  readonly items: Form[];
  inPackage: string | undefined;
}

/** Reads the forms of a source, or of a range of it. Throws a located `ProblemError` on bad syntax. */
export function readForms(source: Source, start = 0, end = Infinity): Form[] {
  checkEncoding(source);
  const builder = new FormBuilder(source);
  visitStructure(source, builder, start, end);
  return builder.forms;
}

class FormBuilder implements StructureVisitor {
  readonly forms: Form[] = [];
  readonly #frames: Frame[] = [];

  constructor(private readonly source: Source) {}

  form(): void {}

  token(token: Token, start: number, end: number): void {
    const { source } = this;
    const inPackage = this.#frames.at(-1)?.inPackage;
    switch (token) {
      case Token.Open:
        this.#frames.push({ start, prefix: undefined, wanted: Infinity, items: [], inPackage });
        break;
      case Token.Prefix:
      case Token.PairPrefix: {
        const wanted = token === Token.Prefix ? 1 : 2;
        this.#frames.push({ start, prefix: source.text(start, end), wanted, items: [], inPackage });
        break;
      }
      case Token.Close: {
        const frame = this.#frames.pop()!;
        this.#add(makeList({ source, start: frame.start, end }, frame.items));
        break;
      }
      case Token.Atom:
        this.#add(parseAtom({ source, start, end }, inPackage));
        break;
      case Token.String:
        this.#add({ kind: 'string', source, start, end, value: unescape(source.text(start + 1, end - 1)) });
        break;
      case Token.FancyString: {
        const value = source.text(start + 5, end - 4).replace(/("""\\*)\\\}/g, '$1}');
        this.#add({ kind: 'string', source, start, end, value });
        break;
      }
      case Token.Character:
        this.#add({ kind: 'character', source, start, end, name: source.text(start + 2, end) });
        break;
      default:
    }
  }

  #add(completed: Form): void {
    let form = completed;
    for (let frame = this.#frames.at(-1); frame; frame = this.#frames.at(-1)) {
      if (frame.items.push(form) < frame.wanted) {
        if (frame.prefix === '#!' && form.kind === 'symbol') frame.inPackage = form.name;
        if (frame.prefix === '#!' && form.kind === 'string') frame.inPackage = form.value;
        return;
      }
      this.#frames.pop();
      form = applyPrefix(frame, { source: this.source, start: frame.start, end: form.end });
    }
    this.forms.push(form);
  }
}

function makeList({ source, start, end }: Span, items: Form[]): ListForm {
  const dot = items.at(-2);
  const dotted = items.length > 2 && dot?.kind === 'symbol' && dot.name === '.' && dot.end - dot.start === 1;
  if (!dotted) return { kind: 'list', source, start, end, items };
  return { kind: 'list', source, start, end, items: items.slice(0, -2), tail: items.at(-1) };
}

function applyPrefix({ prefix = '', items }: Frame, span: Span): Form {
  const form = items.at(-1)!;
  const name = SHORTHAND[prefix];
  if (name) {
    const head: Form = { kind: 'symbol', ...span, end: span.start + prefix.length, name, package: 'ACL2' };
    return { kind: 'list', ...span, items: [head, form], prefix };
  }
  if (prefix === '#+' || prefix === '#-') {
    return { kind: 'conditional', ...span, positive: prefix === '#+', feature: items[0]!, form };
  }
  if (prefix === '#!' || prefix.endsWith('=')) return form.kind === 'list' ? { ...form, ...span } : form;
  return { kind: 'opaque', ...span };
}
