import {
  integerValue,
  itemsOf,
  keywordName,
  keywordValue,
  type Form,
  type ListForm,
  type Problem,
} from 'acl2-cert/plugin';
import { Flow } from '../m5/flow.js';
import { isExit } from '../m5/opcodes.js';
import type { Instruction } from '../m5/program.js';

/** Where in a method an assertion stands, or a clock starts. */
export interface Place {
  readonly kind: 'pc' | 'loop' | 'line';
  readonly number: number;
}

export interface Cut extends Place {
  readonly form: Form;
}

export function readPlace(form: Form | undefined): Place | undefined {
  const [head, second, ...rest] = itemsOf(form);
  const kind = head ? keywordName(head)?.toLowerCase() : 'pc';
  const number = integerValue(head ? second : form);
  const isKind = kind === 'loop' || kind === 'line' || (kind === 'pc' && !head);
  return isKind && number !== undefined && rest.length === 0 ? { kind, number: Number(number) } : undefined;
}

/** The entries under the `:cuts` of a `def-m5-invariant`, or `undefined` if one of them has no place. */
export function cutsOf(event: ListForm): Cut[] | undefined {
  const forms = itemsOf(keywordValue(event.items, 'CUTS'));
  const cuts = forms.flatMap((form) => {
    const place = readPlace(itemsOf(form)[0]);
    return place ? [{ ...place, form }] : [];
  });
  return cuts.length === forms.length ? cuts : undefined;
}

export function checkCutPoints(event: ListForm, name: string, code: readonly Instruction[]): Problem[] {
  const flow = new Flow(code);
  const at = keywordValue(event.items, 'CUTS') ?? event;
  const given = cutsOf(event);
  if (!given) {
    const help = 'A place is (:loop n), (:line n) or a pc.';
    return [
      { code: 'cut-point', message: 'each of the :cuts must have the form (place assertion)', help, at },
    ];
  }
  // The event itself checks these, since the line numbers are in another book.
  if (given.some(({ kind }) => kind === 'line')) return [];
  const heads = flow.loopHeads();
  const help =
    heads.length > 0 ? `Its loops start at pc ${heads.join(', ')}.` : 'It has no loop, and needs no :cuts.';
  const pcs = given.map(({ kind, number }) => (kind === 'loop' ? heads[number - 1] : number));
  const problems = given.flatMap(({ kind, number, form }, index) => {
    const pc = pcs[index];
    const fault =
      pc === undefined ? 'does not exist' : pcs.indexOf(pc) < index ? 'is given twice' : faultOf(pc, flow);
    const shown = kind === 'loop' ? `(:loop ${number})` : number;
    return fault
      ? [{ code: 'cut-point', message: `${name}: the cut point ${shown} ${fault}`, help, at: form }]
      : [];
  });
  const cycle = problems.length === 0 && flow.cycleAvoiding(new Set(pcs as number[]));
  if (!cycle) return problems;
  const head = cycle[0]!.pc;
  const byLoop = code[0]?.java && given.every(({ kind }) => kind === 'loop');
  return [
    {
      code: 'uncut-loop',
      message: `${name}: the loop at pc ${head} has no cut point`,
      detail: [...cycle.map(({ pc }) => pc), head].join(' -> '),
      help: `Add (${byLoop ? `(:loop ${heads.indexOf(head) + 1})` : head} assertion) to :cuts.`,
      at,
    },
  ];
}

function faultOf(pc: number, flow: Flow): string | undefined {
  const instruction = flow.around(pc);
  if (!instruction) return `is outside pcs 0 to ${flow.end - 1}`;
  if (instruction.pc !== pc) return `is inside the ${instruction.opcode} at pc ${instruction.pc}`;
  if (!flow.reachable.has(instruction)) return 'can never be reached';
  return isExit(instruction.opcode) ? 'is an exit, whose assertion belongs under :ensures' : undefined;
}
