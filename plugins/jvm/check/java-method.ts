import { integerValue, itemsOf, keywordValue, headOf, type Form } from 'acl2-cert/plugin';
import { isBranch, JAVA_OPCODES, usualLength } from '../m5/opcodes.js';
import type { Instruction } from '../m5/program.js';
import { listItems, type Value } from './values.js';

/** A translated method, read back from its book. */
export interface BookMethod {
  readonly className: string;
  readonly name: string;
  readonly code: readonly Instruction[];
  /** The pcs of the loop heads, in order. */
  readonly loops: readonly number[];
  /** The name of each slot that has one at a pc, in upper case. */
  localsAt(pc: number): (string | undefined)[];
}

const numberOf = (form: Form | undefined): number => Number(integerValue(form) ?? NaN);
const textIn = (form: Form | undefined): string => (form?.kind === 'string' ? form.value : '');

function unwrapped(form: Form): { inner: Form; length: number } {
  const [, first, second] = itemsOf(form);
  if (second && headOf(form) === 'AFTER-INIT') return unwrapped(second);
  if (second && headOf(form) === 'BYTES') return { inner: second, length: numberOf(first) };
  return { inner: form, length: usualLength(headOf(form) ?? '') };
}

export function asBookMethod(value: Value): BookMethod | undefined {
  const body = (listItems(value) ?? []).slice(3).map(({ form }) => form);
  const about = body.pop();
  if (headOf(about) !== 'ABOUT') return undefined;
  const fact = (key: string): Form | undefined => keywordValue(itemsOf(about), key);
  const handlers = itemsOf(fact('HANDLERS')).map((handler) => itemsOf(handler).map(numberOf));
  let end = 0;
  const code = body.map((form) => {
    const { inner, length } = unwrapped(form);
    const [pc, opcode] = [end, headOf(inner) ?? ''];
    end += length;
    const [, first, ...cases] = itemsOf(inner);
    const shape = JAVA_OPCODES.get(opcode)?.shape;
    const jumps =
      shape === 'switch' ? [first, ...cases.map((each) => itemsOf(each)[1])] : isBranch(shape) ? [first] : [];
    const covering = handlers
      .filter(([from = 0, to = 0]) => from <= pc && pc < to)
      .map(([, , target = 0]) => target);
    return {
      pc,
      opcode,
      operands: [],
      at: form,
      java: { length, offsets: jumps.map(numberOf), handlers: covering },
    };
  });
  return {
    className: textIn(fact('CLASS')),
    name: textIn(fact('METHOD')),
    code,
    loops: itemsOf(fact('LOOPS')).map(numberOf),
    localsAt(pc) {
      const names: (string | undefined)[] = [];
      for (const [name, slot, from, to] of itemsOf(fact('LOCALS')).map(itemsOf)) {
        if (numberOf(from) <= pc && pc < numberOf(to)) names[numberOf(slot)] = textIn(name).toUpperCase();
      }
      return names;
    },
  };
}
