import { isProblemError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { textOf, type Source } from '../diagnostics/source.js';
import { headOf, walk, type Form } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import type { Digest } from '../system/digest.js';
import { misstartOf, seemsToStartAsBook, startsAsBook, type Misstart } from './book-start.js';
import { COMMENT_DIRECTIVE, readCommentDirective } from './comment-directives.js';
import type { Directive, Instruction } from './directive.js';
import { certainEvents, FORM_DIRECTIVE, readFormDirective, readTextDirective } from './form-directives.js';
import { outline, type Setting } from './outline.js';
import { maySkipTheorems, skippedTheorems } from './skipped-theorems.js';

/** What the build needs from one Lisp file. It depends on the file alone, so it can be cached. */
export interface FileScan {
  /** Absent if the file has a syntax error. */
  readonly tokens?: Digest;
  readonly directives: readonly Directive[];
  /** Whether it starts with `in-package`, as every book does. */
  readonly isBook: boolean;
  /** It is a book that may switch to program mode. */
  readonly maySkipTheorems?: true;
  /** It is not a `.lisp` file, and has a `local` form at the top. */
  readonly hasLocalCommands?: true;
  /** Those of the watched words that it holds, in lower case. */
  readonly mentions: readonly string[];
  readonly error?: Diagnostic;
}

/** What takes reading a whole file as forms, and matters only for a file that is to be certified. */
export interface Findings {
  /** For a `.lisp` file that is no book. */
  readonly misstart?: Misstart;
  readonly warnings?: readonly Diagnostic[];
}

const DIRECTIVE = new RegExp(`${FORM_DIRECTIVE}|:endif\\s*\\)|${COMMENT_DIRECTIVE}`, 'gi');

const LINE_REACH = 4096;
const DEVEL_LINE = /(?:^|\n)[^;\n]*#\+acl2-devel[ \t]*(?:;[^\n]*)?\s*$/i;

/** Finds every directive that cert.pl finds, and the real ones that it misses because of a line break. */
export function scanFile(source: Source, watchedWords: readonly string[] = []): FileScan {
  const text = source.bytes.toString('latin1');
  const mentions = wordsIn(text, watchedWords);
  const matches = [...text.matchAll(DIRECTIVE)];
  try {
    const { tokens, settings } = outline(
      source,
      matches.map((match) => match.index),
    );
    const reader = new DirectiveReader(source, text);
    const directives = matches.flatMap((match, index) => reader.read(match, settings[index]!) ?? []);
    const isBook = startsAsBook(source);
    const hasLocals =
      !source.path.endsWith('.lisp') && /local\s/i.test(text) && readForms(source).some(isLocal);
    return {
      tokens,
      directives,
      isBook,
      mentions,
      ...(isBook && maySkipTheorems(text) && { maySkipTheorems: true }),
      ...(hasLocals && { hasLocalCommands: true }),
    };
  } catch (error) {
    if (!isProblemError(error)) throw error;
    return {
      directives: [],
      isBook: seemsToStartAsBook(source),
      mentions,
      error: error.diagnostics[0],
    };
  }
}

/** Whether `findingsIn` can have anything to say. */
export function mayHaveFindings(path: string, scan: FileScan): boolean {
  return scan.isBook ? scan.maySkipTheorems === true : path.endsWith('.lisp');
}

export function findingsIn(source: Source, scan: FileScan): Findings {
  return scan.isBook ? { warnings: skippedTheorems(source) } : { misstart: misstartOf(source) };
}

const searches = new WeakMap<readonly string[], RegExp>();

function wordsIn(text: string, words: readonly string[]): string[] {
  // Most files hold none, and one search for all of them is several times faster than one for each.
  let any = searches.get(words);
  if (!any)
    searches.set(words, (any = new RegExp(words.map((word) => word.replace(/\W/g, '\\$&')).join('|'), 'gi')));
  const found = new Set<string>();
  any.lastIndex = 0;
  for (let match; found.size < words.length && (match = any.exec(text)); any.lastIndex = match.index + 1) {
    const { index } = match;
    for (const word of words)
      if (!found.has(word) && text.slice(index, index + word.length).toLowerCase() === word) found.add(word);
  }
  return words.filter((word) => found.has(word));
}

function isLocal(form: Form): boolean {
  return form.kind === 'conditional' ? isLocal(form.form) : headOf(form) === 'LOCAL';
}

function markDevelOnly(instruction: Instruction | undefined, develOnly: boolean): Instruction | undefined {
  return develOnly && instruction && 'name' in instruction ? { ...instruction, develOnly } : instruction;
}

/** A top-level form that holds a directive. */
interface ParsedForm {
  readonly setting: Setting;
  /** By the offset of their parentheses. */
  readonly lists: Map<number, Form>;
  readonly certain: Set<Form>;
  readonly develOnly: readonly Form[];
}

/** Reads matches in ascending order, so that each top-level form is parsed and each line counted once. */
class DirectiveReader {
  #parsed: ParsedForm | undefined;
  #line = 1;
  #lineStart = 0;
  #lineEnd = -1;
  #lineOfCommentDirective = 0;

  constructor(
    private readonly source: Source,
    private readonly text: string,
  ) {
    this.#lineEnd = this.#endOfLine(0);
  }

  read(match: RegExpExecArray, setting: Setting): Directive | undefined {
    const offset = match.index;
    while (this.#lineEnd < offset) {
      this.#lineStart = this.#lineEnd + 1;
      this.#lineEnd = this.#endOfLine(this.#lineStart);
      this.#line++;
    }
    // Only the text near a directive can bear on it, and some books are one enormous line.
    const from = Math.max(this.#lineStart, offset - LINE_REACH);
    const line = this.text.slice(from, Math.min(this.#lineEnd, offset + LINE_REACH));
    const instruction = this.#instruction(match, setting, line, offset - from);
    if (!instruction) return undefined;
    const column = from - this.#lineStart + (offset === from ? 0 : this.source.text(from, offset).length) + 1;
    return Object.assign(instruction, { offset, line: this.#line, column });
  }

  #endOfLine(from: number): number {
    const end = this.text.indexOf('\n', from);
    return end < 0 ? this.text.length : end;
  }

  #instruction(
    match: RegExpExecArray,
    setting: Setting,
    line: string,
    column: number,
  ): Instruction | undefined {
    const head = match[1]?.toUpperCase();
    const isEndif = match[0].startsWith(':');
    // A conditional quoted in documentation must not hide the includes after it.
    if (setting.in === 'string' && (isEndif || head?.startsWith('IF'))) return undefined;
    if (isEndif)
      return setting.in === 'code' || !line.slice(0, column).includes(';') ? { kind: 'endif' } : undefined;
    if (head === undefined) {
      if (setting.in === 'code' || this.#lineOfCommentDirective === this.#line) return undefined;
      this.#lineOfCommentDirective = this.#line;
      // Through a buffer, or the scan would keep the whole file's text alive.
      return readCommentDirective(Buffer.from(line, 'latin1').toString('latin1'));
    }
    if (setting.in !== 'code') {
      // As in cert.pl, the feature must end the line before.
      const before = this.text.slice(Math.max(0, this.#lineStart - 200), this.#lineStart);
      return markDevelOnly(readTextDirective(head, line, column), DEVEL_LINE.test(before));
    }
    const { lists, certain, develOnly } = this.#parse(setting);
    const form = lists.get(match.index);
    const isDevelOnly = develOnly.some(({ start, end }) => start <= match.index && match.index < end);
    return form && markDevelOnly(readFormDirective(form, certain.has(form), line), isDevelOnly);
  }

  #parse(setting: Setting & { in: 'code' }): ParsedForm {
    if (this.#parsed?.setting === setting) return this.#parsed;
    const top = readForms(this.source, setting.start, setting.end)[0]!;
    const lists = new Map<number, Form>();
    const develOnly: Form[] = [];
    walk(top, (form) => {
      if (form.kind === 'conditional' && form.positive && /^:?acl2-devel$/i.test(textOf(form.feature)))
        develOnly.push(form);
      // A list under #!PKG starts before its parenthesis.
      if (form.kind === 'list' && !form.prefix) lists.set(this.text.indexOf('(', form.start), form);
    });
    this.#parsed = { setting, lists, develOnly, certain: new Set(certainEvents(top)) };
    return this.#parsed;
  }
}
