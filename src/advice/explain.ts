import type { ProverPlace } from '../acl2/place.js';
import type { Prover } from '../acl2/prover.js';
import { isError, toDiagnostic, type Diagnostic, type Problem } from '../diagnostics/diagnostic.js';
import type { Book } from '../graph/book.js';
import type { BookOrigin } from '../graph/context.js';
import type { BookText } from '../plugin/api/book.js';
import type { LogContext } from '../plugin/api/explain.js';
import type { Acl2Probe } from '../plugin/api/generators.js';
import { attempt, type LoadedPlugin } from '../plugin/hooks.js';
import { formsOf, type Case, type Surroundings } from './advisor.js';
import { diagnose } from './diagnose.js';
import { subjectOf } from './general.js';
import { locateFailure, locateInBook } from './locate.js';

export { surroundingsOf } from './surroundings.js';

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
    readonly acl2: Acl2Probe;
  },
): Promise<Diagnostic[]> {
  const [{ text, log }, { book, prover, files, acl2, result }] = [logged, run];
  const failure = locateFailure({ log, place: result.place }, book, text.forms, prover.features, files);
  const own = toDiagnostic(await diagnose({ ...run, forms: text.forms, failure }));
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
  // Development builds share a version for a year or more.
  const built = /^\W*(?:ACL2 Version \S+ +)?built (\w+ +\d+, \d{4})/m.exec(log.slice(0, 20_000))?.[1];
  return all.with(first, {
    ...all[first]!,
    log: run.logFile,
    prover: `ACL2 ${prover.version} on ${prover.host}${built ? `, built ${built}` : ''}`,
  });
}

/** Says where ACL2 was when the user stopped it. */
export function describeInterruption(
  book: Book,
  place: ProverPlace | undefined,
  prover: Prover,
  { files, names }: Pick<Surroundings, 'files' | 'names'>,
): Problem {
  const file = `${book.path}.lisp`;
  const failure = locateInBook('', place, formsOf(file, files), prover.features);
  const during = failure.form ? `in ${subjectOf(failure)}` : `on ${names.fromCwd(book.path)}`;
  return { code: 'interrupted', message: `ACL2 was interrupted ${during}`, at: failure.form ?? { file } };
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
