import { field, OPCODE } from './instructions.js';

const FLOATING_POINT = 'the F or D extension (floating point)';

const BY_OPCODE: Readonly<Record<number, string>> = {
  0x2f: 'the A extension (atomics)',
  0x1b: 'RV64I',
  0x3b: 'RV64I',
  0x57: 'the V extension (vectors)',
  ...Object.fromEntries([0x07, 0x27, 0x43, 0x47, 0x4b, 0x4f, 0x53].map((opcode) => [opcode, FLOATING_POINT])),
};

/** SRET, MRET and WFI. */
const PRIVILEGED = [0x10200073, 0x30200073, 0x10500073];

/** What a word outside RV32IM most likely belongs to. */
export function extensionOf(word: number): string | undefined {
  const [opcode, funct3] = [field(word, 0, 7), field(word, 12, 3)];
  if (field(word, 0, 2) !== 3) return field(word, 0, 16) ? 'the C extension (compressed code)' : undefined;
  if (opcode === OPCODE.system && (funct3 & 3) !== 0) return 'the Zicsr extension (control registers)';
  if (PRIVILEGED.includes(word)) return 'the privileged architecture';
  if ((opcode === OPCODE.load && funct3 === 6) || ([OPCODE.load, 0x23].includes(opcode) && funct3 === 3)) {
    return 'RV64I';
  }
  return BY_OPCODE[opcode];
}
