// The states that an annotation among statements can speak of.
import type { Span } from 'acl2-cert/plugin';
import { valueOf, type Statement, type Variable } from '../kernel/program.js';
import type { Surroundings } from '../model/context.js';
import { ON_ENTRY } from './contracts.js';
import { LogicTerms } from './logic-terms.js';
import { now, type State } from '../model/memory.js';

/** The state at this point of the code. Each variable that is asked of it later gets a copy here. */
export function snapshot({ file: { unit }, locals }: Surroundings, label: string, at: Span): State {
  const body: Statement[] = [];
  const copies = new Map<Variable, Variable>();
  unit.emit({ kind: 'block', target: Symbol(label), body });
  return {
    locals: [...locals],
    read(variable) {
      if (!copies.has(variable)) {
        const copy = unit.variable(`${variable.name}%at-${label}`, variable.type, 'temporary');
        body.push(
          { kind: 'read', variable, at },
          { kind: 'assign', bindings: [[copy, valueOf(variable)]], at },
        );
        copies.set(variable, copy);
      }
      return valueOf(copies.get(variable)!);
    },
  };
}

export function annotationsIn(
  { file, scope, locals, loop, function: inside }: Surroundings,
  state = now([...locals]),
): LogicTerms {
  const known = new Map([
    ['Here', state],
    ['Pre', ON_ENTRY],
    ['LoopEntry', loop?.entry],
    ['LoopCurrent', loop?.current],
  ]);
  // ACSL has `\old` only in contracts, but the released reading let it stand here.
  return new LogicTerms(file, {
    scope,
    state,
    labels: (name) => known.get(name === 'Old' ? 'Pre' : name) ?? inside!.labels.get(name),
  });
}
