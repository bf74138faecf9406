import { textOf } from 'acl2-cert/plugin';
import { membersOf } from './cores.js';
import type { FunctionText } from './expand.js';
import type { Recursion } from './graphs.js';

export function namesOf(functions: readonly FunctionText[]): string {
  return functions.map(({ name }) => textOf(name)).join(', ');
}

/** Such as `{x}, {y, n}`. In a mutual recursion each parameter follows its function's name. */
export function describeCores({ functions, parameters }: Recursion, cores: readonly number[]): string {
  const describe = (index: number): string => {
    const { owner, name } = parameters[index]!;
    const { formals, name: functionName } = functions[owner]!;
    const written = textOf(formals.find((formal) => formal.name === name)!);
    return functions.length > 1 ? `${textOf(functionName)}:${written}` : written;
  };
  return cores.map((core) => `{${membersOf(core).map(describe).join(', ')}}`).join(', ');
}
