import { itemsOf, textOf, type CheckContext, type Problem } from 'acl2-cert/plugin';
import { HEADER } from '../header.js';
import { checkConstants, skippedNote } from './constants.js';
import { checkCutPoints } from './cut-points.js';
import { asBookMethod } from './java-method.js';
import { checkRunsOnM5 } from './runs-on-m5.js';
import { asMethod, asProgram } from './recognize.js';
import { Evaluator, listItems } from './values.js';

export function checkBook(context: CheckContext): void {
  const { book } = context;
  // The generator has checked its book already, and could point at the Java.
  if (book.path.endsWith('-class') && book.source.bytes.includes(HEADER)) return;
  const evaluator = new Evaluator((constant) => {
    const scope = book.scopeAt(constant.source === book.source ? constant : undefined);
    const definitions = scope.lookup(constant, 'constant');
    return new Set(definitions.map(({ event }) => textOf(event))).size === 1
      ? definitions[0]!.event.items[2]
      : undefined;
  });

  // Other machine models have instructions with the same names.
  if (book.package === 'M5') {
    const reported = new Set<string>();
    const report = (problem: Problem): void => {
      const { at, code } = problem;
      if (!at || !('source' in at) || at.source !== book.source || reported.has(`${at.start} ${code}`))
        return;
      reported.add(`${at.start} ${code}`);
      context.report(problem);
    };
    const constants = book
      .eventsNamed('DEFCONST')
      .flatMap(({ items: [, form, term] }) =>
        form && term ? [{ name: textOf(form), form, value: evaluator.constant(term) }] : [],
      );
    checkConstants(constants, report);
    for (const problem of checkRunsOnM5(book)) context.report(problem);
  }

  for (const event of book.eventsNamed('DEF-M5-INVARIANT')) {
    const [, , term] = itemsOf(event);
    if (!term) continue;
    const value = evaluator.constant(term);
    const method = asBookMethod(value) ?? asMethod(value);
    const code = method?.code ?? asProgram(listItems(value));
    const name = term.kind === 'symbol' ? textOf(term) : (method?.name ?? 'the program');
    for (const problem of code ? checkCutPoints(event, name, code) : [skippedNote(name, term)])
      context.report(problem);
  }
}
