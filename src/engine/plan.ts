import type { BuildOptions } from '../config/options.js';
import { buildOnce } from './build.js';
import { Builder } from './builder.js';
import { Workspace } from './workspace.js';

export interface BookPlan {
  /** Absolute, without the extension. */
  readonly book: string;
  /** What a build would do. `fail` is for errors that are known without ACL2. */
  readonly action: 'none' | 'restore' | 'certify' | 'fail' | 'block' | 'skip';
  readonly reason: string;
  /** What certifying it took the last time. */
  readonly seconds?: number;
}

const ACTIONS = {
  fresh: 'none',
  restored: 'restore',
  certified: 'certify',
  outdated: 'certify',
  deferred: 'certify',
  failed: 'fail',
  blocked: 'block',
  skipped: 'skip',
} as const;

/** What a build would do to each book, and why. It certifies and restores nothing. */
export function status(options: BuildOptions = {}): Promise<BookPlan[]> {
  return statusAfter(undefined, options);
}

/** The same, for a command that has scanned the books already. */
export async function statusAfter(
  earlier: Workspace | undefined,
  options: BuildOptions,
): Promise<BookPlan[]> {
  const workspace = await Workspace.open({ ...options, keepGoing: true }, { prover: true }, earlier);
  try {
    const outcomes = await buildOnce(new Builder(workspace, { dryRun: true }), false);
    workspace.signal.throwIfAborted();
    return [...outcomes]
      .filter(([book]) => !book.prebuilt)
      .map(([book, { status: outcome, reason, seconds }]) => ({
        book: book.path,
        action: ACTIONS[outcome],
        reason,
        seconds,
      }));
  } finally {
    await workspace.close();
  }
}
