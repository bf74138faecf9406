import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { summaryOf } from '../acl2/questions.js';
import { numberOf, Properties, readReply } from '../acl2/raw-lisp.js';
import { certifyScript, FAILURE_SUFFIX, type Step } from '../acl2/script.js';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { comment, print } from '../lisp/printer.js';
import type { NewCertificate } from '../state/record.js';
import { appendTo } from '../state/tree.js';
import { digestOf } from '../system/digest.js';
import { isInside, removeDirectory, statOf, writeScratch } from '../system/files.js';
import type { KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Uses } from './services.js';

export interface StepResult {
  readonly ok: boolean;
  readonly result: JobResult;
  readonly seconds: number;
  /** As the host Lisp counts it. */
  readonly cpuSeconds: number;
  /** From the step that fixes the certificate's contents. */
  readonly certificate?: NewCertificate;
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
      expects: [answer, answer + FAILURE_SUFFIX, goal, ...outputs.tracked],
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
    const reply = result.status === 0 && statOf(goal) ? readReply(answer) : undefined;
    if (!reply) {
      const traces = readReply(answer + FAILURE_SUFFIX);
      const included = traces && new Properties(traces).strings('INCLUDES');
      return { ok: false, result, seconds, cpuSeconds: 0, included };
    }
    const properties = new Properties(reply);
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
