import {
  FUNCTION_EVENTS,
  headOf,
  itemsOf,
  keywordName,
  readDefinition,
  textOf,
  xargOf,
} from 'acl2-cert/plugin';
import type { CheckContext, Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { checkBadgingEvent, checkIteratedCall, checkWarrantHypothesis, type Translation } from './badges.js';
import { checkBindings, checkForClauses } from './bindings.js';
import { ConstantChecker } from './constants.js';
import { cliqueOf, modeOf } from './definitions.js';
import { checkControlPositions, checkDoLoop } from './do-loops.js';
import { checkRecursion, isRecursive } from './recursion.js';
import { factsOf, type TermFacts } from './terms.js';

const THEOREMS = ['DEFTHM', 'DEFTHMD', 'DEFAXIOM', 'DEFRULE', 'DEFRULED', 'DEFUN-SK'];
/** Their terms are translated in the first pass only. */
const EVALUATIONS = ['THM', 'ASSERT-EVENT', 'VALUE-TRIPLE', 'MAKE-EVENT'];

export function checkBook(context: CheckContext): void {
  const { book } = context;
  // A package may have its own DEFTHM, which need not treat its arguments as ACL2's does.
  const eventsNamed = (...heads: string[]): ListForm[] =>
    book.eventsNamed(...heads).filter(({ items: [head] }) => {
      const { name } = head as SymbolForm;
      return !book.builtIn(name) || book.sameSymbol(head as SymbolForm, { name, package: 'ACL2' }) !== false;
    });
  const mayLoop = (event: ListForm): boolean => /loop\$|\(warrant\s/i.test(textOf(event));

  for (const event of eventsNamed('DEFBADGE', 'DEFWARRANT', 'DEFUN$')) checkBadgingEvent(event, context);
  for (const event of eventsNamed(...FUNCTION_EVENTS).filter(mayLoop)) checkFunction(event, context);
  for (const event of eventsNamed(...THEOREMS, ...EVALUATIONS).filter(mayLoop)) {
    const term = termOf(event);
    const [isLogic, inSecondPass] = [headOf(event) !== 'MAKE-EVENT', THEOREMS.includes(headOf(event)!)];
    if (term) checkTerm(term, { isLogic, inSecondPass, beingDefined: [] }, context);
  }
  const constants = new ConstantChecker(context);
  for (const event of eventsNamed('DEFCONST', 'DEFMACRO')) {
    const term = headOf(event) === 'DEFCONST' ? event.items[2] : event.items.slice(3).at(-1);
    if (term)
      constants.check(
        event,
        checkTerm(term, { isLogic: false, inSecondPass: true, beingDefined: [] }, context),
      );
  }
}

function termOf(event: ListForm): Form | undefined {
  const head = headOf(event)!;
  if (EVALUATIONS.includes(head)) return event.items[1];
  if (head === 'DEFUN-SK') {
    return itemsOf(event.items.find((item) => ['FORALL', 'EXISTS'].includes(headOf(item) ?? '')))[2];
  }
  return event.items.find(
    (item, index) => index > 1 && item.kind === 'list' && !keywordName(event.items[index - 1]),
  );
}

function checkFunction(event: ListForm, context: CheckContext): void {
  const definition = readDefinition(event);
  if (!definition) return;
  const beingDefined = [definition, ...cliqueOf(definition, context.book)].map(({ name }) => name);
  const translation = {
    isLogic: modeOf(definition, context.book) === 'LOGIC',
    inSecondPass: true,
    beingDefined,
  };
  for (const term of [xargOf(definition, 'GUARD'), xargOf(definition, 'MEASURE')]) {
    if (term) checkTerm(term, translation, context);
  }
  checkRecursion(definition, checkTerm(definition.body, translation, context), context);
}

function checkTerm(term: Form, translation: Translation, context: CheckContext): TermFacts {
  const { beingDefined } = translation;
  const facts = factsOf(term, context.book, context.book.scopeAt(term), beingDefined);
  for (const problem of facts.syntaxErrors) context.report(problem);
  for (const { form: loop, position } of facts.loops) {
    if (position.flet) {
      context.report({
        code: 'in-flet',
        message: 'loop$ cannot be used inside flet, even if it calls none of the local functions',
        help: 'Move the loop out of the flet, or define the local functions with defun$.',
        at: loop.form.items[0],
      });
    }
    checkBindings(loop, context);
    if (loop.kind === 'for') checkForClauses(loop, context);
    else checkDoLoop(loop, facts, context);
  }
  checkControlPositions(facts, context);

  const iterated = facts.calls.filter(
    (call) => call.position.iteratedBy && !isRecursive(call, beingDefined, context),
  );
  const firstUses = new Map(
    iterated.reverse().map(({ form }) => [headOf(form), form.items[0] as SymbolForm]),
  );
  for (const name of firstUses.values()) checkIteratedCall(name, translation, context);
  for (const name of facts.warrants) checkWarrantHypothesis(name, translation, context);
  return facts;
}
