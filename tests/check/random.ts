/** A seeded source of choices. */
export function seeded(seed: number) {
  let state = seed;
  const below = (limit: number) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * limit);
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)]! };
}

/** The items with a few replaced, added or removed. */
export function mutate(items: string[], pool: string[], { below, pick }: ReturnType<typeof seeded>) {
  const changed = [...items];
  for (let edits = below(3); edits > 0; edits--) {
    changed.splice(below(changed.length + 1), below(3), ...(below(3) ? [pick(pool)] : []));
  }
  return changed;
}
