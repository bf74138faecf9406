import { basename, dirname, join, relative, resolve } from 'node:path';
import { filesBelow } from '../graph/search.js';
import { findForm, headOf, itemsOf, keywordName, keywordValue, type Form } from '../lisp/form.js';
import { print } from '../lisp/printer.js';
import { readIfPresent, statOf } from '../system/files.js';
import { formsOf, type Case } from './advisor.js';

/** A serialized object's header, up to its table of strings, when it holds no numbers or characters. */
const SERIALIZED_HEADER = /^[^]{3}[\x80-\xff]*[^\x80-\xff]\0{4}([^])/;

const PACKAGE_FILE = /(package|pkg)s?\.lsp$/;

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

/** The command that gets a package from the system books: an include of its portcullis book, or else an `ld`. */
export function systemCommandDefining(name: string, failed: Case): string | undefined {
  const { systemBooks } = failed.prover;
  const files = filesBelow(systemBooks, (file) => file === 'portcullis.lisp' || PACKAGE_FILE.test(file));
  const merit = (path: string): number =>
    (statOf(`${path}.cert`) ? 4 : 0) +
    (relative(systemBooks, path).split(/[/-]/).includes(name.toLowerCase()) ? 2 : 0) +
    (basename(dirname(path)) === 'std' ? 1 : 0);
  const best = (paths: string[]): string | undefined =>
    paths.sort((a, b) => merit(b) - merit(a)).map((path) => print(relative(systemBooks, path)))[0];
  const defines = (book: string): boolean =>
    commandFilesOf(book, failed).some((file) => defpkgIn(file, name, failed)) ||
    // Debian ships no package.lsp.
    certificateDefines(`${book}.cert`, name);
  const book = best(
    files.flatMap((file) => (file.endsWith('.lisp') ? file.slice(0, -5) : [])).filter(defines),
  );
  if (book !== undefined) return `(include-book ${book} :dir :system)`;
  const file = best(files.filter((path) => path.endsWith('.lsp') && defpkgIn(path, name, failed)));
  return file && `(ld ${file} :dir :system)`;
}

/** A book's `.acl2` file and those that it loads. A prover that was just built has no certificates to ask. */
function commandFilesOf(book: string, { files, prover }: Case): string[] {
  const found = new Set([[`${book}.acl2`, join(dirname(book), 'cert.acl2')].find(statOf) ?? []].flat());
  for (const file of found) {
    for (const form of formsOf(file, files).filter((command) => headOf(command) === 'LD')) {
      const [, name, ...options] = itemsOf(form);
      const from =
        keywordName(keywordValue(options, 'DIR')) === 'SYSTEM' ? prover.systemBooks : dirname(file);
      if (name?.kind === 'string') found.add(resolve(from, name.value));
    }
  }
  return [...found];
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
