import {
  headOf,
  itemsOf,
  keyword,
  keywordName,
  lisp,
  readDefinition,
  separateKeywords,
  splice,
  splitAtSlashes,
  symbolName,
  walk,
} from 'acl2-cert/plugin';
import type { Datum, Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { callsAny, type FunctionText } from './expand.js';

const GROUPS = ['MUTUAL-RECURSION', 'DEFINES'];

export interface Definition extends FunctionText {
  readonly form: ListForm;
}

/** A definition, or several that are admitted together. */
export interface Clique {
  readonly form: ListForm;
  readonly members: readonly Definition[];
}

const isSymbol = (form: Form | undefined): form is SymbolForm => form?.kind === 'symbol';

/** Separates the arguments of `define` or `defines`, up to `///`, into options and the rest. */
const partition = (items: readonly Form[]): { pairs: [Form, Form][]; rest: Form[] } =>
  separateKeywords(splitAtSlashes(items)[0]);

function definitionOf(form: Form): Definition | undefined {
  const definition = readDefinition(form);
  if (!definition) return undefined;
  const { event, name, body } = definition;
  // A keyword parameter of a define may be written ((name guard) default).
  const formals = definition.formals
    .map((formal) => itemsOf(formal)[0] ?? formal)
    .filter((formal) => !symbolName(formal)?.startsWith('&'));
  if (!formals.every(isSymbol)) return undefined;
  return { form: event, name, formals, body };
}

export function cliqueOf(form: Form): Clique | undefined {
  if (form.kind !== 'list') return undefined;
  const [head, args] = [headOf(form), form.items.slice(1)];
  const parts =
    head === 'DEFINES' ? partition(args.slice(1)).rest : head === 'MUTUAL-RECURSION' ? args : [form];
  const members = parts.filter((part) => part.kind !== 'string').map(definitionOf);
  return members.length > 0 && members.every((member) => member !== undefined)
    ? { form, members }
    : undefined;
}

/** The definitions in some forms, in order, leaving out those that are quoted or inside a macro's body. */
export function cliquesIn(forms: readonly Form[]): Clique[] {
  const found: Clique[] = [];
  for (const root of forms) {
    walk(root, (form) => {
      const clique = cliqueOf(form);
      if (clique) found.push(clique);
      return !clique && !['QUOTE', 'QUASIQUOTE', 'DEFMACRO', ...GROUPS].includes(headOf(form) ?? '');
    });
  }
  return found;
}

export function isRecursive({ members }: Clique): boolean {
  const names = new Set(members.map(({ name }) => name.name));
  return members.some(({ body }) => callsAny(body, (name) => names.has(name)));
}

/** The functions without recursion that are defined before a clique, by name. */
export function helpersBefore(clique: Clique, all: readonly Clique[]): Map<string, FunctionText> {
  const helpers = all
    .filter((other) => other.form.end <= clique.form.start)
    .flatMap((other) => other.members.map((member) => ({ member, isHelper: !isRecursive(other) })));
  const uses = (name: string): number => helpers.filter(({ member }) => member.name.name === name).length;
  // A name with two definitions was local to an encapsulate, or is in two packages.
  return new Map(
    helpers.flatMap(({ member, isHelper }) =>
      isHelper && uses(member.name.name) === 1 ? [[member.name.name, member] as const] : [],
    ),
  );
}

/** Options that a trial replaces, or that prove things after termination. */
const DROPPED = ['MEASURE', 'VERIFY-GUARDS', 'RETURNS', 'FLAG-HINTS', 'RETURNS-HINTS'];

function keptOptions(options: readonly [Form, Form][], dropped: readonly string[]): Form[] {
  return options.filter(([key]) => !dropped.includes(keywordName(key)!)).flat();
}

function withoutXargs(item: Form, dropped: readonly string[]): Datum {
  if (headOf(item) !== 'DECLARE') return item;
  return itemsOf(item).map((spec) => {
    if (headOf(spec) !== 'XARGS') return spec;
    const [xargs, ...options] = itemsOf(spec);
    return [xargs!, ...keptOptions(partition(options).pairs, dropped)];
  });
}

/** The clique with these measures, other `xargs` and bodies, and with nothing to prove but termination. */
export function withMeasures(
  { form, members }: Clique,
  measures: readonly Datum[],
  xargs: readonly (readonly [keyword: string, value: Datum])[] = [],
  bodies: readonly Datum[] = members.map(({ body }) => body),
): Datum {
  const dropped = [...DROPPED, ...xargs.map(([name]) => name)];
  const added = splice(xargs.flatMap(([name, value]) => [keyword(name), value]));
  const rewritten = members.map(({ form: own, body }, index): Datum => {
    const others = own.items.slice(3);
    const { pairs, rest } = headOf(own) === 'DEFINE' ? partition(others) : { pairs: [], rest: others };
    return [
      ...own.items.slice(0, 3),
      ...keptOptions(pairs, dropped),
      lisp`(acl2::declare (acl2::xargs :measure ${measures[index]!} :verify-guards acl2::nil ${added}))`,
      ...rest
        .filter((item) => item !== body && item.kind !== 'string')
        .map((item) => withoutXargs(item, dropped)),
      bodies[index]!,
    ];
  });
  if (headOf(form) === 'MUTUAL-RECURSION') return [form.items[0]!, ...rewritten];
  if (headOf(form) !== 'DEFINES') return rewritten[0]!;
  const options = keptOptions(partition(form.items.slice(2)).pairs, [...dropped, 'FLAG']);
  return [...form.items.slice(0, 2), ...options, lisp`:flag acl2::nil`, ...rewritten];
}
