import { ACL2_EVENTS } from '../../check/names/acl2-events.js';
import {
  findForm,
  headOf,
  itemsOf,
  keywordValue,
  type Form,
  type ListForm,
  type SymbolForm,
} from '../../lisp/form.js';
import type { DefinedName, EventType } from '../../plugin/api/events.js';
import type { LoadedPlugin } from '../../plugin/hooks.js';
import { CONTAINER_EVENTS, splitAtSlashes } from '../../plugin/toolkit/events.js';
import { separateKeywords } from '../../plugin/toolkit/forms.js';
import { derive, functionNames, leadingSymbol, optional, symbolOf, words } from './derived.js';
import { TYPE_EVENTS } from './type-events.js';

type Traits = Omit<EventType, 'name'>;

const named = (kind: string, patterns = '%'): Traits => ({
  defines: ({ items }) => derive(items[1], kind, patterns),
});
const listsIn = (items: readonly Form[]): Form[] =>
  separateKeywords(items).rest.filter(({ kind }) => kind === 'list' || kind === 'conditional');
const withPrepwork = ({ items }: ListForm, from: number): Form[] => [
  ...itemsOf(keywordValue(items, 'PREPWORK')),
  ...listsIn(items.slice(from)),
];

/** The theorems that `:returns` proves are named after the function and each result. */
function returnTheorems(name: SymbolForm, returns: Form | undefined): DefinedName[] {
  const isMultiple = headOf(returns) === 'MV';
  return (isMultiple ? itemsOf(returns).slice(1) : [returns]).flatMap((result) => {
    const [variable, type] = itemsOf(result);
    if (!symbolOf(variable) || !type || (type.kind === 'symbol' && !symbolOf(type))) return [];
    const suffix = isMultiple ? `.${symbolOf(variable)!.name}` : '';
    const usual = { ...name, name: `${symbolOf(type)?.name ?? 'RETURN-TYPE'}-OF-${name.name}${suffix}` };
    return derive(optional(itemsOf(result), 'NAME', usual, '%'), 'theorem');
  });
}

function defineNames({ items }: ListForm): DefinedName[] {
  const name = symbolOf(items[1]);
  if (!name) return [];
  const returns = keywordValue(splitAtSlashes(items)[0], 'RETURNS');
  return [...functionNames(name), ...derive(name, 'helper', '%-FN'), ...returnTheorems(name, returns)];
}

function quantifierNames({ items }: ListForm): DefinedName[] {
  const pattern = items.some((item) => headOf(item) === 'EXISTS') ? '%-SUFF' : '%-NECC';
  return [
    ...derive(items[1], 'function'),
    ...derive(optional(items, 'SKOLEM-NAME', items[1], '%-WITNESS'), 'function'),
    ...derive(optional(items, 'THM-NAME', items[1], pattern), 'theorem'),
  ];
}

const rule: Traits = {
  ...named('theorem'),
  contains: ({ items }) => itemsOf(keywordValue(items, 'PREP-LEMMAS')),
  scope: 'encapsulate',
};

/** The events that a `make-event` spells out in a quotation. */
function quotedEvents({ items }: ListForm): Form[] {
  const found: Form[] = [];
  findForm(items.slice(1, 2), (form) => {
    const quoted = ['QUOTE', 'QUASIQUOTE'].includes(headOf(form) ?? '') ? itemsOf(form)[1] : undefined;
    if (quoted?.kind === 'list' && quoted.start >= (found.at(-1)?.end ?? 0)) found.push(quoted);
    return false;
  });
  return found;
}

