import type { ProjectOptions } from '../config/options.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { withGraph } from '../engine/load-graph.js';
import { findBook } from '../graph/lookup.js';
import { dependentsOf } from '../graph/queries.js';
import { graphData, type GraphData } from '../graph/render.js';
import { isInside } from '../system/files.js';

export interface GraphOptions extends ProjectOptions {
  /** Keep only these books and those that depend on them: what an edit to them would rebuild. */
  readonly dependentsOf?: readonly string[];
}

/** The graph of the targets, as far as it could be resolved, and what was wrong with it. */
export function readGraph(options: GraphOptions = {}): Promise<GraphData & { diagnostics: Diagnostic[] }> {
  return withGraph(
    options,
    ({ workspace, books }) => {
      const diagnostics = [...new Set(books.flatMap((book) => book.diagnostics))];
      for (const diagnostic of diagnostics) workspace.messages.report(diagnostic);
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
