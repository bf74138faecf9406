import { briefText, textOf, xargOf } from 'acl2-cert/plugin';
import type { CheckContext, Form, FunctionDefinition, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { cliqueOf, modeOf } from './definitions.js';
import type { TermFacts, Use } from './terms.js';

const DECLARATION = '(declare (xargs :loop$-recursion t :measure ...))';

/** Checks a function's calls of itself, or of its clique, from inside its loops. */
export function checkRecursion(
  definition: FunctionDefinition,
  facts: TermFacts,
  context: CheckContext,
): void {
  const { book } = context;
  const name = briefText(definition.name);
  const declared = xargOf(definition, 'LOOP$-RECURSION');
  const clique = cliqueOf(definition, book).map((member) => member.name);
  const report = (code: string, message: string, help: string, at: Form): void =>
    context.report({ code, message, help, at });
  const calls = facts.calls.filter(
    (call) => call.position.iteratedBy && isRecursive(call, [definition.name, ...clique], context),
  );

  if (clique.length > 1) {
    const at = declared ?? calls[0]?.form;
    const help = 'Merge the functions into one, or replace the loop with a function of the clique.';
    if (at) report('mutual-recursion', 'mutual-recursion cannot recur through loop$', help, at);
    return;
  }
  for (const { form, position } of calls) {
    if (position.iteratedBy?.kind === 'do') {
      const help = 'Only FOR loops allow that. Use one, or a recursive helper function.';
      report('recursion-in-do', `${name} calls itself from a DO loop`, help, form);
    } else if (!declared) {
      const help = `Add ${DECLARATION}, and define it with defun$ so that it can run.`;
      report('undeclared-recursion', `${name} calls itself from a loop$ without declaring so`, help, form);
    }
  }
  if (!declared) return;
  const mayHideCall = facts.opaque.length > 0 || /\(lambda\s/i.test(textOf(definition.body));
  if (calls.length === 0 && !mayHideCall) {
    const message = `${name} declares :loop$-recursion, but no loop's body or test calls it`;
    const help = "Remove the declaration. A call in a loop's target is ordinary recursion.";
    report('needless-recursion', message, help, declared);
  } else if (!xargOf(definition, 'MEASURE') && modeOf(definition, book) === 'LOGIC' && calls.length > 0) {
    const help = 'Add one to the xargs, such as :measure (acl2-count x).';
    report('recursion-measure', `${name} recurs through a loop$, so it needs a :measure`, help, declared);
  }
}

/** Whether this calls one of the functions being defined, which then has no badge yet. */
export function isRecursive(
  { form }: Use<ListForm>,
  names: readonly SymbolForm[],
  { book }: CheckContext,
): boolean {
  const callee = form.items[0] as SymbolForm;
  return names.some((name) => book.sameSymbol(name, callee));
}
