import type { BuildOptions } from '../config/options.js';
import type { Diagnostic, Edit, Fix, Trust } from '../diagnostics/diagnostic.js';
import { edited, rangeOf } from '../diagnostics/edits.js';
import type { Result } from '../diagnostics/result.js';
import { Source } from '../diagnostics/source.js';
import { dependentsOf } from '../graph/queries.js';
import { editSources } from '../state/tree.js';
import { readIfPresent, realPath, statOf } from '../system/files.js';
import { build } from './build.js';
import { withGraph } from './load-graph.js';

export interface FixOptions extends BuildOptions {
  /** Change no source. */
  readonly dryRun?: boolean;
  /** What fixes may let books rest on. */
  readonly allow?: readonly Trust[];
  readonly onFix?: (fix: Fix, changes: readonly Change[]) => void;
}

/** What a fix does to one file. */
export interface Change {
  readonly before: Source;
  readonly edits: readonly Edit[];
}

export interface Fixed {
  /** How many fixes were made, or in a dry run would be. */
  readonly count: number;
  /** The errors of the last round that no fix was made for. */
  readonly remaining: readonly Diagnostic[];
  readonly interrupted: boolean;
}

/** One fix can bring the next fault to light, but never this many times over. */
const MAX_ROUNDS = 20;

/** Builds the targets, makes the edits that the diagnostics carry, and goes on with the books that those may help. */
export async function fix(options: FixOptions): Promise<Fixed> {
  const made = new Set<string>();
  let [targets, settled]: [BuildOptions['targets'], Diagnostic[]] = [options.targets, []];
  // What the scan alone finds is fixed before any proof is spent.
  const scanStarted = Date.now();
  const { scanned, isUsers } = await scan(options);
  for (let round = 0; ; round++) {
    const started = round === 0 ? scanStarted : Date.now();
    const result = round === 0 ? scanned : await build({ ...options, targets, keepGoing: true });
    const errors = result.diagnostics.filter(({ severity }) => severity === 'error');
    const wanted = result.diagnostics.flatMap(({ fix: found }) =>
      found && isAllowed(found, options) && found.edits.every(({ file }) => isUsers(file)) ? found : [],
    );
    // A fix that did not help comes back, and is not made twice.
    const fresh = wanted.filter((found) => options.dryRun || !made.has(idOf(found)));
    const chosen = result.interrupted || round > MAX_ROUNDS ? [] : compatible(fresh, started);
    for (const { fix: found, changes } of chosen.filter(({ fix: other }) => !made.has(idOf(other)))) {
      made.add(idOf(found));
      options.onFix?.(found, changes);
    }
    if (!options.dryRun) write(chosen.flatMap(({ changes }) => changes));
    if (round === 0) continue;
    const unfixed = errors.filter(({ fix: found }) => !found || !fresh.includes(found));
    if (options.dryRun || chosen.length === 0) {
      const remaining = [...settled, ...(options.dryRun ? unfixed : errors)];
      return {
        count: made.size,
        remaining: [...new Map(remaining.map((error) => [JSON.stringify(error), error])).values()],
        interrupted: result.interrupted,
      };
    }
    // A proof that failed would only fail again, and may take long about it.
    const hopeless = unfixed.filter(({ code }) => ['proof-failed', 'timeout'].includes(code));
    const next = await targetsWithout(hopeless, result, options);
    if (next) [targets, settled] = [next, [...settled, ...hopeless]];
  }
}

interface Scan {
  readonly scanned: Pick<Result, 'diagnostics' | 'books' | 'interrupted'>;
  /** False for a generated file, and for the installed system books, also through a link. */
  readonly isUsers: (file: string) => boolean;
}

function scan(options: FixOptions): Promise<Scan> {
  return withGraph(
    { ...options, onEvent: undefined },
    ({ books, workspace: { names, generated, systemBooks } }) => ({
      scanned: {
        diagnostics: books.flatMap(({ diagnostics }) => diagnostics),
        books: [],
        interrupted: false,
      },
      isUsers: (file) =>
        !names.isInOverlay(file) &&
        !(systemBooks?.prebuilt && names.isSystem(realPath(file))) &&
        !generated.makes(file) &&
        !generated.origins.has(file.replace(/\.lisp$/, '')),
    }),
  );
}

/** The unfinished books that do not wait for one of these failures. `undefined` to keep the targets. */
async function targetsWithout(
  hopeless: readonly Diagnostic[],
  { books }: Pick<Result, 'books'>,
  options: FixOptions,
): Promise<string[] | undefined> {
  if (hopeless.length === 0) return undefined;
  const failed = hopeless.map(({ file = '' }) => file.replace(/\.lisp$/, ''));
  const stuck = await withGraph({ ...options, onEvent: undefined }, (graph) =>
    dependentsOf(failed, graph.books).map(({ path }) => path),
  );
  const rest = books.filter(
    ({ book, status }) => ['failed', 'blocked'].includes(status) && !stuck.includes(book),
  );
  return rest.length > 0 ? rest.map(({ book }) => `${book}.lisp`) : undefined;
}

function isAllowed({ widens = [] }: Fix, { allow = [] }: FixOptions): boolean {
  return widens.every((trust) => allow.includes(trust));
}

/** Without the places, which an earlier edit may have moved. */
function idOf({ edits }: Fix): string {
  return JSON.stringify(
    edits.map(({ file, line, column, endLine, endColumn, text }) => [
      file,
      line === endLine && column === endColumn ? 0 : line,
      text.trim(),
    ]),
  );
}

/**
 * Those fixes that touch no place of an earlier one. The others wait for the next round. So does a fix for a file
 * that was written since the round began, as its places may have moved.
 */
function compatible(fixes: readonly Fix[], since: number): { fix: Fix; changes: Change[] }[] {
  const taken = new Map<string, [start: number, end: number][]>();
  return fixes.flatMap((found) => {
    const changes = [...new Set(found.edits.map(({ file }) => file))].map((file) => ({
      before: new Source(file, readIfPresent(file) ?? ''),
      edits: found.edits.filter((edit) => edit.file === file),
    }));
    const ranges = changes.flatMap(({ before, edits }) =>
      edits.map((edit) => ({ file: realPath(before.path), range: rangeOf(before, edit) })),
    );
    const isBlocked = ({ file, range: [start, end] }: (typeof ranges)[number]): boolean =>
      Math.floor(statOf(file)?.ctimeMs ?? 0) > since ||
      (taken.get(file) ?? []).some(([from, to]) => start <= to && from <= end);
    if (ranges.some(isBlocked)) return [];
    for (const { file, range } of ranges) taken.set(file, [...(taken.get(file) ?? []), range]);
    return [{ fix: found, changes }];
  });
}

function write(changes: readonly Change[]): void {
  const byFile = new Map<string, Change>();
  for (const { before, edits } of changes) {
    const file = realPath(before.path);
    byFile.set(file, { before, edits: [...(byFile.get(file)?.edits ?? []), ...edits] });
  }
  editSources([...byFile].map(([file, { before, edits }]) => ({ file, content: edited(before, edits) })));
}
