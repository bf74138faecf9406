import { basename } from 'node:path';
import { Source } from '../diagnostics/source.js';
import { lisp, splice, type Datum } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import type { Environment } from '../system/process.js';
import { reportExports } from './exports.js';
import { Flags } from './flags.js';
import type { Ability } from './internals.js';
import { loadPlace, reportFailure, watchPlace } from './place.js';
import { bytesOf, mark, PortcullisWriter, type Port, type ScriptBook, type Sources } from './portcullis.js';
import { loadDriver, reply } from './raw-lisp.js';

/** After a failure the reply goes to another file, so that it cannot be taken for success. */
export const FAILURE_SUFFIX = '.failed';
export const CERTIFY_MARK = '; cert: certify-book';

/** One run of ACL2 towards a certificate. */
export interface Step {
  /** The extension of the file that it must leave. */
  readonly makes: 'cert' | 'acl2x' | 'pcert0' | 'pcert1';
  readonly before?: Datum;
  /** More arguments for `certify-book`. */
  readonly flags?: Datum;
  /** It fixes what the certificate will say. */
  readonly describes?: boolean;
  /** It needs real certificates for the books under this one, where earlier steps did not. */
  readonly completes?: boolean;
}

export interface ScriptRequest {
  readonly book: ScriptBook;
  readonly files: Sources;
  readonly abilities: readonly Ability[];
  readonly ports: readonly Port[];
  /** What to load in place of `ld` forms whose files are missing, by `file:offset`. */
  readonly recovered?: ReadonlyMap<string, Port>;
  /** For our own files. The prover must be able to read it. */
  readonly directory: string;
  /** Memory settings, as environment variables. Without them, the prover is not tuned at all. */
  readonly tuning: Environment | undefined;
  /** cert.pl's `INHIBIT`: commands that choose what ACL2 prints. */
  readonly inhibit?: string;
}

/** How to start ACL2 for a book, and what its script is made from. */
export interface ProverStart {
  readonly process: { readonly command: string; readonly cwd: string; readonly env: Environment };
  readonly script: Omit<ScriptRequest, 'directory'>;
}

/** Where the reply goes, and the directories that could be elsewhere in another checkout. */
export interface Answer {
  readonly file: string;
  readonly directories: readonly string[];
}

/** Leaves ACL2 in the book's certification world, with any error so far having ended the process. */
export function portcullisScript(request: ScriptRequest, step?: Step): Buffer {
  const { directory, tuning } = request;
  return Buffer.concat([
    bytesOf(
      loadDriver(directory, tuning !== undefined),
      ...(step ? [loadPlace(directory), startWatching(request)] : []),
      lisp`(acl2::lp) (acl2::in-package "ACL2")`,
    ),
    portcullisCommands(request, step),
    bytesOf(lisp`(set-ld-error-action :continue state)`),
  ]);
}

export function certifyScript(request: ScriptRequest, step: Step, answer: Answer): Buffer {
  return Buffer.concat([portcullisScript(request, step), certifyCommands(request, step, answer)]);
}

/** The raw forms for a certification alone. Other runs may write to a pipe, or to another log later. */
export function startWatching({ directory, tuning }: ScriptRequest): Datum {
  return splice(
    [
      ...(tuning
        ? [lisp`(progn (acl2-cert-driver::renew-allowance) (acl2-cert-driver::reopen-output))`]
        : []),
      watchPlace(directory),
    ],
    '\n',
  );
}

/** After these, an error still ends the process. */
export function portcullisCommands(request: ScriptRequest, step?: Step): Buffer {
  const { book, files, abilities, ports, directory, inhibit } = request;
  const quiet = lisp`(set-inhibit-output-lst '(prove proof-tree proof-builder)) (set-print-clause-ids nil)`;
  return Buffer.concat([
    bytesOf(
      lisp`(set-ld-error-action '(:exit 1) state)`,
      inhibit ? splice(readForms(new Source('$INHIBIT', inhibit))) : quiet,
      ...(step?.before ? [step.before] : []),
    ),
    new PortcullisWriter(book, files, directory, abilities, request.recovered).commands(ports),
    // An image or an .acl2 file may have entered fast-cert mode, which skips a check that soundness rests on.
    abilities.includes('SET-FAST-CERT')
      ? bytesOf(lisp`(if (@ fast-cert-status) (set-fast-cert nil state) (value :invisible))`)
      : Buffer.alloc(0),
  ]);
}

/**
 * ACL2 exits 0 after a failed certification, and goes on reading after a raw Lisp error. So success is
 * signalled only by the reply file, which is written if `certify-book` itself returned without error.
 */
export function certifyCommands(request: ScriptRequest, step: Step, answer: Answer): Buffer {
  const { book } = request;
  const flags = splice([...new Flags(book.flags?.text).forms, ...(step.flags ? [step.flags] : [])]);
  const description = step.describes
    ? lisp`(acl2-cert-driver::describe-new ${book.path} '${answer.directories})`
    : false;
  const exported = step.describes ? reportExports(request.directory, book.path) : false;
  return bytesOf(lisp`(assign cert-succeeded nil)
${mark(CERTIFY_MARK)}
(er-progn (certify-book ${basename(book.path)} ${flags}) (assign cert-succeeded t))
(acl2::value :q)
(if (acl2-cert-driver::global 'acl2::cert-succeeded)
    ${reply(answer.file, lisp`(acl2-cert-driver::with-run-time ${description})`)}
  ${reply(answer.file + FAILURE_SUFFIX, lisp`(acl2-cert-driver::describe-run ${book.path})`)})
(if (acl2-cert-driver::global 'acl2::cert-succeeded)
    (progn ${exported})
  ${reportFailure(request.directory)})
(acl2::exit-lisp (if (acl2-cert-driver::global 'acl2::cert-succeeded) 0 1))`);
}
