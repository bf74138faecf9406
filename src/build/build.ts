import { relative } from 'node:path';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { HistoryRecorder } from '../insight/history.js';
import type { Plugin } from '../plugin/api/plugin.js';
import { attempt } from '../plugin/hooks.js';
import { toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import type { BookEvent, Reporter } from '../report/events.js';
import { Builder } from './builder.js';
import { certifierFor } from './certifier.js';
import { firstEdited } from './changes.js';
import type { BuildOptions } from './options.js';
import { isUsable, type Outcome } from './outcome.js';
import { collect, type Result } from './result.js';
import { Site } from './site.js';
import { Workspace } from './workspace.js';

/** How often a build starts over because files changed under it. */
const MAX_PASSES = 3;

/**
 * Certifies the targets and all under them. Resolves to the verdict, also when books fail or the signal
 * aborts. Rejects with a `ProblemError` for bad options, config or environment.
 */
export function build(options: BuildOptions = {}): Promise<Result> {
  return collect(options, async (onEvent) => {
    const history = new HistoryRecorder();
    const quiet = withoutRepeats((event) => {
      history.take(event);
      onEvent(event);
    });
    for (let pass = 1; ; pass++) {
      const workspace = await Workspace.open({ ...options, onEvent: quiet }, { prover: true });
      try {
        const site = new Site(workspace);
        const outcomes = await buildOnce(site, pass === 1);
        const outdated = [...outcomes].filter(([, outcome]) => outcome.status === 'outdated');
        // A book can also be edited after its own turn, while those above it are being proved.
        const overtaken = [...outcomes.values()].some(({ status }) => status === 'certified')
          ? firstEdited([...outcomes.keys()], workspace.files)
          : undefined;
        if ((outdated.length > 0 || overtaken) && pass < MAX_PASSES && !site.halted.aborted) continue;
        if (overtaken && outdated.length === 0 && !site.halted.aborted)
          reportOutdated(overtaken, 'it kept changing during the build', site);
        for (const [book, { reason }] of outdated) reportOutdated(book, reason, site);
        const ok = await endBuild(workspace, outcomes);
        history.save(workspace);
        return ok;
      } finally {
        await workspace.close();
      }
    }
  });
}

/** One pass over the targets, as the files stand now. */
export async function buildOnce(
  site: Site,
  announce: boolean,
  onPlan?: (books: readonly Book[]) => void,
): Promise<Map<Book, Outcome>> {
  const { workspace } = site;
  const builder = new Builder(site);
  workspace.generated.certifier = certifierFor(builder);
  workspace.tools.inTurn = (work) => site.inSlot(work);
  try {
    const targets = await workspace.targets();
    if (targets.books.length === 0) {
      workspace.warn({
        code: 'no-books',
        message: 'there are no books to certify here',
        help: 'A book is a .lisp file that starts with in-package.',
      });
    }
    const all = await workspace.graph.add(targets.books);
    const named = new Set(all.filter((_, index) => targets.named.has(targets.books[index]!)));
    const { affected } = workspace.options;
    const books =
      affected === undefined
        ? all
        : await (await import('./affected.js')).affectedBy(affected, all, workspace);
    if (all.length > 0 && books.length === 0) {
      const message = `no target depends on what has changed since ${affected}`;
      workspace.report({ severity: 'note', code: 'affected', message });
    }
    const planned = closureOf(books);
    onPlan?.(planned);
    const own = planned.filter((book) => !book.prebuilt).map((book) => book.path);
    if (announce)
      await notify(workspace, 'buildStart', (plugin) =>
        plugin.buildStart?.({ root: workspace.root, books: own }),
      );
    if (workspace.failed && !workspace.options.keepGoing) site.halt('of an earlier error');
    const outcomes = await builder.build(books);
    outcomes.forEach((outcome, index) => {
      explainTarget(books[index]!, outcome, named.has(books[index]!), workspace);
    });
  } catch (error) {
    // No prover may be left running.
    site.halt('the build cannot go on');
    await builder.finish().catch(() => {});
    throw error;
  }
  return builder.finish();
}

/** Whether all went well, once the plugins have been told. */
export async function endBuild(workspace: Workspace, outcomes: ReadonlyMap<Book, Outcome>): Promise<boolean> {
  const settled = [...outcomes].every(
    ([book, outcome]) => book.prebuilt || isUsable(outcome) || outcome.status === 'skipped',
  );
  const ok = (): boolean => settled && !workspace.failed && !workspace.signal.aborted;
  await notify(workspace, 'buildEnd', (plugin) => plugin.buildEnd?.({ ok: ok() }));
  return ok();
}

async function notify(workspace: Workspace, hook: string, call: (plugin: Plugin) => unknown): Promise<void> {
  const found: Diagnostic[] = [];
  for (const loaded of workspace.plugins)
    await attempt(loaded, hook, undefined, found, () => call(loaded.plugin));
  found.forEach((diagnostic) => workspace.report(diagnostic));
}

/** Passing over an uncertified prebuilt target, or a book that was named outright, would look like having certified it. */
function explainTarget(book: Book, outcome: Outcome, named: boolean, workspace: Workspace): void {
  if (isUsable(outcome)) return;
  const at = { file: `${book.path}.lisp` };
  if (outcome.problem) workspace.report(toDiagnostic({ ...outcome.problem, at }));
  if (outcome.status !== 'skipped' || !named || workspace.options.skipUnmet) return;
  const message = `${relative(workspace.cwd, book.path)} cannot be certified here: it ${outcome.reason}`;
  workspace.report(
    toDiagnostic({
      code: 'requirement',
      message,
      help: 'Under a directory or glob target, such a book is skipped.',
      at,
    }),
  );
}

function reportOutdated(book: Book, reason: string, { workspace, halted }: Site): void {
  const event: BookEvent = {
    type: 'book',
    book: book.path,
    status: 'blocked',
    seconds: 0,
    reason: 'its inputs changed during the build',
  };
  if (!halted.aborted) {
    const help =
      'Run cert again once the files are still. If the book itself writes one, declare that under outputs in the config.';
    workspace.report(
      toDiagnostic({ code: 'input-changed', message: reason, help, at: { file: `${book.path}.lisp` } }),
    );
  }
  workspace.emit(halted.aborted ? event : { ...event, status: 'failed', reason });
}

/** A later pass finds most books as the first left them, and says nothing of those. */
function withoutRepeats(onEvent: Reporter): Reporter {
  const seen = new Map<string, string>();
  return (event) => {
    if (event.type === 'book') {
      const earlier = seen.get(event.book);
      if (
        earlier !== undefined &&
        (event.status === 'fresh' || (event.status === earlier && earlier !== 'certified'))
      )
        return;
      seen.set(event.book, event.status);
    } else if (event.type === 'diagnostic') {
      const id = JSON.stringify(event);
      if (seen.has(id)) return;
      seen.set(id, '');
    }
    onEvent(event);
  };
}
