import {
  errorsIn,
  findForms,
  findLists,
  FUNCTION_EVENTS,
  headOf,
  itemsOf,
  readDefinition,
  unwrap,
  xargOf,
} from 'acl2-cert/plugin';
import type { ExplainContext, Explanation, Failure, Form, Problem } from 'acl2-cert/plugin';
import { INCLUDE_APPLY } from './badges.js';
import { explainGuards } from './guards.js';
import { MESSAGES } from './messages.js';
import { parseLoop, wordOf, type Loop } from './syntax.js';

/** Adds notes to the core's report, which still shows ACL2's own message and checkpoints. */
export function explain(context: ExplainContext): Explanation {
  const { failure } = context;
  // Leaves out what earlier events in the same form printed, and joins the lines that ACL2 broke.
  const output = unwrap(failure.output.slice(errorsIn(failure.output)[0]?.offset ?? 0));
  const problems = /proof of the guard conjecture/.test(output)
    ? guardProblems(context)
    : (knownMessage(output, failure) ?? missingWarrants(failure));
  return { problems: problems.map((problem) => ({ ...problem, severity: 'note' })) };
}

function knownMessage(output: string, { form }: Failure): Problem[] | undefined {
  for (const known of Object.values(MESSAGES).flat()) {
    const match = known.output.exec(output);
    if (!match) continue;
    const name = match[1]?.toLowerCase() ?? '';
    const loops = findLists(form, 'LOOP$');
    const at = loops.length === 1 && known.code !== 'missing-include' ? loops[0] : form;
    return [{ code: known.code, message: known.message(name), help: known.help(name), at }];
  }
  return undefined;
}

/** A warrant that a proof needs is forced, and ends up as the conclusion of a checkpoint. */
function missingWarrants({ checkpoints, form }: Failure): Problem[] {
  const concluded = checkpoints.flatMap(({ formula }) => {
    const isConclusion =
      /^\((?:\S+::)?APPLY\$-WARRANT-([^\s()]+)\)$|^\(IMPLIES\s[^]*\s\((?:\S+::)?APPLY\$-WARRANT-([^\s()]+)\)\)$/;
    return isConclusion.exec(formula.trim())?.slice(1).filter(Boolean) ?? [];
  });
  const names = [...new Set(concluded)].join(' ').toLowerCase();
  if (!names) return [];
  const message = `this proof must assume that apply$ treats ${names.replaceAll(' ', ', ')} as defined`;
  return [{ code: 'warrant-hypothesis', message, help: `Add the hypothesis (warrant ${names}).`, at: form }];
}

function guardProblems({ book, failure }: ExplainContext): Problem[] {
  // With verify-guards, the loops are in an earlier event.
  const isFailing = (form: Form): boolean =>
    FUNCTION_EVENTS.includes(headOf(form) ?? '') && wordOf(itemsOf(form)[1]) === failure.event?.name;
  const event = findForms(failure.form, isFailing)[0] ?? findForms(book.forms, isFailing)[0];
  const loops = findLists(event ?? failure.form, 'LOOP$')
    .map(parseLoop)
    .filter((loop): loop is Loop => loop !== undefined && 'kind' in loop);
  const definition = event && readDefinition(event);
  const problems = explainGuards(loops, definition && xargOf(definition, 'GUARD'), failure.checkpoints);
  const lacksLemmas = failure.checkpoints.some(({ formula }) =>
    /\b(NEWV|APPLY\$|LOOP\$-AS|FROM-TO-BY|DO\$)/.test(formula),
  );
  if (loops[0] && lacksLemmas && !book.mentions('projects/apply/')) {
    problems.push({
      code: 'missing-lemmas',
      message: "even simple loops' guards need the lemmas of the apply$ books",
      help: `Unless another book brings them in, add ${INCLUDE_APPLY}.`,
      at: loops[0].form.items[0],
    });
  }
  return problems;
}
