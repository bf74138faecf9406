import { readFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { readEntryFiles } from '../cache/files.js';
import { ProblemError } from '../report/diagnostic.js';
import { isInside, statOf, writeAtomically } from '../system/files.js';
import type { BookTask } from './book-task.js';
import { pinnedKey } from './key.js';
import type { BookEntryData, BookRecord, NewCertificate } from './record.js';

/** A certificate that ACL2 has just written. */
export interface Proof {
  readonly certificate: NewCertificate;
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number | undefined;
}

/** Records a new certificate, and stores it in the cache. */
export async function keep(task: BookTask, proof: Proof): Promise<BookRecord> {
  const { book, workspace, placement } = task;
  const { certificate, seconds, peakBytes } = proof;
  const { directory, cached, log, runLog } = placement.outputs;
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
  if (workspace.env.TIME_CERT) writeAtomically(`${book.path}.cert.time`, timeReport(proof));
  const facts = placement.factsOf(certificate);
  const record = task.record(
    { certificate: facts, pinnedTo: certificate.pinned ? book.path : undefined },
    { seconds, peakBytes },
  );
  const cache = await workspace.cache();
  if (!cache) return record;
  const { name: label } = placement;
  const isOurs = (file: string): boolean =>
    cached.includes(file) || /\.(pcert[01]|temp)$/.test(file) || book.files.some(({ path }) => path === file);
  const undeclared = certificate.written.find(
    (file) =>
      isInside(workspace.root, file) &&
      !isInside(workspace.project.stateDirectory, file) &&
      !isOurs(file) &&
      statOf(file),
  );
  if (undeclared !== undefined) {
    const message = `${label} is not cached, as a restore would not bring back ${relative(workspace.cwd, undeclared)}, which it wrote`;
    const help = 'List the file under outputs for this book in cert.config.yaml.';
    workspace.report({
      severity: 'note',
      code: 'undeclared-output',
      message,
      help,
      file: `${book.path}.lisp`,
    });
    return record;
  }
  const data: BookEntryData = { learned: record.learned, certificate: facts, seconds, peakBytes };
  const files = [
    ...readEntryFiles(directory, cached.filter(statOf)),
    ...(statOf(runLog) ? [{ name: basename(log), content: readFileSync(runLog) }] : []),
  ];
  await cache.put({ key: certificate.pinned ? pinnedKey(task.key, book) : task.key, label, data, files });
  if (task.key !== task.base)
    await cache.put({ key: task.base, label, data: { learned: record.learned }, files: [] });
  return record;
}

/** In the format of the shell's `time`, which critpath.pl reads. */
function timeReport({ seconds, cpuSeconds }: Proof): string {
  const line = (name: string, amount: number): string =>
    `${name}\t${Math.floor(amount / 60)}m${(amount % 60).toFixed(3)}s\n`;
  return `\n${line('real', seconds)}${line('user', cpuSeconds)}${line('sys', 0)}`;
}
