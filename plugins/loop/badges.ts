import { briefText, headOf, readDefinition, textOf, xargOf } from 'acl2-cert/plugin';
import type {
  CheckContext,
  Definition,
  FunctionDefinition,
  ListForm,
  Location,
  Problem,
  Scope,
  Span,
  SymbolForm,
} from 'acl2-cert/plugin';
import { modeOf, PLAIN_DEFUNS } from './definitions.js';
import { factsOf } from './terms.js';

export const INCLUDE_APPLY = '(include-book "projects/apply/top" :dir :system)';
const APPLY_BASE = 'projects/apply/base';
const APPLY_BOOKS = ['projects/apply/top', APPLY_BASE];

/** How ACL2 translates the terms of one event. */
export interface Translation {
  readonly isLogic: boolean;
  /** Whether the term is translated again in ACL2's second pass. */
  readonly inSecondPass: boolean;
  readonly beingDefined: readonly SymbolForm[];
}

/** An unexpanded event that may have given a function its badge or warrant. */
function hiddenSourceOf(
  kind: 'badge' | 'warrant',
  definitions: readonly Definition[],
  scope: Scope,
): Span | Location | undefined {
  return (
    definitions.find(({ event }) => headOf(event) === 'DEFINE')?.at ??
    scope.unexpanded(kind, { after: definitions })
  );
}

/** Reports a function that lacks a badge or a warrant, in ACL2's first pass or only in its second. */
function requireBadgeOrWarrant(
  kind: 'badge' | 'warrant',
  name: SymbolForm,
  { inSecondPass }: Translation,
  context: CheckContext,
): boolean {
  const first = context.book.scopeAt(name);
  const lacking = (inSecondPass ? [first, first.secondPass()] : [first]).find(
    (scope) => scope.lookup(name, kind).length === 0,
  );
  const definitions = lacking?.lookup(name, 'function') ?? [];
  if (!lacking || definitions.length === 0) return true;
  const written = briefText(name);
  const definition = readDefinition(definitions.at(-1)!.event);
  // The name of an inline function is a macro. The badge belongs to NAME$INLINE.
  if (definition && xargOf(definition, 'INLINE')) return true;
  const isProgram = definition && modeOf(definition, context.book) === 'PROGRAM';
  const remedy = `(${isProgram && kind === 'badge' ? 'defbadge' : 'defwarrant'} ${written})`;
  const needsInclude = first.includes(APPLY_BASE) ? '' : `, and ${INCLUDE_APPLY} before that`;
  const problem: Problem =
    lacking === first
      ? {
          code: `no-${kind}`,
          message: `${written} has no ${kind}, so ${kind === 'badge' ? 'a loop$ cannot call it' : 'there is none to assume'}`,
          help: `Add ${remedy} after its definition${needsInclude}.`,
        }
      : {
          code: `no-${kind}`,
          message: `the ${kind} of ${written} is local, but this event is not`,
          help: `ACL2 runs this event again without the local ones. Make ${remedy} non-local.`,
        };
  context.report({ ...problem, at: name }, hiddenSourceOf(kind, definitions, lacking));
  return false;
}

/** Checks a function that a loop calls through `apply$`. */
export function checkIteratedCall(name: SymbolForm, translation: Translation, context: CheckContext): void {
  if (!requireBadgeOrWarrant('badge', name, translation, context) || !translation.isLogic) return;
  const scope = context.book.scopeAt(name);
  const badges = scope.lookup(name, 'badge');
  if (badges.length === 0 || scope.lookup(name, 'warrant').length > 0) return;
  if (hiddenSourceOf('warrant', scope.lookup(name, 'function'), scope)) return;
  context.report({
    code: 'unwarranted-call',
    severity: 'warning',
    message: `${briefText(name)} has a badge but no warrant, so this loop cannot run in logic mode`,
    help: `Use (defwarrant ${briefText(name)}) in place of defbadge.`,
    at: name,
  });
}

/** Checks one name of a `(warrant ...)` hypothesis. */
export function checkWarrantHypothesis(
  name: SymbolForm,
  translation: Translation,
  context: CheckContext,
): void {
  requireBadgeOrWarrant('warrant', name, translation, context);
}

