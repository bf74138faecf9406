// Lays the blocks of an input out in the memory of a C program, and reads them back after a call.
import type { Shape, StandardProgram } from '../../../plugins/c-light/kernel/program.js';
import type { MemoryType } from '../../../plugins/c-light/kernel/types.js';
import { readCell } from '../../../plugins/c-light/logic/evaluate.js';
import type { Value } from '../../../plugins/c-light/logic/term.js';

/** Put before a source. Its allocations give the blocks of `script` in turn, and fail where that has 0. */
export const ALLOCATOR = `#include <stdlib.h>
static struct { long number; unsigned char *base; size_t bytes; int freed; } blocks_[999];
static int blocks_made_;
static const long *script_;
static void *note_(long number, void *base, size_t bytes) {
  blocks_[blocks_made_].number = number, blocks_[blocks_made_].base = base, blocks_[blocks_made_++].bytes = bytes;
  return base;
}
static void *malloc_(size_t bytes) { return *script_++ ? note_(script_[-1], malloc(bytes), bytes) : 0; }
static void *calloc_(size_t n, size_t bytes) { return *script_++ ? note_(script_[-1], calloc(n, bytes), n * bytes) : 0; }
static void free_(void *base) {
  for (int i = 0; i < blocks_made_; i++) blocks_[i].freed |= base == blocks_[i].base;
  free(base);
}
static void dump_(void) {
  for (int i = 0; i < blocks_made_; i++) {
    printf("|%ld %lu %d ", blocks_[i].number, blocks_[i].base, blocks_[i].freed);
    for (size_t at = 0; !blocks_[i].freed && at < blocks_[i].bytes; at++) printf("%02x", blocks_[i].base[at]);
  }
}
#define malloc malloc_
#define calloc calloc_
#define free free_
#line 1 "verified.c"
`;

export const scriptOf = (blocks: readonly bigint[]) =>
  `static const long script[] = {${[...blocks, 0n].join(', ')}}; script_ = script;`;

/** The cells of `count` objects, each aligned to its own size. */
function cellsOf(shape: Shape, count: number) {
  let end = 0;
  const own = shape.cells.map((cell) => {
    const type = (cell.memories[0]!.type as MemoryType).element;
    const size = Math.ceil(type.bits / 8);
    end = Math.ceil(end / size) * size + size;
    return { ...cell, size, signed: type.signed, byte: end - size };
  });
  return Array.from({ length: count }, (_, index) =>
    own.map((cell, at) => ({
      ...cell,
      offset: BigInt(index * own.length + at),
      byte: index * Number(shape.bytes) + cell.byte,
    })),
  ).flat();
}

export class Blocks {
  readonly code: string[] = [];
  readonly #objects = new Map<bigint, { shape: Shape; count: number }>();

  constructor(
    private readonly program: StandardProgram,
    private readonly before: ReadonlyMap<string, Value>,
  ) {
    const statics = program.statics.filter(({ readOnly }) => !readOnly);
    for (const { block, name, cells, shape } of statics) {
      this.#objects.set(block, { shape: shape!, count: Number(cells) / shape!.cells.length });
      this.code.push(`char *block${block} = note_(${block}, &${name}, sizeof ${name});`);
    }
    for (const { block } of statics) this.#fill(block);
  }

  /** Each integer or pointer that the input has a value for. */
  get cells() {
    return [...this.#objects].flatMap(([block, { shape, count }]) =>
      cellsOf(shape, count).flatMap(({ offset, memories }) =>
        memories.filter(({ id }) => this.before.has(id)).map((memory) => ({ block, offset, memory })),
      ),
    );
  }

