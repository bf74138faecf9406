import { keyword, symbol, type Datum, type Problem } from 'acl2-cert/plugin';
import {
  has,
  type JavaClass,
  type JavaField,
  type JavaMethod,
  type LoadedClass,
} from '../classfile/class-file.js';
import { primitiveName, resultOf } from '../classfile/descriptor.js';
import { isLibraryMethod, readLibrary } from '../library/library.js';
import { uses } from '../library/terms.js';
import { BASE_CLASSES, OBJECT, THREAD } from '../m5/class-table.js';
import type { PoolEntry } from '../m5/program.js';
import type { Options } from '../options.js';
import { aboutForm, safeName } from './forms.js';
import { declared, Hierarchy, type Resolved } from './hierarchy.js';
import { Initialization } from './initialization.js';
import type { Program } from './instruction.js';
import {
  isOmitted,
  placeOf,
  translateLibraryMethod,
  translateMethod,
  type TranslatedMethod,
} from './method.js';
import { MethodNames } from './names.js';

export interface TranslatedClass {
  /** It has a `file` unless it is the library's. */
  readonly original: JavaClass | LoadedClass;
  readonly name: string;
  readonly supers: readonly string[];
  readonly fields: readonly string[];
  readonly staticFields: readonly string[];
  readonly methods: readonly TranslatedMethod[];
  /** The code of the methods that only the machine uses, by name. */
  readonly extras: ReadonlyMap<string, readonly Datum[]>;
}

export interface Translation {
  /** M5's own classes, then the program's, then what these use of the class path and the library. */
  readonly classes: readonly TranslatedClass[];
  /** The pool that the program's classes share. */
  readonly pool: readonly PoolEntry[];
  /** With any of these, the classes must not be used. */
  readonly errors: readonly Problem[];
}

const NULL = [symbol('REF'), -1];

/** Translates every method of the program's own classes, and those that they may call. */
export function translate(
  own: readonly LoadedClass[],
  options: Options,
  findOnClassPath: (name: string) => LoadedClass | undefined = () => undefined,
): Translation {
  const library = readLibrary();
  const hierarchy = new Hierarchy(own, library, findOnClassPath);
  const errors = own.flatMap((each) => faultOf(each, hierarchy, library.has(each.name)) ?? []);
  if (errors.length > 0) return { classes: [], pool: [], errors };
  // How an instruction is translated can depend on all the classes in use, which only translating tells.
  for (let mayShareStrings = false; ;) {
    const known = hierarchy.classes.length;
    const pass: Pass = new Pass(hierarchy, own, options, mayShareStrings);
    pass.run([...library.keys()]);
    if (hierarchy.classes.length === known && (mayShareStrings || !pass.returnsStrings)) return pass.result();
    mayShareStrings ||= pass.returnsStrings;
  }
}

function faultOf(owner: LoadedClass, hierarchy: Hierarchy, isInLibrary: boolean): Problem | undefined {
  const { name, fields, methods } = owner;
  const repeats = (names: readonly string[]): boolean => new Set(names).size < names.length;
  const top = hierarchy.lineage(name).at(-1)!;
  const fault = [
    isInLibrary && "has the name of one of the machine's own classes",
    repeats(fields.map((field) => field.name)) && 'has two fields of one name',
    repeats(methods.map((method) => method.name + method.descriptor)) && 'has one method twice',
    top.name !== OBJECT &&
      (hierarchy.get(top.superName) || !top.superName) &&
      `does not descend from ${OBJECT}`,
  ].find(Boolean);
  return fault
    ? { code: 'unsupported', message: `${name} ${fault}`, at: placeOf(owner, methods[0]).at }
    : undefined;
}

interface VirtualCall {
  readonly named: JavaClass;
  readonly method: Resolved<JavaMethod>;
}

/** One translation of the whole program. */
class Pass implements Program {
  readonly names: MethodNames;
  readonly initialization: Initialization;
  returnsStrings = false;
  readonly #pool = new Map<string, { entry: PoolEntry; index: number }>();
  /** By class, then by method. A method that is still to be translated has no value. */
  readonly #methods = new Map<JavaClass, Map<JavaMethod, TranslatedMethod | undefined>>();
  readonly #pending: Resolved<JavaMethod>[] = [];
  readonly #virtualCalls = new Map<string, VirtualCall>();

  constructor(
    readonly hierarchy: Hierarchy,
    private readonly own: readonly LoadedClass[],
    private readonly options: Options,
    readonly mayShareStrings: boolean,
  ) {
    this.names = new MethodNames(hierarchy, own);
    this.initialization = new Initialization(hierarchy, (method) => isOmitted(options, method));
  }

