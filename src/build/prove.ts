import { dirname, relative } from 'node:path';
import { OUT_OF_MEMORY, uncertifiedBooks } from '../acl2/advice.js';
import { readLog } from '../acl2/log.js';
import { includeAsCertified } from '../acl2/questions.js';
import { readEntryFiles } from '../cache/files.js';
import { closureOf } from '../graph/queries.js';
import { ProblemError } from '../report/diagnostic.js';
import type { ScannedFile } from '../scan/file-index.js';
import { isInside, statOf } from '../system/files.js';
import type { BookTask, Placed } from './book-task.js';
import { certify, type Attempt } from './certify.js';
import { reportFailure } from './explain.js';
import { pinnedKey } from './key.js';
import { Stopped } from './outcome.js';
import type { BookEntryData } from './record.js';

/** Set aside for a book whose needs are not known yet. */
const DEFAULT_BYTES = 512 * 1024 * 1024;

type Success = Attempt & Required<Pick<Attempt, 'certificate'>>;

/** Certifies a book with ACL2, again if the first run shows that it needed something more. */
export async function prove(task: BookTask, reason: string): Promise<Placed> {
  const { book, site, workspace, placement } = task;
  site.prepareToWrite(book);
  let unlock: (() => void) | undefined;
  try {
    for (let alone = false; ;) {
      const release = await takePlace(task, alone);
      let attempt: Attempt;
      const startedAt = performance.now();
      try {
        unlock ??= await site.lock(`book ${book.path}`);
        // Another run in this tree may have done it meanwhile.
        workspace.state.refresh();
        const done = task.fresh();
        if (done) return done;
        attempt = await runAcl2(task, alone ? 'it was killed, and now runs alone' : reason);
        if (attempt.certificate) await discardIfOutdated(task, true);
      } finally {
        release();
      }
      if (!attempt.certificate) await discardIfOutdated(task, false);
      const log = attempt.certificate ? '' : readLog(placement.outputs.log);
      if (await learnsMore(task, attempt, log, startedAt)) continue;
      if (attempt.certificate)
        return {
          status: 'certified',
          reason,
          seconds: attempt.seconds,
          record: await keep(task, attempt as Success),
        };
      const starved =
        (attempt.result.signal === 'SIGKILL' && !attempt.result.stopped) || OUT_OF_MEMORY.test(log);
      if (starved && !alone && site.scheduler.jobs > 1 && (await site.executor()).local) {
        alone = true;
        continue;
      }
      if (starved) placement.update({ peakBytes: attempt.peakBytes });
      throw new Stopped({
        status: 'failed',
        reason: await reportFailure(task, attempt.result, log),
        seconds: attempt.seconds,
      });
    }
  } finally {
    unlock?.();
  }
}

async function takePlace(
  { book, site, workspace, placement }: BookTask,
  alone: boolean,
): Promise<() => void> {
  const { memoryBytes, locks } = workspace.settingsOf(book.path);
  const bytes = (await site.executor()).local
    ? (memoryBytes ?? placement.state.peakBytes ?? book.resources.bytes ?? DEFAULT_BYTES)
    : 0;
  const releases = [await site.acquire({ priority: site.progress.rankOf(book), bytes, locks, alone })];
  const releaseAll = (): void => releases.forEach((release) => release());
  try {
    for (const lock of [...new Set(locks)].sort()) releases.push(await site.lock(`named ${lock}`));
  } catch (error) {
    releaseAll();
    throw error;
  }
  return releaseAll;
}

async function runAcl2(task: BookTask, reason: string): Promise<Attempt> {
  const { book, site, workspace, prover, placement } = task;
  const ports = await site.portsOf(
    task.dependencies.filter(({ edge }) => edge.loadsPort).map(({ edge }) => edge.book),
  );
  if (changedInputs(task).length > 0) throw outdated();
  site.progress.start(book);
  workspace.emit({ type: 'start', book: book.path, reason });
  workspace.emit(site.progress.event());
  const { seconds, peakBytes } = placement.state;
  const request = {
    book,
    prover,
    ports,
    directories: projectDirectories(task),
    lastCost: { seconds, peakBytes },
    signal: workspace.signal,
  };
  const attempt = await certify(request, await site.executor(), workspace);
  if (!attempt.certificate) workspace.signal.throwIfAborted();
  return attempt;
}

