import { dirname, isAbsolute, relative } from 'node:path';
import type { Source } from '../diagnostics/source.js';
import { headOf, itemsOf, keywordName, keywordValue, walk, type Form } from '../lisp/form.js';
import { keyword, lisp, print, type Datum } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import { digestOf } from '../system/digest.js';
import { readIfPresent, writeScratch } from '../system/files.js';
import type { Ability } from './internals.js';

/**
 * Where a book's portcullis commands can be read: its `.port` file, or a range of its certificate.
 * Debian ships no `.port` files.
 */
export interface Port {
  readonly book: string;
  readonly range?: readonly number[];
  /** A system book, whose paths ACL2 itself keeps relative. */
  readonly system: boolean;
}

/** What a script needs to know of a book. */
export interface ScriptBook {
  readonly path: string;
  /** The `.acl2` file, then what it loads. */
  readonly portcullis: readonly { readonly path: string }[];
  /** Where each `ld` form of the portcullis leads, by `file:offset`. */
  readonly loaded?: ReadonlyMap<string, string>;
  readonly providedDirs?: ReadonlyMap<string, string>;
  readonly flags?: { readonly text: string };
}

export interface Sources {
  source(path: string): Source;
}

/** Printed before each form of an `.acl2` file or of one that it loads, with its offset and file, so that a failure can be located. */
export const PORTCULLIS_MARK = '; cert: portcullis form at ';
export const PORT_MARK = '; cert: port of ';

const MAX_PORT_COMMANDS = 100_000;

function commandsOf({ book, range }: Port): Buffer {
  const bytes = readIfPresent(range ? `${book}.cert` : `${book}.port`) ?? Buffer.alloc(0);
  return range ? bytes.subarray(range[0], range[1]) : bytes;
}

/**
 * Whether some command of a port may be local. ACL2 serializes each command by itself, and puts twice its
 * length before a symbol's name. The imports of a package often list LOCAL, and do not count.
 */
