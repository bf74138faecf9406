import { nearest } from 'acl2-cert/plugin';
import { ARRAY_TYPES, M5_OPCODES, MISSING, type Shape } from '../m5/opcodes.js';
import { isWord, type Instruction, type Operand } from '../m5/program.js';
import type { Subject } from './subject.js';

interface Slot {
  readonly name: string;
  readonly expected: string;
  readonly optional?: boolean;
  accepts(operand: Operand): boolean;
}

const range = (name: string, low: number, high: number): Slot => ({
  name,
  expected: `an integer from ${low} to ${high}`,
  accepts: (operand) => typeof operand === 'number' && operand >= low && operand <= high,
});
const signed = (name: string, bits: number): Slot => range(name, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
const text = (name: string): Slot => ({
  name,
  expected: 'a string',
  accepts: (it) => typeof it === 'string',
});
const word = (name: string, words: readonly string[]): Slot => ({
  name,
  expected: `one of ${words.join(', ')}`,
  accepts: (operand) => isWord(operand) && words.includes(operand.word),
});

const LOCAL = range('local', 0, 255);
// M5 puts no limit on the index of LDC, and a pool that several classes share can be long.
const INDEX = range('index', 0, 2 ** 31 - 1);

const SLOTS: Readonly<Partial<Record<Shape, readonly Slot[]>>> = {
  local: [LOCAL],
  increment: [LOCAL, signed('increment', 8)],
  byte: [signed('value', 8)],
  short: [signed('value', 16)],
  branch: [signed('offset', 16)],
  'far-branch': [signed('offset', 32)],
  constant: [INDEX],
  'far-constant': [INDEX],
  field: [text('class'), text('field'), { ...word('two-slots', ['T', 'NIL']), optional: true }],
  method: [text('class'), text('method'), range('slots', 0, 255)],
  class: [text('class')],
  'array-type': [word('type', ARRAY_TYPES)],
  dimensions: [range('dimensions', 1, 255)],
};

/** M5 ignores the element class of a new array. */
const ANEWARRAY_SLOTS: readonly Slot[] = [{ ...text('class'), optional: true, accepts: () => true }];

const show = (operand: Operand): string => (isWord(operand) ? operand.word : JSON.stringify(operand));

/** Checks opcodes, operands and jumps. Returns whether all is well, which the other checks rely on. */
export function checkInstructions(subject: Subject): boolean {
  const faults = subject.flow.code
    .filter((instruction) => subject.flow.reachable.has(instruction))
    .filter((instruction) => !(checkOpcode(subject, instruction) && checkOperands(subject, instruction)));
  // A bad opcode has the wrong length, so every jump over it would look wrong too.
  return faults.length === 0 && checkJumps(subject);
}

function checkOpcode({ report }: Subject, instruction: Instruction): boolean {
  const { opcode } = instruction;
  if (M5_OPCODES.has(opcode)) return true;
  const near = nearest(opcode, M5_OPCODES.keys());
  report(
    instruction,
    MISSING.has(opcode)
      ? { code: 'unsupported-opcode', message: `M5 lacks ${opcode}`, help: 'A thread stops for good there.' }
      : {
          code: 'unknown-opcode',
          message: `${opcode} is not an opcode`,
          help: near && `Did you mean ${near}?`,
        },
  );
  return false;
}

function checkOperands({ report }: Subject, instruction: Instruction): boolean {
  const { opcode, operands } = instruction;
  const slots = opcode === 'ANEWARRAY' ? ANEWARRAY_SLOTS : (SLOTS[M5_OPCODES.get(opcode)!.shape] ?? []);
  const usage = [opcode, ...slots.map(({ name, optional }) => (optional ? `[${name}]` : name))].join(' ');
  const refuse = (message: string, code = 'operand', help = `Write (${usage}).`): false => {
    report(instruction, { code, message, help });
    return false;
  };
  if (operands.length > slots.length) return refuse(`${opcode} has too many operands`);
  if (operands.length < slots.filter(({ optional }) => !optional).length) {
    return refuse(`${opcode} has too few operands`);
  }
  return operands.every((operand, index) => {
    const slot = slots[index]!;
    if (isWord(operand) && operand.isLabel && slot.name === 'offset') {
      return refuse(
        `no instruction has the label ${operand.word}`,
        'branch-target',
        'Add the label, or correct it.',
      );
    }
    return (
      slot.accepts(operand) ||
      refuse(`the ${slot.name} of ${opcode} must be ${slot.expected}, not ${show(operand)}`)
    );
  });
}

/** Returns whether control stays on the instructions. */
export function checkJumps({ flow, isMethod, report }: Subject): boolean {
  let ok = true;
  for (const instruction of flow.code.filter((each) => flow.reachable.has(each))) {
    // A bare program may end by running out of instructions.
    const target = flow.jumpTargets(instruction).find((pc) => !flow.at(pc) && (isMethod || pc !== flow.end));
    if (target !== undefined) {
      const inside = flow.around(target);
      const where = inside
        ? `inside the ${inside.opcode} at pc ${inside.pc}`
        : `outside pcs 0 to ${flow.end - 1}`;
      report(instruction, {
        code: 'branch-target',
        message: `${instruction.opcode} jumps to pc ${target}, ${where}`,
        help: 'An offset counts bytes from the jump itself. A LABEL:: symbol saves the counting.',
      });
      ok = false;
    }
    if (isMethod && flow.fallTarget(instruction) === flow.end) {
      report(instruction, {
        code: 'falls-off-end',
        message: `control runs past the last instruction, ${instruction.opcode}`,
        help: 'End the method with a return or a jump.',
      });
      ok = false;
    }
  }
  return ok;
}
