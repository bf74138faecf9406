import { definedName, itemsOf, keywordValue } from 'acl2-cert/plugin';
import type { DefinedName, EventType, Form, ListForm } from 'acl2-cert/plugin';

/** The kind of name that `:program` refers to. */
export const PROGRAM = 'rv32-program';

/** The kind of name that `:uses` refers to. */
export const SPEC = 'rv32-spec';

function programNames(event: ListForm, labels: readonly (Form | undefined)[]): DefinedName[] {
  const name = event.items[1];
  if (name?.kind !== 'symbol') return [];
  const derived = (
    forms: readonly (Form | undefined)[],
    kind: string,
    spell: (label: string) => string,
  ): DefinedName[] =>
    forms.flatMap((at) =>
      at?.kind === 'symbol' ? [{ name: spell(`${name.name}.${at.name}`), kind, at }] : [],
    );
  return [
    { name, kind: PROGRAM },
    { name: `*${name.name}-ENTRY*`, kind: 'constant' },
    { name: `*${name.name}-SEGMENTS*`, kind: 'constant' },
    ...derived(labels, 'constant', (label) => `*${label}*`),
    ...derived(itemsOf(keywordValue(event.items, 'ROUTINES')), 'function', (label) => `${label}-LOADED`),
  ];
}

export const EVENT_TYPES: readonly EventType[] = [
  {
    name: 'DEF-RV32-IMAGE',
    shape: {
      usage:
        '(def-rv32-image name :entry address :code ranges :routines labels :symbols alist :segments alist)',
      minArguments: 1,
      maxArguments: 1,
      keywords: ['ENTRY', 'CODE', 'ROUTINES', 'SYMBOLS', 'SEGMENTS'],
    },
    defines: (event) =>
      programNames(
        event,
        itemsOf(keywordValue(event.items, 'SYMBOLS')).map((pair) => itemsOf(pair)[0]),
      ),
  },
  {
    name: 'DEF-RV32-PROGRAM',
    shape: {
      usage:
        '(def-rv32-program name (label-or-instruction ...) [:origin address] [:entry label] [:routines labels])',
      minArguments: 2,
      maxArguments: 2,
      keywords: ['ORIGIN', 'ENTRY', 'ROUTINES'],
    },
    defines: (event) => programNames(event, itemsOf(event.items[2])),
  },
  {
    name: 'DEF-RV32-TEST',
    shape: {
      usage:
        '(def-rv32-test name :program name :ends status [:routine label] [:registers ((register value) ...)] ' +
        '[:memory ((address bytes) ...)] [:fuel steps] [:ensures term])',
      minArguments: 1,
      maxArguments: 1,
      keywords: ['PROGRAM', 'ENDS', 'ROUTINE', 'REGISTERS', 'MEMORY', 'FUEL', 'ENSURES'],
    },
    defines: ({ items }) => definedName(items[1], 'theorem'),
  },
  {
    name: 'DEF-RV32-SPEC',
    shape: {
      usage:
        '(def-rv32-spec name :program name [:routine label] [:forall variables] [:requires term] ' +
        '[:ensures term] [:writes ((address size) ...)] [:ends status] [:uses specifications] ' +
        '[:cutpoints ((place :invariant term :measure term) ...)] [:fuel steps] [:hints hints])',
      minArguments: 1,
      maxArguments: 1,
      keywords: [
        'PROGRAM',
        'ROUTINE',
        'FORALL',
        'REQUIRES',
        'ENSURES',
        'WRITES',
        'ENDS',
        'USES',
        'CUTPOINTS',
        'FUEL',
        'HINTS',
      ],
    },
    defines: ({ items: [, name] }) =>
      name?.kind === 'symbol'
        ? [
            { name, kind: 'theorem' },
            { name, kind: SPEC },
            { name: `*${name.name}-CODE*`, kind: 'constant' },
          ]
        : [],
  },
];
