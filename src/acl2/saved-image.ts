import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { itemsOf } from '../lisp/form.js';
import { lisp, printFile } from '../lisp/printer.js';
import { errorsIn } from '../plugin/toolkit/log.js';
import { withScratch, writeScratch } from '../system/files.js';
import { runProcess } from '../system/process.js';
import { lastLines } from '../system/text.js';
import { readLog } from './log.js';
import type { Prover } from './prover.js';
import { readReply, stringOf } from './raw-lisp.js';

export interface ImageRequest {
  readonly prover: Pick<Prover, 'launcher' | 'systemBooks' | 'env'>;
  /** The commands to run before saving. */
  readonly script: string;
  /** Where the launcher is to stand. */
  readonly launcher: string;
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
}

export interface SavedImage {
  /** The launcher comes first. The others are the host Lisp's, and lie beside it. */
  readonly files: readonly { readonly name: string; readonly content: Buffer; readonly executable: true }[];
  /** The books that the script included, directly or not, less system books. Only the last part of each path is sure. */
  readonly includes: readonly string[];
}

/** Saves an image as cert.pl does. It holds none of our raw Lisp, as users start it too. Writes only in scratch. */
export function saveImage(request: ImageRequest): Promise<SavedImage> {
  const { prover, script, launcher, timeoutSeconds, signal } = request;
  const name = basename(launcher);
  return withScratch(async (scratch) => {
    const [output, listing, saved] = [
      join(scratch, 'log'),
      join(scratch, 'includes'),
      join(scratch, 'saved'),
    ];
    mkdirSync(saved);
    const commands = lisp`(acl2::in-package "ACL2")
(set-ld-error-action '(:exit 1) state)
(assign cert-books-before (global-val 'include-book-alist (w state)))
(ld ${script} :ld-error-action '(:exit 1))
(local (defconst *acl2-image-name* ${name}))
(set-ld-error-action :continue state)
(value :q)
(with-open-file (stream ${listing} :direction :output)
  (prin1 (loop for entry in (set-difference (global-val 'include-book-alist (w *the-live-state*)) (@ cert-books-before) :test 'equal)
               for file = (car entry)
               unless (if (consp file) (eq (car file) :system) (eql 0 (search ${prover.systemBooks} file)))
               collect (if (consp file) (cdr file) file))
         stream))
#+gcl (si::chdir ${saved})
(f-put-global 'connected-book-directory ${`${saved}/`} *the-live-state*)
(save-exec #+gcl "image" #-gcl ${join(saved, 'image')} (and (boundp '*acl2-image-message*) (symbol-value '*acl2-image-message*)))`;
    const input = writeScratch(scratch, 'input.lsp', printFile([commands]));
    const [command, env] = [prover.launcher.path, prover.env];
    const result = await runProcess({
      command,
      cwd: dirname(script),
      env,
      input,
      output,
      scratch,
      timeoutSeconds,
      signal,
    });
    signal?.throwIfAborted();
    const log = readLog(output);
    const made = readdirSync(saved).sort();
    if (result.status !== 0 || made.length < 2 || !made.includes('image')) {
      const how = result.stopped
        ? 'ran out of time'
        : result.signal
          ? `was killed by ${result.signal}`
          : 'failed';
      throw new ProblemError({
        code: 'image-failed',
        message: `ACL2 ${how} while making the image ${name}`,
        detail: errorsIn(log)[0]?.message ?? lastLines(log),
        help: 'To see more, load this file in ACL2 with ld.',
        at: { file: script },
      });
    }
    const files = made.map((file) => ({
      name: name + file.slice('image'.length),
      content: file === 'image' ? repointed(join(saved, file), launcher) : readFileSync(join(saved, file)),
      executable: true as const,
    }));
    const includes = itemsOf(readReply(listing)).map((file) => basename(stringOf(file), '.lisp'));
    return { files, includes };
  });
}

/** ACL2 names the image's file in the launcher, between double quotes. */
function repointed(saved: string, launcher: string): Buffer {
  const place = launcher.replace(/["$`\\]/g, '\\$&');
  const text = readFileSync(saved, 'utf8');
  return Buffer.from(text.replaceAll(saved, () => place).replaceAll('$THISSCRIPTDIR/image', () => place));
}
