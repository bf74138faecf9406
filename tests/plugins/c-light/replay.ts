// Runs a function of a file in standard ACSL under gcc's sanitizers, on inputs that the plugin made.
import { expect } from 'vitest';
import { generateConditions, type Verification } from '../../../plugins/c-light/conditions/engine.js';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { entryId, type Program, type Routine, type Shape } from '../../../plugins/c-light/kernel/program.js';
import { attempt, readCell } from '../../../plugins/c-light/logic/evaluate.js';
import type { Term, Value } from '../../../plugins/c-light/logic/term.js';
import { explore, Explorer } from '../../../plugins/c-light/search/explore.js';
import { showInputs } from '../../../plugins/c-light/verdicts/values.js';
import type { JsonEvent } from '../../support/project.js';
import { runSanitized } from './gcc.js';
import { evaluatorFor, standardProgram } from './programs.js';

const literal = (value: Value) => `${BigInt.asUintN(64, value as bigint)}ull`;

/** One call: C that builds the input, and prints the result and then every cell that the function can reach. */
function callOf(source: string, program: Program, routine: Routine, inputs: readonly Value[]) {
  const { statics, sizes } = program.standard!;
  const variables = inputsOf(routine, program);
  const before = new Map(variables.map(({ id }, index) => [id, inputs[index]!]));
  const declared = new RegExp(`\\b${routine.name}\\(([^)]*)\\)\\s*\\{`)
    .exec(source)![1]!
    .split(',')
    .filter((text) => text !== 'void');
  const objects = new Map<bigint, { name: string; cells: bigint; shape: Shape }>();
  for (const { block, name, cells, shape, readOnly } of statics)
    if (!readOnly)
      objects.set(block, { name: `((${shape!.key.replaceAll('-', ' ')} *)&${name})`, cells, shape: shape! });
  const cellText = ({ name, shape }: { name: string; shape: Shape }, offset: bigint) =>
    `${name}[${offset / BigInt(shape.cells.length)}]${shape.cells[Number(offset) % shape.cells.length]!.path}`;

  const code = declared.map((text) =>
    `${text.replace(/(\w+)\[\]/, '*$1')};`.replace(/^\s*const ([^*]*;)$/, '$1'),
  );
  const addresses = new Set<string>();
  let overlap = 'none';
  for (const { name, parts, target } of routine.standard!.pointers) {
    const [block, offset] = parts.map(({ id }) => before.get(id) as bigint) as [bigint, bigint];
    if (addresses.has(`${block} ${offset}`)) overlap = 'one address';
    else if (objects.has(block) && overlap === 'none') overlap = 'one object';
    addresses.add(`${block} ${offset}`);
    if (block !== 0n && !objects.has(block)) {
      const cells = readCell(0n, block, before.get(sizes.id) ?? []);
      const count = cells / BigInt(target!.cells.length);
      // malloc(0) gives a byte, so an empty array is the end of a block.
      code.push(
        `__typeof__(${name}) block${block} = (__typeof__(${name}))__builtin_malloc(${count || 1n} * sizeof *${name}) + ${count ? 0 : 1};`,
      );
      objects.set(block, { name: `block${block}`, cells, shape: target! });
    }
    const object = objects.get(block);
    const address = !object
      ? '0'
      : object.shape.key === target!.key
        ? `${object.name} + ${offset / BigInt(target!.cells.length)}`
        : `&${cellText(object, offset)}`;
    code.push(`${name} = (void *)(${address});`);
  }
  const cells = [...objects].flatMap(([block, object]) =>
    Array.from({ length: Number(object.cells) }, (_, index) => ({
      ...{ block, offset: BigInt(index), text: cellText(object, BigInt(index)) },
      memory: object.shape.cells[index % object.shape.cells.length]!.memories[0]!,
    })).filter(({ memory }) => before.has(memory.id)),
  );
  for (const { block, offset, text, memory } of cells)
    code.push(
      `{ __typeof__(${text}) v = ${literal(readCell(block, offset, before.get(memory.id)!))}; __builtin_memcpy((void *)&${text}, &v, sizeof v); }`,
    );
  const plain = variables.filter(({ name, type }) => type.kind === 'integer' && !name.includes('%'));
  for (const { id, name } of plain) code.push(`${name} = ${literal(before.get(id)!)};`);

  const outputs = [...routine.results, ...plain.filter(({ storage }) => storage === 'global')];
  const names = declared.map((text) => /(\w+)(\[\])?\s*$/.exec(text)![1]);
  code.push(
    `${routine.results.length > 0 ? '__auto_type result =' : ''} ${routine.name}(${names.join(', ')});`,
  );
  for (const text of [...outputs.map(({ name }) => name), ...cells.map((cell) => cell.text)])
    code.push(`printf(${text} < 0 ? "%lld " : "%llu ", (long long)${text});`);

  /** The variables as they were on entry, and as gcc left them. */
  const after = (printed: string) => {
    const numbers = printed.split(' ').map(BigInt);
    const values = new Map([
      ...before,
      ...variables.map((variable) => [entryId(variable), before.get(variable.id)!] as const),
    ]);
    for (const { id } of outputs) values.set(id, numbers.shift()!);
    for (const { block, offset, memory } of cells)
      values.set(memory.id, [[block, offset, numbers.shift()!], ...(values.get(memory.id) as Value[])]);
    return values;
  };
  return {
    code: code.join(' '),
    after,
    cells,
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
  generateConditions(program, 'T').filter(({ routine }) => routine.standard!.kind === 'function');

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
      inputs.every((value) => (typeof value === 'object' ? value.length < 40 : true));
    const all = legal
      .filter(isSmall)
      .slice(0, 300)
      .map((inputs) => ({ routine, inputs, ...callOf(source, program, routine, inputs) }));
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
    source,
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
        /^(postcondition|overflow|bounds|read|write|division)$/.test(label.concept),
    )
    .map(([condition, { inputs }]) => ({
      condition,
      ...callOf(
        source,
        program,
        routine,
        inputs.map(([, value]) => value),
      ),
    }))
    .filter(({ shown }) => detail!.split('\n').includes(shown ? `Input: ${shown}` : 'It needs no input.'));
  const runs =
    calls.length > 0
      ? runSanitized(
          source,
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
