import { nearest, type Span } from 'acl2-cert/plugin';
import type { Routine, Variable } from '../kernel/program.js';
import { ALREADY_REPORTED, fail, quote } from '../kernel/problems.js';
import type { Expression } from './expression-parser.js';
import {
  BOOL,
  INT,
  integerTypeOf,
  promote,
  typeNamed,
  VOID,
  type IntegerType,
  type ObjectType,
  type StructType,
  type Type,
} from '../kernel/types.js';

/** An object: one variable, or a tree of them. */
export type Storage =
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'struct'; readonly type: StructType; readonly fields: ReadonlyMap<string, Storage> };

export function variablesOf(storage: Storage): Variable[] {
  return storage.kind === 'variable' ? [storage.variable] : [...storage.fields.values()].flatMap(variablesOf);
}

export const typeOf = (storage: Storage): ObjectType =>
  storage.kind === 'variable' ? storage.variable.type : storage.type;

export function fieldOf(storage: Storage, name: string, at: Span): Storage {
  if (storage.kind !== 'struct') fail('type', at, `\`${storage.variable.name}\` is not a struct`);
  return storage.fields.get(name) ?? fail('type', at, `${storage.type.name} has no field \`${name}\``);
}

export interface Signature {
  readonly routine: Routine;
  readonly parameters: readonly Storage[];
  readonly result: Storage | undefined;
  hasContract: boolean;
}

export type Entity =
  | { readonly kind: 'object'; readonly storage: Storage }
  | { readonly kind: 'constant'; readonly type: IntegerType; readonly value: bigint }
  | { readonly kind: 'type'; readonly type: Type; readonly readOnly: boolean }
  | { readonly kind: 'function'; readonly signature: Signature };

const TYPE_WORDS =
  /^(void|_Bool|char|short|int|long|signed|unsigned|float|double|const|volatile|struct|union|enum)$/;

/** Tags live here too, under names such as `struct point`. */
export class Scope {
  readonly #entities = new Map<string, Entity>();
  readonly #faulty = new Set<string>();

  constructor(private readonly parent?: Scope) {}

  find(name: string): Entity | undefined {
    return this.#entities.get(name) ?? this.parent?.find(name);
  }

  get(name: string, at: Span): Entity {
    const entity = this.find(name);
    if (entity) return entity;
    if (this.#isFaulty(name)) throw ALREADY_REPORTED;
    const meant = nearest(name, this.#names());
    return fail('scope', at, `\`${name}\` is not declared`, meant && `Did you mean \`${meant}\`?`);
  }

  define(name: string, entity: Entity, at?: Span): void {
    if (at && this.#entities.has(name)) fail('scope', at, `\`${name}\` is already declared in this scope`);
    this.#entities.set(name, entity);
  }

  markFaulty(name: string): void {
    this.#faulty.add(name);
  }

  #isFaulty(name: string): boolean {
    return this.#faulty.has(name) || (this.parent !== undefined && this.parent.#isFaulty(name));
  }

  readonly startsType = (word: string): boolean => TYPE_WORDS.test(word) || this.find(word)?.kind === 'type';

  #names(): string[] {
    return [...this.#entities.keys(), ...(this.parent ? this.parent.#names() : [])];
  }
}

/** The object that an annotation names. */
export function storageOf(expression: Expression, scope: Scope): Storage {
  const { at } = expression;
  if (expression.kind === 'field')
    return fieldOf(storageOf(expression.record, scope), expression.field.text, expression.field);
  const entity = expression.kind === 'name' ? scope.get(expression.text, at) : undefined;
  if (entity?.kind === 'object') return entity.storage;
  return fail('annotation', at, `${quote(at)} is not a variable or a field of one`);
}

/** The headers whose names `standardScope` provides. */
export const STANDARD_HEADERS = ['<limits.h>', '<stdbool.h>', '<stddef.h>', '<stdint.h>'];

export function standardScope(): Scope {
  const scope = new Scope();
  const alias = (name: string, type: IntegerType): void =>
    scope.define(name, { kind: 'type', type, readOnly: false });
  const constant = (name: string, value: bigint, type = INT): void =>
    scope.define(name, { kind: 'constant', type: promote(type), value });
  const limits = (prefix: string, type: IntegerType): void => {
    constant(`${prefix}_MAX`, type.max, type);
    if (type.signed) constant(`${prefix}_MIN`, type.min, type);
  };
  for (const [prefix, name] of Object.entries({
    CHAR: 'char',
    SHRT: 'short',
    INT: 'int',
    LONG: 'long',
    LLONG: 'long long',
  })) {
    const [signed, unsigned] = [
      typeNamed(name === 'char' ? 'signed char' : name),
      typeNamed(`unsigned ${name}`),
    ];
    limits(prefix, signed);
    limits(`U${prefix}`, unsigned);
    if (name === 'long long') continue;
    for (const type of [signed, unsigned]) {
      const exact = `${type.signed ? '' : 'u'}int${type.bits}`;
      alias(`${exact}_t`, type);
      limits(exact.toUpperCase(), type);
    }
  }
  limits('SCHAR', typeNamed('signed char'));
  limits('SIZE', typeNamed('unsigned long'));
  alias('size_t', typeNamed('unsigned long'));
  alias('ptrdiff_t', typeNamed('long'));
  alias('bool', BOOL);
  constant('CHAR_BIT', 8n);
  constant('NULL', 0n);
  constant('true', 1n);
  constant('false', 0n);
  return scope;
}

/** The type that a list of specifiers such as `const unsigned long` names. */
export function typeOfWords(
  all: readonly string[],
  scope: Scope,
  at: Span,
): { type: Type; readOnly: boolean } {
  const readOnly = all.includes('const');
  const words = all.filter((word) => word !== 'const');
  if (words.some((word) => word === 'float' || word === 'double'))
    fail('unsupported', at, 'C-light does not support floating-point types');
  const refused = words.find((word) => /^(volatile|union|_Atomic|_Complex|__int128)$/.test(word));
  if (refused) fail('unsupported', at, `C-light does not support \`${refused}\``);
  const written = words.join(' ');
  if (written === 'void') return { type: VOID, readOnly };
  if (/^(struct|enum) /.test(written) || (words.length === 1 && !TYPE_WORDS.test(written))) {
    const entity = scope.get(written, at);
    if (entity.kind !== 'type') fail('type', at, `\`${written}\` is not a type`);
    return { type: entity.type, readOnly: readOnly || entity.readOnly };
  }
  return { type: integerTypeOf(words) ?? fail('type', at, `\`${written}\` is not a type`), readOnly };
}
