import type { Assumptions } from '../acl2/questions.js';
import { bookMatcher } from '../config/globs.js';
import { listOf } from '../config/load.js';
import type { Config } from '../config/schema.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import { locate, type Location } from '../diagnostics/source.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { headOf, walk } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import type { StaticContext } from './context.js';

type Places = boolean | string | string[] | undefined;

/** Judges what ACL2 recorded in a certificate, for the book and all under it, against the config's policy. */
export function policyViolations(
  book: Book,
  recorded: Assumptions,
  policy: NonNullable<Config['policy']>,
  context: Pick<StaticContext, 'root' | 'names' | 'files'>,
): Problem[] {
  const allows = (places: Places): boolean =>
    typeof places === 'boolean' || places === undefined
      ? places !== false
      : bookMatcher(context.root, listOf(places))(book.path);
  const name = context.names.portable(book.path);
  const violation = (what: string, key: string, head: string, origins: readonly string[]): Problem => {
    const others = [...new Set(origins)].filter((origin) => origin !== name);
    return {
      code: 'policy',
      message: `the policy does not allow ${what} in ${name}${others.length > 0 ? `; it comes in through ${others.slice(0, 3).join(', ')}` : ''}`,
      help: `Remove it, or allow it under policy.${key} in the config.`,
      at: placeOf(book, head, others, context),
    };
  };
  const problems: Problem[] = [];
  if (recorded.skipProofs.length > 0 && !allows(policy.skipProofs)) {
    problems.push(violation('skip-proofs', 'skipProofs', 'SKIP-PROOFS', recorded.skipProofs));
  }
  if (recorded.axioms.length > 0 && !allows(policy.axioms))
    problems.push(violation('axioms', 'axioms', 'DEFAXIOM', recorded.axioms));
  for (const tag of recorded.trustTags) {
    if (!allows(placesForTag(policy.trustTags, tag)))
      problems.push(violation(`the trust tag :${tag.toLowerCase()}`, 'trustTags', 'DEFTTAG', []));
  }
  return problems;
}

/** In a map from tags to places, a tag that is not listed falls under `*`, or else is allowed nowhere. */
function placesForTag(setting: NonNullable<Config['policy']>['trustTags'], tag: string): Places {
  if (typeof setting !== 'object' || Array.isArray(setting)) return setting;
  const listed = Object.keys(setting).find((key) => key.replace(/^:/, '').toUpperCase() === tag);
  return setting[listed ?? '*'] ?? false;
}

/** The book's own form of that kind, or else the include that brings it in. */
function placeOf(
  book: Book,
  head: string,
  origins: readonly string[],
  context: Pick<StaticContext, 'names' | 'files'>,
): Location {
  const file = `${book.path}.lisp`;
  let own: Location | undefined;
  for (const form of readForms(context.files.source(file))) {
    walk(form, (inner) => void (headOf(inner) === head && (own ??= locate(inner))));
  }
  const leadsToOrigin = (start: Book): boolean =>
    closureOf([start]).some((under) => origins.includes(context.names.portable(under.path)));
  return own ?? book.edges.find((edge) => leadsToOrigin(edge.book))?.at ?? { file, line: 1, column: 1 };
}
