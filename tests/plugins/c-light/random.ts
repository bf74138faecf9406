/** A seeded source of choices. */
export class Random {
  constructor(private seed: number) {}

  below(limit: number) {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.seed / 2 ** 32) * limit);
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)]!;
  }

  percent(chance: number) {
    return this.below(100) < chance;
  }
}
