// Parses declarations and statements. After an error it goes on with the next one.
import type { Span } from 'acl2-cert/plugin';
import { fail, unsupported, type Faults } from '../kernel/problems.js';
import { AnnotationParser, isDeclaration, misplaced, type Annotation } from './annotation-parser.js';
import type { Clause, Declaration, Declarator, Expression, Statement, StatementOf, TopLevel } from './ast.js';
import { Cursor } from './cursor.js';
import { ExpressionParser } from './expression-parser.js';
import type { Token } from './tokens.js';

export function parse(tokens: readonly Token[], file: Span, faults: Faults): TopLevel[] {
  return new Parser(new Cursor(tokens, file), faults).file();
}

const isLoopClause = (item: Annotation): item is Clause => item.kind.startsWith('loop');

class Parser {
  readonly #expressions: ExpressionParser;
  readonly #annotations: AnnotationParser;

  constructor(
    private readonly cursor: Cursor,
    private readonly faults: Faults,
  ) {
    this.#expressions = new ExpressionParser(cursor);
    this.#annotations = new AnnotationParser(cursor, this.#expressions, faults, () => this.#block().body);
  }

  file(): TopLevel[] {
    return this.#until(
      () => false,
      () => this.#topLevel(false),
    );
  }

  #until<T>(ends: (token: Token) => boolean, item: () => T[]): T[] {
    const { cursor } = this;
    const items: T[] = [];
    while (!cursor.done && !ends(cursor.peek())) {
      const start = cursor.position;
      const parsed = this.faults.guard(item);
      if (parsed) items.push(...parsed);
      else cursor.recover(start);
    }
    return items;
  }

  #startsGhost(): boolean {
    return this.cursor.peek().kind === 'open' && this.cursor.is('ghost', 1);
  }

  #ghost<T>(item: () => T[]): T[] {
    const { cursor } = this;
    cursor.position += 2;
    const items = this.#until(({ kind }) => kind === 'close', item);
    cursor.next();
    return items;
  }

  #refuse(annotations: readonly Annotation[]): void {
    for (const annotation of annotations.slice(0, 1)) this.faults.guard(() => misplaced(annotation));
  }

  #topLevel(ghost: boolean): TopLevel[] {
    const { cursor } = this;
    const annotations = this.#annotations.run();
    const logic = annotations.filter(isDeclaration);
    const contract = annotations.filter((annotation): annotation is Clause => !isDeclaration(annotation));
    if (this.#startsGhost()) {
      const [first, ...rest] = this.#ghost(() => this.#topLevel(true));
      if (first?.kind === 'external')
        return [...logic, { ...first, contract: [...contract, ...first.contract] }, ...rest];
      this.#refuse(contract);
      return [...logic, ...(first ? [first] : []), ...rest];
    }
    if (cursor.done || cursor.peek().kind === 'close' || cursor.accept(';')) {
      this.#refuse(contract);
      if (!ghost && cursor.peek().kind === 'close') cursor.expected('a declaration');
      return logic;
    }
    const declaration = this.#declaration();
    const [{ type } = { type: undefined }, other] = declaration.declarators;
    if (type?.kind !== 'function' || other || declaration.storage === 'typedef') this.#refuse(contract);
    if (type?.kind !== 'function' || other || !cursor.is('{')) {
      cursor.expect(';');
      return [...logic, { kind: 'external', declaration, contract, ghost }];
    }
    const body = cursor.scoped(() => {
      for (const { name } of type.parameters) cursor.declare(name, false);
      return this.#block();
    });
    return [...logic, { kind: 'external', declaration, contract, body, ghost }];
  }

  /** Without its `;`. */
  #declaration(): Declaration {
    const { cursor } = this;
    const { types } = this.#expressions;
    const first = cursor.peek();
    const { base, storage } = types.specifiers();
    const declarators: Declarator[] = [];
    while (!cursor.is(';') && (declarators.length === 0 || cursor.accept(','))) {
      const declarator = types.named(base);
      cursor.declare(declarator.name, storage === 'typedef');
      declarators.push({
        ...declarator,
        initializer: cursor.accept('=') ? this.#expressions.initializer() : undefined,
      });
    }
    return { kind: 'declaration', base, storage, declarators, at: cursor.since(first) };
  }

  #block(): StatementOf<'block'> {
    const { cursor } = this;
    const first = cursor.expect('{');
    const body = cursor.scoped(() =>
      this.#until(
        ({ text, kind }) => text === '}' || kind === 'close',
        () => this.#items(),
      ),
    );
    cursor.expect('}');
    return { kind: 'block', body, at: cursor.since(first) };
  }

  /** The next statement, label or piece of ghost code, after the assertions before it. */
  #items(): Statement[] {
    const { cursor } = this;
    const annotations = this.#annotations.run();
    const assertions = annotations.flatMap((clause): Statement[] =>
      clause.kind === 'assert' ? [{ kind: 'assertion', clause, at: clause.at }] : [],
    );
    const others = annotations.filter(({ kind }) => kind !== 'assert');
    const first = cursor.peek();
    if (first.kind === 'word' && first.text !== 'default' && cursor.is(':', 1))
      return [...assertions, this.#label(others)];
    const isLoop = /^(for|while|do)$/.test(first.text);
    this.#refuse(others.filter((item) => !isLoop || !isLoopClause(item)));
    if (isLoop)
      return [
        ...assertions,
        cursor.nested(() => cursor.scoped(() => this.#loop(others.filter(isLoopClause)))),
      ];
    if (this.#startsGhost())
      return [
        ...assertions,
        { kind: 'ghost', body: this.#ghost(() => this.#items()), at: cursor.since(first) },
      ];
    if (annotations.length > 0 && (first.text === '}' || first.kind === 'close')) return assertions;
    return [...assertions, cursor.nested(() => this.#statement())];
  }

  /** The clauses of a label stand before it, or directly after it if they start with `invariant`. */
  #label(before: readonly Annotation[]): Statement {
    const { cursor } = this;
    const name = cursor.next();
    cursor.next();
    const hasMore = cursor.peek().kind === 'open' && cursor.is('invariant', 1);
    const annotations = [...before, ...(hasMore ? this.#annotations.comment() : [])];
    const isOwn = (item: Annotation): item is Clause => item.kind === 'invariant' || isLoopClause(item);
    this.#refuse(annotations.filter((item) => !isOwn(item)));
    return { kind: 'label', name, clauses: annotations.filter(isOwn), at: name };
  }

  /** The one statement that an `if` or a loop governs. Comments before it are part of it, as for a compiler. */
  #governed(): Statement {
    const { cursor } = this;
    const first = cursor.peek();
    const body: Statement[] = [];
    do {
      if (cursor.is('}')) cursor.expected('a statement');
      body.push(...this.#items());
    } while (/^(assertion|ghost|label|case)$/.test(body.at(-1)!.kind));
    return body.length === 1 ? body[0]! : { kind: 'block', body, at: cursor.since(first) };
  }

  #parenthesised(): Expression {
    this.cursor.expect('(');
    return this.#before(')') ?? fail('syntax', this.cursor.previous, 'expected an expression, but found `)`');
  }

  /** An expression, if there is one, and then `closer`. */
  #before(closer: string): Expression | undefined {
    const expression = this.cursor.is(closer) ? undefined : this.#expressions.expression();
    this.cursor.expect(closer);
    return expression;
  }

  #statement(): Statement {
    const { cursor } = this;
    const first = cursor.peek();
    if (cursor.is('{')) return this.#block();
    if (cursor.accept('if')) {
      const [test, yes] = [this.#parenthesised(), this.#governed()];
      return { kind: 'if', test, yes, no: this.#otherwise(), at: cursor.since(first) };
    }
    if (cursor.accept('switch'))
      return { kind: 'switch', test: this.#parenthesised(), body: this.#governed(), at: cursor.since(first) };
    if (cursor.accept('case') || cursor.accept('default')) {
      if (first.text === 'case' && cursor.is(':')) cursor.expected('a constant');
      return { kind: 'case', value: this.#before(':'), at: cursor.since(first) };
    }
    if (cursor.accept('return')) return { kind: 'return', value: this.#before(';'), at: cursor.since(first) };
    if (first.text === 'break' || first.text === 'continue') {
      cursor.next();
      cursor.expect(';');
      return { kind: first.text, at: cursor.since(first) };
    }
    if (cursor.accept('goto')) {
      const name = cursor.word('a label');
      cursor.expect(';');
      return { kind: 'goto', name, at: cursor.since(first) };
    }
    return this.#simple();
  }

  #otherwise(): Statement | undefined {
    const { cursor } = this;
    const first = cursor.peek();
    if (cursor.accept('else')) return this.#governed();
    if (!this.#startsGhost() || !cursor.is('else', 2)) return undefined;
    cursor.next();
    const body = this.#ghost(() => this.#items());
    return {
      kind: 'block',
      body: [{ kind: 'ghost', body, at: cursor.since(first) }],
      at: cursor.since(first),
    };
  }

  /** A declaration or an expression, with its `;`. */
  #simple(): Statement {
    const { cursor } = this;
    const first = cursor.peek();
    if (
      this.#expressions.types.startsDeclaration() ||
      (first.kind === 'word' &&
        cursor.peek(1).kind === 'word' &&
        first.text !== 'sizeof' &&
        first.text !== 'else')
    ) {
      const declaration = this.#declaration();
      if (cursor.is('{')) unsupported(declaration.at, 'functions inside functions');
      cursor.expect(';');
      return declaration;
    }
    if (cursor.is('else')) cursor.expected('a statement');
    const expression = this.#before(';');
    const at = cursor.since(first);
    return expression ? { kind: 'expression', expression, at } : { kind: 'block', body: [], at };
  }

  #loop(clauses: readonly Clause[]): Statement {
    const { cursor } = this;
    const keyword = cursor.next();
    const loop = { kind: 'loop', keyword, clauses } as const;
    if (keyword.text === 'while')
      return { ...loop, test: this.#parenthesised(), body: this.#governed(), at: cursor.since(keyword) };
    if (keyword.text === 'for') {
      cursor.expect('(');
      const [start, test, update] = [this.#simple(), this.#before(';'), this.#before(')')];
      return { ...loop, start, test, update, body: this.#governed(), at: cursor.since(keyword) };
    }
    const body = this.#governed();
    cursor.expect('while');
    const test = this.#parenthesised();
    cursor.expect(';');
    return { ...loop, test, body, at: cursor.since(keyword) };
  }
}
