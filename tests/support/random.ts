/** A small seeded generator, so that a failing case can be run again. */
export function seeded(seed: number) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit: number) => Math.floor(next() * limit);
  return { next, below, pick: <T>(items: readonly T[]) => items[below(items.length)]! };
}

/** Damages bytes in one to four places, inserting from `pieces`. */
export function mutator(seed: number, pieces: readonly string[]) {
  const { below, pick } = seeded(seed);
  return (original: Buffer) => {
    let bytes = original;
    for (let count = 1 + below(4); count > 0; count--) {
      const at = below(bytes.length + 1);
      const inserted = pick([Buffer.from(pick(pieces)), Buffer.from([below(256)]), Buffer.alloc(0)]);
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        inserted,
        bytes.subarray(below(8) === 0 ? bytes.length : at + below(3)),
      ]);
    }
    return bytes;
  };
}
