// Lowers the expressions of C. Effects and checks are emitted in order, and pure terms are left for the value.
import type { Span } from 'acl2-cert/plugin';
import { characterLiteral, numberLiteral, stringLiteral } from '../kernel/literals.js';
import { check, unaryOperation, type Integer } from '../kernel/operators.js';
import { fail, quote, unsupported } from '../kernel/problems.js';
import { flatten, valueOf, type Statement } from '../kernel/program.js';
import { BOOL, commonType, convert, INT, INTEGER, typeNamed } from '../kernel/types.js';
import {
  and,
  atMost,
  choose,
  integer,
  integerOf,
  isFalse,
  isNonzero,
  isTrue,
  less,
  not,
  oneIf,
  or,
  type Term,
} from '../logic/term.js';
import type { Expression, ExpressionOf } from '../syntax/ast.js';
import { read, takeAddress, write } from './accesses.js';
import {
  bytesOf,
  describe,
  holdsArray,
  isScalar,
  requireComplete,
  sameType,
  VOID,
  type CType,
} from '../model/c-types.js';
import { lowerCall } from './calls.js';
import type { Surroundings, Evaluation } from '../model/context.js';
import { layOut, valueFrom } from './initialisers.js';
import { isNull, pointsNowhere } from '../model/meanings.js';
import { now, type Operand, type Place } from '../model/memory.js';
import { advance, asInteger, operation } from './operations.js';
import type { Unit } from '../model/unit.js';
import { addressOfFunction, targetFunction } from '../model/functions.js';
import { lowerIndirectCall } from './indirect-calls.js';

const NOTHING: Operand = { type: VOID, terms: [] };
const operandOf = ({ type, term }: Integer): Operand => ({ type, terms: [term] });
const truthValue = (term: Term): Operand => ({ type: INT, terms: [oneIf(term)] });

const changesNothing = (statements: readonly Statement[]): boolean =>
  flatten(statements).every(({ kind }) => kind !== 'assign' && kind !== 'call' && kind !== 'choose');

export class Expressions implements Evaluation {
  readonly #unit: Unit;

  constructor(readonly around: Surroundings) {
    this.#unit = around.file.unit;
  }

  asGhost(): Expressions {
    return new Expressions({ ...this.around, ghost: true });
  }

  /** Lowers an expression whose value is not used. */
  effects(expression: Expression): void {
    if (expression.kind === 'binary' && expression.operator === ',') {
      this.effects(expression.left);
      this.effects(expression.right);
    } else this.#value(expression, false);
  }

  value(expression: Expression): Operand {
    return this.#value(expression, true);
  }

