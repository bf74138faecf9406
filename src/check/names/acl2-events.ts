import { headOf, itemsOf, keywordName, keywordValue, type Form, type ListForm } from '../../lisp/form.js';
import type { DefinedName, EventShape, EventType } from '../../plugin/api/events.js';
import type { LoadedPlugin } from '../../plugin/hooks.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

function named(name: Form | undefined, kind: string): DefinedName[] {
  return name?.kind === 'symbol' ? [{ name, kind }] : [];
}

/** Event types whose first argument is the name that they define. */
function definers(names: string, kind: string, rest: Partial<EventType> = {}): EventType[] {
  return words(names).map((name) => ({ name, defines: (form) => named(form.items[1], kind), ...rest }));
}

function shape(usage: string, count: number, keywords = ''): { shape: EventShape } {
  return {
    shape: { usage, minArguments: count, maxArguments: count, keywords: keywords ? words(keywords) : [] },
  };
}

/** The lists among `items` that are not the values of keywords. */
function withoutOptions(items: readonly Form[]): Form[] {
  const events: Form[] = [];
  for (let index = 0; index < items.length; index++) {
    const item = items[index]!;
    if (keywordName(item) !== undefined) index++;
    else if (item.kind !== 'string' && item.kind !== 'symbol') events.push(item);
  }
  return events;
}

/** A signature is `((f * *) => *)` or `(f (x y) t)`. */
function signatureNames(form: ListForm): DefinedName[] {
  return itemsOf(form.items[1]).flatMap((signature) => {
    const [first] = itemsOf(signature);
    return named(itemsOf(first)[0] ?? first, 'function');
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
      ? [...named(name, 'macro'), ...named({ ...name, name: name.name + suffix }, 'function')]
      : [];
}

const ORDINARY_KINDS = ['function', 'macro', 'constant', 'theorem', 'theory'];
const THEOREM_OPTIONS = 'HINTS RULE-CLASSES INSTRUCTIONS OTF-FLG';

const CONTAINERS: EventType[] = [
  { name: 'LOCAL', scope: 'local', contains: (form) => form.items.slice(1), ...shape('(local event)', 1) },
  ...words('PROGN MUTUAL-RECURSION SKIP-PROOFS').map((name): EventType => ({
    name,
    contains: (form) => form.items.slice(1),
  })),
  ...words('WITH-OUTPUT WITH-PROVER-STEP-LIMIT WITH-PROVER-TIME-LIMIT WITH-GUARD-CHECKING-EVENT').map(
    (name): EventType => ({ name, contains: (form) => form.items.slice(1).slice(-1) }),
  ),
  {
    name: 'ENCAPSULATE',
    scope: 'encapsulate',
    shape: { usage: '(encapsulate (signature ...) event ...)', minArguments: 1 },
    defines: signatureNames,
    contains: (form) => form.items.slice(2),
  },
  {
    name: 'PARTIAL-ENCAPSULATE',
    scope: 'encapsulate',
    defines: signatureNames,
    contains: (form) => form.items.slice(3),
  },
];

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
  { name: 'DEFUNS', defines: (form) => form.items.flatMap((item) => named(itemsOf(item)[0], 'function')) },
  {
    name: 'VERIFY-TERMINATION',
    defines: ({ items }) =>
      items[1]?.kind === 'symbol'
        ? named(items[1], 'function')
        : items.flatMap((item) => named(itemsOf(item)[0], 'function')),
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

/** Forms of the `std` and `xdoc` libraries, without which most community books could not be seen into. */
const LIBRARY: EventType[] = [
  ...words('DEFXDOC DEFXDOC+ DEFPOINTER SET-DEFAULT-PARENTS').map((name) => ({ name })),
  { name: 'DEFSECTION', scope: 'encapsulate', contains: (form) => withoutOptions(form.items.slice(2)) },
  { name: 'DEFSECTION-PROGN', contains: (form) => withoutOptions(form.items.slice(2)) },
  ...definers('DEFINE', 'function', {
    mayDefine: ORDINARY_KINDS,
    scope: 'encapsulate',
    contains: ({ items }) => {
      const slashes = items.findIndex((item) => item.kind === 'symbol' && item.name === '///');
      const after = slashes < 0 ? [] : withoutOptions(items.slice(slashes + 1));
      return [...itemsOf(keywordValue(items, 'PREPWORK')), ...after];
    },
  }),
];

/** ACL2's own events, registered as a plugin's would be. */
export const ACL2_EVENTS: LoadedPlugin = {
  plugin: {
    name: 'acl2',
    version: '1',
    eventTypes: [...CONTAINERS, ...DEFINITIONS, ...NAMELESS, ...LIBRARY],
  },
  identity: 'acl2',
};
