import { briefText, headOf, itemsOf, keywordName, walk } from 'acl2-cert/plugin';
import type { Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { isName, splitOptions } from './declaration.js';
import type { Environment } from './environment.js';
import { combinatorOf } from './expressions.js';
import { TYPE_VARIABLES } from './library.js';

/** The symbols that stand where a type does. */
function leavesOf(expressions: readonly Form[]): SymbolForm[] {
  const pending = [...expressions];
  for (const form of pending) {
    const isOpen = ['oneof', 'listof', 'alistof', 'map'].includes(combinatorOf(form) ?? '');
    if (isOpen || ['CONS', 'ACONS', 'LIST'].includes(headOf(form) ?? ''))
      pending.push(...itemsOf(form).slice(1));
  }
  return pending.filter((form) => form.kind === 'symbol');
}

export function checkSignature(event: ListForm, environment: Environment): void {
  const [[name, argumentTypes, arrow, result, extra]] = splitOptions(event.items.slice(1));
  const hasArrow = arrow?.kind === 'symbol' && arrow.name === '=>';
  if (!name || !argumentTypes || !hasArrow || !result || extra) {
    const help = 'The form is (sig function (argument-type ...) => result-type).';
    return environment.error('malformed', extra ?? event, 'this is not a signature', help);
  }
  if (environment.book.packageOf(arrow) === 'ACL2') {
    environment.error('wrong-package', arrow, "this => is not the library's", 'Write acl2s::=>.');
  }
  const [inArguments, inResult] = [leavesOf(itemsOf(argumentTypes)), leavesOf([result])];
  for (const leaf of [...inArguments, ...inResult].filter(isName)) environment.requireType(leaf);

  const bound = inArguments.filter(keywordName);
  const unusable = bound.find((variable) => !TYPE_VARIABLES.includes(variable.name));
  if (unusable) {
    const help = 'Use :a to :d, which may be followed by 1 or 2.';
    environment.error('type-variable', unusable, `${briefText(unusable)} cannot be a type variable`, help);
  }
  const mentioned = new Set<string | undefined>();
  walk(argumentTypes, (form) => void mentioned.add(keywordName(form)));
  const free = inResult.find((leaf) => keywordName(leaf) && !mentioned.has(leaf.name));
  if (free) {
    const help = bound[0] ? `Use one that does, such as ${briefText(bound[0])}.` : 'Name a type instead.';
    environment.error('type-variable', free, `${briefText(free)} occurs in no argument's type`, help);
  }
}
