import { join } from 'node:path';
import { readLog } from '../acl2/log.js';
import { bytesOf, mark } from '../acl2/portcullis.js';
import { portcullisScript } from '../acl2/script.js';
import type { Book } from '../graph/book.js';
import { lisp } from '../lisp/printer.js';
import type { ProbeRequest, ProbeResult } from '../plugin/api/generators.js';
import { coreProblem } from '../plugin/hooks.js';
import { withScratch, writeScratch } from '../system/files.js';
import { runProcess } from '../system/process.js';
import { lastLines } from '../system/text.js';
import type { KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Uses } from './services.js';

type Probe = Omit<ProbeRequest, 'books'> &
  Pick<KeyedBook, 'book' | 'prover' | 'settings' | 'portBooks'> & {
    /** Certified books to include before the forms. */
    readonly includes: readonly Book[];
  };

const DEFAULT_TIMEOUT_SECONDS = 300;
const [BEGIN, END] = ['; cert: probe begins', '; cert: probe ends'];

/** Runs a plugin's forms in ACL2, on this machine. Nothing that it does is recorded. */
export async function runProbe(probe: Probe, uses: LaunchServices & Uses<'signal'>): Promise<ProbeResult> {
  const [{ includes, forms, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS }, { signal }] = [probe, uses];
  const { process, script, overlay } = await launchFor(
    { ...probe, portBooks: [...probe.portBooks, ...includes] },
    uses,
  );
  const loads = includes.map(
    ({ path }) => lisp`(include-book ${overlay?.pathFor(path) ?? path} :ttags :all)`,
  );
  const commands = bytesOf(...loads, mark(BEGIN), ...forms, mark(END), lisp`(acl2::good-bye)`);
  const run = async (scratch: string): Promise<ProbeResult> => {
    // A plugin reads the output, so the user's choice of what to print does not apply.
    const start = portcullisScript({ ...script, inhibit: undefined, directory: scratch });
    const input = writeScratch(scratch, 'input.lsp', Buffer.concat([start, commands]));
    const output = join(scratch, 'output');
    const { stopped } = await runProcess({ ...process, input, output, scratch, signal, timeoutSeconds });
    signal.throwIfAborted();
    const log = readLog(output);
    const [begin, end] = [log.indexOf(`\n${BEGIN}\n`), log.lastIndexOf(`\n${END}\n`)];
    if (begin < 0 && !stopped) {
      const message = 'ACL2 failed before it reached the probe';
      throw coreProblem({ code: 'probe-failed', message, detail: lastLines(log) });
    }
    return {
      output: begin < 0 ? '' : log.slice(begin + BEGIN.length + 2, end < 0 ? undefined : end),
      finished: end >= 0,
    };
  };
  return uses.slots.runUrgently(() => withScratch(run));
}
