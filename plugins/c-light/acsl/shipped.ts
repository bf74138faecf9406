// The logic functions that need no definition: those of lists and of sequences, and `obeys`.
import { fail, quote } from '../kernel/problems.js';
import { plus } from '../logic/arithmetic.js';
import { count, distance, nodeOf, type Links } from '../logic/lists.js';
import { cell } from '../logic/memory.js';
import { and, atMost, equal, every, forall, integer, variable, type Term } from '../logic/term.js';
import { leavesOf } from '../model/c-types.js';
import type { Translator } from '../model/context.js';
import { notAModel, obeys } from '../model/functions.js';
import { linksIn, linksOf } from '../model/links.js';
import { number, truth, type Meaning } from '../model/meanings.js';
import type { Operand, State } from '../model/memory.js';
import type { Expression, ExpressionOf } from '../syntax/ast.js';
import { objectPointer } from './built-ins.js';

type Arguments = readonly [Expression, Expression, Expression, Expression];

interface Shipped {
  readonly arities: readonly number[];
  readonly labels?: 2;
  readonly meaning: (logic: Translator, args: Arguments, state: State, later: State) => Meaning;
}

function listAt(logic: Translator, head: Expression, state: State): Operand & { links: Links } {
  const { model } = logic.file;
  const pointer = objectPointer(logic, head);
  const all = linksOf(model, pointer.type);
  const link = all.length === 1 ? all[0] : all.find(({ path }) => path === '.next');
  if (!link) {
    const help = 'It must point to a struct with one pointer to its own type, or with one called `next`.';
    fail('type', head.at, `${quote(head.at)} does not point to the node of a list`, help);
  }
  model.memoriesOf(leavesOf(pointer.type.target)[Number(link.field)]!);
  return { ...pointer, links: linksIn(link, state) };
}

function lengthOf(logic: Translator, list: ReturnType<typeof listAt>, end: Expression | undefined): Term {
  const last = end ? logic.as.terms(logic.meaning(end), list.type, end.at) : logic.file.model.null();
  return distance(list.terms, last, list.links);
}

function segment(logic: Translator, [head, end]: Arguments, state: State): Meaning {
  const { model, unit } = logic.file;
  const list = listAt(logic, head, state);
  const [length, index] = [lengthOf(logic, list, end), unit.uniqueName('node')];
  const node = model.follow(
    { type: list.type, terms: nodeOf(list.terms, variable(index), list.links) },
    head.at,
  );
  return truth(
    and(atMost(integer(0), length), forall(index, integer(0), length, model.isValid(node, true, state))),
  );
}

/** The cells from `low` up to but not including `end`, of an array of integers. */
function rangeOf(
  logic: Translator,
  [array, low, end]: readonly Expression[],
): Record<'counted' | 'at', (term: Term, state: State) => Term> {
  const { type, terms } = objectPointer(logic, array!);
  if (type.target.kind !== 'integer')
    fail('type', array!.at, `${quote(array!.at)} does not point to integers`);
  const [memory] = logic.file.model.memoriesIn(type.target);
  const [first, last] = [low!, end!].map((bound) => plus(terms[1]!, logic.integer(bound))) as [Term, Term];
  return {
    counted: (value: Term, state: State): Term => count(terms[0]!, first, last, value, state.read(memory!)),
    at: (index: Term, state: State): Term => cell(terms[0]!, plus(terms[1]!, index), state.read(memory!)),
  };
}

const SHIPPED: Readonly<Record<string, Shipped>> = {
  is_list: { arities: [1], meaning: segment },
  list_segment: { arities: [2], meaning: segment },
  list_length: {
    arities: [1, 2],
    meaning: (logic, [head, end], state) => number(lengthOf(logic, listAt(logic, head, state), end)),
  },
  list_node: {
    arities: [2],
    meaning(logic, [head, index], state) {
      const { type, terms, links } = listAt(logic, head, state);
      return { kind: 'operand', type, terms: nodeOf(terms, logic.integer(index), links) };
    },
  },
  sorted: {
    arities: [3],
    meaning(logic, args, state) {
      const { at } = rangeOf(logic, args);
      const [i, j] = ['i', 'j'].map((name) => logic.file.unit.uniqueName(name)) as [string, string];
      const [low, end] = [logic.integer(args[1]), logic.integer(args[2])];
      const ordered = atMost(at(variable(i), state), at(variable(j), state));
      return truth(forall(i, low, end, forall(j, variable(i), end, ordered)));
    },
  },
  occurrences: {
    arities: [4],
    meaning: (logic, [value, ...range], state) =>
      number(rangeOf(logic, range).counted(logic.integer(value), state)),
  },
  permutation: {
    arities: [3],
    labels: 2,
    meaning(logic, args, state, later) {
      const [{ counted }, value] = [rangeOf(logic, args), logic.file.unit.uniqueName('value')];
      return truth(every([value], equal(counted(variable(value), later), counted(variable(value), state))));
    },
  },
  obeys: {
    arities: [2],
    meaning(logic, [pointer, model], state) {
      const entity = model.kind === 'name' ? logic.setting.scope.get(model.text, model.at) : undefined;
      if (entity?.kind !== 'function') fail('annotation', model.at, notAModel(quote(model.at).slice(1, -1)));
      const operand = logic.as.operand(logic.meaning(pointer), pointer.at);
      return truth(obeys(logic.file, operand, entity.signature, state, pointer.at));
    },
  },
};

/** `undefined` if no such function is shipped. */
export function shippedCall(
  logic: Translator,
  { callee: { text: name }, labels, args, at }: ExpressionOf<'call'>,
): Meaning | undefined {
  if (!Object.hasOwn(SHIPPED, name)) return undefined;
  const { arities, labels: wanted, meaning } = SHIPPED[name]!;
  if (!arities.includes(args.length))
    fail('type', at, `\`${name}\` takes ${arities.join(' or ')} argument${arities.at(-1) === 1 ? '' : 's'}`);
  if (wanted ? labels.length !== wanted : labels.length > 1)
    fail('annotation', at, `\`${name}\` takes ${wanted ? 'two labels' : 'one label, or none'}`);
  const [state = logic.state(at), later = state] = labels.map((label) => logic.labelled(label));
  return meaning(logic, args as unknown as Arguments, state, later);
}