  #value(expression: Expression, used: boolean): Operand {
    const { at } = expression;
    switch (expression.kind) {
      case 'number': {
        const { value, type } = numberLiteral(expression.text, at);
        return {
          type: type ?? fail('type', at, `${quote(at)} is too large for any integer type`),
          terms: [integer(value)],
        };
      }
      case 'character':
        return { type: INT, terms: [integer(characterLiteral(expression.text, at))] };
      case 'name': {
        const entity = this.around.scope.get(expression.text, at);
        if (entity.kind === 'constant') return { type: entity.type, terms: [integer(entity.value)] };
        if (entity.kind === 'function') return addressOfFunction(this.around.file, entity.signature, at);
        return read(this.around, this.#place(expression), at);
      }
      case 'string':
      case 'index':
      case 'field':
        return read(this.around, this.#place(expression), at);
      case 'unary':
      case 'postfix':
        return this.#unary(expression, used);
      case 'binary':
        return this.#binary(expression);
      case 'assignment':
        return this.#assignment(expression, used && 'new');
      case 'conditional': {
        const [test, arm] = [
          this.condition(expression.test),
          (own: Expression) => this.#unit.capture(() => this.value(own)),
        ];
        return this.#either(test, arm(expression.yes), arm(expression.no), at);
      }
      case 'cast':
        return this.#cast(expression);
      case 'compound': {
        const { type } = this.around.file.types.resolve(expression.type, this.around.scope);
        if (holdsArray(type)) unsupported(at, 'compound literals that hold an array');
        return { type, terms: valueFrom(this, layOut(this, type, expression.value), at) };
      }
      case 'sizeof':
        return this.#size(expression);
      case 'call': {
        const { callee, args, ghostArgs } = expression;
        if (this.around.scope.find(callee.text)?.kind !== 'object')
          return lowerCall(this, expression) ?? NOTHING;
        if (ghostArgs.length > 0) unsupported(at, 'ghost arguments in a call through a pointer');
        return lowerIndirectCall(this, { kind: 'name', text: callee.text, at: callee }, args, at) ?? NOTHING;
      }
      case 'indirect':
        return lowerIndirectCall(this, expression.target, expression.args, at) ?? NOTHING;
      default:
        return fail('syntax', at, `${quote(at)} is not valid C`);
    }
  }

  integer(expression: Expression): Integer {
    return asInteger(this.value(expression), expression.at);
  }

  condition(expression: Expression): Term {
    const operand = this.value(expression);
    return operand.type.kind === 'pointer'
      ? not(pointsNowhere(operand))
      : isNonzero(asInteger(operand, expression.at).term);
  }

  /** The value of an integer constant expression, or `undefined` for any other. Emits nothing. */
  constant(expression: Expression): bigint | undefined {
    const [statements, { type, terms }] = this.#unit.capture(() => this.value(expression));
    return statements.length === 0 && type.kind === 'integer' ? integerOf(terms[0]!) : undefined;
  }

  /** The type of an expression before an array becomes a pointer. Emits nothing. */
  typeOf(expression: Expression): CType {
    const isPlace =
      /^(string|index|field)$/.test(expression.kind) ||
      (expression.kind === 'unary' && expression.operator === '*' && !this.#isFunction(expression)) ||
      (expression.kind === 'name' && this.around.scope.find(expression.text)?.kind === 'object');
    return this.#unit.capture(() => (isPlace ? this.#place(expression) : this.value(expression)).type)[1];
  }

  /** Whether it is the name of a function, or follows a pointer to one. Its value is the pointer again. */
  #isFunction(expression: Expression): boolean {
    if (expression.kind === 'name') return this.around.scope.find(expression.text)?.kind === 'function';
    if (expression.kind !== 'unary' || expression.operator !== '*') return false;
    const { operand } = expression;
    // Nothing else is likely to give such a pointer, and asking would lower nested operands again and again.
    const mayBe = /^(name|field|index|call)$/.test(operand.kind);
    return (
      this.#isFunction(operand) ||
      (mayBe &&
        this.around.file.unit.known.hasFunctionPointers &&
        targetFunction(this.typeOf(operand)) !== undefined)
    );
  }

  /** The terms of a value, converted as by assignment. */
  coerce(operand: Operand, type: CType, at: Span): Term[] {
    const { type: from, terms } = operand;
    if (type.kind === 'unsupported') unsupported(type.at, type.what);
    if (type === BOOL && from.kind === 'pointer') return [oneIf(not(pointsNowhere(operand)))];
    if (type.kind === 'integer' && from.kind === 'integer') return [convert(terms[0]!, from, type)];
    if (type.kind === 'pointer' && isNull(operand)) return this.around.file.model.null();
    if (type.kind === 'pointer' && from.kind === 'pointer') {
      if (type.ghost !== from.ghost)
        fail(
          'ghost',
          at,
          `${quote(at)} points to ${from.ghost ? 'ghost' : 'real'} memory, but a pointer to ${type.ghost ? 'ghost' : 'real'} memory is needed`,
        );
      if ((type.target.kind === 'void' && !targetFunction(from)) || sameType(from, type)) return [...terms];
      if (operand.typedAs) return operand.typedAs(type.target);
      unsupported(at, `converting ${describe(from)} to ${describe(type)}`);
    }
    if (type.kind === 'struct' && from === type) return [...terms];
    if (isScalar(type) && isScalar(from)) unsupported(at, 'converting between pointers and integers');
    return fail('type', at, `${quote(at)} has type ${describe(from)}, but ${describe(type)} is needed`);
  }

  /** Lowers operands that C may evaluate in any order. */
  unsequenced<T extends unknown[]>(at: Span, lowerings: { [K in keyof T]: () => T[K] }): T {
    const captured = lowerings.map((lower) => this.#unit.capture(lower));
    const operands = captured.map(([statements]) => statements);
    if (!operands.every(changesNothing)) this.#unit.unsequenced.push({ operands, at });
    this.#unit.emit(...operands.flat());
    return captured.map(([, result]) => result) as T;
  }

  /** `pastEnd` lets it be the element just after an array, whose address may be taken. */
  #place(expression: Expression, pastEnd = false): Place {
    const { at } = expression;
    const { file, scope, locals } = this.around;
    if (expression.kind === 'index') return this.#element(expression, pastEnd);
    if (expression.kind === 'field')
      return file.model.field(this.#place(expression.record), expression.field.text, at);
    if (expression.kind === 'unary' && expression.operator === '*') {
      const { operand: array } = expression;
      return this.#element({ array, index: { kind: 'number', text: '0', at }, at }, pastEnd);
    }
    if (expression.kind !== 'name' && expression.kind !== 'string')
      return { kind: 'value', ...this.value(expression), readOnly: true, ghost: false };
    const entity =
      expression.kind === 'string'
        ? { kind: 'object' as const, ...file.string(stringLiteral(expression.parts), at) }
        : scope.get(expression.text, at);
    if (entity.kind !== 'object') fail('type', at, `${quote(at)} is not an object`);
    if (entity.place.ghost && !this.around.ghost)
      fail('ghost', at, `${quote(at)} is a ghost variable, which the real code cannot use`);
    if (entity.contents) this.#unit.emit({ kind: 'assume', condition: entity.contents(now(locals)) });
    return entity.place;
  }

  #element({ array, index, at }: Omit<ExpressionOf<'index'>, 'kind'>, pastEnd: boolean): Place {
    const { model } = this.around.file;
    const lowerBase = (): Place | Operand => {
      const place =
        /^(name|string|index|field)$/.test(array.kind) || (array.kind === 'unary' && array.operator === '*')
          ? this.#place(array)
          : undefined;
      return !place
        ? this.value(array)
        : place.type.kind === 'array'
          ? place
          : read(this.around, place, array.at);
    };
    const [base, { term }] = this.unsequenced(at, [lowerBase, () => this.integer(index)]);
    if ('kind' in base && base.type.kind === 'array') {
      const end = integer(base.type.length! + (pastEnd ? 1n : 0n));
      check(this.#unit, and(atMost(integer(0), term), less(term, end)), { concept: 'bounds', at });
      return model.element(base, term, at);
    }
    if (base.type.kind !== 'pointer')
      fail('type', array.at, `${quote(array.at)} is not an array or a pointer`);
    model.follow(base as Operand, at);
    if (!pastEnd) return model.follow(model.advance(base as Operand, term, at), at);
    return { ...model.follow(advance(this.around, base as Operand, term, at), at), named: true };
  }

  #unary({ kind, operator, operand, at }: ExpressionOf<'unary' | 'postfix'>, used: boolean): Operand {
    if (operator === '&' ? this.#isFunction(operand) : this.#isFunction({ kind, operator, operand, at }))
      return this.value(operand);
    if (operator === '&') return takeAddress(this.around, this.#place(operand, true), at);
    if (operator === '*') return read(this.around, this.#place({ kind: 'unary', operator, operand, at }), at);
    if (operator === '!') return truthValue(not(this.condition(operand)));
    if (operator !== '++' && operator !== '--')
      return operandOf(unaryOperation(this.#unit, operator, this.integer(operand), at));
    const step = {
      operator: operator[0]!,
      left: operand,
      right: { kind: 'number', text: '1', at },
      at,
    } as const;
    return this.#assignment(step, used && (kind === 'postfix' ? 'old' : 'new'));
  }

  #binary({ operator, left, right, at }: ExpressionOf<'binary' | 'assignment'>): Operand {
    if (operator === ',') {
      this.effects(left);
      return this.value(right);
    }
    if (operator !== '&&' && operator !== '||') {
      const [x, y] = this.unsequenced(at, [() => this.value(left), () => this.value(right)]);
      return operation(this, operator, x, y, at);
    }
    const first = this.condition(left);
    const goesOn = operator === '&&' ? first : not(first);
    const [statements, second] = this.#unit.capture(() => this.condition(right));
    if (changesNothing(statements)) {
      this.#branch(goesOn, statements, []);
      return truthValue((operator === '&&' ? and : or)(first, second));
    }
    return this.#either(
      goesOn,
      [statements, truthValue(second)],
      [[], { type: INT, terms: [integer(operator === '&&' ? 0 : 1)] }],
      at,
    );
  }

  #branch(condition: Term, yes: readonly Statement[], no: readonly Statement[]): void {
    if (isTrue(condition) || isFalse(condition)) this.#unit.emit(...(isTrue(condition) ? yes : no));
    else if (yes.length + no.length > 0) this.#unit.emit({ kind: 'if', condition, yes, no });
  }

  #either(
    condition: Term,
    [yes, x]: [Statement[], Operand],
    [no, y]: [Statement[], Operand],
    at: Span,
  ): Operand {
    const type =
      x.type.kind === 'integer' && y.type.kind === 'integer'
        ? commonType(x.type, y.type)
        : isNull(x) && y.type.kind === 'pointer'
          ? y.type
          : x.type;
    const [first, second] =
      type.kind === 'void' ? [[], []] : [this.coerce(x, type, at), this.coerce(y, type, at)];
    if (changesNothing([...yes, ...no])) {
      this.#branch(condition, yes, no);
      return { type, terms: first.map((term, index) => choose(condition, term, second[index]!)) };
    }
    const results = first.map(() => this.#unit.variable('value', INTEGER, 'temporary'));
    const keep = (terms: Term[]): Statement => ({
      kind: 'assign',
      bindings: results.map((result, index) => [result, terms[index]!]),
      at,
    });
    this.#branch(condition, [...yes, keep(first)], [...no, keep(second)]);
    return { type, terms: results.map(valueOf) };
  }

  #cast({ type: syntax, operand, at }: ExpressionOf<'cast'>): Operand {
    const { file, scope } = this.around;
    const isVoidPointer =
      syntax.kind === 'pointer' && syntax.target.kind === 'named' && syntax.target.words[0] === 'void';
    const { type } = isVoidPointer
      ? { type: { kind: 'pointer', target: VOID, ghost: false } as const }
      : file.types.resolve(syntax, scope);
    if (type.kind === 'struct' || type.kind === 'array')
      fail('type', at, `nothing can be cast to ${describe(type)}`);
    if (type.kind !== 'void') return { type, terms: this.coerce(this.value(operand), type, at) };
    // `(void)x` only says that a variable is unused.
    if (operand.kind === 'name') scope.get(operand.text, at);
    else this.effects(operand);
    return NOTHING;
  }

  #size({ type: syntax, operand, at }: ExpressionOf<'sizeof'>): Operand {
    const type = syntax
      ? this.around.file.types.resolve(syntax, this.around.scope).type
      : this.typeOf(operand!);
    requireComplete(type, at);
    if (operand && this.#isFunction(operand)) fail('type', at, 'a function has no size');
    return { type: typeNamed('unsigned long'), terms: [integer(bytesOf(type).size)] };
  }

  /** `operator` is empty for a plain assignment. `yields` says which value is wanted. */
  #assignment(
    { operator, left, right, at }: Omit<ExpressionOf<'assignment'>, 'kind'>,
    yields: 'old' | 'new' | false,
  ): Operand {
    const lowerTarget = (): [Place, Operand] => {
      const place = this.#place(left);
      return [place, operator ? read(this.around, place, left.at) : NOTHING];
    };
    const [statements, [[place, old], source]] = this.#unit.capture(() =>
      this.unsequenced(at, [lowerTarget, () => this.value(right)]),
    );
    this.#unit.emit(...statements);
    // In `a[i] = a[j] = 0`, both stores would give one cell the same value.
    const isChain =
      place.kind === 'memory' &&
      !operator &&
      right.kind === 'assignment' &&
      !right.operator &&
      sameType(source.type, place.type);
    if (!isChain) this.#checkSingleChange(place, statements, at);
    const { type } = place;
    const terms =
      type.kind === 'array'
        ? []
        : this.coerce(operator ? operation(this, operator, old, source, at) : source, type, right.at);
    const kept = yields
      ? (yields === 'old' ? old.terms : terms).map((term) => this.#unit.save('value', term, at))
      : [];
    write(this.around, place, terms, at);
    return { type, terms: kept };
  }

  /** The store of an assignment is not sequenced with an increment or an assignment inside its operands. */
  #checkSingleChange(place: Place, operands: readonly Statement[], at: Span): void {
    const own =
      place.kind === 'variables'
        ? place.variables
        : place.kind === 'memory'
          ? this.around.file.model.memoriesIn(place.type, place.member)
          : [];
    const changes = flatten(operands).flatMap((statement) =>
      statement.kind === 'assign' ? statement.bindings : [],
    );
    if (
      !changes.some(
        ([variable, term]) => own.includes(variable) && !(term.kind === 'call' && term.fn === 'C-COPY'),
      )
    )
      return;
    fail('evaluation-order', at, `${quote(at)} may change one object twice`, 'Split it into statements.');
  }
}
