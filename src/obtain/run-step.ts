import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { placeFiles, readPlace } from '../acl2/place.js';
import { isCutShort } from '../acl2/products.js';
import { summaryOf } from '../acl2/questions.js';
import { numberOf, Properties, readReply } from '../acl2/raw-lisp.js';
import { certifyScript, FAILURE_SUFFIX, type Step } from '../acl2/script.js';
import { diskFull, Fatal } from '../diagnostics/diagnostic.js';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { comment, print } from '../lisp/printer.js';
import type { NewCertificate } from '../state/record.js';
import { appendTo } from '../state/tree.js';
import { digestOf } from '../system/digest.js';
import { freeBytes, isInside, removeDirectory, statOf, writeScratch } from '../system/files.js';
import type { KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Uses } from './services.js';

const SPARE_BYTES = 32 * 1024;

export interface StepResult {
  readonly ok: boolean;
  readonly result: JobResult;
  readonly seconds: number;
  /** As the host Lisp counts it. */
  readonly cpuSeconds: number;
  /** From the step that fixes the certificate's contents. */
  readonly certificate?: NewCertificate;
  /** Set if the disk was so full that ACL2's files may have been cut short. */
  readonly fault?: Fatal;
  /** After a failure, the books that had been included by then. */
  readonly included?: readonly string[];
}

/** Runs ACL2, or an image with the book's first includes, once on a book. It appends to the log. */
export async function runStep(
  keyed: KeyedBook,
  step: Step,
  { signal, image }: { signal: AbortSignal; image?: string },
  uses: LaunchServices & Uses<'executor' | 'names' | 'messages'>,
): Promise<StepResult> {
  const { book, settings, outputs } = keyed;
  const [executor, { process, script }] = await Promise.all([uses.executor(), launchFor(keyed, uses)]);
  const directory = executor.makeJobDirectory();
  const started = performance.now();
  try {
    const answer = join(directory, 'answer');
    const goal = `${book.path}.${step.makes}`;
    const text = certifyScript({ ...script, directory, preloaded: image !== undefined }, step, {
      file: answer,
      directories: movableDirectories(book, uses.project.root, uses.names),
    });
    const input = writeScratch(directory, 'input.lsp', text);
    const { ACL2_BOOKS_DEBUG, CERT_PL_SHOW_HOSTNAME } = uses.project.env;
    if (ACL2_BOOKS_DEBUG) appendTo(outputs.runLog, print(comment(text.toString())));
    const result = await executor.run({
      ...process,
      name: keyed.name,
      command: image ?? process.command,
      directory,
      input,
      log: outputs.runLog,
      expects: [answer, answer + FAILURE_SUFFIX, ...placeFiles(directory), goal, ...outputs.tracked],
      timeoutSeconds: uses.project.options.timeoutSeconds ?? settings.timeoutSeconds,
      resources: {
        configuredBytes: settings.memoryBytes,
        declaredBytes: book.resources.bytes,
        declaredMinutes: book.resources.minutes,
        pbs: book.resources.pbs ?? [],
        seconds: outputs.state.seconds,
        peakBytes: outputs.state.peakBytes,
      },
      signal,
    });
    const seconds = result.seconds ?? (performance.now() - started) / 1000;
    const fullDisk = fullDiskAmong([outputs.directory, dirname(outputs.runLog), directory], keyed, result);
    if (fullDisk !== undefined)
      return { ok: false, result, seconds, cpuSeconds: 0, fault: diskFull(fullDisk, `${book.path}.lisp`) };
    const reply = result.status === 0 && statOf(goal) ? readReply(answer) : undefined;
    if (!reply) {
      const traces = readReply(answer + FAILURE_SUFFIX);
      const included = traces && new Properties(traces).strings('INCLUDES');
      return {
        ok: false,
        result: { ...result, place: readPlace(directory) },
        seconds,
        cpuSeconds: 0,
        included,
      };
    }
    const properties = new Properties(reply);
    const damaged = damagedOutput(keyed, step, properties);
    if (damaged !== undefined) {
      const message = `ACL2 certified the book, but left ${uses.names.fromCwd(damaged)} empty or cut short`;
      const help = 'Check for a full disk or an exceeded quota, then run cert again.';
      return {
        ok: false,
        result,
        seconds,
        cpuSeconds: 0,
        fault: new Fatal({ code: 'disk-full', message, help }),
      };
    }
    if (CERT_PL_SHOW_HOSTNAME)
      uses.messages.note({
        code: 'cert-pl-flag',
        message: `${keyed.name} ran on ${properties.string('HOST')}`,
      });
    const certificate = step.describes ? certificateOf(properties, goal) : undefined;
    const cpuSeconds = numberOf(properties.list('RUN-TIME')[0]) / 1000;
    return { ok: true, result, seconds, cpuSeconds, certificate };
  } finally {
    removeDirectory(directory);
  }
}

/**
 * Lisps do not always notice a failed write, and ACL2 removes its temporary files before it ends. So a disk
 * counts as full if it has no room for another copy of the book's files.
 */
function fullDiskAmong(
  directories: readonly string[],
  { book, outputs }: KeyedBook,
  result: JobResult,
): string | undefined {
  const bytes = [`${book.path}.lisp`, outputs.certificate, outputs.compiled].reduce(
    (sum, file) => sum + (statOf(file)?.size ?? 0),
    0,
  );
  const full = directories.find((directory) => freeBytes(directory) < bytes + SPARE_BYTES);
  return full ?? (result.stopped === 'disk-full' ? directories[0] : undefined);
}

/** A quota cuts files short on a disk that has room. */
function damagedOutput({ book, outputs }: KeyedBook, step: Step, reply: Properties): string | undefined {
  const goal = `${book.path}.${step.makes}`;
  if (statOf(goal)?.size === 0 || (step.describes && !reply.string('BOOK'))) return goal;
  if (statOf(outputs.compiled)?.size === 0) return outputs.compiled;
  return isCutShort(`${book.path}.port`) ? `${book.path}.port` : undefined;
}

/**
 * ACL2's checksum has 31 bits and takes integers modulo 2^31 - 1, so expansions that differ in a word size
 * can collide. A digest of the portcullis and expansions, as they were written, cannot.
 */
function certificateOf(properties: Properties, file: string): NewCertificate {
  const summary = summaryOf(properties);
  const contents = digestOf(readFileSync(file).subarray(0, numberOf(properties.list('CONTENTS-END')[0])));
  return {
    ...summary,
    identity: `${summary.identity} ${contents}`,
    pinned: properties.flag('PINNED'),
    written: properties.strings('WRITTEN').map((name) => resolve(dirname(file), name)),
  };
}

/** The directories that could be somewhere else in another checkout. */
function movableDirectories(book: Book, root: string, names: Names): string[] {
  const files = [
    book.path,
    ...book.edges.map((edge) => edge.book.path),
    ...book.inputs.map((file) => file.path),
  ];
  const moves = (directory: string): boolean => !isInside(root, directory) && !names.isSystem(directory);
  return [...new Set([root, ...[...files.map(dirname), ...book.exportedDirs.values()].filter(moves)])];
}
