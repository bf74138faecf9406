import type { JavaClass, JavaMethod } from '../classfile/class-file.js';
import { BASE_CLASSES } from '../m5/class-table.js';
import type { Hierarchy, Resolved } from './hierarchy.js';

/** The methods that M5 itself looks for by name. */
const FIXED = ['<init>', '<clinit>', 'run', 'start', 'stop'];

/**
 * Names methods. The class table finds them by name alone, so overloads get their descriptor appended. That is
 * done alike in a family: all the program's classes that descend from one of them.
 */
export class MethodNames {
  readonly #families = new Map<JavaClass | undefined, JavaClass[]>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly own: readonly JavaClass[],
  ) {
    for (const each of own) this.#families.set(this.#rootOf(each), [...this.#familyOf(each), each]);
  }

  of({ owner, member: { name, descriptor } }: Resolved<JavaMethod>): string {
    if (descriptor === '()V' && FIXED.includes(name)) return name;
    if (this.hierarchy.isLibrary(owner)) return name + descriptor;
    const line = this.hierarchy.lineage(owner.name).map((each) => each.name);
    const hidesBase =
      name !== '<init>' &&
      BASE_CLASSES.some(
        (base) => line.includes(base.name) && base.methods?.some((each) => each.name === name),
      );
    const rivals = name === '<init>' || !this.own.includes(owner) ? [owner] : this.#familyOf(owner);
    const isOverloaded = rivals.some(({ methods }) =>
      methods.some((other) => other.name === name && other.descriptor !== descriptor),
    );
    return hidesBase || isOverloaded ? name + descriptor : name;
  }

  #rootOf({ name }: JavaClass): JavaClass | undefined {
    return this.hierarchy.lineage(name).findLast((above) => this.own.includes(above));
  }

  #familyOf(javaClass: JavaClass): JavaClass[] {
    return this.#families.get(this.#rootOf(javaClass)) ?? [];
  }
}
