// Runs a function of a file in standard ACSL under gcc's sanitizers, on inputs that the plugin made.
import { expect } from 'vitest';
import { generateConditions, type Verification } from '../../../plugins/c-light/conditions/engine.js';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { entryId, type Program, type Routine } from '../../../plugins/c-light/kernel/program.js';
import { attempt, readCell } from '../../../plugins/c-light/logic/evaluate.js';
import type { Term, Value } from '../../../plugins/c-light/logic/term.js';
import { explore, Explorer } from '../../../plugins/c-light/search/explore.js';
import { showInputs } from '../../../plugins/c-light/verdicts/values.js';
import type { JsonEvent } from '../../support/project.js';
import { ALLOCATOR, Blocks, scriptOf } from './blocks.js';
import { runSanitized } from './gcc.js';
import { evaluatorFor, standardProgram } from './programs.js';

const literal = (value: Value) => `${BigInt.asUintN(64, value as bigint)}ull`;

/** Blocks that no input has. Every third call's first allocation fails. */
const allocationsFor = (index: number) =>
  Array.from({ length: 20 }, (_, at) => BigInt(at === 0 && index % 3 === 2 ? 0 : 1000 + at));

/** One call: C that builds the input, and prints the result and then every block. */
function callOf(
  source: string,
  program: Program,
  routine: Routine,
  inputs: readonly Value[],
  allocations: readonly bigint[],
) {
  const variables = inputsOf(routine, program);
  const before = new Map(variables.map(({ id }, index) => [id, inputs[index]!]));
  const declared = new RegExp(`^\\w.*\\b${routine.name}\\((.*?)\\)( /\\*@ ghost.*\\*/)?\\s*\\{`, 'm')
    .exec(source)![1]!
    .split(/,(?![^(]*\))/)
    .filter((text) => text !== 'void');
  const names = declared.map((text) => /(\w+)(\[\]|\)\(.*\))?\s*$/.exec(text)![1]!);
  const blocks = new Blocks(program.standard!, before);
  const { code } = blocks;
  code.push(
    ...declared.map((text) => `${text.replace(/(\w+)\[\]/, '*$1')};`.replace(/^\s*const ([^*]*;)$/, '$1')),
  );

  const [addresses, objects] = [
    new Set<string>(),
    new Set(program.standard!.statics.map(({ block }) => block)),
  ];
  let overlap = 'none';
  for (const { name, parts, target } of routine.standard!.pointers) {
    const [block, offset] = parts.map(({ id }) => before.get(id) as bigint) as [bigint, bigint];
    if (addresses.has(`${block} ${offset}`)) overlap = 'one address';
    else if (objects.has(block) && overlap === 'none' && !target?.isFunction) overlap = 'one object';
    if (!target?.isFunction) addresses.add(`${block} ${offset}`);
    if (!target?.isFunction && block !== 0n) objects.add(block);
    const address = blocks.pointer([block, offset], target);
    code.push(`${name} = ${address};`);
  }
  const plain = variables.filter(
    ({ name, type, storage }) =>
      type.kind === 'integer' &&
      !name.includes('%') &&
      (storage === 'global' || names.includes(name.split('.')[0]!)),
  );
  for (const { id, name } of plain) code.push(`${name} = ${literal(before.get(id)!)};`);

  const { result } = routine.standard!;
  const outputs = [
    ...(result ? [] : routine.results),
    ...plain.filter(({ storage }) => storage === 'global'),
  ];
  code.push(
    scriptOf(allocations),
    `${routine.results.length > 0 ? '__auto_type result =' : ''} ${routine.name}(${names.join(', ')});`,
    ...outputs.map(({ name }) => `printf(${name} < 0 ? "%lld " : "%llu ", (long long)${name});`),
    result ? 'printf("%lu", result); dump_();' : 'dump_();',
  );

  /** The variables as they were on entry, and as gcc left them. */
  const after = (printed: string) => {
    const [first, ...dumps] = printed.split('|');
    const numbers = first!.split(' ').map(BigInt);
    const values = new Map([
      ...before,
      ...variables.map((variable) => [entryId(variable), before.get(variable.id)!] as const),
    ]);
    for (const { id } of outputs) values.set(id, numbers.shift()!);
    const partsOf = blocks.readBack(dumps, values);
    if (result)
      partsOf(numbers.shift()!, result).forEach((part, index) =>
        values.set(routine.results[index]!.id, part),
      );
    return values;
  };
  return {
    code: code.join(' '),
    after,
    cells: blocks.cells,
    overlap,
    shown: showInputs(
      program,
      routine,
      variables.map((variable, index) => [variable, inputs[index]!]),
    ),
  };
}

