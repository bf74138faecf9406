import { ProblemError, type Source } from 'acl2-cert/plugin';
import type { Node } from 'web-tree-sitter';
import { isReference, valueOf, type Program, type Routine, type Variable } from '../kernel/program.js';
import { equal, integer, type Term } from '../logic/term.js';
import { fail, unsupported } from '../kernel/problems.js';
import { parseAnnotations, type Annotation } from './annotation.js';
import { partsOf, withCFile, type CFile } from './c-file.js';
import { holdsPointer, INT, sameType, VOID } from '../kernel/types.js';
import { lowerContract, misplaced, noContract } from './contracts.js';
import { Declarations, type Declared, type Specifiers } from './declarations.js';
import { checkEffects, checkSequencing, inferEffects } from './effects.js';
import { Memory } from './memory.js';
import { Scope, STANDARD_HEADERS, standardScope, typeOf, variablesOf, type Signature } from './scope.js';
import { lowerBlock } from './statements.js';
import { Unit } from './unit.js';

/** Parses, checks and lowers a C file in the released reading. Throws a `ProblemError` with its faults. */
export function lowerProgram(source: Source): Program {
  return withCFile(source, (file) => new ProgramLowering(file).run());
}

class ProgramLowering {
  readonly #unit: Unit;
  readonly #scope = new Scope(standardScope());
  readonly #declarations: Declarations;
  readonly #signatures: Signature[] = [];
  readonly #books: Program['books'][number][] = [];
  /** Each global, with its initial value if this file defines it. */
  readonly #globals = new Map<Variable, Term | undefined>();

  constructor(private readonly file: CFile) {
    this.#unit = new Unit(file);
    this.#declarations = new Declarations(this.#unit, this.#scope);
  }