  /** C for a pointer, after the code that makes what it points to. */
  pointer([block, offset]: readonly bigint[], shape: Shape | undefined): string {
    if (block === 0n || !shape) return '0';
    if (shape.isFunction) return this.program.functions[Number(block) - 1]?.name ?? 'ELSEWHERE';
    if (!this.#objects.has(block!)) this.#make(block!, shape);
    const own = this.#objects.get(block!)!;
    return `(void *)(block${block} + ${cellsOf(own.shape, own.count + 3)[Number(offset)]!.byte})`;
  }

  #entry = (table: { id: string }, block: bigint) => readCell(0n, block, this.before.get(table.id) ?? []);

  #make(block: bigint, shape: Shape) {
    const { sizes, allocated } = this.program;
    const count = Number(this.#entry(sizes, block)) / shape.cells.length;
    const bytes = BigInt(count || 1) * shape.bytes;
    const isOnStack = allocated && count > 0 && this.#entry(allocated, block) === 0n;
    const base = `__builtin_${isOnStack ? 'alloca' : 'malloc'}(${bytes})`;
    // malloc(0) gives a byte, so an empty array is the end of a block, or one that is freed.
    const empty = allocated ? `free(block${block});` : `block${block} += ${bytes};`;
    this.code.push(
      `char *block${block} = note_(${block}, ${base}, ${count ? bytes : 0}); ${count ? '' : empty}`,
    );
    this.#objects.set(block, { shape, count });
    this.#fill(block);
  }

  #fill(block: bigint) {
    const { shape, count } = this.#objects.get(block)!;
    for (const { offset, byte, size, memories, target } of cellsOf(shape, count)) {
      const parts = memories.map(({ id }) => readCell(block, offset, this.before.get(id) ?? []));
      const value = target ? this.pointer(parts, target()) : `${BigInt.asUintN(64, parts[0]!)}ull`;
      this.code.push(
        `{ unsigned long v = (unsigned long)${value}; __builtin_memcpy(block${block} + ${byte}, &v, ${size}); }`,
      );
    }
  }

  /** Puts what `dump_` printed in `values`. Gives a function that finds the parts of a pointer from its address. */
  readBack(dumps: readonly string[], values: Map<string, Value>) {
    const { sizes, writable, allocated } = this.program;
    const set = ({ id }: { id: string }, ...change: bigint[]) =>
      values.has(id) && values.set(id, [change, ...(values.get(id) as Value[])]);
    const blocks = dumps.map((dump) => {
      const [number, base, freed, hex] = dump.split(' ');
      return {
        number: BigInt(number!),
        base: BigInt(base!),
        freed: freed === '1',
        bytes: Buffer.from(hex!, 'hex'),
      };
    });
    const shapes = new Map([...this.#objects].map(([number, { shape }]) => [number, shape]));
    const read = ({ number, bytes }: (typeof blocks)[number], shape: Shape) => {
      for (const { offset, byte, size, signed, memories, target } of cellsOf(
        shape,
        bytes.length / Number(shape.bytes),
      )) {
        const raw = BigInt(
          `0x${Buffer.from(bytes.subarray(byte, byte + size))
            .reverse()
            .toString('hex')}`,
        );
        const parts = target ? partsOf(raw, target()) : [signed ? BigInt.asIntN(8 * size, raw) : raw];
        parts.forEach((part, index) => set(memories[index]!, number, offset, part));
      }
    };
    const partsOf = (address: bigint, shape: Shape | undefined): bigint[] => {
      const block = blocks.find(
        ({ base, bytes }) => base <= address && address <= base + BigInt(bytes.length),
      );
      if (!block || !shape) return [address === 0n ? 0n : 9999n, 0n];
      const { number, base, bytes } = block;
      if (!shapes.has(number)) {
        shapes.set(number, shape);
        set(sizes, 0n, number, (BigInt(bytes.length) / shape.bytes) * BigInt(shape.cells.length));
        read(block, shape);
      }
      const cells = cellsOf(shapes.get(number)!, bytes.length + 1);
      return [number, cells.find(({ byte }) => BigInt(byte) === address - base)!.offset];
    };
    for (const block of blocks) {
      const { number, freed, bytes } = block;
      if (this.#objects.has(number)) read(block, shapes.get(number)!);
      else
        for (const table of [writable, allocated!])
          set(table, 0n, number, table === writable ? 1n : BigInt(bytes.length + 1));
      if (freed) for (const table of [sizes, allocated!]) set(table, 0n, number, 0n);
    }
    return partsOf;
  }
}
