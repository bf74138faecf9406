import { findLists, integerValue, itemsOf, keywordValue, textOf } from 'acl2-cert/plugin';
import type { ExplainContext, Explanation, Form } from 'acl2-cert/plugin';

const STUCK =
  'Execution stopped where a checkpoint still has RV-STEP. Either a store may overwrite the code, and ' +
  ':requires needs (disjoint address size code-start code-size), or the target of a jump is not known.';
const UNPROVED =
  'Along this path, the code must establish the next invariant and lower the measure, or meet :ensures. ' +
  'Correct the code or the assertions, or prove the lemma that the checkpoints call for.';

/** Names the path of a `def-rv32-spec` that failed, from the name that books/spec.lisp gives its theorem. */
export function explainFailure({ failure }: ExplainContext): Explanation | undefined {
  const theorem = failure.event?.name;
  for (const { items } of findLists(failure.form, 'DEF-RV32-SPEC')) {
    const name = items[1];
    if (name?.kind !== 'symbol') continue;
    const cut = itemsOf(keywordValue(items, 'CUTPOINTS'))
      .map((form) => itemsOf(form)[0])
      .find((place) => theorem === `${name.name}-PATH-FROM-${placeName(place)}`);
    if (!cut && theorem !== `${name.name}-ENTRY-PATH`) continue;
    const detail = failure.checkpoints.map(({ goal, formula }) => `${goal}\n${formula}`).join('\n\n');
    const problem = {
      code: 'spec-failed',
      message: `${textOf(name)} is not proved on a path from ${cut ? `the cut point ${textOf(cut)}` : 'the entry'}`,
      at: cut ?? name,
      detail: detail || failure.message,
      help: /\bRV-STEP\b/.test(detail) ? STUCK : UNPROVED,
    };
    return { problems: [problem], replace: true };
  }
  return undefined;
}

function placeName(place: Form | undefined): string {
  return place?.kind === 'symbol' ? place.name : `0X${integerValue(place)?.toString(16).toUpperCase()}`;
}
