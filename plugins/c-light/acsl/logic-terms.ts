// Translates the expressions of annotations. Their arithmetic is exact, and they raise no conditions.
import type { Span } from 'acl2-cert/plugin';
import { characterLiteral, numberLiteral } from '../kernel/literals.js';
import { COMPARISONS, complement, exactly } from '../kernel/operators.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { BOOL, fits, INTEGER } from '../kernel/types.js';
import { minus, operate } from '../logic/arithmetic.js';
import { quantify, splitBody } from '../logic/quantifiers.js';
import {
  and,
  atMost,
  call,
  choose,
  conjunctsOf,
  equal,
  every,
  FALSE,
  implies,
  integer,
  isFalse,
  less,
  not,
  oneIf,
  or,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import type { Declarator, Expression, ExpressionOf, TypeSyntax } from '../syntax/ast.js';
import { builtIn } from './built-ins.js';
import {
  bytesOf,
  describe,
  pointerTo,
  requireComplete,
  VOID,
  widthOf,
  type CType,
} from '../model/c-types.js';
import type { FileContext, Setting, Translator } from '../model/context.js';
import {
  BOOLEAN,
  number,
  truth,
  typeOf,
  unspecified,
  type Conversions,
  type LogicType,
  type Meaning,
} from '../model/meanings.js';
import type { Operand, Place, State } from '../model/memory.js';
import { addressOfFunction } from '../model/functions.js';
import { shippedCall } from './shipped.js';

/** An open end of a range is further than any object reaches. */
const FAR = 1n << 64n;

const iff = (x: Term, y: Term): Term => call('IFF', x, y);

const CONNECTIVES: Readonly<Record<string, (x: Term, y: Term) => Term>> = {
  '&&': and,
  '||': or,
  '==>': implies,
  '<==>': iff,
  '^^': (x, y) => not(iff(x, y)),
};

export class LogicTerms implements Translator {
  readonly as: Conversions;

  constructor(
    readonly file: FileContext,
    readonly setting: Setting,
  ) {
    this.as = file.conversions;
  }

  with(changes: Partial<Setting>): LogicTerms {
    return new LogicTerms(this.file, { ...this.setting, ...changes });
  }

  binding(names: readonly (readonly [string, Meaning])[]): LogicTerms {
    return this.with({ bound: new Map([...(this.setting.bound ?? []), ...names]) });
  }

  predicate(expression: Expression): Term {
    return this.as.predicate(this.meaning(expression), expression.at);
  }

  integer(expression: Expression): Term {
    return this.as.integer(this.meaning(expression), expression.at);
  }

  /** The state in which memory is read. With several labels there is none, outside `\at`. */
  state(at: Span): State {
    const missing = (): never =>
      fail('annotation', at, `${quote(at)} needs a label`, 'Put it in `\\at(..., LABEL)`.');
    return this.setting.state ?? { read: missing, locals: [] };
  }

  labelled({ text, ...at }: Span & { readonly text: string }): State {
    const state = text === 'Init' ? this.file.initialState : this.setting.labels(text);
    const help = /^(Pre|Old|Post|Here|LoopEntry|LoopCurrent)$/.test(text)
      ? undefined
      : 'A label of the code must come before its use, and no `goto` may jump back to it.';
    return state ?? fail('scope', at, `the label \`${text}\` means nothing here`, help);
  }

  type(syntax: TypeSyntax): LogicType {
    const word = syntax.kind === 'named' && syntax.words.join(' ');
    if (word === 'integer' || word === 'boolean') return word === 'integer' ? INTEGER : BOOLEAN;
    const { type } = this.file.types.parameter(syntax, this.setting.scope);
    return type.kind === 'unsupported' ? unsupported(type.at, type.what) : type;
  }

  /** New variables of the logic for a binder or a parameter, and what their type says of them. */
  declare({ name, type: syntax, at }: Declarator): {
    type: LogicType;
    names: string[];
    meaning: Meaning;
    typings: Term[];
  } {
    const { model, unit } = this.file;
    const type = this.type(syntax);
    if (type.kind !== 'boolean') model.requireValue(type, at);
    const parts = type.kind === 'boolean' ? [['', BOOL] as const] : model.partsOf(type);
    const names = parts.map(([suffix]) => unit.uniqueName(name!.text + suffix));
    const typings = parts.flatMap(([suffix, part], index) =>
      part.unbounded || suffix.includes('%') ? [] : fits(named(names[index]!), part),
    );
    return { type, names, meaning: this.as.meaning(names.map(named), type), typings };
  }

  meaning(expression: Expression): Meaning {
    const { at } = expression;
    switch (expression.kind) {
      case 'number':
        return number(integer(numberLiteral(expression.text, at).value));
      case 'character':
        return number(integer(characterLiteral(expression.text, at)));
      case 'name':
        return this.#name(expression.text, at);
      case 'unary':
      case 'postfix':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'chain': {
        const { operators, operands } = expression;
        const [xs, ys] = operands.map((operand) => this.#membersOf(operand));
        if (xs && ys && operators.length === 1) return truth(this.#compareSets(operators[0]!, xs, ys, at));
        const meanings = operands.map((operand) => this.meaning(operand));
        return truth(
          and(
            ...operators.map((operator, index) =>
              this.#compare(operator, meanings[index]!, meanings[index + 1]!, at),
            ),
          ),
        );
      }
      case 'conditional':
        return this.#conditional(expression);
      case 'cast':
        return this.#cast(expression);
      case 'sizeof':
        return this.#size(expression);
      case 'index':
        return this.#index(this.meaning(expression.array), expression.index, at);
      case 'field': {
        const { place, state } = this.#asPlace(this.meaning(expression.record), at);
        return { kind: 'place', place: this.file.model.field(place, expression.field.text, at), state };
      }
      case 'call':
        return this.#call(expression);
      case 'let':
        return this.binding([[expression.name.text, this.meaning(expression.value)]]).meaning(
          expression.body,
        );
      case 'quantifier':
        return truth(this.#quantifier(expression));
      case 'range':
      case 'set':
        return fail('annotation', at, 'a set can stand only after `\\in`, or among locations');
      default:
        return unsupported(at, 'strings in annotations');
    }
  }

  #asPlace(meaning: Meaning, at: Span): { place: Place; state: State } {
    if (meaning.kind === 'place') return meaning;
    return {
      place: { ...this.as.operand(meaning, at), kind: 'value', readOnly: true, ghost: false },
      state: this.state(at),
    };
  }

  #name(name: string, at: Span): Meaning {
    const { bound, scope } = this.setting;
    const known = bound?.get(name);
    if (known) return known;
    if (name === '\\true' || name === '\\false') return truth(name === '\\true' ? TRUE : FALSE);
    if (name === '\\null') return { kind: 'operand', type: pointerTo(VOID), terms: this.file.model.null() };
    if (name === '\\result' || name === '\\exit_status') {
      const where = name === '\\result' ? 'the `ensures` of a function that returns a value' : '`exits`';
      fail('scope', at, `\`${name}\` can stand only in ${where}`);
    }
    if (name.startsWith('\\')) unsupported(at, `\`${name}\``);
    if (!scope.find(name) && this.file.definitions.has(name))
      return this.file.definitions.apply({ ...at, text: name }, [], [], this, at);
    const entity = scope.get(name, at);
    if (entity.kind === 'constant') return number(integer(entity.value));
    if (entity.kind === 'function')
      return { kind: 'operand', ...addressOfFunction(this.file, entity.signature, at) };
    if (entity.kind !== 'object') fail('type', at, `\`${name}\` is a ${entity.kind}, not a value`);
    const state = this.state(at);
    const { place } = entity;
    if (
      state.isInitial &&
      (entity.isLocal || (place.kind === 'variables' && place.variables[0]!.storage !== 'global'))
    )
      fail('scope', at, `\`${name}\` is not a global, so it had no value when the program started`);
    if (state.isEntry && entity.isLocal && !entity.onEntry)
      fail('scope', at, `\`${name}\` is local, so it had no value when the function was entered`);
    return { kind: 'place', place: state.isEntry ? (entity.onEntry ?? entity.place) : entity.place, state };
  }

  #pointer(meaning: Meaning, at: Span): Operand {
    const pointer = this.as.operands(meaning, at);
    return pointer.type.kind === 'pointer'
      ? pointer
      : fail('type', at, `${quote(at)} needs a pointer or an array, not ${describe(pointer.type)}`);
  }

  #unary({ operator, operand, at }: ExpressionOf<'unary' | 'postfix'>): Meaning {
    const { model } = this.file;
    if (operator === '!') return truth(not(this.predicate(operand)));
    if (operator === '*') return this.#index(this.meaning(operand), { kind: 'number', text: '0', at }, at);
    if (operator === '&') {
      const meaning = this.meaning(operand);
      if (
        operand.kind === 'name' &&
        !this.setting.bound?.has(operand.text) &&
        this.setting.scope.find(operand.text)?.kind === 'function'
      )
        return meaning;
      const { place } = this.#asPlace(meaning, at);
      if (place.kind === 'variables' && !place.declaration)
        unsupported(at, 'the address of a parameter in a contract');
      return { kind: 'operand', ...model.addressOf(place, false, at) };
    }
    if (operator.length > 1) fail('annotation', at, 'an annotation cannot assign');
    const term = this.integer(operand);
    return number(operator === '-' ? minus(integer(0), term) : operator === '~' ? complement(term) : term);
  }

  /** The first of some indices, and for a range how many more there are. `length` closes its open ends. */
  #indices(index: Expression, length?: bigint): [first: Term, last?: Term] {
    if (index.kind !== 'range') return [this.integer(index)];
    const low = index.low ? this.integer(index.low) : integer(length === undefined ? -FAR : 0);
    return [
      low,
      minus(index.high ? this.integer(index.high) : integer(length === undefined ? FAR : length - 1n), low),
    ];
  }

  #advance(pointer: Operand, index: Expression, at: Span): Operand {
    const [first, last] = this.#indices(index);
    const moved = this.file.model.advance(pointer, first, at);
    const stride = widthOf((pointer.type as CType & { kind: 'pointer' }).target);
    return last ? { ...moved, spreads: [...(pointer.spreads ?? []), { stride, last }] } : moved;
  }

  /** An array is a value, read in the state that it was named in. What a pointer points to is read in this one. */
  #index(base: Meaning, index: Expression, at: Span): Meaning {
    const { model } = this.file;
    const type = typeOf(base);
    if (type.kind !== 'array') {
      const pointer = this.#pointer(base, at);
      model.follow(pointer, at);
      return {
        kind: 'place',
        place: model.follow(this.#advance(pointer, index, at), at),
        state: this.state(at),
      };
    }
    const { place: array, state } = this.#asPlace(base, at);
    if (array.kind !== 'memory')
      return this.#chosenElement(model.load(array, state, at), this.integer(index));
    const [first, last] = this.#indices(index, type.length);
    const element = model.element(array, first, at);
    const spreads = last ? [...array.spreads, { stride: widthOf(type.element), last }] : array.spreads;
    return { kind: 'place', place: { ...element, spreads }, state };
  }

  /** An element of an array in a struct that was passed by value. */
  #chosenElement({ type, terms }: Operand, index: Term): Meaning {
    const { element, length } = type as CType & { kind: 'array' };
    const width = terms.length / Number(length);
    const parts = terms
      .slice(0, width)
      .map((first, part) =>
        Array.from({ length: Number(length) }, (_, at) => at).reduce(
          (rest, at) => choose(equal(index, integer(at)), terms[at * width + part]!, rest),
          unspecified('[', index, first),
        ),
      );
    return { kind: 'operand', type: element, terms: parts };
  }

  #binary({ operator, left, right, at }: ExpressionOf<'binary' | 'assignment'>): Meaning {
    const connective = CONNECTIVES[operator];
    if (connective) return truth(connective(this.predicate(left), this.predicate(right)));
    const x = this.meaning(left);
    if (operator === '\\in') return truth(this.#isIn(x, right, at));
    const isPointer = (meaning: Meaning): boolean => /^(pointer|array)$/.test(typeOf(meaning).kind);
    if (operator === '+' && isPointer(x))
      return { kind: 'operand', ...this.#advance(this.#pointer(x, at), right, at) };
    const y = this.meaning(right);
    if (operator === '+' && isPointer(y))
      return { kind: 'operand', ...this.#advance(this.#pointer(y, at), left, at) };
    if (operator === '-' && isPointer(x)) {
      const pointer = this.#pointer(x, at);
      if (isPointer(y)) return number(this.#distance(pointer, this.as.terms(y, pointer.type, right.at), at));
      return {
        kind: 'operand',
        ...this.file.model.advance(pointer, minus(integer(0), this.as.integer(y, right.at)), at),
      };
    }
    const [first, second] = [this.as.integer(x, left.at), this.as.integer(y, right.at)];
    const open = '/%'.includes(operator)
      ? equal(second, integer(0))
      : /<<|>>/.test(operator)
        ? less(second, integer(0))
        : FALSE;
    return number(choose(open, unspecified(operator, first, second), exactly(operator, first, second)));
  }

  #distance({ type, terms: [block, start] }: Operand, [otherBlock, other]: readonly Term[], at: Span): Term {
    const { target } = type as CType & { kind: 'pointer' };
    requireComplete(target, at);
    const cells = minus(start!, other!);
    const exact = widthOf(target) === 1n ? cells : operate('TRUNCATE', cells, integer(widthOf(target)));
    return choose(
      equal(block!, otherBlock!),
      exact,
      unspecified('-', unspecified('+', block!, start!), unspecified('+', otherBlock!, other!)),
    );
  }

  #isIn(member: Meaning, set: Expression, at: Span): Term {
    if (set.kind === 'set')
      return or(...set.members.map((other) => this.as.equal(member, this.meaning(other), at)));
    if (set.kind !== 'range') unsupported(set.at, 'any set after `\\in` but `{a, b}` and `(low .. high)`');
    const term = this.as.integer(member, at);
    return and(
      set.low ? atMost(this.integer(set.low), term) : TRUE,
      set.high ? atMost(term, this.integer(set.high)) : TRUE,
    );
  }

  /** The members of `{a, b}`, which may stand in `\old`. `undefined` for anything else. */
  #membersOf(set: Expression): Meaning[] | undefined {
    if (set.kind === 'set') return set.members.map((member) => this.meaning(member));
    if (set.kind !== 'call' || set.callee.text !== '\\old' || set.args.length !== 1) return undefined;
    return this.with({ state: this.labelled({ ...set.callee, text: 'Old' }) }).#membersOf(set.args[0]!);
  }

  #compareSets(operator: string, xs: readonly Meaning[], ys: readonly Meaning[], at: Span): Term {
    if (operator !== '==' && operator !== '!=') unsupported(at, `\`${operator}\` on sets`);
    const within = (some: readonly Meaning[], all: readonly Meaning[]): Term =>
      and(...some.map((x) => or(...all.map((y) => this.as.equal(x, y, at)))));
    const same = and(within(xs, ys), within(ys, xs));
    return operator === '==' ? same : not(same);
  }

  /** Pointers are ordered only within one block. */
  #compare(operator: string, x: Meaning, y: Meaning, at: Span): Term {
    if (operator === '==' || operator === '!=')
      return operator === '==' ? this.as.equal(x, y, at) : not(this.as.equal(x, y, at));
    const type = this.as.common(x, y, at);
    if (type.kind !== 'pointer')
      return COMPARISONS[operator]!(this.as.integer(x, at), this.as.integer(y, at));
    const [left, right] = [this.as.terms(x, type, at), this.as.terms(y, type, at)];
    return and(equal(left[0]!, right[0]!), COMPARISONS[operator]!(left[1]!, right[1]!));
  }

  #conditional({ test, yes, no, at }: ExpressionOf<'conditional'>): Meaning {
    const [condition, x, y] = [this.predicate(test), this.meaning(yes), this.meaning(no)];
    const type = this.as.common(x, y, at);
    if (type.kind === 'boolean')
      return truth(choose(condition, this.as.predicate(x, yes.at), this.as.predicate(y, no.at)));
    const others = this.as.terms(y, type, no.at);
    return this.as.meaning(
      this.as.terms(x, type, yes.at).map((term, index) => choose(condition, term, others[index]!)),
      type,
    );
  }

  #cast({ type: syntax, operand, at }: ExpressionOf<'cast'>): Meaning {
    const [type, given] = [this.type(syntax), this.meaning(operand)];
    const meaning =
      given.kind === 'truth' && type.kind === 'integer' ? number(oneIf(given.term), BOOL) : given;
    if (!this.as.fits(meaning, type, at)) unsupported(at, 'this cast');
    return this.as.meaning(this.as.terms(meaning, type, at), type);
  }

  #size({ type: syntax, operand, at }: ExpressionOf<'sizeof'>): Meaning {
    const type = syntax
      ? this.file.types.resolve(syntax, this.setting.scope).type
      : typeOf(this.meaning(operand!));
    if (type.kind === 'boolean' || type === INTEGER)
      fail('type', at, '`sizeof` needs something with a type of C');
    requireComplete(type, at);
    return number(integer(bytesOf(type).size));
  }

  #call(expression: ExpressionOf<'call'>): Meaning {
    const { callee, labels, args, at } = expression;
    if (callee.text.startsWith('\\')) return builtIn(this, expression);
    const shipped = !this.file.definitions.isOwn(callee.text) && shippedCall(this, expression);
    return shipped || this.file.definitions.apply(callee, labels, args, this, at);
  }

  /** `body` for all values of the binders, bounded by its own premises where they do so. */
  universally(binders: readonly Declarator[], universal: boolean, body: (inner: LogicTerms) => Term): Term {
    const declared = binders.map((binder) => this.declare(binder));
    const inner = this.binding(binders.map(({ name }, index) => [name!.text, declared[index]!.meaning]));
    const [guards, conclusion] = splitBody(body(inner), universal);
    const [names, typings] = [declared.flatMap((own) => own.names), declared.flatMap((own) => own.typings)];
    // A bound from a wide type would make a quantifier that cannot be run.
    const typed = typings.flatMap(conjunctsOf);
    const fromZero = typed.filter((term) => term.kind === 'call' && isFalse(less(term.args[0]!, integer(0))));
    const rest = typed.filter((term) => !fromZero.includes(term));
    const bounded = quantify(names, [...guards, ...fromZero], implies(and(...rest), conclusion));
    return typeof bounded === 'string'
      ? every(names, implies(and(...typed, ...guards), conclusion))
      : bounded;
  }

  #quantifier({ quantifier, binders, body, at }: ExpressionOf<'quantifier'>): Term {
    if (quantifier === '\\lambda')
      fail('annotation', at, '`\\lambda` can stand only in `\\sum`, `\\product` and `\\numof`');
    const term = this.universally(binders, quantifier === '\\forall', (inner) => inner.predicate(body));
    return quantifier === '\\forall' ? term : not(term);
  }
}
