import { Token } from './lexer.js';

const [HASH, COMMA, DOT, COLON, BAR, OPEN, RETURN] = [...'#,.:|(\r'].map((character) =>
  character.charCodeAt(0),
);

/** Numbers, labels and uninterned symbols. Each ends where any other atom does. */
const PLAIN_SHARP_ATOM =
  /^#(\d+#|([boxu]|\d+r)[-+.\w/]+|[fd][-+]?[\d_]+(\.[\d_]*)?(e[-+]?\d+)?|fx[-+]?[\da-f_.]+(p[-+]?\d+)?|:[^#]+)$/i;

/**
 * Whether ACL2 may read a token differently when the white space or comments after it change. The tokens of
 * a source that has one do not tell what it means.
 */
export function dependsOnLayout(bytes: Buffer, token: Token, start: number, end: number): boolean {
  const first = bytes[start];
  const next = bytes[end];
  // ACL2 refuses `,.x`, and takes `, .x`.
  if (first === COMMA) return next === DOT && end === start + 1;
  // Some Lisps take the next form for the rest of `pkg::`.
  if (first !== HASH) return token === Token.Atom && bytes[end - 1] === COLON;
  // A carriage return does not end a character's name.
  if (token === Token.Character) return next === RETURN;
  // Lisps differ on a number before the bar. GCL does not take `##|` for the start of an inner comment.
  if (token === Token.Comment) return bytes[start + 1] !== BAR || bytes.subarray(start, end).includes('##|');
  // ACL2 refuses white space after `#.`.
  if (token === Token.Prefix && bytes[end - 1] === DOT) return (next ?? 0) <= 32;
  // In a form that it skips, GCL minds anything between `#c` and its list.
  if (token === Token.Prefix) return /c$/i.test(bytes.toString('latin1', start, end)) && next !== OPEN;
  return token === Token.Atom && !PLAIN_SHARP_ATOM.test(bytes.toString('latin1', start, end));
}
