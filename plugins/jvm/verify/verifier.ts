import type { Problem } from 'acl2-cert/plugin';
import type { ClassTable } from '../m5/class-table.js';
import { Flow } from '../m5/flow.js';
import { describePlace, type ClassDeclaration, type Instruction, type Method } from '../m5/program.js';
import { checkLocals, checkMonitors, checkStack } from './dataflow.js';
import { checkDepartures } from './departures.js';
import { checkInstructions } from './instructions.js';
import { checkReferences, suggest } from './references.js';
import { initialLocals } from './signature.js';
import { count, type Subject } from './subject.js';

/** Runs the static checks on the programs that share one class table. */
export class Verifier {
  readonly #callOpcodes = new Map<Method, Set<string>>();

  constructor(
    private readonly table: ClassTable,
    private readonly report: (problem: Problem) => void,
  ) {
    const code = table.classes.flatMap(({ methods = [] }) => methods.flatMap((method) => method.code));
    for (const { opcode, operands } of code.filter((each) => each.opcode.startsWith('INVOKE'))) {
      for (const { method } of table.targets(opcode, operands[0] as string, operands[1] as string)) {
        this.#callOpcodes.set(method, (this.#callOpcodes.get(method) ?? new Set<string>()).add(opcode));
      }
    }
  }

  classes(): void {
    const { table, report } = this;
    this.#unique(table.classes, (name) => `there is more than one class "${name}"`);
    for (const declaration of table.classes) {
      const { name, at, supers = [], methods = [] } = declaration;
      for (const missing of supers.filter((each) => table.complete && !table.get(each))) {
        const message = `"${name}" extends "${missing}", but there is no such class`;
        report({ code: 'unresolved', message, help: suggest(missing, table.names), at });
      }
      this.#unique(methods, (method) => `"${name}" has more than one method "${method}"`);
      for (const method of methods) this.method(method, declaration);
    }
  }

  method(method: Method, owner?: ClassDeclaration): void {
    const name = owner ? `${owner.name}.${method.name}` : method.name;
    if (method.name === '<clinit>')
      this.report(staticInitializerWarning(owner?.name ?? 'the class', method.at));
    const entry = { depth: 0, locals: initialLocals(method, this.#callOpcodes.get(method)) };
    this.program(name, method.code, { owner, entry, isMethod: true });
  }

  program(
    name: string,
    code: readonly Instruction[],
    setting: Pick<Subject, 'owner' | 'entry' | 'isMethod'>,
  ): void {
    const subject: Subject = {
      ...setting,
      flow: new Flow(code),
      table: this.table,
      report: (instruction, problem) =>
        this.report({
          ...problem,
          message: `${describePlace(name, instruction)}: ${problem.message}`,
          at: instruction.at,
        }),
    };
    if (!checkInstructions(subject)) return;
    const checks = [
      checkReferences,
      checkStack,
      checkLocals,
      checkMonitors,
      checkDepartures,
      checkReachability,
    ];
    for (const check of checks) check(subject);
  }

  #unique(items: readonly (Method | ClassDeclaration)[], describe: (name: string) => string): void {
    const seen = new Set<string>();
    for (const { name, at } of items) {
      const help = 'M5 looks up by name alone, and takes the first.';
      if (seen.has(name)) this.report({ code: 'duplicate-name', message: describe(name), help, at });
      seen.add(name);
    }
  }
}

function staticInitializerWarning(className: string, at: Problem['at']): Problem {
  return {
    code: 'static-initializer',
    severity: 'warning',
    message: `M5 never runs the static initializer of ${className}, so its static fields start as 0`,
    help: 'Assign them in a method that runs first, or make them constants.',
    at,
  };
}

function checkReachability({ flow, report }: Subject): void {
  const { code, reachable } = flow;
  code.forEach((instruction, index) => {
    if (reachable.has(instruction) || !reachable.has(code[index - 1]!)) return;
    let end = index;
    while (end < code.length && !reachable.has(code[end]!)) end++;
    const message = `${count(end - index, 'instruction')} here can never run`;
    report(instruction, { code: 'unreachable', severity: 'warning', message });
  });
}
