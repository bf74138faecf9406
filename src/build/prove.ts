import { OUT_OF_MEMORY, uncertifiedBooks } from '../acl2/advice.js';
import { readLog } from '../acl2/log.js';
import { includeAsCertified } from '../acl2/questions.js';
import type { Step } from '../acl2/script.js';
import type { JobResult } from '../executors/executor.js';
import { statOf } from '../system/files.js';
import type { BookTask, Placed } from './book-task.js';
import { runStep } from './certify.js';
import { changedInputs, editedSinceScan, meansTheSame } from './changes.js';
import { reportFailure } from './explain.js';
import { keep, type Proof } from './keep.js';
import { Stopped } from './outcome.js';
import { isProvisional, stepsFor } from './steps.js';

/** Set aside for a book whose needs are not known yet. */
const DEFAULT_BYTES = 512 * 1024 * 1024;

interface Failed {
  readonly result: JobResult;
  readonly step: Step;
  readonly included: readonly string[];
  readonly seconds: number;
}

const outdated = (): Stopped =>
  new Stopped({ status: 'outdated', reason: 'its inputs kept changing while it was certified' });

/** Certifies a book with ACL2, again if the first run shows that it needed something more. */
export async function prove(task: BookTask, reason: string): Promise<Placed> {
  task.site.prepareToWrite(task.book);
  const known = await task.site.observer?.beforeProving(task);
  if (known && statOf(task.placement.outputs.runLog)) throw await failure(task, known, 0);
  const proving = new Proving(task, reason, await task.site.sharedImageFor(task));
  try {
    return await proving.run();
  } finally {
    proving.end();
  }
}

async function failure(task: BookTask, result: JobResult, seconds: number): Promise<Stopped> {
  const reason = await reportFailure(task, result, readLog(task.placement.outputs.runLog));
  return new Stopped({ status: 'failed', reason, seconds });
}

class Proving {
  #alone = false;
  #provisional: boolean;
  #signal: AbortSignal;
  /** Undo what the first step set up. */
  #endings: (() => void)[] | undefined;
  #startedAt = 0;

  constructor(
    private readonly task: BookTask,
    private reason: string,
    private readonly image: string | undefined,
  ) {
    this.#provisional = isProvisional(task.book, task.workspace.options);
    this.#signal = task.workspace.signal;
  }

