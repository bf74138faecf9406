import { dirname } from 'node:path';
import { diagnose } from '../acl2/advice.js';
import { locateFailure } from '../acl2/failure.js';
import { readLog } from '../acl2/log.js';
import { applySeverities } from '../check/severity.js';
import { applySilencing } from '../check/silence.js';
import type { JobResult } from '../executors/executor.js';
import { textOfBook } from '../graph/book-text.js';
import type { LogContext } from '../plugin/api/explain.js';
import type { Acl2Probe } from '../plugin/api/generators.js';
import { attempt, type LoadedPlugin } from '../plugin/hooks.js';
import { isError, toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import type { BookTask } from './book-task.js';
import { Stopped } from './outcome.js';
import { runProbe } from './probe.js';
import { resolveReference } from './references.js';

function contextFor({ book, workspace }: BookTask, loaded: LoadedPlugin, log: string): LogContext {
  const origin = workspace.generated.origins.get(book.path);
  return {
    book: textOfBook(book, workspace),
    log,
    generated: origin?.loaded === loaded ? { source: origin.source, data: origin.data } : undefined,
  };
}

/** Reports a failed certification, in the core's words and the plugins'. Returns the reason in one line. */
export async function reportFailure(task: BookTask, result: JobResult, log: string): Promise<string> {
  const { book, workspace, prover, site } = task;
  const text = textOfBook(book, workspace);
  const failure = locateFailure(log, book, text.forms, prover.features, (file) =>
    workspace.files.source(file),
  );
  const inherited = task.dependencies.map(({ assumptions }) => assumptions);
  const own = toDiagnostic(
    diagnose({ book, forms: text.forms, failure, result, prover, inherited, cwd: workspace.cwd }),
  );
  const acl2: Acl2Probe = {
    run: async (request) => {
      const paths = (request.books ?? []).map((reference) =>
        resolveReference(reference, dirname(book.path), workspace),
      );
      await Promise.all(paths.map((path) => workspace.generated.certifier!.identityOf(path, [])));
      const ports = task.dependencies.filter(({ edge }) => edge.loadsPort).map(({ edge }) => edge.book);
      return runProbe({ book, prover, ports, includes: await workspace.graph.add(paths), ...request }, site);
    },
  };
  const found: Diagnostic[] = [];
  let replaced = false;
  for (const loaded of workspace.plugins) {
    await attempt(loaded, 'explain', text.source.path, found, async (report) => {
      const explanation = await loaded.plugin.explain?.({
        ...contextFor(task, loaded, log),
        book: text,
        failure,
        acl2,
      });
      explanation?.problems.forEach(report);
      replaced ||=
        explanation?.replace === true &&
        explanation.problems.some(({ severity = 'error' }) => severity === 'error');
    });
  }
  workspace.signal.throwIfAborted();
  const all = replaced ? found : [own, ...found];
  const first = all.find(isError)!;
  const details = { log: task.placement.outputs.runLog, prover: `ACL2 ${prover.version} on ${prover.host}` };
  for (const diagnostic of all)
    workspace.report(diagnostic === first ? { ...diagnostic, ...details } : diagnostic);
  return first.message;
}

/** Lets plugins comment on a certified book's log. Returns whether they had nothing to say. */
export async function review(task: BookTask, reviewers: readonly LoadedPlugin[]): Promise<boolean> {
  const log = readLog(task.placement.outputs.log) || readLog(task.placement.outputs.runLog);
  const found: Diagnostic[] = [];
  for (const loaded of reviewers) {
    await attempt(loaded, 'review', `${task.book.path}.lisp`, found, async (report) => {
      for (const problem of (await loaded.plugin.review?.(contextFor(task, loaded, log))) ?? []) {
        report({ ...problem, severity: problem.severity === 'note' ? 'note' : 'warning' });
      }
    });
  }
  const text = textOfBook(task.book, task.workspace);
  const unsilenced =
    found.length > 0
      ? applySilencing(found, text.source, text.forms).filter(({ code }) => code !== 'bad-ignore')
      : [];
  const graded = applySeverities(unsilenced, task.workspace.config.checks ?? {});
  graded.forEach((diagnostic) => task.workspace.report(diagnostic));
  const error = graded.find(isError);
  if (error) throw new Stopped({ status: 'failed', reason: error.message });
  return found.length === 0;
}
