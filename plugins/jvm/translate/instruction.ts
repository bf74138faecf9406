import { keyword, lisp, splice, symbol, type Code, type Datum } from 'acl2-cert/plugin';
import type { Bytecode } from '../classfile/bytecode.js';
import { has, type JavaClass, type JavaMethod } from '../classfile/class-file.js';
import type { Constant, Member } from '../classfile/constant-pool.js';
import {
  classIn,
  descriptorOfClass,
  javaName,
  parameterSlots,
  parametersOf,
  slotsOf,
} from '../classfile/descriptor.js';
import { isLibraryMethod, type LibraryField } from '../library/library.js';
import { OBJECT } from '../m5/class-table.js';
import { usualLength } from '../m5/opcodes.js';
import type { PoolEntry } from '../m5/program.js';
import { concatenationForm } from './concatenation.js';
import { nativeForm, safeName, typeForm } from './forms.js';
import { declared, type Hierarchy, type Resolved } from './hierarchy.js';
import { readsAssertionFlag, type Initialization } from './initialization.js';
import type { MethodNames } from './names.js';

/** What translating an instruction needs to know about the whole program, and tells it. */
export interface Program {
  readonly hierarchy: Hierarchy;
  readonly names: MethodNames;
  readonly initialization: Initialization;
  /** Whether it uses a library method that may or may not return an existing string. */
  readonly mayShareStrings: boolean;
  /** The index of a constant in the pool that all the classes share. */
  intern(entry: PoolEntry): number;
  /** Notes a call of exactly this method. */
  call(method: Resolved<JavaMethod>): void;
  /** Notes a call that names this class, and runs whatever the receiver's class has for the method. */
  callVirtually(named: JavaClass, method: Resolved<JavaMethod>): void;
}

/** `why` completes "the machine lacks". */
export type Translated = { readonly form: Code } | { readonly why: string };

const instruction = (opcode: string, ...operands: Datum[]): Code =>
  lisp`(${splice([symbol(opcode), ...operands])})`;

/** An instruction that takes as many bytes as the bytecode that it stands for. */
export const sized = (length: number, form: Code): Code => lisp`(bytes ${length} ${form})`;

/** Translates the instructions of one method. */
export class InstructionTranslator {
  constructor(
    private readonly program: Program,
    private readonly method: Resolved<JavaMethod>,
  ) {}

  translate(bytecode: Bytecode): Translated {
    const { opcode, member, className, constant, callSite, arrayType, numbers, keys, length } = bytecode;
    if (readsAssertionFlag(bytecode)) return { form: sized(length, lisp`(iconst_1)`) };
    if (member)
      return opcode.startsWith('INVOKE') ? this.#call(bytecode, member) : this.#field(opcode, member);
    if (className !== undefined) return this.#classUse(bytecode, className);
    if (constant) return this.#constant(bytecode, constant);
    if (callSite) {
      const bootstrap = this.method.owner.bootstraps[callSite.bootstrap];
      const form = bootstrap && concatenationForm(callSite.descriptor, bootstrap);
      if (form) return { form: sized(length, form) };
      const isLambda = bootstrap?.method.className.endsWith('.LambdaMetafactory');
      return { why: isLambda ? 'lambdas and method references' : `the dynamic call of ${callSite.name}` };
    }
    if (keys) {
      const cases = keys.map((key, index) => [key, numbers[index + 1]!]);
      return { form: lisp`(bytes ${length} ${[symbol(opcode), numbers[0]!, ...cases]})` };
    }
    const marks = opcode.startsWith('IF_ACMP') && this.program.mayShareStrings ? [keyword('STRINGS')] : [];
    const form = instruction(opcode, ...(arrayType ? [symbol(arrayType)] : numbers), ...marks);
    return { form: length === usualLength(opcode) ? form : sized(length, form) };
  }

