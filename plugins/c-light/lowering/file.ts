// One lowering of a whole file: first its declarations and contracts in order, then the bodies.
import { isProblemError, type Span } from 'acl2-cert/plugin';
import {
  flatten,
  valueOf,
  type Program,
  type Routine,
  type StandardRoutine,
  type Statement,
  type Variable,
} from '../kernel/program.js';
import type { TheoryFact } from '../kernel/theory.js';
import { INTEGER } from '../kernel/types.js';
import { cell, cellsWithin, namesMemory } from '../logic/memory.js';
import { openUniversal } from '../logic/quantifiers.js';
import { atMost, equal, integer, subterms, type Term } from '../logic/term.js';
import type { Declarator, External, Rule, StatementOf, TopLevel } from '../syntax/ast.js';
import { keyOf, sameType } from '../model/c-types.js';
import type { FileContext } from '../model/context.js';
import { satisfiabilityTest, settleChanges } from '../acsl/contracts.js';
import { LogicDefinitions } from '../acsl/definitions.js';
import { addGlobals, booksNeeded, checkSequencing, inferGlobals, isInductive, termsIn } from './effects.js';
import { Expressions } from './expressions.js';
import {
  addContract,
  alignmentsOf,
  declareFunction,
  defineFunction,
  pointersIn,
  separationsOf,
} from './functions.js';
import { Conversions } from '../model/meanings.js';
import { MemoryModel, now, OFFSET, type State } from '../model/memory.js';
import { StaticObjects } from './objects.js';
import { Scope, type Signature } from '../model/scope.js';
import { TypeResolver } from '../model/type-resolver.js';
import type { Unit } from '../model/unit.js';
import { ALREADY_REPORTED, fail } from '../kernel/problems.js';
import { checkForm } from '../syntax/patterns.js';
import { inductionHypothesis } from '../logic/induction.js';

type Definition = External & { body: StatementOf<'block'> };

const isDefinition = (item: TopLevel): item is Definition =>
  item.kind === 'external' && item.body !== undefined;

export class FileLowering implements FileContext {
  readonly model: MemoryModel;
  readonly types: TypeResolver;
  readonly conversions: Conversions;
  readonly definitions: LogicDefinitions;
  /** Each variable has a constant companion, of which the functions that use it are told the value. */
  readonly initialState: State = {
    locals: [],
    isInitial: true,
    read: (variable) => valueOf(this.#initial(variable)),
  };
  readonly rules: FileContext['rules'][number][] = [];
  readonly #scope = new Scope();
  readonly #statics: StaticObjects;
  readonly #signatures = new Set<Signature>();
  readonly #companions = new Map<Variable, Variable>();

  constructor(
    readonly unit: Unit,
    private readonly isStandard: (at: Span) => boolean,
  ) {
    const evaluationIn = (scope: Scope, ghost: boolean): Expressions =>
      new Expressions({ file: this, scope, locals: [], ghost });
    this.model = new MemoryModel(unit);
    this.types = new TypeResolver(unit, (expression, scope) =>
      evaluationIn(scope, true).constant(expression),
    );
    this.conversions = new Conversions(this.model);
    this.definitions = new LogicDefinitions(this, this.#scope);
    this.#statics = new StaticObjects(this, evaluationIn);
  }

  string(cells: readonly bigint[], at: Span): ReturnType<FileContext['string']> {
    return this.#statics.string(cells, at);
  }

  defineStatic(declarator: Declarator, scope: Scope, owner: string, ghost: boolean): void {
    this.#statics.define(
      declarator,
      scope,
      `${owner}.${declarator.name!.text}%${declarator.at.start}`,
      'static',
      ghost,
    );
  }

  signature(name: string): Signature {
    const entity = this.#scope.own(name);
    if (entity?.kind !== 'function') throw ALREADY_REPORTED;
    return entity.signature;
  }

  #initial(variable: Variable): Variable {
    const companion = this.unit.global(`${variable.name}%at-Init`, variable.type);
    this.#companions.set(variable, companion);
    return companion;
  }

