import type { Problem } from 'acl2-cert/plugin';
import { Flow, reach } from '../m5/flow.js';
import { FLAWED } from '../m5/opcodes.js';
import type { ClassDeclaration, Instruction, Method } from '../m5/program.js';
import type { Subject } from './subject.js';

type Warning = Omit<Problem, 'at' | 'severity'>;

const TAKES_REFERENCE = /^(IFNULL|IFNONNULL|IF_ACMP..|ASTORE(_\d)?|ARETURN|INSTANCEOF)$/;

/** Warns where M5 will not do what a Java virtual machine does. */
export function checkDepartures(subject: Subject): void {
  const { flow, report } = subject;
  const jumpTargets = new Set(flow.code.flatMap((instruction) => flow.jumpTargets(instruction)));
  flow.code.forEach((instruction, index) => {
    if (!flow.reachable.has(instruction)) return;
    // What certainly runs just before, nearest first.
    const before: Instruction[] = [];
    for (let at = index; at > 0 && at > index - 2 && !jumpTargets.has(flow.code[at]!.pc); at--) {
      before.push(flow.code[at - 1]!);
    }
    const warning =
      flaw(instruction) ??
      division(subject, instruction, before) ??
      freshArray(instruction) ??
      freshField(subject, instruction, flow.code[index + 1]) ??
      foreignPool(subject, instruction);
    if (warning) report(instruction, { ...warning, severity: 'warning' });
  });
}

function flaw({ opcode }: Instruction): Warning | undefined {
  const how = FLAWED.get(opcode);
  return how === undefined ? undefined : { code: 'flawed-opcode', message: `M5's ${opcode} ${how}` };
}

function division({ owner }: Subject, { opcode }: Instruction, before: Instruction[]): Warning | undefined {
  if (!/^[IL](DIV|REM)$/.test(opcode)) return undefined;
  const divisor = before[before[0]?.opcode === 'I2L' ? 1 : 0];
  const [name, operand] = [divisor?.opcode ?? '', divisor?.operands[0]];
  const pooled = name.startsWith('LDC') ? owner?.pool?.[operand as number] : undefined;
  const isNonZero =
    /^[IL]CONST_M?[1-5]$/.test(name) ||
    (name.endsWith('IPUSH') && operand !== 0) ||
    (pooled && 'value' in pooled && pooled.value !== 0);
  if (isNonZero) return undefined;
  return {
    code: 'division',
    message: `if the divisor is zero, Java throws, but M5's ${opcode} gives ${opcode.endsWith('DIV') ? 0 : 'the dividend'}`,
    help: 'A theorem carries over to Java only for runs with no zero divisor.',
  };
}

function freshArray({ opcode }: Instruction): Warning | undefined {
  if (opcode !== 'ANEWARRAY' && opcode !== 'MULTIANEWARRAY') return undefined;
  return {
    code: 'default-value',
    message: `the cells that ${opcode} makes hold NIL, which in M5 is neither null nor 0`,
    help: 'Assign every cell before reading it.',
  };
}

function freshField(
  { table }: Subject,
  read: Instruction,
  next: Instruction | undefined,
): Warning | undefined {
  if (read.opcode !== 'GETFIELD' && read.opcode !== 'GETSTATIC') return undefined;
  if (!TAKES_REFERENCE.test(next?.opcode ?? '')) return undefined;
  const [className, field] = read.operands as [string, string];
  const owner = table.get(className);
  if (!owner?.methods || (read.opcode === 'GETFIELD' && constructorsAssign(owner, field))) return undefined;
  return {
    code: 'default-value',
    message: `until it is assigned, ${className}.${field} holds 0, which in M5 is not null`,
    help:
      read.opcode === 'GETFIELD'
        ? 'Assign it in every constructor, if only null.'
        : 'Assign it before reading it.',
  };
}

/** Whether each constructor, on every path, assigns the field or calls another constructor of the class. */
function constructorsAssign({ name, methods = [] }: ClassDeclaration, field: string): boolean {
  const constructors = methods.filter((method) => method.name.startsWith('<init>'));
  const assigns = ({ code }: Method): boolean => {
    const [flow, allocates] = [
      new Flow(code),
      code.some((it) => it.opcode === 'NEW' && it.operands[0] === name),
    ];
    const settles = ({ opcode, operands: [className, member] }: Instruction): boolean =>
      className === name &&
      (opcode === 'PUTFIELD'
        ? member === field
        : !allocates && typeof member === 'string' && member.startsWith('<init>'));
    const unsettled = reach(code.slice(0, 1), (it) => (settles(it) ? [] : flow.successors(it)));
    return ![...unsettled].some(({ opcode }) => opcode === 'RETURN');
  };
  return constructors.length > 0 && constructors.every(assigns);
}

function foreignPool({ table }: Subject, { opcode, operands }: Instruction): Warning | undefined {
  if (!opcode.startsWith('INVOKE')) return undefined;
  const [className, name] = operands as [string, string];
  const named = table.get(className)?.pool;
  const misled = table.targets(opcode, className, name).find(({ owner: { pool }, method }) =>
    method.code.some(({ opcode: load, operands: [index] }) => {
      const entry = (entries: typeof pool): string => JSON.stringify(entries?.[index as number]);
      return load.startsWith('LDC') && named && pool && entry(named) !== entry(pool);
    }),
  );
  return (
    misled && {
      code: 'foreign-pool',
      message: `${misled.owner.name}.${name} will load its constants from the pool of "${className}", which differs`,
      help: 'M5 reads the pool of the class that the call names. Give both classes the same pool.',
    }
  );
}
