import { ProblemError } from '../diagnostics/diagnostic.js';
import { Lexer, Token } from './lexer.js';
import type { Source } from '../diagnostics/source.js';

export const MAX_NESTING = 10_000;

const FOREIGN_ENCODINGS: readonly [name: string, start: RegExp][] = [
  ['UTF-8 with a byte-order mark', /^efbbbf/],
  ['UTF-32', /^(fffe0000|0000feff|..000000|000000)/],
  ['UTF-16', /^(fffe|feff|..00..00|00..00)/],
];

/** ACL2 reads bytes as Latin-1, so it would take these encodings for garbage. */
export function checkEncoding(source: Source): void {
  const start = source.bytes.toString('hex', 0, 4);
  const found = FOREIGN_ENCODINGS.find(([, pattern]) => pattern.test(start));
  if (!found) return checkLineEnds(source);
  throw new ProblemError({
    code: 'encoding',
    message: `this file is saved as ${found[0]}, which ACL2 cannot read`,
    help: 'Save it as UTF-8 without a byte-order mark, or as Latin-1.',
    at: { file: source.path, line: 1, column: 1 },
  });
}

/** Only a line feed ends a comment, so without any, ACL2 would certify a book cut short at the first one. */
function checkLineEnds({ bytes, path }: Source): void {
  const comment = bytes.includes('\n') ? -1 : bytes.indexOf(';');
  const end = comment < 0 ? -1 : bytes.indexOf('\r', comment);
  if (end < 0 || !bytes.includes('(', end)) return;
  throw new ProblemError({
    code: 'encoding',
    message: 'the lines of this file end in CR alone, so ACL2 would take all after the first ; for a comment',
    help: 'Save it with LF or CRLF line ends.',
    at: { file: path, line: 1, column: 1 },
  });
}

export interface StructureVisitor {
  token(token: Token, start: number, end: number): void;
  /** Called after the last token of each top-level form. */
  form(start: number, end: number): void;
}

/** Visits every token from `offset` to `limit`, and throws unless they make up whole forms. */
export function visitStructure(
  source: Source,
  visitor: StructureVisitor,
  offset = 0,
  limit = Infinity,
): void {
  const lexer = new Lexer(source, offset);
  const opens: number[] = [];
  // How many forms the prefixes at each open level still wait for.
  const outerAwaited: number[] = [];
  let awaited = 0;
  let prefixes = 0;
  let formStart = -1;
  let prefixStart = 0;
  let firstUnindented = -1;
  for (let token = lexer.next(); token !== Token.End && lexer.start < limit; token = lexer.next()) {
    const { start, end } = lexer;
    if (token === Token.Close) {
      if (opens.length === 0)
        lexer.fail('this ) closes nothing', 'Remove it, or add the ( that it should close.');
      if (awaited > 0) failDanglingPrefix(lexer, prefixStart);
    }
    visitor.token(token, start, end);
    if (token === Token.Comment) continue;
    if (formStart < 0) [formStart, firstUnindented] = [start, -1];
    if (token === Token.Open) {
      if (start !== formStart && firstUnindented < 0 && source.bytes[start - 1] === 10)
        firstUnindented = start;
      outerAwaited.push(awaited);
      awaited = 0;
      if (opens.push(start) > MAX_NESTING) failTooDeep(lexer);
    } else if (token === Token.Prefix || token === Token.PairPrefix) {
      awaited = Math.max(awaited, 1) + (token === Token.PairPrefix ? 1 : 0);
      prefixStart = start;
      if (++prefixes + opens.length > MAX_NESTING) failTooDeep(lexer);
    } else {
      if (token === Token.Close) {
        opens.pop();
        awaited = outerAwaited.pop()!;
      }
      if (awaited > 0) awaited--;
      if (awaited === 0) prefixes = 0;
      if (awaited === 0 && opens.length === 0) {
        visitor.form(formStart, end);
        formStart = -1;
      }
    }
  }
  if (opens.length > 0) {
    const before =
      firstUnindented < 0 ? '' : `, probably before line ${source.position(firstUnindented).line}`;
    lexer.fail(
      'this ( is never closed',
      `Add ${opens.length} closing ${opens.length > 1 ? 'parentheses' : 'parenthesis'}${before}.`,
      opens[0],
    );
  }
  if (awaited > 0) failDanglingPrefix(lexer, prefixStart);
}

function failTooDeep(lexer: Lexer): never {
  return lexer.fail(`lists nest more than ${MAX_NESTING} deep here`, 'Split the form into smaller ones.');
}

function failDanglingPrefix(lexer: Lexer, start: number): never {
  return lexer.fail('a form must follow this prefix', 'Add the form, or remove the prefix.', start);
}
