import { basename, dirname, join } from 'node:path';
import { print } from '../lisp/printer.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { Reference } from '../scan/directive.js';
import { statOf } from '../system/files.js';
import type { GraphContext } from './context.js';
import { resolveName, similarBook } from './paths.js';

/** A reference that ACL2 may never follow is dropped with a warning; a real one is an error. */
function severityOf(certain: boolean): 'error' | 'warning' {
  return certain ? 'error' : 'warning';
}

export function missingBook(
  { name, dir, certain }: Reference,
  directory: string,
  context: GraphContext,
): Problem {
  const system = context.systemBooks?.directory;
  const inSystem = dir === undefined && system !== undefined && statOf(`${resolveName(system, name)}.lisp`);
  const similar = inSystem ? undefined : similarBook(directory, name);
  const guess = inSystem ? `${print(name)} :dir :system` : similar && print(similar);
  return {
    severity: severityOf(certain),
    code: 'missing-book',
    message: `there is no book ${print(name)}${dir ? ` in :${dir.toLowerCase()}` : ''}${guess ? `; did you mean ${guess}?` : ''}`,
    help: certain
      ? guess
        ? undefined
        : `Create ${resolveName(directory, name)}.lisp, or correct the name.`
      : 'The edge is dropped, as ACL2 may never run this form. Break the line after include-book to silence this.',
  };
}

export function missingFile({ name, dir, certain }: Reference, path: string): Problem {
  const hasPortcullis = basename(path) === 'package.lsp' && statOf(join(dirname(path), 'portcullis.lisp'));
  const instead = `(include-book ${print(join(dirname(name), 'portcullis'))}${dir ? ` :dir :${dir.toLowerCase()}` : ''})`;
  return {
    severity: severityOf(certain),
    code: 'missing-file',
    message: `there is no file ${print(name)}${dir ? ` in :${dir.toLowerCase()}` : ''}`,
    help: hasPortcullis
      ? `The book beside it defines the same package: write ${instead}.`
      : `Create ${path}, or correct the name.`,
  };
}

export function unknownDir(dir: string, certain: boolean, known: readonly string[]): Problem {
  const keyword = `:${dir.toLowerCase()}`;
  const guess = nearest(dir, ['SYSTEM', ...known]);
  return {
    severity: severityOf(certain),
    code: 'unknown-dir',
    message: `unknown :dir ${keyword}${guess ? `; did you mean :${guess.toLowerCase()}?` : ''}`,
    help: `Define it with (add-include-book-dir! ${keyword} "path") in the .acl2 file, or under includeDirs in the config. If a plugin ships it, list that under plugins.`,
  };
}
