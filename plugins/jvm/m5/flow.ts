import { fallsThrough, isBranch, M5_OPCODES, m5Length } from './opcodes.js';
import type { Instruction } from './program.js';

/** Everything that can be reached from the starts. */
export function reach<T>(starts: readonly T[], next: (item: T) => readonly T[]): Set<T> {
  const seen = new Set(starts);
  for (const item of seen) for (const successor of next(item)) seen.add(successor);
  return seen;
}

/** The control-flow graph of a program. A subroutine call leads both into the subroutine and past it. */
export class Flow {
  readonly reachable: ReadonlySet<Instruction>;
  readonly #byPc: ReadonlyMap<number, Instruction>;

  constructor(readonly code: readonly Instruction[]) {
    this.#byPc = new Map(code.map((instruction) => [instruction.pc, instruction]));
    this.reachable = reach(code.slice(0, 1), (instruction) => this.successors(instruction));
  }

  /** The pc just past the last instruction. */
  get end(): number {
    const last = this.code.at(-1);
    return last ? last.pc + m5Length(last.opcode) : 0;
  }

  at(pc: number | undefined): Instruction | undefined {
    return pc === undefined ? undefined : this.#byPc.get(pc);
  }

  /** The instruction whose bytes hold this pc. */
  around(pc: number): Instruction | undefined {
    return pc < this.end ? this.code.findLast((instruction) => instruction.pc <= pc) : undefined;
  }

  jumpTarget({ pc, opcode, operands: [offset] }: Instruction): number | undefined {
    return isBranch(M5_OPCODES.get(opcode)?.shape) && typeof offset === 'number' ? pc + offset : undefined;
  }

  fallTarget({ pc, opcode }: Instruction): number | undefined {
    return fallsThrough(opcode) ? pc + m5Length(opcode) : undefined;
  }

  successors(instruction: Instruction): Instruction[] {
    return [this.fallTarget(instruction), this.jumpTarget(instruction)].flatMap((pc) => this.at(pc) ?? []);
  }

  /** The targets of jumps backwards. Every loop has one. */
  loopHeads(): Set<number> {
    const heads = [...this.reachable].flatMap((instruction) => {
      const target = this.jumpTarget(instruction);
      return target !== undefined && target <= instruction.pc ? [target] : [];
    });
    return new Set(heads);
  }

  /** A reachable cycle that passes none of these pcs, from its head on. */
  cycleAvoiding(cuts: ReadonlySet<number>): Instruction[] | undefined {
    for (const pc of [...this.loopHeads()].sort((a, b) => a - b)) {
      const head = this.at(pc);
      if (!head || cuts.has(pc)) continue;
      const paths = new Map<Instruction, Instruction | undefined>([[head, undefined]]);
      for (const instruction of paths.keys()) {
        for (const next of this.successors(instruction)) {
          if (next === head) return pathTo(instruction, paths);
          if (!cuts.has(next.pc) && !paths.has(next)) paths.set(next, instruction);
        }
      }
    }
    return undefined;
  }
}

function pathTo(
  last: Instruction,
  previous: ReadonlyMap<Instruction, Instruction | undefined>,
): Instruction[] {
  const path: Instruction[] = [];
  for (let step: Instruction | undefined = last; step; step = previous.get(step)) path.push(step);
  return path.reverse();
}
