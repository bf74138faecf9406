import type { Span } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import { flatten, isReference, valueOf, type Statement, type Variable } from '../kernel.js';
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
import { fail, quote, unsupported } from '../problems.js';
import { ExpressionParser, type Expression, type ExpressionOf } from '../syntax/expression.js';
import { TokenStream } from '../syntax/tokens.js';
import { commonType, describeType, INT, sameType, VOID, type IntegerType, type Type } from '../types.js';
import { characterLiteral, numberLiteral } from './literals.js';
import { binaryOperation, check, converted, typed, unaryOperation, type Integer } from './operators.js';
import { fieldOf, typeOf, typeOfWords, variablesOf, type Scope, type Storage } from './scope.js';
import type { Unit } from './unit.js';

/** The value of an expression. An integer variable never appears as `Storage` here. */
export type Operand = Integer | Storage | { readonly kind: 'void' };

/** What can be assigned: an object, or a cell of an array. */
type Place =
  | Storage
  | { readonly kind: 'cell'; readonly variable: Variable; readonly type: IntegerType; readonly index: Term };

const NOTHING: Operand = { kind: 'void' };

function operandType(operand: Operand): Type {
  return operand.kind === 'integer' ? operand.type : operand.kind === 'void' ? VOID : typeOf(operand);
}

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
    return isNonzero(this.integer(expression).term);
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
    if (type.kind === 'integer') return [converted(this.#asInteger(operand, at), type)];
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

  assign(target: Storage, terms: readonly Term[], at: Span): void {
    const bindings = variablesOf(target).map((variable, index) => [variable, terms[index]!] as const);
    this.unit.emit({ kind: 'assign', bindings, at });
  }

  #asInteger(operand: Operand, at: Span): Integer {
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
    if (place.kind === 'struct') {
      for (const variable of variablesOf(place)) this.unit.emit({ kind: 'read', variable, at });
      return place;
    }
    const { variable } = place;
    if (place.kind === 'variable' && variable.type.kind === 'array') return place;
    this.unit.emit({ kind: 'read', variable, at });
    if (place.kind === 'cell') return typed(place.type, call('C-REF', place.index, valueOf(variable)));
    return typed(variable.type as IntegerType, valueOf(variable));
  }

  /** Copies a value, so that later assignments cannot change it. */
  #saved(operand: Operand, at: Span): Operand {
    const type = operandType(operand);
    if (type.kind === 'void') return operand;
    const copy = this.unit.object('value', type, 'temporary');
    this.assign(copy, this.coerce(operand, type, at), at);
    return this.#read(copy, at);
  }

  #unary({ kind, operator, operand, at }: ExpressionOf<'unary' | 'postfix'>): Operand {
    if (operator === '&') unsupported(at, 'taking an address');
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
      const [x, y] = this.unsequenced(at, [() => this.integer(left), () => this.integer(right)]);
      return binaryOperation(this.unit, operator, x, y, at);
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
    const type = x.kind === 'integer' && y.kind === 'integer' ? commonType(x.type, y.type) : operandType(x);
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
    const store = (terms: Term[]): Statement[] => this.unit.capture(() => this.assign(result, terms, at))[0];
    this.#branch(condition, [...yes, ...store(first)], [...no, ...store(second)]);
    return this.#read(result, at);
  }

  #cast({ type: words, operand, at }: ExpressionOf<'cast'>): Operand {
    const { type } = typeOfWords(
      words.map(({ text }) => text),
      this.scope,
      at,
    );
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
    const type = place.kind === 'cell' ? place.type : typeOf(place);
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
    const stored = type.kind === 'integer' ? typed(type, terms[0]!) : source;
    const value = this.#saved(yieldsOld ? old : stored, at);
    if (place.kind === 'cell') {
      const { variable, index } = place;
      this.unit.emit({ kind: 'read', variable, at });
      this.assign({ kind: 'variable', variable }, [call('C-SET', index, terms[0]!, valueOf(variable))], at);
    } else {
      this.assign(place, terms, at);
    }
    return value;
  }

  #checkAssignable(place: Place, operands: readonly Statement[], at: Span): void {
    const targets = place.kind === 'struct' ? variablesOf(place) : [place.variable];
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

  #call({ callee: name, args: written, at }: ExpressionOf<'call'>): Operand {
    const entity = this.scope.get(name.text, name);
    if (entity.kind !== 'function') fail('type', name, `\`${name.text}\` is not a function`);
    const { routine: callee, parameters, result } = entity.signature;
    if (written.length !== parameters.length) {
      const wanted = `${parameters.length} argument${parameters.length === 1 ? '' : 's'}`;
      fail('type', at, `\`${name.text}\` takes ${wanted}, not ${written.length}`);
    }
    const operands = this.unsequenced(
      at,
      written.map((argument) => () => this.value(argument)),
    );
    const references = new Map<Variable, Variable>();
    const args = parameters.flatMap((parameter, index) => {
      const [operand, where] = [operands[index]!, written[index]!.at];
      if (parameter.kind === 'struct' || !isReference(parameter.variable)) {
        return this.coerce(operand, typeOf(parameter), where);
      }
      const array = this.#arrayArgument(operand, parameter.variable, where);
      references.set(parameter.variable, array);
      return [valueOf(array)];
    });
    const type = result ? typeOf(result) : VOID;
    const returned = type.kind === 'void' ? undefined : this.unit.object(name.text, type, 'temporary');
    this.unit.emit({
      kind: 'call',
      callee,
      args,
      references,
      results: returned ? variablesOf(returned) : [],
      at,
    });
    return returned ? this.#read(returned, at) : NOTHING;
  }

  #arrayArgument(operand: Operand, parameter: Variable, at: Span): Variable {
    const type = operandType(operand);
    if (
      operand.kind !== 'variable' ||
      type.kind !== 'array' ||
      !sameType({ ...type, length: undefined }, parameter.type)
    ) {
      return fail(
        'type',
        at,
        `${quote(at)} has type ${describeType(type)}, but ${describeType(parameter.type)} is needed`,
      );
    }
    const { variable } = operand;
    if (!parameter.readOnly && (variable.readOnly || variable.storage === 'temporary')) {
      fail('type', at, `${quote(at)} cannot be changed, so the parameter must be \`const\``);
    }
    this.unit.emit({ kind: 'read', variable, at });
    return variable;
  }
}
