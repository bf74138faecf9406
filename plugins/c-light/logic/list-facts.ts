// Recognises what a formula says of a list, and restates it.
import { offset } from './arithmetic.js';
import { cell } from './memory.js';
import { openUniversal } from './quantifiers.js';
import {
  and,
  argumentsOf,
  atMost,
  call,
  equal,
  forall,
  implies,
  integer,
  integerOf,
  keyOf,
  mapChildren,
  mentions,
  same,
  substitute,
  variable,
  type Forall,
  type Term,
} from './term.js';

/** That so many links lead to the end of a list, through nodes that are as `nodes` says. */
export interface List {
  readonly length: Term;
  readonly nodes: Forall;
}

const ZERO = integer(0);
const INDEX = 'list#index';

export const factsOf = ({ length, nodes }: List): Term[] => [atMost(ZERO, length), nodes];

/** The lists whose two conjuncts are among the parts. */
export function listsIn(parts: readonly Term[]): List[] {
  return parts.flatMap((part) => {
    const [zero, length] = argumentsOf(part, '<=') ?? [];
    const nodes =
      length && parts.find((other): other is Forall => other.kind === 'forall' && same(other.high, length));
    return nodes && integerOf(zero!) === 0n && argumentsOf(length, 'C-DISTANCE') ? { length, nodes } : [];
  });
}

function nodeAt({ length }: List, index: Term): [Term, Term] {
  const [block, start, , , ...links] = argumentsOf(length, 'C-DISTANCE')!;
  const part = (fn: string): Term => call(fn, block!, start!, index, ...links);
  return [part('C-NODE-BLOCK'), part('C-NODE-OFFSET')];
}

/** What a fact says of every pointer that a list reaches, said of the nodes by their numbers. */
export function byNumbers(fact: Term): { readonly list: List; readonly claim: Term } | undefined {
  const { variables, premises, conclusion } = openUniversal(fact);
  const reached = listsIn(premises).find(
    ({ length }) => argumentsOf(length, 'C-DISTANCE')!.slice(2, 4).map(keyOf).join() === variables.join(),
  );
  if (fact.kind !== 'every' || !reached) return undefined;
  const at = (pointer: readonly Term[], term: Term): Term =>
    substitute(term, (name) => pointer[variables.indexOf(name)]);
  const list = { length: at([ZERO, ZERO], reached.length), nodes: at([ZERO, ZERO], reached.nodes) as Forall };
  const others = premises.filter((part) => !factsOf(reached).some((own) => same(own, part)));
  const ofNode = at(nodeAt(list, variable(INDEX)), implies(and(...others), conclusion));
  return { list, claim: forall(INDEX, ZERO, offset(list.length, 1n), ofNode) };
}

/** That the list has the same links in the later memories, and that its nodes are still as they were said to be. */
export function keptIn(list: List, later: (memory: Term) => Term): Term[] {
  const [, , , , field, ...memories] = argumentsOf(list.length, 'C-DISTANCE')!;
  const [block, start] = nodeAt(list, variable(INDEX));
  const link = (memory: Term): Term => cell(block, offset(start, integerOf(field!)!), memory);
  const links = memories.flatMap((memory) =>
    same(later(memory), memory) ? [] : equal(link(later(memory)), link(memory)),
  );
  const readLater = (root: Term): Term => {
    if (!mentions(root, list.nodes.index)) return root;
    const term = mapChildren(root, readLater);
    const [x, y, memory] = argumentsOf(term, 'C-CELL') ?? [];
    return memory ? cell(x!, y!, later(memory)) : term;
  };
  const nodes = { ...list.nodes, body: readLater(list.nodes.body) };
  return [
    ...(links.length > 0 ? [forall(INDEX, ZERO, list.length, and(...links))] : []),
    ...(same(nodes, list.nodes) ? [] : [nodes]),
  ];
}

/** The list without its first node. */
export function tailOf({ length, nodes }: List): List {
  const [block, start, , , field, ...memories] = argumentsOf(length, 'C-DISTANCE')!;
  const second = memories.map((memory) => cell(block!, offset(start!, integerOf(field!)!), memory));
  const shifted = (root: Term): Term => {
    const term = mapChildren(root, shifted);
    if (term.kind !== 'call' || !/^C-(DISTANCE|NODE-BLOCK|NODE-OFFSET)$/.test(term.fn)) return term;
    const [x, y, ...rest] = term.args;
    return same(x!, block!) && same(y!, start!) ? call(term.fn, ...second, ...rest) : term;
  };
  return { length: shifted(length), nodes: shifted(nodes) as Forall };
}
