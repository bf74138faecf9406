import type { ClassDeclaration, Method } from './program.js';

export const OBJECT = 'java.lang.Object';
export const THREAD = 'java.lang.Thread';

const base = (name: string, fields: string[], methods: string[]): ClassDeclaration => ({
  name,
  supers: name === OBJECT ? [] : [OBJECT],
  fields,
  staticFields: [],
  pool: [],
  methods: methods.map((method) => ({ name: method, formals: ['THIS'], synchronized: false, code: [] })),
});

/** What `make-class-def` adds. None of their methods takes an argument or returns a value. */
export const BASE_CLASSES: readonly ClassDeclaration[] = [
  base(OBJECT, ['monitor', 'mcount', 'wait-set'], ['<init>']),
  base('ARRAY', [], []),
  base(THREAD, [], ['<init>', 'run', 'start', 'stop']),
  base('java.lang.String', ['strcontents'], ['<init>']),
  base('java.lang.Class', [], ['<init>']),
];

export interface Target {
  readonly owner: ClassDeclaration;
  readonly method: Method;
}

/** Looks things up as M5 does. A look-up gives `unknown` where it meets a part that only ACL2 can compute. */
export class ClassTable {
  readonly #byName = new Map<string, ClassDeclaration>();

  /** An incomplete table may be only a part of the one that a program runs with. */
  constructor(
    readonly classes: readonly ClassDeclaration[],
    readonly complete: boolean,
  ) {
    for (const declaration of [...classes, ...BASE_CLASSES]) {
      if (!this.#byName.has(declaration.name)) this.#byName.set(declaration.name, declaration);
    }
  }

  get names(): Iterable<string> {
    return this.#byName.keys();
  }

  get(name: string): ClassDeclaration | undefined {
    return this.#byName.get(name);
  }

  /** The class and its ancestors, as far as they are declared. */
  lineage(name: string): ClassDeclaration[] {
    return [name, ...(this.get(name)?.supers ?? [])].flatMap((each) => this.get(each) ?? []);
  }

  findMethod(className: string, name: string): Target | 'unknown' | undefined {
    const supers = this.get(className)?.supers;
    for (const each of [className, ...(supers ?? [])]) {
      const owner = this.get(each);
      if (owner ? !owner.methods : !this.complete) return 'unknown';
      const method = owner?.methods?.find((candidate) => candidate.name === name);
      if (owner && method) return { owner, method };
    }
    return supers ? undefined : 'unknown';
  }

  /** The methods that a call may run. A virtual one goes by the receiver's class, which may be any subclass. */
  targets(opcode: string, className: string, name: string): Target[] {
    const below = this.classes.filter(
      ({ supers }) => opcode === 'INVOKEVIRTUAL' && supers?.includes(className),
    );
    const found = [className, ...below.map((each) => each.name)].map((each) => this.findMethod(each, name));
    const targets = found.filter((target) => typeof target === 'object');
    return [...new Map(targets.map((target) => [target.method, target])).values()];
  }
}
