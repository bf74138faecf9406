import { basename, dirname, join, relative } from 'node:path';
import { filesBelow } from '../graph/search.js';
import { findForm, headOf, itemsOf, type Form } from '../lisp/form.js';
import { readIfPresent, statOf } from '../system/files.js';
import { formsOf, type Case } from './advisor.js';

/** A serialized object's header, up to its table of strings, when it holds no numbers or characters. */
const SERIALIZED_HEADER = /^[^]{3}[\x80-\xff]*[^\x80-\xff]\0{4}([^])/;

/** The `defpkg` of a package in a file. */
export function defpkgIn(file: string, name: string, { files }: Pick<Case, 'files'>): Form | undefined {
  if (!readIfPresent(file)?.includes(`"${name}"`)) return undefined;
  return findForm(formsOf(file, files), (form) => {
    const written = itemsOf(form)[1];
    return headOf(form) === 'DEFPKG' && written?.kind === 'string' && written.value === name;
  });
}

/** The `defpkg` forms of a package in the project, nearest to the book first. */
export function defpkgsInProject(name: string, failed: Case): Form[] {
  const home = dirname(failed.book.path);
  const isCommands = (file: string): boolean => /\.(lsp|acl2)$|(package|pkg)s?\.lisp$/.test(file);
  // The root may be just the directory that cert was started in.
  const above = ['..', '../..'].flatMap((up) =>
    ['package.lsp', 'portcullis.acl2', 'cert.acl2'].map((file) => join(home, up, file)),
  );
  const distance = (file: string): number =>
    relative(home, file).split('/').length + (file.endsWith('.acl2') ? 0.5 : 0);
  return [...new Set([...filesBelow(failed.root, isCommands), ...above])]
    .filter((file) => !failed.names.isSystem(file))
    .sort((a, b) => distance(a) - distance(b))
    .flatMap((file) => defpkgIn(file, name, failed) ?? []);
}

/** The system book that exists to define a package, named from the system books. */
export function systemPortcullisOf(name: string, failed: Case): string | undefined {
  const { systemBooks } = failed.prover;
  const books = filesBelow(systemBooks, (file) => file === 'portcullis.lisp').map((file) =>
    file.slice(0, -5),
  );
  const defines = (book: string): boolean =>
    [join(dirname(book), 'package.lsp'), `${book}.acl2`].some((file) => defpkgIn(file, name, failed)) ||
    // Debian ships no package.lsp.
    certificateDefines(`${book}.cert`, name);
  const merit = (book: string): number =>
    (statOf(`${book}.cert`) ? 4 : 0) +
    (relative(systemBooks, book).split('/').includes(name.toLowerCase()) ? 2 : 0) +
    (basename(dirname(book)) === 'std' ? 1 : 0);
  const [best] = books.filter(defines).sort((a, b) => merit(b) - merit(a));
  return best && relative(systemBooks, best);
}

function certificateDefines(file: string, name: string): boolean {
  const commands = readIfPresent(file)?.toString('latin1').split('END-PORTCULLIS-CMDS')[0] ?? '';
  return commands.split('#Z\xac').some((command) => {
    const header = command.includes('\fDEFPKG') ? SERIALIZED_HEADER.exec(command) : null;
    // Each string comes after twice its length.
    for (let left = header?.[1]!.charCodeAt(0) ?? 0, at = header?.[0].length ?? 0; left > 0; left--) {
      const end = at + 1 + (command.charCodeAt(at) >> 1);
      if (command.slice(at + 1, end) === name) return true;
      at = end;
    }
    return command.includes(`(DEFPKG "${name}"`);
  });
}