function valueIn(program: Program, term: Term, values: Map<string, Value>) {
  const evaluator = evaluatorFor(program);
  evaluator.fuel = 1_000_000;
  return attempt(() => evaluator.value(term, (id) => values.get(id)!));
}

const functionsOf = (program: Program): Verification[] =>
  generateConditions(program, 'T').filter(
    ({ routine }) => routine.standard!.kind === 'function' && !routine.name.includes('-obeys-'),
  );

/**
 * Runs each function on inputs that meet its precondition, with each kind of overlap among its arguments. No
 * sanitizer may stop it, and its postconditions and `assigns` must hold of what gcc computed.
 */
export function expectContractsHold(source: string, runsEach = 8) {
  const program = standardProgram(source);
  const calls = functionsOf(program).flatMap((verification) => {
    const { routine } = verification;
    const legal = new Explorer(verification, program, evaluatorFor(program)).legalInputs();
    const isSmall = (inputs: Value[]) =>
      inputs.every((value) => (typeof value === 'object' ? value.length < 60 : true));
    const all = legal
      .filter(isSmall)
      .slice(0, 300)
      .map((inputs, index) => ({
        routine,
        inputs,
        ...callOf(source, program, routine, inputs, allocationsFor(index)),
      }))
      .filter(({ code }) => !code.includes('ELSEWHERE'));
    // A run that the plugin's own interpreter gives up on may be too long for a test.
    const ends = ({ inputs }: (typeof all)[number]) =>
      new Explorer(verification, program, evaluatorFor(program)).ends(inputs);
    const distinct = [...new Map(all.map((call) => [call.shown, call])).values()];
    return ['one address', 'one object', 'none'].flatMap((overlap) =>
      distinct
        .filter((call) => call.overlap === overlap)
        .slice(0, runsEach)
        .filter(ends),
    );
  });
  const runs = runSanitized(
    ALLOCATOR + source,
    calls.map(({ code }) => code),
  );
  calls.forEach(({ routine, after, cells, shown }, index) => {
    const about = `${routine.name}(${shown}) in\n${source}`;
    expect(runs[index], about).toMatchObject({ stopped: false });
    const values = after(runs[index]!.printed);
    for (const { term } of routine.contract.ensures)
      expect(valueIn(program, term, values) ?? true, about).toBe(true);
    for (const { block, offset, memory } of cells) {
      const framed = routine.contract.frame!.find(([variable]) => variable === memory)?.[1];
      const allowed = framed ? valueIn(program, framed, values)! : values.get(entryId(memory))!;
      expect(readCell(block, offset, values.get(memory.id)!), about).toBe(readCell(block, offset, allowed));
    }
  });
  return { runs: calls.length, overlapping: calls.filter(({ overlap }) => overlap !== 'none').length };
}

/**
 * Runs the input of a refutation. A postcondition must be false of what gcc computed, and undefined
 * behaviour must stop a sanitizer. Gives false for the other kinds, which a run does not show.
 */
export function expectReplay(source: string, { message, detail, line }: JsonEvent) {
  const program = standardProgram(source);
  const verification = functionsOf(program).find(({ routine }) => message!.startsWith(`${routine.name}:`))!;
  const { routine } = verification;
  const calls = [...explore(verification, program, evaluatorFor(program)).witnesses]
    .filter(
      ([{ label }]) =>
        label.at.source.position(label.at.start).line === line &&
        /^(postcondition|overflow|bounds|read|write|division|free)$/.test(label.concept),
    )
    .map(([condition, { inputs, run }]) => ({
      condition,
      ...callOf(
        source,
        program,
        routine,
        inputs.map(([, value]) => value),
        run.allocations.map(({ block }) => block),
      ),
    }))
    .filter(({ shown }) => detail!.split('\n').includes(shown ? `Input: ${shown}` : 'It needs no input.'));
  const runs =
    calls.length > 0
      ? runSanitized(
          ALLOCATOR + source,
          calls.map(({ code }) => code),
        )
      : [];
  calls.forEach(({ condition, after }, index) => {
    const { printed, stopped } = runs[index]!;
    if (condition.label.concept === 'postcondition')
      expect([stopped, valueIn(program, condition.clause!.term, after(printed))], detail).toEqual([
        false,
        [],
      ]);
    else
      expect(printed, detail).toMatch(
        new RegExp(`verified\\.c:${line}:\\d+: runtime error|AddressSanitizer`),
      );
  });
  return calls.length > 0;
}
