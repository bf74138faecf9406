import { readLog } from '../acl2/log.js';
import type { Assumptions } from '../acl2/questions.js';
import type { LoggedBook } from '../advice/explain.js';
import { asUserWants } from '../check/silence.js';
import { isError, ProblemError, type Problem } from '../diagnostics/diagnostic.js';
import type { JobResult } from '../executors/executor.js';
import { textOfBook } from '../graph/book-text.js';
import type { Book } from '../graph/book.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import { Stopped, type Refusal, type Unusable } from '../obtain/outcome.js';
import type { Services } from '../obtain/services.js';
import type { Acl2Probe } from '../plugin/api/generators.js';
import type { BookRecord } from '../state/record.js';
import { digestOfValue } from '../system/digest.js';
import type { Workspace } from './workspace.js';

type Context = Pick<
  Workspace,
  'root' | 'cwd' | 'config' | 'files' | 'names' | 'plugins' | 'generated' | 'messages' | 'signal'
>;

/** Reports why ACL2 refused a book. */
export async function reportRefusal(
  keyed: KeyedBook,
  { result, log, seconds }: Refusal,
  acl2: Acl2Probe,
  context: Context,
  services: Services,
): Promise<Unusable> {
  const { book, prover, outputs } = keyed;
  const { explainFailure, surroundingsOf } = await import('../advice/explain.js');
  const run = {
    ...surroundingsOf(keyed.allDependencies, services),
    book,
    result,
    prover,
    acl2,
    logFile: outputs.runLog,
  };
  const found = await explainFailure(loggedBook(book, log, context), run);
  context.signal.throwIfAborted();
  context.messages.report(...found);
  return { status: 'failed', reason: found.find(isError)!.message, seconds };
}

/** Reports where ACL2 was on a book when the build was interrupted. */
export async function reportInterruption(
  { book, prover }: KeyedBook,
  { place }: JobResult,
  context: Context,
): Promise<void> {
  const { describeInterruption } = await import('../advice/explain.js');
  context.messages.note(describeInterruption(book, place, prover, context));
}

/** Throws if the certificate rests on something that the config's policy forbids. */
export async function enforcePolicy(book: Book, recorded: Assumptions, context: Context): Promise<void> {
  const { policy } = context.config;
  const violations = policy
    ? (await import('../check/policy.js')).policyViolations(book, recorded, policy, context)
    : [];
  if (violations.length > 0) throw new ProblemError(...(violations as [Problem]));
}

/** Has plugins review the log, unless they already have and said nothing. Throws if the config makes a remark an error. */
export async function review(
  { book, outputs }: KeyedBook,
  record: BookRecord,
  context: Context,
): Promise<void> {
  const reviewers = context.plugins.filter(({ plugin }) => 'review' in plugin);
  const reviewedBy = reviewers.length > 0 && digestOfValue(reviewers.map(({ identity }) => identity));
  if (!reviewedBy || record.reviewedBy === reviewedBy) return;
  const logged = loggedBook(book, readLog(outputs.log) || readLog(outputs.runLog), context);
  const found = await (await import('../advice/explain.js')).reviewLog(logged);
  if (found.length === 0) outputs.update({ record: { ...record, reviewedBy } });
  const graded = asUserWants(found, logged.text, context.config.checks);
  context.messages.report(...graded);
  const error = graded.find(isError);
  if (error) throw new Stopped({ status: 'failed', reason: error.message });
}

function loggedBook(book: Book, log: string, context: Context): LoggedBook {
  const { plugins, generated } = context;
  return { text: textOfBook(book, context), log, plugins, origin: generated.origins.get(book.path) };
}
