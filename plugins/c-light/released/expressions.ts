import type { Span } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import { flatten, valueOf, type Statement } from '../kernel/program.js';
import {
  and,
  atMost,
  call,
  choose,
  integer,
  integerOf,
  isNonzero,
  less,
  not,
  oneIf,
  or,
  type Term,
} from '../logic/term.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { ExpressionParser, type Expression, type ExpressionOf } from './expression-parser.js';
import { TokenStream } from './tokens.js';
import { commonType, describeType, holdsPointer, INT, type ObjectType, type Type } from '../kernel/types.js';
import { lowerCall } from './calls.js';
import { fieldOfChoice } from './memory.js';
import {
  NOTHING,
  operandType,
  placeType,
  read,
  temporary,
  variablesAt,
  write,
  type Operand,
  type Place,
} from './places.js';
import { characterLiteral, numberLiteral } from '../kernel/literals.js';
import {
  binaryOperation,
  check,
  converted,
  typed,
  unaryOperation,
  type Integer,
} from '../kernel/operators.js';
import { fieldOf, typeOfWords, variablesOf, type Scope } from './scope.js';
import type { Unit } from './unit.js';

const isPointer = (operand: Operand): operand is Integer & { type: { target: ObjectType } } =>
  operand.kind === 'integer' && operand.type.target !== undefined;

const changesNothing = (statements: readonly Statement[]): boolean =>
  flatten(statements).every(({ kind }) => kind !== 'assign' && kind !== 'call');

/** Lowers C expressions: effects and checks are emitted in order, and a pure term is left for the value. */
export class Expressions {
  constructor(
    private readonly unit: Unit,
    private readonly scope: Scope,
  ) {}

  parse(node: Node): Expression {
    const tokens = new TokenStream([this.unit.file.span(node)], 'c');
    const expression = new ExpressionParser(tokens, this.scope.startsType).expression();
    return tokens.done ? expression : tokens.expected('the end of the expression');
  }

  value(expression: Expression): Operand {
    const { at } = expression;
    switch (expression.kind) {
      case 'number': {
        const { value, type } = numberLiteral(expression.text, at);
        return typed(
          type ?? fail('type', at, `${quote(at)} is too large for any integer type`),
          integer(value),
        );
      }
      case 'character':
        return typed(INT, integer(characterLiteral(expression.text, at)));
      case 'name': {
        const entity = this.scope.get(expression.text, at);
        if (entity.kind === 'constant') return typed(entity.type, integer(entity.value));
        return this.#read(this.#place(expression), at);
      }
      case 'index':
      case 'field':
        return this.#read(this.#place(expression), at);
      case 'unary':
      case 'postfix':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'assignment':
        return this.#assignment(expression.left, expression.operator, expression.right, at);
      case 'conditional':
        return this.#conditional(expression);
      case 'cast':
        return this.#cast(expression);
      case 'call':
        return this.#call(expression);
      default:
        return fail('syntax', at, `${quote(at)} is not valid C`);
    }
  }

  integer(expression: Expression): Integer {
    return this.#asInteger(this.value(expression), expression.at);
  }

