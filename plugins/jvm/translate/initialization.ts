import { lisp, type Datum } from 'acl2-cert/plugin';
import type { Bytecode } from '../classfile/bytecode.js';
import { has, type JavaClass, type JavaMethod } from '../classfile/class-file.js';
import { aboutForm, safeName } from './forms.js';
import { declared, type Hierarchy, type Resolved } from './hierarchy.js';

/** javac compiles `assert` to a test of this field. The machine runs as `java` does without `-ea`. */
export const readsAssertionFlag = ({ opcode, member }: Bytecode): boolean =>
  opcode === 'GETSTATIC' && member?.name === '$assertionsDisabled' && member.descriptor === 'Z';

const ASSERTION_SETUP =
  /^LDC(_W)? desiredAssertionStatus IFNE ICONST_1 GOTO ICONST_0 \$assertionsDisabled RETURN$/;

/** Which classes must be initialized before their first use, and how (JVM specification, 5.5). */
export class Initialization {
  readonly #needs = new Map<JavaClass, boolean>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly isOmitted: (method: Resolved<JavaMethod>) => boolean,
  ) {}

  /** The class's own static initializer, unless it does nothing that the machine can see. */
  initializerOf(owner: JavaClass): Resolved<JavaMethod> | undefined {
    const found = declared(owner, { name: '<clinit>', descriptor: '()V' });
    const outline = found?.member.code.map(({ opcode, member }) => member?.name ?? opcode).join(' ');
    return found && !this.isOmitted(found) && !ASSERTION_SETUP.test(outline!) ? found : undefined;
  }

  isOmittedIn(owner: JavaClass): boolean {
    const found = declared(owner, { name: '<clinit>', descriptor: '()V' });
    return found !== undefined && this.isOmitted(found);
  }

  isNeeded(owner: JavaClass): boolean {
    if (!this.#needs.has(owner)) {
      // Set first, in case the class is its own ancestor.
      this.#needs.set(owner, false);
      this.#needs.set(
        owner,
        this.#before(owner).length > 0 || !!this.initializerOf(owner) || !!this.#absentParent(owner),
      );
    }
    return this.#needs.get(owner)!;
  }

  /** The body of the method "<initialize>", which the machine runs at the first use of the class. */
  codeOf(owner: JavaClass): Datum[] {
    const absent = this.#absentParent(owner);
    if (absent) return [lisp`(unsupported ${safeName(`${owner.name} needs the class ${absent}`)})`];
    const before = this.#before(owner).map(({ name }) => lisp`(after-init ${safeName(name)} (nop))`);
    const own = this.initializerOf(owner) ? [lisp`(invokestatic ${safeName(owner.name)} "<clinit>" 0)`] : [];
    const end = before.length + 3 * own.length;
    const about = aboutForm({ handlers: [[0, end, end + 1, false]] });
    return [...before, ...own, lisp`(initialized :done)`, lisp`(initialized :failed)`, about];
  }

  /** Initializing one of Java's own classes changes nothing that a program can see. */
  #absentParent(owner: JavaClass): string | undefined {
    return this.hierarchy.missingSupertypes(owner).find((name) => !/^javax?\./.test(name));
  }

  /** The superclass, then the interfaces with default methods, each after those above it. */
  #before(owner: JavaClass): JavaClass[] {
    if (has(owner, 'interface')) return [];
    const seen = new Set<JavaClass>();
    const above = (lower: JavaClass): JavaClass[] =>
      lower.interfaces.flatMap((name) => {
        const upper = this.hierarchy.get(name);
        return upper && !seen.has(upper) && seen.add(upper) ? [...above(upper), upper] : [];
      });
    const hasDefault = ({ methods }: JavaClass): boolean =>
      methods.some((method) => !has(method, 'abstract') && !has(method, 'static'));
    const parent = this.hierarchy.get(owner.superName);
    return [...(parent ? [parent] : []), ...above(owner).filter(hasDefault)].filter((each) =>
      this.isNeeded(each),
    );
  }
}
