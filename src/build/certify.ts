import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Port } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import { summaryOf, type CertificateSummary } from '../acl2/questions.js';
import { Properties, readReply } from '../acl2/raw-lisp.js';
import { certifyScript, type Step } from '../acl2/script.js';
import type { Executor, JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import { lisp } from '../lisp/printer.js';
import { removeDirectory, removeFile, statOf } from '../system/files.js';
import { LOG_HEADER, Outputs } from './outputs.js';
import type { Cost } from './record.js';
import type { Workspace } from './workspace.js';

export interface Certification {
  readonly book: Book;
  readonly prover: Prover;
  readonly ports: readonly Port[];
  /** The certificate can be moved unless it names one of these. */
  readonly directories: readonly string[];
  readonly lastCost: Cost;
  readonly signal: AbortSignal;
}

export interface Attempt extends Cost {
  readonly result: JobResult;
  /** Present if ACL2 certified the book. */
  readonly certificate?: CertificateSummary & { readonly pinned: boolean };
}

function stepsFor(book: Book): Step[] {
  if (!book.has('acl2x')) return [{ makes: 'cert' }];
  const flags = lisp`:acl2x t`;
  const before = book.has('acl2xskip') ? lisp`(set-write-acl2x '(t) state)` : lisp`(set-write-acl2x t state)`;
  return [
    { makes: 'acl2x', before, flags },
    { makes: 'cert', flags },
  ];
}

/** Runs ACL2 on a book. It leaves either all of the book's outputs, or only the log. */
export async function certify(
  request: Certification,
  executor: Executor,
  workspace: Workspace,
): Promise<Attempt> {
  const { book, prover } = request;
  const outputs = new Outputs(book, prover);
  outputs.remove();
  // Unlinked first, so that we never write through a link that stands in its place.
  removeFile(outputs.log);
  writeFileSync(outputs.log, `${LOG_HEADER}\n`);
  const started = performance.now();
  let attempt: Attempt = { result: { status: null } };
  let peakBytes = 0;
  try {
    for (const step of stepsFor(book)) {
      attempt = await runStep(request, step, outputs, executor, workspace);
      peakBytes = Math.max(peakBytes, attempt.result.peakBytes ?? 0);
      if (!attempt.certificate) break;
    }
  } finally {
    if (attempt.certificate) outputs.keepCompiledFileNewer();
    else outputs.remove();
  }
  return { ...attempt, seconds: (performance.now() - started) / 1000, peakBytes: peakBytes || undefined };
}

async function runStep(
  { book, prover, ports, directories, lastCost, signal }: Certification,
  step: Step,
  outputs: Outputs,
  executor: Executor,
  workspace: Workspace,
): Promise<Attempt> {
  const settings = workspace.settingsOf(book.path);
  const directory = executor.makeJobDirectory();
  try {
    const [input, answer, goal] = [
      join(directory, 'input.lsp'),
      join(directory, 'answer'),
      `${book.path}.${step.makes}`,
    ];
    const script = {
      book,
      ports,
      directory,
      files: workspace.files,
      tuned: workspace.options.tuning !== false,
    };
    writeFileSync(input, certifyScript(script, step, { file: answer, directories }));
    const result = await executor.run({
      name: workspace.portableName(book.path),
      command: prover.launcher.path,
      cwd: outputs.directory,
      env: { ...prover.env, ...settings.env },
      directory,
      input,
      log: outputs.log,
      expects: [answer, goal],
      timeoutSeconds: workspace.options.timeoutSeconds ?? settings.timeoutSeconds,
      resources: {
        configuredBytes: settings.memoryBytes,
        declaredBytes: book.resources.bytes,
        declaredMinutes: book.resources.minutes,
        pbs: book.resources.pbs ?? [],
        ...lastCost,
      },
      signal,
    });
    const reply = result.status === 0 && statOf(goal) ? readReply(answer) : undefined;
    if (!reply) return { result };
    const properties = new Properties(reply);
    return { result, certificate: { ...summaryOf(properties), pinned: properties.flag('PINNED') } };
  } finally {
    removeDirectory(directory);
  }
}
