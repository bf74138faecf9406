import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Source, Span } from 'acl2-cert/plugin';
import { Language, Parser, type Node } from 'web-tree-sitter';
import { fail, quote, unexpectedCharacter, unsupported } from '../kernel/problems.js';

const GRAMMAR = 'tree-sitter-c.wasm';
const MAX_NESTING = 400;

async function loadLanguage(): Promise<Language> {
  await Parser.init();
  // The build copies the grammar beside the bundle. Unbundled code finds it in its package.
  const shipped = fileURLToPath(new URL(GRAMMAR, import.meta.url));
  return Language.load(
    existsSync(shipped) ? shipped : createRequire(import.meta.url).resolve(`tree-sitter-c/${GRAMMAR}`),
  );
}

const C = await loadLanguage();

/** Parses a C file and lends it to `use`; the tree lives in WebAssembly memory and is freed afterwards. */
export function withCFile<T>(source: Source, use: (file: CFile) => T): T {
  // tree-sitter counts characters and spans count bytes, so each byte beyond ASCII gets a stand-in.
  const text = source.bytes.toString('latin1').replace(/[\x80-\xff]/g, '`');
  refuseTextualTricks(source, text);
  const parser = new Parser().setLanguage(C);
  const tree = parser.parse(text)!;
  try {
    return use(new CFile(source, text, tree.rootNode));
  } finally {
    tree.delete();
    parser.delete();
  }
}

/** Each of these can make a compiler and us disagree on where a comment ends. */
function refuseTextualTricks(source: Source, text: string): void {
  const tricks: [RegExp, string][] = [
    [/\\[ \t\f\v]*\n/, 'a backslash at the end of a line'],
    [/\?\?\//, 'the trigraph `??/`'],
    [/\0/, 'NUL characters'],
  ];
  for (const [pattern, what] of tricks) {
    const start = text.search(pattern);
    if (start >= 0) unsupported({ source, start, end: start + 1 }, what);
  }
}

/** A node's named children, without comments. */
export function partsOf(node: Node): Node[] {
  return node.namedChildren.filter((child) => child.type !== 'comment');
}

/** A syntax tree without errors, and the annotation comments in it that nothing has taken yet. */
export class CFile {
  readonly #commentsByEnd = new Map<number, Span>();
  readonly #untaken = new Set<Span>();

  constructor(
    readonly source: Source,
    private readonly text: string,
    readonly root: Node,
  ) {
    this.#checkSyntax();
    for (const node of root.descendantsOfType('comment')) {
      const span = this.span(node);
      this.#commentsByEnd.set(span.end, span);
      if (text[span.start + 2] === '@') this.#untaken.add(span);
      else if (/^..[*/!]?\s*@\s*(requires|ensures|assigns|assert|loop)\s.*;/.test(node.text)) {
        fail(
          'annotation',
          span,
          'this looks like an annotation, but is a plain comment',
          'Put `@` directly after `/*` or `//`.',
        );
      }
    }
  }

  span(node: Node): Span {
    return { source: this.source, start: node.startIndex, end: node.endIndex };
  }

  /** Takes the insides of the annotations that only space and comments separate from `offset`. */
  takeAnnotationsBefore(offset: number): Span[] {
    const found: Span[] = [];
    for (let at = offset; at > 0;) {
      const comment = this.#commentsByEnd.get(at);
      if (!comment && !/\s/.test(this.text[at - 1]!)) break;
      at = comment?.start ?? at - 1;
      if (comment && this.#untaken.delete(comment)) {
        const closer = this.text[at + 1] === '*' ? 2 : 0;
        found.unshift({ source: this.source, start: at + 3, end: comment.end - closer });
      }
    }
    return found;
  }

  /** Refuses any annotation that has not been given a meaning. */
  checkAllTaken(): void {
    for (const span of this.#untaken) {
      const help = 'A contract goes before its function, and any other annotation before a statement.';
      fail('annotation', span, 'an annotation cannot stand here', help);
    }
  }

  /** Refuses a construct by tree-sitter's name for it. */
  refuse(node: Node, help?: string): never {
    const what = node.type.startsWith('preproc') ? 'preprocessor directive' : node.type.replaceAll('_', ' ');
    const start = /^#?\s*\w*/.exec(node.text)![0] || node.text[0]!;
    return unsupported(this.span(node), `this ${what} (\`${start}\`)`, help);
  }

  #checkSyntax(): void {
    let level = [this.root];
    for (let depth = 0; level.length > 0; depth++) {
      if (depth > MAX_NESTING) unsupported(this.span(level[0]!), 'code nested this deeply');
      level = level.flatMap((node) =>
        node.children.filter((child) => child.descendantCount > MAX_NESTING - depth),
      );
    }
    if (!this.root.hasError) return;
    let node = this.root;
    for (let inner: Node | undefined = node; inner; inner = node.children.find((child) => child.hasError))
      node = inner;
    const at = this.span(node);
    if (node.isMissing)
      fail(
        'syntax',
        at,
        `expected ${node.isNamed ? `a ${node.type.replaceAll('_', ' ')}` : `\`${node.type}\``} here`,
      );
    if (this.source.bytes[at.start]! >= 0x80) unexpectedCharacter('syntax', at);
    fail('syntax', at, `${quote(at)} is not valid C`, 'Macros are not expanded, so none may be used.');
  }
}
