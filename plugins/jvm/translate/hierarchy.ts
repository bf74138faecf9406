import { Flag, type JavaClass, type JavaField, type JavaMethod } from '../classfile/class-file.js';
import type { Member } from '../classfile/constant-pool.js';
import { BASE_CLASSES, THREAD } from '../m5/class-table.js';

export interface Resolved<T> {
  readonly owner: JavaClass;
  readonly member: T;
}

/** M5's own classes, as far as Java code can use them. */
const BUILT_IN: readonly JavaClass[] = BASE_CLASSES.filter(({ name }) => name !== 'ARRAY').map((base) => ({
  name: base.name,
  superName: base.supers?.[0],
  flags: Flag.public,
  fields: [],
  methods: (base.methods ?? []).map(({ name }) => ({
    name,
    descriptor: '()V',
    flags: Flag.public,
    code: [],
    handlers: [],
    lines: [],
  })),
  sourceFile: undefined,
  mentions: [],
}));

export const isBuiltIn = (javaClass: JavaClass): boolean => BUILT_IN.includes(javaClass);

export const sameSignature = (one: Omit<Member, 'className'>, other: Omit<Member, 'className'>): boolean =>
  one.name === other.name && one.descriptor === other.descriptor;

/** Resolves names as Java does, among the classes of one book. */
export class Hierarchy {
  readonly #byName: ReadonlyMap<string, JavaClass>;

  constructor(readonly classes: readonly JavaClass[]) {
    this.#byName = new Map([...classes, ...BUILT_IN].map((each) => [each.name, each]));
  }

  get(name: string | undefined): JavaClass | undefined {
    return name === undefined ? undefined : this.#byName.get(name);
  }

  /** The class and its ancestors, up to the first that is missing or repeats. */
  lineage(name: string): JavaClass[] {
    const line = new Set<JavaClass>();
    for (let each = this.get(name); each && !line.has(each); each = this.get(each.superName)) line.add(each);
    return [...line];
  }

  isThread(name: string): boolean {
    return this.lineage(name).some((each) => each.name === THREAD);
  }

  field(wanted: Member): Resolved<JavaField> | undefined {
    return this.#find(this.lineage(wanted.className), wanted, (each) => each.fields);
  }

  method(wanted: Member): Resolved<JavaMethod> | undefined {
    const line = this.lineage(wanted.className);
    return this.#find(wanted.name === '<init>' ? line.slice(0, 1) : line, wanted, (each) => each.methods);
  }

  /** Methods with this signature in the classes below the one named. */
  redeclarations(wanted: Member): Resolved<JavaMethod>[] {
    return this.classes
      .filter(({ name }) =>
        this.lineage(name).some((above, depth) => depth > 0 && above.name === wanted.className),
      )
      .flatMap((owner) => this.#find([owner], wanted, (each) => each.methods) ?? []);
  }

  /**
   * M5 finds methods by name alone, so overloads get their descriptor appended, alike in all the classes
   * that descend from one of the book's. The names that M5 itself looks for stay.
   */
  m5Name({ owner, member: { name, descriptor } }: Resolved<JavaMethod>): string {
    if (descriptor === '()V' && ['<init>', 'run', 'start', 'stop'].includes(name)) return name;
    const rootOf = (each: JavaClass): JavaClass | undefined =>
      this.lineage(each.name).findLast((above) => !isBuiltIn(above));
    const family = this.classes.filter((each) => rootOf(each) === rootOf(owner));
    const rivals = name === '<init>' ? [owner] : [...family, ...this.lineage(owner.name)];
    const isOverloaded = rivals.some(({ methods }) =>
      methods.some((other) => other.name === name && other.descriptor !== descriptor),
    );
    return isOverloaded ? name + descriptor : name;
  }

  #find<T extends JavaField | JavaMethod>(
    owners: readonly JavaClass[],
    wanted: Member,
    membersOf: (owner: JavaClass) => readonly T[],
  ): Resolved<T> | undefined {
    for (const owner of owners) {
      const member = membersOf(owner).find((each) => sameSignature(each, wanted));
      if (member) return { owner, member };
    }
    return undefined;
  }
}
