import { briefText, headOf, itemsOf, locate, walk } from 'acl2-cert/plugin';
import type { Definition, Form, ListForm } from 'acl2-cert/plugin';
import { basename } from 'node:path';
import { isName, isRecord, parseDeclaration, type TypeDefinition } from './declaration.js';
import type { Environment } from './environment.js';

function placeOf({ at }: Definition): string {
  const { file, line } = locate(at);
  return `${basename(file)}:${line}`;
}

/** Checks that a type is new, or is declared exactly as before. */
export function checkRedeclaration({ name, body }: TypeDefinition, environment: Environment): void {
  const { book, scope } = environment;
  const earlier = scope.lookup(name, 'type').find(({ symbol }) => book.sameSymbol(symbol, name));
  if (!earlier || headOf(earlier.event) !== 'DEFDATA') return;
  const before = parseDeclaration(earlier.event).types.find((type) => type.name.name === name.name)?.body;
  if (!before || environment.sameForm(before, body) !== false) return;
  // Different text may still mean the same type, which defdata accepts. Only a sure difference is an error.
  const areComparable =
    headOf(before) === headOf(body) && [before, body].every((form) => isPlain(form, environment));
  const report = isRecord(before) || isRecord(body) || areComparable ? 'error' : 'warn';
  const message = `${briefText(name)} is already defined differently, at ${placeOf(earlier)}`;
  environment[report](
    'redeclared',
    name,
    message,
    `Rename one of them. The earlier one is ${briefText(before)}.`,
  );
}

/** Whether an expression is built from built-in types in a way that has no other spelling. */
function isPlain(expression: Form, environment: Environment): boolean {
  let plain = true;
  walk(expression, (form) => {
    if (form.kind !== 'list') return;
    plain &&= ['CONS', 'LIST', 'LISTOF', 'ALISTOF', 'MAP'].includes(headOf(form) ?? '');
    plain &&= form.items
      .slice(1)
      .every((item) => item.kind === 'list' || (isName(item) && environment.isBuiltIn(item)));
  });
  return plain && expression.kind === 'list';
}

/** Checks that a definition does not take a name that an earlier `defdata` generated. */
export function checkNameIsFree(event: ListForm, environment: Environment): void {
  const name = itemsOf(event)[1];
  if (!isName(name)) return;
  const uses = environment.scope.lookup(name, 'function');
  // If the recognizer came first, defdata left it alone, and this may be a redundant copy.
  const generated = uses.every((use) => headOf(use.event) === 'DEFDATA') ? uses[0] : undefined;
  if (!generated || !environment.book.sameSymbol(generated.symbol, name)) return;
  const message = `${briefText(name)} is already defined, by the defdata at ${placeOf(generated)}`;
  environment.error('name-in-use', name, message, 'Use the generated one, or choose another name.');
}
