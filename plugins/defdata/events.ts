import { definedName, headOf, itemsOf } from 'acl2-cert/plugin';
import type { DefinedName, EventType, Form, ListForm } from 'acl2-cert/plugin';
import { isRecord, labelled, parseDeclaration, type TypeDefinition } from './declaration.js';

/** A relation's event, and what joins the two types in the name of its theorem. */
export const RELATIONS = {
  SUBTYPE: '-IS-SUBTYPE-OF-',
  DISJOINT: '-IS-DISJOINT-WITH-',
  EQUAL: '-IS-EQUAL-TO-',
};

export const RELATION_EVENTS = Object.keys(RELATIONS).flatMap((relation) =>
  ['DEFDATA', 'DEFDATAS'].flatMap((prefix) => [`${prefix}-${relation}`, `${prefix}-${relation}-STRICT`]),
);

/** The types that a relation's event names. */
export const relatedTypes = (event: ListForm): readonly Form[] =>
  headOf(event)?.startsWith('DEFDATAS') ? itemsOf(event.items[1]) : event.items.slice(1, 3);

/** A type and the functions named after it. An alias gets macros instead, but they are used in the same way. */
function typeNames(type: Form | undefined, ...patterns: string[]): DefinedName[] {
  if (type?.kind !== 'symbol') return [];
  const functions = ['NTH-*', 'NTH-*/ACC', ...patterns].map((pattern) => pattern.split('*').join(type.name));
  return [...definedName(type, 'type'), ...functions.map((name) => ({ name, kind: 'function', at: type }))];
}

function definitionNames({ name, body }: TypeDefinition): DefinedName[] {
  const names = typeNames(name, '*P');
  if (!isRecord(body)) return names;
  const fields = itemsOf(body).flatMap((field) => labelled(field)?.[0] ?? []);
  return [
    ...names,
    ...definedName(name, 'constructor'),
    ...definedName(name, 'function'),
    { name: `PATBIND-${name.name}`, kind: 'macro', at: name },
    ...fields.flatMap((field) =>
      ['', 'SET-'].map((prefix) => ({
        name: `${prefix}${name.name}-${field.name}`,
        kind: 'function',
        at: field,
      })),
    ),
  ];
}

function relationType(name: string): EventType {
  const isList = name.startsWith('DEFDATAS');
  const usage = `(${name.toLowerCase()} ${isList ? '(type ...)' : 'type type'} [:hints hints])`;
  const count = isList ? 1 : 2;
  // The theorems are named after the types behind any aliases, and exist only if they were proved.
  return { name, shape: { usage, minArguments: count, maxArguments: count }, mayDefine: ['theorem'] };
}

/** Which helpers and theorems a type gets depends on whether it turns out to be an alias. */
const HELPERS = ['function', 'theorem', 'theory', 'constant'];

// DEFDATA, SIG and REGISTER-TYPE have no shape here, since other libraries use those names too.
export const EVENT_TYPES: readonly EventType[] = [
  {
    name: 'DEFDATA',
    defines: (form) => parseDeclaration(form).types.flatMap(definitionNames),
    mayDefine: HELPERS,
  },
  {
    name: 'DEFDATA-ALIAS',
    shape: { usage: '(defdata-alias new-name type)', minArguments: 2, maxArguments: 2 },
    defines: (form) => typeNames(form.items[1]),
    mayDefine: ['function'],
  },
  ...RELATION_EVENTS.map(relationType),
  ...['REGISTER-TYPE', 'REGISTER-CUSTOM-TYPE'].map((name): EventType => ({
    name,
    defines: (form) => typeNames(form.items[1]),
    mayDefine: ['function'],
  })),
  {
    name: 'DEFDATA-ATTACH',
    shape: { usage: '(defdata-attach type :enumerator function)', minArguments: 1, maxArguments: 1 },
    mayDefine: HELPERS,
  },
  {
    name: 'REGISTER-DATA-CONSTRUCTOR',
    shape: {
      usage: '(register-data-constructor (recognizer constructor) ((predicate accessor) ...))',
      minArguments: 2,
      maxArguments: 2,
    },
    defines: (form) => definedName(itemsOf(form.items[1])[1], 'constructor'),
    mayDefine: ['theorem', 'theory'],
  },
  { name: 'SIG', mayDefine: HELPERS },
  { name: 'TEST?' },
  { name: 'ACL2S-DEFAULTS' },
];
