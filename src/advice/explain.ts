import type { Sources } from '../acl2/portcullis.js';
import { isError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookOrigin } from '../graph/context.js';
import type { BookText } from '../plugin/api/book.js';
import type { LogContext } from '../plugin/api/explain.js';
import type { Acl2Probe } from '../plugin/api/generators.js';
import { attempt, type LoadedPlugin } from '../plugin/hooks.js';
import type { Case } from './advisor.js';
import { diagnose } from './diagnose.js';
import { locateFailure } from './locate.js';

/** A book that ACL2 has run on, with the plugins that may comment on its log. */
export interface LoggedBook {
  readonly text: BookText;
  readonly log: string;
  readonly plugins: readonly LoadedPlugin[];
  /** Set if a plugin generated the book. */
  readonly origin: BookOrigin | undefined;
}

function contextFor({ text, log, origin }: LoggedBook, loaded: LoadedPlugin): LogContext {
  const generated = origin?.loaded === loaded ? { source: origin.source, data: origin.data } : undefined;
  return { book: text, log, generated };
}

/** Turns a failed certification into diagnostics, the core's and the plugins'. At least one is an error. */
export async function explainFailure(
  logged: LoggedBook,
  run: Omit<Case, 'forms' | 'failure'> & {
    readonly logFile: string;
    readonly files: Sources;
    readonly acl2: Acl2Probe;
  },
): Promise<Diagnostic[]> {
  const [{ text, log }, { book, prover, files, acl2 }] = [logged, run];
  const failure = locateFailure(log, book, text.forms, prover.features, (file) => files.source(file));
  const own = toDiagnostic(diagnose({ ...run, forms: text.forms, failure }));
  const found: Diagnostic[] = [];
  let replaced = false;
  for (const loaded of logged.plugins) {
    await attempt(loaded, 'explain', text.source.path, found, async (report) => {
      const explanation = await loaded.plugin.explain?.({ ...contextFor(logged, loaded), failure, acl2 });
      explanation?.problems.forEach(report);
      replaced ||=
        explanation?.replace === true &&
        explanation.problems.some(({ severity = 'error' }) => severity === 'error');
    });
  }
  const all = replaced ? found : [own, ...found];
  const first = all.findIndex(isError);
  return all.with(first, {
    ...all[first]!,
    log: run.logFile,
    prover: `ACL2 ${prover.version} on ${prover.host}`,
  });
}

/** What plugins say of a certified book's log. They can only warn. */
export async function reviewLog(logged: LoggedBook): Promise<Diagnostic[]> {
  const found: Diagnostic[] = [];
  for (const loaded of logged.plugins) {
    await attempt(loaded, 'review', `${logged.text.path}.lisp`, found, async (report) => {
      for (const problem of (await loaded.plugin.review?.(contextFor(logged, loaded))) ?? [])
        report({ ...problem, severity: problem.severity === 'note' ? 'note' : 'warning' });
    });
  }
  return found;
}
