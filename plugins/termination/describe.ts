import { print, symbol, textOf, type Datum } from 'acl2-cert/plugin';
import { membersOf } from './analysis/cores.js';
import type { FunctionText } from './analysis/expand.js';
import type { Recursion } from './analysis/graphs.js';
import { linearOf } from './analysis/linear.js';
import { argsOf, call, integer, type Term } from './analysis/term.js';

export function namesOf(functions: readonly FunctionText[]): string {
  return functions.map(({ name }) => textOf(name)).join(', ');
}

/** Such as `{x}, {y, n}`. In a mutual recursion each parameter follows its function's name. */
export function describeCores({ functions, parameters }: Recursion, cores: readonly number[]): string {
  const describe = (index: number): string => {
    const { owner, name } = parameters[index]!;
    const { formals, name: functionName } = functions[owner]!;
    const written = textOf(formals.find((formal) => formal.name === name)!);
    return functions.length > 1 ? `${textOf(functionName)}:${written}` : written;
  };
  return cores.map((core) => `{${membersOf(core).map(describe).join(', ')}}`).join(', ');
}

export interface Notation {
  /** Other packages may not import ACL2's names. */
  readonly inAcl2Package: boolean;
  /** Set if the definition's relation is `l<`. Otherwise an order is written as an ordinal, which needs no library. */
  readonly asList: boolean;
}

export function measureText(
  components: readonly Term[],
  owner: FunctionText,
  { inAcl2Package, asList }: Notation,
): Datum {
  const apply = (head: string, ...args: readonly Datum[]): Datum => [
    symbol(head, inAcl2Package ? undefined : 'ACL2'),
    ...args,
  ];
  const sum = (terms: readonly Datum[]): Datum => (terms.length > 1 ? apply('+', ...terms) : (terms[0] ?? 0));
  const written = (term: Term): Datum => {
    if (term.kind === 'variable') return owner.formals.find(({ name }) => name === term.name)!;
    if (term.kind !== 'call') return term.kind === 'integer' ? term.value : false;
    if (!['BINARY-+', 'UNARY--'].includes(term.head)) return apply(term.head, ...term.args.map(written));
    const { parts, offset } = linearOf(term);
    const side = (sign: bigint): Datum[] => [
      ...(offset * sign > 0n ? [offset * sign] : []),
      ...[...parts.values()]
        .filter(({ times }) => times * sign > 0n)
        .map(({ term: part, times }) =>
          times === sign ? written(part) : apply('*', times * sign, written(part)),
        ),
    ];
    return side(-1n).length > 0 ? apply('-', sum(side(1n)), sum(side(-1n))) : sum(side(1n));
  };
  const ordinal = ([first, ...rest]: readonly Term[]): Datum => {
    if (rest.length === 0) return written(first!);
    // An ordinal's coefficients must be positive.
    const summands = argsOf(first!, '+').length > 0 ? argsOf(first!, '+') : [first!];
    const coefficient =
      first!.kind === 'integer' ? integer(first!.value + 1n) : call('+', integer(1n), ...summands);
    return apply('MAKE-ORD', rest.length, written(coefficient), ordinal(rest));
  };
  return asList ? apply('LIST', ...components.map(written)) : ordinal(components);
}

export const oneLine = (datum: Datum): string => print(datum).replace(/\n +/g, ' ');