export function hasLocalCommands(port: Port): boolean {
  return commandsOf(port)
    .toString('latin1')
    .split(/#Z\xac|^(?=\()/m)
    .some((command) => /\nLOCAL|^\(LOCAL\s/i.test(command) && !command.includes('\fDEFPKG'));
}

/**
 * Builds the commands that come before `certify-book`.
 *
 * ACL2 records an include or `add-include-book-dir` with an absolute path if it ran in another directory
 * than the book's, and such a certificate works nowhere else. So we run those commands in the book's
 * directory, with the path respelled to lead to the same place.
 */
export class PortcullisWriter {
  readonly #home: string;

  constructor(
    private readonly book: ScriptBook,
    private readonly files: Sources,
    private readonly scratch: string,
    private readonly abilities: readonly Ability[],
    /** What to load in place of some `ld` forms, by `file:offset`. */
    private readonly recovered?: ReadonlyMap<string, Port>,
  ) {
    this.#home = dirname(book.path);
  }

  /** As bytes, since the user's file may be in any encoding. */
  commands(ports: readonly Port[], portsOnly = false): Buffer {
    const dirs = [...(this.book.providedDirs ?? [])].map(
      ([name, directory]) =>
        lisp`(add-include-book-dir! ${keyword(name)} ${`${relative(this.#home, directory) || '.'}/`})`,
    );
    const acl2File = portsOnly ? undefined : this.book.portcullis[0];
    return Buffer.concat([
      bytesOf(...dirs),
      acl2File ? this.#rewrite(this.files.source(acl2File.path), [acl2File.path]) : Buffer.alloc(0),
      // A .port file may hold a reset-prehistory command that is not meant for this book.
      bytesOf(
        lisp`(acl2::in-package "ACL2") (assign skip-reset-prehistory t)`,
        ...ports.map((port) => this.#loadPort(port)),
      ),
    ]);
  }

  /** A copy of a file, with its `certify-book` forms left out and its paths respelled. */
  #rewrite(source: Source, open: readonly string[]): Buffer {
    const pieces: Buffer[] = [];
    let copied = 0;
    const replace = (form: Form, ...parts: Buffer[]): void => {
      pieces.push(source.bytes.subarray(copied, form.start), ...parts);
      copied = form.end;
    };
    const outermost = open.length === 1;
    let marking = true;
    for (const top of readForms(source)) {
      const place = JSON.stringify([
        top.start,
        this.book.portcullis.findIndex(({ path }) => path === source.path),
      ]);
      if (marking) replace({ ...top, end: top.start }, bytesOf(mark(PORTCULLIS_MARK + place)));
      // What follows a keyword command may be its arguments, so nothing may be put before it.
      if (keywordName(top) !== undefined) marking = false;
      const respelled = this.#respell(top, open);
      if (respelled) replace(top, respelled);
      else if (outermost) {
        walk(top, (form) => {
          if (headOf(form) !== 'CERTIFY-BOOK') return true;
          replace(form, bytesOf(lisp`(acl2::value :invisible)`));
          return false;
        });
      }
    }
    return Buffer.concat([...pieces, source.bytes.subarray(copied), Buffer.from('\n')]);
  }

  #respell(form: Form, open: readonly string[]): Buffer | undefined {
    const { source } = form;
    const directory = dirname(source.path);
    const port = this.recovered?.get(`${source.path}:${form.start}`);
    if (port) {
      const file = this.#copy(bytesOf(lisp`(set-cbd ${`${this.#home}/`})`, this.#loadPort(port)));
      return bytesOf(lisp`(acl2::ld ${file} :current-package "ACL2" :ld-verbose () :ld-prompt ())`);
    }
    const items = itemsOf(form);
    const head = headOf(form) ?? '';
    const path = items[head.startsWith('ADD-INCLUDE-BOOK-DIR') ? 2 : 1];
    if (path?.kind !== 'string' || keywordValue(items.slice(2), 'DIR')) return undefined;
    const withPath = (text: string): Buffer =>
      Buffer.concat([
        source.bytes.subarray(form.start, path.start),
        bytesOf(text),
        source.bytes.subarray(path.end, form.end),
      ]);
    const loaded = head === 'LD' ? this.book.loaded?.get(`${source.path}:${form.start}`) : undefined;
    if (loaded !== undefined && !open.includes(loaded)) {
      const start = bytesOf(lisp`(acl2::set-cbd ${`${dirname(loaded)}/`})`);
      return withPath(this.#copy(start, this.#rewrite(this.files.source(loaded), [...open, loaded])));
    }
    const takesPath = /^(INCLUDE-BOOK|ADD-INCLUDE-BOOK-DIR!?)$/.test(head);
    if (!takesPath || directory === this.#home || isAbsolute(path.value) || path.value.startsWith('~'))
      return undefined;
    return Buffer.concat([
      bytesOf(lisp`(acl2::set-cbd ${`${this.#home}/`})`),
      withPath(`${relative(this.#home, directory)}/${path.value}`),
      bytesOf(lisp`(acl2::set-cbd ${`${directory}/`})`),
    ]);
  }

  #copy(...content: Buffer[]): string {
    const bytes = Buffer.concat(content);
    return writeScratch(this.scratch, `commands-${digestOf(bytes).slice(0, 16)}.lsp`, bytes);
  }

  /** The local commands are left out: they are the included book's own affair. */
  #loadPort(port: Port): Datum {
    const { book, range, system } = port;
    const directory = dirname(book);
    const announce = mark(`${PORT_MARK}${JSON.stringify(book)}`);
    const recovered = range && commandsOf(port);
    const skipsLocals = this.abilities.includes('LD-ALWAYS-SKIP-TOP-LEVEL-LOCALS');
    const quietly = lisp`:ld-verbose nil :ld-prompt nil :ld-post-eval-print nil`;
    const options = skipsLocals ? lisp`${quietly} :ld-always-skip-top-level-locals t` : quietly;
    const respells = !system && directory !== this.#home;
    if (!respells && (skipsLocals || !hasLocalCommands(port))) {
      const file = recovered
        ? this.#copy(bytesOf(lisp`(set-cbd ${`${directory}/`})`), recovered)
        : `${book}.port`;
      return lisp`${announce} (ld ${file} ${options})`;
    }
    // Commands are read one at a time, as each may define a package that the next one needs. This is a
    // list of steps and not a function, because a definition would become part of the portcullis.
    return lisp`${announce}
(mv-let (channel state) (open-input-channel ${recovered ? this.#copy(recovered) : `${book}.port`} :object state)
  (assign cert-port channel))
(ld (make-list ${MAX_PORT_COMMANDS} :initial-element
  '(mv-let (done form state) (read-object (@ cert-port) state)
     (let* ((place (case (and (consp form) (car form))
                     (include-book (and (not (assoc-keyword :dir (cddr form))) 1))
                     ((add-include-book-dir add-include-book-dir!) 2)))
            (path (and ${respells} place (nth place form))))
       (cond (done (pprogn (close-input-channel (@ cert-port) state) (value :q)))
             ((case-match form (('local &) t) (('record-expansion & ('local &)) t)) (value :invisible))
             (t (er-progn
                 (ld (if (and (stringp path) (not (equal path "")) (not (member (char path 0) '(#\\/ #\\~))))
                         (list (update-nth place (string-append ${`${relative(this.#home, directory)}/`} path) form))
                       (list '(set-cbd ${`${directory}/`}) form '(set-cbd ${`${this.#home}/`})))
                     ${options})
                 (value :invisible)))))))
    ${quietly})`;
  }
}

/** A command that prints a line of ours, whatever output the user's forms have turned off. It works in raw Lisp too. */
export function mark(text: string): Datum {
  return lisp`(acl2::pprogn (acl2::fms "~S0~%" '((#\\0 . ${text})) acl2::*standard-co* acl2::state ()) (acl2::value :invisible))`;
}

export function bytesOf(...data: Datum[]): Buffer {
  return Buffer.from(data.map((datum) => `${print(datum)}\n`).join(''));
}
