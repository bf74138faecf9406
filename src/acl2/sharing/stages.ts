import { dirname } from 'node:path';
import { keyword, lisp, type Code } from '../../lisp/printer.js';
import { loadPlace } from '../place.js';
import { bytesOf } from '../portcullis.js';
import { loadDriver, loadRaw, useScratch } from '../raw-lisp.js';
import {
  certifyCommands,
  portcullisCommands,
  startWatching,
  type Answer,
  type ScriptRequest,
} from '../script.js';
import sharedIncludes from './shared-includes.lsp';

// The script of a book whose first includes run before certify-book. Each stage starts and ends in raw Lisp, so a
// warm prover can hold any number of them. One prover that runs them all gives the same certificate.

/** An `include-book` command, spelled for the book's own directory. */
export interface SharedInclude {
  readonly path: string;
  /** The keyword after `:dir`. */
  readonly dir?: string;
  readonly local: boolean;
}

export function driverStage(directory: string, tuned: boolean): Buffer {
  return bytesOf(
    loadDriver(directory, tuned),
    loadPlace(directory),
    loadRaw(directory, 'shared-includes.lsp', sharedIncludes),
  );
}

export function portcullisStage(request: ScriptRequest): Buffer {
  const home = homeOf(request);
  return Buffer.concat([
    bytesOf(useScratch(request.directory), enterLoop(home)),
    portcullisCommands(request),
    bytesOf(lisp`(let ((names (cons 'defpkg (primitive-event-macros))))
  (mv-let (erp commands directories state) (get-portcullis-cmds (w state) nil nil names 'cert state)
    (er-let* ((fixed (if erp
                         (silent-error state)
                       (fix-portcullis-cmds ${home} commands directories names (w state) 'cert state))))
      (pprogn (f-put-global 'cert-port fixed state) (assign cert-shared 0)))))
(value :q)
(acl2-cert-driver::end-portcullis (acl2-cert-driver::global 'acl2::cert-port))`),
  ]);
}

/** It counts the include, because ACL2 reads on after a raw Lisp error. */
export function includeStage({ path, dir, local }: SharedInclude, home: string): Buffer {
  const include = dir ? lisp`(include-book ${path} :dir ${keyword(dir)})` : lisp`(include-book ${path})`;
  return bytesOf(
    enterLoop(home),
    lisp`(er-progn (ld '(${local ? lisp`(local ${include})` : include}) :ld-error-action '(:exit 1) :ld-verbose nil :ld-prompt nil)
          (assign cert-shared (1+ (@ cert-shared))))
(value :q)`,
  );
}

/** `count` is how many includes must have passed. */
export function certifyStage(request: ScriptRequest, count: number, answer: Answer): Buffer {
  const { book, directory } = request;
  return Buffer.concat([
    bytesOf(
      lisp`(acl2-cert-driver::check-shared ${`${book.path}.lisp`} ${count})`,
      useScratch(directory),
      startWatching(request),
      enterLoop(homeOf(request)),
      lisp`(set-ld-error-action :continue state)`,
    ),
    certifyCommands(request, { makes: 'cert', describes: true }, answer),
  ]);
}

/** All the stages, for a prover of its own. */
export function sharingScript(
  request: ScriptRequest,
  includes: readonly SharedInclude[],
  answer: Answer,
): Buffer {
  return Buffer.concat([
    driverStage(request.directory, request.tuning !== undefined),
    portcullisStage(request),
    ...includes.map((include) => includeStage(include, homeOf(request))),
    certifyStage(request, includes.length, answer),
  ]);
}

export function homeOf({ book }: Pick<ScriptRequest, 'book'>): string {
  return `${dirname(book.path)}/`;
}

function enterLoop(home: string): Code {
  return lisp`(acl2::lp) (acl2::in-package "ACL2") (set-cbd ${home})`;
}
