import { nearest } from 'acl2-cert/plugin';
import { M5_OPCODES } from '../m5/opcodes.js';
import type { ClassDeclaration, Instruction } from '../m5/program.js';
import { argumentSlots } from './signature.js';
import { count, type Subject } from './subject.js';

export function suggest(name: string, candidates: Iterable<string>): string | undefined {
  const near = nearest(name, candidates);
  return near && `Did you mean "${near}"?`;
}

/** Checks that the classes, methods, fields and constants that instructions name exist. */
export function checkReferences(subject: Subject): void {
  for (const instruction of subject.flow.reachable) {
    const { shape } = M5_OPCODES.get(instruction.opcode)!;
    if (shape === 'constant' || shape === 'far-constant') checkConstant(subject, instruction);
    if (!['field', 'method', 'class'].includes(shape) || instruction.opcode === 'ANEWARRAY') continue;
    const className = instruction.operands[0] as string;
    const named = subject.table.get(className);
    if (!named && subject.table.complete) {
      const help = suggest(className, subject.table.names);
      subject.report(instruction, { code: 'unresolved', message: `there is no class "${className}"`, help });
    }
    if (named && shape === 'field') checkField(subject, instruction, named);
    if (named && shape === 'method') checkCall(subject, instruction, named);
  }
}

function checkConstant({ owner, report }: Subject, instruction: Instruction): void {
  const index = instruction.operands[0] as number;
  if (!owner?.pool || index < owner.pool.length) return;
  report(instruction, {
    code: 'unresolved',
    message: `the pool of "${owner.name}" has ${count(owner.pool.length, 'constant')}, and none at index ${index}`,
    help: 'Indices start at 0.',
  });
}

function checkField({ table, report }: Subject, instruction: Instruction, named: ClassDeclaration): void {
  const name = instruction.operands[1] as string;
  const isStatic = instruction.opcode.endsWith('STATIC');
  const fieldsOf = (each: ClassDeclaration): readonly string[] | undefined =>
    isStatic ? each.staticFields : each.fields;
  const fields = fieldsOf(named);
  if (!fields || fields.includes(name)) return;
  const heir = table.lineage(named.name).find((each) => fieldsOf(each)?.includes(name));
  report(instruction, {
    code: 'unresolved',
    message: `"${named.name}" declares no ${isStatic ? 'static' : 'instance'} field "${name}"`,
    help: heir ? `M5 does not look in superclasses. Name "${heir.name}".` : suggest(name, fields),
  });
}

function checkCall({ table, report }: Subject, instruction: Instruction, named: ClassDeclaration): void {
  const [, name, slots] = instruction.operands as [string, string, number];
  const targets = table.targets(instruction.opcode, named.name, name);
  if (targets.length === 0 && table.findMethod(named.name, name) !== 'unknown') {
    const names = table
      .lineage(named.name)
      .flatMap(({ methods = [] }) => methods.map((method) => method.name));
    const message = `"${named.name}" has no method "${name}"`;
    report(instruction, { code: 'unresolved', message, help: suggest(name, names) });
  }
  for (const { owner, method } of targets) {
    const { least, most } = argumentSlots(method);
    if (slots >= least && slots <= most) continue;
    report(instruction, {
      code: 'argument-count',
      message: `the call passes ${count(slots, 'slot')}, but ${owner.name}.${name} takes ${least}`,
      help: 'A long or a double takes two slots, and the receiver is not counted.',
    });
    return;
  }
}
