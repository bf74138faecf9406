import { textOf, type Source, type Span } from '../diagnostics/source.js';
import { headOf, itemsOf } from '../lisp/form.js';
import { dependsOnLayout } from '../lisp/layout.js';
import { Token } from '../lisp/lexer.js';
import { readForms } from '../lisp/reader.js';
import { visitStructure } from '../lisp/structure.js';
import { digestOf } from '../system/digest.js';

export interface DigestedForm extends Span {
  /** Of its tokens. Short, as it serves explanations and previews, never keys. */
  readonly digest: string;
}

export function digestForms(source: Source): DigestedForm[] {
  const forms: DigestedForm[] = [];
  const text = source.bytes.toString('latin1');
  let tokens = '';
  visitStructure(source, {
    token(token, start, end) {
      if (dependsOnLayout(source.bytes, token, start, end)) tokens += text.slice(start, end + 1);
      if (token !== Token.Comment) tokens += `${text.slice(start, end)} `;
    },
    form(start, end) {
      forms.push({ source, start, end, digest: digestOf(tokens).slice(0, 8) });
      tokens = '';
    },
  });
  return forms;
}

/** How many forms at the start are as they were. */
export function commonPrefix(forms: readonly DigestedForm[], earlier: readonly string[]): number {
  const index = forms.findIndex((form, at) => form.digest !== earlier[at]);
  return index < 0 ? forms.length : index;
}

/** Names the first form that differs: `at line 7, (defthm foo ...)`. */
export function describeFirstChange(source: Source, earlier: readonly string[]): string {
  const forms = digestForms(source);
  const changed = forms[commonPrefix(forms, earlier)];
  if (!changed) return 'at its end';
  const [form] = readForms(source, changed.start, changed.end);
  const subject = itemsOf(form)[1];
  const name = subject && subject.kind !== 'list' ? ` ${textOf(subject).slice(0, 60)}` : '';
  return `at line ${source.position(changed.start).line}${headOf(form) ? `, (${headOf(form)!.toLowerCase()}${name} ...)` : ''}`;
}
