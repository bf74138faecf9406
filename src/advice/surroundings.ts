import type { Assumptions } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import { PART, shortParts } from '../key/parts.js';
import type { BookStates } from '../state/record.js';
import type { Surroundings } from './advisor.js';

/** The parts of a build that advice draws on. */
export interface AdvisedBuild extends Pick<Surroundings, 'names' | 'files' | 'graph'> {
  readonly project: { readonly root: string };
  readonly states: BookStates;
  readonly certificates: { ofPrebuilt(book: string): Promise<Assumptions | undefined> };
}

/** `ready` are the dependencies of the book that failed. */
export function surroundingsOf(
  ready: readonly { readonly edge: { readonly book: Book }; readonly assumptions: Assumptions }[],
  { project, names, files, graph, states, certificates }: AdvisedBuild,
): Surroundings {
  const assumptionsOf = async (book: Book): Promise<Assumptions | undefined> => {
    const known = ready.find(({ edge }) => edge.book === book)?.assumptions;
    if (known) return known;
    if (book.prebuilt) return certificates.ofPrebuilt(book.path);
    const { record } = states.of(book.path);
    const { source } = shortParts({ source: book.source?.scan.tokens });
    return record && record.parts[PART.source] === source ? record.certificate : undefined;
  };
  return { root: project.root, names, files, graph, assumptionsOf };
}
