// Shows the values of a run as a C programmer would write them.
import type { Program, Routine, Shape, StandardProgram, Variable } from '../kernel/program.js';
import { readCell } from '../logic/evaluate.js';
import type { Value } from '../logic/term.js';

type Assignment = readonly (readonly [Variable, Value])[];

const MOST_CELLS = 40;

function show(value: Value): string {
  return typeof value === 'object' ? `{${value.map(show).join(', ')}}` : String(value);
}

/** Whether the user has a name for it. The parts of pointers and the tables are the model's own. */
const isPlain = ({ name, type }: Variable): boolean => type.kind !== 'memory' && !name.includes('%');

export function showValues(values: Assignment): string {
  const plain = values
    .filter(([variable]) => isPlain(variable))
    .map(([{ name }, value]) => `${name}=${show(value)}`);
  const offsets = values.filter(([{ name, type }]) => name.endsWith('%offset') && type.kind !== 'memory');
  return [
    ...plain,
    ...offsets.map(([{ name }, value]) => `${name.slice(0, -'%offset'.length)} at offset ${show(value)}`),
    ...(values.some(([{ type }]) => type.kind === 'memory') ? ['other values in memory'] : []),
  ].join(', ');
}

export function showInputs({ standard }: Program, routine: Routine, inputs: Assignment): string {
  if (!standard) return showValues(inputs);
  const values = new Map(inputs.map(([{ id }, value]) => [id, value]));
  if (routine.standard!.kind === 'lemma') return showLemmaInputs(inputs);
  const objects = new Objects(standard, values, values);
  const statics = routine.name === 'main' ? [] : objects.statics((memory) => routine.globals.has(memory));
  const own = inputs.flatMap(([variable, value]) => {
    const pointer = routine.standard!.pointers.find(({ parts }) => parts[0] === variable);
    if (pointer)
      return `${pointer.name}=${objects.pointer(
        pointer.name,
        pointer.parts.map(({ id }) => values.get(id) as bigint),
        pointer.target,
      )}`;
    return isPlain(variable) ? `${variable.name}=${show(value)}` : [];
  });
  return [...own, ...statics].join(', ');
}

function showLemmaInputs(inputs: Assignment): string {
  const shown = showValues(inputs.filter(([variable]) => isPlain(variable)));
  return inputs.every(([variable]) => isPlain(variable))
    ? shown
    : [shown, 'and some values in memory'].filter((part) => part).join(', ');
}

