import type { Problem } from 'acl2-cert/plugin';
import { hex, lastFrom, type Program } from '../image/program.js';
import { extensionOf } from '../isa/extensions.js';
import { accessSize, decode, formatOf, isComputation, NOP, type Instruction } from '../isa/instructions.js';
import { RA, T0 } from '../isa/registers.js';
import { Flow, isCall, routineEntries, type Step } from './flow.js';
import { knownRegisters, plus, type Known } from './values.js';

/** A problem with the word at an address. The caller knows where that came from. */
export interface Finding extends Omit<Problem, 'at'> {
  readonly address: number;
}

type Remark = Omit<Finding, 'address'>;

/** Everything that can run from the entry or an exported label. */
export function wholeFlow(program: Program): Flow {
  const exported = program.labels.filter((label) => label.exported).map((label) => label.address);
  // In an ELF file, the entry 0 means that there is none, as in a library of routines.
  const entries = program.entry === 0 && !program.inCode(0) ? [] : [program.entry];
  return new Flow(program, [...new Set([...entries, ...exported])]).resume();
}

export function findProblems(flow: Flow): Finding[] {
  const registers = knownRegisters(flow);
  const indirect = indirectJumps(flow);
  const findings: Finding[] = [];
  for (const address of flow.roots) {
    const what = address === flow.program.entry ? 'the entry point is' : 'a routine starts';
    for (const remark of badPlace(flow, address, `${what} at`)) findings.push({ address, ...remark });
  }
  for (const step of flow.steps.values()) {
    const { address, instruction } = step;
    const base = instruction && registers.get(address)?.[instruction.rs1];
    const remarks = [
      ...controlProblems(flow, step),
      ...(instruction && base ? dataProblems(flow.program, address, instruction, base) : []),
      ...(indirect.has(step) ? [indirectJump(flow.program, address)] : []),
    ];
    // The model never gets past a halt, so what lies beyond one must not fail the book.
    for (const remark of remarks)
      findings.push({ address, ...remark, ...(step.resumed && { severity: 'warning' }) });
  }
  return findings.concat(unreachable(flow, indirect)).sort((a, b) => a.address - b.address);
}

function* badPlace(flow: Flow, address: number, subject: string): Generator<Remark> {
  if (address % 4 !== 0) {
    yield { code: 'misaligned-target', message: `${subject} ${hex(address)}, which is not divisible by 4` };
  } else if (!flow.canRun(address)) {
    yield { code: 'target-outside-code', message: `${subject} ${hex(address)}, which is outside the code` };
  }
}

function* controlProblems(flow: Flow, { address, instruction, target, next }: Step): Generator<Remark> {
  if (!instruction) {
    const word = flow.program.word(address);
    const extension = extensionOf(word);
    const what = extension ? `belongs to ${extension}, not to RV32IM` : 'is not an RV32IM instruction';
    yield {
      code: 'illegal-instruction',
      message: `the word ${hex(word, 8)} can be executed, but ${what}`,
      help: 'The model halts here. If this is data, jump over it or move it to .rodata.',
    };
    return;
  }
  if (target !== undefined) yield* badPlace(flow, target, `${instruction.op} goes to`);
  const fallsThrough = next.includes(address + 4) && target !== address + 4;
  if (fallsThrough && !flow.canRun(address + 4)) {
    yield {
      code: 'falls-off-code',
      message: `control runs off the end of the code after ${flow.program.disassemble(address)}`,
      help: 'End the path with a return, a jump, ecall or ebreak.',
    };
  }
}

function* dataProblems(
  program: Program,
  at: number,
  instruction: Instruction,
  base: Known,
): Generator<Remark> {
  const { op, rd, imm } = instruction;
  const warning = (code: string, text: string): Remark => ({
    severity: 'warning',
    code,
    message: `${program.disassemble(at)} ${text}`,
  });
  if (isComputation(op) && rd === 0 && program.word(at) !== NOP) {
    yield warning('write-to-zero', 'has no effect, since x0 is always 0');
  }
  const size = accessSize(op);
  if (size === 0) return;
  const { bits, value } = plus(base, imm);
  if (value % size !== 0)
    yield warning('misaligned-access', `uses an address that is not divisible by ${size}`);
  if (formatOf(op) === 's' && bits === 32) {
    const hit = [value, value + size - 1].find((byte) => program.inCode(byte, 1) && !program.isData(byte));
    if (hit !== undefined)
      yield warning('store-into-code', `overwrites the code at ${program.describe(hit)}`);
  }
}

/** Jumps to unknown places, other than returns. Libgcc returns through t0, the second link register. */
function indirectJumps({ steps }: Flow): Set<Step> {
  const linksInT0 = [...steps.values()].some(
    ({ instruction: i }) => i?.rd === T0 && (isCall(i) || (i.op === 'addi' && i.rs1 === RA && i.imm === 0)),
  );
  const returns = ({ rd, rs1, imm }: Instruction): boolean =>
    rd === 0 && imm === 0 && (rs1 === RA || (rs1 === T0 && linksInT0));
  return new Set(
    [...steps.values()].filter(
      ({ instruction: i, target }) => i?.op === 'jalr' && target === undefined && !returns(i),
    ),
  );
}

function indirectJump(program: Program, address: number): Remark {
  return {
    severity: 'warning',
    code: 'indirect-jump',
    message: `the target of ${program.disassemble(address)} is not known, so the checks cannot follow it`,
  };
}

/** One finding for each run of instructions. A routine with an indirect jump may reach any of its own. */
function unreachable(flow: Flow, indirect: ReadonlySet<Step>): Finding[] {
  const { program } = flow;
  const entries = routineEntries(flow);
  const routineOf = (address: number): number | undefined => lastFrom(entries, address, (entry) => entry);
  const opaque = new Set([...indirect].map((step) => routineOf(step.address)));
  const isDead = (at: number): boolean =>
    flow.canRun(at) && !flow.steps.has(at) && !program.isData(at) && decode(program.word(at)) !== undefined;
  // After an error on the way, such as an illegal word, the rest would only repeat it.
  const cutOff = (at: number): boolean => {
    const before = flow.steps.get(at - 4);
    if (!before) return false;
    return !before.instruction || (before.target !== undefined && !flow.canRun(before.target));
  };
  const findings: Finding[] = [];
  for (const { start, end } of flow.canRun(program.entry) ? program.code : []) {
    for (let address = Math.ceil(start / 4) * 4; address < end; address += 4) {
      // NOPs pad code to an alignment.
      if (!isDead(address) || program.word(address) === NOP) continue;
      let count = 1;
      while (isDead(address + 4 * count)) count++;
      if (!opaque.has(routineOf(address)) && !cutOff(address)) {
        findings.push({
          address,
          severity: 'warning',
          code: 'unreachable-code',
          message: `${count === 1 ? 'this instruction' : `these ${count} instructions`} can never run`,
          help: 'If a routine starts here, export it: .globl in assembly, :routines in def-rv32-program.',
        });
      }
      address += 4 * count;
    }
  }
  return findings;
}
