import { basename, dirname } from 'node:path';
import { Source } from '../diagnostics/source.js';
import { lisp, splice, type Datum } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import type { Environment } from '../system/process.js';
import { Flags } from './flags.js';
import type { Ability } from './internals.js';
import { reportFailure, watchPlace } from './place.js';
import { bytesOf, mark, PortcullisWriter, type Port, type ScriptBook, type Sources } from './portcullis.js';
import { loadDriver, reply, resumeDriver } from './raw-lisp.js';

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
  /** The prover is an image that has run the `.acl2` file already. */
  readonly preloaded?: boolean;
}

/** Leaves ACL2 in the book's certification world, with any error so far having ended the process. */
export function portcullisScript(request: ScriptRequest, step?: Step): Buffer {
  const { book, files, abilities, ports, directory, tuning, inhibit, preloaded } = request;
  const quiet = lisp`(set-inhibit-output-lst '(prove proof-tree proof-builder)) (set-print-clause-ids nil)`;
  return Buffer.concat([
    bytesOf(
      preloaded ? resumeDriver(directory) : loadDriver(directory, tuning !== undefined),
      // Only a certification is sure to write to a file, and not to be saved as an image.
      ...(step && tuning ? [lisp`(acl2-cert-driver::reopen-output)`] : []),
      ...(step ? [watchPlace(directory)] : []),
      lisp`(acl2::lp) (acl2::in-package "ACL2")`,
      ...(preloaded ? [lisp`(set-cbd ${`${dirname(book.path)}/`})`] : []),
      lisp`(set-ld-error-action '(:exit 1) state)`,
      inhibit ? splice(readForms(new Source('$INHIBIT', inhibit))) : quiet,
      ...(step?.before ? [step.before] : []),
    ),
    new PortcullisWriter(book, files, directory, abilities, request.recovered).commands(ports, preloaded),
    // An image or an .acl2 file may have entered fast-cert mode, which skips a check that soundness rests on.
    abilities.includes('SET-FAST-CERT')
      ? bytesOf(lisp`(if (@ fast-cert-status) (set-fast-cert nil state) (value :invisible))`)
      : Buffer.alloc(0),
    bytesOf(lisp`(set-ld-error-action :continue state)`),
  ]);
}

/**
 * ACL2 exits 0 after a failed certification, and goes on reading after a raw Lisp error. So success is
 * signalled only by the reply file, which is written if `certify-book` itself returned without error.
 */
export function certifyScript(
  request: ScriptRequest,
  step: Step,
  answer: { file: string; directories: readonly string[] },
): Buffer {
  const { book } = request;
  const flags = splice([...new Flags(book.flags?.text).forms, ...(step.flags ? [step.flags] : [])]);
  const description = step.describes
    ? lisp`(acl2-cert-driver::describe-new ${book.path} '${answer.directories})`
    : false;
  return Buffer.concat([
    portcullisScript(request, step),
    bytesOf(lisp`(assign cert-succeeded nil)
${mark(CERTIFY_MARK)}
(er-progn (certify-book ${basename(book.path)} ${flags}) (assign cert-succeeded t))
(acl2::value :q)
(if (acl2-cert-driver::global 'acl2::cert-succeeded)
    ${reply(answer.file, lisp`(acl2-cert-driver::with-run-time ${description})`)}
  ${reply(answer.file + FAILURE_SUFFIX, lisp`(acl2-cert-driver::describe-run ${book.path})`)})
(unless (acl2-cert-driver::global 'acl2::cert-succeeded) ${reportFailure(request.directory)})
(acl2::exit-lisp (if (acl2-cert-driver::global 'acl2::cert-succeeded) 0 1))`),
  ]);
}
