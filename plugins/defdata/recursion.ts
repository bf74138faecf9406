import { briefText, headOf, itemsOf, walk, type Form } from 'acl2-cert/plugin';
import { isName, isRecord, type TypeDefinition } from './declaration.js';
import type { Environment } from './environment.js';
import { combinatorOf } from './expressions.js';

const PRODUCTS = ['CONS', 'ACONS', 'LIST', 'LIST*'];
const MAX_DEPTH = 200;

/** Checks how the types of one declaration refer to each other. */
export function checkRecursion(types: readonly TypeDefinition[], environment: Environment): void {
  const named = (form: Form | undefined): TypeDefinition | undefined =>
    isName(form) ? types.find(({ name }) => environment.book.sameSymbol(name, form)) : undefined;

  const circular = types.find((type) => reachesItself(type, (body) => alternativesOf(body).map(named)));
  if (circular) {
    const name = briefText(circular.name);
    const help = `Refer to it only inside cons or list, as in (oneof nil (cons ... ${name})).`;
    return environment.error(
      'unguarded-recursion',
      circular.body,
      `${name} is an alternative of itself`,
      help,
    );
  }

  const mentioned = (body: Form): (TypeDefinition | undefined)[] => {
    const found: (TypeDefinition | undefined)[] = [];
    walk(body, (form) => {
      if (form.kind === 'list' && form.tail) found.push(named(form.tail));
      else found.push(...itemsOf(form).slice(1).map(named));
      return headOf(form) !== 'QUOTE';
    });
    return found;
  };
  for (const type of types.filter((record) => isRecord(record.body) && reachesItself(record, mentioned))) {
    const help = `Use a tagged list, such as (oneof 'leaf (list 'node ... ${briefText(type.name)})).`;
    environment.warn('recursive-record', type.name, 'defdata fails on a record that contains itself', help);
  }

  const inhabited = new Set<TypeDefinition>();
  const hasValue = (expression: Form, depth = 0): boolean => {
    const type = named(expression);
    if (type) return inhabited.has(type);
    const parts = depth < MAX_DEPTH ? itemsOf(expression).slice(1) : [];
    const partHasValue = (part: Form): boolean => hasValue(part, depth + 1);
    if (combinatorOf(expression) === 'oneof') return parts.length === 0 || parts.some(partHasValue);
    return !PRODUCTS.includes(headOf(expression) ?? '') || parts.every(partHasValue);
  };
  for (let before = -1; before < inhabited.size;) {
    before = inhabited.size;
    for (const type of types) if (hasValue(type.body)) inhabited.add(type);
  }
  const endless = types.find((type) => !inhabited.has(type));
  if (endless) {
    const message = `${briefText(endless.name)} has no base case, so it has no values`;
    environment.error('no-base-case', endless.body, message, `Write (oneof nil ${briefText(endless.body)}).`);
  }
}

/** The alternatives of a union and of the unions inside it. Anything else is its own only alternative. */
function alternativesOf(body: Form): Form[] {
  const found: Form[] = [];
  walk(body, (form) => {
    found.push(form);
    return combinatorOf(form) === 'oneof';
  });
  return found;
}

function reachesItself(
  start: TypeDefinition,
  successors: (body: Form) => (TypeDefinition | undefined)[],
): boolean {
  const reached = new Set(successors(start.body));
  for (const type of reached) for (const next of type ? successors(type.body) : []) reached.add(next);
  return reached.has(start);
}
