import { symbolName, type Form } from 'acl2-cert/plugin';
import type { Program } from './program.js';
import { addressValue } from './read-book.js';

/** The label of a place such as `copy+0xc`, and its offset. A label with that very name comes first. */
export function splitPlace(name: string, program: Program): { label: string; offset: number } {
  const [, label, offset] = (program.label(name) ? null : /^(.+)\+(0x[\da-f]+|\d+)$/i.exec(name)) ?? [];
  return { label: label ?? name, offset: Number(offset ?? 0) };
}

/** The address that a form names, as `address-of` in books/image.lisp reads it. */
export function placeAddress(form: Form | undefined, program: Program): number | undefined {
  const name = symbolName(form);
  if (name === undefined) return addressValue(form);
  const { label, offset } = splitPlace(name, program);
  const address = program.label(label)?.address;
  return address === undefined ? undefined : address + offset;
}
