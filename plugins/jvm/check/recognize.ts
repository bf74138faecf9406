import { integerValue, textOf } from 'acl2-cert/plugin';
import { ClassTable, OBJECT } from '../m5/class-table.js';
import { M5_OPCODES, m5Length } from '../m5/opcodes.js';
import type { ClassDeclaration, Instruction, Method, Operand, PoolEntry } from '../m5/program.js';
import { listItems, stringOf, symbolOf, type Value } from './values.js';

// Each function here tells by its shape whether a value is a certain M5 structure, and reads it if so.

const isLabel = (value: Value | undefined): boolean => symbolOf(value)?.package === 'LABEL';
const partsOf = (value: Value | undefined): readonly Value[] =>
  value && value.kind !== 'atom' ? value.items : [];

function withoutLabel(value: Value): readonly Value[] {
  const parts = partsOf(value);
  return isLabel(parts[0]) ? parts.slice(1) : parts;
}

function integerOf(value: Value | undefined): number | undefined {
  const integer = value?.kind === 'atom' ? integerValue(value.form) : undefined;
  return integer === undefined ? undefined : Number(integer);
}

/** Whether a value is written as an instruction of M5, though its operands may be computed. */
export function looksLikeInstruction(value: Value): boolean {
  return value.kind === 'list' && M5_OPCODES.has(symbolOf(withoutLabel(value)[0])?.name ?? '');
}

/** Most of a program's items must be instructions, so that other data are left alone. */
export function asProgram(values: readonly Value[] | undefined): Instruction[] | undefined {
  if (!values || stringOf(values[0]) !== undefined) return undefined;
  if (2 * values.filter(looksLikeInstruction).length <= values.length) return undefined;
  return asCode(values);
}

function asCode(values: readonly Value[]): Instruction[] | undefined {
  if (values.flatMap((value) => [value, ...partsOf(value)]).some(({ kind }) => kind === 'computed'))
    return undefined;
  const labels = new Map<string, number>();
  let end = 0;
  const placed = values.map((value) => {
    const [head, ...operands] = withoutLabel(value);
    const opcode = symbolOf(head)?.name ?? `the item ${textOf(value.form).split('\n')[0]}`;
    const [pc, label] = [end, partsOf(value)[0]];
    if (isLabel(label)) labels.set(symbolOf(label)!.name, pc);
    end += m5Length(opcode);
    return { pc, opcode, operands, at: value.form };
  });
  const operandOf = (value: Value, pc: number): Operand => {
    const word = symbolOf(value)?.name ?? (listItems(value)?.length === 0 ? 'NIL' : textOf(value.form));
    if (isLabel(value)) return labels.has(word) ? labels.get(word)! - pc : { word, isLabel: true };
    return integerOf(value) ?? stringOf(value) ?? { word };
  };
  return placed.map((each) => ({
    ...each,
    operands: each.operands.map((value) => operandOf(value, each.pc)),
  }));
}

/** In a class, anything with a name is a method. Elsewhere its body must look like a program. */
export function asMethod(value: Value, inClass = false): Method | undefined {
  const [first, formals, synchronized, ...body] = listItems(value) ?? [];
  const name = stringOf(first);
  if (name === undefined || formals?.kind !== 'list' || !synchronized) return undefined;
  const isNative = body.length === 1 && listItems(body[0])?.length === 0;
  const code = inClass ? (isNative ? [] : asCode(body)) : asProgram(body);
  return (
    code && {
      name,
      formals: formals.items.map((formal) => symbolOf(formal)?.name ?? ''),
      synchronized: listItems(synchronized)?.length !== 0,
      code,
      at: value.form,
    }
  );
}

function each<T>(value: Value | undefined, read: (item: Value) => T | undefined): T[] | undefined {
  const items = listItems(value)?.map(read);
  return items?.every((item) => item !== undefined) ? items : undefined;
}

function asPoolEntry(value: Value): PoolEntry {
  const [type, number, text] = listItems(value) ?? [];
  const name = symbolOf(type)?.name ?? textOf(value.form);
  return name === 'STRING'
    ? { type: name, text: stringOf(text) ?? '' }
    : { type: name, value: integerOf(number) ?? 0 };
}

export function asClass(value: Value): ClassDeclaration | undefined {
  const parts = listItems(value) ?? [];
  const [first, supers, fields, staticFields, pool, methods, reference] = parts;
  const name = stringOf(first);
  const isReference = reference?.kind === 'computed' || symbolOf(partsOf(reference)[0])?.name === 'REF';
  if (name === undefined || parts.length !== 7 || !isReference || asMethod(value)) return undefined;
  return {
    name,
    supers: each(supers, stringOf),
    fields: each(fields, stringOf),
    staticFields: each(staticFields, stringOf),
    pool: each(pool, asPoolEntry),
    methods: each(methods, (method) => asMethod(method, true)),
    at: value.form,
  };
}

export function asClassTable(value: Value): ClassTable | undefined {
  const items = partsOf(value);
  const classes = items.flatMap((item) => asClass(item) ?? []);
  if (classes.length === 0) return undefined;
  const hasBase =
    value.kind === 'list' && (value.isClassTable ?? classes.some(({ name }) => name === OBJECT));
  return new ClassTable(classes, hasBase && classes.length === items.length);
}

export interface Frame {
  readonly code: readonly Instruction[];
  readonly className: string | undefined;
  readonly entry: { readonly depth: number; readonly locals: number } | undefined;
}

export function asFrame(value: Value): Frame | undefined {
  const [pc, locals, stack, program, flag, className] = listItems(value) ?? [];
  const code = symbolOf(flag)?.name.endsWith('LOCKED') ? asProgram(listItems(program)) : undefined;
  const [depth, assigned] = [listItems(stack)?.length, listItems(locals)?.length];
  const isKnown = integerOf(pc) === 0 && depth !== undefined && assigned !== undefined;
  return (
    code && { code, className: stringOf(className), entry: isKnown ? { depth, locals: assigned } : undefined }
  );
}
