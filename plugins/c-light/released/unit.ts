import type { Span } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import { Faults } from '../kernel/problems.js';
import type { LogicCall, Statement, Variable } from '../kernel/program.js';
import type { CFile } from './c-file.js';
import type { ObjectType } from '../kernel/types.js';
import { Memory } from './memory.js';
import type { Scope, Storage } from './scope.js';

/** Operands that C may evaluate in any order. They are compared once the effects of calls are known. */
export interface Unsequenced {
  readonly operands: readonly (readonly Statement[])[];
  readonly at: Span;
}

/** What the lowering of one file gathers, and where the statements that it makes go. */
export class Unit {
  readonly faults = new Faults();
  readonly logicCalls: LogicCall[] = [];
  readonly unsequenced: Unsequenced[] = [];
  /** These two belong to the function being lowered. */
  waivesOverflow = false;
  memory = new Memory();
  #statements: Statement[] = [];
  #names = 0;

  constructor(readonly file: CFile) {}

  /** Goes on after a fault. The names that the node would have declared cause no further ones. */
  guard(node: Node, scope: Scope, lower: () => void): void {
    if (this.faults.guard(() => (lower(), true))) return;
    for (let declarator of node.childrenForFieldName('declarator')) {
      while (declarator.childForFieldName('declarator'))
        declarator = declarator.childForFieldName('declarator')!;
      if (!scope.find(declarator.text)) scope.markFaulty(declarator.text);
    }
  }

  emit(...statements: readonly Statement[]): void {
    this.#statements.push(...statements);
  }

  /** Runs `lower`, and returns what it emitted instead of emitting it. */
  capture<T>(lower: () => T): [Statement[], T] {
    const outer = this.#statements;
    const inner = (this.#statements = []);
    try {
      return [inner, lower()];
    } finally {
      this.#statements = outer;
    }
  }

  uniqueName(name: string): string {
    return `${name}#${++this.#names}`;
  }

  variable(name: string, type: Variable['type'], storage: Variable['storage'], readOnly = false): Variable {
    return { id: this.uniqueName(name), name, type, storage, readOnly };
  }

  object(name: string, type: ObjectType, storage: Variable['storage'], readOnly = false): Storage {
    if (type.kind !== 'struct')
      return { kind: 'variable', variable: this.variable(name, type, storage, readOnly) };
    const fields = [...type.fields].map(
      ([field, fieldType]) => [field, this.object(`${name}.${field}`, fieldType, storage, readOnly)] as const,
    );
    return { kind: 'struct', type, fields: new Map(fields) };
  }
}