/** Checks a `defbadge`, a `defwarrant` or a `defun$`. */
export function checkBadgingEvent(event: ListForm, context: CheckContext): void {
  const name = event.items[1];
  if (name?.kind !== 'symbol') return;
  const scope = context.book.scopeAt(event);
  checkApplyIncluded(event, scope, context);
  const definition =
    headOf(event) === 'DEFUN$' ? readDefinition(event) : definitionToBadge(name, scope, context);
  if (!definition) return;
  if (headOf(event) !== 'DEFBADGE' && modeOf(definition, context.book) === 'PROGRAM') {
    const instead = headOf(event) === 'DEFUN$' ? 'defun, then ' : '';
    const problem = {
      code: 'unwarrantable',
      message: `${briefText(name)} is in program mode, so it cannot have a warrant`,
      help: `Use ${instead}(defbadge ${briefText(name)}), or admit the function in logic mode.`,
      at: name,
    };
    // A macro may have called verify-termination on it.
    const after = scope.lookup(name, 'function');
    context.report(problem, scope.unexpanded('warrant', { after }));
  }
  checkCallees(definition, event, context);
}

function checkApplyIncluded(event: ListForm, first: Scope, context: CheckContext): void {
  const lacking = [first, first.secondPass()].find((scope) => !scope.includes(APPLY_BASE));
  if (!lacking || context.book.path.endsWith(`/${APPLY_BASE}`)) return;
  const head = briefText(event.items[0]);
  const problem = {
    code: 'missing-include',
    message: `${head} needs the apply$ books, which are ${lacking === first ? 'not included' : 'included only locally'}`,
    help: `Add ${INCLUDE_APPLY} before it, outside any local.`,
    at: event.items[0],
  };
  const doubt = lacking.unexpanded('include');
  // Without ACL2 the system books cannot be found, so the include may be there but unresolved.
  if (doubt && lacking === first && context.book.mentions('projects/apply/')) return;
  context.report(problem, doubt);
}

/** The latest definition of a function, after reporting a name that has none. */
function definitionToBadge(
  name: SymbolForm,
  scope: Scope,
  context: CheckContext,
): FunctionDefinition | undefined {
  if (context.book.builtIn(name.name) === 'function') return undefined;
  const latest = scope.lookup(name, 'function').at(-1);
  const isInline = scope.lookup({ ...name, name: `${name.name}$INLINE` }).length > 0;
  const help = isInline
    ? `Name the function behind it, ${briefText(name)}$inline.`
    : 'Only a function that has been defined can get a badge or a warrant.';
  const report = (what: string): void =>
    context.report({ code: 'unwarrantable', message: `${briefText(name)} ${what}`, help, at: name });
  if (latest) {
    if (['DEFSTUB', 'DEFCHOOSE', 'ENCAPSULATE'].includes(headOf(latest.event) ?? ''))
      report('is constrained, not defined');
  } else if (scope.lookup(name, 'macro').length > 0) report('is a macro, not a function');
  else if (!scope.unexpanded('function', { except: APPLY_BOOKS })) report('is not defined here');
  return latest && readDefinition(latest.event);
}

/** A function that reaches `apply$` can be badged only after everything that it calls. */
function checkCallees(definition: FunctionDefinition, event: ListForm, context: CheckContext): void {
  const { book } = context;
  if (!PLAIN_DEFUNS.includes(headOf(definition.event) ?? '')) return;
  const scope = book.scopeAt(event);
  const facts = factsOf(definition.body, book, scope, [definition.name]);
  if (facts.loops.length === 0) return;
  const callees = facts.calls.filter(({ position }) => !position.within);
  const names = new Map(callees.map(({ form }) => [headOf(form), form.items[0] as SymbolForm]));
  for (const callee of names.values()) {
    const definitions = scope.lookup(callee, 'function');
    if (book.sameSymbol(callee, definition.name) || scope.lookup(callee, 'badge').length > 0) continue;
    // A value that is bound and never used drops out of the body that ACL2 examines.
    const isCertain = !/\((ignor(e|able)|b\*)\s/i.test(textOf(definition.event));
    const problem: Problem = {
      code: 'no-badge',
      severity: isCertain ? 'error' : 'warning',
      message: `${briefText(definition.name)} uses loop$ and calls ${briefText(callee)}, which must get a badge first`,
      help: `Add (defwarrant ${briefText(callee)}) before this event.`,
      at: event.items[1],
    };
    context.report(problem, hiddenSourceOf('badge', definitions, scope));
  }
}
