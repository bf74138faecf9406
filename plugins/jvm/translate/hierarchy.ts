import { has, type JavaClass, type JavaField, type JavaMethod } from '../classfile/class-file.js';
import type { Member } from '../classfile/constant-pool.js';
import { OBJECT } from '../m5/class-table.js';
import { reach } from '../m5/flow.js';

export interface Resolved<T> {
  readonly owner: JavaClass;
  readonly member: T;
}

type Signature = Omit<Member, 'className'>;

const sameSignature = (one: Signature, other: Signature): boolean =>
  one.name === other.name && one.descriptor === other.descriptor;

export function declared(owner: JavaClass, wanted: Signature): Resolved<JavaMethod> | undefined {
  const member = owner.methods.find((each) => sameSignature(each, wanted));
  return member && { owner, member };
}

/** Methods that Java's classes may have and the library's lack. Such a one would win over a default method. */
const UNLISTED: ReadonlyMap<string, RegExp> = new Map(
  Object.entries({
    'java.lang.Thread': /^(get|set|is|check|count|interrupt$|join$|suspend$|resume$|threadId$)/,
    'java.lang.Throwable': /StackTrace$|Suppressed$|^(initCause|getLocalizedMessage|getException)$/,
    'java.lang.Number': /Value$/,
    'java.lang.Enum': /^(compareTo|getDeclaringClass|describeConstable)$/,
  }),
);

const isInherited = ({ member }: Resolved<JavaMethod>): boolean =>
  !has(member, 'private') && !has(member, 'static');
const packageOf = ({ name }: JavaClass): string => name.replace(/[^.]*$/, '');
const parentsOf = ({ superName, interfaces }: JavaClass): string[] => [
  ...interfaces,
  ...(superName ? [superName] : []),
];

/** Resolves names and selects methods as chapter 5 of the JVM specification does. It loads classes on demand. */
export class Hierarchy {
  readonly #byName = new Map<string, JavaClass | undefined>();
  readonly #supertypes = new Map<JavaClass, readonly JavaClass[]>();

  constructor(
    own: readonly JavaClass[],
    private readonly library: ReadonlyMap<string, JavaClass>,
    private readonly findElsewhere: (name: string) => JavaClass | undefined,
  ) {
    for (const each of own) this.#byName.set(each.name, each);
  }

  /** The program's own classes, then those that were asked for. */
  get classes(): JavaClass[] {
    return [...this.#byName.values()].filter((each) => each !== undefined);
  }

  get(name: string | undefined): JavaClass | undefined {
    if (name === undefined) return undefined;
    if (!this.#byName.has(name)) this.#byName.set(name, this.library.get(name) ?? this.findElsewhere(name));
    return this.#byName.get(name);
  }

  isLibrary(javaClass: JavaClass): boolean {
    return this.library.get(javaClass.name) === javaClass;
  }

  /** The class and its superclasses, up to the first that is missing or repeats. */
  lineage(name: string): JavaClass[] {
    const line = new Set<JavaClass>();
    for (let each = this.get(name); each && !line.has(each); each = this.get(each.superName)) line.add(each);
    return [...line];
  }

  /** The class, with every class and interface above it that can be found. */
  supertypes(javaClass: JavaClass): readonly JavaClass[] {
    const known = this.#supertypes.get(javaClass);
    if (known) return known;
    const found = [...reach([javaClass], (each) => parentsOf(each).flatMap((name) => this.get(name) ?? []))];
    this.#supertypes.set(javaClass, found);
    return found;
  }

  /** The classes and interfaces above it that cannot be found. */
  missingSupertypes(javaClass: JavaClass): string[] {
    return this.supertypes(javaClass)
      .flatMap(parentsOf)
      .filter((name) => !this.get(name));
  }

  field(wanted: Member, seen = new Set<string>()): Resolved<JavaField> | undefined {
    const owner = seen.has(wanted.className) ? undefined : this.get(wanted.className);
    if (!owner) return undefined;
    seen.add(owner.name);
    const member = owner.fields.find((each) => sameSignature(each, wanted));
    if (member) return { owner, member };
    for (const className of parentsOf(owner)) {
      const found = this.field({ ...wanted, className }, seen);
      if (found) return found;
    }
    return undefined;
  }

  method(wanted: Member): Resolved<JavaMethod> | undefined {
    const line = this.lineage(wanted.className);
    const [named] = line;
    if (!named) return undefined;
    if (wanted.name === '<init>') {
      // The library declares the constructors of all exceptions once, in Throwable.
      const isException = this.isLibrary(named) && line.some(({ name }) => name === 'java.lang.Throwable');
      return (isException ? line : [named]).flatMap((owner) => declared(owner, wanted) ?? [])[0];
    }
    const [inClass] = line.flatMap((owner) => declared(owner, wanted) ?? []);
    if (inClass || line.at(-1)!.name !== OBJECT) return inClass;
    const candidates = this.#mostSpecific(named, wanted);
    return this.#onlyDefault(candidates) ?? candidates[0];
  }

  /** The method that a virtual call runs on an instance of a class, if Java would find one. */
  select(receiver: JavaClass, called: Resolved<JavaMethod>): Resolved<JavaMethod> | undefined {
    if (has(called.member, 'private')) return called;
    const line = this.lineage(receiver.name);
    // From the top down, since a method overrides whatever the methods that it overrides do.
    const overriding = [called];
    let selected: Resolved<JavaMethod> | undefined;
    for (const owner of line.toReversed()) {
      const method = declared(owner, called.member);
      const isBelow = has(called.owner, 'interface') || this.lineage(owner.name).includes(called.owner);
      if (!method || !isBelow || !isInherited(method)) continue;
      const sees = ({ owner: above, member }: Resolved<JavaMethod>): boolean =>
        has(member, 'public') || has(member, 'protected') || packageOf(above) === packageOf(owner);
      if (overriding.some(sees)) overriding.push((selected = method));
    }
    if (selected) return selected;
    const mayBeHidden = line.some(({ name }) => UNLISTED.get(name)?.test(called.member.name));
    return mayBeHidden ? undefined : this.#onlyDefault(this.#mostSpecific(receiver, called.member));
  }

  #mostSpecific(javaClass: JavaClass, wanted: Signature): Resolved<JavaMethod>[] {
    const methods = this.supertypes(javaClass)
      .filter((each) => has(each, 'interface'))
      .flatMap((owner) => declared(owner, wanted) ?? [])
      .filter(isInherited);
    return methods.filter(
      (upper) =>
        !methods.some((lower) => lower !== upper && this.supertypes(lower.owner).includes(upper.owner)),
    );
  }

  #onlyDefault(methods: readonly Resolved<JavaMethod>[]): Resolved<JavaMethod> | undefined {
    const defaults = methods.filter(({ member }) => !has(member, 'abstract'));
    return defaults.length === 1 ? defaults[0] : undefined;
  }
}
