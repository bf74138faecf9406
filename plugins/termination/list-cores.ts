import type { CheckContext, CheckedBook, Problem } from 'acl2-cert/plugin';
import { endlessCycle, everyParameter, terminationCores } from './analysis/cores.js';
import type { Surroundings } from './analysis/expand.js';
import { analyseRecursion } from './analysis/graphs.js';
import { Limits } from './analysis/limits.js';
import { Unanalysable } from './analysis/term.js';
import { cliquesIn, helpersBefore, isRecursive, type Clique } from './analysis/definitions.js';
import { describeCores, namesOf } from './analysis/describe.js';

/** The comment, and then only blanks, comments and `(local` up to the definition. */
const REQUEST = /;+[ \t]*termination-cores[ \t]*\r?\n(?:\s|;[^\n]*\n|\(local\s)*$/i;
const LOOK_BACK_BYTES = 2000;

/** Notes the cores of every recursive definition, or of those that a comment asks about. */
export function listCores(context: CheckContext, everywhere: boolean): void {
  const { book } = context;
  const all = cliquesIn(book.forms);
  for (const clique of all.filter(isRecursive)) {
    const { start } = clique.form;
    if (everywhere || REQUEST.test(book.source.text(Math.max(0, start - LOOK_BACK_BYTES), start)))
      context.report({
        severity: 'note',
        at: clique.members[0]!.name,
        ...finding(clique, surroundings(book, clique, all)),
      });
  }
}

function surroundings(book: CheckedBook, clique: Clique, all: readonly Clique[]): Surroundings {
  const scope = book.scopeAt(clique.form);
  const helpers = helpersBefore(clique, all);
  return {
    helper(name) {
      const helper = helpers.get(name);
      // The witness of a constrained function says nothing of the function.
      const visible = helper && scope.lookup(helper.name, 'function').at(-1);
      return visible?.book === book.path && visible.at.start === helper?.name.start ? helper : undefined;
    },
    mayBeMacro: (name) =>
      book.builtIn(name.name) !== 'function' && scope.lookup(name, 'function').length === 0,
  };
}

function finding({ members }: Clique, around: Surroundings): Problem {
  const names = namesOf(members);
  try {
    const limits = new Limits();
    const recursion = analyseRecursion(members, around, limits);
    const cores = terminationCores(recursion);
    if (cores.length > 0)
      return {
        code: 'cores',
        message: `termination cores of ${names}: ${describeCores(recursion, cores)}`,
        help: limits.describe(),
      };
    const at = endlessCycle(recursion, everyParameter(recursion))!.calls[0];
    return {
      code: 'no-core',
      message: `no termination core of ${names}: no known size shrinks as this call repeats`,
      help: limits.describe(),
      at,
    };
  } catch (error) {
    if (!(error instanceof Unanalysable)) throw error;
    return { code: 'not-analysed', message: `${names} cannot be analysed: ${error.message}` };
  }
}
