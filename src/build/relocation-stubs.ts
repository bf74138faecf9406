import type { Book } from '../graph/book.js';
import { toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import type { Workspace } from './workspace.js';

/** Warns of includes of books that only stand in for one that has moved. */
export function relocationWarnings(book: Book, workspace: Workspace): Diagnostic[] {
  return book.edges.flatMap(({ book: stub, at: { file, line, column }, kind }) => {
    const { directives = [] } = (stub.source ?? workspace.files.scan(`${stub.path}.lisp`))?.scan ?? {};
    const marked = directives.some(
      (directive) =>
        directive.kind === 'params' &&
        Object.keys(directive.params).some((name) => /^reloc[-_]stub$/.test(name)),
    );
    if (kind === 'order' || !(marked || stub.has('reloc_stub') || stub.has('reloc-stub'))) return [];
    const moved = workspace.graph.inspect(stub.path).edges.find((edge) => edge.kind === 'include')?.book.path;
    const message = `${workspace.displayName(stub.path)} is a stub for a book that has moved`;
    const help = moved && `Include ${workspace.displayName(moved)} instead.`;
    return [
      toDiagnostic({ severity: 'warning', code: 'relocated', message, help, at: { file, line, column } }),
    ];
  });
}
