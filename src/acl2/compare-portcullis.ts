import { dirname, join, resolve } from 'node:path';
import { Source, textOf } from '../diagnostics/source.js';
import { headOf, isNil, itemsOf, keywordName, keywordValue, type Form } from '../lisp/form.js';
import { lisp } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import { realPath, withScratch, writeScratch } from '../system/files.js';
import { runProcess, type ProcessRequest } from '../system/process.js';
import comparison from './lisp/compare-portcullis.lsp';
import { bytesOf, PortcullisWriter } from './portcullis.js';
import { INCLUDE_SECONDS } from './questions.js';
import { numberOf, Properties, readReply, reply } from './raw-lisp.js';
import { portcullisScript, type ScriptRequest } from './script.js';

/** A portcullis command. Two have the same text if they differ only in how they spell a path. */
export interface PortcullisCommand {
  readonly head: string;
  readonly text: string;
}

export interface Portcullises {
  /** What the book's `.acl2` file, image and configured directories give. */
  readonly own: readonly PortcullisCommand[];
  /** The same, with what the `.port` files of its includes add. */
  readonly all: readonly PortcullisCommand[];
  /** What the book's certificate records. */
  readonly certified: readonly PortcullisCommand[];
}

/**
 * Has ACL2 work out a book's portcullis, by certifying an empty book in the book's certification world.
 * `undefined` if that world cannot be made, or the book's certificate cannot be read in it.
 */
export function readPortcullises(
  process: Pick<ProcessRequest, 'command' | 'cwd' | 'env'>,
  script: Omit<ScriptRequest, 'directory'>,
  { systemBooks, signal }: { systemBooks: string; signal: AbortSignal },
): Promise<Portcullises | undefined> {
  const { book, files, abilities, ports } = script;
  return withScratch(async (scratch) => {
    const empty = writeScratch(scratch, 'empty.lisp', '(in-package "ACL2")').slice(0, -'.lisp'.length);
    const answer = join(scratch, 'answer');
    const text = Buffer.concat([
      portcullisScript({ ...script, ports: [], directory: scratch }),
      bytesOf(
        lisp`(set-ld-error-action '(:exit 1) state) (assign cert-own (max-absolute-command-number (w state)))`,
      ),
      new PortcullisWriter({ ...book, providedDirs: undefined }, files, scratch, abilities).commands(
        ports,
        true,
      ),
      bytesOf(
        lisp`(assign cert-added (- (max-absolute-command-number (w state)) (@ cert-own)))`,
        lisp`(certify-book ${empty} ? nil :ttags :all :skip-proofs-okp t :defaxioms-okp t :write-port nil)`,
        lisp`(value :q) (load ${writeScratch(scratch, 'compare.lsp', comparison)} :verbose nil)`,
        reply(
          answer,
          lisp`(cons (acl2-cert-driver::global 'acl2::cert-added) (acl2-cert-driver::compare-portcullises '${[empty, book.path]}))`,
        ),
        lisp`(acl2::exit-lisp 0)`,
      ),
    ]);
    const [input, output] = [writeScratch(scratch, 'input.lsp', text), join(scratch, 'output')];
    await runProcess({ ...process, input, output, scratch, signal, timeoutSeconds: INCLUDE_SECONDS });
    signal.throwIfAborted();
    const [added, ...answers] = itemsOf(readReply(answer));
    const [given, certified] = answers.map((form) =>
      isNil(form)
        ? undefined
        : new Properties(form)
            .strings('COMMANDS')
            .map((printed) => commandOf(printed, dirname(book.path), systemBooks)),
    );
    if (!given || !certified) return undefined;
    return { own: given.slice(0, given.length - numberOf(added)), all: given, certified };
  });
}

function commandOf(printed: string, directory: string, systemBooks: string): PortcullisCommand {
  const command = readForms(new Source('', printed))[0]!;
  const textIn = (form: Form): string => {
    if (form.kind !== 'list' || form.tail) return textOf(form);
    const { items } = form;
    const head = headOf(form) ?? '';
    const place = head === 'INCLUDE-BOOK' ? 1 : head.startsWith('ADD-INCLUDE-BOOK-DIR') ? 2 : -1;
    const [path, dir] = [items[place], keywordName(keywordValue(items.slice(2), 'DIR'))];
    if (path?.kind !== 'string' || (dir ?? 'SYSTEM') !== 'SYSTEM') return `(${items.map(textIn).join(' ')})`;
    const isDir = (item: Form | undefined): boolean => keywordName(item) === 'DIR';
    const rest = items.filter((item, index) => item !== path && !isDir(item) && !isDir(items[index - 1]));
    return `(${rest.map(textIn).join(' ')} ${realPath(resolve(dir ? systemBooks : directory, path.value))})`;
  };
  return {
    head: headOf(headOf(command) === 'LOCAL' ? itemsOf(command)[1] : command) ?? '',
    text: textIn(command),
  };
}
