// `malloc`, `calloc` and `free`, and the checks of `allocates` and `frees` clauses.
import type { Span } from 'acl2-cert/plugin';
import { ON_ENTRY } from '../acsl/contracts.js';
import { check } from '../kernel/operators.js';
import { fail, lineOf, linesOf, quote } from '../kernel/problems.js';
import { NEW_BLOCK, valueOf, type Statement, type Variable } from '../kernel/program.js';
import { INTEGER } from '../kernel/types.js';
import { offset, times } from '../logic/arithmetic.js';
import { BLANK, copy, put } from '../logic/memory.js';
import {
  and,
  atMost,
  call,
  choose,
  equal,
  FALSE,
  implies,
  integer,
  isNonzero,
  isTrue,
  not,
  or,
  substitute,
  TRUE,
  type Term,
} from '../logic/term.js';
import { pointerTo, requireComplete, VOID, type CType } from '../model/c-types.js';
import type { Surroundings } from '../model/context.js';
import { cellsIn, isListed, type BlockList, type HeapEffects } from '../model/heap.js';
import { BLOCK, now, OFFSET, type Address, type Operand } from '../model/memory.js';
import type { Signature } from '../model/scope.js';
import { noteWrites } from './accesses.js';

const ZERO = integer(0);
/** Tests let an allocation fail, but not often. */
const OUTCOMES_TRIED = 4;

const SIGNATURES: Readonly<Record<string, string>> = {
  malloc: 'pointer integer',
  calloc: 'pointer integer integer',
  free: 'void pointer',
};

/** Whether it is one of the library's. A file may have a function or a contract of its own under such a name. */
export function isAllocator({ routine, result, parameters, isDefined, hasContract }: Signature): boolean {
  const kinds = [result, ...parameters.map(({ type }) => type)].map(({ kind }) => kind);
  return !isDefined && !hasContract && SIGNATURES[routine.name] === kinds.join(' ');
}

/** Emits a statement that may change the heap. */
export function emitChange(around: Surroundings, statement: Statement, effects: HeapEffects): void {
  const { unit } = around.file;
  const { name } = around.function!.signature.routine;
  if (effects.allocates) unit.census.allocating.add(name);
  if (effects.frees) unit.census.freeing.add(name);
  unit.heapEffects.set(statement, effects);
  unit.emit(statement);
}

export function lowerAllocator(
  around: Surroundings,
  name: string,
  args: readonly Term[],
  at: Span,
): Operand | undefined {
  if (around.ghost) fail('ghost', at, `${quote(at)} is ghost code, but changes the real program's heap`);
  around.file.unit.census.hasHeap = true;
  noteWrites(around, around.file.model.tables);
  if (name === 'free') return void release(around, args as unknown as Address, at);
  return allocate(around, name === 'calloc' ? times(args[0]!, args[1]!) : args[0]!, name === 'calloc', at);
}

const entries = (block: Term, values: readonly (readonly [Variable, Term])[]): [Variable, Term][] =>
  values.map(([table, value]) => [table, put(ZERO, block, value, valueOf(table))]);

