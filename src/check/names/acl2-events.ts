import { headOf, itemsOf, keywordValue, type ListForm } from '../../lisp/form.js';
import type { DefinedName, EventShape, EventType } from '../../plugin/api/events.js';
import type { LoadedPlugin } from '../../plugin/hooks.js';
import { CONTAINER_EVENTS, definedName } from '../../plugin/toolkit/events.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Event types whose first argument is the name that they define. */
function definers(names: string, kind: string, rest: Partial<EventType> = {}): EventType[] {
  return words(names).map((name) => ({ name, defines: (form) => definedName(form.items[1], kind), ...rest }));
}

function shape(usage: string, count: number, keywords = ''): { shape: EventShape } {
  return {
    shape: { usage, minArguments: count, maxArguments: count, keywords: keywords ? words(keywords) : [] },
  };
}

/** A signature is `((f * *) => *)` or `(f (x y) t)`. */
function signatureNames(form: ListForm): DefinedName[] {
  return itemsOf(form.items[1]).flatMap((signature) => {
    const [first] = itemsOf(signature);
    return definedName(itemsOf(first)[0] ?? first, 'function');
  });
}

function quantifierNames(form: ListForm): DefinedName[] {
  const name = form.items[1];
  if (name?.kind !== 'symbol') return [];
  const derived = (option: string, suffix: string, kind: string): DefinedName => {
    const given = keywordValue(form.items, option);
    return { name: given?.kind === 'symbol' ? given : { ...name, name: name.name + suffix }, kind };
  };
  const isExistential = form.items.some((item) => headOf(item) === 'EXISTS');
  return [
    { name, kind: 'function' },
    derived('SKOLEM-NAME', '-WITNESS', 'function'),
    derived('THM-NAME', isExistential ? '-SUFF' : '-NECC', 'theorem'),
  ];
}

function inlineNames(suffix: string): (form: ListForm) => DefinedName[] {
  return ({ items: [, name] }) =>
    name?.kind === 'symbol'
      ? [...definedName(name, 'macro'), ...definedName({ ...name, name: name.name + suffix }, 'function')]
      : [];
}

const ORDINARY_KINDS = ['function', 'macro', 'constant', 'theorem', 'theory'];
const THEOREM_OPTIONS = 'HINTS RULE-CLASSES INSTRUCTIONS OTF-FLG';

/** What is known of some containers besides the events that they hold. */
const CONTAINER_TRAITS: Readonly<Record<string, Partial<EventType>>> = {
  LOCAL: shape('(local event)', 1),
  ENCAPSULATE: {
    shape: { usage: '(encapsulate (signature ...) event ...)', minArguments: 1 },
    defines: signatureNames,
  },
  'PARTIAL-ENCAPSULATE': { defines: signatureNames },
  DEFINE: { defines: (form) => definedName(form.items[1], 'function'), mayDefine: ORDINARY_KINDS },
};

const CONTAINERS = [...CONTAINER_EVENTS].map(([name, container]): EventType => ({
  name,
  ...container,
  ...CONTAINER_TRAITS[name],
}));

