import type { Problem } from 'acl2-cert/plugin';
import type { ClassTable } from '../m5/class-table.js';
import type { Flow } from '../m5/flow.js';
import type { ClassDeclaration, Instruction } from '../m5/program.js';

/** A method or bare program under check. */
export interface Subject {
  readonly flow: Flow;
  readonly table: ClassTable;
  /** The class whose constant pool it reads. */
  readonly owner: ClassDeclaration | undefined;
  /** What is on the stack and in the locals when it starts. Nothing is known for a bare program. */
  readonly entry: { readonly depth: number; readonly locals: number } | undefined;
  readonly isMethod: boolean;
  /** Adds the place to the message. */
  readonly report: (instruction: Instruction, problem: Omit<Problem, 'at'>) => void;
}

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
