// What can be wrong with one written instruction, in the same words for assembly files and inline programs.
import { nearest, type Problem } from 'acl2-cert/plugin';
import { formatOf, IMMEDIATE_RANGE } from './instructions.js';
import { REGISTERS } from './registers.js';
import { SYNTAX, type Operand, type Syntax } from './syntax.js';

const OPERAND_NAMES: Record<Operand, string> = {
  rd: 'register',
  rs1: 'register',
  rs2: 'register',
  imm: 'integer',
  value: 'integer',
  address: 'offset(register)',
  target: 'label',
};

function suggest(word: string, candidates: Iterable<string>): Pick<Problem, 'help'> {
  const match = nearest(word, candidates);
  return match === undefined ? {} : { help: `Did you mean ${match}?` };
}

export function unknownMnemonic(name: string): Problem {
  const message = `${name} is not an RV32IM instruction`;
  return { code: 'unknown-mnemonic', message, ...suggest(name, SYNTAX.keys()) };
}

export function unknownRegister(name: string): Problem {
  const help = 'Registers are x0 to x31, or zero, ra, sp, gp, tp, fp, t0 to t6, s0 to s11 and a0 to a7.';
  const known = REGISTERS.has(name.toLowerCase()) ? `Write it as ${name.toLowerCase()}.` : help;
  return { code: 'unknown-register', message: `${name} is not a register`, help: known };
}

export function undefinedLabel(name: string, labels: Iterable<string> = []): Problem {
  return { code: 'undefined-label', message: `the label ${name} is not defined`, ...suggest(name, labels) };
}

export function duplicateLabel(name: string): Problem {
  return { code: 'duplicate-label', message: `the label ${name} is already defined` };
}

export function wrongOperandCount(mnemonic: string, { operands }: Syntax, given: number): Problem {
  const names = operands.map((operand) => OPERAND_NAMES[operand]);
  return {
    code: 'operand-count',
    message: `${mnemonic} takes ${names.length} operand${names.length === 1 ? '' : 's'}, not ${given}`,
    ...(names.length > 0 && { help: `In order: ${names.join(', ')}.` }),
  };
}

/** `undefined` if the value fits. */
export function outOfRange(mnemonic: string, { op }: Syntax, value: bigint): Problem | undefined {
  const format = op === 'li' || op === 'la' || op === 'word' ? undefined : formatOf(op);
  const [min, max] = format ? IMMEDIATE_RANGE[format] : [-(2 ** 31), 2 ** 32 - 1];
  const jumps = format === 'b' || format === 'j';
  if (value >= min && value <= max && !(jumps && value % 2n !== 0n)) return undefined;
  const what = jumps ? 'an even offset' : format === 'shift' ? 'a shift amount' : 'an immediate';
  return {
    code: 'immediate-range',
    message: `${mnemonic} takes ${what} from ${min} to ${max}, not ${value}`,
  };
}