  intern(entry: PoolEntry): number {
    const key = JSON.stringify(entry);
    if (!this.#pool.has(key)) this.#pool.set(key, { entry, index: this.#pool.size });
    return this.#pool.get(key)!.index;
  }

  call({ owner, member }: Resolved<JavaMethod>): void {
    const methods = this.#methods.get(owner) ?? new Map<JavaMethod, TranslatedMethod | undefined>();
    if (methods.has(member)) return;
    this.#methods.set(owner, methods.set(member, undefined));
    this.#pending.push({ owner, member });
  }

  callVirtually(named: JavaClass, method: Resolved<JavaMethod>): void {
    this.#virtualCalls.set(`${named.name} ${method.member.name}${method.member.descriptor}`, {
      named,
      method,
    });
  }

  run(libraryNames: readonly string[]): void {
    const { hierarchy } = this;
    for (const owner of this.own) for (const member of owner.methods) this.call({ owner, member });
    for (const base of BASE_CLASSES) {
      const owner = hierarchy.get(base.name)!;
      for (const { name } of base.methods ?? []) {
        const method = declared(owner, { name, descriptor: '()V' });
        if (method) this.call(method);
        if (method && name === 'run') this.callVirtually(hierarchy.get(THREAD)!, method);
      }
    }
    while (this.#pending.length > 0) {
      for (const method of this.#pending.splice(0)) this.#translate(method);
      // A handler needs the classes of whatever the machine may throw.
      if (hierarchy.classes.some((each) => this.#catches(each)))
        for (const name of libraryNames.filter((each) => /(Exception|Error)$/.test(each)))
          hierarchy.get(name);
      for (const owner of hierarchy.classes.flatMap((each) => hierarchy.supertypes(each))) {
        const initializer = this.initialization.initializerOf(owner);
        if (initializer) this.call(initializer);
      }
      for (const receiver of hierarchy.classes) {
        for (const { selected } of this.#selections(receiver)) if (selected) this.call(selected);
      }
    }
  }

  result(): Translation {
    const rank = (each: JavaClass): number => {
      const base = BASE_CLASSES.findIndex(({ name }) => name === each.name);
      return base >= 0 ? base : BASE_CLASSES.length + Number(this.hierarchy.isLibrary(each));
    };
    // The machine knows the library's interfaces only by their names.
    const classes = this.hierarchy.classes
      .filter((each) => !(this.hierarchy.isLibrary(each) && has(each, 'interface')))
      .toSorted((a, b) => rank(a) - rank(b))
      .map((each) => this.#classOf(each));
    const errors = classes.flatMap(({ methods }) => methods.flatMap((method) => method.errors));
    return { classes, pool: [...this.#pool.values()].map(({ entry }) => entry), errors };
  }

  #translate({ owner, member }: Resolved<JavaMethod>): void {
    const methods = this.#methods.get(owner)!;
    if (!isLibraryMethod(member)) {
      methods.set(member, translateMethod(this, owner as LoadedClass, member, this.options));
      return;
    }
    methods.set(member, translateLibraryMethod(this, owner, member));
    const makes = member.body.kind === 'term' && uses(member.body.term, 'NEW');
    if (makes && resultOf(member.descriptor) === 'Ljava/lang/String;') this.returnsStrings = true;
  }

  #catches(owner: JavaClass): boolean {
    const methods = [...(this.#methods.get(owner)?.keys() ?? [])];
    return this.initialization.isNeeded(owner) || methods.some(({ handlers }) => handlers.length > 0);
  }

  /** What each virtual call of the program runs on an instance of this class. */
  #selections(receiver: JavaClass): (VirtualCall & { selected: Resolved<JavaMethod> | undefined })[] {
    if (has(receiver, 'abstract')) return [];
    const above = new Set(this.hierarchy.supertypes(receiver));
    return [...this.#virtualCalls.values()]
      .filter(({ named }) => above.has(named))
      .map((call) => ({ ...call, selected: this.hierarchy.select(receiver, call.method) }));
  }

  #methodsOf(owner: JavaClass): TranslatedMethod[] {
    return owner.methods.flatMap((member) => this.#methods.get(owner)?.get(member) ?? []);
  }

  /** The calls for which the nearest method of the same name is not the one to run. */
  #exceptionalSelections(receiver: JavaClass): Datum[] {
    const inherited = this.hierarchy.lineage(receiver.name).flatMap((owner) => this.#methodsOf(owner));
    return this.#selections(receiver).flatMap(({ named, method, selected }) => {
      const name = safeName(this.names.of(method));
      if (inherited.find((each) => each.name === name)?.original === selected?.member) return [];
      const target = selected
        ? [safeName(selected.owner.name), safeName(this.names.of(selected))]
        : [false, false];
      return [[[safeName(named.name), name], ...target]];
    });
  }

  #firstValue({ name, descriptor, constant }: JavaField): Datum[] {
    if (constant?.type === 'STRING') return [[safeName(name), keyword('POOL'), this.intern(constant)]];
    if (constant && 'value' in constant) return [[safeName(name), constant.value]];
    return primitiveName(descriptor) ? [] : [[safeName(name), NULL]];
  }

  #classOf(original: JavaClass): TranslatedClass {
    const { hierarchy, initialization } = this;
    const line = hierarchy.lineage(original.name);
    const instanceFields = ({ fields }: JavaClass): JavaField[] =>
      fields.filter((each) => !has(each, 'static'));
    const statics = hierarchy.isLibrary(original)
      ? []
      : original.fields.filter((each) => has(each, 'static'));
    const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => safeName(name));
    const about = aboutForm({
      interfaces: namesOf(
        hierarchy.supertypes(original).filter((each) => each !== original && has(each, 'interface')),
      ),
      defaults: line.flatMap((owner) =>
        instanceFields(owner)
          .filter(({ descriptor }) => !primitiveName(descriptor))
          .map((field) => [...namesOf([owner, field]), NULL]),
      ),
      statics: statics.flatMap((field) => this.#firstValue(field)),
      selects: this.#exceptionalSelections(original),
    });
    const extras = new Map<string, Datum[]>();
    if (about.length > 1) extras.set('<about>', [about]);
    if (initialization.isNeeded(original)) extras.set('<initialize>', initialization.codeOf(original));
    return {
      original,
      name: safeName(original.name),
      supers: namesOf(line.slice(1)),
      fields: namesOf(instanceFields(original)),
      staticFields: namesOf(statics),
      methods: this.#methodsOf(original),
      extras,
    };
  }
}