const DEFINITIONS: EventType[] = [
  ...definers('DEFUN DEFUND', 'function', {
    shape: { usage: '(defun name (formal ...) declaration ... body)', minArguments: 3 },
  }),
  ...definers('DEFN DEFND DEFSTUB DEFCHOOSE DEFPROXY', 'function'),
  ...definers('DEFUN-NX DEFUND-NX', 'function'),
  ...words('DEFUN DEFUND').flatMap((prefix) =>
    words('INLINE NOTINLINE').map((way) => ({ name: `${prefix}-${way}`, defines: inlineNames(`$${way}`) })),
  ),
  { name: 'DEFUN-SK', defines: quantifierNames, mayDefine: ['theorem'] },
  {
    name: 'DEFUNS',
    defines: (form) => form.items.flatMap((item) => definedName(itemsOf(item)[0], 'function')),
  },
  {
    name: 'VERIFY-TERMINATION',
    defines: ({ items }) =>
      items[1]?.kind === 'symbol'
        ? definedName(items[1], 'function')
        : items.flatMap((item) => definedName(itemsOf(item)[0], 'function')),
  },
  ...definers('DEFMACRO DEFABBREV', 'macro'),
  ...definers('DEFCONST', 'constant', {
    shape: { usage: '(defconst *name* term)', minArguments: 2, maxArguments: 3 },
  }),
  ...definers(
    'DEFTHM DEFTHMD',
    'theorem',
    shape('(defthm name term [:hints hints] ...)', 2, THEOREM_OPTIONS),
  ),
  ...definers(
    'DEFAXIOM',
    'theorem',
    shape('(defaxiom name term [:rule-classes classes])', 2, 'RULE-CLASSES'),
  ),
  ...definers('DEFTHEORY DEFTHEORY-STATIC', 'theory'),
  ...definers('DEFLABEL', 'label'),
  ...definers('TABLE', 'table'),
  ...definers('DEFSTOBJ DEFABSSTOBJ', 'stobj', { mayDefine: ORDINARY_KINDS }),
  ...definers('DEFEVALUATOR', 'function', { mayDefine: ORDINARY_KINDS }),
  ...words('DEFREC DEFCONG DEFEQUIV DEFREFINEMENT MEMOIZE').map((name) => ({
    name,
    mayDefine: ORDINARY_KINDS,
  })),
];

/** Events and portcullis commands that introduce no name. The checker follows `include-book` itself. */
const NAMELESS = words(`
  DEFXDOC DEFXDOC+ DEFPOINTER SET-DEFAULT-PARENTS
  IN-PACKAGE DEFPKG INCLUDE-BOOK LD CERTIFY-BOOK IN-THEORY IN-ARITHMETIC-THEORY VERIFY-GUARDS VERIFY-GUARDS+
  DEFATTACH DEFTTAG VALUE-TRIPLE ASSERT-EVENT THM COMP PROGRAM LOGIC THEORY-INVARIANT UNMEMOIZE
  ADD-INCLUDE-BOOK-DIR ADD-INCLUDE-BOOK-DIR! ADD-MACRO-ALIAS ADD-MACRO-FN ADD-BINOP ADD-INVISIBLE-FNS
  ADD-DEFAULT-HINTS ADD-DEFAULT-HINTS! REMOVE-DEFAULT-HINTS REMOVE-DEFAULT-HINTS! ADD-MATCH-FREE-OVERRIDE
  SET-DEFAULT-HINTS SET-DEFAULT-HINTS! SET-IGNORE-OK SET-IRRELEVANT-FORMALS-OK SET-STATE-OK SET-COMPILE-FNS
  SET-VERIFY-GUARDS-EAGERNESS SET-WELL-FOUNDED-RELATION SET-MEASURE-FUNCTION SET-RULER-EXTENDERS
  SET-BOGUS-MUTUAL-RECURSION-OK SET-BOGUS-DEFUN-HINTS-OK SET-BOGUS-MEASURE-OK SET-NON-LINEARP SET-BODY
  SET-MATCH-FREE-DEFAULT SET-CASE-SPLIT-LIMITATIONS SET-BACKCHAIN-LIMIT SET-DEFAULT-BACKCHAIN-LIMIT
  SET-REWRITE-STACK-LIMIT SET-PROVER-STEP-LIMIT SET-INDUCTION-DEPTH-LIMIT SET-INHIBIT-WARNINGS
  SET-INHIBIT-WARNINGS! SET-ENFORCE-REDUNDANCY SET-TAU-AUTO-MODE SET-LET*-ABSTRACTIONP
`).map((name): EventType => ({ name }));

/** ACL2's own events, registered as a plugin's would be. */
export const ACL2_EVENTS: LoadedPlugin = {
  plugin: {
    name: 'acl2',
    version: '1',
    eventTypes: [...CONTAINERS, ...DEFINITIONS, ...NAMELESS],
  },
  identity: 'acl2',
};
