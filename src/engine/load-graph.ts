import { basename } from 'node:path';
import { lineInConfig } from '../config/load.js';
import type { ProjectOptions } from '../config/options.js';
import type { Book, Image } from '../graph/book.js';
import { Graph } from '../graph/graph.js';
import { closureOf } from '../graph/queries.js';
import { Workspace } from './workspace.js';

export interface LoadedGraph {
  readonly workspace: Workspace;
  readonly targets: readonly Book[];
  /** The targets and all under them that were scanned, each after its dependencies. */
  readonly books: readonly Book[];
  /** The images that cert saves for them, and those that were asked for. */
  readonly images: readonly Image[];
}

/** Resolves the graph with no prover. Prebuilt books are leaves, unless one is a target or `deep` is set. */
export async function withGraph<T>(
  options: ProjectOptions & {
    /** Run rules and write generated books, as a build does. */ readonly generates?: boolean;
  },
  use: (loaded: LoadedGraph) => T | Promise<T>,
  deep = false,
): Promise<T> {
  const workspace = await Workspace.open(options, { prover: false });
  workspace.generated.writes = options.generates === true;
  try {
    const paths = (await workspace.targets()).books;
    const scansPrebuilt = deep || paths.some((path) => workspace.graph.paths.isPrebuilt(path));
    const graph = scansPrebuilt ? new Graph(workspace, true) : workspace.graph;
    const targets = await graph.add(paths);
    const named = await graph.addImages(options.images ?? []);
    await addUnscannedEdges(graph, workspace);
    const tops = [...targets, ...named.flatMap(({ source }) => source!.edges.map(({ book }) => book))];
    const books = closureOf(tops).filter((book) => scansPrebuilt || !book.prebuilt);
    const saved = [...named, ...books.flatMap(({ image }) => (image?.source ? image : []))];
    const images = [...new Map(saved.map((image) => [image.file, image])).values()];
    return await use({ workspace, targets, books, images });
  } finally {
    await workspace.close();
  }
}

/** Adds the includes that ACL2 saw when it last certified each book, and the books that its rules need certified. */
async function addUnscannedEdges(graph: Graph, workspace: Workspace): Promise<void> {
  const pending = new Set(graph.books);
  for (const book of pending) {
    const paths = workspace.states
      .learnedBy(book.path)
      .filter((path) => workspace.files.exists(`${path}.lisp`));
    const learned = paths.length > 0 ? await graph.addLearned(paths, book) : [];
    const inputs = workspace.config.rules
      ? [...book.inputs.map(({ path }) => path), ...(book.image ? [book.image.file] : [])]
      : [];
    const needed = new Set(inputs.flatMap((file) => workspace.generated.certifiedBefore(file)));
    const before = [...needed].filter((path) => workspace.files.exists(`${path}.lisp`));
    for (const found of [...learned, ...(before.length > 0 ? await graph.add(before) : [])]) {
      const under = closureOf([found]);
      if (under.includes(book)) continue;
      if (learned.includes(found)) book.addLearnedEdge(found);
      else {
        const at = lineInConfig(workspace.root, 'rules', `${basename(found.path)}.cert`);
        book.edges.push({ book: found, at, kind: 'order', certain: true, loadsPort: false });
      }
      for (const added of under) pending.add(added);
    }
  }
}
