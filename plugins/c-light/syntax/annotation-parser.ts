import { nearest } from 'acl2-cert/plugin';
import { fail, unsupported, type Faults } from '../kernel/problems.js';
import type {
  Clause,
  Expression,
  LogicDeclaration,
  LogicDefinition,
  Mode,
  NamedPredicate,
  Rule,
  Statement,
} from './ast.js';
import type { Cursor } from './cursor.js';
import type { ExpressionParser } from './expression-parser.js';
import type { Token } from './tokens.js';

const PREDICATES = [
  'requires',
  'ensures',
  'exits',
  'assumes',
  'terminates',
  'assert',
  'loop invariant',
  'invariant',
] as const;
const DECLARATIONS = ['predicate', 'logic', 'inductive', 'lemma', 'axiom', 'axiomatic'];
const KEYWORDS = [
  ...[...PREDICATES, ...DECLARATIONS, 'assigns', 'decreases', 'behavior', 'complete', 'disjoint'],
  ...[
    'loop assigns',
    'loop variant',
    'ghost',
    'waive overflow',
    'allocates',
    'frees',
    'obeys',
    'rule',
    'invariant',
  ],
];

const REFUSED: Readonly<Record<string, string>> = {
  type: 'logic types and type invariants',
  global: 'global invariants',
  model: 'model fields',
  volatile: '`volatile` annotations',
  ...Object.fromEntries(['returns', 'breaks', 'continues'].map((word) => [word, 'contracts of statements'])),
};

export type Annotation = Clause | LogicDeclaration | Rule;

export const isDeclaration = (annotation: Annotation): annotation is LogicDeclaration | Rule =>
  !('behaviors' in annotation);

/** Parses the clauses and declarations of ACSL. Ghost code is C, and is left to the caller. */
export class AnnotationParser {
  /** The behavior that the clauses ahead belong to. It lasts until the end of a contract. */
  #behaviors: readonly Token[] = [];

  constructor(
    private readonly cursor: Cursor,
    private readonly expressions: ExpressionParser,
    private readonly faults: Faults,
    private readonly block: () => readonly Statement[],
  ) {}

  /** What a run of annotation comments holds, up to any ghost code. */
  run(): Annotation[] {
    const { cursor } = this;
    const found: Annotation[] = [];
    this.#behaviors = [];
    while (cursor.peek().kind === 'open' && !cursor.is('ghost', 1)) found.push(...this.comment());
    return found;
  }

  /** What the next annotation comment holds. */
  comment(): Annotation[] {
    const { cursor } = this;
    cursor.next();
    const found = cursor.reading(true, () => this.#items(() => this.#item()));
    if (cursor.next().kind !== 'close')
      this.faults.guard(() => fail('annotation', cursor.previous, 'this closes nothing'));
    return found;
  }

  #items<T>(item: () => T): T[] {
    const { cursor } = this;
    const items: T[] = [];
    while (cursor.peek().kind !== 'close' && !cursor.done && !cursor.is('}')) {
      const start = cursor.position;
      const parsed = this.faults.guard(item);
      if (parsed) items.push(parsed);
      else this.#recover(start);
    }
    return items;
  }

