/** The limits that cut one search short. A note that reports no measure names them all. */
export class Limits {
  readonly #reached = new Set<string>();

  /** `what` completes "The search was cut short: ...". */
  reach(what: string): void {
    this.#reached.add(what);
  }

  /** The first `most` items. `what` names them, in the plural. */
  first<T>(most: number, items: readonly T[], what: string): T[] {
    if (items.length > most) this.reach(`it kept only the first ${most} ${what}`);
    return items.slice(0, most);
  }

  describe(): string | undefined {
    const lines = [...this.#reached].map((what) => `  ${what}`);
    return lines.length > 0 ? ['The search was cut short:', ...lines].join('\n') : undefined;
  }
}
