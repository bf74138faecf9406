import { keywordName, type Form, type ListForm } from '../../lisp/form.js';
import { textOf } from '../../diagnostics/source.js';
import type { EventShape } from '../../plugin/api/events.js';
import type { Problem } from '../../diagnostics/diagnostic.js';
import { nearest } from '../../diagnostics/nearest.js';

const argumentCount = (count: number): string => `${count} argument${count === 1 ? '' : 's'}`;

/** Why a form does not fit its event type's shape, if it does not. */
export function shapeProblem(form: ListForm, shape: EventShape): Problem | undefined {
  const { minArguments = 0, maxArguments = Infinity, keywords } = shape;
  const items = form.items.slice(1);
  // After `#+` or `#-`, only the prover knows which item stands where.
  if (form.tail || items.some((item) => item.kind === 'conditional')) return undefined;
  const head = textOf(form.items[0]!);
  const problem = (at: Form, message: string, advice = ''): Problem => ({
    code: 'event-shape',
    message,
    help: `${advice}The form is ${shape.usage}.`,
    at,
  });
  const isOption = (item: Form | undefined): boolean => keywords?.includes(keywordName(item) ?? '') === true;

  // A keyword may itself be an argument, as in (defconst *key* :name).
  const firstOption = items.findIndex(
    (item, index) =>
      keywordName(item) !== undefined &&
      index >= minArguments &&
      (index >= maxArguments || isOption(item) || (keywords !== undefined && items.length > maxArguments)),
  );
  const count = firstOption < 0 ? items.length : firstOption;
  const earlyOption = items.slice(0, minArguments).findIndex(isOption);
  if (count < minArguments || (count > maxArguments && earlyOption >= 0)) {
    const least = minArguments < maxArguments ? 'at least ' : '';
    const given = earlyOption < 0 ? count : earlyOption;
    return problem(form, `${head} takes ${least}${argumentCount(minArguments)}, but has ${given}`);
  }
  if (count > maxArguments) {
    const most = minArguments < maxArguments ? 'at most ' : '';
    return problem(
      items[maxArguments]!,
      `${head} takes ${most}${argumentCount(maxArguments)}, but has ${count}`,
    );
  }

  if (!keywords || items.some((item) => keywordName(item) === 'ALLOW-OTHER-KEYS')) return undefined;
  for (let index = count; index < items.length; index += 2) {
    const item = items[index]!;
    const name = keywordName(item);
    if (item.kind === 'opaque') continue;
    if (name === undefined) return problem(item, `${head} expects a keyword here`);
    if (!isOption(item)) {
      const meant = nearest(name, keywords);
      const advice = meant && `Did you mean :${meant.toLowerCase()}? `;
      return problem(item, `${head} has no option ${textOf(item)}`, advice);
    }
    if (index + 1 === items.length) return problem(item, `${textOf(item)} needs a value`);
  }
  return undefined;
}