  /** A `;` may belong to a quantifier, so this goes on to one that a keyword follows. */
  #recover(start: number): void {
    const { cursor } = this;
    const starts = (word: string): boolean =>
      /^(loop|check|admit|for|case)$/.test(word) ||
      (word.length > 3 && nearest(word, KEYWORDS) !== undefined) ||
      Object.hasOwn(REFUSED, word);
    do {
      cursor.recover(start);
      start = cursor.position;
    } while (cursor.peek().text !== '' && !cursor.is('}') && !starts(cursor.peek().text));
  }

  #item(): Annotation {
    const { cursor } = this;
    const first = cursor.peek();
    if (cursor.accept('for')) this.#behaviors = cursor.list(':', () => cursor.word('the name of a behavior'));
    let mode: Mode;
    if (cursor.is('check') || cursor.is('admit')) mode = cursor.next().text as Mode;
    if (mode && !/^(requires|ensures|exits|loop|lemma|invariant)$/.test(cursor.peek().text))
      return this.#clause('assert', first, mode);
    let keyword = cursor.word('a clause such as `requires` or `ensures`').text;
    if (keyword === 'loop' || keyword === 'waive')
      keyword += ` ${cursor.word('the rest of the keyword').text}`;
    if (keyword === 'rule') return cursor.scoped(() => this.#rule(first));
    return DECLARATIONS.includes(keyword)
      ? this.#declaration(keyword, first, mode)
      : this.#clause(keyword, first, mode);
  }

  #clause(keyword: string, first: Token, mode: Mode): Clause {
    const { cursor } = this;
    if (keyword === 'behavior') {
      this.#behaviors = [cursor.word('the name of the behavior')];
      cursor.expect(':');
      return { kind: keyword, behaviors: this.#behaviors, at: cursor.since(first) };
    }
    if (/^(complete|disjoint|loop variant)$/.test(keyword)) this.#behaviors = [];
    const clause = this.#clauseBody(keyword, first, mode);
    if (keyword === 'assert') this.#behaviors = [];
    cursor.expect(';');
    return clause;
  }

  #clauseBody(keyword: string, first: Token, mode: Mode): Clause {
    const { cursor, expressions } = this;
    const behaviors = this.#behaviors;
    const kind = PREDICATES.find((word) => word === keyword);
    if (kind) return { kind, predicate: expressions.named(), mode, behaviors, at: cursor.since(first) };
    switch (keyword) {
      case 'decreases':
      case 'loop variant': {
        const measure = expressions.named();
        const relation = cursor.accept('for') ? cursor.word('a predicate') : undefined;
        return { kind: keyword, measure, relation, behaviors, at: cursor.since(first) };
      }
      case 'assigns':
      case 'loop assigns': {
        const locations = this.#locations();
        const from = cursor.accept('\\from');
        if (from) this.#locations();
        return { kind: keyword, locations, from, behaviors, at: cursor.since(first) };
      }
      case 'allocates':
      case 'frees':
      case 'loop allocates':
      case 'loop frees':
        return { kind: keyword, pointers: this.#locations(), behaviors, at: cursor.since(first) };
      case 'obeys':
        return {
          kind: keyword,
          model: cursor.word('the name of a function'),
          behaviors,
          at: cursor.since(first),
        };
      case 'complete':
      case 'disjoint': {
        cursor.expect('behaviors');
        const names = cursor.list(';', () => cursor.word('the name of a behavior'));
        cursor.position--;
        return { kind: keyword, names, behaviors, at: cursor.since(first) };
      }
      case 'waive overflow':
        return { kind: keyword, behaviors, at: cursor.since(first) };
    }
    if (keyword === 'book')
      unsupported(first, '`book` in a file with a header or a macro of its own', BOOK_HELP);
    if (Object.hasOwn(REFUSED, keyword)) unsupported(first, REFUSED[keyword]!);
    const meant = nearest(keyword, KEYWORDS);
    const help = meant ? `Did you mean \`${meant}\`?` : `The clauses are ${KEYWORDS.join(', ')}.`;
    return fail('annotation', cursor.since(first), `\`${keyword}\` is not a clause`, help);
  }

  #locations(): Expression[] {
    const { cursor } = this;
    const locations: Expression[] = [];
    do if (!cursor.accept('\\nothing')) locations.push(this.expressions.named());
    while (cursor.accept(','));
    return locations;
  }

  #declaration(keyword: string, first: Token, mode: Mode): LogicDeclaration {
    const { cursor } = this;
    if (keyword === 'lemma' || keyword === 'axiom')
      return { kind: keyword, mode, ...this.#namedPredicate(first) };
    if (keyword !== 'axiomatic') return cursor.scoped(() => this.#definition(keyword, first));
    cursor.word('the name of the block');
    cursor.expect('{');
    const members = cursor.nested(() =>
      this.#items(() => {
        const member = this.#item();
        return isDeclaration(member) && member.kind !== 'rule'
          ? member
          : fail('annotation', member.at, `\`${member.kind}\` cannot stand here`);
      }),
    );
    cursor.expect('}');
    return { kind: keyword, members, at: cursor.since(first) };
  }

  /** `rule NAME(PARAMETERS) { CLAUSES pattern { STATEMENTS } }`. */
  #rule(first: Token): Rule {
    const { cursor, expressions } = this;
    const declarator = cursor.reading(false, () =>
      expressions.types.named({ kind: 'named', words: ['void'], at: first }),
    );
    const { type } = declarator;
    if (type.kind !== 'function' || type.result.kind !== 'named')
      fail('rule', declarator.at, 'a rule needs its parameters, in parentheses after its name');
    for (const { name } of type.parameters) cursor.declare(name, false);
    cursor.expect('{');
    const contract: Clause[] = [];
    while (!cursor.accept('pattern')) {
      if (cursor.is('}'))
        fail(
          'rule',
          declarator.at,
          `the rule \`${declarator.name.text}\` needs a \`pattern\` after its clauses`,
        );
      const clause = cursor.nested(() => this.#item());
      contract.push(
        isDeclaration(clause) || clause.kind === 'obeys'
          ? fail('rule', clause.at, 'this cannot stand in a rule')
          : clause,
      );
    }
    const pattern = cursor.reading(false, this.block);
    cursor.expect('}');
    this.#behaviors = [];
    return { kind: 'rule', declarator, contract, pattern, at: cursor.since(first) };
  }

  #namedPredicate(first: Token): NamedPredicate {
    const { cursor, expressions } = this;
    const name = cursor.word('a name');
    const labels = expressions.labels();
    cursor.expect(':');
    const parsed = { name, labels, predicate: expressions.named(), at: cursor.since(first) };
    cursor.expect(';');
    return parsed;
  }

  #definition(keyword: string, first: Token): LogicDefinition {
    const { cursor, expressions } = this;
    const { types } = expressions;
    const result = keyword === 'logic' ? types.resultType() : undefined;
    const name = cursor.word('a name');
    const labels = expressions.labels();
    if (cursor.is('<')) unsupported(cursor.peek(), 'polymorphic definitions');
    const parameters = cursor.accept('(') ? cursor.list(')', () => types.named(types.specifiers().base)) : [];
    for (const parameter of parameters) cursor.declare(parameter.name, false);
    const head = { kind: 'definition', name, labels, parameters, result, at: cursor.since(first) } as const;
    if (keyword === 'inductive') {
      cursor.expect('{');
      const cases: NamedPredicate[] = [];
      while (!cursor.accept('}')) cases.push(this.#namedPredicate(cursor.expect('case')));
      return { ...head, cases };
    }
    const reads = cursor.accept('reads') ? this.#locations() : undefined;
    const body = !reads && cursor.accept('=') ? expressions.named() : undefined;
    cursor.expect(';');
    return { ...head, reads, body };
  }
}

const BOOK_HELP = 'Define the functions of the book with `logic` and `predicate`.';

export function misplaced({ kind, at }: Annotation): never {
  if (/^(requires|ensures|assigns|behavior)$/.test(kind)) {
    const help = 'Contracts of statements are not supported. Use `assert`.';
    fail('annotation', at, `\`${kind}\` must stand directly before a function`, help);
  }
  const place = kind.startsWith('loop')
    ? 'directly before a loop'
    : kind === 'invariant'
      ? 'at a label to which a `goto` jumps back'
      : kind === 'assert'
        ? 'among the statements of a function'
        : [...DECLARATIONS, 'definition', 'rule'].includes(kind)
          ? 'outside all functions'
          : 'directly before a function';
  return fail(
    'annotation',
    at,
    `${kind === 'definition' ? 'a logic definition' : `\`${kind}\``} must stand ${place}`,
  );
}
