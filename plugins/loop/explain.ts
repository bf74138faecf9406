import {
  headOf,
  itemsOf,
  walk,
  type ExplainContext,
  type Explanation,
  type Failure,
  type Form,
  type ListForm,
  type Problem,
} from 'acl2-cert/plugin';
import { INCLUDE_APPLY } from './badges.js';
import { DEFUNS, functionDefinition, xarg } from './definitions.js';
import { explainGuards } from './guards.js';
import { MESSAGES } from './messages.js';
import { parseLoop, wordOf, type Loop } from './syntax.js';

/** Adds notes to the core's report, which still shows ACL2's own message and checkpoints. */
export function explain(context: ExplainContext): Explanation {
  const { failure } = context;
  // Leaves out what earlier events in the same form printed, and joins the lines that ACL2 broke.
  const output = failure.output
    .slice(Math.max(0, failure.output.search(/^(HARD )?ACL2 (Error|ERROR)/m)))
    .replace(/(?<=\w-)\n/g, '')
    .replace(/\s+/g, ' ');
  const problems = /proof of the guard conjecture/.test(output)
    ? guardProblems(context)
    : (knownMessage(output, failure) ?? missingWarrants(failure));
  return { problems: problems.map((problem) => ({ ...problem, severity: 'note' })) };
}

function listsIn(roots: readonly Form[], isWanted: (form: ListForm) => boolean): ListForm[] {
  const found: ListForm[] = [];
  for (const root of roots) {
    walk(root, (form) => {
      if (form.kind === 'list' && isWanted(form)) found.push(form);
      return headOf(form) !== 'QUOTE';
    });
  }
  return found;
}

const loopFormsIn = (root: Form | undefined): ListForm[] =>
  listsIn(root ? [root] : [], (form) => headOf(form) === 'LOOP$');

function knownMessage(output: string, { form }: Failure): Problem[] | undefined {
  for (const known of Object.values(MESSAGES).flat()) {
    const match = known.output.exec(output);
    if (!match) continue;
    const name = match[1]?.toLowerCase() ?? '';
    const loops = loopFormsIn(form);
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
  const isFailing = (form: ListForm): boolean =>
    DEFUNS.includes(headOf(form) ?? '') && wordOf(itemsOf(form)[1]) === failure.event?.name;
  const event =
    listsIn(failure.form ? [failure.form] : [], isFailing)[0] ?? listsIn(book.forms, isFailing)[0];
  const loops = loopFormsIn(event ?? failure.form)
    .map(parseLoop)
    .filter((loop): loop is Loop => loop !== undefined && 'kind' in loop);
  const definition = event && functionDefinition(event);
  const problems = explainGuards(loops, definition && xarg(definition, 'GUARD'), failure.checkpoints);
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
