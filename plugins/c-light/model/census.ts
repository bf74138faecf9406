import type { Variable } from '../kernel/program.js';
import type { CType, FunctionType, Scalar } from './c-types.js';

/** One memory: all the cells of a type, or of one member of a struct. A pointer has one for each of its parts. */
export interface Memory {
  readonly variable: Variable;
  readonly type: Scalar;
  readonly member: string | undefined;
}

/**
 * What the lowering of any part of a file must know about the whole. A file is lowered again and again,
 * each time with the census of the time before, until that stays the same.
 */
export class Census {
  /** The declarations of locals, and the names of globals, whose address is taken. */
  readonly addressed: Set<unknown>;
  /** The types that a declared pointer points to, by their keys. */
  readonly pointedTo = new Map<string, CType>();
  /** The members of structs into which a pointer is made. */
  readonly exposedMembers = new Set<string>();
  readonly memories = new Map<string, Memory>();
  /** The globals that are plain variables and can change. */
  readonly globals = new Set<Variable>();
  /** By the names of functions: what each body changes for its caller, and whom it calls. */
  readonly writes = new Map<string, Set<Variable>>();
  readonly calls = new Map<string, Set<string>>();
  /** The functions whose bodies allocate, and those whose bodies free. */
  readonly allocating = new Set<string>();
  readonly freeing = new Set<string>();
  /** The functions whose address is taken, those that `obeys(...)` names, and `FUNCTION MODEL` for each such clause. */
  readonly takenFunctions: Map<string, FunctionType>;
  readonly models = new Set<string>();
  readonly obedience = new Set<string>();
  /** How many blocks the globals and strings take. */
  statics = 0;
  hasFunctionPointers = false;
  hasHeap = false;
  hasStrings = false;
  axiomsMentionValidity = false;

  /** An object that is in memory no longer shows why, so that much is handed on. */
  constructor(before?: Census) {
    this.addressed = new Set(before?.addressed);
    this.takenFunctions = new Map(before?.takenFunctions);
  }

  summary(): string {
    const ids = (variables: Iterable<Variable>): string[] => [...variables].map(({ id }) => id).sort();
    return JSON.stringify([
      [
        this.addressed.size,
        this.pointedTo.size,
        this.exposedMembers.size,
        this.takenFunctions.size,
        this.hasFunctionPointers,
        this.hasHeap && this.statics,
        this.hasStrings,
        this.axiomsMentionValidity,
      ],
      [[...this.memories.keys()].sort(), ids(this.globals)],
      [this.allocating, this.freeing, this.models, this.obedience].map((names) => [...names]),
      [...this.writes].map(([name, variables]) => [name, ids(variables)]),
      [...this.calls].map(([name, callees]) => [name, [...callees]]),
    ]);
  }

  /** Whether a call of `from` can lead to one of `to`. */
  leadsTo(from: string, to: string): boolean {
    const reached = new Set([from]);
    for (const name of reached) for (const callee of this.calls.get(name) ?? []) reached.add(callee);
    return reached.has(to);
  }
}
