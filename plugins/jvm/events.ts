import { definedName, type EventType } from 'acl2-cert/plugin';

function theoremEvent(name: string, usage: string, keywords: string): EventType {
  return {
    name,
    shape: {
      usage: `(${name.toLowerCase()} name method ${usage} ...)`,
      minArguments: 2,
      maxArguments: 2,
      keywords: ['CLASSES', 'CLASS', 'ARGS', ...keywords.split(' ')],
    },
    defines: ({ items }) => definedName(items[1], 'theorem'),
  };
}

/** The macros of books/top.lisp. */
export const EVENT_TYPES: readonly EventType[] = [
  theoremEvent(
    'DEF-M5-TEST',
    ':classes table :args (term ...) :returns term',
    'RETURNS THROWS ENSURES SCHEDULE ROUNDS',
  ),
  theoremEvent(
    'DEF-M5-CLOCK',
    ':classes table :args (variable ...) :clock (function th ...) :returns term',
    'FROM LOCALS CLOCK REQUIRES RETURNS THROWS HEAP EXAMPLES HINTS STEP-LIMIT',
  ),
  theoremEvent(
    'DEF-M5-INVARIANT',
    ':args (variable ...) :cuts ((place term) ...) :ensures term',
    'GHOSTS LOCALS REQUIRES CUTS ENSURES THROWS HINTS STEP-LIMIT',
  ),
];
