import type { RelatedPlace } from '../diagnostics/diagnostic.js';
import { locate } from '../diagnostics/source.js';
import type { Edge } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { unwrap } from '../plugin/toolkit/log.js';
import type { Advisor, Case } from './advisor.js';
import { chainTo, definitionsIn, localityOf, placesOfChain } from './definitions.js';
import { generalFailure, helpForPort } from './general.js';

const IN_USE = /The name (?:\S+::)?\|?(\S+?)\|? is in use as an? /;

/** Two definitions of one name: shows both, and the includes that bring each. */
export const nameClash: Advisor = (failed, text) => {
  const { book, failure, names } = failed;
  const reason = failure.reasons.find((candidate) => IN_USE.test(unwrap(candidate)));
  if (reason === undefined) return undefined;
  const name = IN_USE.exec(unwrap(reason))![1]!;
  const general = generalFailure(failed, text);
  const { origin, isBuiltIn, within = [] } = failure.reported.find((error) => error.text === reason) ?? {};
  if (isBuiltIn) return { ...general, help: `ACL2 itself defines ${name}. Choose another name.` };
  const earlier = origin === book.path ? undefined : origin;
  const [later] = within.filter((path) => path !== book.path);
  const related = [
    ...(earlier === undefined ? ownDefinitions(name, failed) : sideOf(name, earlier, 'first', failed)),
    ...(later === undefined ? [] : sideOf(name, later, 'again', failed)),
  ];
  const help =
    failure.phase === 'port'
      ? helpForPort(failed)
      : `Rename one of the two, or make them the same. If one is only needed for proofs, make it or its include local.`;
  const where = earlier === undefined ? '' : ` in ${names.display(pathHere(earlier, failed))}.lisp`;
  const message = failure.phase === 'port' ? general.message : `${name} is already defined${where}`;
  return { ...general, message, related, help };
};

/** A restored certificate goes by the path where it was made. */
function pathHere(listed: string, { book, names }: Case): string {
  const under = closureOf([book]).map(({ path }) => path);
  return under.includes(listed)
    ? listed
    : (under.find((path) => listed.endsWith(`/${names.portable(path)}`)) ?? listed);
}

function sideOf(name: string, listed: string, when: 'first' | 'again', failed: Case): RelatedPlace[] {
  const { book, failure } = failed;
  const [path, isLocal] = [pathHere(listed, failed), localityOf(failed)];
  const isFailing = ({ at }: Edge): boolean =>
    at.file === failure.form?.source.path &&
    failure.form.start <= at.offset! &&
    at.offset! < failure.form.end;
  const chain =
    chainTo(book, path, failed, (edge, includer) =>
      includer === book ? isFailing(edge) === (when === 'again') : !isLocal(edge),
    ) ?? chainTo(book, path, failed);
  const files = [`${path}.lisp`, ...(chain?.at(-1)?.book.portcullis.map((file) => file.path) ?? [])];
  const definition = files.flatMap((file) => definitionsIn(file, name, failed)).find(({ local }) => !local);
  const message = `${name} is defined ${when} ${definition ? 'here' : 'in this book, by a macro'}`;
  return [
    ...placesOfChain(book, chain ?? [], failed),
    { ...(definition ? locate(definition.form) : { file: files[0]! }), message },
  ];
}

/** Those in the book itself and in the portcullises that are run for it, besides the form that failed. */
function ownDefinitions(name: string, failed: Case): RelatedPlace[] {
  const { book, failure } = failed;
  const portcullises = closureOf([book]).flatMap(({ portcullis }) => portcullis.map(({ path }) => path));
  const isEarlier = ({ source, start }: { source: { path: string }; start: number }): boolean =>
    source.path !== failure.form?.source.path || start < failure.form.start;
  return [...new Set([...portcullises, ...(failure.phase === 'book' ? [`${book.path}.lisp`] : [])])]
    .flatMap((file) => definitionsIn(file, name, failed))
    .filter(({ form }) => isEarlier(form))
    .map(({ form }) => ({ ...locate(form), message: `${name} is defined here` }));
}
