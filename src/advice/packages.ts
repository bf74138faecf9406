import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findForm, headOf, itemsOf, type Form } from '../lisp/form.js';
import { print } from '../lisp/printer.js';
import { orNothing, readIfPresent, statOf } from '../system/files.js';
import { acl2FileOf, type Advisor } from './advisor.js';
import type { Prover } from '../acl2/prover.js';

const MISSING_PACKAGE = [
  /There is no package with the name "?([^\s"]+?)"?\.?(?: |$)/,
  /Package (\S+) does not exist/,
  /There is no package named "([^"]+)"/,
  /must be a known package name, but "([^"]+)"/,
  /package, "([^"]+)", (?:is not|unknown)|"([^"]+)" is not (?:a |the name of a )?(?:known )?package/,
];

export const missingPackage: Advisor = ({ book, forms, failure, prover, cwd }, text) => {
  const name = MISSING_PACKAGE.map((pattern) => pattern.exec(text)?.slice(1).find(Boolean)).find(Boolean);
  if (name === undefined) return undefined;
  const use = findForm(
    forms,
    (form) =>
      (form.kind === 'symbol' && form.package === name) ||
      (headOf(form) === 'IN-PACKAGE' && stringArgument(form) === name),
  );
  const command =
    commandDefining(name, dirname(book.path), prover) ??
    `(defpkg ${print(name)} (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))`;
  return {
    code: 'missing-package',
    message: `the package ${name} is not defined`,
    help:
      name === name.toUpperCase()
        ? `ACL2 reads the whole book before it runs any of it, so packages must exist first. Add to ${acl2FileOf(book, cwd)}:\n${command}`
        : `Package names are in upper case. Did you mean ${print(name.toUpperCase())}?`,
    at: failure.phase === 'book' ? use : undefined,
  };
};

/** A command that defines the package, from a file beside the book or above it, or from the system books. */
function commandDefining(name: string, directory: string, prover: Prover): string | undefined {
  for (const up of ['.', '..', '../..']) {
    for (const file of orNothing(() => readdirSync(join(directory, up))) ?? []) {
      const text = /\.(lsp|acl2)$/.test(file)
        ? readIfPresent(join(directory, up, file))?.toString('latin1')
        : undefined;
      if (text?.toUpperCase().includes(`(DEFPKG "${name.toUpperCase()}"`))
        return `(ld ${print(join(up, file))})`;
    }
  }
  const library = ['STR', 'SET', 'XDOC'].includes(name) ? 'std' : name.toLowerCase();
  const books = ['', 'centaur/', 'kestrel/', 'projects/', 'coi/'].map(
    (parent) => `${parent}${library}/portcullis`,
  );
  const found = books.find((book) => statOf(join(prover.systemBooks, `${book}.cert`)));
  return found && `(include-book ${print(found)} :dir :system)`;
}

function stringArgument(form: Form): string | undefined {
  const argument = itemsOf(form)[1];
  return argument?.kind === 'string' ? argument.value : undefined;
}
