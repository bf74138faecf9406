import { plus, times } from './arithmetic.js';
import { linearForm, termOf } from './linear.js';
import { isMemory, namesMemory } from './memory.js';
import { renameBinders } from './quantifiers.js';
import {
  argumentsOf,
  bindersOf,
  call,
  freeVariables,
  integer,
  mapChildren,
  variable,
  type Term,
} from './term.js';

/** A term as a function of its `variables` and of `parameters`, whose values in it were `args`. */
export interface Abstraction {
  readonly variables: readonly string[];
  readonly parameters: readonly string[];
  readonly args: readonly Term[];
  readonly shape: Term;
}

const TRUTH_VALUED = /^(AND|OR|NOT|IMPLIES|IFF|<|<=|EQUAL|C-MEMORY)$/;
/** The constants among their arguments are part of the operation. */
const WITH_CONSTANTS = /^(\*|TRUNCATE|REM|FLOOR|MOD|EXPT|C-WRAP|C-MEMORY|C-UNSPECIFIED|C-WHERE-ZERO)$/;

export function isTruthValued(term: Term, predicates: (name: string) => boolean): boolean {
  if (term.kind === 'constant') return typeof term.value !== 'bigint';
  if (term.kind !== 'call') return term.kind !== 'variable';
  return term.fn === 'IF'
    ? isTruthValued(term.args[1]!, predicates)
    : TRUTH_VALUED.test(term.fn) || predicates(term.fn);
}

/**
 * Takes the largest integers and memories that do not depend on `names` out of a term. Terms that differ
 * only in those get the same shape, in which the variables are X1, X2 and so on. If `isClosed`, nothing is taken out.
 */
export function abstractOver(
  names: readonly string[],
  root: Term,
  predicates: (name: string) => boolean,
  isClosed = false,
): Abstraction {
  const [parameters, args]: [string[], Term[]] = [[], []];
  const variables = names.map((name, index) => `${namesMemory(name) ? '@' : ''}X${index + 1}`);
  const bound = new Set(names);
  const varies = (term: Term): boolean => [...freeVariables(term)].some((name) => bound.has(name));
  const parameter = (term: Term): Term => {
    if (isClosed) return term;
    parameters.push(`${isMemory(term) ? '@' : ''}P${args.push(term)}`);
    return variable(parameters.at(-1)!);
  };
  const sum = (term: Term): Term => {
    const { constant, parts } = linearForm(term);
    const own = parts.filter((part) => varies(part.term));
    const scaled = own.map(({ term, factor }) =>
      factor === 1n ? visit(term) : times(integer(factor), visit(term)),
    );
    return [
      ...scaled,
      parameter(termOf({ constant, parts: parts.filter((part) => !own.includes(part)) })),
    ].reduce(plus);
  };
  const visit = (term: Term): Term => {
    for (const name of bindersOf(term)) bound.add(name);
    if (argumentsOf(term, 'EXPT'))
      return mapChildren(term, (child) => (child.kind === 'call' ? mapChildren(child, visit) : child));
    if (!varies(term) && !isTruthValued(term, predicates)) return parameter(term);
    if (term.kind === 'variable') return variable(variables[names.indexOf(term.name)] ?? term.name);
    if (term.kind !== 'call') return mapChildren(term, visit);
    if (term.fn === '+' || term.fn === '-') return sum(term);
    const keeps = WITH_CONSTANTS.test(term.fn);
    return call(
      term.fn,
      ...term.args.map((argument, index) =>
        term.fn === 'C-CELL' && index === 1
          ? sum(argument)
          : keeps && argument.kind === 'constant'
            ? argument
            : visit(argument),
      ),
    );
  };
  let inner = 0;
  const shape = renameBinders(visit(root), (name) => `${namesMemory(name) ? '@' : ''}Y${++inner}`);
  return { variables, parameters, args, shape };
}
