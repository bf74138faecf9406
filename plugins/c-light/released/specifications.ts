import type { Span } from 'acl2-cert/plugin';
import { entryId, isReference, valueOf, type Clause, type Use, type Variable } from '../kernel/program.js';
import type { Concept } from '../kernel/labels.js';
import { minus } from '../logic/arithmetic.js';
import {
  and,
  atMost,
  call,
  choose,
  conjunctsOf,
  equal,
  FALSE,
  integer,
  integerOf,
  isNonzero,
  less,
  not,
  oneIf,
  or,
  implies,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { operandsOf, type Expression, type ExpressionOf } from './expression-parser.js';
import type { Token } from './tokens.js';
import { convert, fits, type IntegerType } from '../kernel/types.js';
import { characterLiteral, numberLiteral } from '../kernel/literals.js';
import { chosenValues, fieldOfChoice, type Choice } from './memory.js';
import { COMPARISONS, complement, exactly } from '../kernel/operators.js';
import { quantify, splitBody } from '../logic/quantifiers.js';
import { fieldOf, storageOf, typeOf, typeOfWords, variablesOf, type Scope, type Storage } from './scope.js';
import type { Unit } from './unit.js';

/** What an expression of an annotation stands for. Only ACL2 knows the sort of a logic function's result. */
type Meaning =
  | { readonly sort: 'integer' | 'boolean' | 'array' | 'logic'; readonly term: Term }
  | { readonly sort: 'pointer'; readonly term: Term; readonly type: IntegerType }
  | { readonly sort: 'struct'; readonly storage: Storage; readonly atEntry: boolean };

/** Where an annotation stands, which decides what its names mean. */
export type Position =
  | { readonly kind: 'precondition' | 'body' }
  | { readonly kind: 'postcondition'; readonly result: Storage | undefined };

const number = (term: Term): Meaning => ({ sort: 'integer', term });
const truth = (term: Term): Meaning => ({ sort: 'boolean', term });

function ofType(type: Variable['type'], term: Term): Meaning {
  return type.kind === 'integer' && type.target
    ? { sort: 'pointer', term, type }
    : { sort: type.kind === 'integer' ? 'integer' : 'array', term };
}

const CONNECTIVES: Readonly<Record<string, (x: Term, y: Term) => Term>> = {
  '&&': and,
  '||': or,
  '==>': implies,
  '<==>': (x, y) => call('IFF', x, y),
  '^^': (x, y) => not(call('IFF', x, y)),
};

/** Translates the expressions of annotations. Their arithmetic is exact, and they cannot go wrong. */
export class Specifications {
  #uses: Use[] = [];
  #atEntry = false;
  /** Quantified variables, with their names in terms. */
  #bound: ReadonlyMap<string, string> = new Map();

  constructor(
    private readonly unit: Unit,
    private readonly scope: Scope,
    private readonly position: Position,
  ) {}

  /** One clause for each conjunct, so that a failure points at the right one. */
  clauses(expression: Expression, concept: Concept): Clause[] {
    return operandsOf(expression, '&&').map((part) => {
      const [term, uses] = this.using(() => this.predicate(part));
      const conditional = part.kind === 'binary' && part.operator === '==>';
      const label = conditional
        ? { concept, at: part.right.at, premise: part.left.at }
        : { concept, at: part.at };
      return { term, uses, label };
    });
  }

  /** The result of a translation, with the variables that it looked at. */
  using<T>(translate: () => T): [T, Use[]] {
    this.#uses = [];
    return [translate(), this.#uses];
  }

  /** Translates as if inside `\old`. */
  atEntry<T>(translate: () => T): T {
    const before = this.#atEntry;
    this.#atEntry = true;
    const result = translate();
    this.#atEntry = before;
    return result;
  }

  predicate(expression: Expression): Term {
    const meaning = this.#meaning(expression);
    if (meaning.sort === 'boolean') return meaning.term;
    if (meaning.sort === 'logic') return call('C-TRUTH', meaning.term);
    if (meaning.sort === 'pointer') return isNonzero(meaning.term);
    return isNonzero(this.#asInteger(meaning, expression.at));
  }

  integer(expression: Expression): Term {
    return this.#asInteger(this.#meaning(expression), expression.at);
  }

  #asInteger(meaning: Meaning, at: Span): Term {
    if (meaning.sort === 'integer') return meaning.term;
    if (meaning.sort === 'boolean') return oneIf(meaning.term);
    if (meaning.sort === 'logic') return call('C-NUMBER', meaning.term);
    return fail(
      'type',
      at,
      `${quote(at)} is ${meaning.sort === 'array' ? 'an array' : `a ${meaning.sort}`}, not a number`,
    );
  }

  #asArray(meaning: Meaning, at: Span): Term {
    return meaning.sort === 'array' || meaning.sort === 'logic'
      ? meaning.term
      : fail('type', at, `${quote(at)} is not an array`);
  }

  #array(expression: Expression): Term {
    return this.#asArray(this.#meaning(expression), expression.at);
  }

  #meaning(expression: Expression): Meaning {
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
        return this.#unary(expression.operator, expression.operand, at);
      case 'binary': {
        const { operator, left, right } = expression;
        const connective = CONNECTIVES[operator];
        if (connective) return truth(connective(this.predicate(left), this.predicate(right)));
        return number(exactly(operator, this.integer(left), this.integer(right)));
      }
      case 'chain': {
        const { operators, operands } = expression;
        return truth(
          and(
            ...operators.map((operator, index) =>
              this.#compare(operator, operands[index]!, operands[index + 1]!),
            ),
          ),
        );
      }
      case 'conditional':
        return this.#conditional(expression);
      case 'cast': {
        const [type, operand] = [this.#integerType(expression.type), this.integer(expression.operand)];
        return number(type ? convert(operand, undefined, type) : operand);
      }
      case 'index':
        return number(call('C-REF', this.integer(expression.index), this.#array(expression.array)));
      case 'field': {
        const choice = this.#choice(expression);
        if (choice) return this.#chosen(choice, at);
        const record = this.#meaning(expression.record);
        if (record.sort !== 'struct')
          fail('type', expression.record.at, `${quote(expression.record.at)} is not a struct`);
        return this.#object(
          fieldOf(record.storage, expression.field.text, expression.field),
          record.atEntry,
          at,
        );
      }
      case 'call':
        return this.#call(expression);
      case 'quantifier':
        return truth(this.#quantifier(expression));
      default:
        return fail('annotation', at, 'a range can stand only in `assigns` and `\\valid`');
    }
  }

  #name(name: string, at: Span): Meaning {
    const bound = this.#bound.get(name);
    if (bound) return number(named(bound));
    if (name === '\\true' || name === '\\false') return truth(name === '\\true' ? TRUE : FALSE);
    if (name === '\\result') {
      const result =
        this.position.kind === 'postcondition' && !this.#atEntry ? this.position.result : undefined;
      if (result) return this.#object(result, false, at);
      fail(
        'scope',
        at,
        '`\\result` can stand only in the postcondition of a function that returns a value, outside `\\old`',
      );
    }
    if (name.startsWith('\\')) unsupported(at, `\`${name}\``);
    const entity = this.scope.get(name, at);
    if (entity.kind === 'constant') return number(integer(entity.value));
    if (entity.kind !== 'object') fail('type', at, `\`${name}\` is a ${entity.kind}, not a value`);
    return this.#object(entity.storage, this.#atEntry, at);
  }

  #object(storage: Storage, atEntry: boolean, at: Span): Meaning {
    if (storage.kind === 'struct') return { sort: 'struct', storage, atEntry };
    const { variable } = storage;
    return ofType(variable.type, this.#variable(variable, atEntry, at));
  }

  /** What `*p`, `p->x` or a field of those may be, if `p` is a local pointer. */
  #choice(expression: Expression): Choice | undefined {
    if (expression.kind === 'field') {
      const record = this.#choice(expression.record);
      return record && fieldOfChoice(record, expression.field.text, expression.field);
    }
    const pointer =
      expression.kind === 'unary' && expression.operator === '*' && this.#meaning(expression.operand);
    if (!pointer || pointer.sort !== 'pointer') return undefined;
    return this.unit.memory.targetsOf(pointer.term, pointer.type.target!, expression.at);
  }

  #chosen(choice: Choice, at: Span): Meaning {
    if (choice.type.kind === 'struct')
      unsupported(at, 'a whole struct reached through a pointer, in an annotation');
    return ofType(
      choice.type,
      chosenValues(choice, (variable) => this.#variable(variable, this.#atEntry, at))[0]!,
    );
  }

  #variable(variable: Variable, atEntry: boolean, at: Span): Term {
    if (atEntry && variable.storage === 'local') {
      fail('scope', at, `\`${variable.name}\` is local, so it had no value when the function was entered`);
    }
    this.#uses.push({ variable, at });
    // The caller never sees what becomes of a parameter that was passed by value.
    const copied =
      this.position.kind === 'postcondition' && variable.storage === 'parameter' && !isReference(variable);
    return atEntry || copied ? named(entryId(variable)) : valueOf(variable);
  }

  #unary(operator: string, operand: Expression, at: Span): Meaning {
    if (operator === '!') return truth(not(this.predicate(operand)));
    if (operator === '*') {
      const choice = this.#choice({ kind: 'unary', operator, operand, at });
      return choice ? this.#chosen(choice, at) : number(call('C-REF', integer(0), this.#array(operand)));
    }
    if (operator === '&')
      return { sort: 'pointer', ...this.unit.memory.addressOf(storageOf(operand, this.scope), at) };
    if (operator.length > 1) fail('annotation', at, 'an annotation cannot assign');
    const term = this.integer(operand);
    return number(operator === '-' ? minus(integer(0), term) : operator === '~' ? complement(term) : term);
  }

  #compare(operator: string, left: Expression, right: Expression): Term {
    const [x, y] = [this.#meaning(left), this.#meaning(right)];
    const sorts = [x.sort, y.sort];
    const pointer = [x, y].find((side) => side.sort === 'pointer');
    if (pointer && (operator === '==' || operator === '!=')) {
      const address = (side: Meaning, { at }: Expression): Term =>
        (side.sort === 'pointer' && side.type === pointer.type) ||
        (side.sort === 'integer' && integerOf(side.term) === 0n)
          ? side.term
          : fail('type', at, `${quote(at)} cannot be compared with a pointer of type ${pointer.type.name}`);
      return COMPARISONS[operator]!(address(x, left), address(y, right));
    }
    const asNumbers =
      (operator !== '==' && operator !== '!=') || sorts.includes('integer') || sorts.includes('boolean');
    if (asNumbers) return COMPARISONS[operator]!(this.#asInteger(x, left.at), this.#asInteger(y, right.at));
    let same: Term;
    if (x.sort === 'struct' && y.sort === 'struct' && typeOf(x.storage) === typeOf(y.storage)) {
      const [xs, ys] = [this.#terms(x, left.at), this.#terms(y, right.at)];
      same = and(...xs.map((term, index) => equal(term, ys[index]!)));
    } else if (sorts.includes('struct')) {
      fail('type', left.at, 'a struct can be compared only with another of its type');
    } else {
      same = equal(this.#asArray(x, left.at), this.#asArray(y, right.at));
    }
    return operator === '==' ? same : not(same);
  }

  #terms(meaning: Meaning, at: Span): Term[] {
    if (meaning.sort !== 'struct') return [meaning.term];
    return variablesOf(meaning.storage).map((variable) => this.#variable(variable, meaning.atEntry, at));
  }

  #conditional({ test, yes, no }: ExpressionOf<'conditional'>): Meaning {
    const condition = this.predicate(test);
    const [x, y] = [this.#meaning(yes), this.#meaning(no)];
    if (x.sort !== 'struct' && x.sort !== 'pointer' && y.sort === x.sort)
      return { sort: x.sort, term: choose(condition, x.term, y.term) };
    if (x.sort === 'array' || y.sort === 'array') {
      return { sort: 'array', term: choose(condition, this.#asArray(x, yes.at), this.#asArray(y, no.at)) };
    }
    return number(choose(condition, this.#asInteger(x, yes.at), this.#asInteger(y, no.at)));
  }

  /** `undefined` for the mathematical integers. */
  #integerType(words: readonly Token[]): IntegerType | undefined {
    const texts = words.map(({ text }) => text);
    if (texts.join(' ') === 'integer') return undefined;
    const { type } = typeOfWords(texts, this.scope, words[0]!);
    return type.kind === 'integer' && !type.target
      ? type
      : fail('type', words[0]!, 'an integer type is needed here');
  }

  #call({ callee, args, at }: ExpressionOf<'call'>): Meaning {
    const { text: name } = callee;
    const taking = (count: number): readonly [Expression, Expression] => {
      if (args.length !== count)
        fail('type', at, `\`${name}\` takes ${count === 1 ? 'one argument' : 'two arguments'}`);
      return [args[0]!, args[1]!];
    };
    switch (name) {
      case 'len':
        return number(call('LEN', this.#array(taking(1)[0])));
      case '\\old':
      case '\\at': {
        const [inner, label] = taking(name === '\\old' ? 1 : 2);
        if (name === '\\at' && !(label.kind === 'name' && ['Pre', 'Old'].includes(label.text))) {
          unsupported(label.at, 'any label in `\\at` but `Pre` and `Old`');
        }
        if (this.position.kind === 'precondition')
          fail('annotation', callee, `\`${name}\` means nothing in a precondition`);
        return this.atEntry(() => this.#meaning(inner));
      }
      case '\\valid':
      case '\\valid_read':
        return truth(this.#valid(taking(1)[0]));
      case '\\abs': {
        const x = this.integer(taking(1)[0]);
        return number(choose(less(x, integer(0)), minus(integer(0), x), x));
      }
      case '\\min':
      case '\\max': {
        const [x, y] = taking(2).map((argument) => this.integer(argument)) as [Term, Term];
        return number(choose(name === '\\min' ? less(x, y) : less(y, x), x, y));
      }
    }
    if (name.startsWith('\\')) unsupported(callee, `\`${name}\``);
    const fn = name.toUpperCase().replaceAll('_', '-');
    const terms = args.flatMap((argument) => this.#terms(this.#meaning(argument), argument.at));
    this.unit.logicCalls.push({ name: fn, arity: terms.length, at: callee });
    return { sort: 'logic', term: call(fn, ...terms) };
  }

  /** `\valid(a)`, `\valid(a + i)` or `\valid(a + (low .. high))`. */
  #valid(pointer: Expression): Term {
    const shifted = pointer.kind === 'binary' && pointer.operator === '+';
    const length = call('LEN', this.#array(shifted ? pointer.left : pointer));
    if (!shifted) return less(integer(0), length);
    const [low, high] = this.cells(pointer.right);
    if (!low || !high) fail('annotation', pointer.right.at, 'this range needs both of its ends');
    return or(less(high, low), and(atMost(integer(0), low), less(high, length)));
  }

  /** The first and last index of a range or a single cell. */
  cells(expression: Expression): [Term | undefined, Term | undefined] {
    const { low, high } = expression.kind === 'range' ? expression : { low: expression, high: expression };
    return [low && this.integer(low), high && this.integer(high)];
  }

  #quantifier({ universal, binders, body }: ExpressionOf<'quantifier'>): Term {
    const outer = this.#bound;
    const names = binders.map(({ name }) => this.unit.uniqueName(name.text));
    this.#bound = new Map([
      ...outer,
      ...binders.map(({ name }, index) => [name.text, names[index]!] as const),
    ]);
    const [guards, conclusion] = splitBody(this.predicate(body), universal);
    this.#bound = outer;
    const typings = binders.flatMap((binder, index) => {
      const type = this.#integerType(binder.type);
      return type ? conjunctsOf(fits(named(names[index]!), type)) : [];
    });
    const term = quantify(names, [...guards, ...typings], conclusion);
    if (typeof term !== 'string') return universal ? term : not(term);
    const { name } = binders[names.indexOf(term)]!;
    const example = `0 <= ${name.text} < n ${universal ? '==>' : '&&'} ...`;
    return fail(
      'annotation',
      name,
      `\`${name.text}\` needs a lower and an upper bound`,
      `Start the body with \`${example}\`.`,
    );
  }
}
