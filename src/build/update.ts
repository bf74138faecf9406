import { basename } from 'node:path';
import type { InspectedCertificate } from '../acl2/questions.js';
import { holdsOnly, writeEntryFiles } from '../cache/files.js';
import { closureOf } from '../graph/queries.js';
import type { BookTask, Placed } from './book-task.js';
import { pinnedKey } from './key.js';
import { prove } from './prove.js';
import type { BookEntryData } from './record.js';

/** A store without signatures may hold anything. */
function isBookData({ learned, certificate }: BookEntryData): boolean {
  const areNames = (list: unknown): boolean =>
    Array.isArray(list) && list.every((name) => typeof name === 'string');
  return (
    areNames(learned) &&
    (!certificate ||
      (typeof certificate.identity === 'string' &&
        areNames(certificate.skipProofs) &&
        areNames(certificate.axioms) &&
        Array.isArray(certificate.trustTags)))
  );
}

/** Replaces outputs that will not do: by adoption, from the cache, or else with ACL2. */
export async function update(task: BookTask): Promise<Placed> {
  const reason = task.staleness!;
  const { record } = task.placement.state;
  // Replacing a valid certificate voids those above it. So ours comes back if it was there before, and
  // another tool's stays if ours was not.
  const means = record?.key === task.key && !record.adopted ? [restore, adopt] : [adopt, restore];
  for (const attempt of means) {
    const placed = await attempt(task, reason);
    if (placed) return placed;
  }
  return prove(task, reason);
}

export async function adopt(task: BookTask): Promise<Placed | undefined> {
  const { book, site, placement, prover, workspace } = task;
  const { record } = placement.state;
  const movedSinceAdoption = record?.adopted && record.key === task.key;
  if (!placement.holdsUnknownCertificate && !movedSinceAdoption) return undefined;
  // Then it was made in some other world than the one that the book's files describe.
  if (placement.state.failedKey === task.key) return undefined;
  // A certificate does not say in which environment it was made.
  if (book.conditional || Object.keys(workspace.settingsOf(book.path).env).length > 0) return undefined;
  const before = workspace.files.facts(placement.outputs.certificate);
  const adoption = await site.adoption();
  const certificate = await adoption.examine(book, prover);
  if (!certificate || !site.claimOrigin(book, certificate.book)) return undefined;
  if (await hasForeignWorld(task, certificate)) return undefined;
  const hidden = certificate.book === book.path ? task.unknownAmong(certificate.includes) : [];
  // A name outside the project may be where a dependency was first certified, in another checkout.
  if (hidden.some((name) => name.startsWith('../'))) return undefined;
  await task.learn([...task.learnedNames, ...hidden]);
  if ([...task.dependencies, ...task.learned].some(({ status }) => status !== 'fresh')) return undefined;
  if (adoption.needsTrial(book, certificate)) {
    const release = await site.acquire({
      priority: site.progress.rankOf(book),
      bytes: placement.state.peakBytes ?? 0,
      locks: [],
    });
    const passes = await adoption
      .passesTrial(book, prover, (path) => workspace.graph.paths.isPrebuilt(path))
      .finally(release);
    if (!passes) return undefined;
  }
  if (!workspace.files.unchanged(before)) return undefined;
  const [, length, seconds] = certificate.stamps[0]!;
  const made = {
    certificate: placement.factsOf(certificate),
    pinnedTo: book.path,
    adopted: { length, seconds },
  };
  return { status: 'fresh', reason: "adopted another tool's certificate", record: task.record(made) };
}

/** Whether it was certified by hand, after commands that nothing in the project would run. */
async function hasForeignWorld(
  { book, site }: BookTask,
  { portcullis: [start, end] }: InspectedCertificate,
): Promise<boolean> {
  if (start === end || book.image || book.providedDirs) return false;
  const under = closureOf([book]);
  if (under.some(({ portcullis }) => portcullis.length > 0)) return false;
  return (await site.portsOf(under.filter(({ prebuilt }) => prebuilt))).length === 0;
}

async function restore(task: BookTask, reason: string): Promise<Placed | undefined> {
  const { book, site, placement, workspace } = task;
  const cache = await workspace.cache();
  if (!cache) return undefined;
  const started = performance.now();
  const first = await cache.get(task.base, isBookData);
  if (first) await task.learn(first.data.learned);
  const movable = task.key === task.base ? first : await cache.get(task.key, isBookData);
  const entry = movable?.data.certificate ? movable : await cache.get(pinnedKey(task.key, book), isBookData);
  if (!entry?.data.certificate || !site.claimOrigin(book, entry.data.certificate.origin)) return undefined;

  const { directory, certificate, cached, declared, log } = placement.outputs;
  if (!holdsOnly(entry.files, directory, [...cached, log], [certificate, ...declared])) {
    const message = `the cache entry for ${placement.name} is not used, as it holds other files than the book's outputs`;
    workspace.warn({ code: 'cache-damaged', message });
    return undefined;
  }
  if (Math.random() < (workspace.options.recheck ?? 0))
    return (await import('./recheck.js')).recheck(task, entry, cache);
  site.prepareToWrite(book);
  const release = await site.lock(`book ${book.path}`);
  try {
    workspace.state.refresh();
    const done = task.fresh();
    if (done) return done;
    placement.outputs.remove();
    // The certificate goes first, so that it is no newer than the compiled file, and appears last.
    const rank = ({ name }: { name: string }): number => (name === basename(certificate) ? 0 : 1);
    writeEntryFiles(
      directory,
      entry.files.toSorted((a, b) => rank(a) - rank(b)),
    );
    const record = task.record(
      { certificate: entry.data.certificate, pinnedTo: entry === movable ? undefined : book.path },
      entry.data,
    );
    return { status: 'restored', reason, record, seconds: (performance.now() - started) / 1000 };
  } finally {
    release();
  }
}