  condition(expression: Expression): Term {
    const operand = this.value(expression);
    return isNonzero((isPointer(operand) ? operand : this.#asInteger(operand, expression.at)).term);
  }

  /** The value of an integer constant expression, or `undefined` for any other. Emits nothing. */
  tryConstant(expression: Expression): bigint | undefined {
    const [statements, operand] = this.unit.capture(() => this.value(expression));
    return statements.length === 0 && operand.kind === 'integer' ? integerOf(operand.term) : undefined;
  }

  constant(expression: Expression): bigint {
    const { at } = expression;
    return (
      this.tryConstant(expression) ??
      fail('type', at, `${quote(at)} must be an integer constant with a defined value`)
    );
  }

  /** One term for each variable of an object of the type, converted as by assignment. */
  coerce(operand: Operand, type: Type, at: Span): Term[] {
    if (type.kind === 'integer' && !type.target) return [converted(this.#asInteger(operand, at), type)];
    if (
      type.kind === 'integer' &&
      operand.kind === 'integer' &&
      (operand.type === type || integerOf(operand.term) === 0n)
    )
      return [operand.term];
    if (type.kind === 'integer' && operand.kind === 'variable')
      unsupported(at, 'keeping a pointer to an array');
    if (operand.kind === 'struct' && operand.type === type) return variablesOf(operand).map(valueOf);
    const types = `${describeType(operandType(operand))}, but ${describeType(type)} is needed`;
    return fail('type', at, `${quote(at)} has type ${types}`);
  }

  /** Lowers operands that C may evaluate in any order. */
  unsequenced<T extends unknown[]>(at: Span, lowerings: { [K in keyof T]: () => T[K] }): T {
    const captured = lowerings.map((lower) => this.unit.capture(lower));
    const operands = captured.map(([statements]) => statements);
    if (!operands.every(changesNothing)) this.unit.unsequenced.push({ operands, at });
    this.unit.emit(...operands.flat());
    return captured.map(([, result]) => result) as T;
  }

  /** What an argument for an array parameter points to: an array, or a single object. */
  pointee(expression: Expression): Place {
    const { at } = expression;
    if (expression.kind === 'unary' && expression.operator === '&') {
      const place = this.#place(expression.operand);
      return placeType(place).kind === 'array' ? unsupported(at, 'the address of an array') : place;
    }
    const operand = this.value(expression);
    if (isPointer(operand)) return this.#followed(operand.term, operand.type.target, at);
    return operand.kind === 'variable'
      ? operand
      : fail('type', at, `${quote(at)} is not an array or a pointer`);
  }

  #followed(pointer: Term, target: ObjectType, at: Span): Place {
    const choice = this.unit.memory.targetsOf(pointer, target, at);
    check(this.unit, or(...choice.options.map(({ when }) => when)), { concept: 'pointer', at });
    return choice;
  }

  #asInteger(operand: Operand, at: Span): Integer {
    if (isPointer(operand)) unsupported(at, 'using a pointer as a number');
    if (operand.kind === 'integer') return operand;
    if (operand.kind === 'variable') {
      unsupported(
        at,
        'using an array or pointer as a value',
        'It can only be indexed, or passed to a function.',
      );
    }
    return fail(
      'type',
      at,
      `${quote(at)} has type ${describeType(operandType(operand))}, but an integer is needed`,
    );
  }

  #place(expression: Expression): Place {
    const { at } = expression;
    if (expression.kind === 'index') return this.#cell(expression.array, expression.index, at);
    if (expression.kind === 'unary' && expression.operator === '*') {
      return this.#cell(expression.operand, { kind: 'number', text: '0', at }, at);
    }
    if (expression.kind === 'field') {
      const record = this.#place(expression.record);
      if (record.kind === 'cell') fail('type', at, `${quote(expression.record.at)} is not a struct`);
      if (record.kind === 'choice') return fieldOfChoice(record, expression.field.text, expression.field);
      return fieldOf(record, expression.field.text, expression.field);
    }
    if (expression.kind !== 'name') {
      const operand = this.value(expression);
      return operand.kind === 'struct' ? operand : fail('type', at, `${quote(at)} is not an object`);
    }
    const entity = this.scope.get(expression.text, at);
    if (entity.kind === 'function') unsupported(at, 'function pointers');
    return entity.kind === 'object' ? entity.storage : fail('type', at, `${quote(at)} is not an object`);
  }

  #cell(array: Expression, subscript: Expression, at: Span): Place {
    const [base, { term: index }] = this.unsequenced(at, [
      () => this.value(array),
      () => this.integer(subscript),
    ]);
    if (isPointer(base)) {
      return integerOf(index) === 0n
        ? this.#followed(base.term, base.type.target, at)
        : unsupported(at, 'indexing a local pointer');
    }
    if (base.kind !== 'variable' || base.variable.type.kind !== 'array') {
      return fail('type', array.at, `${quote(array.at)} is not an array`);
    }
    const { variable } = base;
    const { length, element } = base.variable.type;
    const end = length === undefined ? call('LEN', valueOf(variable)) : integer(length);
    check(this.unit, and(atMost(integer(0), index), less(index, end)), { concept: 'bounds', at });
    return { kind: 'cell', variable, type: element, index };
  }