  async run(): Promise<Placed> {
    const { task } = this;
    for (;;) {
      const outcome = await this.#runSteps();
      if ('record' in outcome) return outcome;
      await task.finishDependencies();
      const proof = 'certificate' in outcome ? outcome : undefined;
      await this.#discardIfOutdated(proof);
      const log = proof ? '' : readLog(task.placement.outputs.runLog);
      const included =
        'certificate' in outcome
          ? outcome.certificate.includes
          : [...outcome.included, ...uncertifiedBooks(log)];
      if (await this.#learnsMore(included)) continue;
      if ('certificate' in outcome)
        return {
          status: 'certified',
          reason: this.reason,
          seconds: outcome.seconds,
          record: await keep(task, outcome),
        };
      if (await this.#mayHelpToRetry(outcome, log)) continue;
      if (outcome.result.status === 1) task.placement.update({ failedKey: task.key });
      task.site.observer?.failed(task, outcome.result);
      await runFailureCommand(task);
      throw await failure(task, outcome.result, outcome.seconds);
    }
  }

  end(): void {
    this.#endings?.forEach((end) => end());
  }

  /** Runs the steps that an earlier, interrupted run has not finished. A failure leaves only the log. */
  async #runSteps(): Promise<Placed | Proof | Failed> {
    const { task } = this;
    const { book, placement } = task;
    const steps = stepsFor(book, this.#provisional);
    let release: (() => void) | undefined = await (this.#endings
      ? this.#takePlace()
      : this.#takePlaceAndBook());
    try {
      const done = this.#begin();
      if (done) return done;
      const resumed = placement.finishedSteps(task.key, steps[0]!.makes);
      if (!resumed) placement.startAfresh();
      let { certificate, seconds = 0, count = 0 } = resumed ?? {};
      let [cpuSeconds, peakBytes] = [0, 0];
      for (const step of steps.slice(count)) {
        if (certificate && this.#provisional) task.offerProvisionally(certificate);
        if (step.completes) {
          release?.();
          release = undefined;
          await task.finishDependencies();
        }
        release ??= await this.#takePlace();
        const ran = await runStep(task, step, this.#signal, this.image);
        seconds += ran.seconds;
        cpuSeconds += ran.cpuSeconds;
        peakBytes = Math.max(peakBytes, ran.result.peakBytes ?? 0);
        certificate = ran.certificate ?? certificate;
        if (!ran.ok)
          return this.#abandon(
            { result: ran.result, step, seconds, included: ran.included ?? [] },
            count > 0,
          );
        if (step.makes === 'cert') break;
        if (changedInputs(task).length > 0) throw outdated();
        placement.finishStep({ key: task.key, count: ++count, seconds, certificate });
        // The next step competes for a place anew, as includers can now start too.
        release();
        release = undefined;
      }
      placement.outputs.keepCompiledFileNewer();
      return { certificate: certificate!, seconds, cpuSeconds, peakBytes: peakBytes || undefined };
    } finally {
      release?.();
    }
  }

  /** Never waits for the book while holding a place, which the run that has the book might need. */
  async #takePlaceAndBook(): Promise<() => void> {
    const { book, site } = this.task;
    let release: (() => void) | undefined = await this.#takePlace();
    try {
      let unlock = await site.tryLock(`book ${book.path}`);
      if (!unlock) {
        release();
        release = undefined;
        unlock = await site.lock(`book ${book.path}`);
      }
      this.#endings = [unlock];
      release ??= await this.#takePlace();
    } catch (error) {
      release?.();
      throw error;
    }
    const job = site.observer?.starting(this.task);
    if (job) {
      this.#signal = job.signal;
      this.#endings.push(() => job.end());
    }
    return release;
  }

  /** Returns the certificate if another run in this tree has made it meanwhile. */
  #begin(): Placed | undefined {
    const { task } = this;
    const { book, site, workspace } = task;
    workspace.state.refresh();
    const done = task.fresh();
    if (done) return done;
    if (changedInputs(task).length > 0) throw outdated();
    this.#startedAt = performance.now();
    site.progress.start(book);
    workspace.emit({ type: 'start', book: book.path, reason: this.reason });
    workspace.emit(site.progress.event());
    return undefined;
  }

  #abandon(failed: Failed, hasFinishedSteps: boolean): Failed {
    const { outputs } = this.task.placement;
    const cancelled = failed.result.stopped === 'cancelled';
    if (cancelled && hasFinishedSteps) outputs.removeStep(failed.step.makes);
    else outputs.remove();
    this.task.workspace.signal.throwIfAborted();
    if (cancelled) throw outdated();
    return failed;
  }

  async #takePlace(): Promise<() => void> {
    const { book, site, workspace, placement } = this.task;
    const { memoryBytes, locks } = workspace.settingsOf(book.path);
    const needed = memoryBytes ?? placement.state.peakBytes ?? book.resources.bytes ?? DEFAULT_BYTES;
    const bytes = (await site.executor()).local ? needed : 0;
    const releases = [
      await site.acquire({ priority: site.progress.rankOf(book), bytes, locks, alone: this.#alone }),
    ];
    const releaseAll = (): void => releases.forEach((release) => release());
    try {
      for (const lock of [...new Set(locks)].sort()) releases.push(await site.lock(`named ${lock}`));
    } catch (error) {
      releaseAll();
      throw error;
    }
    return releaseAll;
  }

  /** A result says nothing about a key if the inputs moved under it. */
  async #discardIfOutdated(proof: Proof | undefined): Promise<void> {
    const { book, workspace, prover, placement } = this.task;
    const certified = proof !== undefined;
    // A book may write one of its own inputs again, as it was.
    const rewritten = book.files.filter(
      ({ path, digest }) =>
        proof?.certificate.written.includes(path) && workspace.files.facts(path).digest === digest,
    );
    const changed = changedInputs(this.task).filter((file) => !rewritten.some(({ path }) => path === file));
    if (changed.length === 0 && (certified || !editedSinceScan(book, workspace.files))) return;
    // A comment edit need not waste the proof. But ACL2 may have read a version in between, so ask it.
    const onlyLayout =
      changed.every((file) => file === book.source!.path) && meansTheSame(book.source!, workspace.files);
    let stands = false;
    try {
      stands =
        certified &&
        onlyLayout &&
        (await includeAsCertified(prover, book.path, workspace.signal)).includes(book.path);
    } finally {
      if (!stands) placement.outputs.remove();
    }
    if (!stands) throw outdated();
  }

  /** Takes in the includes that only ACL2 saw. Returns whether one of them was not ready for this run. */
  async #learnsMore(included: readonly string[]): Promise<boolean> {
    const { task } = this;
    const hidden = task.unknownAmong(included);
    if (hidden.length === 0) return false;
    const known = task.learnedNames;
    try {
      await task.learn([...known, ...hidden]);
    } catch (error) {
      task.placement.outputs.remove();
      throw error;
    }
    const names = task.learnedNames;
    return task.learned.some(
      ({ writtenAt }, index) => !known.includes(names[index]!) && writtenAt > this.#startedAt,
    );
  }

  async #mayHelpToRetry({ result, step }: Failed, log: string): Promise<boolean> {
    const { site, placement } = this.task;
    // Completing goes by the dates and first paths of the books under this one, which a comment edit or
    // a restore upsets. An ordinary certification does not.
    if (step.completes && !result.signal && !result.lost) {
      [this.#provisional, this.reason] = [false, 'its provisional certificate could not be completed'];
      return true;
    }
    if (!((result.signal === 'SIGKILL' && !result.stopped) || OUT_OF_MEMORY.test(log))) return false;
    placement.update({
      peakBytes: Math.max(result.peakBytes ?? 0, placement.state.peakBytes ?? 0) || undefined,
    });
    if (this.#alone || site.scheduler.jobs === 1 || !(await site.executor()).local) return false;
    [this.#alone, this.reason] = [true, 'it was killed, and now runs alone'];
    return true;
  }
}

async function runFailureCommand({ workspace, placement }: BookTask): Promise<void> {
  const command = workspace.env.ON_FAILURE_CMD;
  if (!command) return;
  const { stdout, stderr } = await workspace.tools.runInTurn(['/bin/sh', '-c', command], {
    cwd: placement.outputs.directory,
  });
  const detail = (stdout + stderr).trimEnd();
  if (detail)
    workspace.report({
      severity: 'note',
      code: 'on-failure',
      message: `ON_FAILURE_CMD ran for ${placement.name}`,
      detail,
    });
}
