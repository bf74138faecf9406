import { unmatchedPatterns } from '../check/config-globs.js';
import { skipReasons } from '../check/requirements.js';
import { StaticChecks } from '../check/static-checks.js';
import type { ProjectOptions } from '../config/options.js';
import { collect, type Result } from '../diagnostics/result.js';
import { withGraph } from '../engine/load-graph.js';
import { reportPassedOver } from '../engine/passed-over.js';

/** Scans the targets and runs the static checks. Starts no prover. */
export function check(options: ProjectOptions = {}): Promise<Result> {
  return collect(options, (onEvent, passOver) =>
    withGraph({ ...options, onEvent }, async ({ workspace, targets, books }) => {
      const { prover, names, messages, signal } = workspace;
      messages.report(...(await unmatchedPatterns(workspace)));
      const checks = new StaticChecks(workspace);
      const named = new Set(targets);
      const skipReason = prover && skipReasons(prover, names);
      for (const book of books.filter((candidate) => !candidate.prebuilt || named.has(candidate))) {
        signal.throwIfAborted();
        if (book.prebuilt || !skipReason?.(book)) messages.report(...(await checks.diagnose(book)));
      }
      await reportPassedOver(targets, workspace);
      passOver((await workspace.targets()).passedOver);
      await checks.save();
      return !messages.failed;
    }),
  );
}
