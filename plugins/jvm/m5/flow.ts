import { fallsThrough, isBranch, M5_OPCODES, m5Length } from './opcodes.js';
import type { Instruction } from './program.js';

/** Everything that can be reached from the starts. */
export function reach<T>(starts: readonly T[], next: (item: T) => readonly T[]): Set<T> {
  const seen = new Set(starts);
  for (const item of seen) for (const successor of next(item)) seen.add(successor);
  return seen;
}

const lengthOf = ({ opcode, java }: Instruction): number => java?.length ?? m5Length(opcode);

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
    return last ? last.pc + lengthOf(last) : 0;
  }

  at(pc: number | undefined): Instruction | undefined {
    return pc === undefined ? undefined : this.#byPc.get(pc);
  }

  /** The instruction whose bytes hold this pc. */
  around(pc: number): Instruction | undefined {
    return pc < this.end ? this.code.findLast((instruction) => instruction.pc <= pc) : undefined;
  }

  jumpTargets({ pc, opcode, operands: [offset], java }: Instruction): number[] {
    if (java) return java.offsets.map((each) => pc + each);
    return isBranch(M5_OPCODES.get(opcode)?.shape) && typeof offset === 'number' ? [pc + offset] : [];
  }

  fallTarget(instruction: Instruction): number | undefined {
    return fallsThrough(instruction.opcode) ? instruction.pc + lengthOf(instruction) : undefined;
  }

  /** javac lets the handler of a `finally` or a `synchronized` cover itself. That is no loop. */
  handlers({ pc, java }: Instruction): number[] {
    return java?.handlers.filter((target) => target > pc) ?? [];
  }

  successors(instruction: Instruction): Instruction[] {
    const pcs = [
      this.fallTarget(instruction),
      ...this.jumpTargets(instruction),
      ...this.handlers(instruction),
    ];
    return pcs.flatMap((pc) => this.at(pc) ?? []);
  }

  /** The targets of jumps backwards, in order. Every loop has one. */
  loopHeads(): number[] {
    const heads = [...this.reachable].flatMap((instruction) =>
      this.jumpTargets(instruction).filter((target) => target <= instruction.pc),
    );
    return [...new Set(heads)].sort((a, b) => a - b);
  }

  /** A reachable cycle that passes none of these pcs, from its head on. */
  cycleAvoiding(cuts: ReadonlySet<number>): Instruction[] | undefined {
    for (const pc of this.loopHeads()) {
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
