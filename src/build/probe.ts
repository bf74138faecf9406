import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readLog } from '../acl2/log.js';
import { bytesOf, mark } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import { portcullisScript } from '../acl2/script.js';
import type { Book } from '../graph/book.js';
import { lisp } from '../lisp/printer.js';
import type { ProbeRequest, ProbeResult } from '../plugin/api/generators.js';
import { coreProblem } from '../plugin/hooks.js';
import { makeScratchDirectory, removeDirectory } from '../system/files.js';
import { runProcess } from '../system/process.js';
import type { Site } from './site.js';

interface Probe extends Omit<ProbeRequest, 'books'> {
  /** Gives the directory and the portcullis. */
  readonly book: Book;
  readonly prover: Prover;
  /** Certified books whose `.port` files are loaded. */
  readonly ports: readonly Book[];
  /** Certified books that are included. */
  readonly includes: readonly Book[];
}

const DEFAULT_TIMEOUT_SECONDS = 300;
const [BEGIN, END] = ['; cert: probe begins', '; cert: probe ends'];

/** Runs a plugin's forms in ACL2, on this machine. Nothing that it does is recorded. */
export async function runProbe(
  { book, prover, ports, includes, forms, timeoutSeconds }: Probe,
  site: Site,
): Promise<ProbeResult> {
  const { workspace } = site;
  const allPorts = await site.portsOf([...ports, ...includes]);
  return site.inSlot(async () => {
    const scratch = makeScratchDirectory();
    try {
      const [input, output] = [join(scratch, 'input.lsp'), join(scratch, 'output')];
      const script = {
        book,
        files: workspace.files,
        ports: allPorts,
        directory: scratch,
        tuning: site.tuningFor(prover),
      };
      const loads = includes.map(({ path }) => lisp`(include-book ${path} :ttags :all)`);
      const ending = [mark(END), lisp`(acl2::good-bye)`];
      writeFileSync(
        input,
        Buffer.concat([portcullisScript(script), bytesOf(...loads, mark(BEGIN), ...forms, ...ending)]),
      );
      const env = { ...prover.env, ...script.tuning, ...workspace.settingsOf(book.path).env };
      const { signal } = workspace;
      const result = await runProcess({
        command: prover.launcher.path,
        cwd: dirname(book.path),
        env,
        input,
        output,
        scratch,
        signal,
        timeoutSeconds: timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
      });
      signal.throwIfAborted();
      const log = readLog(output);
      const [begin, end] = [log.indexOf(`\n${BEGIN}\n`), log.lastIndexOf(`\n${END}\n`)];
      if (begin < 0 && !result.stopped) {
        throw coreProblem({
          code: 'probe-failed',
          message: 'ACL2 failed before it reached the probe',
          detail: log.trim().split('\n').slice(-12).join('\n'),
        });
      }
      return {
        output: begin < 0 ? '' : log.slice(begin + BEGIN.length + 2, end < 0 ? undefined : end),
        finished: end >= 0,
      };
    } finally {
      removeDirectory(scratch);
    }
  });
}
