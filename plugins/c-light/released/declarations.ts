import type { Span } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import { call, integer, integerOf, type Term } from '../logic/term.js';
import { fail, unsupported } from '../kernel/problems.js';
import { partsOf } from './c-file.js';
import { tokenize } from './tokens.js';
import { INT, pointerTo, typeNamed, type ArrayType, type ObjectType, type Type } from '../kernel/types.js';
import { Expressions } from './expressions.js';
import { typeOfWords, type Scope } from './scope.js';
import type { Unit } from './unit.js';

export interface Specifiers {
  readonly type: Type;
  readonly readOnly: boolean;
  /** Such as `static`. */
  readonly classes: readonly string[];
}

export interface Declared extends Specifiers {
  readonly name: string;
  readonly at: Span;
  readonly initializer?: Node;
}

const HARMLESS_CLASSES = ['static', 'extern', 'inline', 'auto', 'register'];
const NAMES = ['identifier', 'field_identifier', 'type_identifier', 'primitive_type'];
const MAX_INITIALISERS = 512;

/** Reads types, declarators and initialisers. */
export class Declarations {
  readonly #expressions: Expressions;

  constructor(
    private readonly unit: Unit,
    private readonly scope: Scope,
  ) {
    this.#expressions = new Expressions(unit, scope);
  }

  /** What a declaration says before its declarators. Defines any struct or enum there. */
  specifiers(node: Node): Specifiers {
    const { file } = this.unit;
    const known = ['type', 'declarator', 'body'].flatMap((field) => node.childrenForFieldName(field));
    const words = partsOf(node)
      .filter((part) => !known.some((other) => other.id === part.id))
      .map((part) =>
        HARMLESS_CLASSES.includes(part.text) || part.text === 'const' ? part.text : file.refuse(part),
      );
    const { type, readOnly } = this.type(node.childForFieldName('type') ?? file.refuse(node));
    return { type, readOnly: readOnly || words.includes('const'), classes: words };
  }

