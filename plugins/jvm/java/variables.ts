import type { Bytecode } from '../classfile/bytecode.js';
import type { JavaMethod, LoadedClass, Variable } from '../classfile/class-file.js';

// javac names the local variables only under -g. But there it also stores a local that is a constant, such as
// `final int n = 5`, which it otherwise leaves out. Theorems are about the bytecode that it writes without -g.

function slotOf({ opcode, numbers }: Bytecode, access: 'LOAD' | 'STORE'): number | undefined {
  const match = /^[ILFDA](LOAD|STORE)(?:_(\d))?$/.exec(opcode);
  return match?.[1] === access ? Number(match[2] ?? numbers[0]) : undefined;
}

const slotRead = (bytecode: Bytecode): number | undefined =>
  bytecode.opcode === 'IINC' ? bytecode.numbers[0] : slotOf(bytecode, 'LOAD');

function firstRead({ code }: JavaMethod, { slot, from, to }: Variable): Bytecode | undefined {
  return code.find((each) => each.pc >= from && each.pc < to && slotRead(each) === slot);
}

/** A constant local is never read, since javac uses its value instead. */
function mayBeConstant(method: JavaMethod, variable: Variable): boolean {
  const [value] = method.code.filter(({ pc }) => pc < variable.from).slice(-2);
  return /CONST|IPUSH|LDC/.test(value?.opcode ?? '') && !firstRead(method, variable);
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

/** The plain code is the named code without some stores of constants, and its slots may be lower. */
function movedVariables(named: JavaMethod, plain: JavaMethod): Variable[] {
  const kindOf = ({ opcode }: Bytecode): string => opcode.replace(/_W$|(?<=LOAD|STORE)_\d$/, '');
  const last = plain.code.at(-1);
  const end = last ? last.pc + last.length : 0;
  // An instruction that javac left out goes with the next one of the plain code.
  const counterparts = new Map<number, Bytecode | undefined>();
  let next = 0;
  for (const instruction of named.code) {
    const counterpart = plain.code[next];
    counterparts.set(instruction.pc, counterpart);
    if (counterpart && kindOf(counterpart) === kindOf(instruction)) next++;
  }
  if (next < plain.code.length) return [];
  const moved = (pc: number): number => counterparts.get(pc)?.pc ?? end;
  return named.variables.flatMap((variable) => {
    // Only a read tells a local's slot for certain. One that is never read loses its name.
    const read = firstRead(named, variable);
    const slot = variable.from === 0 ? variable.slot : read && slotRead(counterparts.get(read.pc)!);
    return slot === undefined
      ? []
      : [{ ...variable, slot, from: moved(variable.from), to: moved(variable.to) }];
  });
}
