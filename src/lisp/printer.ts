import type { Form } from './form.js';
import { textOf } from '../diagnostics/source.js';

/** Lisp text that is safe to emit as it is. Made by `lisp`, `symbol`, `keyword`, `splice` and `comment`. */
export interface Code {
  readonly kind: 'code';
  readonly text: string;
}

/**
 * Something to print as Lisp. A string prints as a Lisp string, an array as a list, a boolean as `t` or
 * `nil`, and a form as it was written. No value can act as syntax.
 */
export type Datum = string | number | bigint | boolean | Code | Form | readonly Datum[];

const LINE_WIDTH = 100;
const code = (text: string): Code => ({ kind: 'code', text });
const isList = (datum: Datum): datum is readonly Datum[] => Array.isArray(datum);

/** A symbol with exactly this name; ACL2's ordinary symbols are in upper case. */
export function symbol(name: string, packageName?: string): Code {
  if (packageName === 'KEYWORD') return keyword(name);
  return code((packageName === undefined ? '' : `${escapeName(packageName)}::`) + escapeName(name));
}

export function keyword(name: string): Code {
  return code(`:${escapeName(name)}`);
}

function escapeName(name: string): string {
  const plain =
    /^[A-Z0-9!$%&*+\-./<=>?@^_~[\]{}]+$/.test(name) && !/^([-+]?\.?\d[\d./DEFLS+-]*|\.+)$/.test(name);
  return plain ? name.toLowerCase() : `|${name.replace(/[|\\]/g, '\\$&')}|`;
}

/** Several data in a row, without parentheses around them. */
export function splice(data: readonly Datum[], separator: ' ' | '\n' = ' '): Code {
  return code(data.map(print).join(separator));
}

/** A `;` comment, safe for any text. It ends its line. */
export function comment(text: string): Code {
  const lines = text.split(/\r\n|[\r\n]/);
  return code(lines.map((line) => `; ${line}`.trimEnd() + '\n').join(''));
}

/** A template of Lisp. What it interpolates is printed as data: lisp`(include-book ${name})`. */
export function lisp(template: TemplateStringsArray, ...data: readonly Datum[]): Code {
  let text = template[0]!;
  data.forEach((datum, index) => {
    text += printAt(datum, text.length - text.lastIndexOf('\n') - 1) + template[index + 1]!;
  });
  return code(text);
}

export function print(datum: Datum): string {
  return printAt(datum, 0);
}

/** The text of a file holding these forms. */
export function printFile(data: readonly Datum[]): string {
  const printed = data.map(print);
  return (
    printed
      .map((text) => (text.endsWith('\n') ? text : `${text}\n\n`))
      .join('')
      .trimEnd() + '\n'
  );
}

function printAt(datum: Datum, column: number): string {
  if (typeof datum === 'string') return `"${datum.replace(/["\\]/g, '\\$&')}"`;
  if (typeof datum === 'boolean') return datum ? 't' : 'nil';
  if (typeof datum === 'number' || typeof datum === 'bigint') return BigInt(datum).toString();
  if (!isList(datum)) return datum.kind === 'code' ? datum.text : textOf(datum);
  if (datum.length === 0) return 'nil';
  const indent = Math.min(column + 1, LINE_WIDTH / 2);
  let text = '(';
  let width = indent;
  datum.forEach((item, index) => {
    const printed = printAt(item, indent);
    const fits = width + printed.length < LINE_WIDTH && !printed.includes('\n');
    if (index > 0) text += fits ? ' ' : `\n${' '.repeat(indent)}`;
    text += printed;
    width = (fits ? width + 1 : indent) + printed.length;
  });
  return `${text})`;
}
