import {
  integerValue,
  itemsOf,
  keywordValue,
  type Form,
  type ListForm,
  type Problem,
} from 'acl2-cert/plugin';
import { Flow } from '../m5/flow.js';
import { isExit } from '../m5/opcodes.js';
import type { Instruction } from '../m5/program.js';

export interface Cut {
  readonly pc: number;
  readonly form: Form;
}

/** The entries under the `:cuts` of a `def-m5-invariant`, or `undefined` if one of them has no pc. */
export function cutsOf(event: ListForm): Cut[] | undefined {
  const cuts = itemsOf(keywordValue(event.items, 'CUTS')).map((form) => ({
    pc: Number(integerValue(itemsOf(form)[0]) ?? NaN),
    form,
  }));
  return cuts.some(({ pc }) => Number.isNaN(pc)) ? undefined : cuts;
}

export function checkCutPoints(event: ListForm, name: string, code: readonly Instruction[]): Problem[] {
  const flow = new Flow(code);
  const at = keywordValue(event.items, 'CUTS') ?? event;
  const cuts = cutsOf(event);
  if (!cuts)
    return [{ code: 'cut-point', message: 'each of the :cuts must have the form (pc assertion)', at }];
  const heads = [...flow.loopHeads()].sort((a, b) => a - b);
  const help =
    heads.length > 0 ? `Its loops start at pc ${heads.join(', ')}.` : 'It has no loop, and needs no :cuts.';
  const problems = cuts.flatMap(({ pc, form }, index) => {
    const fault = cuts.findIndex((cut) => cut.pc === pc) < index ? 'is given twice' : faultOf(pc, flow);
    return fault
      ? [{ code: 'cut-point', message: `${name}: the cut point ${pc} ${fault}`, help, at: form }]
      : [];
  });
  const cycle = problems.length === 0 && flow.cycleAvoiding(new Set(cuts.map(({ pc }) => pc)));
  if (!cycle) return problems;
  const head = cycle[0]!.pc;
  return [
    {
      code: 'uncut-loop',
      message: `${name}: the loop at pc ${head} has no cut point`,
      detail: [...cycle.map(({ pc }) => pc), head].join(' -> '),
      help: `Add (${head} assertion) to :cuts.`,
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
