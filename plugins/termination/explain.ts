import type { ExplainContext, Explanation, Problem } from 'acl2-cert/plugin';
import { cliquesIn } from './analysis/definitions.js';
import { noteOn } from './notes.js';
import type { Options } from './options.js';
import { search } from './search.js';

/** Adds a note to the core's report, which still shows ACL2's own message and checkpoints. */
export async function explain(
  { book, failure, acl2 }: ExplainContext,
  options: Options,
): Promise<Explanation> {
  const { form } = failure;
  const near = cliquesIn(book.forms).filter(
    (clique) => form && clique.form.start < form.end && form.start < clique.form.end,
  );
  // A define with keyword arguments is admitted as NAME-FN.
  const names = [failure.event?.name, failure.event?.name?.replace(/-FN$/, '')];
  const named = near.filter(({ members }) => members.some(({ name }) => names.includes(name.name)));
  const [clique, another] = named.length > 0 ? named : near;
  const problem: Problem =
    clique && !another
      ? { ...noteOn(await search(book.forms, clique, acl2, options), options), at: clique.form }
      : {
          code: 'not-analysed',
          message: 'this is a failure to prove termination, in a definition that is not written out here',
          help: 'Give it a :measure. To have one suggested, write it as a defun or a define.',
          at: form,
        };
  return { problems: [{ ...problem, severity: 'note' }] };
}
