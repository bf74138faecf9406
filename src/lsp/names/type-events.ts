import {
  headOf,
  itemsOf,
  keywordName,
  keywordValue,
  type Form,
  type ListForm,
  type SymbolForm,
} from '../../lisp/form.js';
import type { DefinedName, EventType } from '../../plugin/api/events.js';
import { splitAtSlashes } from '../../plugin/toolkit/events.js';
import { separateKeywords } from '../../plugin/toolkit/forms.js';
import { derive, functionNames, leadingSymbol, optional, symbolOf, words } from './derived.js';

/** The arguments that are neither options nor documentation, up to any `///`. */
function plain(items: readonly Form[]): Form[] {
  return separateKeywords(splitAtSlashes(items)[0]).rest.filter(({ kind }) => kind !== 'string');
}

/** A type of the `fty` library. Under `std`, the name of a `deflist` or `defalist` is its recognizer. */
function typeNames({ items }: ListForm, ...more: [option: string, pattern: string][]): DefinedName[] {
  const name = items[1];
  const options: [string, string][] = [
    ['PRED', '%-P'],
    ['FIX', '%-FIX'],
    ['EQUIV', '%-EQUIV'],
    ['COUNT', '%-COUNT'],
    ...more,
  ];
  return [
    ...derive(name, 'type'),
    ...options.flatMap(([option, pattern]) => {
      const made = optional(items, option, name, pattern);
      return option === 'CASE' ? derive(made, 'macro') : functionNames(made);
    }),
  ];
}

/** A constructor, its macros, and an accessor that is placed at each field. */
function productNames(
  constructor: SymbolForm | undefined,
  fields: readonly Form[],
  type = constructor,
  patterns = '%',
): DefinedName[] {
  if (!constructor || !type) return [];
  const accessors = fields.flatMap((field) => {
    const at = leadingSymbol(field);
    const given = symbolOf(keywordValue(itemsOf(field), 'ACC-NAME'));
    const accessor = given ?? (at && { ...at, package: type.package, name: `${type.name}->${at.name}` });
    return functionNames(accessor, patterns);
  });
  return [
    ...derive(constructor, 'function'),
    ...derive(constructor, 'macro', 'MAKE-% CHANGE-% PATBIND-%'),
    ...accessors,
  ];
}

function sumNames(form: ListForm, fieldsOf: (items: readonly Form[]) => readonly Form[]): DefinedName[] {
  const type = symbolOf(form.items[1]);
  const products = plain(form.items.slice(2)).flatMap((product) => {
    const [tag, ...items] = itemsOf(product);
    if (!type || tag?.kind !== 'symbol' || keywordName(tag) === undefined) return [];
    const usual = { ...tag, package: type.package, name: `${type.name}-${tag.name}` };
    const name = optional(items, 'TYPE-NAME', optional(items, 'BASE-NAME', usual, '%'), '%');
    return productNames(optional(items, 'CTOR-NAME', name, '%'), fieldsOf(items), name);
  });
  return [...typeNames(form, ['KIND', '%-KIND'], ['CASE', '%-CASE']), ...products];
}

const firstList = (items: readonly Form[]): readonly Form[] => itemsOf(plain(items)[0]);

function collectionNames(form: ListForm): DefinedName[] {
  const isFty = ['ELT-TYPE', 'KEY-TYPE', 'VAL-TYPE'].some((option) => keywordValue(form.items, option));
  return isFty ? typeNames(form) : derive(form.items[1], 'function');
}

/** For a project that does not list the `defdata` plugin, whose account is the fuller one. */
function defdataNames({ items }: ListForm): DefinedName[] {
  const definitions = symbolOf(items[1]) ? [items.slice(1)] : plain(items.slice(1)).map(itemsOf);
  return definitions.flatMap(([name, body]) => {
    const type = symbolOf(name);
    const fields = headOf(body) === 'RECORD' ? itemsOf(body).slice(1) : [];
    return [
      ...derive(type, fields.length > 0 ? 'function' : 'type'),
      ...derive(type, 'function', '%P NTH-% NTH-%/ACC'),
      ...fields.flatMap((field) =>
        derive(leadingSymbol(field), 'function', `${type?.name}-% SET-${type?.name}-%`),
      ),
    ];
  });
}

