import type { Book } from '../graph/book.js';
import { Graph } from '../graph/graph.js';
import { findBook } from '../graph/lookup.js';
import { closureOf, dependentsOf } from '../graph/queries.js';
import { graphData, type GraphData } from '../graph/render.js';
import type { Diagnostic } from '../report/diagnostic.js';
import { isInside } from '../system/files.js';
import type { ProjectOptions } from './options.js';
import { unmetRequirement } from './requirements.js';
import { collect, type Result } from './result.js';
import { StaticChecks } from './static-checks.js';
import { Workspace } from './workspace.js';

export interface Survey {
  readonly workspace: Workspace;
  readonly targets: readonly Book[];
  /** The targets and all under them that were scanned, each after its dependencies. */
  readonly books: readonly Book[];
}

/** Resolves the graph with no prover. Prebuilt books are leaves, unless one is a target or `deep` is set. */
export async function withSurvey<T>(
  options: ProjectOptions,
  use: (survey: Survey) => T | Promise<T>,
  deep = false,
): Promise<T> {
  const workspace = await Workspace.open(options, { prover: false });
  try {
    const paths = (await workspace.targets()).books;
    const scansPrebuilt = deep || paths.some((path) => workspace.graph.paths.isPrebuilt(path));
    const graph = scansPrebuilt ? new Graph(workspace, true) : workspace.graph;
    const targets = await graph.add(paths);
    await addLearnedEdges(graph, workspace);
    return await use({
      workspace,
      targets,
      books: closureOf(targets).filter((book) => scansPrebuilt || !book.prebuilt),
    });
  } finally {
    await workspace.close();
  }
}

/** Adds the includes that ACL2 saw the last time it certified each book. */
async function addLearnedEdges(graph: Graph, workspace: Workspace): Promise<void> {
  const pending = new Set(graph.books);
  for (const book of pending) {
    const learned = workspace.state.get(workspace.portableName(book.path))?.record?.learned ?? [];
    const paths = learned
      .map((name) => workspace.pathOf(name))
      .filter((path) => workspace.files.exists(`${path}.lisp`));
    for (const found of paths.length > 0 ? await graph.add(paths) : []) {
      const under = closureOf([found]);
      if (under.includes(book)) continue;
      book.edges.push({
        book: found,
        at: { file: `${book.path}.lisp` },
        kind: 'learned',
        certain: true,
        loadsPort: false,
      });
      for (const added of under) pending.add(added);
    }
  }
}

export interface GraphOptions extends ProjectOptions {
  /** Keep only these books and those that depend on them: what an edit to them would rebuild. */
  readonly dependentsOf?: readonly string[];
}

/** The graph of the targets, as far as it could be resolved, and what was wrong with it. */
export function readGraph(options: GraphOptions = {}): Promise<GraphData & { diagnostics: Diagnostic[] }> {
  return withSurvey(
    options,
    ({ workspace, books }) => {
      const diagnostics = [...new Set(books.flatMap((book) => book.diagnostics))];
      diagnostics.forEach((diagnostic) => workspace.report(diagnostic));
      const subjects = options.dependentsOf?.map((name) => findBook(name, workspace));
      return {
        ...graphData(
          subjects
            ? dependentsOf(subjects, books).filter(
                (book) => !book.prebuilt || isInside(workspace.cwd, book.path),
              )
            : books,
          workspace.cwd,
        ),
        diagnostics,
      };
    },
    options.dependentsOf !== undefined,
  );
}

/** Scans the targets and runs the static checks. Starts no prover. */
export function check(options: ProjectOptions = {}): Promise<Result> {
  return collect(options, (onEvent) =>
    withSurvey({ ...options, onEvent }, async ({ workspace, targets, books }) => {
      const checks = new StaticChecks(workspace);
      const named = new Set(targets);
      const skipped = new Set<Book>();
      for (const book of books.filter((candidate) => !candidate.prebuilt || named.has(candidate))) {
        workspace.signal.throwIfAborted();
        const unmet = workspace.prover && !book.prebuilt && unmetRequirement(book, workspace.prover);
        if (unmet || book.edges.some((edge) => skipped.has(edge.book))) skipped.add(book);
        else (await checks.diagnose(book)).forEach((diagnostic) => workspace.report(diagnostic));
      }
      await checks.save();
      return !workspace.failed;
    }),
  );
}