/** Block 0 is the null pointer's, so a failure may change its entries like any other's. */
function allocate(around: Surroundings, size: Term, isCleared: boolean, at: Span): Operand {
  const { unit, model } = around.file;
  const { heap, sizes, writable, allocated } = model;
  const bytes = unit.save('bytes', size, at);
  const unused = call('C-UNUSED', valueOf(sizes), integer(unit.known.statics));
  const likely = choose(atMost(bytes, integer(1 << 20)), unused, ZERO);
  const block = unit.choose(NEW_BLOCK, BLOCK, [ZERO, ...Array<Term>(OUTCOMES_TRIED).fill(likely)], at);
  const isFree = and(heap.isAllocable([block, ZERO], now([])), atMost(bytes, integer(OFFSET.max)));
  const succeeds = isNonzero(block);
  unit.emit({ kind: 'assume', condition: implies(succeeds, isFree) });
  // Even so, an entry must stay within its type.
  const isSmall = isTrue(atMost(bytes, integer(OFFSET.max)));
  const ifSo = (value: Term): Term => (isSmall ? value : choose(succeeds, value, ZERO));
  const bindings = entries(block, [
    [sizes, ZERO],
    [writable, integer(1)],
    [allocated, ifSo(offset(bytes, 1n))],
  ]);
  emitChange(around, { kind: 'assign', bindings, at }, { allocates: true, frees: false });
  if (!isCleared)
    around.function!.signature.assumptions.add(
      `each cell that is allocated on line ${lineOf(at)} is written before it is read`,
    );

  const pointer = (end: Term): Term[] => model.null().map((_, part) => [block, ZERO, ZERO, end][part]!);
  const typedAs = (type: CType): Term[] => {
    requireComplete(type, at);
    const cells = cellsIn(bytes, type);
    bindings[0] = entries(block, [[sizes, ifSo(cells)]])[0]!;
    const own = isCleared ? model.memoriesIn(type) : [];
    const cleared = [...new Set(own.flatMap((memory) => [memory, ...model.overlapping(memory)]))];
    for (const memory of cleared)
      bindings.push([
        memory,
        copy(block, ZERO, offset(choose(succeeds, cells, ZERO), -1n), BLANK, valueOf(memory)),
      ]);
    noteWrites(around, cleared);
    return pointer(choose(succeeds, cells, ZERO));
  };
  return { type: pointerTo(VOID), terms: pointer(ZERO), typedAs };
}

function release(around: Surroundings, address: Address, at: Span): void {
  const { unit, model } = around.file;
  const [block, start] = address;
  const isNull = and(equal(block, ZERO), equal(start, ZERO));
  check(unit, or(isNull, model.heap.isFreeable(address, now([]))), { concept: 'free', at });
  checkFreed(around, block, TRUE, at);
  const bindings = entries(block, [
    [model.sizes, ZERO],
    [model.allocated, ZERO],
  ]);
  emitChange(around, { kind: 'assign', bindings, at }, { allocates: false, frees: true });
}

function checkLists(
  { file: { unit } }: Surroundings,
  concept: 'allocates' | 'frees',
  lists: readonly BlockList[],
  block: Term,
  when: Term,
  at: Span,
): void {
  for (const list of lists) {
    const condition = implies(when, isListed([list], block));
    const label = { concept, at, detail: linesOf(list.at) };
    if (!isTrue(condition)) unit.emit({ kind: 'check', condition, label, forgotten: true });
  }
}

/** A function may free what its `frees` clauses list, and what it allocated itself. */
export function checkFreed(around: Surroundings, block: Term, when: Term, at: Span): void {
  const { frees } = around.function!.signature.limits;
  const wasAllocated = frees.length > 0 ? isNonzero(around.file.model.heap.entry(block, ON_ENTRY)) : FALSE;
  checkLists(around, 'frees', frees, block, and(isNonzero(block), when, wasAllocated), at);
}

/** Before a `return` of the values: each block that is new is listed in the `allocates` clauses. */
export function checkAllocated(around: Surroundings, values: readonly Term[], at: Span): void {
  const { unit, model } = around.file;
  const { limits, routine } = around.function!.signature;
  if (limits.allocates.length === 0 || !unit.known.allocating.has(routine.name)) return;
  const states = [now([]), ON_ENTRY] as const;
  const tables = states.map((state) => state.read(model.allocated));
  const differing = [0, 1, 2].map((skipped) => call('C-DIFFERENCE', integer(1), ...tables, integer(skipped)));
  const block = unit.choose('cell%block', INTEGER, differing, at);
  const [here, before] = states.map((state) => isNonzero(model.heap.entry(block, state)));
  const returned = (term: Term): Term =>
    substitute(term, (id) => values[routine.results.findIndex((result) => result.id === id)]);
  const lists = limits.allocates.map((list) => ({ ...list, blocks: list.blocks.map(returned) }));
  checkLists(around, 'allocates', lists, block, and(isNonzero(block), here!, not(before!)), at);
}
