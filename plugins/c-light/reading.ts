// Which C files are the plugin's, and which reading their annotations have.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { decodeUserText } from 'acl2-cert/plugin';

const ANNOTATION = /\/[*/]@/;
const COMMENTS_AND_LITERALS = /\/\*[^]*?\*\/|\/\/.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

/** Whether the file has an annotation, or includes a header beside it that has one. */
export function isAnnotated(content: Buffer, path: string): boolean {
  const text = decodeUserText(content);
  const headers = [...text.matchAll(/^\s*#\s*include\s*"(.+?)"/gm)].map(([, name]) =>
    resolve(dirname(path), name!),
  );
  return ANNOTATION.test(text) || headers.some((header) => ANNOTATION.test(readOrNothing(header)));
}

function readOrNothing(path: string): string {
  try {
    return decodeUserText(readFileSync(path));
  } catch {
    return '';
  }
}

/**
 * Whether the annotations use `len` or `book`, the words of the first release. A file that could not
 * have been written for that release is standard ACSL, in which `len` may be a function of its own.
 */
export function hasReleasedReading(text: string): boolean {
  const comments = [...text.matchAll(COMMENTS_AND_LITERALS)].map(([found]) => found);
  const annotations = comments
    .filter((found) => /^\/[*/]@/.test(found))
    .map((found) => found.slice(3).replace(/\/\/.*/g, ''))
    .join('\n');
  const code = text.replace(COMMENTS_AND_LITERALS, (found) => (found.startsWith('/') ? ' ' : '""'));
  const isNewer =
    /^\s*#\s*(define\b|include\s*")/m.test(code) ||
    /\b(ghost|logic|predicate)\b[^;(=]*\blen\s*[({]/.test(annotations);
  return !isNewer && /(?<![\w\\])(len[\s@]*\(|book[\s@]*")/.test(annotations);
}
