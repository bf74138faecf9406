import type { Problem } from 'acl2-cert/plugin';
import type { Bytecode } from '../classfile/bytecode.js';
import { has, type JavaMethod } from '../classfile/class-file.js';
import { parameterSlots, resultOf, slotsOf } from '../classfile/descriptor.js';
import { ClassTable } from '../m5/class-table.js';
import { Flow } from '../m5/flow.js';
import { JAVA_OPCODES } from '../m5/opcodes.js';
import type { Instruction } from '../m5/program.js';
import { checkLocals, checkStack } from './dataflow.js';
import { checkJumps } from './instructions.js';
import type { Subject } from './subject.js';

function effectOf({ opcode, member, callSite, numbers }: Bytecode): { pops: number; pushes: number } {
  const { shape, pops, pushes } = JAVA_OPCODES.get(opcode)!;
  const { descriptor } = member ?? callSite ?? {};
  if (shape === 'dimensions') return { pops: numbers[0]!, pushes };
  if (descriptor === undefined) return { pops, pushes: opcode === 'LDC2_W' ? 2 : pushes };
  if (shape === 'field') {
    const width = slotsOf(descriptor);
    return opcode.startsWith('GET') ? { pops, pushes: width } : { pops: pops + width, pushes };
  }
  const receiver = opcode === 'INVOKEINTERFACE' ? 1 : pops;
  return { pops: receiver + parameterSlots(descriptor), pushes: slotsOf(resultOf(descriptor)) };
}

export function flowOf(
  { code, handlers }: JavaMethod,
  place: (pc: number) => Pick<Instruction, 'at' | 'origin'>,
): Flow {
  return new Flow(
    code.map((bytecode) => {
      const { pc, opcode, numbers, length, jumps } = bytecode;
      const covering = handlers.filter(({ from, to }) => from <= pc && pc < to).map(({ target }) => target);
      const java = { length, offsets: jumps ? numbers : [], handlers: covering, effect: effectOf(bytecode) };
      return { pc, opcode, operands: numbers, java, ...place(pc) };
    }),
  );
}

/** Finds bad jumps, stack depths and reads of locals, for which Java would refuse the class. Types are not checked. */
export function verifyBytecode(
  method: JavaMethod,
  flow: Flow,
  report: (instruction: Instruction, problem: Omit<Problem, 'at'>) => void,
): void {
  const subject: Subject = {
    flow,
    table: new ClassTable([], false),
    owner: undefined,
    entry: { depth: 0, locals: parameterSlots(method.descriptor) + Number(!has(method, 'static')) },
    isMethod: true,
    report: (instruction, problem) => report(instruction, { ...problem, help: 'Compile the class again.' }),
  };
  if (!checkJumps(subject)) return;
  checkStack(subject);
  checkLocals(subject);
}