  lower(items: readonly TopLevel[]): Program {
    const { unit, model } = this;
    const definitions = items.filter(isDefinition);
    this.definitions.expect(items.filter((item) => item.kind !== 'external' && item.kind !== 'rule'));
    const bodies: [Signature, Definition][] = [];
    for (const item of items) {
      if (item.kind === 'rule') unit.faults.guard(() => this.#declareRule(item));
      else if (item.kind !== 'external') this.definitions.declare(item);
      else if (unit.faults.guard(() => this.types.resolve(item.declaration.base, this.#scope))) {
        for (const declarator of item.declaration.declarators) {
          const signature = this.#declare(item, declarator, definitions);
          if (signature && isDefinition(item)) bodies.push([signature, item]);
        }
      } else
        for (const { name } of item.declaration.declarators)
          this.#scope.define(name!.text, { kind: 'faulty' });
    }
    for (const signature of this.#signatures) settleChanges(this, signature);
    for (const [signature, item] of bodies)
      unit.faults.guard(() => defineFunction(this, this.#scope, signature, item));

    const signatures = [...this.#signatures];
    const tests = signatures
      .filter(
        ({ isDefined, hasContract, routine }) => !isDefined && hasContract && !this.isStandard(routine.at),
      )
      .map((signature) => {
        const { routine } = signature;
        const contract = { ...routine.contract, ensures: [], frame: [] };
        return [
          signature,
          { ...routine, contract, globals: new Set<Variable>(), body: satisfiabilityTest(this, signature) },
        ] as const;
      });
    const routines = [...signatures.map(({ routine }) => routine), ...tests.map(([, routine]) => routine)];
    inferGlobals(unit, routines);
    for (const operands of unit.unsequenced) unit.faults.guard(() => checkSequencing(unit, operands));
    for (const signature of signatures)
      signature.routine.standard = this.#describe(signature, signature.routine, 'function');
    for (const [signature, routine] of tests)
      (routine as Routine).standard = this.#describe(signature, routine, 'contract');
    inferGlobals(unit, routines);

    const lemmas = unit.facts.flatMap((fact, index) =>
      fact.kind === 'lemma' ? lemmaRoutine(unit, fact, unit.facts.slice(0, index)) : [],
    );
    const { statics, sizes, writable } = model;
    unit.census.statics = statics.length;
    const standard = {
      theory: {
        functions: unit.functions,
        facts: unit.facts,
        books: booksNeeded(unit, [...lemmas, ...routines]),
      },
      statics,
      locals: model.allocations,
      sizes,
      writable,
      allocated: unit.known.hasHeap ? model.allocated : undefined,
      functions: [...unit.known.takenFunctions].map(([name, type]) => ({ name, key: keyOf(type) })),
      initial: this.#statics.values,
    };
    return { routines: [...lemmas, ...routines], constants: new Map(), books: [], logicCalls: [], standard };
  }

  /** A rule is a function that the code cannot name. */
  #declareRule(syntax: Rule): void {
    const { declarator, contract } = syntax;
    const { text } = declarator.name!;
    if (this.#scope.own(text) || this.rules.some(({ signature }) => signature.routine.name === text))
      fail('scope', declarator.at, `\`${text}\` is already declared`);
    checkForm(syntax);
    const signature = declareFunction(this, new Scope(this.#scope), declarator, false, undefined);
    this.#signatures.add(signature);
    addContract(this, this.#scope, signature, declarator, contract);
    this.rules.push({ syntax, signature, scope: this.#scope });
  }

  #declare(
    item: External,
    declarator: Declarator,
    definitions: readonly Definition[],
  ): Signature | undefined {
    const scope = this.#scope;
    const {
      declaration: { storage },
      contract,
      ghost,
    } = item;
    const { text: name } = declarator.name!;
    const definition = definitions
      .map(({ declaration }) => declaration.declarators[0]!)
      .find((other) => other.name!.text === name);
    const declare = (): Signature | null => {
      if (storage === 'typedef') {
        const [entity, earlier] = [
          { kind: 'type', ...this.types.resolve(declarator.type, scope) } as const,
          scope.own(name),
        ];
        scope.define(
          name,
          entity,
          earlier?.kind === 'type' && sameType(earlier.type, entity.type) ? undefined : declarator.at,
        );
      } else if (declarator.type.kind !== 'function')
        this.#statics.define(declarator, scope, name, storage, ghost);
      else {
        // A file may have its own function with the name of a standard one.
        if (definition && this.isStandard(declarator.at)) return null;
        const signature = declareFunction(
          this,
          scope,
          declarator,
          ghost,
          definition?.type.kind === 'function' ? definition.type.parameters : undefined,
        );
        this.#signatures.add(signature);
        addContract(this, scope, signature, declarator, contract);
        return signature;
      }
      return null;
    };
    // What is only declared is refused where it is used, if it is.
    const isOnlyDeclared =
      contract.length === 0 &&
      (declarator.type.kind === 'function' ? !definition : storage === 'extern' && !declarator.initializer);
    const result = this.unit.faults.guard(() => {
      try {
        return declare();
      } catch (error) {
        if (!isOnlyDeclared || !isProblemError(error) || scope.own(name)) throw error;
        scope.define(name, { kind: 'refused', error });
        return null;
      }
    });
    if (result === undefined && scope.own(name)?.kind !== 'function') scope.define(name, { kind: 'faulty' });
    return result ?? undefined;
  }

  #describe(signature: Signature, routine: Routine, kind: StandardRoutine['kind']): StandardRoutine {
    const { unit, model } = this;
    const plain = this.#statics.plain
      .map(({ name, place }) => ({ name, ...place }))
      .filter(({ variables }) => variables.some((variable) => routine.globals.has(variable)));
    const exposed = this.#statics.exposed
      .filter(
        ({ name, place }) =>
          /^\w+$/.test(name) && model.memoriesIn(place.type).some((memory) => routine.globals.has(memory)),
      )
      .map(({ name, place }) => ({
        text: place.type.kind === 'array' ? `${name} + (0 .. ${place.type.length! - 1n})` : `&${name}`,
        place,
      }));
    const separations = separationsOf(model, signature, exposed);
    if (unit.known.hasHeap) for (const table of model.tables) routine.globals.add(table);
    const given = [
      ...this.#given(routine),
      ...(routine.writes.size > 0 ? alignmentsOf(model, signature) : []),
    ];
    addGlobals(unit, routine, [...given, ...separations.map(({ term }) => term)]);
    // Tests set all the parts of a pointer.
    for (const { variables } of plain) for (const variable of variables) routine.globals.add(variable);
    const facts = factsFor(unit.facts, routine.body ?? []);
    return {
      kind,
      isRule: this.rules.some((rule) => rule.signature === signature),
      given,
      facts,
      assumptions: [...signature.assumptions, ...readingsIn(unit)],
      pointers: pointersIn(model, [...signature.parameters, ...plain]),
      result: signature.result.kind === 'pointer' ? model.shapeOf(signature.result.target) : undefined,
      separations,
    };
  }

  /** No input points to one of the function's own locals, and the static objects are as the file defines them. */
  #given(routine: Routine): Term[] {
    const { statics, sizes, writable } = this.model;
    const { values, contents } = this.#statics;
    const uses = (variable: Variable | undefined): boolean =>
      variable !== undefined && routine.globals.has(variable);
    const blocks = [...routine.parameters, ...routine.globals].filter(({ name }) => name.endsWith('%block'));
    const entry = (table: Variable, block: bigint, value: bigint): Term[] =>
      uses(table) ? [equal(cell(integer(0), integer(block), valueOf(table)), integer(value))] : [];
    const initially = (state: State, isUsed: (variable: Variable) => boolean, all: boolean): Term[] => [
      ...[...values]
        .filter(([variable]) => isUsed(variable) && (all || !this.unit.census.globals.has(variable)))
        .map(([variable, value]) => equal(state.read(variable), integer(value))),
      ...[...contents]
        .filter(
          ([block, { memories, readOnly }]) =>
            memories.some(isUsed) && (all || (readOnly && /^\w/.test(statics[Number(block) - 1]!.name))),
        )
        .map(([, { facts }]) => facts(state)),
    ];
    return [
      ...blocks.map((block) =>
        block.type.kind === 'memory'
          ? cellsWithin(0n, OFFSET.max, valueOf(block))
          : atMost(integer(0), valueOf(block)),
      ),
      ...statics.flatMap(({ block, cells, readOnly }) => [
        ...entry(sizes, block, cells),
        ...entry(writable, block, readOnly ? 0n : 1n),
        ...entry(this.model.allocated, block, 0n),
      ]),
      ...initially(now([]), uses, routine.name === 'main'),
      ...initially(this.initialState, (variable) => uses(this.#companions.get(variable)), true),
    ];
  }
}

const readingsIn = ({ least }: Unit): string[] =>
  [...least].map((name) => `\`${name}\` is false wherever its recursion does not end`);

/** The ranks of an inductive predicate are told only to what mentions them. */
function factsFor(facts: readonly TheoryFact[], body: readonly Statement[]): TheoryFact[] {
  const called = new Set(
    flatten(body)
      .flatMap(termsIn)
      .flatMap((term) => subterms(term).map((part) => part.kind === 'call' && part.fn)),
  );
  return facts.filter(({ isUsed, rank }) => (rank ? called.has(rank) : isUsed));
}

/** A lemma is proved as a routine, whose parameters are its variables and whose precondition is its premises. */
function lemmaRoutine(
  unit: Unit,
  { written, term, at }: TheoryFact,
  earlier: readonly TheoryFact[],
): Routine {
  const { variables, premises, conclusion } = openUniversal(term);
  const parameters = variables.map((id): Variable => ({
    id,
    name: id.replace(/#\d+$/, ''),
    type: namesMemory(id) ? { kind: 'memory', element: INTEGER } : INTEGER,
    storage: 'parameter',
    readOnly: true,
  }));
  const label = { concept: 'lemma', at } as const;
  const hypothesis = inductionHypothesis(
    { variables, premises, conclusion },
    (fn) => isInductive(unit, fn),
    (name) => unit.uniqueName(name),
  );
  const body: Statement[] = [
    ...(hypothesis ? [{ kind: 'assume', condition: hypothesis } as const] : []),
    { kind: 'check', condition: conclusion, label },
    { kind: 'stop' },
  ];
  return {
    ...{ name: written, at, parameters, results: [], globals: new Set(), writes: new Set() },
    contract: {
      requires: premises.map((premise) => ({
        term: premise,
        uses: [],
        label: { ...label, detail: 'a premise' },
      })),
      ensures: [],
      waivesOverflow: false,
    },
    body,
    standard: {
      kind: 'lemma',
      given: [],
      facts: factsFor(earlier, body),
      assumptions: readingsIn(unit),
      pointers: [],
      separations: [],
    },
  };
}
