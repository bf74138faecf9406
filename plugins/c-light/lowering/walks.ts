// A loop that moves a pointer along the links of a list is definite: it counts the nodes that it has passed.
import {
  flatten,
  readsOf,
  valueOf,
  WALKED,
  type Statement,
  type Variable,
  type Walk,
} from '../kernel/program.js';
import { distance, nodeOf } from '../logic/lists.js';
import { argumentsOf, mentions, same, subterms, variable, type Term } from '../logic/term.js';
import type { Surroundings } from '../model/context.js';
import { linksIn, linksOf } from '../model/links.js';
import { now } from '../model/memory.js';
import type { Span } from 'acl2-cert/plugin';
import { minus } from '../logic/arithmetic.js';
import { countIterations, type Counting } from './counters.js';

/**
 * Finds a pointer that every iteration sets, in a loop that reads one link of its type. This only guides
 * guesses, and the measure by which the loop ends.
 */
export function findWalk(
  { file: { unit, model } }: Surroundings,
  code: readonly Statement[],
  test: Term,
  changed: readonly Variable[],
): Walk | undefined {
  const read = readsOf(code.filter((statement) => statement.kind !== 'call'));
  const set = code.flatMap((statement) => (statement.kind === 'assign' ? statement.bindings : []));
  const followed = flatten(code)
    .flatMap((statement) => (statement.kind === 'assign' ? statement.bindings : []))
    .flatMap(([, term]) => subterms(term).flatMap((part) => argumentsOf(part, 'C-CELL')?.[0] ?? []));
  const isFixed = (id: string): boolean =>
    unit.variables.get(id)?.storage !== 'temporary' && !changed.some((own) => own.id === id);
  const walks = set.flatMap(([block]): Walk[] => {
    const pointer = changed.includes(block) ? unit.pointers.get(block) : undefined;
    if (!pointer || !followed.some((term) => same(term, valueOf(block)))) return [];
    const links = linksOf(model, pointer.type).filter(({ memories }) => read.includes(memories[0]!));
    const link = links.length === 1 ? links[0] : links.find(({ path }) => path === '.next');
    if (!link) return [];
    const [start, here] = [pointer.variables.map(valueOf), linksIn(link, now([]))];
    const ends = start.slice(0, 2).map((part) => comparedWith(part, test, isFixed));
    const end = ends.every((part) => part !== undefined) ? ends : model.null();
    const node = nodeOf(start, variable(WALKED), here);
    const cells = model.shapeOf(pointer.type.target)!.cells;
    return [
      { cursor: pointer.variables, node, length: distance(start, end, here), links: link.memories, cells },
    ];
  });
  return walks.find(({ cursor }) => mentions(test, cursor[0]!.id)) ?? walks[0];
}

/** Gives the loop a counter, which starts here. `left` is how many nodes of the list it has not counted. */
export function countNodes(
  { file: { unit } }: Surroundings,
  { length }: Walk,
  code: readonly Statement[],
  at: Span,
): Counting & { readonly left: Term } {
  const counting = countIterations(unit, 'nodes%passed', code, at);
  return { ...counting, left: minus(unit.save('length', length, at), valueOf(counting.variable)) };
}

/** What the test compares a part of the pointer with, if the loop leaves that alone. */
function comparedWith(part: Term, test: Term, isFixed: (id: string) => boolean): Term | undefined {
  const others = subterms(test).flatMap((term) => {
    const sides = argumentsOf(term, 'EQUAL') ?? [];
    return sides[1 - sides.findIndex((side) => same(side, part))] ?? [];
  });
  const [first] = others;
  return first?.kind === 'variable' && isFixed(first.name) ? first : undefined;
}
