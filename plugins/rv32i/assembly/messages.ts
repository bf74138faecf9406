// Turns what GNU as and ld print into diagnostics.
import { ProblemError, type Location, type Problem } from 'acl2-cert/plugin';
import * as mistakes from '../isa/mistakes.js';
import { REGISTERS } from '../isa/registers.js';
import { SYNTAX } from '../isa/syntax.js';

/** Gives the place for a file name as a tool printed it. */
export type Locate = (file: string | undefined, line?: number) => Location;

/** The error for a tool that failed. Its whole output is shown if none of the problems read from it is an error. */
export function toolFailure(
  tool: 'preprocessor' | 'assembler' | 'linker',
  problems: readonly Problem[],
  output: string,
  file: string,
): ProblemError {
  const unexplained = { code: tool, message: `the ${tool} failed`, detail: output.trim(), at: { file } };
  const [first, ...rest] = problems.some(({ severity }) => !severity) ? problems : [...problems, unexplained];
  return new ProblemError(first!, ...rest);
}

export function assemblerProblems(output: string, locate: Locate): Problem[] {
  const problems: Problem[] = [];
  for (const text of output.split('\n')) {
    const match = /^(.+?)(?::(\d+))?: +(Error|Fatal error|Warning|Info): (.*)$/.exec(text);
    if (!match) continue;
    const [, file, line, level, message] = match as unknown as [
      string,
      string,
      string | undefined,
      string,
      string,
    ];
    const at = locate(file, line === undefined ? undefined : Number(line));
    const last = problems.at(-1);
    if (level === 'Info') {
      if (last) problems[problems.length - 1] = { ...last, detail: `${last.detail ?? ''}\n${text}`.trim() };
    } else if (level === 'Warning') {
      problems.push({ severity: 'warning', code: 'assembler-warning', message: requote(message), at });
    } else if (!(last && / too large for field of /.test(message))) {
      problems.push({ ...explainError(message), at });
    }
  }
  return problems;
}

function explainError(message: string): Problem {
  const blank = /[^\S\t-\r ]/.exec(message)?.[0];
  if (blank) {
    const number = blank.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const help = `This line holds the character U+${number}. Replace it with an ordinary space.`;
    return { code: 'assembler', message: requote(message), help };
  }
  const [, kind, mnemonic = '', operands = ''] =
    /^(unrecognized opcode|illegal operands) `([^\s']+) ?(.*?)'/.exec(message) ?? [];
  const extension = /, extension (.*) required$/.exec(message)?.[1]?.replace(/[`']/g, '');
  const label = /^(?:symbol|local label) `"?(.+?)(?:" .*)?' is (already|not) defined/.exec(message);
  if (kind === 'unrecognized opcode') {
    if (extension === undefined) return mistakes.unknownMnemonic(mnemonic);
    return {
      code: 'unknown-mnemonic',
      message: `${mnemonic} needs the extension ${extension}`,
      help: /^(m|zmmul|zifencei)\b/.test(extension)
        ? 'The model has it. Add it to the .attribute arch or .option arch line of this file.'
        : 'The model has only RV32I, M and Zifencei.',
    };
  }
  if (kind) {
    const problem = explainOperands(mnemonic, operands ? operands.split(',').map((text) => text.trim()) : []);
    return problem ?? { code: 'bad-operand', message: requote(message) };
  }
  if (label)
    return label[2] === 'not' ? mistakes.undefinedLabel(label[1]!) : mistakes.duplicateLabel(label[1]!);
  const outOfRange = /^improper shift amount|not in range|^offset too large/.test(message);
  return { code: outOfRange ? 'immediate-range' : 'assembler', message: requote(message) };
}

/** The assembler says only "illegal operands". Finds which, if the instruction is in its plain form. */
function explainOperands(mnemonic: string, operands: readonly string[]): Problem | undefined {
  const syntax = SYNTAX.get(mnemonic);
  if (!syntax) return undefined;
  if (operands.length !== syntax.operands.length) {
    // These have several forms.
    if (['jal', 'jalr', 'jr', 'call', 'fence'].includes(mnemonic)) return undefined;
    return mistakes.wrongOperandCount(mnemonic, syntax, operands.length);
  }
  const register = (text: string): Problem | undefined =>
    REGISTERS.has(text) ? undefined : mistakes.unknownRegister(text);
  const immediate = (text: string): Problem | undefined => {
    const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|[1-9]\d*)$/i.exec(text) ?? [];
    return digits
      ? mistakes.outOfRange(mnemonic, syntax, BigInt(digits) * (sign === '-' ? -1n : 1n))
      : undefined;
  };
  const problems = syntax.operands.map((operand, index) => {
    const text = operands[index]!;
    if (operand === 'target' || text === '') return undefined;
    if (operand === 'imm' || operand === 'value') return immediate(text);
    if (operand !== 'address') return register(text);
    const [, offset = '', base] = /^(.*)\((\w+)\)$/.exec(text) ?? [];
    return base === undefined ? undefined : (register(base) ?? immediate(offset.trim()));
  });
  return problems.find((problem) => problem !== undefined);
}

/** Lines start with the linker's name or not, and name a source line only for code with debugging data. */
export function linkerProblems(output: string, linker: string, locate: Locate): Problem[] {
  return output.split('\n').flatMap((printed): Problem[] => {
    const text = printed.startsWith(`${linker}: `) ? printed.slice(linker.length + 2) : printed;
    const [, file, line] = /^(.+?):(\d+):/.exec(text) ?? [];
    const at = locate(file, line === undefined ? undefined : Number(line));
    const label = /undefined reference to `(.*)'$/.exec(text)?.[1];
    if (label !== undefined) return [{ ...mistakes.undefinedLabel(label), at }];
    if (text.includes('relocation truncated to fit')) {
      return [{ code: 'immediate-range', message: 'the target is too far away for this instruction', at }];
    }
    const overlap = /section \S+ [LV]MA .* overlaps section .*/.exec(text)?.[0];
    return overlap ? [{ code: 'overlapping-segments', message: requote(overlap), at }] : [];
  });
}

const requote = (text: string): string => text.replaceAll('`', "'");
