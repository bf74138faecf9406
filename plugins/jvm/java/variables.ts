import type { Bytecode } from '../classfile/bytecode.js';
import { lineAt, type JavaMethod, type LoadedClass, type Variable } from '../classfile/class-file.js';

// javac names the local variables only under -g. But there it also stores a local that is a constant, such as
// `final int n = 5`, which it otherwise leaves out. Theorems are about the bytecode that it writes without -g.

function slotOf({ opcode, numbers }: Bytecode, access: 'LOAD' | 'STORE'): number | undefined {
  const match = /^[ILFDA](LOAD|STORE)(?:_(\d))?$/.exec(opcode);
  return match?.[1] === access ? Number(match[2] ?? numbers[0]) : undefined;
}

/** A constant local is set from a constant and never read, since javac uses its value instead. */
function mayBeConstant({ code }: JavaMethod, { slot, from, to }: Variable): boolean {
  const [value, store] = code.filter(({ pc }) => pc < from).slice(-2);
  return (
    /CONST|IPUSH|LDC/.test(value?.opcode ?? '') &&
    store !== undefined &&
    slotOf(store, 'STORE') === slot &&
    !code.some((each) => each.pc >= from && each.pc < to && slotOf(each, 'LOAD') === slot)
  );
}

/** Whether these classes, compiled with -g, may differ from those compiled without. */
export function mayStoreConstants(classes: readonly LoadedClass[]): boolean {
  return classes.some(({ methods }) =>
    methods.some(
      (method) =>
        method.variables.some((each) => mayBeConstant(method, each)) || endsScopeWithConstant(method),
    ),
  );
}

/** A local that is declared last in its block has an empty scope, and javac does not list it. */
function endsScopeWithConstant({ code, variables }: JavaMethod): boolean {
  return code.some((store, index) => {
    const [slot, after] = [slotOf(store, 'STORE'), store.pc + store.length];
    if (slot === undefined || !/CONST|IPUSH|LDC/.test(code[index - 1]?.opcode ?? '')) return false;
    // The counter of a for-each loop has no name either, but it is read.
    const isNamed = variables.some((each) => each.slot === slot && each.from <= after && store.pc < each.to);
    return !isNamed && slotOf(code[index + 1] ?? store, 'LOAD') !== slot;
  });
}

/** The classes compiled without -g, with the variables of those compiled with it. */
export function withVariablesOf(named: readonly LoadedClass[], plain: readonly LoadedClass[]): LoadedClass[] {
  return plain.map((owner) => ({
    ...owner,
    methods: owner.methods.map((method, index) => {
      const twin = named.find(({ name }) => name === owner.name)?.methods[index];
      return twin ? { ...method, variables: movedVariables(twin, method) } : method;
    }),
  }));
}

function movedVariables(named: JavaMethod, plain: JavaMethod): Variable[] {
  const kindOf = (method: JavaMethod, { opcode, pc }: Bytecode): string =>
    `${opcode.replace(/_W$/, '')} ${lineAt(method, pc)}`;
  const last = plain.code.at(-1);
  const end = last ? last.pc + last.length : 0;
  // Each instruction goes to the next one of the plain code, which is itself unless javac left it out.
  const moved = new Map<number, number>();
  const dropped = new Set<number>();
  let next = 0;
  for (const instruction of named.code) {
    const counterpart = plain.code[next];
    moved.set(instruction.pc, counterpart?.pc ?? end);
    const isKept =
      counterpart &&
      kindOf(plain, counterpart) === kindOf(named, instruction) &&
      slotOf(counterpart, 'STORE') === slotOf(instruction, 'STORE');
    if (isKept) next++;
    else dropped.add(instruction.pc + instruction.length);
  }
  if (next < plain.code.length) return [];
  return named.variables
    .filter((each) => !(dropped.has(each.from) && mayBeConstant(named, each)))
    .map((each) => ({ ...each, from: moved.get(each.from) ?? end, to: moved.get(each.to) ?? end }));
}
