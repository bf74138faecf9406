import { freeVariables, subterms, variable, type Term } from '../logic/term.js';

/** Terms with the definitions that they need, each after those that it needs itself. */
export interface Closure {
  readonly bindings: readonly (readonly [string, Term])[];
  /** In order of creation. */
  readonly free: readonly string[];
}

/**
 * The logical variables of one function. Each assignment gets a new one, defined as the value assigned,
 * so that terms stay small. One without a definition stands for any value.
 */
export class Definitions {
  readonly #ages = new Map<string, number>();
  readonly #counts = new Map<string, number>();
  readonly #terms = new Map<string, Term>();

  /** `base` is in Lisp's spelling. */
  fresh(base: string): string {
    const count = this.#counts.get(base) ?? 0;
    this.#counts.set(base, count + 1);
    const name = `${base}.${count}`;
    this.#ages.set(name, this.#ages.size);
    return name;
  }

  define(name: string, term: Term): void {
    this.#terms.set(name, term);
  }

  /** A small term with the same value. */
  named(base: string, term: Term): Term {
    if (term.kind === 'constant' || term.kind === 'variable') return term;
    const name = this.fresh(base);
    this.define(name, term);
    return variable(name);
  }

  get(name: string): Term | undefined {
    return this.#terms.get(name);
  }

  /** How many variables the term would hold if each defined one were written out. */
  sizeWrittenOut(term: Term): number {
    const sizes = new Map<string, number>();
    const sizeOf = (whole: Term): number =>
      subterms(whole).reduce(
        (sum, part) => sum + (part.kind === 'variable' ? (sizes.get(part.name) ?? 1) : 0),
        0,
      );
    for (const [name, value] of this.close([term]).bindings) sizes.set(name, sizeOf(value));
    return sizeOf(term);
  }

  isOlder(name: string, than: string): boolean {
    return this.#ages.get(name)! < this.#ages.get(than)!;
  }

  olderThan(name: string): string[] {
    return [...this.#ages.keys()].filter((other) => this.isOlder(other, name));
  }

  undefinedAfter(name: string): string[] {
    return [...this.#ages.keys()].filter((other) => this.isOlder(name, other) && !this.#terms.has(other));
  }

  /** The variables in `given` count as undefined. */
  close(terms: readonly Term[], given: readonly string[] = []): Closure {
    const bindings: [string, Term][] = [];
    const free: string[] = [];
    const seen = new Set<string>();
    const pending = terms
      .flatMap((term) => [...freeVariables(term)])
      .map((name) => ({ name, ready: false }))
      .reverse();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { name, ready } = next;
      const term = given.includes(name) ? undefined : this.#terms.get(name);
      if (ready) bindings.push([name, term!]);
      if (seen.has(name)) continue;
      seen.add(name);
      if (!term) free.push(name);
      else
        pending.push(
          { name, ready: true },
          ...[...freeVariables(term)].reverse().map((name) => ({ name, ready: false })),
        );
    }
    return { bindings, free: free.sort((x, y) => (this.#ages.get(x) ?? 0) - (this.#ages.get(y) ?? 0)) };
  }
}
