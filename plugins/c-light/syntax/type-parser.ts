import { fail, unsupported } from '../kernel/problems.js';
import type { Declaration, Declarator, Enumerator, Expression, TypeSyntax } from './ast.js';
import type { Cursor } from './cursor.js';
import type { Token } from './tokens.js';

const BASIC = /^(void|_Bool|char|short|int|long|signed|unsigned|float|double|_Complex|__int128)$/;
const LOGIC = /^(integer|boolean|real)$/;
const QUALIFIERS = /^(const|volatile|restrict|__restrict|__restrict__|_Atomic|\\ghost)$/;
const STORAGE = /^(typedef|static|extern|auto|register|inline|__inline|__inline__|_Noreturn|__extension__)$/;
/** Those that change nothing that a correct program can see. */
const HARMLESS_ATTRIBUTES =
  /^(__)?(unused|used|noreturn|nothrow|leaf|noinline|always_inline|cold|hot|deprecated|warn_unused_result|format|fallthrough|FC_BUILTIN)(__)?$/;

type Wrap = (inner: TypeSyntax) => TypeSyntax;

/** Parses specifiers and declarators. */
export class TypeParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly constant: () => Expression,
  ) {}

  startsType(ahead = 0): boolean {
    const { text } = this.cursor.peek(ahead);
    return (
      [BASIC, QUALIFIERS, /^(struct|union|enum)$/].some((words) => words.test(text)) ||
      (this.cursor.inLogic && LOGIC.test(text)) ||
      this.cursor.isTypeName(text)
    );
  }

  startsDeclaration(): boolean {
    const { cursor } = this;
    return (
      (this.startsType() && !cursor.is(':', 1)) ||
      STORAGE.test(cursor.peek().text) ||
      cursor.is('__attribute__')
    );
  }

  specifiers(): Pick<Declaration, 'base' | 'storage'> {
    const { cursor } = this;
    const first = cursor.peek();
    const [words, others]: [string[], string[]] = [[], []];
    let tagged: TypeSyntax | undefined;
    for (this.attributes(); ; this.attributes()) {
      const { text } = cursor.peek();
      const untyped = words.length === 0 && !tagged;
      if (QUALIFIERS.test(text) || STORAGE.test(text)) others.push(cursor.next().text);
      else if (untyped && /^(struct|union|enum)$/.test(text)) tagged = this.#tagged(cursor.next());
      else if (!tagged && (BASIC.test(text) || (untyped && this.startsType())))
        words.push(cursor.next().text);
      else break;
    }
    if (words.length === 0 && !tagged) {
      if (cursor.peek().kind === 'word' && /^(\*|\w+)$/.test(cursor.peek(1).text))
        fail(
          'scope',
          cursor.peek(),
          `\`${cursor.peek().text}\` is not a type`,
          'Declare it, or include its header.',
        );
      cursor.expected('a type');
    }
    const base = qualified(tagged ?? { kind: 'named', words, at: cursor.since(first) }, others);
    return {
      base,
      storage: (['typedef', 'static', 'extern'] as const).find((word) => others.includes(word)),
    };
  }

  /** A type with no name in it, as in a cast. */
  typeName(): TypeSyntax {
    const { name, type } = this.declarator(this.specifiers().base);
    return name ? fail(this.cursor.code, name, `expected \`)\`, but found \`${name.text}\``) : type;
  }

  /** The result type of a logic function, which is followed by the function's name. */
  resultType(): TypeSyntax {
    const { base } = this.specifiers();
    return this.#pointers()(base);
  }

  declarator(base: TypeSyntax): Declarator {
    const first = this.cursor.peek();
    const [name, wrap] = this.#declarator();
    this.attributes();
    return { name, type: wrap(base), at: name ?? (first === this.cursor.peek() ? base.at : first) };
  }

  named(base: TypeSyntax): Declarator & { readonly name: Token } {
    const { name, ...rest } = this.declarator(base);
    return { name: name ?? this.cursor.expected('a name'), ...rest };
  }

  attributes(): void {
    const { cursor } = this;
    while (cursor.accept('__attribute__')) {
      cursor.expect('(');
      cursor.expect('(');
      cursor.list(')', () => {
        const name = cursor.word('an attribute');
        if (!HARMLESS_ATTRIBUTES.test(name.text)) unsupported(name, `the attribute \`${name.text}\``);
        if (cursor.accept('(')) cursor.list(')', this.constant);
      });
      cursor.expect(')');
    }
  }

  #pointers(): Wrap {
    const { cursor } = this;
    if (!cursor.accept('*')) return (type) => type;
    const at = cursor.previous;
    const qualifiers: string[] = [];
    while (QUALIFIERS.test(cursor.peek().text)) qualifiers.push(cursor.next().text);
    const restrict = qualifiers.some((word) => word.includes('restrict'));
    const rest = cursor.nested(() => this.#pointers());
    return (target) => rest(qualified({ kind: 'pointer', target, restrict, at }, qualifiers));
  }

  #declarator(): [Token | undefined, Wrap] {
    const { cursor } = this;
    return cursor.nested(() => {
      const pointers = this.#pointers();
      let [name, inner]: [Token | undefined, Wrap] = [undefined, (type) => type];
      if (cursor.is('(') && !cursor.is(')', 1) && !this.startsType(1)) {
        cursor.next();
        [name, inner] = this.#declarator();
        cursor.expect(')');
      } else if (/^[A-Za-z_]\w*$/.test(cursor.peek().text) && !cursor.is('__attribute__')) {
        name = cursor.next();
      }
      const suffixes: Wrap[] = [];
      for (let suffix = this.#suffix(); suffix; suffix = this.#suffix()) suffixes.push(suffix);
      return [name, (base) => inner(suffixes.reduceRight((type, wrap) => wrap(type), pointers(base)))];
    });
  }

  #suffix(): Wrap | undefined {
    const { cursor } = this;
    const first = cursor.peek();
    cursor.deepen();
    if (cursor.accept('[')) {
      while (/^(const|static|restrict)$/.test(cursor.peek().text)) cursor.next();
      const length = cursor.is(']') ? undefined : this.constant();
      cursor.expect(']');
      const at = cursor.since(first);
      return (element) => ({ kind: 'array', element, length, at });
    }
    if (!cursor.accept('(')) return undefined;
    if (cursor.is('void') && cursor.is(')', 1)) cursor.next();
    const listed = this.#parameters();
    const parameters = listed.filter((parameter) => parameter !== undefined);
    if (cursor.peek().kind === 'open' && cursor.is('ghost', 1) && cursor.is('(', 2)) {
      cursor.position += 3;
      parameters.push(
        ...this.#parameters().flatMap((parameter) => (parameter ? { ...parameter, ghost: true } : [])),
      );
      if (cursor.next().kind !== 'close')
        fail('annotation', cursor.previous, 'the ghost parameters must end here');
    }
    const at = cursor.since(first);
    return (result) => ({ kind: 'function', result, parameters, variadic: listed.includes(undefined), at });
  }

  /** `undefined` stands for `...`. */
  #parameters(): (Declarator | undefined)[] {
    const { cursor } = this;
    return cursor.list(')', () =>
      cursor.accept('...') ? undefined : this.declarator(this.specifiers().base),
    );
  }

  #tagged(keyword: Token): TypeSyntax {
    const { cursor } = this;
    this.attributes();
    const tag = cursor.is('{') ? undefined : cursor.word('a tag');
    const at = cursor.since(keyword);
    const defines = !cursor.inLogic && cursor.accept('{');
    if (keyword.text === 'enum')
      return {
        kind: 'enum',
        tag,
        at,
        body: defines ? { members: cursor.list('}', () => this.#enumerator()) } : undefined,
      };
    const body = defines ? { fields: cursor.nested(() => this.#fields()) } : undefined;
    return keyword.text === 'union'
      ? { kind: 'unsupported', what: 'unions', at }
      : { kind: 'struct', tag, body, at };
  }

  #enumerator(): Enumerator {
    const name = this.cursor.word('an enumerator');
    this.cursor.declare(name, false);
    return { name, value: this.cursor.accept('=') ? this.constant() : undefined };
  }

  #fields(): Declarator[] {
    const { cursor } = this;
    const fields: Declarator[] = [];
    while (!cursor.accept('}')) {
      const { base } = this.specifiers();
      do {
        const field = this.declarator(base);
        const width = cursor.accept(':') && this.constant();
        const what = width ? 'bit fields' : !field.name && 'members without a name';
        fields.push(what ? { ...field, type: { kind: 'unsupported', what, at: field.at } } : field);
      } while (cursor.accept(','));
      cursor.expect(';');
    }
    return fields;
  }
}

function qualified(type: TypeSyntax, qualifiers: readonly string[]): TypeSyntax {
  const refused = qualifiers.find((word) => word === 'volatile' || word === '_Atomic');
  if (refused) return { kind: 'unsupported', what: `\`${refused}\``, at: type.at };
  return { ...type, readOnly: qualifiers.includes('const'), ghost: qualifiers.includes('\\ghost') };
}
