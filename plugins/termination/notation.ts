import { lisp, print, symbol, type Datum, type SymbolForm } from 'acl2-cert/plugin';
import { linearOf } from './analysis/linear.js';
import { argsOf, call, integer, NIL, type Term } from './analysis/term.js';
import { conjunctsOf, termOfTest } from './sampling/calls.js';
import { CHARACTER_NAMES, isCons, splitName, unlist, valueOf, type Value } from './sampling/values.js';

export const oneLine = (datum: Datum): string => print(datum).replace(/\n +/g, ' ');

/** The macros by which users know some of ACL2's functions. */
const MACROS = new Map(
  Object.entries({ 'BINARY-*': '*', 'BINARY-APPEND': 'APPEND', 'UNARY-/': '/', 'BINARY-LOGAND': 'LOGAND' }),
);

/** Writes terms as a user would write them in one book. */
export class Notation {
  constructor(
    private readonly bookPackage: string,
    /** The symbols that the package is known to import. Any other from elsewhere gets a prefix. */
    private readonly imports: ReadonlySet<string> = new Set(),
  ) {}

  symbol(qualified: string): Datum {
    const [name, home = 'ACL2'] = splitName(qualified);
    const isVisible = home !== 'KEYWORD' && (home === this.bookPackage || this.imports.has(qualified));
    return symbol(name, isVisible ? undefined : home);
  }

  call(head: string, ...args: readonly Datum[]): Datum {
    return [this.symbol(head), ...args];
  }

  /** A term whose value is this object. */
  quoted(value: Value): Datum {
    const needsQuote = isCons(value) || (typeof value === 'string' && !/^(T$|NIL$|KEYWORD::)/.test(value));
    return needsQuote ? lisp`'${this.#object(value)}` : this.#object(value);
  }

  /** A variable that is among `formals` is written as it is there. */
  term(term: Term, formals: readonly SymbolForm[] = []): Datum {
    const written = (inner: Term): Datum => this.term(inner, formals);
    if (term.kind === 'integer') return term.value;
    if (term.kind === 'variable')
      return formals.find(({ name }) => name === splitName(term.name)[0]) ?? this.symbol(term.name);
    if (term.kind === 'constant') {
      const value = term.datum ? valueOf(term.datum) : term.key === NIL.key ? 'NIL' : 'T';
      return value === undefined ? lisp`'${term.datum!}` : this.quoted(value);
    }
    if (term.head === 'BINARY-+' || term.head === 'UNARY--') return this.#sum(term, written);
    const [a, b] = argsOf(argsOf(term, 'NOT')[0] ?? NIL, '<');
    if (a && b) return this.call('<=', written(b), written(a));
    if (term.head === 'IF' && term.args[0]!.key === term.args[1]!.key)
      return this.call('OR', written(term.args[0]!), written(term.args[2]!));
    if (term.head === 'IF' && term.args[2]!.key === NIL.key)
      return this.call('AND', written(term.args[0]!), written(term.args[1]!));
    return this.call(MACROS.get(term.head) ?? term.head, ...term.args.map(written));
  }

  /** A test that all of these hold. */
  conjunction(terms: readonly Term[], formals: readonly SymbolForm[] = []): Datum {
    const parts = terms
      .flatMap((term) => conjunctsOf(term, true))
      .map((test) => this.term(termOfTest(test), formals));
    return parts.length === 1 ? parts[0]! : this.call('AND', ...parts);
  }

  /** A lexicographic order, as an ordinal, which needs no library, or as a list. */
  measure(components: readonly Term[], formals: readonly SymbolForm[], asList: boolean): Datum {
    if (asList) return this.call('LIST', ...components.map((term) => this.term(term, formals)));
    const [first = integer(0n), ...rest] = components;
    if (rest.length === 0) return this.term(first, formals);
    // An ordinal's coefficients must be positive.
    const summands = argsOf(first, '+').length > 0 ? argsOf(first, '+') : [first];
    const coefficient =
      first.kind === 'integer' ? integer(first.value + 1n) : call('+', integer(1n), ...summands);
    return this.call(
      'MAKE-ORD',
      rest.length,
      this.term(coefficient, formals),
      this.measure(rest, formals, false),
    );
  }

  #sum(term: Term, written: (part: Term) => Datum): Datum {
    const { parts, offset } = linearOf(term);
    const side = (sign: bigint): Datum[] => [
      ...(offset * sign > 0n ? [offset * sign] : []),
      ...[...parts.values()]
        .filter(({ times }) => times * sign > 0n)
        .map(({ term: part, times }) =>
          times === sign ? written(part) : this.call('*', times * sign, written(part)),
        ),
    ];
    const total = (terms: readonly Datum[]): Datum =>
      terms.length > 1 ? this.call('+', ...terms) : (terms[0] ?? 0);
    return side(-1n).length > 0 ? this.call('-', total(side(1n)), total(side(-1n))) : total(side(1n));
  }

  #object(value: Value): Datum {
    if (typeof value === 'bigint') return value;
    if (typeof value === 'string') return this.symbol(value);
    if (value.kind === 'string') return value.text;
    if (value.kind === 'ratio') return lisp`${value.numerator}/${value.denominator}`;
    if (value.kind !== 'cons') {
      const name = Object.keys(CHARACTER_NAMES).find((each) => CHARACTER_NAMES[each] === value.text);
      return { kind: 'code', text: `#\\${name ?? value.text}` };
    }
    const [items, tail] = unlist(value);
    const written = items.map((item) => this.#object(item));
    return tail === 'NIL' ? written : [...written, lisp`.`, this.#object(tail)];
  }
}