  #read(place: Place, at: Span): Operand {
    return read(this.unit, place, at);
  }

  #addressOf(operand: Expression, at: Span): Operand {
    const place = this.#place(operand);
    if (place.kind === 'cell' || place.kind === 'choice')
      unsupported(at, 'keeping the address of anything but a variable or its field');
    const { type, term } = this.unit.memory.addressOf(place, at);
    return typed(type, term);
  }

  #unary({ kind, operator, operand, at }: ExpressionOf<'unary' | 'postfix'>): Operand {
    if (operator === '&') return this.#addressOf(operand, at);
    if (operator === '!') return typed(INT, oneIf(not(this.condition(operand))));
    if (operator === '*') return this.#read(this.#place({ kind: 'unary', operator, operand, at }), at);
    if (operator !== '++' && operator !== '--')
      return unaryOperation(this.unit, operator, this.integer(operand), at);
    return this.#assignment(operand, operator[0]!, { kind: 'number', text: '1', at }, at, kind === 'postfix');
  }

  #binary({ operator, left, right, at }: ExpressionOf<'binary' | 'assignment'>): Operand {
    if (operator === ',') {
      this.value(left);
      return this.value(right);
    }
    if (operator !== '&&' && operator !== '||') {
      const [x, y] = this.unsequenced(at, [() => this.value(left), () => this.value(right)]);
      const pointer = ['==', '!='].includes(operator) && [x, y].find(isPointer);
      const operand = (value: Operand, { at }: Expression): Integer =>
        pointer ? typed(INT, this.coerce(value, pointer.type, at)[0]!) : this.#asInteger(value, at);
      return binaryOperation(this.unit, operator, operand(x, left), operand(y, right), at);
    }
    const first = this.condition(left);
    const goesOn = operator === '&&' ? first : not(first);
    const [statements, second] = this.unit.capture(() => this.condition(right));
    if (changesNothing(statements)) {
      this.#branch(goesOn, statements, []);
      return typed(INT, oneIf((operator === '&&' ? and : or)(first, second)));
    }
    const shortCut = typed(INT, integer(operator === '&&' ? 0 : 1));
    return this.#either(goesOn, [statements, typed(INT, oneIf(second))], [[], shortCut], at);
  }

  #branch(condition: Term, yes: readonly Statement[], no: readonly Statement[]): void {
    if (yes.length + no.length > 0) this.unit.emit({ kind: 'if', condition, yes, no });
  }

  #conditional({ test, yes, no, at }: ExpressionOf<'conditional'>): Operand {
    const condition = this.condition(test);
    const arm = (expression: Expression): [Statement[], Operand] =>
      this.unit.capture(() => this.value(expression));
    return this.#either(condition, arm(yes), arm(no), at);
  }

  #either(
    condition: Term,
    [yes, x]: [Statement[], Operand],
    [no, y]: [Statement[], Operand],
    at: Span,
  ): Operand {
    const type =
      [x, y].find(isPointer)?.type ??
      (x.kind === 'integer' && y.kind === 'integer' ? commonType(x.type, y.type) : operandType(x));
    if (type.kind === 'array') unsupported(at, 'choosing between arrays');
    if (type.kind === 'void') {
      this.#branch(condition, yes, no);
      return NOTHING;
    }
    const [first, second] = [this.coerce(x, type, at), this.coerce(y, type, at)];
    if (type.kind === 'integer' && changesNothing([...yes, ...no])) {
      this.#branch(condition, yes, no);
      return typed(type, choose(condition, first[0]!, second[0]!));
    }
    const result = this.unit.object('value', type, 'temporary');
    const store = (terms: Term[]): Statement[] =>
      this.unit.capture(() => write(this.unit, result, terms, at))[0];
    this.#branch(condition, [...yes, ...store(first)], [...no, ...store(second)]);
    return this.#read(result, at);
  }

  #cast({ type: words, operand, at }: ExpressionOf<'cast'>): Operand {
    const { type } = typeOfWords(
      words.map(({ text }) => text),
      this.scope,
      at,
    );
    if (holdsPointer(type)) unsupported(at, 'casts to pointers');
    if (type.kind === 'integer') return typed(type, converted(this.integer(operand), type));
    if (type.kind !== 'void') fail('type', at, `nothing can be cast to ${describeType(type)}`);
    this.value(operand);
    return NOTHING;
  }

  /** `operator` is empty for a plain assignment. */
  #assignment(left: Expression, operator: string, right: Expression, at: Span, yieldsOld = false): Operand {
    const lowerTarget = (): [Place, Operand] => {
      const place = this.#place(left);
      return [place, operator ? this.#read(place, left.at) : NOTHING];
    };
    const [statements, [[place, old], source]] = this.unit.capture(() =>
      this.unsequenced(at, [lowerTarget, () => this.value(right)]),
    );
    this.unit.emit(...statements);
    this.#checkAssignable(place, statements, left.at);
    const type = placeType(place);
    const result = operator
      ? binaryOperation(
          this.unit,
          operator,
          this.#asInteger(old, left.at),
          this.#asInteger(source, right.at),
          at,
        )
      : source;
    const terms = this.coerce(result, type, right.at);
    const value = temporary(this.unit, type, yieldsOld ? this.coerce(old, type, at) : terms, at);
    write(this.unit, place, terms, at);
    return value;
  }

  #checkAssignable(place: Place, operands: readonly Statement[], at: Span): void {
    const targets = variablesAt(place);
    if (place.kind === 'variable' && place.variable.type.kind === 'array') {
      unsupported(at, 'assigning to an array or pointer', 'Use an index instead.');
    }
    if (targets.some(({ storage }) => storage === 'temporary'))
      fail('type', at, `${quote(at)} cannot be assigned`);
    if (targets.some(({ readOnly }) => readOnly))
      fail('type', at, `${quote(at)} is \`const\`, so it cannot be assigned`);
    for (const statement of flatten(operands)) {
      if (statement.kind !== 'assign' || !statement.bindings.some(([written]) => targets.includes(written)))
        continue;
      const message = `this expression assigns \`${targets[0]!.name}\` twice`;
      fail('evaluation-order', statement.at, message, 'Split it into statements.');
    }
  }

  #call(expression: ExpressionOf<'call'>): Operand {
    const { callee } = expression;
    const entity = this.scope.get(callee.text, callee);
    if (entity.kind !== 'function') fail('type', callee, `\`${callee.text}\` is not a function`);
    return lowerCall(this.unit, this, entity.signature, expression);
  }
}
