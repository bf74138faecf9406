import { keyword, lisp, symbol, type Code, type Datum } from 'acl2-cert/plugin';
import { classIn, primitiveName, resultOf, parametersOf, slotsOf } from '../classfile/descriptor.js';
import { datumOf, type Term } from '../library/terms.js';

// Java's types, names and texts, as the machine wants them.

/** Build tools read directives even inside strings, and ACL2 reads bytes. So only plain words stay strings. */
export const isPlain = (text: string): boolean => /^[\w .,!?-]*$/.test(text) && !/cert_/i.test(text);

export const unitsOf = (text: string): number[] => Array.from(text.split(''), (unit) => unit.charCodeAt(0));

/** A name from a class file, with anything escaped that could act as a directive. Distinct names stay distinct. */
export function safeName(name: string): string {
  const risky = /[\p{C}%"\\]|_(?=param|env|reloc)(?<=cert_)|\((?=\s*(?:[\w:]+-|ld\b|loads\b))/giu;
  return name.replace(risky, (character) => `%${character.codePointAt(0)!.toString(16)};`);
}

export function typeForm(descriptor: string): Datum {
  if (descriptor.startsWith('[')) return [symbol('ARRAY'), typeForm(descriptor.slice(1))];
  const primitive = primitiveName(descriptor);
  return primitive ? symbol(`T_${primitive.toUpperCase()}`) : safeName(classIn(descriptor)!);
}

/** An instruction that evaluates a term. `names` are those of the arguments, which have these types. */
export function nativeForm(
  names: readonly string[],
  types: readonly string[],
  result: string,
  term: Term,
): Code {
  const slots = types.flatMap((type, index) => [
    symbol(names[index]!),
    ...(slotsOf(type) === 2 ? [false] : []),
  ]);
  return lisp`(native ${slots.toReversed()} ${slotsOf(result)}\n ${datumOf(term)})`;
}

export function libraryCallForm(descriptor: string, isStatic: boolean, term: Term): Code {
  const [names, types] = [
    ['THIS', ...'ABCDE'],
    ['Ljava/lang/Object;', ...parametersOf(descriptor)],
  ];
  const first = Number(isStatic);
  return nativeForm(names.slice(first), types.slice(first), resultOf(descriptor), term);
}

/** The pseudo-instruction that holds facts about a method or a class. Empty lists are left out. */
export function aboutForm(facts: Readonly<Record<string, Datum | undefined>>): Datum[] {
  const given = Object.entries(facts).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  return [
    symbol('ABOUT'),
    ...given.flatMap(([key, value]) => (value ? [keyword(key.toUpperCase()), value] : [])),
  ];
}
