import { briefText, locate, nearest } from 'acl2-cert/plugin';
import type {
  CheckContext,
  CheckedBook,
  Definition,
  Form,
  ListForm,
  Location,
  Problem,
  Scope,
  Span,
  SymbolForm,
} from 'acl2-cert/plugin';
import { basename } from 'node:path';
import { flattenDots } from './declaration.js';
import { BASE_BOOK, BUILT_IN_TYPES, KNOWN_BOOKS } from './library.js';

/** Names from ACL2s that the defdata library alone does not define. */
const ABBREVIATIONS = new Map(Object.entries({ INT: 'INTEGER', BOOL: 'BOOLEAN', TL: 'TRUE-LIST' }));

/** The types that one event can see. */
export class Environment {
  readonly book: CheckedBook;
  readonly scope: Scope;
  readonly #builtIns: ReadonlyMap<string, string>;

  constructor(
    event: ListForm,
    private readonly context: CheckContext,
  ) {
    this.book = context.book;
    this.scope = this.book.scopeAt(event);
    this.#builtIns = this.scope.includes(BASE_BOOK) ? BUILT_IN_TYPES : new Map();
  }

  error(code: string, at: Form, message: string, help: string): void {
    this.context.report({ code, at, message, help });
  }

  warn(code: string, at: Form, message: string, help: string): void {
    this.context.report({ code, at, message, help, severity: 'warning' });
  }

  /** Reports an error, or only a warning if `doubt` names an unexpanded event that may define the name. */
  errorUnless(doubt: Span | Location | undefined, problem: Problem): void {
    this.context.report(problem, doubt);
  }

  /** An unexpanded event that may define names of this kind. Only events after the library can define types. */
  unexpandedEvent(kind: 'type' | 'macro'): Span | Location | undefined {
    const library = this.scope.lookup({ name: 'REGISTER-TYPE', package: 'DEFDATA' }, 'macro');
    const after = kind === 'type' && library.length > 0 ? library : undefined;
    return this.scope.unexpanded(kind, { after, except: KNOWN_BOOKS });
  }

  /** Whether a symbol names a type; `undefined` if that depends on an unknown package. */
  isType(symbol: SymbolForm): boolean | undefined {
    // For the library's own types, trust BUILT_IN_TYPES: the library's source may not show their packages.
    const isFromLibrary = ({ book }: Definition): boolean =>
      this.#builtIns.has(symbol.name) && book.includes('/acl2s/defdata/');
    const defined = this.scope.lookup(symbol, 'type').filter((type) => !isFromLibrary(type));
    const builtIn = this.isBuiltIn(symbol);
    if (builtIn || defined.some((type) => this.book.sameSymbol(symbol, type.symbol))) return true;
    return builtIn === false && defined.length === 0 ? false : undefined;
  }

  isBuiltIn(symbol: SymbolForm): boolean | undefined {
    const home = this.#builtIns.get(symbol.name);
    if (home === undefined) return false;
    // Package ACL2S imports every built-in type, so its defpkg need not be visible.
    if ([home, 'ACL2S'].includes(symbol.package ?? this.book.package) && home !== 'DEFDATA') return true;
    const actual = this.book.packageOf(symbol);
    return actual === undefined ? undefined : actual === home;
  }

  /** Reports a symbol that names no type. `nearby` are the other names that would do here. */
  requireType(symbol: SymbolForm, nearby: readonly SymbolForm[] = []): void {
    if (nearby.some((name) => this.book.sameSymbol(name, symbol) !== false) || this.isType(symbol) !== false)
      return;
    const problem = { code: 'unknown-type', message: `${briefText(symbol)} is not a type here`, at: symbol };
    this.errorUnless(this.unexpandedEvent('type'), { ...problem, help: this.#adviceOn(symbol, nearby) });
  }

  #adviceOn(symbol: SymbolForm, nearby: readonly SymbolForm[]): string {
    const earlier = this.scope.lookup(symbol, 'type');
    const later = this.book
      .scopeAt()
      .lookup(symbol, 'type')
      .find((type) => !earlier.includes(type));
    if (later) {
      const { file, line } = locate(later.at);
      return `It is defined only later, at ${basename(file)}:${line}. Move that up, or declare both in one defdata.`;
    }
    const packages = new Map([
      ...this.scope.all('type').map(({ symbol: { name, package: home } }) => [name, home] as const),
      ...this.#builtIns,
      ...nearby.map(({ name, package: home }) => [name, home ?? this.book.package] as const),
    ]);
    const spell = (name: string): string => {
      const home = packages.get(name)!;
      const isPlain = this.book.sameSymbol({ name }, { name, package: home }) ?? home === 'COMMON-LISP';
      return (isPlain ? name : `${home}::${name}`).toLowerCase();
    };
    if (packages.has(symbol.name))
      return `The type of that name is in another package. Write ${spell(symbol.name)}.`;
    const recognized = symbol.name.replace(/-?P$/, '');
    if (packages.has(recognized)) return `Name the type, not its recognizer: ${spell(recognized)}.`;
    const abbreviated = ABBREVIATIONS.get(symbol.name);
    const meant =
      abbreviated && packages.has(abbreviated) ? abbreviated : nearest(symbol.name, packages.keys());
    const quoted = `To mean the symbol itself, write '${briefText(symbol)}.`;
    return meant ? `Did you mean ${spell(meant)}? ${quoted}` : `Define it with defdata first. ${quoted}`;
  }

  /** Whether two forms read as equal objects; `undefined` if only the prover can tell. */
  sameForm(first: Form, second: Form): boolean | undefined {
    let answer: true | undefined = true;
    const pairs: [Form | undefined, Form | undefined][] = [[first, second]];
    for (const [a, b] of pairs) {
      if (a?.kind === 'list' && b?.kind === 'list') {
        const [left, right] = [flattenDots(a), flattenDots(b)];
        if (left.items.length !== right.items.length) return false;
        left.items.forEach((item, index) => pairs.push([item, right.items[index]]));
        pairs.push([left.tail, right.tail]);
      } else {
        const same = this.#sameAtom(a, b);
        if (same === false) return false;
        answer &&= same;
      }
    }
    return answer;
  }

  #sameAtom(a: Form | undefined, b: Form | undefined): boolean | undefined {
    if (!a || !b) return a === b;
    if (a.kind === 'symbol' && b.kind === 'symbol') return this.book.sameSymbol(a, b);
    if (a.kind === 'number' && b.kind === 'number')
      return a.numerator * b.denominator === b.numerator * a.denominator;
    if (a.kind === 'string' && b.kind === 'string') return a.value === b.value;
    if (a.kind === 'character' && b.kind === 'character') return a.name === b.name;
    const isVague = (form: Form): boolean =>
      form.kind === 'opaque' || (form.kind === 'list' && form.items.length === 0);
    return isVague(a) || isVague(b) ? undefined : false;
  }
}
