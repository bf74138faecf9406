import type { Config } from '../config/schema.js';
import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { locate, type Location, type Source, type Span } from '../diagnostics/source.js';
import { walk, type Form } from '../lisp/form.js';
import { Lexer, Token } from '../lisp/lexer.js';
import type { BookText } from '../plugin/api/book.js';
import { applySeverities, patternsFor } from './severity.js';

const MARKER = 'cert-ignore';
const DIRECTIVE = /^;+\s*cert-ignore(?![\w-]):?(.*)/;
const CODE = /^[\w.@-]+(\/[\w.@-]+)*(\/\*)?$/;

/** Drops what `; cert-ignore: CODE` comments silence, and warns of such comments that can silence nothing. */
export function applySilencing(
  diagnostics: readonly Diagnostic[],
  source: Source,
  forms: readonly Form[],
): Diagnostic[] {
  let kept = [...diagnostics];
  const warnings: Diagnostic[] = [];
  for (const [comment, text] of directivesIn(source)) {
    const codes = text
      .replace(/(\s--|;).*/, '')
      .split(/[\s,]+/)
      .filter(Boolean);
    const form = formMeantBy(comment, forms);
    const wellFormed = codes.length > 0 && codes.every((code) => CODE.test(code));
    if (form && wellFormed) {
      const range = locate(form);
      kept = kept.filter(
        (found) =>
          !(startsWithin(found, range) && patternsFor(found.code).some((code) => codes.includes(code))),
      );
    } else {
      const message = wellFormed ? 'no form follows this comment' : 'this comment must list diagnostic codes';
      const help = 'Write `; cert-ignore: plugin/code -- reason` on the line before the form.';
      warnings.push(toDiagnostic({ code: 'bad-ignore', severity: 'warning', message, help, at: comment }));
    }
  }
  return [...kept, ...warnings];
}

/** Applies the book's `cert-ignore` comments and the config's severities. */
export function asUserWants(
  found: Diagnostic[],
  text: BookText,
  checks: Config['checks'] = {},
): Diagnostic[] {
  const kept = found.length > 0 ? applySilencing(found, text.source, text.forms) : [];
  return applySeverities(
    kept.filter(({ code }) => code !== 'bad-ignore'),
    checks,
  );
}

function* directivesIn(source: Source): Generator<[comment: Span, text: string]> {
  if (!source.bytes.includes(MARKER)) return;
  const lexer = new Lexer(source);
  for (let token = lexer.next(); token !== Token.End; token = lexer.next()) {
    const { start, end } = lexer;
    const match = token === Token.Comment && DIRECTIVE.exec(source.text(start, end));
    if (match) yield [{ source, start, end }, match[1]!];
  }
}

/** The first list that opens before the comment on its line; failing that, the next form in the same list. */
function formMeantBy(comment: Span, forms: readonly Form[]): Form | undefined {
  const lineStart = comment.source.bytes.lastIndexOf('\n', comment.start) + 1;
  let sameLine: Form | undefined;
  let closing: Form | undefined;
  let siblings = forms;
  for (const top of forms.filter(({ start, end }) => start < comment.start && end > lineStart)) {
    walk(top, (form) => {
      if (form.kind !== 'list' || form.start > comment.start || form.end <= lineStart) {
        return form.kind === 'conditional';
      }
      if (form.start >= lineStart) sameLine ??= form;
      else if (form.end <= comment.start) closing ??= form;
      if (form.end > comment.start) siblings = form.items;
      return true;
    });
  }
  // After a form's last line, the comment means that form, not the next.
  return sameLine ?? closing ?? siblings.find((form) => form.start >= comment.end);
}

function startsWithin({ file, line = 0, column = 1 }: Diagnostic, range: Location): boolean {
  const after = line > range.line! || (line === range.line && column >= range.column!);
  const before = line < range.endLine! || (line === range.endLine && column < range.endColumn!);
  return file === range.file && after && before;
}
