import type { ProjectOptions } from '../config/options.js';
import type { Book } from '../graph/book.js';
import { Graph } from '../graph/graph.js';
import { closureOf } from '../graph/queries.js';
import { Workspace } from './workspace.js';

export interface LoadedGraph {
  readonly workspace: Workspace;
  readonly targets: readonly Book[];
  /** The targets and all under them that were scanned, each after its dependencies. */
  readonly books: readonly Book[];
}

/** Resolves the graph with no prover. Prebuilt books are leaves, unless one is a target or `deep` is set. */
export async function withGraph<T>(
  options: ProjectOptions,
  use: (loaded: LoadedGraph) => T | Promise<T>,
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
    const paths = workspace.states
      .learnedBy(book.path)
      .filter((path) => workspace.files.exists(`${path}.lisp`));
    for (const found of paths.length > 0 ? await graph.addLearned(paths, book) : []) {
      const under = closureOf([found]);
      if (under.includes(book)) continue;
      book.addLearnedEdge(found);
      for (const added of under) pending.add(added);
    }
  }
}
