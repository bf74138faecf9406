const TYPE = String.raw`\[{0,255}(?:[BCDFIJSZ]|L[^;]+;)`;
const FIELD = new RegExp(`^${TYPE}$`);
const METHOD = new RegExp(String.raw`^\(((?:${TYPE})*)\)(?:V|${TYPE})$`);

const PRIMITIVES: Readonly<Record<string, string>> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  Z: 'boolean',
};

export const isFieldDescriptor = (descriptor: string): boolean => FIELD.test(descriptor);
export const isMethodDescriptor = (descriptor: string): boolean => METHOD.test(descriptor);

/** The field descriptors of a method's parameters. */
export function parametersOf(descriptor: string): string[] {
  return METHOD.exec(descriptor)?.[1]?.match(new RegExp(TYPE, 'g')) ?? [];
}

/** The descriptor of a method's result, which is `V` if it has none. */
export function resultOf(descriptor: string): string {
  return descriptor.slice(METHOD.exec(descriptor)![1]!.length + 2);
}

export const primitiveName = (type: string): string | undefined => PRIMITIVES[type];
export const slotsOf = (type: string): number => (type === 'V' ? 0 : type === 'J' || type === 'D' ? 2 : 1);

export const parameterSlots = (descriptor: string): number =>
  parametersOf(descriptor).reduce((sum, type) => sum + slotsOf(type), 0);

/** The class that a type names, or that its innermost elements have. */
export function classIn(type: string): string | undefined {
  return /^\[*L(.*);$/s.exec(type)?.[1]?.replaceAll('/', '.');
}

/** An instruction names a class by its name, but an array type by its descriptor. */
export const descriptorOfClass = (name: string): string => (name.startsWith('[') ? name : `L${name};`);

/** A type as Java spells it, without its package. */
export function javaName(type: string): string {
  const element = type.replace(/^\[+/, '');
  const name = primitiveName(element) ?? element.slice(1, -1).split(/[/.]/).at(-1);
  return name + '[]'.repeat(type.length - element.length);
}
