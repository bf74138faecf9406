import type { Span } from 'acl2-cert/plugin';
import { fail } from '../kernel/problems.js';
import { INT, integerTypeOf, typeNamed } from '../kernel/types.js';
import type { Expression, TypeSyntax } from '../syntax/ast.js';
import { keyOf, pointerTo, VOID, type CType, type StructType } from './c-types.js';
import type { Scope } from './scope.js';
import type { Unit } from './unit.js';

export interface Qualified {
  readonly type: CType;
  readonly readOnly: boolean;
  readonly ghost: boolean;
}

/** The value of an integer constant expression, or `undefined` for any other expression. */
export type ConstantOf = (expression: Expression, scope: Scope) => bigint | undefined;

type Tagged<Kind> = TypeSyntax & { readonly kind: Kind };

/** Gives types their meaning, and defines the structs and enums in them. */
export class TypeResolver {
  /** Several declarators can share one definition. */
  readonly #defined = new Map<object, CType>();
  readonly #keys = new Set<string>();

  constructor(
    private readonly unit: Unit,
    private readonly constantOf: ConstantOf,
  ) {}

  constant(expression: Expression, scope: Scope): bigint {
    return (
      this.constantOf(expression, scope) ??
      fail('type', expression.at, 'an integer constant with a defined value is needed here')
    );
  }

  resolve(syntax: TypeSyntax, scope: Scope): Qualified {
    const own = { readOnly: syntax.readOnly ?? false, ghost: syntax.ghost ?? false };
    const { at } = syntax;
    switch (syntax.kind) {
      case 'named': {
        const { type, readOnly } = this.#named(syntax.words, scope, at);
        return { ...own, type, readOnly: readOnly || own.readOnly };
      }
      case 'struct':
        return { ...own, type: this.#struct(syntax, scope) };
      case 'enum':
        return { ...own, type: this.#enum(syntax, scope) };
      case 'pointer':
        return { ...own, type: this.#pointer(this.resolve(syntax.target, scope)) };
      case 'array': {
        const element = this.resolve(syntax.element, scope);
        const length = syntax.length && this.constantOf(syntax.length, scope);
        if (syntax.length && length === undefined)
          return {
            ...element,
            type: { kind: 'unsupported', what: 'variable-length arrays', at: syntax.length.at },
          };
        if (length !== undefined && length <= 0n) fail('type', at, 'an array must have at least one element');
        return { ...element, type: { kind: 'array', element: element.type, length } };
      }
      case 'function':
        return { ...own, type: this.#function(syntax, scope) };
      case 'unsupported':
        return { ...own, type: syntax };
    }
  }

  /** A parameter that is declared as an array or a function is a pointer. */
  parameter(syntax: TypeSyntax, scope: Scope): Qualified {
    if (syntax.kind === 'array')
      return { type: this.#pointer(this.resolve(syntax.element, scope)), readOnly: false, ghost: false };
    const resolved = this.resolve(syntax, scope);
    if (resolved.type.kind === 'function') return { ...resolved, type: pointerTo(resolved.type) };
    if (resolved.type.kind !== 'array') return resolved;
    return {
      type: this.#pointer({ ...resolved, type: resolved.type.element }),
      readOnly: false,
      ghost: false,
    };
  }

  #function({ result, parameters, variadic, at }: Tagged<'function'>, scope: Scope): CType {
    if (variadic || parameters.some(({ ghost }) => ghost))
      return { kind: 'unsupported', what: 'pointers to functions with variadic or ghost parameters', at };
    this.unit.census.hasFunctionPointers = true;
    const type = {
      kind: 'function',
      result: this.resolve(result, scope).type,
      parameters: parameters.map((parameter) => this.parameter(parameter.type, scope).type),
    } as const;
    return [type.result, ...type.parameters].find(({ kind }) => kind === 'unsupported') ?? type;
  }

  #pointer({ type, ghost }: Qualified): CType {
    if (type.kind === 'unsupported') return type;
    if (type.kind === 'function') return pointerTo(type);
    for (let part: CType = type; ; part = part.element) {
      this.unit.census.pointedTo.set(keyOf(part), part);
      if (part.kind !== 'array') return pointerTo(type, ghost);
    }
  }

  #named(words: readonly string[], scope: Scope, at: Span): { type: CType; readOnly: boolean } {
    const written = words.join(' ');
    const what = /\b(float|double|real)\b/.test(written)
      ? 'floating-point types'
      : /_Complex|__int128/.exec(written)?.[0];
    const entity = words.length === 1 && scope.find(written) && scope.get(written, at);
    if (entity && entity.kind === 'type') return entity;
    const type: CType | undefined = what
      ? { kind: 'unsupported', what, at }
      : written === 'void'
        ? VOID
        : integerTypeOf(words);
    return { type: type ?? fail('type', at, `\`${written}\` is not a type of C`), readOnly: false };
  }

  #struct({ tag, body, at }: Tagged<'struct'>, scope: Scope): CType {
    const known = body && this.#defined.get(body);
    if (known) return known;
    const name = `struct ${tag?.text ?? '{...}'}`;
    const entity = tag && (body ? scope.own(name) : scope.find(name));
    const type =
      entity?.kind === 'type' ? (entity.type as StructType) : this.#newStruct(name, tag?.text ?? 'struct');
    if (tag && !entity) scope.define(name, { kind: 'type', type, readOnly: false });
    if (!body) return type;
    if (type.fields) fail('scope', at, `\`${name}\` is already defined`);
    this.#defined.set(body, type);
    const fields = body.fields.map(({ name: field, type: syntax, at }) => {
      const { type: own, readOnly } = this.resolve(syntax, scope);
      let inner = own;
      while (inner.kind === 'array') inner = inner.element;
      if (inner.kind === 'struct' && !inner.fields) fail('type', at, `\`${inner.name}\` is not yet defined`);
      const flexible = own.kind === 'array' && own.length === undefined;
      return {
        name: field?.text ?? '',
        type: flexible ? ({ kind: 'unsupported', what: 'flexible array members', at } as const) : own,
        readOnly,
      };
    });
    const repeated = body.fields.find(
      ({ name }, index) => name && fields.findIndex((field) => field.name === name.text) < index,
    );
    if (repeated) fail('scope', repeated.at, `\`${name}\` already has a field \`${repeated.name!.text}\``);
    if (fields.length === 0) fail('type', at, 'a struct must have at least one field');
    type.fields = fields;
    return type;
  }

  #newStruct(name: string, tag: string): StructType {
    const key = this.#keys.has(tag) ? `${tag}-${this.#keys.size}` : tag;
    this.#keys.add(key);
    return { kind: 'struct', name, key };
  }

  #enum({ tag, body, at }: Tagged<'enum'>, scope: Scope): CType {
    if (!body) return (scope.get(`enum ${tag!.text}`, at) as { type: CType }).type;
    const known = this.#defined.get(body);
    if (known) return known;
    let [value, signed] = [-1n, false];
    for (const { name, value: given } of body.members) {
      value = given ? this.constant(given, scope) : value + 1n;
      if (value < INT.min || value > INT.max) fail('type', name, 'an enumerator must fit in an int');
      signed ||= value < 0n;
      scope.define(name.text, { kind: 'constant', type: INT, value }, name);
    }
    const type = signed ? INT : typeNamed('unsigned int');
    this.#defined.set(body, type);
    if (tag) scope.define(`enum ${tag.text}`, { kind: 'type', type, readOnly: false }, tag);
    return type;
  }
}
