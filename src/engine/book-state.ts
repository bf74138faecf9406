import type { Dependency, KeyedBook } from '../obtain/keyed-book.js';
import type { Obtained, Outcome, Refusal } from '../obtain/outcome.js';
import type { BookHit } from '../obtain/restore.js';

/*
 * A book's life. It starts in `waiting`, and a fault in any state leads to `done`.
 *
 *     waiting --> keying --fresh-------------------------------+
 *                   | stale                                    v
 *                   +--> adopting --obtained-------------> reviewing --> done
 *                          | declined                       ^    ^        ^
 *                        restoring --obtained---------------+    |        |
 *                          | declined, or picked for a recheck   |        |
 *                        deferring --deferred--------------------|--------+
 *                          | declined                            |        |
 *                        certifying --obtained-------------------+        |
 *                          | refused                                      |
 *                        explaining --------------------------------------+
 *
 * `waysFor` can reorder or shorten the middle column. A book over deferred ones is deferred in `waiting` if
 * it can be. If not, those books start again, and skip `deferring`.
 */

export type Way = 'adopting' | 'restoring' | 'deferring' | 'certifying';

export type BookPhase =
  /** For the static checks, and for the outcomes of its dependencies. */
  | { readonly phase: 'waiting' }
  /** Its key is worked out, and compared with its record. */
  | { readonly phase: 'keying'; readonly dependencies: readonly Dependency[] }
  /** One way to a certificate is tried. `rest` are the ways after it. */
  | {
      readonly phase: Way;
      readonly keyed: KeyedBook;
      readonly reason: string;
      readonly rest: readonly Way[];
      readonly recheck?: BookHit;
    }
  /** ACL2 refused it, and the log is turned into diagnostics. */
  | {
      readonly phase: 'explaining';
      readonly keyed: KeyedBook;
      readonly refusal: Refusal;
      readonly recheck?: BookHit;
    }
  /** It has a certificate, which the policy and the plugins now judge. */
  | {
      readonly phase: 'reviewing';
      readonly keyed: KeyedBook;
      readonly obtained: Obtained;
      readonly recheck?: BookHit;
    }
  | { readonly phase: 'done'; readonly outcome: Outcome };

export interface Staleness {
  readonly reason: string;
  /** A dependency has only a provisional certificate so far. */
  readonly overProvisional: boolean;
  /** cert made a certificate for this key here before. */
  readonly madeBefore: boolean;
  readonly mayDefer?: boolean;
}

/** How the work of a state ended. */
export type PhaseResult =
  | { readonly type: 'ready'; readonly dependencies: readonly Dependency[] }
  | { readonly type: 'fresh'; readonly keyed: KeyedBook; readonly obtained: Obtained }
  | ({ readonly type: 'stale'; readonly keyed: KeyedBook } & Staleness)
  | { readonly type: 'declined' }
  | { readonly type: 'recheck'; readonly entry: BookHit }
  | { readonly type: 'obtained'; readonly obtained: Obtained }
  | { readonly type: 'refused'; readonly refusal: Refusal }
  | { readonly type: 'ended'; readonly outcome: Outcome };

/** The ways to try, cheapest first. */
export function waysFor({ overProvisional, madeBefore, mayDefer }: Staleness): [Way, ...Way[]] {
  // Nothing can be adopted or restored on top of a certificate that does not exist yet.
  if (overProvisional) return ['certifying'];
  // Replacing a valid certificate voids those above it. So prefer the one that they were made on.
  const found: [Way, Way] = madeBefore ? ['restoring', 'adopting'] : ['adopting', 'restoring'];
  return mayDefer ? [...found, 'deferring', 'certifying'] : [...found, 'certifying'];
}

/** The one transition function. Throws on a step that the drawing does not have. */
export function advance(state: BookPhase, result: PhaseResult): BookPhase {
  if (state.phase !== 'done' && result.type === 'ended') return { phase: 'done', outcome: result.outcome };
  if (state.phase === 'waiting' && result.type === 'ready')
    return { phase: 'keying', dependencies: result.dependencies };
  if (state.phase === 'keying' && result.type === 'fresh')
    return { phase: 'reviewing', keyed: result.keyed, obtained: result.obtained };
  if (state.phase === 'keying' && result.type === 'stale') {
    const [phase, ...rest] = waysFor(result);
    return { phase, keyed: result.keyed, reason: result.reason, rest };
  }
  if ('rest' in state) {
    const { keyed, recheck } = state;
    const [next, ...rest] = state.rest;
    if (result.type === 'obtained') return { phase: 'reviewing', keyed, obtained: result.obtained, recheck };
    if (result.type === 'declined' && next) return { ...state, phase: next, rest };
    if (result.type === 'recheck' && state.phase === 'restoring')
      return {
        phase: 'certifying',
        keyed,
        reason: 'a cache hit is rechecked',
        rest: [],
        recheck: result.entry,
      };
    if (result.type === 'refused' && state.phase === 'certifying')
      return { phase: 'explaining', keyed, refusal: result.refusal, recheck };
  }
  throw new Error(`a book that is ${state.phase} cannot be ${result.type}`);
}
