import { OUT_OF_MEMORY, readLog, uncertifiedBooks } from '../acl2/log.js';
import { includeAsCertified, type CertificateSummary } from '../acl2/questions.js';
import type { Step } from '../acl2/script.js';
import type { JobResult } from '../executors/executor.js';
import { editedSinceScan, meansTheSame } from '../graph/changes.js';
import { LostLock, whileHeld } from '../state/locks.js';
import { statOf } from '../system/files.js';
import { madeMeanwhile } from './fresh.js';
import type { KeyedBook } from './keyed-book.js';
import { Stopped, type Obtained, type Refusal } from './outcome.js';
import { runStep } from './run-step.js';
import type { BuildObserver, Services, Uses } from './services.js';
import { isProvisional, stepsFor } from './steps.js';
import { store, type Proof } from './store.js';

/** Set aside for a book whose needs are not known yet. */
const DEFAULT_BYTES = 512 * 1024 * 1024;

export interface CertifyRequest {
  readonly reason: string;
  /** Whether the book's first includes may run in its certification world. */
  readonly sharesIncludes: boolean;
  readonly observer?: BuildObserver;
  /** ACL2 starts on the book. */
  onStart(reason: string): void;
  /** The build was interrupted while ACL2 ran on the book. */
  onInterrupt(result: JobResult): Promise<void>;
  /** The book has a provisional certificate, so provisional includers can start. */
  onProvisional(certificate: CertificateSummary): void;
}

interface FailedStep {
  readonly result: JobResult;
  readonly step: Step;
  readonly included: readonly string[];
  readonly seconds: number;
}

const outdated = (): Stopped =>
  new Stopped({ status: 'outdated', reason: 'its inputs kept changing while it was certified' });

/** Certifies a book with ACL2. It runs again if the first run shows that something more was needed. */
export async function certify(
  keyed: KeyedBook,
  request: CertifyRequest,
  services: Services,
): Promise<Obtained | Refusal> {
  const known = await request.observer?.beforeCertifying(keyed, services);
  if (known && statOf(keyed.outputs.runLog))
    return { result: known, log: readLog(keyed.outputs.runLog), seconds: 0 };
  const certification = new Certification(keyed, request, services);
  let result: Obtained | Refusal | undefined;
  try {
    return (result = await certification.run());
  } catch (error) {
    // The next pass finds what the other run has made.
    throw error instanceof LostLock ? new Stopped({ status: 'outdated', reason: error.message }) : error;
  } finally {
    certification.end(result !== undefined && 'record' in result);
  }
}

class Certification {
  #reason: string;
  #alone = false;
  #provisional: boolean;
  #signal: AbortSignal;
  #onProcess: ((pid: number | undefined) => void) | undefined;
  /** Set once the book is locked. They unlock it. */
  #cleanUps: (() => void)[] | undefined;
  #startedAt = 0;

  constructor(
    private readonly keyed: KeyedBook,
    private readonly request: CertifyRequest,
    private readonly services: Services,
  ) {
    this.#reason = request.reason;
    this.#provisional = isProvisional(keyed.book, services.project.options);
    this.#signal = services.signal;
  }

