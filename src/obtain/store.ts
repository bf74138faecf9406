import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { readEntryFiles } from '../cache/files.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { pinnedKey } from '../key/key.js';
import type { BookEntryData, BookRecord, InterfaceEntryData, NewCertificate } from '../state/record.js';
import { isInside, statOf } from '../system/files.js';
import type { KeyedBook } from './keyed-book.js';
import type { Uses } from './services.js';

/** A certificate that ACL2 has just written. */
export interface Proof {
  readonly certificate: NewCertificate;
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number | undefined;
}

/** Records a new certificate, and stores it in the cache. */
export async function store(
  keyed: KeyedBook,
  proof: Proof,
  uses: Uses<'project' | 'names' | 'messages' | 'cache'>,
): Promise<BookRecord> {
  const [{ book, outputs, name: label }, { project, names }] = [keyed, uses];
  const { certificate, seconds, peakBytes } = proof;
  const { directory, cached, log, runLog } = outputs;
  const missing = book.outputs.find(({ file }) => !statOf(file));
  if (missing) {
    outputs.remove();
    const message = `${label} was certified, but did not write its output ${names.fromCwd(missing.file)}`;
    const help = "ACL2 runs in the book's directory.";
    throw new ProblemError({ code: 'missing-output', message, help, at: missing.at });
  }
  if (project.env.TIME_CERT) outputs.writeBeside('.cert.time', timeReport(proof));
  const facts = keyed.factsOf(certificate, names);
  const pinnedTo = certificate.pinned ? book.path : undefined;
  const record = keyed.record({ certificate: facts, pinnedTo }, { seconds, peakBytes });
  const cache = await uses.cache();
  if (!cache) return record;
  const isKnown = (file: string): boolean =>
    cached.includes(file) || /\.(pcert[01]|temp)$/.test(file) || book.files.some(({ path }) => path === file);
  const undeclared = certificate.written.find(
    (file) =>
      isInside(project.root, file) &&
      !isInside(project.stateDirectory, file) &&
      !isKnown(file) &&
      statOf(file),
  );
  if (undeclared !== undefined) {
    const message = `${label} is not cached, as a restore would not bring back ${names.fromCwd(undeclared)}, which it wrote`;
    const help = 'List the file under outputs for this book in cert.config.yaml.';
    uses.messages.note({ code: 'undeclared-output', message, help, at: { file: `${book.path}.lisp` } });
    return record;
  }
  const { base, key, learned } = record;
  const data: BookEntryData = { learned, certificate: facts, seconds, peakBytes };
  const files = [
    ...readEntryFiles(directory, outputs.toCache),
    ...(statOf(runLog) ? [{ name: basename(log), content: readFileSync(runLog) }] : []),
  ];
  await cache.put({ key: pinnedTo ? pinnedKey(key, pinnedTo) : key, label, data, files });
  if (record.interfaceKey && facts.exports)
    await cache.put({
      key: record.interfaceKey,
      label,
      data: { key, facts } satisfies InterfaceEntryData,
      files: [],
    });
  if (key !== base) await cache.put({ key: base, label, data: { learned }, files: [] });
  return record;
}

/** In the format of the shell's `time`, which critpath.pl reads. */
function timeReport({ seconds, cpuSeconds }: Proof): string {
  const line = (name: string, amount: number): string =>
    `${name}\t${Math.floor(amount / 60)}m${(amount % 60).toFixed(3)}s\n`;
  return `\n${line('real', seconds)}${line('user', cpuSeconds)}${line('sys', 0)}`;
}