/** The directories that could be somewhere else in another checkout. */
function projectDirectories({ book, workspace }: BookTask): string[] {
  const system = workspace.systemBooks?.directory;
  const staysPut = (path: string): boolean => system !== undefined && isInside(system, path);
  const paths = [
    book.path,
    ...book.edges.map((edge) => edge.book.path),
    ...book.inputs.map((file) => file.path),
  ];
  const outside = paths.filter((path) => !isInside(workspace.root, path) && !staysPut(path)).map(dirname);
  return [...new Set([workspace.root, ...outside, ...book.exportedDirs.values()])].filter(
    (path) => path === workspace.root || !staysPut(path),
  );
}

function changedInputs({ book, dependencies, learned, workspace }: BookTask): string[] {
  const under = [...dependencies, ...learned].flatMap(({ files, runtimeFiles }) => [
    ...files,
    ...runtimeFiles,
  ]);
  const sources = closureOf(book.sourcesOf).flatMap((source) => source.inputs);
  return [...book.inputs, ...sources, ...under]
    .filter((file) => !workspace.files.unchanged(file))
    .map((file) => file.path);
}

const outdated = (): Stopped =>
  new Stopped({ status: 'outdated', reason: 'its inputs kept changing while it was certified' });

/** A result says nothing about a key if the inputs moved under it. */
async function discardIfOutdated(task: BookTask, certified: boolean): Promise<void> {
  const { book, workspace, prover, placement } = task;
  const changed = changedInputs(task);
  const editedUnder = (): boolean =>
    closureOf([book]).some(
      ({ source }) => source && !meansTheSame(source, workspace.files.scan(source.path)),
    );
  if (changed.length === 0 && (certified || !editedUnder())) return;
  // A comment edit need not waste the proof. But ACL2 may have read a version in between, so ask it.
  const onlyLayout =
    changed.every((file) => file === book.source!.path) &&
    meansTheSame(book.source!, workspace.files.scan(book.source!.path));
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

export function meansTheSame(before: ScannedFile, now: ScannedFile | undefined): boolean {
  const meaning = ({ scan }: ScannedFile): string =>
    JSON.stringify([
      scan.tokens,
      scan.directives.map((directive) => ({ ...directive, offset: 0, line: 0, column: 0 })),
    ]);
  return now !== undefined && (now.digest === before.digest || meaning(now) === meaning(before));
}

/** Takes in the includes that only ACL2 saw. Returns whether one of them was not ready for this run. */
async function learnsMore(
  task: BookTask,
  { certificate }: Attempt,
  log: string,
  startedAt: number,
): Promise<boolean> {
  const { workspace, placement } = task;
  const earlier = (placement.state.record?.learned ?? []).map((name) => workspace.pathOf(name));
  const hidden = task.unknownAmong(certificate?.includes ?? [...uncertifiedBooks(log), ...earlier]);
  if (hidden.length === 0) return false;
  const known = task.learnedNames;
  try {
    await task.learn([...known, ...hidden]);
  } catch (error) {
    placement.outputs.remove();
    // A book that only an earlier version included is no reason to hide this failure.
    if (!certificate && uncertifiedBooks(log).length === 0 && error instanceof Stopped) return false;
    throw error;
  }
  return task.learned.some(
    ({ writtenAt }, index) => !known.includes(task.learnedNames[index]!) && writtenAt > startedAt,
  );
}

/** Records a new certificate, and stores it in the cache. */
async function keep(task: BookTask, { certificate, seconds, peakBytes }: Success): Promise<Placed['record']> {
  const { book, workspace, placement } = task;
  const { directory, tracked, log } = placement.outputs;
  const missing = book.outputs.find(({ file }) => !statOf(file));
  if (missing) {
    placement.outputs.remove();
    const message = `${placement.name} was certified, but did not write its output ${relative(workspace.cwd, missing.file)}`;
    throw new ProblemError({
      code: 'missing-output',
      message,
      help: "ACL2 runs in the book's directory.",
      at: missing.at,
    });
  }
  const facts = placement.factsOf(certificate);
  const record = task.record(
    { certificate: facts, pinnedTo: certificate.pinned ? book.path : undefined },
    { seconds, peakBytes },
  );
  const cache = await workspace.cache();
  if (!cache) return record;
  const { name: label } = placement;
  const data: BookEntryData = { learned: record.learned, certificate: facts, seconds, peakBytes };
  const files = readEntryFiles(directory, [...tracked, log].filter(statOf));
  await cache.put({ key: certificate.pinned ? pinnedKey(task.key, book) : task.key, label, data, files });
  if (task.key !== task.base)
    await cache.put({ key: task.base, label, data: { learned: record.learned }, files: [] });
  return record;
}
