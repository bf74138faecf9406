import { basename, dirname, relative } from 'node:path';
import type { RelatedPlace } from '../diagnostics/diagnostic.js';
import { addingLine } from '../diagnostics/edits.js';
import { locate } from '../diagnostics/source.js';
import { closureOf } from '../graph/queries.js';
import { findForm, headOf, itemsOf, type Form } from '../lisp/form.js';
import { print } from '../lisp/printer.js';
import { statOf } from '../system/files.js';
import { acl2FileOf, type Advisor, type Case } from './advisor.js';
import { chainTo, placesOfChain } from './definitions.js';
import { defpkgIn, defpkgsInProject, systemCommandDefining } from './package-sources.js';

const MISSING_PACKAGE = [
  /There is no package with the name "?([^\s"]+?)"?\.?(?: |$)/,
  /Package (\S+) does not exist/,
  /There is no package named "([^"]+)"/,
  /must be a known package name, but "([^"]+)"/,
  /package, "([^"]+)", (?:is not|unknown)|"([^"]+)" is not (?:a |the name of a )?(?:known )?package/,
];
const REDEFINED_PACKAGE =
  /(?:cannot reincarnate the package|conflicts with an existing defpkg for name) "([^"]+)"/;

export const missingPackage: Advisor = (failed, text) => {
  const { book, forms, failure, names } = failed;
  const name = MISSING_PACKAGE.map((pattern) => pattern.exec(text)?.slice(1).find(Boolean)).find(Boolean);
  if (name === undefined) return undefined;
  const use = findForm(
    failure.phase === 'book' ? forms : [],
    (form) =>
      (form.kind === 'symbol' && form.package === name) ||
      (headOf(form) === 'IN-PACKAGE' && stringArgument(form) === name),
  );
  const problem = { code: 'missing-package', message: `the package ${name} is not defined`, at: use };
  if (name !== name.toUpperCase())
    return {
      ...problem,
      help: `Package names are in upper case. Did you mean ${print(name.toUpperCase())}?`,
    };
  const file = acl2FileOf(book);
  const lead = 'ACL2 reads the whole book before it runs any of it, so packages must exist first.';
  const misplaced = defpkgIn(`${book.path}.lisp`, name, failed);
  if (misplaced)
    return { ...problem, at: misplaced, help: `${lead} Move this defpkg to ${names.fromCwd(file)}.` };
  const late = book.portcullis.map(({ path }) => defpkgIn(path, name, failed)).find(Boolean);
  if (late) {
    const related = [{ ...locate(late), message: 'it is defined here' }];
    return { ...problem, related, help: 'That definition must run before the package is used.' };
  }
  const command = commandDefining(name, dirname(file), failed);
  const where = failure.phase === 'book' ? 'end' : 'start';
  const add = `Add to ${where === 'start' ? 'the start of ' : ''}${names.fromCwd(file)}:`;
  if (command === undefined) {
    const defpkg = `(defpkg ${print(name)} (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))`;
    return {
      ...problem,
      help: `${lead} No package file of the project or of the system books defines this one. Is it new? ${add}\n${defpkg}`,
    };
  }
  const fix = {
    title: `Define the package ${name} in ${basename(file)}`,
    edits: [addingLine(file, command, where)],
  };
  return { ...problem, help: `${lead} ${add}\n${command}`, fix };
};

/** A command that gets the package from where it is defined already. A second `defpkg` would clash with that one. */
function commandDefining(name: string, directory: string, failed: Case): string | undefined {
  for (const { source } of defpkgsInProject(name, failed)) {
    const [file, stem] = [source.path, source.path.replace(/\.\w+$/, '')];
    if (!file.endsWith('.acl2') || !/certify-book/i.test(source.text()))
      return `(ld ${print(relative(directory, file))})`;
    // Such a file certifies its book if it is loaded.
    const owner = failed.graph.books.find(({ path }) => path === stem);
    if (statOf(`${stem}.lisp`) && !(owner && closureOf([owner]).includes(failed.book)))
      return `(include-book ${print(relative(directory, stem))})`;
  }
  return systemCommandDefining(name, failed);
}

/** Two definitions of one package, which no ACL2 session can hold together. */
export const packageClash: Advisor = (failed) => {
  const { book, failure } = failed;
  const name = REDEFINED_PACKAGE.exec(failure.message)?.[1];
  if (name === undefined) return undefined;
  const seen = new Set<string>();
  const related = closureOf([book]).flatMap((owner) =>
    owner.portcullis.flatMap(({ path }): RelatedPlace[] => {
      const defpkg = seen.has(path) ? undefined : defpkgIn(path, name, failed);
      seen.add(path);
      if (!defpkg) return [];
      const chain = placesOfChain(book, chainTo(book, owner.path, failed) ?? [], failed);
      return [...chain, { ...locate(defpkg), message: `${name} is defined here` }];
    }),
  );
  const isOwnAffair = related.filter(({ endLine }) => endLine !== undefined).length > 1;
  const library = isOwnAffair ? undefined : systemCommandDefining(name, failed);
  const own =
    library && `The system books define it too. To use theirs, replace your defpkg with:\n${library}`;
  return {
    code: failure.phase === 'port' ? 'port-failed' : 'event-failed',
    message: `the package ${name} has two different definitions`,
    detail: failure.reasons[0],
    related,
    help:
      own ??
      'ACL2 can never load both. Keep one defpkg, in a file that both .acl2 files load with ld, or rename one package.',
  };
};

function stringArgument(form: Form): string | undefined {
  const argument = itemsOf(form)[1];
  return argument?.kind === 'string' ? argument.value : undefined;
}
