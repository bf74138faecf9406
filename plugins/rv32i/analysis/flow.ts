import type { Program } from '../image/program.js';
import { decode, formatOf, type Instruction } from '../isa/instructions.js';
import { A7 } from '../isa/registers.js';

/** A word that control can reach. */
export interface Step {
  readonly address: number;
  /** `undefined` for a word outside RV32IM. */
  readonly instruction: Instruction | undefined;
  /** Where a branch, jump or call goes, if that is known. It may be no valid place for code. */
  readonly target: number | undefined;
  /** What can run next in the same routine, once any call has returned. These too may be invalid. */
  readonly next: number[];
  /** Reached only by resuming after an ECALL or EBREAK, at which the model halts. */
  readonly resumed: boolean;
}

const EXIT_SYSTEM_CALLS = [93, 94];

const isJump = ({ op }: Instruction): boolean => op === 'jal' || op === 'jalr';
const halts = ({ op }: Instruction): boolean => op === 'ecall' || op === 'ebreak';
export const isCall = (instruction: Instruction | undefined): boolean =>
  instruction !== undefined && isJump(instruction) && instruction.rd !== 0;

/** The control flow from some roots. It must agree with books/flow.lisp until `resume` is called. */
export class Flow {
  readonly steps = new Map<number, Step>();
  readonly #pending: number[];
  readonly #predecessors = new Map<number, Step[]>();
  readonly #callers = new Map<number, Step[]>();
  /** From these a return can be reached. Code after a call is followed only once its callee is here. */
  readonly #returning = new Set<number>();
  #resumed = false;

  /** `proved` maps the entries of routines that are not followed to whether they return. */
  constructor(
    readonly program: Program,
    readonly roots: readonly number[],
    private readonly proved: ReadonlyMap<number, boolean> = new Map(),
  ) {
    this.#pending = [...roots];
    this.#follow();
  }

  canRun(address: number): boolean {
    return address % 4 === 0 && this.program.inCode(address);
  }

  /** Goes on after each ECALL and EBREAK that an operating system or debugger would return from. */
  resume(): this {
    this.#resumed = true;
    for (const step of [...this.steps.values()]) if (this.#resumes(step)) this.#link(step, step.address + 4);
    this.#follow();
    return this;
  }

  #follow(): void {
    for (let address; (address = this.#pending.pop()) !== undefined;) {
      if (!this.steps.has(address) && this.canRun(address)) this.#visit(address);
    }
  }

  #visit(address: number): void {
    const instruction = this.#instructionAt(address);
    const target = instruction && this.#targetOf(instruction, address);
    const step: Step = { address, instruction, target, next: [], resumed: this.#resumed };
    this.steps.set(address, step);
    if (!instruction) return;
    if (isJump(instruction) && target !== undefined && this.proved.has(target)) {
      if (!this.proved.get(target)) return;
      if (isCall(instruction)) this.#link(step, address + 4);
      else this.#markReturning(address);
    } else if (isCall(instruction) && target !== undefined) {
      this.#pending.push(target);
      if (this.#returning.has(target)) this.#link(step, address + 4);
      else append(this.#callers, target, step);
    } else if (isJump(instruction) && !isCall(instruction)) {
      if (target === undefined) this.#markReturning(address);
      else this.#link(step, target);
    } else if (!halts(instruction) || (this.#resumed && this.#resumes(step))) {
      this.#link(step, address + 4);
      if (target !== undefined) this.#link(step, target);
    }
  }

  #addEdge(step: Step, to: number): void {
    step.next.push(to);
    append(this.#predecessors, to, step);
    this.#pending.push(to);
  }

  #link(step: Step, to: number): void {
    this.#addEdge(step, to);
    if (this.#returning.has(to)) this.#markReturning(step.address);
  }

  #markReturning(start: number): void {
    const pending = [start];
    for (let address; (address = pending.pop()) !== undefined;) {
      if (this.#returning.has(address)) continue;
      this.#returning.add(address);
      for (const step of this.#predecessors.get(address) ?? []) pending.push(step.address);
      for (const call of this.#callers.get(address) ?? []) {
        this.#addEdge(call, call.address + 4);
        if (this.#returning.has(call.address + 4)) pending.push(call.address);
      }
    }
  }

  #instructionAt(address: number): Instruction | undefined {
    return this.canRun(address) ? decode(this.program.word(address)) : undefined;
  }

  /** Without relaxation, `call` and `tail` are an AUIPC and a JALR. */
  #targetOf({ op, rs1, imm }: Instruction, address: number): number | undefined {
    if (op === 'jal' || formatOf(op) === 'b') return (address + imm) >>> 0;
    const before = op === 'jalr' && rs1 !== 0 ? this.#instructionAt(address - 4) : undefined;
    if (!before || formatOf(before.op) !== 'u' || before.rd !== rs1) return undefined;
    return (((before.op === 'auipc' ? address - 4 : 0) + before.imm * 4096 + imm) & ~1) >>> 0;
  }

  #resumes({ address, instruction }: Step): boolean {
    if (!instruction || !halts(instruction)) return false;
    if (!this.#instructionAt(address + 4) || this.program.isData(address + 4)) return false;
    return instruction.op === 'ebreak' || !EXIT_SYSTEM_CALLS.includes(this.#systemCallAt(address) ?? 0);
  }

  /** The constant that the straight-line code before an ECALL puts in a7. */
  #systemCallAt(address: number): number | undefined {
    for (let at = address - 4, before; (before = this.#instructionAt(at)); at -= 4) {
      if (isJump(before) || halts(before)) break;
      if (before.rd === A7) return before.op === 'addi' && before.rs1 === 0 ? before.imm : undefined;
    }
    return undefined;
  }
}

function append<T>(lists: Map<number, T[]>, key: number, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Where routines start: the roots and whatever is called. */
export function routineEntries(flow: Flow): number[] {
  const called = [...flow.steps.values()].flatMap(({ instruction, target }) =>
    isCall(instruction) && target !== undefined ? [target] : [],
  );
  return [...new Set([...flow.roots, ...called])]
    .filter((address) => flow.canRun(address))
    .sort((a, b) => a - b);
}
