import type { JobResult } from '../executors/executor.js';
import type { BookTask } from './book-task.js';

/** How watch mode follows a build's books, and carries work over from one pass to the next. */
export interface BuildObserver {
  /** The book's key is known. */
  prepared(task: BookTask): Promise<void>;
  /** ACL2 is needed. Resolves to the result if this very key is known to fail. */
  beforeProving(task: BookTask): Promise<JobResult | undefined>;
  /** ACL2 starts now, and stops if the signal aborts. */
  starting(task: BookTask): { readonly signal: AbortSignal; end(): void };
  failed(task: BookTask, result: JobResult): void;
}