  #constant({ opcode, length }: Bytecode, constant: Constant): Translated {
    if (constant.type === 'other') return { why: `${constant.what} constants` };
    if (constant.type === 'CLASS') {
      const { hierarchy } = this.program;
      const named = hierarchy.get(constant.name);
      if (!named || (hierarchy.isLibrary(named) && has(named, 'interface')))
        return { why: `the class object of ${constant.name}` };
      return { form: sized(length, lisp`(ldc-class ${safeName(constant.name)})`) };
    }
    const isWide = constant.type === 'LONG' || constant.type === 'DOUBLE';
    if (isWide !== (opcode === 'LDC2_W')) return { why: `an ${opcode} of a ${constant.type} constant` };
    if (isWide) return { form: sized(length, instruction(opcode, constant.value)) };
    return { form: instruction(opcode, this.program.intern(constant as PoolEntry)) };
  }

  #classUse({ opcode, numbers }: Bytecode, name: string): Translated {
    const { hierarchy } = this.program;
    const type = descriptorOfClass(name);
    const element = classIn(type);
    const named = hierarchy.get(element);
    if (element !== undefined && !named) return { why: `the class ${element}` };
    const top = named && hierarchy.lineage(named.name).at(-1)!;
    if (top && top.name !== OBJECT && opcode.includes('NEW'))
      return { why: `the class ${top.superName}, which ${element} extends` };
    if (opcode === 'NEW') {
      if (!named || named.name !== name || has(named, 'abstract')) return { why: `a way to make a ${name}` };
      return { form: this.#initializing(named, instruction(opcode, safeName(name))) };
    }
    const unknown = named && this.#mayImplementUnseen(named);
    if (unknown) return { why: `the interface ${unknown}, which may extend ${named.name}` };
    if (opcode !== 'MULTIANEWARRAY') return { form: instruction(opcode, typeForm(type)) };
    const fits = numbers[0]! > 0 && type.startsWith('['.repeat(numbers[0]!));
    return fits
      ? { form: instruction(opcode, numbers[0]!, typeForm(type)) }
      : { why: `a way to make a ${name}` };
  }

  /** An interface of Java's that the library lacks, through which a class may implement this one. */
  #mayImplementUnseen(wanted: JavaClass): string | undefined {
    const { hierarchy } = this.program;
    if (!has(wanted, 'interface') || !hierarchy.isLibrary(wanted)) return undefined;
    return hierarchy.classes
      .filter((each) => !hierarchy.supertypes(each).includes(wanted))
      .flatMap((each) => hierarchy.missingSupertypes(each))[0];
  }

  #field(opcode: string, wanted: Member): Translated {
    const { hierarchy, initialization } = this.program;
    const found = hierarchy.field(wanted);
    const [name, isStatic] = [`${wanted.className}.${wanted.name}`, opcode.endsWith('STATIC')];
    if (!found || has(found.member, 'static') !== isStatic) return { why: `the field ${name}` };
    if (hierarchy.isLibrary(found.owner)) {
      const { term } = found.member as LibraryField;
      if (!term || opcode !== 'GETSTATIC') return { why: `the field ${name}` };
      hierarchy.get(classIn(wanted.descriptor));
      return { form: sized(3, nativeForm([], [], wanted.descriptor, term)) };
    }
    if (isStatic && initialization.isOmittedIn(found.owner))
      return { why: `the field ${name}, whose initializer the option omit leaves out` };
    const form = instruction(
      opcode,
      safeName(found.owner.name),
      safeName(wanted.name),
      slotsOf(wanted.descriptor) === 2,
    );
    return { form: isStatic ? this.#initializing(found.owner, form) : form };
  }

  #call({ opcode, length }: Bytecode, written: Member): Translated {
    const { hierarchy, names } = this.program;
    const wanted = { ...written, className: this.#searchedClass(opcode, written) };
    const found = hierarchy.method(wanted);
    const parameters = parametersOf(wanted.descriptor).map(javaName).join(', ');
    const why = `the method ${wanted.className}.${wanted.name}(${parameters})`;
    if (!found || has(found.member, 'static') !== (opcode === 'INVOKESTATIC')) return { why };
    if (wanted.name === '<clinit>' || this.#callsBack(found)) return { why };
    const named = hierarchy.get(wanted.className)!;
    const operands = [safeName(names.of(found)), parameterSlots(wanted.descriptor)];
    const isVirtual = opcode === 'INVOKEVIRTUAL' || opcode === 'INVOKEINTERFACE';
    const isRedeclared = (): boolean =>
      hierarchy.classes.some(
        (each) => each !== named && hierarchy.supertypes(each).includes(named) && declared(each, wanted),
      );
    if (
      isLibraryMethod(found.member) &&
      found.member.body.kind === 'missing' &&
      !(isVirtual && isRedeclared())
    )
      return { why };
    // Since Java 11, javac calls private methods virtually. M5 would let a subclass's namesake take over.
    if (isVirtual && !(has(found.member, 'private') && isRedeclared())) {
      this.program.callVirtually(named, found);
      return { form: instruction(opcode, safeName(named.name), ...operands) };
    }
    this.program.call(found);
    const form = instruction(isVirtual ? 'INVOKESPECIAL' : opcode, safeName(found.owner.name), ...operands);
    if (opcode === 'INVOKESTATIC') return { form: this.#initializing(found.owner, form) };
    return { form: length === 3 ? form : sized(length, form) };
  }

  #searchedClass(opcode: string, { className, name }: Member): string {
    if (className.startsWith('[')) return OBJECT;
    // A call of a superclass's method starts at the direct superclass, whichever one it names.
    const above = this.program.hierarchy.lineage(this.method.owner.name).slice(1);
    const isSuperCall =
      opcode === 'INVOKESPECIAL' && name !== '<init>' && above.some((each) => each.name === className);
    return isSuperCall ? above[0]!.name : className;
  }

  /** Throwable's constructors call methods that a program may override, and the library's versions do not. */
  #callsBack({ owner, member }: Resolved<JavaMethod>): boolean {
    const { hierarchy } = this.program;
    if (owner.name !== 'java.lang.Throwable' || member.name !== '<init>') return false;
    const overrides = (lower: JavaClass, names: RegExp): boolean =>
      hierarchy.lineage(lower.name).includes(owner) &&
      !hierarchy.isLibrary(lower) &&
      // Two instructions can do no more than return this or a constant.
      lower.methods.some(({ name, code }) => names.test(name) && code.length > 2);
    const describesCause = member.descriptor === '(Ljava/lang/Throwable;)V';
    const called = describesCause
      ? /^(fillInStackTrace|toString|get(Localized)?Message)$/
      : /^fillInStackTrace$/;
    return hierarchy.classes.some((each) => overrides(each, called));
  }

  /** A static method runs only once its own class is initialized, or while its thread is doing that. */
  #initializing(target: JavaClass, form: Code): Code {
    const { owner, member } = this.method;
    const isCertain = target === owner && has(member, 'static');
    if (isCertain || !this.program.initialization.isNeeded(target)) return form;
    return lisp`(after-init ${safeName(target.name)} ${form})`;
  }
}