  async run(): Promise<Obtained | Refusal> {
    const { keyed, services } = this;
    for (;;) {
      const ran = await this.#runSteps();
      if ('record' in ran) return ran;
      await keyed.dependencies.finish();
      if ('certificate' in ran) {
        await this.#discardIfOutdated(ran);
        if (await this.#learnsMore(ran.certificate.includes)) continue;
        return {
          status: 'certified',
          reason: this.#reason,
          seconds: ran.seconds,
          record: await store(keyed, ran, services),
        };
      }
      await this.#discardIfOutdated(undefined);
      const log = readLog(keyed.outputs.runLog);
      if (await this.#learnsMore([...ran.included, ...uncertifiedBooks(log)])) continue;
      if (await this.#mayHelpToRetry(ran, log)) continue;
      if (ran.result.status === 1) keyed.outputs.update({ failedKey: keyed.key });
      this.request.observer?.failed(keyed, ran.result);
      await runFailureCommand(keyed, services);
      return { result: ran.result, log, seconds: ran.seconds };
    }
  }

  end(succeeded: boolean): void {
    const { outputs } = this.keyed;
    try {
      // After a lost lock, the files in place are the other run's, and must stay.
      outputs.settle(succeeded || !outputs.locks.every((lock) => lock.isHeld()));
    } finally {
      outputs.locks = [];
      this.#cleanUps?.forEach((cleanUp) => cleanUp());
    }
  }

  /** Runs the steps that an earlier, interrupted run has not finished. A failure leaves only the log. */
  async #runSteps(): Promise<Obtained | Proof | FailedStep> {
    const { keyed, request, services } = this;
    const { outputs } = keyed;
    const steps = stepsFor(keyed.book, this.#provisional);
    const shares =
      request.sharesIncludes &&
      steps.length === 1 &&
      !keyed.dependencies.scanned.some((under) => under.provisional);
    let release: (() => void) | undefined = await (this.#cleanUps
      ? this.#takeSlot()
      : this.#takeSlotAndLock());
    try {
      const done = madeMeanwhile(keyed, services);
      if (done) return done;
      if (keyed.changedInputs(services.files).length > 0) throw outdated();
      this.#startedAt = performance.now();
      request.onStart(this.#reason);
      const resumed = outputs.finishedSteps(keyed.key, steps[0]!.makes);
      outputs.prepare(resumed);
      let { certificate, seconds = 0, count = 0 } = resumed ?? {};
      let [cpuSeconds, peakBytes] = [0, 0];
      for (const step of steps.slice(count)) {
        if (certificate && this.#provisional) request.onProvisional(certificate);
        if (step.completes) {
          release?.();
          release = undefined;
          await keyed.dependencies.finish();
        }
        release ??= await this.#takeSlot();
        const ran = await whileHeld(outputs.locks, this.#signal, (signal) =>
          runStep(keyed, step, { signal, shares, onProcess: this.#onProcess }, services),
        );
        outputs.claim();
        if (ran.fault) {
          outputs.remove();
          throw ran.fault;
        }
        seconds += ran.seconds;
        cpuSeconds += ran.cpuSeconds;
        peakBytes = Math.max(peakBytes, ran.result.peakBytes ?? 0);
        certificate = ran.certificate ?? certificate;
        if (!ran.ok && services.signal.aborted) await request.onInterrupt(ran.result);
        if (!ran.ok)
          return this.#abandon(
            { result: ran.result, step, seconds, included: ran.included ?? [] },
            count > 0,
          );
        if (step.makes === 'cert') break;
        if (keyed.changedInputs(services.files).length > 0) throw outdated();
        outputs.finishStep({ key: keyed.key, count: ++count, seconds, certificate });
        // The next step competes for a slot again, as includers can now start too.
        release();
        release = undefined;
      }
      outputs.keepCompiledFileNewer();
      return { certificate: certificate!, seconds, cpuSeconds, peakBytes: peakBytes || undefined };
    } finally {
      release?.();
    }
  }

  /** Never waits for the book's lock while holding a slot: the run that has the lock might need that slot. */
  async #takeSlotAndLock(): Promise<() => void> {
    const [{ locks }, name] = [this.services, `book ${this.keyed.book.path}`];
    let release: (() => void) | undefined = await this.#takeSlot();
    try {
      let lock = await locks.tryTake(name);
      if (!lock) {
        release();
        release = undefined;
        lock = await locks.take(name);
      }
      this.#cleanUps = [() => lock.release()];
      this.keyed.outputs.locks.push(lock);
      release ??= await this.#takeSlot();
    } catch (error) {
      release?.();
      throw error;
    }
    const job = this.request.observer?.starting(this.keyed, this.services);
    if (job) {
      [this.#signal, this.#onProcess] = [job.signal, job.onProcess];
      this.#cleanUps.push(() => job.end());
    }
    return release;
  }

  /** Takes a slot, and the book's named locks from the config. */
  async #takeSlot(): Promise<() => void> {
    const [{ book, outputs, settings }, { services }] = [this.keyed, this];
    const needed = settings.memoryBytes ?? outputs.state.peakBytes ?? book.resources.bytes ?? DEFAULT_BYTES;
    const bytes = (await services.executor()).local ? needed : 0;
    const releases = [await services.slots.take(book, { bytes, locks: settings.locks, alone: this.#alone })];
    const releaseAll = (): void => releases.forEach((release) => release());
    try {
      for (const name of [...new Set(settings.locks)].sort()) {
        const lock = await services.locks.take(`named ${name}`);
        outputs.locks.push(lock);
        releases.push(() => {
          // One that was lost stays in the list, so that nothing is recorded.
          if (lock.isHeld()) outputs.locks = outputs.locks.filter((other) => other !== lock);
          lock.release();
        });
      }
    } catch (error) {
      releaseAll();
      throw error;
    }
    return releaseAll;
  }

  #abandon(failed: FailedStep, hasFinishedSteps: boolean): FailedStep {
    const { outputs } = this.keyed;
    const cancelled = failed.result.stopped === 'cancelled';
    if (cancelled && hasFinishedSteps) outputs.removeStep(failed.step.makes);
    else outputs.remove();
    this.services.signal.throwIfAborted();
    if (cancelled) throw outdated();
    return failed;
  }

  /** Throws if an input changed while ACL2 ran, because the result then says nothing about the key. */
  async #discardIfOutdated(proof: Proof | undefined): Promise<void> {
    const [{ book, prover, outputs }, { files, signal }] = [this.keyed, this.services];
    // A book may write one of its own inputs again, as it was.
    const rewritten = book.files.filter(
      ({ path, digest }) => proof?.certificate.written.includes(path) && files.facts(path).digest === digest,
    );
    const changed = this.keyed
      .changedInputs(files)
      .filter((file) => !rewritten.some(({ path }) => path === file));
    if (changed.length === 0 && (proof || !editedSinceScan(book, files))) return;
    // A comment edit need not waste the proof. But ACL2 may have read a version in between, so ask it.
    const onlyLayout =
      changed.every((file) => file === book.source!.path) && meansTheSame(book.source!, files);
    let stands = false;
    try {
      if (proof && onlyLayout)
        stands = (await includeAsCertified(prover, book.path, signal)).includes(book.path);
    } finally {
      if (!stands) outputs.remove();
    }
    if (!stands) throw outdated();
  }

  /** Takes in the includes that only ACL2 saw. Returns whether one of them was not ready for this run. */
  async #learnsMore(included: readonly string[]): Promise<boolean> {
    const { dependencies, outputs } = this.keyed;
    const hidden = dependencies.unknownAmong(included);
    if (hidden.length === 0) return false;
    const known = dependencies.learnedNames;
    try {
      await dependencies.learn([...known, ...hidden]);
    } catch (error) {
      outputs.remove();
      throw error;
    }
    const names = dependencies.learnedNames;
    return dependencies.learned.some(
      ({ writtenAt }, index) => !known.includes(names[index]!) && writtenAt > this.#startedAt,
    );
  }

  async #mayHelpToRetry({ result, step }: FailedStep, log: string): Promise<boolean> {
    const [{ outputs }, { services }] = [this.keyed, this];
    // The last provisional step compares the dates and first paths of the books under this one.
    // A comment edit or a restore changes those. An ordinary certification does not compare them.
    if (step.completes && !result.signal && !result.lost) {
      [this.#provisional, this.#reason] = [false, 'its provisional certificate could not be completed'];
      return true;
    }
    if (!((result.signal === 'SIGKILL' && !result.stopped) || OUT_OF_MEMORY.test(log))) return false;
    outputs.update({ peakBytes: Math.max(result.peakBytes ?? 0, outputs.state.peakBytes ?? 0) || undefined });
    if (this.#alone || services.slots.jobs === 1 || !(await services.executor()).local) return false;
    [this.#alone, this.#reason] = [true, 'it was killed, and now runs alone'];
    return true;
  }
}

async function runFailureCommand(
  { name, outputs }: KeyedBook,
  { project, tools, messages }: Uses<'project' | 'tools' | 'messages'>,
): Promise<void> {
  const command = project.env.ON_FAILURE_CMD;
  if (!command) return;
  const { stdout, stderr } = await tools.runInTurn(['/bin/sh', '-c', command], { cwd: outputs.directory });
  const detail = (stdout + stderr).trimEnd();
  if (detail) messages.note({ code: 'on-failure', message: `ON_FAILURE_CMD ran for ${name}`, detail });
}
