import { isReturn, M5_OPCODES } from '../m5/opcodes.js';
import { isTwoSlots, localOf, type Instruction } from '../m5/program.js';
import { resultSlots } from './signature.js';
import { count, type Subject } from './subject.js';

/** Gives each reachable instruction a number, and reports the first place where two paths disagree on it. */
function propagate(
  { flow }: Subject,
  initial: number,
  after: (instruction: Instruction, before: number, next: Instruction | undefined) => number | undefined,
  disagree: (instruction: Instruction, one: number, other: number) => void,
): void {
  const known = new Map(flow.code.slice(0, 1).map((first) => [first, initial]));
  for (const [instruction, before] of known) {
    const successors = flow.successors(instruction);
    if (successors.length === 0) after(instruction, before, undefined);
    for (const next of successors) {
      const value = after(instruction, before, next);
      if (value === undefined) break;
      const earlier = known.get(next) ?? value;
      if (earlier !== value) return disagree(next, earlier, value);
      known.set(next, value);
    }
  }
}

function stackEffect(
  subject: Subject,
  instruction: Instruction,
): { pops: number; pushes: number | undefined } {
  const { opcode, operands, java } = instruction;
  if (java?.effect) return java.effect;
  const { shape, pops, pushes } = M5_OPCODES.get(opcode)!;
  const width = isTwoSlots(instruction) ? 2 : 1;
  if (shape === 'field')
    return opcode.startsWith('GET') ? { pops, pushes: width } : { pops: pops + width, pushes };
  if (shape === 'dimensions') return { pops: operands[0] as number, pushes };
  if (shape !== 'method') return { pops, pushes };
  return { pops: pops + (operands[2] as number), pushes: resultSlots(instruction, subject.table) };
}

/** Stack depths. A path is followed no further than a call whose result is unknown. */
export function checkStack(subject: Subject): void {
  const { flow, entry, report } = subject;
  propagate(
    subject,
    entry?.depth ?? 0,
    (instruction, depth, next) => {
      const { pops, pushes } = stackEffect(subject, instruction);
      if (entry && pops > depth) {
        const message = `${instruction.opcode} needs ${count(pops, 'stack slot')}, but the stack has ${depth}`;
        report(instruction, { code: 'stack-underflow', message });
        return undefined;
      }
      if (next && instruction.java?.handlers.includes(next.pc)) return 1;
      // A subroutine takes its return address off the stack before it comes back.
      if (instruction.opcode.startsWith('JSR') && next?.pc !== flow.jumpTargets(instruction)[0]) return depth;
      return pushes === undefined ? undefined : depth - pops + pushes;
    },
    (instruction, one, other) =>
      report(instruction, {
        code: 'stack-mismatch',
        message: entry
          ? `the stack has ${count(one, 'slot')} here on one path, and ${other} on another`
          : `two paths get here with stacks that differ by ${count(Math.abs(one - other), 'slot')}`,
      }),
  );
}

export function checkMonitors(subject: Subject): void {
  const warn = (instruction: Instruction, message: string): undefined =>
    void subject.report(instruction, { code: 'monitors', severity: 'warning', message });
  propagate(
    subject,
    0,
    (instruction, held) => {
      const { opcode } = instruction;
      if (opcode === 'MONITOREXIT' && held === 0)
        return warn(instruction, 'no MONITORENTER precedes this MONITOREXIT');
      if (isReturn(opcode) && held > 0)
        return warn(instruction, `returns while holding ${count(held, 'monitor')}`);
      return held + Number(opcode === 'MONITORENTER') - Number(opcode === 'MONITOREXIT');
    },
    (instruction, one, other) =>
      warn(instruction, `one path gets here holding ${count(one, 'monitor')}, and another ${other}`),
  );
}

/** Reads of a local that some path has not assigned. Sets of slots are bit masks. */
export function checkLocals({ flow, entry, report }: Subject): void {
  const [first] = flow.code;
  if (!entry || !first) return;
  const written = (instruction: Instruction): bigint => {
    const local = localOf(instruction);
    return local?.writes ? 1n << BigInt(local.slot) : 0n;
  };
  const writtenAnywhere = [...flow.reachable].reduce((slots, each) => slots | written(each), 0n);
  const assigned = new Map([[first, (1n << BigInt(entry.locals)) - 1n]]);
  const pending = new Set([first]);
  for (const instruction of pending) {
    pending.delete(instruction);
    for (const next of flow.successors(instruction)) {
      const afterSubroutine =
        instruction.opcode.startsWith('JSR') && next.pc !== flow.jumpTargets(instruction)[0];
      const incoming =
        assigned.get(instruction)! | (afterSubroutine ? writtenAnywhere : written(instruction));
      const merged = incoming & (assigned.get(next) ?? incoming);
      if (merged !== assigned.get(next)) pending.add(next);
      assigned.set(next, merged);
    }
  }
  const reported = new Set<number>();
  for (const instruction of flow.code) {
    const local = localOf(instruction);
    const slots = assigned.get(instruction);
    if (!local || local.writes || slots === undefined || reported.has(local.slot)) continue;
    if ((slots >> BigInt(local.slot)) & 1n) continue;
    reported.add(local.slot);
    const message = `${instruction.opcode} can read local ${local.slot} before anything is stored there`;
    report(instruction, { code: 'unassigned-local', message });
  }
}
