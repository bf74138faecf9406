import { basename, dirname, join, relative } from 'node:path';
import { replacing } from '../diagnostics/edits.js';
import type { Source, Span } from '../diagnostics/source.js';
import { Lexer, Token } from '../lisp/lexer.js';
import { print } from '../lisp/printer.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { Reference } from '../scan/directive.js';
import { statOf } from '../system/files.js';
import type { GraphContext } from './context.js';
import { resolveName, similarBook } from './paths.js';
import { filesBelow } from './search.js';

const MAX_GUESSES = 3;

/** A reference that ACL2 may never follow is dropped with a warning; a real one is an error. */
function severityOf(certain: boolean): 'error' | 'warning' {
  return certain ? 'error' : 'warning';
}

/** `at` is where the reference is written, if it is a form that can be corrected. */
export function missingBook(
  { name, dir, certain }: Reference,
  directory: string,
  context: GraphContext,
  at?: { readonly file: string; readonly offset?: number },
): Problem {
  const problem = { severity: severityOf(certain), code: 'missing-book' };
  const absent = `there is no book ${print(name)}${dir ? ` in :${dir.toLowerCase()}` : ''}`;
  const ask = (guesses: readonly string[]): string =>
    guesses.length > 0 ? `; did you mean ${guesses.slice(0, MAX_GUESSES).join(' or ')}?` : '';
  const similar = [similarBook(directory, name) ?? []].flat();
  if (!certain) {
    const help =
      'The edge is dropped, as ACL2 may never run this form. Break the line after include-book to silence this.';
    return { ...problem, message: absent + ask(similar.map(print)), help };
  }
  if (dir === 'SYSTEM') {
    const guesses = [...new Set([...similar, ...namesakes(directory, name, directory, context)])];
    return {
      ...problem,
      message: absent + ask(guesses.map(print)),
      help: `This ACL2's books, in ${directory}, lack it. It may have moved, or belong to a later version of ACL2, which --acl2 can name.`,
    };
  }
  const system = context.systemBooks?.directory;
  const inSystem = dir === undefined && system !== undefined && statOf(`${resolveName(system, name)}.lisp`);
  const moved = namesakes(dir === undefined ? context.root : directory, name, directory, context).filter(
    (other) => `${resolveName(directory, other)}.lisp` !== at?.file,
  );
  const found = [...(inSystem ? [`${print(name)} :dir :system`] : []), ...moved.map(print)];
  if (found.length === 0) {
    const help = `Create ${resolveName(directory, name)}.lisp, or correct the name.`;
    return {
      ...problem,
      message: absent + ask(similar.map(print)),
      help: similar.length > 0 ? undefined : help,
    };
  }
  // A choice among several is only a guess, and so is a top from another folder than the one named.
  const isSure =
    found.length === 1 &&
    (inSystem || basename(name) !== 'top' || moved[0]!.endsWith(name.replace(/^(\.\.?\/)+/, '')));
  const written =
    isSure && at?.offset !== undefined ? nameAt(context.files.source(at.file), at.offset) : undefined;
  const fix = written && { title: `Include ${found[0]}`, edits: [replacing(written, found[0]!)] };
  return { ...problem, message: absent + ask(found), fix };
}

/** A moved library can leave hundreds of includes behind, and one walk serves them all. */
const listings = new WeakMap<GraphContext, Map<string, string[]>>();

/** The books below `top` that share the most final steps with `name`, named from `directory`. */
function namesakes(top: string, name: string, directory: string, context: GraphContext): string[] {
  const known = listings.get(context) ?? new Map<string, string[]>();
  listings.set(context, known.set(top, known.get(top) ?? filesBelow(top, (file) => file.endsWith('.lisp'))));
  const steps = name.split('/').reverse();
  const found = known
    .get(top)!
    .filter((file) => file.endsWith(`/${steps[0]}.lisp`) && context.snapshot.scan(file)?.scan.isBook)
    .map((file) => {
      const own = file.slice(0, -5).split('/').reverse();
      return {
        book: relative(directory, file.slice(0, -5)),
        shared: own.findIndex((step, index) => step !== steps[index]),
      };
    });
  // Every library has a top, so that step alone says nothing among many.
  const most = Math.max(found.length > MAX_GUESSES ? 2 : 1, ...found.map(({ shared }) => shared));
  return found.filter(({ shared }) => shared === most).map(({ book }) => book);
}

/** The string in the reference that starts at an offset. */
function nameAt(source: Source, offset: number): Span | undefined {
  const lexer = new Lexer(source, offset);
  for (let token = lexer.next(); token !== Token.End && token !== Token.Close; token = lexer.next())
    if (token === Token.String) return { source, start: lexer.start, end: lexer.end };
  return undefined;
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
