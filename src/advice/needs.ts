import type { Assumptions } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import { closureOf, dependentsOf } from '../graph/queries.js';
import { headOf, itemsOf, type Form } from '../lisp/form.js';
import { eventsIn } from '../plugin/toolkit/events.js';
import { formsOf, type Case } from './advisor.js';

/** What a book's flags must allow. */
export interface Needs {
  readonly skipProofs: boolean;
  readonly axioms: boolean;
  readonly trustTags: readonly string[];
}

export function union(all: readonly Needs[]): Needs {
  return {
    skipProofs: all.some(({ skipProofs }) => skipProofs),
    axioms: all.some(({ axioms }) => axioms),
    trustTags: [...new Set(all.flatMap(({ trustTags }) => trustTags))].sort(),
  };
}

/**
 * The needs of the failed book, of its includers in this build, and of the books that those wait for.
 * Every need passes to every includer, even through a local include. `seen` is what ACL2 has just refused.
 */
export async function needsAround(failed: Case, seen: Needs): Promise<Map<Book, Needs>> {
  const { book: culprit, graph, files } = failed;
  const above = dependentsOf([culprit.path], closureOf([...graph.books, culprit]));
  const needs = new Map<Book, Needs>();
  for (const book of closureOf(above)) {
    const recorded = above.includes(book) ? undefined : await failed.assumptionsOf(book);
    const own =
      book.prebuilt || recorded
        ? []
        : book.inputs.filter(
            (file) => file === book.source || book.portcullis.some((other) => other === file),
          );
    const included = book.edges.filter(({ kind, certain }) => kind !== 'order' && certain);
    needs.set(
      book,
      union([
        ...(book === culprit ? [seen] : []),
        ...(recorded ? [needsOf(recorded)] : []),
        ...own.map(({ path }) => needsIn(formsOf(path, files))),
        ...included.map((edge) => needs.get(edge.book)!),
      ]),
    );
  }
  return needs;
}

function needsOf({ skipProofs, axioms, trustTags }: Assumptions): Needs {
  return { skipProofs: skipProofs.length > 0, axioms: axioms.length > 0, trustTags };
}

/** Only forms that are sure to run count, so that no book is allowed more than it uses. */
function needsIn(forms: readonly Form[]): Needs {
  const events = eventsIn(forms);
  const has = (head: string): boolean => events.some((event) => headOf(event) === head);
  const trustTags = events.flatMap((event) => {
    const tag = headOf(event) === 'DEFTTAG' ? itemsOf(event)[1] : undefined;
    return tag?.kind === 'symbol' && tag.name !== 'NIL' ? tag.name : [];
  });
  return { skipProofs: has('SKIP-PROOFS'), axioms: has('DEFAXIOM'), trustTags };
}
