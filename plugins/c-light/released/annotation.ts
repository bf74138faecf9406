import { nearest, type Span } from 'acl2-cert/plugin';
import { fail, spanning, unsupported } from '../kernel/problems.js';
import { ExpressionParser, type Expression } from './expression-parser.js';
import { TokenStream } from './tokens.js';

const PREDICATES = ['requires', 'ensures', 'assert', 'loop invariant', 'loop variant'] as const;

export type Annotation = { readonly at: Span } & (
  | { readonly kind: (typeof PREDICATES)[number]; readonly expression: Expression }
  | { readonly kind: 'assigns'; readonly locations: readonly Expression[] }
  | { readonly kind: 'book'; readonly book: string; readonly dir?: string }
  | { readonly kind: 'waive overflow' }
);

const KEYWORDS = [...PREDICATES, 'assigns', 'book', 'waive overflow'];

const DEFINE_IN_ACL2 = 'Define it in an ACL2 book, and name that book with `book "NAME";`.';

/** Parts of ACSL that we know and refuse, with what to do instead. */
const REFUSED = new Map<string, string | undefined>([
  [
    'loop assigns',
    'Remove it: what a loop assigns is inferred. Say which cells stay as they were in an invariant.',
  ],
  ...['predicate', 'logic', 'lemma', 'axiomatic', 'inductive'].map((word) => [word, DEFINE_IN_ACL2] as const),
  ...['behavior', 'assumes', 'complete', 'disjoint'].map(
    (word) => [word, 'Write each case as `ensures PREMISE ==> CONCLUSION;`.'] as const,
  ),
  ...[
    'ghost',
    'decreases',
    'terminates',
    'allocates',
    'frees',
    'exits',
    'admit',
    'check',
    'axiom',
    'invariant',
  ].map((word) => [word, undefined] as const),
]);

/** Parses the insides of a run of annotation comments. */
export function parseAnnotations(
  spans: readonly Span[],
  startsType: (word: string) => boolean,
): Annotation[] {
  if (spans.length === 0) return [];
  const tokens = new TokenStream(spans, 'annotation');
  const parser = new ExpressionParser(tokens, startsType);
  const annotations: Annotation[] = [];
  while (!tokens.done) {
    annotations.push(parseAnnotation(tokens, parser));
    tokens.expect(';');
  }
  return annotations;
}

function parseAnnotation(tokens: TokenStream, parser: ExpressionParser): Annotation {
  const first = tokens.word('a clause such as `requires` or `ensures`');
  const twoWords = first.text === 'loop' || first.text === 'waive';
  const keyword = twoWords ? `${first.text} ${tokens.word('the rest of the keyword').text}` : first.text;
  const soFar = (): Span => spanning(first, tokens.previous);

  const predicate = PREDICATES.find((kind) => kind === keyword);
  if (predicate) {
    // ACSL lets a clause have a name, which means nothing.
    if (tokens.peek(1).text === ':') {
      tokens.word('a name for the clause');
      tokens.expect(':');
    }
    return { kind: predicate, expression: parser.expression(), at: soFar() };
  }
  if (keyword === 'waive overflow') return { kind: keyword, at: soFar() };
  if (keyword === 'assigns') {
    const locations: Expression[] = [];
    if (!tokens.accept('\\nothing')) {
      do locations.push(parser.expression());
      while (tokens.accept(','));
    }
    return { kind: keyword, locations, at: soFar() };
  }
  if (keyword === 'book') {
    if (!/^"[^\\]+"$/.test(tokens.peek().text)) tokens.expected('the name of a book, in double quotes');
    const { source, start, end } = tokens.next();
    const book = source.text(start + 1, end - 1).replace(/\.lisp$/, '');
    const dir = tokens.accept('in') ? tokens.word('a `:dir` keyword, such as `system`').text : undefined;
    return { kind: keyword, book, dir, at: soFar() };
  }
  if (REFUSED.has(keyword)) unsupported(soFar(), `\`${keyword}\` annotations`, REFUSED.get(keyword));
  const meant = nearest(keyword, KEYWORDS);
  const help = meant ? `Did you mean \`${meant}\`?` : `The clauses are ${KEYWORDS.join(', ')}.`;
  return fail('annotation', soFar(), `\`${keyword}\` is not a clause`, help);
}
