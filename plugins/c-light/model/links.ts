// The members by which a struct points to another of its type.
import type { Variable } from '../kernel/program.js';
import type { Links } from '../logic/lists.js';
import { leavesOf, sameType, type CType } from './c-types.js';
import type { MemoryModel, State } from './memory.js';

export interface Link {
  /** Such as `.next`. */
  readonly path: string;
  readonly field: bigint;
  readonly memories: readonly Variable[];
}

/** Those of the struct that a pointer of the type points to. */
export function linksOf(model: MemoryModel, pointer: CType): Link[] {
  if (pointer.kind !== 'pointer' || pointer.target.kind !== 'struct') return [];
  const cells = model.shapeOf(pointer.target)?.cells;
  return (cells ? leavesOf(pointer.target) : []).flatMap(({ type, path }, index) =>
    sameType(type, pointer) ? { path, field: BigInt(index), memories: cells![index]!.memories } : [],
  );
}

export const linksIn = ({ field, memories }: Link, state: State): Links => ({
  field,
  memories: memories.map((memory) => state.read(memory)),
});
