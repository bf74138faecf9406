import type { Problem } from 'acl2-cert/plugin';
import type { Bytecode } from '../classfile/bytecode.js';
import { has, type JavaMethod } from '../classfile/class-file.js';
import type { Constant, Member } from '../classfile/constant-pool.js';
import { javaName, parametersOf, primitiveName, slotsOf } from '../classfile/descriptor.js';
import { FLAWED, MISSING } from '../m5/opcodes.js';
import { NIL, type Instruction, type PoolEntry } from '../m5/program.js';
import { ALLOWABLE } from '../options.js';
import { isBuiltIn, type Hierarchy, type Resolved } from './hierarchy.js';

export interface Setting {
  readonly hierarchy: Hierarchy;
  readonly allow: ReadonlySet<string>;
  isOmitted(method: Resolved<JavaMethod>): boolean;
  /** The index of a constant in the pool that all the classes share. */
  intern(entry: PoolEntry): number;
}

export type Refusal = Pick<Problem, 'code' | 'message' | 'help'>;
export type Translated = Pick<Instruction, 'opcode' | 'operands' | 'readsReference'> & { warning?: Refusal };

const NO_LIBRARY = "M5 has none of Java's library. The option omit leaves out a method such as main.";

const unsupported = (message: string, help?: string): Refusal => ({ code: 'unsupported', message, help });

/** The M5 instruction that does what a bytecode does, or why there is none. */
export function translateInstruction(bytecode: Bytecode, setting: Setting): Translated | Refusal {
  const { opcode, member, className, constant, arrayType, numbers } = bytecode;
  const allowed = setting.allow.has(opcode);
  if (opcode === 'CHECKCAST' && allowed) {
    const warning = { code: 'dropped-cast', message: `the cast to ${className} always succeeds in M5` };
    return { opcode: 'NOP', operands: [], warning };
  }
  if (MISSING.has(opcode)) {
    return { code: 'unsupported-opcode', message: `M5 lacks ${opcode}`, help: MISSING.get(opcode) };
  }
  if (FLAWED.has(opcode) && !allowed) {
    const help = ALLOWABLE.includes(opcode)
      ? `Avoid it, or list ${opcode.toLowerCase()} under the option allow to accept M5's meaning.`
      : 'Build long and double constants other than 0 and 1 from int variables, or pass them in.';
    return { code: 'flawed-opcode', message: `M5's ${opcode} ${FLAWED.get(opcode)}`, help };
  }
  if (member) return (opcode.startsWith('INVOKE') ? translateCall : translateField)(opcode, member, setting);
  if (className !== undefined) return translateClassUse(bytecode, className, setting);
  if (constant) return translateConstant(opcode, constant, setting);
  return { opcode, operands: arrayType ? [{ word: arrayType }] : numbers };
}

function translateConstant(opcode: string, constant: Constant, setting: Setting): Translated | Refusal {
  if (constant.type === 'other') return unsupported(`M5's ${opcode} cannot load a ${constant.what} constant`);
  return { opcode, operands: [setting.intern(constant)] };
}

function translateClassUse(
  { opcode, numbers }: Bytecode,
  name: string,
  { hierarchy }: Setting,
): Translated | Refusal {
  if (opcode === 'ANEWARRAY') return { opcode, operands: [name] };
  if (opcode === 'MULTIANEWARRAY') {
    if (name.slice(numbers[0]) !== 'B') return { opcode, operands: numbers };
    return {
      code: 'flawed-opcode',
      message: "the byte arrays of M5's MULTIANEWARRAY keep only the lowest bit of what is stored",
      help: 'Allocate each row on its own.',
    };
  }
  if (name.startsWith('['))
    return unsupported(`M5's ${opcode} cannot tell array types such as ${javaName(name)}`);
  const named = hierarchy.get(name);
  if (!named) return unsupported(`${opcode} needs the class ${name}`, NO_LIBRARY);
  if (has(named, 'interface')) return unsupported(`M5's ${opcode} knows no interfaces, such as ${name}`);
  return { opcode, operands: [name] };
}

function translateField(opcode: string, wanted: Member, { hierarchy }: Setting): Translated | Refusal {
  const found = hierarchy.field(wanted);
  const name = `${wanted.className}.${wanted.name}`;
  if (!found) return unsupported(`${opcode} needs the field ${name}`, NO_LIBRARY);
  if (opcode === 'GETSTATIC' && found.member.hasConstantValue) {
    return unsupported(
      `M5 would read the constant ${name} as 0`,
      'Compile with javac, which puts in its value.',
    );
  }
  return {
    opcode,
    operands: [found.owner.name, wanted.name, slotsOf(wanted.descriptor) === 2 ? { word: 'T' } : NIL],
    readsReference: !primitiveName(wanted.descriptor),
  };
}

function translateCall(opcode: string, wanted: Member, setting: Setting): Translated | Refusal {
  const { hierarchy } = setting;
  const parameters = parametersOf(wanted.descriptor);
  const show = (owner: string): string => `${owner}.${wanted.name}(${parameters.map(javaName).join(', ')})`;
  const found = hierarchy.method(wanted);
  if (!found) {
    const isOurs = hierarchy.classes.some(({ name }) => name === wanted.className);
    const help = isOurs ? "M5 has neither interfaces' methods nor those of Java's library." : NO_LIBRARY;
    return unsupported(`${opcode} needs the method ${show(wanted.className)}`, help);
  }
  if (has(found.member, 'static') !== (opcode === 'INVOKESTATIC')) {
    return unsupported(
      `${opcode} does not fit ${show(found.owner.name)}`,
      'Compile the classes again, together.',
    );
  }
  const below = opcode === 'INVOKEVIRTUAL' ? hierarchy.redeclarations(wanted) : [];
  const overrides = has(found.member, 'private') ? [] : below;
  for (const target of [found, ...overrides]) {
    const name = show(target.owner.name);
    if (setting.isOmitted(target))
      return unsupported(`the call may run ${name}, which the option omit leaves out`);
    if (has(target.member, 'native')) return unsupported(`the call may run ${name}, which is native`);
    if (target !== found && !overridesInJava(target, found)) {
      return unsupported(
        `M5 would run ${name}, which in Java does not override the method called`,
        'Rename one.',
      );
    }
  }
  const name = hierarchy.m5Name(found);
  const slots = parameters.reduce((sum, type) => sum + slotsOf(type), 0);
  // Since Java 11, javac calls private methods virtually. M5 would let a subclass's namesake take over.
  if (opcode !== 'INVOKEVIRTUAL' || below.length > overrides.length) {
    return { opcode: opcode.replace('VIRTUAL', 'SPECIAL'), operands: [found.owner.name, name, slots] };
  }
  // A virtual call's class only chooses the pool that the method reads, and M5's own classes have none.
  const poolOwner = isBuiltIn(hierarchy.get(wanted.className)!) ? overrides[0]?.owner.name : undefined;
  return { opcode, operands: [poolOwner ?? wanted.className, name, slots] };
}

function overridesInJava(lower: Resolved<JavaMethod>, upper: Resolved<JavaMethod>): boolean {
  const packageOf = ({ owner }: Resolved<JavaMethod>): string => owner.name.replace(/[^.]*$/, '');
  const isVisible =
    has(upper.member, 'public') || has(upper.member, 'protected') || packageOf(lower) === packageOf(upper);
  return isVisible && !has(lower.member, 'private') && !has(lower.member, 'static');
}
