import { briefText, headOf, integerValue, isNil, itemsOf, walk } from 'acl2-cert/plugin';
import type { CheckContext, Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { wordOf, type DoLoop } from './syntax.js';
import type { TermFacts, Use } from './terms.js';

const isControlPosition = ({ position }: Use<Form>): boolean =>
  position.within?.part !== 'other' && !position.operandOf;

/** Checks that `setq`, `mv-setq`, `return` and `loop-finish` stand where a DO loop can act on them. */
export function checkControlPositions(facts: TermFacts, context: CheckContext): void {
  for (const { form, position } of facts.controls.filter((use) => !isControlPosition(use))) {
    const inBody = position.within?.part !== 'other';
    const outer = briefText(position.operandOf?.items[0], 'a call');
    const sequence = /^PROG[2N]\$$/.test(headOf(position.operandOf) ?? '');
    context.report({
      code: 'misplaced-control',
      message: `${briefText(form.items[0])} cannot be used ${inBody ? `in an argument of ${outer}` : "outside a DO loop's body"}`,
      help: !inBody
        ? 'A FOR loop stops early with until, always or thereis.'
        : sequence
          ? `Write progn in place of ${outer}.`
          : 'It may stand only in progn, in the branches of if and cond, and in the bodies of let and mv-let.',
      at: form,
    });
  }
}

export function checkDoLoop(loop: DoLoop, facts: TermFacts, context: CheckContext): void {
  const controls = facts.controls.filter(
    (use) => use.position.within?.loop === loop && isControlPosition(use),
  );
  const withHead = (head: string): Use<ListForm>[] => controls.filter(({ form }) => headOf(form) === head);
  checkAssignments(loop, controls, context);
  checkResultCounts(loop, withHead('RETURN'), context);
  checkMeasure(loop, withHead('SETQ'), context);

  const finishes = withHead('LOOP-FINISH');
  for (const { form } of finishes.filter(isInFinally)) {
    const message = 'loop-finish cannot be used in the finally clause';
    context.report({ code: 'finish-in-finally', message, help: 'End it with (return value).', at: form });
  }
  const isSingle = !loop.values || (itemsOf(loop.values).length === 1 && isNil(itemsOf(loop.values)[0]));
  if (!loop.finally && !isSingle && finishes[0]) {
    context.report({
      code: 'missing-finally',
      message: `a loop with :values ${briefText(loop.values)} needs a finally clause to use loop-finish`,
      help: 'Add `finally (return ...)`, with one result for each of :values.',
      at: finishes[0].form,
    });
  }
  const mayReturn = [...withHead('RETURN'), ...facts.opaque, ...finishes].some(
    (use) => use.position.within?.loop === loop && isInFinally(use),
  );
  if (loop.finally && !mayReturn) {
    context.report({
      code: 'finally-without-return',
      severity: isSingle ? 'warning' : 'error',
      message: `this finally clause never returns, ${isSingle ? 'so the loop yields nil' : 'which :values requires'}`,
      help: `To make its value the loop's, write (return ${briefText(loop.finally.term)}).`,
      at: loop.finally.term,
    });
  }
}

const isInFinally = ({ position }: Use<Form>): boolean => position.within?.part === 'finally';

const symbolsAmong = (forms: readonly (Form | undefined)[]): SymbolForm[] =>
  forms.filter((form) => form?.kind === 'symbol');

function checkAssignments(loop: DoLoop, controls: readonly Use<ListForm>[], context: CheckContext): void {
  const { book } = context;
  const own = symbolsAmong(loop.bindings.map(({ variable }) => variable));
  const settable = [...own, ...symbolsAmong(itemsOf(loop.values))];
  for (const { form } of controls.filter((use) => headOf(use.form)?.endsWith('SETQ'))) {
    const target = form.items[1];
    for (const variable of symbolsAmong([target, ...itemsOf(target)])) {
      if (settable.some((other) => book.sameSymbol(variable, other) !== false)) continue;
      const name = briefText(variable);
      context.report({
        code: 'not-settable',
        message: `${name} cannot be assigned: it is not a with variable of this loop`,
        help: `Add \`with ${name} = ${name}\`. If it is a stobj, list it under :values.`,
        at: variable,
      });
    }
  }
  for (const variable of new Set(controls.flatMap(({ position }) => position.bound))) {
    if (!own.some((other) => book.sameSymbol(variable, other))) continue;
    context.report({
      code: 'rebound-variable',
      message: `${briefText(variable)} is a with variable, and cannot be bound again around setq or return`,
      help: `Use another name, or assign it with (setq ${briefText(variable)} ...).`,
      at: variable,
    });
  }
}

function checkResultCounts(loop: DoLoop, returns: readonly Use<ListForm>[], context: CheckContext): void {
  const expected = loop.values ? itemsOf(loop.values).length : 1;
  for (const { form } of returns) {
    const value = form.items[1];
    const items = itemsOf(value);
    if (!value || items.some(({ kind }) => kind === 'conditional')) continue;
    const isSingle = items.length === 0 || ['QUOTE', 'LIST', 'CONS'].includes(headOf(value) ?? '');
    const count = headOf(value) === 'MV' ? items.length - 1 : isSingle ? 1 : expected;
    if (count === expected) continue;
    const values = `:values (${Array(count).fill('nil').join(' ')})`;
    context.report({
      code: 'result-count',
      message: `this returns ${count} value${count === 1 ? '' : 's'}, but the loop is declared to return ${expected}`,
      help: loop.values
        ? `Return (mv ...) of ${expected}, or write \`${values}\`.`
        : `Write \`do ${values}\`.`,
      at: value,
    });
  }
}

function countsUp({ items: [, variable, value] }: ListForm): boolean {
  const args = itemsOf(value).slice(1);
  const others = args.filter((arg) => wordOf(arg) !== wordOf(variable));
  if (args.length !== others.length + 1) return false;
  return headOf(value) === '1+' || (headOf(value) === '+' && others.length > 0 && others.every(isPositive));
}

const isPositive = (form: Form): boolean => (integerValue(form) ?? 0n) > 0n;

/** Without a `:measure`, ACL2 takes the size of a variable that the body both tests and changes. */
function checkMeasure(loop: DoLoop, assignments: readonly Use<ListForm>[], context: CheckContext): void {
  if (loop.measure) return;
  const tests: Form[] = [];
  walk(loop.body.term, (form) => {
    const args = itemsOf(form).slice(1);
    if (headOf(form) === 'IF' || headOf(form) === 'CASE') tests.push(...args.slice(0, 1));
    if (headOf(form) === 'COND') tests.push(...args.flatMap((clause) => itemsOf(clause).slice(0, 1)));
  });
  const tested = new Map<string, Form>();
  for (const test of tests) {
    walk(test, (form) => {
      for (const arg of itemsOf(form).slice(1)) tested.set(wordOf(arg), form);
    });
    tested.set(wordOf(test), test);
  }
  const candidates = assignments.filter((use) => !isInFinally(use) && tested.has(wordOf(use.form.items[1])));
  if (candidates.length === 0 || !candidates.every(({ form }) => countsUp(form))) return;
  const counter = candidates[0]!.form.items[1]!;
  const start = loop.bindings.find(({ variable }) => wordOf(variable) === wordOf(counter))?.terms[0];
  if ((integerValue(start) ?? 0n) < 0n) return;
  const test = tested.get(wordOf(counter));
  const [, left, right] = itemsOf(test);
  const isLeft = wordOf(left) === wordOf(counter);
  const limit = briefText(isLeft ? right : left, 'limit');
  const isInclusive = (isLeft ? ['>', '<='] : ['<', '>=']).includes(headOf(test) ?? '');
  context.report({
    code: 'no-measure',
    severity: 'warning',
    message: `${briefText(counter)} counts up, so the measure that ACL2 guesses for this loop will not decrease`,
    help: `Write \`do :measure (nfix (- ${isInclusive ? `(1+ ${limit})` : limit} ${briefText(counter)}))\`.`,
    at: loop.body.word,
  });
}
