const TYPE = String.raw`\[*(?:[BCDFIJSZ]|L[^;]+;)`;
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

export const primitiveName = (type: string): string | undefined => PRIMITIVES[type];
export const slotsOf = (type: string): number => (type === 'J' || type === 'D' ? 2 : 1);

/** A type as Java spells it, without its package. */
export function javaName(type: string): string {
  const element = type.replace(/^\[+/, '');
  const name = primitiveName(element) ?? element.slice(1, -1).split(/[/.]/).at(-1);
  return name + '[]'.repeat(type.length - element.length);
}