const TRAITS: Readonly<Record<string, Traits>> = {
  DEFINE: { ...CONTAINER_EVENTS.get('DEFINE'), defines: defineNames },
  DEFINES: { contains: (form) => withPrepwork(form, 2), scope: 'encapsulate' },
  'DEFINE-SK': { ...CONTAINER_EVENTS.get('DEFINE'), defines: quantifierNames },
  'DEFUND-SK DEFUN-SK2': { defines: quantifierNames },
  'DEFRULE DEFRULED DEFRULEL DEFRULEDL': rule,
  'DEFRET DEFRETD DEFTHM-STD DEFTHML DEFTHMR DEF-GL-THM DEF-GL-PARAM-THM DEF-FGL-THM': named('theorem'),
  'DEFINLINE DEFINLINED': { defines: ({ items }) => functionNames(items[1]) },
  'DEFUN$ DEFUN-STD DEFUNC DEFINEC DEFUNT DEFPUN DEFEXEC': named('function'),
  'DEFPROJECTION DEFMAPAPPEND': {
    ...named('function', '% %-EXEC'),
    contains: ({ items }) => listsIn(splitAtSlashes(items)[1]),
    scope: 'encapsulate',
  },
  'DEFMACRO+ DEFMAC': named('macro'),
  'DEF-B*-BINDER': named('macro', 'PATBIND-%'),
  DEFVAL: named('constant'),
  DEFCONSTS: {
    defines: ({ items }) =>
      (items[1]?.kind === 'list' ? items[1].items : [items[1]]).flatMap((name) =>
        symbolOf(name)?.name.startsWith('*') ? derive(name, 'constant') : [],
      ),
  },
  'DEF-RULESET DEF-RULESET!': named('theory'),
  'DEFEVALUATOR DEFEVALUATOR-FAST': {
    defines: ({ items }) => [...derive(items[1], 'function'), ...derive(items[2], 'function')],
  },
  'MAKE-FLAG': {
    defines: ({ items }) => {
      const flag = symbolOf(items[2])
        ? items[1]
        : (derive(items[1], '', 'FLAG-%')[0]?.name as SymbolForm | undefined);
      return [
        ...derive(flag, 'function'),
        ...derive(optional(items, 'DEFTHM-MACRO-NAME', flag, 'DEFTHM-%'), 'macro'),
      ];
    },
  },
  DEFSORT: {
    defines: ({ items }) => [
      ...derive(items[1], 'function'),
      ...derive(
        optional(items, 'PREFIX', items[1], '%'),
        'function',
        '%-SORT %-ORDERED-P %-MERGE %-INSERT %-INSERTSORT %-LIST-P',
      ),
    ],
  },
  'DEFXDOC DEFXDOC+': named('topic'),
  DEFSECTION: { ...CONTAINER_EVENTS.get('DEFSECTION'), ...named('topic') },
  'DEFSECTION-PROGN': { ...CONTAINER_EVENTS.get('DEFSECTION-PROGN'), ...named('topic') },
  'MAKE-EVENT': { contains: quotedEvents },
  'PROGN! WHEN-PASS-2 IFDEF IFNDEF DEFRET-MUTUAL WITH-SUPPORTERS WITH-ARITH5-HELP': {
    contains: (form) => listsIn(form.items.slice(1)),
  },
  'VERIFY-TERMINATION VERIFY-TERMINATION-BOOT-STRAP': {},
  'MUST-FAIL MUST-FAIL! MUST-SUCCEED MUST-SUCCEED* DEFTEST': {
    contains: (form) => listsIn(form.items.slice(1)),
    scope: 'encapsulate',
  },
  // These start with "def", but name something that exists already.
  'DEFCONG DEFEQUIV DEFREFINEMENT DEFFIXEQUIV DEFFIXEQUIV-MUTUAL DEFFIXCONG DEFMVTYPES DEFWARRANT DEFBADGE DEFDOC DEFDATA-SUBTYPE DEFDATA-DISJOINT DEFDATA-SUBTYPE-STRICT DEFDATA-DISJOINT-STRICT DEFDATA-ATTACH DEFMETHOD':
    {},
  // No defun introduces ACL2's primitives. Its sources list them in this constant.
  DEFCONST: {
    defines: ({ items: [, name, value] }) => [
      ...derive(name, 'constant'),
      ...(symbolOf(name)?.name === '*PRIMITIVE-FORMALS-AND-GUARDS*'
        ? itemsOf(itemsOf(value)[1]).flatMap((entry) => derive(leadingSymbol(entry), 'function'))
        : []),
    ],
  },
};

/** Events whose names end with the `encapsulate` or book around them. */
export const LOCAL_EVENTS = new Set(words('DEFRULEL DEFRULEDL DEFTHML'));

/** Events that keep nothing of what they hold. */
export const DISCARDING_EVENTS = new Set(words('MUST-FAIL MUST-FAIL! MUST-SUCCEED MUST-SUCCEED* DEFTEST'));

export type EventTypes = ReadonlyMap<string, readonly EventType[]>;

/**
 * By head, what is known of the events of ACL2, its common libraries and the plugins. Checks do not use the
 * libraries' part, since a name that is derived here need not exist.
 */
export function eventTypesWith(plugins: readonly LoadedPlugin[]): EventTypes {
  const libraries = Object.entries(TRAITS).flatMap(([names, traits]) =>
    words(names).map((name) => ({ name, ...traits })),
  );
  const types = new Map(
    [...ACL2_EVENTS.plugin.eventTypes!, ...libraries, ...TYPE_EVENTS].map((type): [string, EventType[]] => [
      type.name,
      [{ ...type, shape: undefined }],
    ]),
  );
  for (const type of plugins.flatMap(({ plugin }) => plugin.eventTypes ?? []))
    types.set(type.name.toUpperCase(), [type, ...(types.get(type.name.toUpperCase()) ?? [])]);
  return types;
}

/** A macro that we do not know is taken to define its first argument if its name says so. */
export function guessedType(head: string): EventType {
  return {
    name: head,
    defines: ({ items }) =>
      /(^|-)DEF(?!AULT)|-DEF$/.test(head)
        ? derive(items[1], /THM|RULE|LEMMA|THEOREM/.test(head) ? 'theorem' : 'function')
        : [],
    contains: ({ items }) =>
      listsIn(items.slice(1)).filter((item) =>
        /^(DEF(?!AULT)|LOCAL$|ENCAPSULATE$|PROGN$|MUTUAL-RECURSION$)/.test(headOf(item) ?? ''),
      ),
  };
}
