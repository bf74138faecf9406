import type { DefinedName, EventType, ListForm } from 'acl2-cert/plugin';

function defining(...kinds: string[]): (form: ListForm) => DefinedName[] {
  return ({ items: [, name] }) => {
    if (name?.kind !== 'symbol') return [];
    const names = kinds.map((kind) => ({ name, kind }));
    if (!kinds.includes('warrant')) return names;
    const derived = (prefix: string): DefinedName['name'] => ({ ...name, name: prefix + name.name });
    return [
      ...names,
      { name: derived('APPLY$-WARRANT-'), kind: 'function' },
      { name: derived('APPLY$-'), kind: 'theorem' },
    ];
  };
}

const ONE_NAME = { minArguments: 1, maxArguments: 1, keywords: [] };

/** A badge or a warrant is indexed under its function's name. */
export const EVENT_TYPES: readonly EventType[] = [
  { name: 'DEFBADGE', shape: { usage: '(defbadge function)', ...ONE_NAME }, defines: defining('badge') },
  {
    name: 'DEFWARRANT',
    shape: { usage: '(defwarrant function)', ...ONE_NAME },
    defines: defining('badge', 'warrant'),
  },
  {
    name: 'DEFUN$',
    shape: { usage: '(defun$ name (formal ...) declaration ... body)', minArguments: 3 },
    defines: defining('function', 'badge', 'warrant'),
  },
];
