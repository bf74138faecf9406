import { dirname, join } from 'node:path';
import { Source } from '../../diagnostics/source.js';
import { itemsOf, keywordValue, type Form } from '../../lisp/form.js';
import { splitAtSlashes } from '../../plugin/toolkit/events.js';
import { findForms, separateKeywords } from '../../plugin/toolkit/forms.js';
import { readIfPresent } from '../../system/files.js';
import { recover } from '../names/recover.js';

const MAX_LENGTH = 600;
/** Enough of a topic of ACL2's manual to hold its start. */
const TOPIC_BYTES = 200_000;
const ENTITIES: Readonly<Record<string, string>> = {
  lt: '<',
  gt: '>',
  amp: '&',
  quot: '"',
  apos: "'",
  nbsp: ' ',
  mdash: '—',
  ndash: '–',
};

/** The first paragraphs of a text. */
function startOf(text: string, paragraphs: number): string {
  const start = text
    .replaceAll('\r', '')
    .trim()
    .split(/\n\s*\n/)
    .slice(0, paragraphs)
    .map((part) => part.replace(/\s+/g, ' '))
    .join('\n\n');
  return start.length > MAX_LENGTH ? `${start.slice(0, MAX_LENGTH).replace(/\S*$/, '')}...` : start;
}

/** XDOC's markup as plain text, with code in backquotes. */
function withoutMarkup(text: string): string {
  return text
    .split(/(@\('[^]*?'\)|@\(\{[^]*?\}\))/)
    .map((part, index) =>
      index % 2 === 1
        ? `\`${part.slice(3, -2).trim()}\``
        : part
            .replace(/@\(\S+\s+([^)]*)\)/g, '`$1`')
            .replace(/<h\d>.*?<\/h\d>/g, '')
            .replace(/<\/p>/g, '\n\n')
            .replace(/<\/?[a-z][^>]*>/g, '')
            .replace(/&(\w+);/g, (entity, name: string) => ENTITIES[name] ?? entity),
    )
    .join('');
}

/** An event's `:short` and the start of its `:long`, or else its documentation string. */
export function documentationIn(event: Form): string | undefined {
  const [items] = splitAtSlashes(itemsOf(event));
  const strings = (option: string): string =>
    findForms(keywordValue(items, option), ({ kind }) => kind === 'string')
      .map((form) => (form.kind === 'string' ? form.value : ''))
      .join(' ');
  const xdoc = ['SHORT', 'LONG'].map((option) => startOf(withoutMarkup(strings(option)), 1)).filter(Boolean);
  // A string that comes last is the body.
  const written = separateKeywords(items)
    .rest.slice(2, -1)
    .find(({ kind }) => kind === 'string');
  return xdoc.join('\n\n') || (written?.kind === 'string' ? startOf(written.value, 1) : undefined);
}

/** The comment that ends on the line before an event. */
export function commentBefore({ source, start }: Form): string | undefined {
  const lines = source
    .text(Math.max(0, start - 4 * MAX_LENGTH), start)
    .split('\n')
    .slice(0, -1);
  const comment = lines.slice(lines.findLastIndex((line) => !/^\s*;/.test(line)) + 1);
  return startOf(comment.map((line) => line.replace(/^\s*;+[-=;]*/, '')).join('\n'), 1) || undefined;
}

/** From `doc.lisp` among ACL2's sources, which lists each topic as `(NAME (PARENT ...) "text")`. */
export function builtInDocumentation(name: string, sourceFile: string): string | undefined {
  const manual = readIfPresent(join(dirname(sourceFile), 'doc.lisp'));
  const start = ['\n', ' ']
    .map((after) => manual?.indexOf(`\n (${name}${after}`) ?? -1)
    .find((offset) => offset >= 0);
  if (!manual || start === undefined) return undefined;
  const topic = manual.subarray(start, start + TOPIC_BYTES);
  const next = topic.indexOf('")\n (');
  const text = itemsOf(
    recover(new Source('doc.lisp', next < 0 ? topic : topic.subarray(0, next + 2))).forms[0],
  )[2];
  return text?.kind === 'string' ? startOf(text.value.replace(/\[([^\s\]]+)\]/g, '$1'), 2) : undefined;
}
