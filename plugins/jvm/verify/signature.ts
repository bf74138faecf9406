import type { ClassTable } from '../m5/class-table.js';
import { isReturn, M5_OPCODES } from '../m5/opcodes.js';
import { localOf, type Instruction, type Method } from '../m5/program.js';

// M5 records neither a method's types nor whether it is static, so these are inferred.

const TYPE_NAME = /^(BOOLEAN|BYTE|CHAR|SHORT|INT|LONG|FLOAT|DOUBLE|REF)$|[.[]/;

/** The slots that a method's arguments may take, without the receiver. A formal that names no type may be a long. */
export function argumentSlots({ formals, code }: Method): { least: number; most: number } {
  const listed = formals[0] === 'THIS' ? formals.slice(1) : formals;
  const least = listed.length + listed.filter((formal) => formal === 'LONG' || formal === 'DOUBLE').length;
  const mayBeWide = code.some(({ opcode }) => /^[LD]LOAD/.test(opcode));
  return { least, most: least + (mayBeWide ? listed.filter((formal) => !TYPE_NAME.test(formal)).length : 0) };
}

/** How many locals hold a value on entry, at most. `callOpcodes` are those of the calls that may run it. */
export function initialLocals(method: Method, callOpcodes: ReadonlySet<string> | undefined): number {
  const { most } = argumentSlots(method);
  if (method.formals[0] === 'THIS') return most + 1;
  if (callOpcodes) return callOpcodes.size === 1 && callOpcodes.has('INVOKESTATIC') ? most : most + 1;
  const usesSlotZeroAsNumber = method.code.some(
    (it) => localOf(it)?.slot === 0 && !it.opcode.startsWith('A'),
  );
  return usesSlotZeroAsNumber ? most : most + 1;
}

/** The slots that a call leaves on the stack, if every method that it may run agrees on them. */
export function resultSlots(
  { opcode, operands: [className, name] }: Instruction,
  table: ClassTable,
): number | undefined {
  const widths = table
    .targets(opcode, className as string, name as string)
    .flatMap(({ method: { code } }) => {
      // M5's static natives each push one slot, and the others none.
      if (code.length === 0) return [opcode === 'INVOKESTATIC' ? 1 : 0];
      return code.filter((it) => isReturn(it.opcode)).map((it) => M5_OPCODES.get(it.opcode)!.pops);
    });
  return new Set(widths).size === 1 ? widths[0] : undefined;
}
