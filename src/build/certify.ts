import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { summaryOf } from '../acl2/questions.js';
import { numberOf, Properties, readReply } from '../acl2/raw-lisp.js';
import { certifyScript, FAILURE_SUFFIX, type Step } from '../acl2/script.js';
import type { JobResult } from '../executors/executor.js';
import { digestOf } from '../system/digest.js';
import { isInside, removeDirectory, statOf } from '../system/files.js';
import type { BookTask } from './book-task.js';
import type { NewCertificate } from './record.js';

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
  task: BookTask,
  step: Step,
  signal: AbortSignal,
  image?: string,
): Promise<StepResult> {
  const { book, prover, site, workspace, placement } = task;
  const settings = workspace.settingsOf(book.path);
  const [executor, script] = await Promise.all([site.executor(), task.script()]);
  const directory = executor.makeJobDirectory();
  const started = performance.now();
  try {
    const [input, answer] = [join(directory, 'input.lsp'), join(directory, 'answer')];
    const goal = `${book.path}.${step.makes}`;
    writeFileSync(
      input,
      certifyScript({ ...script, directory, preloaded: image !== undefined }, step, {
        file: answer,
        directories: projectDirectories(task),
      }),
    );
    const result = await executor.run({
      name: placement.name,
      command: image ?? prover.launcher.path,
      cwd: placement.outputs.directory,
      env: { ...prover.env, ...script.tuning, ...settings.env },
      directory,
      input,
      log: placement.outputs.runLog,
      expects: [answer, answer + FAILURE_SUFFIX, goal, ...placement.outputs.tracked],
      timeoutSeconds: workspace.options.timeoutSeconds ?? settings.timeoutSeconds,
      resources: {
        configuredBytes: settings.memoryBytes,
        declaredBytes: book.resources.bytes,
        declaredMinutes: book.resources.minutes,
        pbs: book.resources.pbs ?? [],
        seconds: placement.state.seconds,
        peakBytes: placement.state.peakBytes,
      },
      signal,
    });
    const seconds = result.seconds ?? (performance.now() - started) / 1000;
    const reply = result.status === 0 && statOf(goal) ? readReply(answer) : undefined;
    if (!reply) {
      const traces = readReply(answer + FAILURE_SUFFIX);
      return {
        ok: false,
        result,
        seconds,
        cpuSeconds: 0,
        included: traces && new Properties(traces).strings('INCLUDES'),
      };
    }
    const properties = new Properties(reply);
    const certificate = step.describes ? certificateOf(properties, goal) : undefined;
    return {
      ok: true,
      result,
      seconds,
      cpuSeconds: numberOf(properties.list('RUN-TIME')[0]) / 1000,
      certificate,
    };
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
function projectDirectories({ book, workspace }: BookTask): string[] {
  const { root, systemBooks } = workspace;
  const files = [
    book.path,
    ...book.edges.map((edge) => edge.book.path),
    ...book.inputs.map((file) => file.path),
  ];
  const moves = (directory: string): boolean =>
    !isInside(root, directory) && !(systemBooks && isInside(systemBooks.directory, directory));
  return [...new Set([root, ...[...files.map(dirname), ...book.exportedDirs.values()].filter(moves)])];
}
