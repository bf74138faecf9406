import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { exportsFile, readExports } from '../acl2/exports.js';
import { placeFiles, readPlace } from '../acl2/place.js';
import { isCutShort } from '../acl2/products.js';
import { summaryOf } from '../acl2/questions.js';
import { numberOf, Properties, readReply } from '../acl2/raw-lisp.js';
import { certifyScript, FAILURE_SUFFIX, type Step } from '../acl2/script.js';
import { certifyStage, sharingScript } from '../acl2/sharing/stages.js';
import { diskFull, Fatal } from '../diagnostics/diagnostic.js';
import type { Job, JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { comment, print } from '../lisp/printer.js';
import type { NewCertificate } from '../state/record.js';
import { appendTo } from '../state/tree.js';
import { digestOf, digestOfValue } from '../system/digest.js';
import {
  freeBytes,
  isInside,
  readIfPresent,
  removeDirectory,
  statOf,
  writeScratch,
} from '../system/files.js';
import type { KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Uses } from './services.js';
import { leadingIncludes, type LeadingIncludes } from './sharing/leading-includes.js';
import { runWarm } from './sharing/run-warm.js';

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

export interface StepRequest {
  readonly signal: AbortSignal;
  /** Whether the book's first includes may run in its certification world. */
  readonly shares: boolean;
  readonly onProcess?: (pid: number | undefined) => void;
}

type Used = LaunchServices & Uses<'executor' | 'names' | 'messages' | 'warmProvers'>;

/** Runs ACL2 on a book, and appends to the log. */
export async function runStep(
  keyed: KeyedBook,
  step: Step,
  request: StepRequest,
  uses: Used,
): Promise<StepResult> {
  const leading = request.shares ? leadingIncludesOf(keyed, uses) : undefined;
  const ran = await runOnce(keyed, step, leading, request, uses);
  const wasPlain = !leading || (leading.includes.length === 0 && !ran.result.wasCopy);
  if (wasPlain || ran.ok || ran.fault || isOwnFailure(ran.result, leading)) return ran;
  keyed.outputs.claim();
  keyed.outputs.prepare(undefined);
  const plain = await runOnce(keyed, step, undefined, request, uses);
  return { ...plain, seconds: ran.seconds + plain.seconds };
}

function leadingIncludesOf({ book, dependencies }: KeyedBook, uses: Used): LeadingIncludes | undefined {
  const facts = new Map(dependencies.scanned.map(({ edge, assumptions }) => [edge.book, assumptions]));
  return leadingIncludes(book, (dependency) => facts.get(dependency), uses);
}

/** Whether a plain certification would end in the same way: by a limit, or in an event after the shared includes. */
function isOwnFailure(
  { status, signal, stopped, lost, place }: JobResult,
  { forms }: LeadingIncludes,
): boolean {
  return Boolean(stopped ?? lost) || signal === 'SIGKILL' || (status === 1 && (place?.path[0] ?? 0) > forms);
}

async function runOnce(
  keyed: KeyedBook,
  step: Step,
  leading: LeadingIncludes | undefined,
  { signal, onProcess }: StepRequest,
  uses: Used,
): Promise<StepResult> {
  const [{ book, settings, outputs }, includes] = [keyed, leading?.includes ?? []];
  const [executor, launch] = await Promise.all([uses.executor(), launchFor(keyed, uses)]);
  const directory = executor.makeJobDirectory();
  const started = performance.now();
  try {
    const answer = join(directory, 'answer');
    const goal = `${book.path}.${step.makes}`;
    const script = { ...launch.script, directory };
    const wanted = { file: answer, directories: movableDirectories(book, uses.project.root, uses.names) };
    const text =
      includes.length > 0 ? sharingScript(script, includes, wanted) : certifyScript(script, step, wanted);
    const { ACL2_BOOKS_DEBUG, CERT_PL_SHOW_HOSTNAME } = uses.project.env;
    if (ACL2_BOOKS_DEBUG) appendTo(outputs.runLog, print(comment(text.toString())));
    const job: Job = {
      ...launch.process,
      name: keyed.name,
      directory,
      input: writeScratch(directory, 'input.lsp', text),
      log: outputs.runLog,
      expects: [
        answer,
        answer + FAILURE_SUFFIX,
        ...placeFiles(directory),
        exportsFile(directory),
        goal,
        ...outputs.tracked,
      ],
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
      onProcess,
    };
    const warm = leading && executor.local ? await uses.warmProvers() : undefined;
    const runtimeFiles = keyed.allDependencies.flatMap((dependency) => [...dependency.runtimeFiles]);
    const world = { book, prover: keyed.prover, launch, includes, runtimeFiles };
    const result = warm
      ? await runWarm(job, certifyStage(script, includes.length, wanted), world, warm, uses.files)
      : await executor.run(job);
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
    const sharedWeight = includes.length > 0 ? leading?.weight : undefined;
    const certificate = step.describes
      ? { ...certificateOf(properties, goal), sharedWeight, exports: exportsIn(directory, book) }
      : undefined;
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

/** Includers also load the book's `.port` file. */
function exportsIn(directory: string, { path, edges }: Book): NewCertificate['exports'] {
  const found = readExports(directory);
  const names = new Set(edges.map(({ book }) => basename(book.path)));
  const port = digestOf(readIfPresent(`${path}.port`) ?? '');
  return (
    found && {
      events: digestOfValue([found.events, port]),
      books: found.books.filter((name) => names.has(name)),
    }
  );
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
