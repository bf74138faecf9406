import {
  flatText,
  headOf,
  integerValue,
  isNil,
  itemsOf,
  keywordName,
  keywordValue,
  readForms,
  Source,
  textOf,
  walkTerm,
} from 'acl2-cert/plugin';
import type { Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import {
  call,
  constant,
  integer,
  minus,
  NIL,
  not,
  plus,
  T,
  Unanalysable,
  variable,
  type Term,
} from './term.js';

export interface FunctionText {
  readonly name: SymbolForm;
  readonly formals: readonly SymbolForm[];
  readonly body: Form;
}

/** What the names in a body stand for. */
export interface Surroundings {
  /** A function without recursion, whose calls can be replaced by its body. */
  helper(name: string): FunctionText | undefined;
  /** Whether a call may bind variables or hold tests that its text does not show. */
  mayBeMacro(name: SymbolForm): boolean;
}

export interface RecursiveCall {
  readonly callee: string;
  readonly args: readonly Term[];
  readonly tests: readonly (readonly [test: Term, holds: boolean])[];
  /** Whether one of the tests is inside another call, where ACL2 by default does not look for tests. */
  readonly buried: boolean;
  readonly at: Form;
}

interface Place extends Pick<RecursiveCall, 'tests' | 'buried'> {
  readonly values: ReadonlyMap<string, Term>;
  readonly inArgument: boolean;
  readonly depth: number;
}

const MAX_DEPTH = 300;
const MAX_STEPS = 100_000;

/** ACL2's functions and simple macros, in terms of the few that the analysis knows. */
const ABBREVIATIONS = new Map(
  readForms(
    new Source(
      'abbreviations',
      `(not (x) (if x nil t)) (null (x) (not x)) (atom (x) (not (consp x))) (endp (x) (atom x))
       (eq (x y) (equal x y)) (eql (x y) (equal x y)) (= (x y) (equal x y)) (int= (x y) (equal x y))
       (/= (x y) (not (equal x y))) (zerop (x) (equal x 0))
       (> (x y) (< y x)) (<= (x y) (not (< y x))) (>= (x y) (not (< x y)))
       (natp (x) (and (integerp x) (<= 0 x))) (posp (x) (and (integerp x) (< 0 x)))
       (zp (x) (not (posp x))) (zip (x) (if (integerp x) (equal x 0) t))
       (1+ (x) (+ 1 x)) (1- (x) (+ -1 x)) (lnfix (x) (nfix x)) (lifix (x) (ifix x))
       (min (x y) (if (< x y) x y)) (max (x y) (if (> x y) x y)) (abs (x) (if (< x 0) (- x) x))
       (first (x) (car x)) (rest (x) (cdr x)) (second (x) (cadr x)) (third (x) (caddr x))
       (fourth (x) (cadddr x)) (hons (x y) (cons x y)) (mbt (x) x) (prog2$ (x y) y)
       (member (a x) (member-equal a x)) (remove (a x) (remove-equal a x))
       (remove1 (a x) (remove1-equal a x))`,
    ),
  ).map((form) => {
    const [name, formals, body] = itemsOf(form) as [SymbolForm, Form, Form];
    return [name.name, { name, formals: itemsOf(formals) as SymbolForm[], body }];
  }),
);

/** The rest of the analysis relies on these. */
const ARITIES = new Map([
  ...'CAR CDR CONSP INTEGERP UNARY-- NFIX IFIX LEN LENGTH ACL2-COUNT'
    .split(' ')
    .map((name) => [name, 1] as const),
  ...'CONS EQUAL < BINARY-+ BINARY-* NTHCDR FLOOR MOD ASH'.split(' ').map((name) => [name, 2] as const),
]);

/** The calls of `clique` in a function's body, each with the tests that lead to it. */
export function recursiveCalls(
  text: FunctionText,
  clique: readonly FunctionText[],
  surroundings: Surroundings,
): RecursiveCall[] {
  const expander = new Expander(new Map(clique.map((member) => [member.name.name, member])), surroundings);
  const values = new Map(text.formals.map(({ name }) => [name, variable(name)]));
  expander.term(text.body, { values, tests: [], buried: false, inArgument: false, depth: 0 });
  return expander.calls;
}

export function callsAny(root: Form, isWanted: (name: string) => boolean): boolean {
  let found = false;
  walkTerm(root, (form) => {
    const head = headOf(form);
    found ||= head !== undefined && isWanted(head);
    return !found;
  });
  return found;
}

function unreadable(form: Form | undefined): never {
  const shown = form ? flatText(form).slice(0, 40) : 'an incomplete form';
  throw new Unanalysable(`only ACL2 can expand ${shown}`);
}

const nameOf = (form: Form | undefined): string => (form?.kind === 'symbol' ? form.name : unreadable(form));
const select = (path: string, term: Term): Term =>
  [...path].reduceRight((inner, letter) => call(`C${letter}R`, inner), term);

function quoted(form: Form): Term {
  const value = integerValue(form);
  if (value !== undefined) return integer(value);
  return isNil(form) ? NIL : constant(form.kind === 'symbol' && form.name === 'T' ? 'T' : `'${textOf(form)}`);
}

type Branch = (place: Place) => Term;

class Expander {
  readonly calls: RecursiveCall[] = [];
  #steps = 0;

  constructor(
    private readonly clique: ReadonlyMap<string, FunctionText>,
    private readonly surroundings: Surroundings,
  ) {}

  term(form: Form | undefined, outer: Place): Term {
    if (outer.depth > MAX_DEPTH || this.#steps++ > MAX_STEPS) throw new Unanalysable('its body is too large');
    const place = { ...outer, depth: outer.depth + 1 };
    if (!form || form.kind === 'conditional' || form.kind === 'opaque') return unreadable(form);
    if (form.kind === 'symbol' && !keywordName(form) && !['T', 'NIL'].includes(form.name))
      return place.values.get(form.name) ?? call(form.name);
    if (form.kind !== 'list' || isNil(form)) return quoted(form);
    if (form.tail) return unreadable(form);
    return this.#special(form, place) ?? this.#application(form, place);
  }

  #special(form: ListForm, place: Place): Term | undefined {
    const [operator, ...args] = form.items;
    const later =
      (inner: Form | undefined): Branch =>
      (next) =>
        this.term(inner, next);
    if (headOf(operator) === 'LAMBDA') {
      const values = args.map((arg) => this.#argument(arg, place));
      const names = itemsOf(itemsOf(operator)[1]).map(nameOf);
      return this.term(
        itemsOf(operator).at(-1),
        bind(place, names, (index) => values[index] ?? unreadable(form)),
      );
    }
    switch (headOf(form)) {
      case 'QUOTE':
        return quoted(args[0] ?? unreadable(form));
      case 'IF':
        return this.#branch(this.#argument(args[0], place), later(args[1]), later(args[2]), place);
      case 'AND':
        return args.length === 0 ? T : this.#and(args, place);
      case 'OR':
        return this.#cond(
          args.map((arg) => [arg]),
          place,
        );
      case 'COND':
        return this.#cond(args.map(itemsOf), place);
      case 'CASE':
        return this.#case(this.#argument(args[0], place), args.slice(1), place);
      case 'LET':
      case 'LET*': {
        let inner = place;
        for (const [name, value] of itemsOf(args[0]).map(itemsOf)) {
          const bound = this.#argument(value, headOf(form) === 'LET' ? place : inner);
          inner = bind(inner, [nameOf(name)], () => bound);
        }
        return this.term(args.at(-1), inner);
      }
      case 'MV-LET':
        return this.term(args.at(-1), this.#bindValues(itemsOf(args[0]), args[1], place));
      case 'B*':
        return args.length === 2 ? this.#bStar(itemsOf(args[0]), args[1], place) : unreadable(form);
      case 'MBE':
        return this.term(keywordValue(args, 'LOGIC'), place);
      case 'RETURN-LAST':
        if (!/MBE1-RAW/i.test(textOf(args[0] ?? form))) this.#argument(args[1], place);
        return this.term(args[2], place);
      case 'THE':
      case 'THE-CHECK':
        return this.term(args.at(-1), place);
      default:
        return undefined;
    }
  }

  #application(form: ListForm, place: Place): Term {
    const [operator, ...forms] = form.items;
    if (operator?.kind !== 'symbol') return unreadable(form);
    const head = operator.name;
    const args = (): Term[] => forms.map((arg) => this.#argument(arg, place));
    const member = this.clique.get(head);
    if (member) {
      if (member.formals.length !== forms.length) return unreadable(form);
      const values = args();
      this.calls.push({ callee: head, args: values, tests: place.tests, buried: place.buried, at: form });
      return call(head, ...values);
    }
    const arity = ARITIES.get(head);
    if (arity !== undefined) return arity === forms.length ? call(head, ...args()) : unreadable(form);
    const path = /^C([AD]{2,4})R$/.exec(head)?.[1];
    if (path && forms.length === 1) return select(path, args()[0]!);
    if (head === 'LIST' || head === 'MV')
      return args().reduceRight((rest, item) => call('CONS', item, rest), NIL);
    if (head === 'APPEND') return call(head, ...args());
    if (head === '+') return args().reduce(plus, integer(0n));
    if (head === '*') return args().reduce((a, b) => call('BINARY-*', a, b), integer(1n));
    if (head === '-' && [1, 2].includes(forms.length)) {
      const [a, b] = args();
      return b ? minus(a!, b) : call('UNARY--', a!);
    }
    const helper = ABBREVIATIONS.get(head) ?? this.surroundings.helper(head);
    if (helper?.formals.length === forms.length) {
      const values = new Map(args().map((value, index) => [helper.formals[index]!.name, value]));
      try {
        return this.term(helper.body, { ...place, values });
      } catch (error) {
        if (!(error instanceof Unanalysable)) throw error;
        return call(head, ...values.values());
      }
    }
    if (!this.surroundings.mayBeMacro(operator)) return call(head, ...args());
    if (callsAny(form, (name) => this.clique.has(name))) return unreadable(form);
    // Its arguments need not be terms, and it may read any variable in scope.
    return call(`${head} at ${form.start}`, ...place.values.values());
  }

  #argument(form: Form | undefined, place: Place): Term {
    return this.term(form, { ...place, inArgument: true });
  }

  #branch(test: Term, then: Branch, otherwise: Branch, place: Place): Term {
    const under = (holds: boolean): Place => ({
      ...place,
      tests: [...place.tests, [test, holds]],
      buried: place.buried || place.inArgument,
      depth: place.depth + 1,
    });
    return call('IF', test, then(under(true)), otherwise(under(false)));
  }

  #and([first, ...rest]: readonly Form[], place: Place): Term {
    if (rest.length === 0) return this.term(first, place);
    return this.#branch(
      this.#argument(first, place),
      (next) => this.#and(rest, next),
      () => NIL,
      place,
    );
  }

  #cond([clause, ...rest]: readonly (readonly Form[])[], place: Place): Term {
    if (!clause) return NIL;
    if (clause.length === 1 && rest.length === 0) return this.term(clause[0], place);
    const test = this.#argument(clause[0], place);
    const then: Branch = (next) => (clause.length > 1 ? this.term(clause[1], next) : test);
    return this.#branch(test, then, (next) => this.#cond(rest, next), place);
  }

  #case(subject: Term, [clause, ...rest]: readonly Form[], place: Place): Term {
    if (!clause) return NIL;
    const [keys = unreadable(clause), value] = itemsOf(clause);
    if (keys.kind === 'symbol' && !keywordName(keys) && ['T', 'OTHERWISE'].includes(keys.name))
      return this.term(value, place);
    const test = (keys.kind === 'list' || isNil(keys) ? itemsOf(keys) : [keys]).reduce(
      (others, key) => call('IF', call('EQUAL', subject, quoted(key)), T, others),
      NIL,
    );
    return this.#branch(
      test,
      (next) => this.term(value, next),
      (next) => this.#case(subject, rest, next),
      place,
    );
  }

  #bindValues(names: readonly Form[], value: Form | undefined, place: Place): Place {
    const values = this.#argument(value, place);
    return bind(place, names.map(bStarName), (index) => call('MV-NTH', integer(BigInt(index)), values));
  }

  #bStar([binding, ...rest]: readonly Form[], body: Form | undefined, place: Place): Term {
    if (!binding) return this.term(body, place);
    const [pattern, value, ...more] = itemsOf(binding);
    const operands = itemsOf(pattern).slice(1);
    const proceed: Branch = (next) => this.#bStar(rest, body, next);
    if (more.length > 0) return unreadable(binding);
    if (['WHEN', 'IF', 'UNLESS'].includes(headOf(pattern) ?? '')) {
      const test = this.#argument(operands[0], place);
      const leaves = headOf(pattern) === 'UNLESS' ? not(test) : test;
      return this.#branch(leaves, (next) => this.term(value, next), proceed, place);
    }
    if (headOf(pattern) === 'MV') return proceed(this.#bindValues(operands, value, place));
    const bound = this.#argument(value, place);
    if (headOf(pattern) === 'CONS')
      return proceed(bind(place, operands.map(bStarName), (index) => select(index === 0 ? 'A' : 'D', bound)));
    return proceed(bind(place, [bStarName(pattern)], () => bound));
  }
}

const bStarName = (form: Form | undefined): string => nameOf(form).replace(/^\?!?(?=.)/, '');

function bind(place: Place, names: readonly string[], valueAt: (index: number) => Term): Place {
  const values = new Map(place.values);
  names.forEach((name, index) => values.set(name, valueAt(index)));
  return { ...place, values };
}