/** The result, and what the routine may have written. */
export function showOutcome(
  { standard }: Program,
  routine: Routine,
  inputs: Assignment,
  final: ReadonlyMap<string, Value>,
): string {
  const outputs = [...routine.results, ...routine.writes].map(
    (variable) => [variable, final.get(variable.id)!] as const,
  );
  if (!standard) return showValues(outputs);
  const initial = new Map(inputs.map(([{ id }, value]) => [id, value]));
  const objects = new Objects(standard, standard.allocated ? final : initial, final);
  const isWritten = (memory: Variable): boolean => routine.writes.has(memory);
  const statics = objects.statics(isWritten);
  const pointers = routine.standard!.pointers.flatMap(({ name, parts, target }) => {
    const text = objects.pointer(
      name,
      parts.map(({ id }) => initial.get(id) as bigint),
      target,
    );
    return /\{|^dangling$/.test(text) && (reaches(target, isWritten) || isWritten(standard.sizes))
      ? `${name}=${text}`
      : [];
  });
  const [block, offset] = routine.results;
  const isPointer = block?.name === 'result%block';
  const result = isPointer
    ? [
        `result=${objects.pointer(
          'result',
          [block, offset!].map(({ id }) => final.get(id) as bigint),
          routine.standard!.result,
        )}`,
      ]
    : [];
  return [showValues(outputs.filter(([variable]) => isPlain(variable))), ...result, ...pointers, ...statics]
    .filter((part) => part)
    .join(', ');
}

function reaches(shape: Shape | undefined, wanted: (memory: Variable) => boolean, depth = 0): boolean {
  return (
    depth < 3 &&
    (shape?.cells.some(
      ({ memories, target }) => memories.some(wanted) || reaches(target?.(), wanted, depth + 1),
    ) ??
      false)
  );
}

/** Shows each object at the first pointer to it, and later pointers in terms of that one. */
class Objects {
  readonly #named = new Map<
    bigint,
    { name: string; offset: bigint; shape: Shape | undefined; isObject?: boolean }
  >();

  constructor(
    private readonly program: StandardProgram,
    private readonly tables: ReadonlyMap<string, Value>,
    private readonly memories: ReadonlyMap<string, Value>,
  ) {
    for (const { name, block, shape, isArray } of program.statics)
      this.#named.set(block, { name, offset: 0n, shape, isObject: !isArray });
  }

  statics(wanted: (memory: Variable) => boolean): string[] {
    return this.program.statics.flatMap(({ name, block, cells, shape, isArray, readOnly }) => {
      if (readOnly || !shape?.cells.some(({ memories }) => memories.some(wanted))) return [];
      return `${name.replace(/%.*/, '')}=${isArray ? this.#array(name, block, cells, 0n, shape) : this.#element(`(&${name})`, block, 0n, shape)}`;
    });
  }

  pointer(name: string, [block, offset]: readonly bigint[], shape: Shape | undefined): string {
    const known = this.#named.get(block!);
    if (block === 0n) return 'NULL';
    if (shape?.isFunction)
      return this.program.functions[Number(block) - 1]?.name ?? 'a function of another file';
    if (known) {
      const width = BigInt(known.shape?.cells.length ?? 1);
      const [index, rest] = [(offset! - known.offset) / width, (offset! - known.offset) % width];
      if (shape && known.shape && shape.key !== known.shape.key)
        return `&${known.name}${known.isObject ? '' : `[${index}]`}${known.shape.cells[Number(rest)]?.path ?? ''}`;
      return `${known.isObject ? '&' : ''}${known.name}${index === 0n ? '' : index > 0n ? `+${index}` : index}`;
    }
    if (!shape || block! < 0n) return block! < 0n ? 'a local' : 'a pointer';
    this.#named.set(block!, { name, offset: offset!, shape });
    const entry = ({ id }: Variable): bigint | undefined =>
      this.tables.has(id) ? readCell(0n, block!, this.tables.get(id)!) : undefined;
    const before = offset! / BigInt(shape.cells.length);
    const cells = entry(this.program.sizes) ?? offset! + BigInt(shape.cells.length);
    const { writable, allocated } = this.program;
    if (allocated && cells === 0n) return 'dangling';
    return `${allocated && entry(allocated) ? 'new ' : entry(writable) === 0n ? 'const ' : ''}${this.#array(name, block!, cells, before, shape)}${before > 0n ? `+${before}` : ''}`;
  }

  #array(name: string, block: bigint, cells: bigint, before: bigint, shape: Shape): string {
    const width = BigInt(shape.cells.length);
    const count = Number(cells / width);
    const elements = Array.from({ length: Math.min(count, MOST_CELLS) }, (_, index) =>
      this.#element(`${name}[${BigInt(index) - before}]`, block, BigInt(index) * width, shape),
    );
    return `{${[...elements, ...(count > MOST_CELLS ? [`... ${count} in all`] : [])].join(', ')}}`;
  }

  #element(name: string, block: bigint, start: bigint, { cells, isScalar }: Shape): string {
    const shown = cells.map(({ path, memories, target }, index) => {
      const parts = memories.map(({ id }) =>
        readCell(block, start + BigInt(index), this.memories.get(id) ?? []),
      );
      const text = target ? this.pointer(name + path, parts, target()) : String(parts[0]);
      return isScalar ? text : `${path}=${text}`;
    });
    return isScalar ? shown[0]! : `{${shown.join(', ')}}`;
  }
}
