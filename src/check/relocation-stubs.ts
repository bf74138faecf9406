import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Book } from '../graph/book.js';
import type { StaticContext } from './context.js';

/** Warns of includes of books that only stand in for one that has moved. */
export function relocationWarnings(book: Book, { files, graph, names }: StaticContext): Diagnostic[] {
  return book.edges.flatMap(({ book: stub, at: { file, line, column }, kind }) => {
    const { directives = [] } = (stub.source ?? files.scan(`${stub.path}.lisp`))?.scan ?? {};
    const marked = directives.some(
      (directive) =>
        directive.kind === 'params' &&
        Object.keys(directive.params).some((name) => /^reloc[-_]stub$/.test(name)),
    );
    if (kind === 'order' || !(marked || stub.has('reloc_stub') || stub.has('reloc-stub'))) return [];
    const moved = graph.inspect(stub.path).edges.find((edge) => edge.kind === 'include')?.book.path;
    const message = `${names.display(stub.path)} is a stub for a book that has moved`;
    const help = moved && `Include ${names.display(moved)} instead.`;
    return [
      toDiagnostic({ severity: 'warning', code: 'relocated', message, help, at: { file, line, column } }),
    ];
  });
}