  type(node: Node): { type: Type; readOnly: boolean } {
    const { file } = this.unit;
    if (node.type === 'union_specifier') unsupported(file.span(node), 'unions');
    const body = node.childForFieldName('body');
    if (!body) {
      const words = tokenize(file.span(node), 'c').map(({ text }) => text);
      return typeOfWords(words, this.scope, file.span(node));
    }
    const tag = node.childForFieldName('name');
    const extra = partsOf(node).find((part) => part.id !== body.id && part.id !== tag?.id);
    if (extra) file.refuse(extra);
    const isStruct = node.type === 'struct_specifier';
    const name = `${isStruct ? 'struct' : 'enum'} ${tag?.text ?? '{...}'}`;
    const fields = new Map<string, ObjectType>();
    const type: Type = isStruct ? { kind: 'struct', name, fields } : this.#enum(body);
    if (tag) this.scope.define(name, { kind: 'type', type, readOnly: false }, file.span(tag));
    // The tag comes first, so that a field can point to its own struct.
    if (isStruct) for (const [field, fieldType] of this.#fields(name, body)) fields.set(field, fieldType);
    return { type, readOnly: false };
  }

  /** Applies one declarator of an object, a field or a type name. */
  declarator(specifiers: Specifiers, node: Node, isParameter = false): Declared {
    const { file } = this.unit;
    const at = file.span(node);
    const initializer = node.type === 'init_declarator' ? node.childForFieldName('value')! : undefined;
    const declarator = initializer ? node.childForFieldName('declarator')! : node;
    if (NAMES.includes(declarator.type)) {
      const { type } = specifiers;
      const adjusted = isParameter && type.kind === 'array' ? { ...type, length: undefined } : type;
      return { ...specifiers, type: adjusted, name: declarator.text, at: file.span(declarator), initializer };
    }
    const isPointer = declarator.type.endsWith('pointer_declarator');
    if (declarator.type.endsWith('function_declarator'))
      unsupported(at, 'function pointers, or declaring a function here');
    if (!isPointer && !declarator.type.endsWith('array_declarator')) file.refuse(declarator);

    const [inner, size] = [declarator.childForFieldName('declarator'), declarator.childForFieldName('size')];
    const element = specifiers.type;
    const extra = partsOf(declarator).find(
      (part) => part.id !== inner?.id && part.id !== size?.id && !['const', 'restrict'].includes(part.text),
    );
    if (extra) file.refuse(extra);
    if (isPointer && !isParameter && inner) {
      if (element.kind === 'void' || element.kind === 'array')
        unsupported(at, `pointers to ${element.kind === 'void' ? 'void' : 'arrays'}`);
      return {
        ...this.declarator({ ...specifiers, type: pointerTo(element), readOnly: false }, inner),
        initializer,
      };
    }
    if (element.kind !== 'integer' || element.target || (inner && !NAMES.includes(inner.type))) {
      unsupported(at, `${isParameter ? 'array or pointer parameters' : 'arrays'} of anything but integers`);
    }
    if (declarator.children.some(({ type }) => type === 'static'))
      unsupported(at, '`static` in the length of an array');
    const given = size ? this.#length(size) : initializer && BigInt(partsOf(initializer).length);
    if (!given && !isParameter) fail('type', at, 'this array needs a length');
    const type: Type = { kind: 'array', element, length: isParameter ? undefined : given };
    return { ...specifiers, type, name: inner?.text ?? '', at: inner ? file.span(inner) : at, initializer };
  }

  objectType({ type, name, at }: Declared): ObjectType {
    if (type.kind === 'struct' && type.fields.size === 0)
      fail('type', at, `${type.name} cannot contain itself`);
    return type.kind === 'void' ? fail('type', at, `\`${name}\` cannot have type void`) : type;
  }

  typedef(node: Node): void {
    const specifiers = this.specifiers(node);
    for (const declarator of node.childrenForFieldName('declarator')) {
      const { name, type, readOnly, at } = this.declarator(specifiers, declarator);
      this.scope.define(name, { kind: 'type', type, readOnly }, at);
    }
  }

  /** One term for each variable of an object of the type. With no initialiser they are zero. */
  initialValues(type: ObjectType, node: Node | undefined): Term[] {
    const expressions = this.#expressions;
    if (node && node.type !== 'initializer_list') {
      if (node.type === 'initializer_pair') unsupported(this.unit.file.span(node), 'designated initialisers');
      const expression = expressions.parse(node);
      return expressions.coerce(expressions.value(expression), type, expression.at);
    }
    // `{0}` zeroes any object, however deeply its first integer is nested.
    const items = !node || /^\{\s*0\s*\}$/.test(node.text) ? [] : partsOf(node);
    const fields = type.kind === 'struct' ? [...type.fields.values()] : [];
    const room = type.kind === 'array' ? type.length! : Math.max(fields.length, 1);
    if (items.length > room) fail('type', this.unit.file.span(items.at(-1)!), 'too many initialisers');
    if (items.length > MAX_INITIALISERS)
      unsupported(this.unit.file.span(node!), `more than ${MAX_INITIALISERS} initialisers`);
    const typeAt = (index: number): ObjectType =>
      fields[index] ?? (type.kind === 'array' ? type.element : type);
    const lowerings = items.map((item, index) => () => this.initialValues(typeAt(index), item));
    const given = node ? expressions.unsequenced(this.unit.file.span(node), lowerings) : [];
    if (type.kind === 'integer') return given[0] ?? [integer(0)];
    if (type.kind === 'struct')
      return fields.flatMap((field, index) => given[index] ?? this.initialValues(field, undefined));
    const withCell = (array: Term, cell: Term, index: number): Term =>
      integerOf(cell) === 0n ? array : call('C-SET', integer(index), cell, array);
    return [given.flat().reduce(withCell, call('C-ZEROS', integer((type as ArrayType).length!)))];
  }

  #length(size: Node): bigint {
    const at = this.unit.file.span(size);
    const length =
      size.text === '*' ? undefined : this.#expressions.tryConstant(this.#expressions.parse(size));
    if (length === undefined)
      unsupported(at, 'variable-length arrays', 'For a parameter, write `a[]` and require `n <= len(a)`.');
    return length > 0n ? length : fail('type', at, 'the length of an array must be positive');
  }

  #fields(name: string, body: Node): Map<string, ObjectType> {
    const { file } = this.unit;
    const fields = new Map<string, ObjectType>();
    for (const member of partsOf(body)) {
      const declarators =
        member.type === 'field_declaration' ? member.childrenForFieldName('declarator') : [];
      if (declarators.length === 0) file.refuse(member);
      const specifiers = this.specifiers(member);
      for (const declarator of declarators) {
        const field = this.declarator(specifiers, declarator);
        if (field.readOnly) unsupported(field.at, '`const` fields');
        if (fields.has(field.name)) fail('scope', field.at, `${name} already has a field \`${field.name}\``);
        fields.set(field.name, this.objectType(field));
      }
    }
    return fields.size > 0 ? fields : unsupported(file.span(body), 'empty structs');
  }

  #enum(body: Node): Type {
    const { file } = this.unit;
    let [value, signed] = [-1n, false];
    for (const member of partsOf(body)) {
      if (member.type !== 'enumerator') file.refuse(member);
      const given = member.childForFieldName('value');
      value = given ? this.#expressions.constant(this.#expressions.parse(given)) : value + 1n;
      if (value < INT.min || value > INT.max)
        fail('type', file.span(member), 'an enumerator must fit in an int');
      signed ||= value < 0n;
      this.scope.define(
        member.childForFieldName('name')!.text,
        { kind: 'constant', type: INT, value },
        file.span(member),
      );
    }
    return signed ? INT : typeNamed('unsigned int');
  }
}