  run(): Program {
    const { file } = this;
    const { faults } = this.#unit;
    for (const node of partsOf(file.root)) this.#unit.guard(node, this.#scope, () => this.#topLevel(node));
    faults.raise();
    this.#annotationsBefore(file.source.bytes.length).forEach(misplaced);
    file.checkAllTaken();

    const routines = this.#signatures.map(({ routine }) => routine);
    inferEffects(routines, [...this.#globals.keys()]);
    for (const routine of routines) faults.guard(() => checkEffects(routine));
    for (const operands of this.#unit.unsequenced) faults.guard(() => checkSequencing(operands));
    for (const signature of this.#signatures) faults.guard(() => checkSpecified(signature));
    faults.raise();
    const main = routines.find(({ name }) => name === 'main');
    if (main) this.#requireInitialValues(main);
    if (!routines.some(({ body }) => body)) {
      const at = { file: file.source.path, line: 1, column: 1 };
      throw new ProblemError({
        code: 'empty',
        message: 'this file defines no function, so there is nothing to verify',
        at,
      });
    }
    const constants = [...this.#globals].flatMap(([variable, value]) =>
      variable.readOnly && value ? [[variable, value] as const] : [],
    );
    return { routines, constants: new Map(constants), books: this.#books, logicCalls: this.#unit.logicCalls };
  }

  /** Notes any books, and returns the other annotations. */
  #annotationsBefore(offset: number): Annotation[] {
    const annotations = parseAnnotations(this.file.takeAnnotationsBefore(offset), this.#scope.startsType);
    this.#books.push(...annotations.filter((annotation) => annotation.kind === 'book'));
    return annotations.filter(({ kind }) => kind !== 'book');
  }

  #topLevel(node: Node): void {
    const annotations = this.#annotationsBefore(node.startIndex);
    const declarators = node.childrenForFieldName('declarator');
    const isFunction =
      node.type === 'function_definition' ||
      (node.type === 'declaration' && declarators[0]?.type === 'function_declarator');
    if (isFunction) {
      if (declarators.length > 1)
        unsupported(this.file.span(node), 'declaring a function together with something else');
      return this.#function(node, declarators[0]!, annotations);
    }
    annotations.forEach(misplaced);
    if (node.type === 'declaration') {
      const specifiers = this.#declarations.specifiers(node);
      for (const declarator of declarators)
        this.#global(this.#declarations.declarator(specifiers, declarator));
    } else if (node.type === 'type_definition') {
      this.#declarations.typedef(node);
    } else if (node.type.endsWith('_specifier')) {
      this.#declarations.type(node);
    } else if (node.type === 'preproc_include') {
      if (STANDARD_HEADERS.includes(node.childForFieldName('path')!.text)) return;
      this.file.refuse(
        node,
        `Only ${STANDARD_HEADERS.join(', ')} can be included. Declare other functions here, each with a contract.`,
      );
    } else if (node.text !== ';') {
      this.file.refuse(
        node,
        node.type === 'preproc_def' ? 'For a constant, use an `enum` or a `const` global.' : undefined,
      );
    }
  }

  #global(declared: Declared): void {
    const { name, at, readOnly, initializer, classes } = declared;
    const type = this.#declarations.objectType(declared);
    if (holdsPointer(type)) unsupported(at, 'pointers in globals');
    const storage = this.#unit.object(name, type, 'global', readOnly);
    this.#scope.define(name, { kind: 'object', storage }, at);
    const [statements, values] = this.#unit.capture(() =>
      this.#declarations.initialValues(type, initializer),
    );
    if (statements.length > 0) fail('type', at, `the initial value of \`${name}\` must be a constant`);
    const defined = initializer !== undefined || !classes.includes('extern');
    variablesOf(storage).forEach((variable, index) =>
      this.#globals.set(variable, defined ? values[index] : undefined),
    );
  }

  #function(node: Node, declarator: Node, annotations: readonly Annotation[]): void {
    const unit = this.#unit;
    const specifiers = this.#declarations.specifiers(node);
    if (declarator.type === 'pointer_declarator')
      unsupported(this.file.span(declarator), 'returning a pointer');
    const [name, list, extra] = partsOf(declarator);
    if (declarator.type !== 'function_declarator') this.file.refuse(declarator);
    if (name?.type !== 'identifier') unsupported(this.file.span(declarator), 'function pointers');
    if (extra) this.file.refuse(extra);
    const scope = new Scope(this.#scope);
    const parameters = this.#parameters(list!, scope);
    const signature = this.#signature(name, specifiers, parameters);
    const { routine } = signature;
    const body = node.childForFieldName('body');
    parameters.forEach(({ name, at, readOnly }, index) => {
      const storage = signature.parameters[index]!;
      if (name) scope.define(name, { kind: 'object', storage }, at);
      else if (body) unsupported(at, 'unnamed parameters');
      // All declarations share their variables, which take the definition's names.
      if (!body) return;
      for (const variable of variablesOf(storage))
        Object.assign(variable, { name: variable.name.replace(/^[^.]*/, name), readOnly });
    });

    if (annotations.length > 0) {
      if (signature.hasContract)
        fail('annotation', annotations[0]!.at, `\`${routine.name}\` already has a contract`);
      if (routine.body)
        fail(
          'annotation',
          annotations[0]!.at,
          `this contract comes after the definition of \`${routine.name}\``,
        );
      routine.contract = lowerContract(unit, scope, annotations, signature.result);
      signature.hasContract = true;
    }
    if (!body) return;
    routine.at = this.file.span(name);
    if (routine.body) fail('scope', routine.at, `\`${routine.name}\` is already defined`);
    const returns = signature.result ? typeOf(signature.result) : VOID;
    [unit.waivesOverflow, unit.memory] = [routine.contract.waivesOverflow, new Memory(scope)];
    const [statements] = unit.capture(() => lowerBlock({ unit, scope, returns, labels: [] }, body));
    [unit.waivesOverflow, unit.memory] = [false, new Memory()];
    const at = { ...this.file.span(body), start: body.endIndex - 1 };
    const values =
      returns === VOID ? [] : routine.name === 'main' && returns === INT ? [integer(0)] : undefined;
    routine.body = [...statements, values ? { kind: 'return', values, at } : { kind: 'missing-return', at }];
  }

  #parameters(list: Node, scope: Scope): Declared[] {
    const declarations = new Declarations(this.#unit, scope);
    const nodes = partsOf(list);
    if (nodes.length === 1 && nodes[0]!.text === 'void') return [];
    return nodes.map((node) => {
      if (node.type !== 'parameter_declaration') this.file.refuse(node);
      const specifiers = declarations.specifiers(node);
      const declarator = node.childForFieldName('declarator');
      if (declarator) return declarations.declarator(specifiers, declarator, true);
      if (specifiers.type.kind === 'array')
        unsupported(this.file.span(node), 'unnamed parameters of an array type');
      return { ...specifiers, name: '', at: this.file.span(node) };
    });
  }

  /** The function's signature, made at its first declaration and checked against the others. */
  #signature(identifier: Node, { type: returns }: Specifiers, declared: readonly Declared[]): Signature {
    const [name, at] = [identifier.text, this.file.span(identifier)];
    const known = this.#scope.find(name);
    if (known?.kind === 'function') {
      const { parameters, result } = known.signature;
      const agree = parameters.every((storage, index) => {
        const { type, readOnly } = declared[index] ?? { type: VOID, readOnly: false };
        return (
          sameType(typeOf(storage), type) &&
          variablesOf(storage).every((variable) => !isReference(variable) || variable.readOnly === readOnly)
        );
      });
      if (agree && parameters.length === declared.length && sameType(result ? typeOf(result) : VOID, returns))
        return known.signature;
      fail('type', at, `\`${name}\` was declared before with another type`);
    }
    if (holdsPointer(returns)) unsupported(at, 'returning a pointer');
    const leaking = declared.find(({ type }) => holdsPointer(type));
    if (leaking) unsupported(leaking.at, 'parameters that hold pointers, except as `int *p`');
    if (returns.kind === 'array') fail('type', at, 'a function cannot return an array');
    const parameters = declared.map((parameter, index) =>
      this.#unit.object(
        parameter.name || `argument${index + 1}`,
        this.#declarations.objectType(parameter),
        'parameter',
        parameter.readOnly,
      ),
    );
    const result = returns.kind === 'void' ? undefined : this.#unit.object('result', returns, 'temporary');
    const routine: Routine = {
      name,
      at,
      parameters: parameters.flatMap(variablesOf),
      results: result ? variablesOf(result) : [],
      contract: noContract(),
      globals: new Set(),
      writes: new Set(),
    };
    const signature = { routine, parameters, result, hasContract: false };
    this.#scope.define(name, { kind: 'function', signature }, at);
    this.#signatures.push(signature);
    return signature;
  }

  /** Only `main` starts with the globals as they were initialised. Any call of it must show as much. */
  #requireInitialValues({ globals, contract, at }: Routine): void {
    for (const variable of globals) {
      const value = this.#globals.get(variable);
      if (!value || variable.readOnly) continue;
      const label = {
        concept: 'precondition',
        at,
        detail: `that \`${variable.name}\` has its initial value`,
      } as const;
      contract.requires.push({ term: equal(valueOf(variable), value), uses: [{ variable, at }], label });
    }
  }
}

function checkSpecified({ routine: { name, body, at }, hasContract }: Signature): void {
  if (body || hasContract) return;
  const help = 'Put a contract before this declaration. It will be assumed, and the verdict will say so.';
  fail('missing-contract', at, `\`${name}\` has neither a definition nor a contract`, help);
}
