import { basename, dirname } from 'node:path';
import { applySeverities } from '../check/severity.js';
import { isError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { Book } from '../graph/book.js';
import { headOf, itemsOf, walk, type Form } from '../lisp/form.js';
import { scanFile } from '../scan/scan-file.js';
import { isLisp, type Document } from './document.js';
import { NOT_MADE_YET, type View } from './view.js';

/** What the view lacks, which would make some findings false. */
export type Handicap = 'config' | 'plugins' | undefined;

/** What can be said against an open file with no prover. Half-typed text gets its syntax error alone. */
export async function staticDiagnostics(
  document: Document,
  view: View,
  handicap: Handicap,
): Promise<Diagnostic[]> {
  const { file } = document;
  if (!isLisp(file) || view.index.builtInFiles.includes(file)) return [];
  if (!document.isWellFormed) return [scanFile(document.source).error ?? []].flat();
  const book = view.bookOf(file);
  // Scripts are often named .lisp, too.
  if (!book?.source?.scan.isBook || book.prebuilt || handicap === 'config') return [];
  const isBook = book.source.path === file;
  const all = isBook ? await view.checks.diagnose(book) : book.diagnostics;
  const found = all.filter((diagnostic) => !awaitsBuild(diagnostic, book, view, handicap));
  if (!isBook) return found.filter((diagnostic) => diagnostic.file === file);
  const isResolved = !book.diagnostics.some(
    (diagnostic) => isError(diagnostic) || diagnostic.file === undefined,
  );
  const packages = isResolved ? missingPackages(document, view) : [];
  return [
    ...found.map((diagnostic) => ({ file, ...diagnostic })),
    ...applySeverities(packages, view.workspace.config.checks ?? {}),
  ];
}

/** Whether it is about something that a rule or a plugin has yet to supply. */
function awaitsBuild(diagnostic: Diagnostic, book: Book, { workspace }: View, handicap: Handicap): boolean {
  const { code, message } = diagnostic;
  const isAbout = (file: string): boolean => message.includes(basename(file, '.lisp'));
  if (diagnostic === NOT_MADE_YET) return true;
  if (code === 'missing-file')
    return book.files.some(({ path, digest }) => !digest && isAbout(path) && workspace.generated.makes(path));
  if (handicap !== 'plugins') return false;
  // A generator names its book after its source, as in Foo-class for Foo.java.
  const hasSource = (file: string): boolean =>
    [...workspace.snapshot.list(dirname(file)).keys()].some(
      (name) =>
        !/\.(lisp|acl2|cert|port|o|fasl|out)~?$/.test(name) &&
        /^[^.]+\./.test(name) &&
        basename(file).startsWith(name.split('.')[0]!),
    );
  return (
    code === 'unknown-dir' ||
    (code === 'missing-book' && (book.missing ?? []).some((file) => isAbout(file) && hasSource(file)))
  );
}

/** One for each package, at its first use. They are warnings, since a saved image may hold more packages. */
function missingPackages({ file, recovered }: Document, view: View): Diagnostic[] {
  const { packageNames, knowsAllPackages } = view.scopeOf(file);
  if (!knowsAllPackages) return [];
  const firstUses = new Map<string, Form>();
  const note = (name: string | undefined, at: Form): void => {
    if (name !== undefined && !packageNames.has(name) && !firstUses.has(name)) firstUses.set(name, at);
  };
  for (const top of recovered.forms) {
    const named = headOf(top) === 'IN-PACKAGE' ? itemsOf(top)[1] : undefined;
    if (named?.kind === 'string') note(named.value, named);
    walk(top, (form) => {
      if (form.kind === 'symbol') note(form.package, form);
      return form.kind !== 'conditional';
    });
  }
  return [...firstUses].map(([name, at]) => {
    const meant = nearest(name, packageNames);
    return toDiagnostic({
      severity: 'warning',
      code: 'missing-package',
      message: `no portcullis here defines the package "${name}"${meant ? `; did you mean "${meant}"?` : ''}`,
      help: `Define it in ${basename(file, '.lisp')}.acl2 or cert.acl2, or include a book there that does.`,
      at,
    });
  });
}
