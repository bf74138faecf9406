import { unmatchedPatterns } from '../check/config-globs.js';
import { idleOptions } from '../config/idle-options.js';
import { unmetRequirement } from '../check/requirements.js';
import type { BuildOptions } from '../config/options.js';
import type { Reporter } from '../diagnostics/events.js';
import type { Messages } from '../diagnostics/messages.js';
import { collect, type Result } from '../diagnostics/result.js';
import type { Location } from '../diagnostics/source.js';
import type { Book } from '../graph/book.js';
import { firstEdited } from '../graph/changes.js';
import { closureOf } from '../graph/queries.js';
import { isUsable, type Outcome } from '../obtain/outcome.js';
import { notifyPlugins } from '../plugin/hooks.js';
import { HistoryRecorder } from '../state/last-build.js';
import { Builder } from './builder.js';
import { reportPassedOver } from './passed-over.js';
import { Workspace } from './workspace.js';

/** How often a build starts over because files changed under it. */
const MAX_PASSES = 3;

/**
 * Certifies the targets and all under them. Resolves to the verdict, also when books fail or the signal
 * aborts. Rejects with a `ProblemError` for bad options, config or environment.
 */
export function build(options: BuildOptions = {}): Promise<Result> {
  return collect(options, async (onEvent, passOver) => {
    const history = new HistoryRecorder();
    const quiet = withoutRepeats((event) => {
      history.take(event);
      onEvent(event);
    });
    for (let pass = 1; ; pass++) {
      const workspace = await Workspace.open({ ...options, onEvent: quiet }, { prover: true, install: true });
      try {
        const builder = new Builder(workspace);
        const outcomes = await buildOnce(builder, pass === 1);
        passOver((await workspace.targets()).passedOver);
        const halted = builder.slots.halted.aborted;
        const outdated = [...outcomes].filter(([, outcome]) => outcome.status === 'outdated');
        // A book can also be edited after its own turn, while those above it are being proved.
        const edited = [...outcomes.values()].some(({ status }) => status === 'certified')
          ? firstEdited([...outcomes.keys()], workspace.files)
          : undefined;
        if ((outdated.length > 0 || edited) && pass < MAX_PASSES && !halted) continue;
        if (edited && outdated.length === 0 && !halted)
          reportOutdated(edited, 'it kept changing during the build', halted, workspace.messages);
        for (const [book, { reason }] of outdated) reportOutdated(book, reason, halted, workspace.messages);
        const ok = await endBuild(workspace, outcomes);
        history.save(workspace.stateDirectory, workspace.names);
        return ok;
      } finally {
        await workspace.close();
      }
    }
  });
}

/** One pass over the targets, as the files stand now. */
export async function buildOnce(
  builder: Builder,
  announce: boolean,
  onPlan?: (books: readonly Book[]) => void,
): Promise<Map<Book, Outcome>> {
  const { workspace, slots } = builder;
  const { messages, plugins, root } = workspace;
  try {
    const targets = await workspace.targets();
    const images = await workspace.graph.addImages(workspace.options.images ?? []);
    if (targets.books.length + images.length === 0) {
      messages.warn({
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
      messages.note({ code: 'affected', message });
    }
    messages.report(...(await unmatchedPatterns(workspace)), ...idleOptions(workspace.project));
    const planned = closureOf(books);
    await reportPassedOver(all, workspace);
    onPlan?.(planned);
    const own = planned.filter((book) => !book.prebuilt).map((book) => book.path);
    if (announce)
      messages.report(
        ...(await notifyPlugins(plugins, 'buildStart', undefined, (plugin) =>
          plugin.buildStart?.({ root, books: own }),
        )),
      );
    if (messages.failed && !workspace.options.keepGoing) slots.halt('of an earlier error');
    const [outcomes] = await Promise.all([
      builder.buildTargets(books),
      ...images.map((image) => builder.buildImage(image)),
    ]);
    outcomes.forEach((outcome, index) => {
      explainTarget(books[index]!, outcome, named.has(books[index]!), workspace);
    });
  } catch (error) {
    // No prover may be left running.
    slots.halt('the build cannot go on');
    await builder.finish().catch(() => {});
    throw error;
  }
  return builder.finish();
}

/** Whether all went well, once the plugins have been told. */
export async function endBuild(
  { messages, plugins, signal }: Pick<Workspace, 'messages' | 'plugins' | 'signal'>,
  outcomes: ReadonlyMap<Book, Outcome>,
): Promise<boolean> {
  const settled = [...outcomes].every(
    ([book, outcome]) =>
      book.prebuilt || isUsable(outcome) || outcome.status === 'skipped' || outcome.status === 'deferred',
  );
  const ok = (): boolean => settled && !messages.failed && !signal.aborted;
  messages.report(
    ...(await notifyPlugins(plugins, 'buildEnd', undefined, (plugin) => plugin.buildEnd?.({ ok: ok() }))),
  );
  return ok();
}

/** Reports a target that was passed over, if silence would look like having certified it. */
function explainTarget(
  book: Book,
  outcome: Outcome,
  named: boolean,
  { messages, names, options, prover }: Pick<Workspace, 'messages' | 'names' | 'options' | 'prover'>,
): void {
  if (isUsable(outcome)) return;
  const at: Location = { file: `${book.path}.lisp` };
  if (outcome.problem) messages.error({ ...outcome.problem, at });
  if (outcome.status !== 'skipped' || !named || options.skipUnmet) return;
  const message = `${names.fromCwd(book.path)} cannot be certified here: it ${outcome.reason}`;
  const help = 'Under a directory or glob target, such a book is skipped.';
  const isUnmet = (other: Book): boolean => unmetRequirement(other, prover!) !== undefined;
  const include = isUnmet(book) ? undefined : book.edges.find((edge) => closureOf([edge.book]).some(isUnmet));
  const { file, line, column } = include?.at ?? at;
  messages.error({ code: 'requirement', message, help, at: { file, line, column } });
}

function reportOutdated({ path }: Book, reason: string, halted: boolean, messages: Messages): void {
  const event = { type: 'book', book: path, status: 'failed', seconds: 0, reason } as const;
  if (halted)
    return messages.emit({ ...event, status: 'blocked', reason: 'its inputs changed during the build' });
  const help =
    'Run cert again once the files are still. If the book itself writes one, declare that under outputs in the config.';
  messages.error({ code: 'input-changed', message: reason, help, at: { file: `${path}.lisp` } });
  messages.emit(event);
}

/** Drops the events that a later pass repeats from an earlier one. */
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