function stobjNames({ items }: ListForm): DefinedName[] {
  const renamed = new Map(
    itemsOf(keywordValue(items, 'RENAMING'))
      .map(itemsOf)
      .map(([from, to]) => [symbolOf(from)?.name, symbolOf(to)]),
  );
  const fields = plain(items.slice(2)).flatMap((field) => {
    const type = headOf(keywordValue(itemsOf(field), 'TYPE'));
    const patterns =
      type === 'ARRAY'
        ? '%P %I UPDATE-%I %-LENGTH RESIZE-%'
        : type === 'HASH-TABLE' || type === 'STOBJ-TABLE'
          ? '%P %-GET %-PUT %-BOUNDP %-GET? %-REM %-COUNT %-CLEAR %-INIT'
          : '%P % UPDATE-%';
    const name = leadingSymbol(field);
    return [
      ...derive(name, 'function', patterns),
      ...derive(name, 'constant', type === 'ARRAY' ? '*%I*' : '*%*'),
    ];
  });
  return [...derive(items[1], 'stobj'), ...derive(items[1], 'function', '%P CREATE-%'), ...fields].map(
    (defined) => ({
      ...defined,
      name: renamed.get((defined.name as SymbolForm).name) ?? defined.name,
    }),
  );
}

function abstractStobjNames({ items }: ListForm): DefinedName[] {
  const given = (option: string, pattern: string): DefinedName[] => {
    const name = leadingSymbol(keywordValue(items, option));
    return name ? derive(name, 'function') : derive(items[1], 'function', pattern);
  };
  return [
    ...derive(items[1], 'stobj'),
    ...given('RECOGNIZER', '%P'),
    ...given('CREATOR', 'CREATE-%'),
    ...itemsOf(keywordValue(items, 'EXPORTS')).flatMap((entry) => derive(leadingSymbol(entry), 'function')),
  ];
}

const DEFINERS: Readonly<Record<string, (form: ListForm) => DefinedName[]>> = {
  DEFPROD: (form) => [
    ...productNames(symbolOf(form.items[1]), firstList(form.items.slice(2))),
    ...typeNames(form),
  ],
  DEFTAGSUM: (form) => sumNames(form, firstList),
  DEFFLEXSUM: (form) => sumNames(form, (items) => itemsOf(keywordValue(items, 'FIELDS'))),
  DEFTRANSSUM: (form) => typeNames(form, ['KIND', '%-KIND'], ['CASE', '%-CASE']),
  DEFOPTION: (form) => [
    ...typeNames(form, ['CASE', '%-CASE']),
    ...functionNames(form.items[1], '%-NONE %-SOME %-SOME->VAL'),
  ],
  'DEFLIST DEFALIST': collectionNames,
  'DEFSET DEFOMAP DEFBYTE DEFBYTELIST DEFRESULT DEFFLATSUM DEFSUBTYPE DEFUNIT': (form) => typeNames(form),
  DEFBITSTRUCT: (form) => {
    const rest = plain(form.items.slice(2));
    const name = symbolOf(form.items[1]);
    return [...productNames(name, itemsOf(rest[0]), name, '% !%'), ...typeNames(form)];
  },
  DEFFIXTYPE: ({ items }) => [
    ...derive(items[1], 'type'),
    ...(symbolOf(keywordValue(items, 'DEFINE')) ? functionNames(keywordValue(items, 'EQUIV')) : []),
  ],
  'DEFAGGREGATE DEF-PRIMITIVE-AGGREGATE': ({ items }) => [
    ...productNames(symbolOf(items[1]), firstList(items.slice(2))),
    ...derive(optional(items, 'PRED', items[1], '%-P'), 'function'),
    ...derive(items[1], 'macro', 'MAKE-HONSED-%'),
  ],
  DEFENUM: ({ items }) => {
    const name = symbolOf(items[1]);
    const stem = name && { ...name, name: name.name.replace(/-P$/, '') };
    return [...derive(name, 'function'), ...derive(stem, 'type'), ...functionNames(stem, '%-FIX %-EQUIV')];
  },
  DEFDATA: defdataNames,
  'DEFDATA-ALIAS': ({ items }) => [...derive(items[1], 'type'), ...derive(items[1], 'function', '%P NTH-%')],
  DEFSTOBJ: stobjNames,
  'DEFABSSTOBJ DEFABSSTOBJ-EVENTS': abstractStobjNames,
  DEFREC: ({ items }) => [...derive(items[1], 'type'), ...derive(items[1], 'macro', 'WEAK-%-P')],
};

const afterSlashes = ({ items }: ListForm): Form[] => [
  ...itemsOf(keywordValue(items, 'PREPWORK')),
  ...plain(splitAtSlashes(items)[1]),
];

/** The events that define types and structures, each with the functions and macros that it makes. */
export const TYPE_EVENTS: readonly EventType[] = [
  ...Object.entries(DEFINERS).flatMap(([names, defines]) =>
    words(names).map((name): EventType => ({ name, defines, contains: afterSlashes, scope: 'encapsulate' })),
  ),
  {
    name: 'DEFTYPES',
    contains: (form) => [...plain(form.items.slice(2)), ...afterSlashes(form)],
    scope: 'encapsulate',
  },
];
