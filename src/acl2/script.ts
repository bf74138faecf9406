import { basename } from 'node:path';
import type { Book } from '../graph/book.js';
import { lisp, splice, type Datum } from '../lisp/printer.js';
import type { FileIndex } from '../scan/file-index.js';
import { Flags } from './flags.js';
import { bytesOf, PortcullisWriter, type Port } from './portcullis.js';
import { loadDriver, reply } from './raw-lisp.js';

export const CERTIFY_MARK = '; cert: certify-book';

/** One run of ACL2 towards a certificate. */
export interface Step {
  /** The extension of the file that it must leave. */
  readonly makes: 'cert' | 'acl2x' | 'pcert0' | 'pcert1';
  readonly before?: Datum;
  /** More arguments for `certify-book`. */
  readonly flags?: Datum;
}

export interface ScriptRequest {
  readonly book: Book;
  readonly files: FileIndex;
  readonly ports: readonly Port[];
  /** For our own files. The prover must be able to read it. */
  readonly directory: string;
  readonly tuned: boolean;
}

/** Leaves ACL2 in the book's certification world, with any error so far having ended the process. */
export function portcullisScript(
  { book, files, ports, directory, tuned }: ScriptRequest,
  before: readonly Datum[] = [],
): Buffer {
  return Buffer.concat([
    bytesOf(
      loadDriver(directory, tuned),
      lisp`(acl2::lp)
(set-ld-error-action '(:exit 1) state)
(set-inhibit-output-lst '(prove proof-tree proof-builder))
(set-print-clause-ids nil)`,
      ...before,
    ),
    new PortcullisWriter(book, files, directory).commands(ports),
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
  setUp: readonly Datum[] = [],
): Buffer {
  const { book } = request;
  const flags = splice([...new Flags(book.flags?.text).forms, ...(step.flags ? [step.flags] : [])]);
  const description =
    step.makes === 'cert' ? lisp`(acl2-cert-driver::describe-new ${book.path} '${answer.directories})` : true;
  return Buffer.concat([
    portcullisScript(request, [...setUp, ...(step.before ? [step.before] : [])]),
    bytesOf(lisp`(assign cert-succeeded nil)
(cw "~%~S0~%" ${CERTIFY_MARK})
(er-progn (certify-book ${basename(book.path)} ${flags}) (assign cert-succeeded t))
(acl2::value :q)
(when (acl2-cert-driver::global 'acl2::cert-succeeded) ${reply(answer.file, description)})
(acl2::exit-lisp (if (acl2-cert-driver::global 'acl2::cert-succeeded) 0 1))`),
  ]);
}
