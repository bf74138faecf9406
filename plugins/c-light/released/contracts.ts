import {
  entryId,
  isReference,
  valueOf,
  type Clause,
  type Contract,
  type Variable,
} from '../kernel/program.js';
import {
  and,
  atMost,
  call,
  equal,
  forall,
  integer,
  or,
  TRUE,
  variable as named,
  type Term,
} from '../logic/term.js';
import { fail, quote, spanning } from '../kernel/problems.js';
import type { Annotation } from './annotation.js';
import type { Expression } from './expression-parser.js';
import { storageOf, variablesOf, type Scope, type Storage } from './scope.js';
import { Specifications } from './specifications.js';
import type { Unit } from './unit.js';

export const noContract = (): Contract => ({ requires: [], ensures: [], waivesOverflow: false });

export function misplaced({ kind, at }: Annotation): never {
  const place = kind.startsWith('loop')
    ? 'directly before a loop'
    : kind === 'assert'
      ? 'among the statements of a function'
      : kind === 'book'
        ? 'outside all functions'
        : 'directly before a function';
  return fail('annotation', at, `\`${kind}\` must stand ${place}`);
}

/** `scope` holds the function's parameters. */
export function lowerContract(
  unit: Unit,
  scope: Scope,
  annotations: readonly Annotation[],
  result: Storage | undefined,
): Contract {
  const before = new Specifications(unit, scope, { kind: 'precondition' });
  const after = new Specifications(unit, scope, { kind: 'postcondition', result });
  const { requires, ensures } = noContract();
  for (const annotation of annotations) {
    const { kind } = annotation;
    if (kind === 'requires') requires.push(...before.clauses(annotation.expression, 'precondition'));
    else if (kind === 'ensures') ensures.push(...after.clauses(annotation.expression, 'postcondition'));
    else if (kind !== 'assigns' && kind !== 'waive overflow') misplaced(annotation);
  }
  const waivesOverflow = annotations.some(({ kind }) => kind === 'waive overflow');
  const clauses = annotations.filter((annotation) => annotation.kind === 'assigns');
  if (clauses.length === 0) return { requires, ensures, waivesOverflow };

  const at = spanning(clauses[0]!.at, clauses.at(-1)!.at);
  const locations = clauses
    .flatMap((clause) => clause.locations)
    .flatMap((location) => resolve(location, scope));
  const variables = new Set(locations.map(({ variable }) => variable));
  for (const variable of variables) {
    const cells = locations
      .filter((location) => location.variable === variable)
      .map((location) => location.cells);
    if (!cells.every((range) => range !== undefined)) continue;
    const [term, uses] = after.using(() => unchangedOutside(unit, after, variable, cells));
    const frame: Clause = {
      term,
      uses: [...uses, { variable, at }],
      label: { concept: 'frame', at, detail: variable.name },
    };
    if (term !== TRUE) ensures.push(frame);
  }
  return { requires, ensures, waivesOverflow, assigns: { variables, at } };
}

interface Location {
  readonly variable: Variable;
  /** An index or a range, if only part of an array is meant. */
  readonly cells?: Expression;
}

function resolve(location: Expression, scope: Scope): Location[] {
  const { at } = location;
  const [whole, cells]: [Expression, Expression?] =
    location.kind === 'index'
      ? [location.array, location.index]
      : location.kind === 'unary' && location.operator === '*'
        ? [location.operand, { kind: 'number', text: '0', at }]
        : [location];
  const storage = storageOf(whole, scope);
  if (cells && (storage.kind === 'struct' || storage.variable.type.kind !== 'array')) {
    fail('type', whole.at, `${quote(whole.at)} is not an array`);
  }
  return variablesOf(storage).map((variable) => {
    if (variable.readOnly)
      fail('assigns', at, `${quote(at)} is \`const\`, so it cannot change`, 'Leave it out.');
    if (variable.storage === 'global' || isReference(variable)) return { variable, cells };
    return fail(
      'assigns',
      at,
      `${quote(at)} is passed by value, so no caller sees it change`,
      'Leave it out.',
    );
  });
}

/** The ranges are read in the state on entry, as in ACSL. */
function unchangedOutside(
  unit: Unit,
  specifications: Specifications,
  array: Variable,
  ranges: readonly Expression[],
): Term {
  const name = unit.uniqueName('cell');
  const index = named(name);
  const listed = ranges.map((range) => {
    const [low, high] = specifications.atEntry(() => specifications.cells(range));
    return and(low ? atMost(low, index) : TRUE, high ? atMost(index, high) : TRUE);
  });
  const old = named(entryId(array));
  const unchanged = equal(call('C-REF', index, valueOf(array)), call('C-REF', index, old));
  return forall(name, integer(0), call('LEN', old), or(...listed, unchanged));
}
