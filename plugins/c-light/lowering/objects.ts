// Gives each declared object its place: plain variables, or a block of memory.
import type { Span } from 'acl2-cert/plugin';
import { fail } from '../kernel/problems.js';
import { valueOf, type StaticObject, type Variable } from '../kernel/program.js';
import { BOOL, typeNamed } from '../kernel/types.js';
import { fold } from '../logic/fold.js';
import { BLANK, cell, copy } from '../logic/memory.js';
import { and, equal, forall, integer, integerOf, or, variable as named, type Term } from '../logic/term.js';
import type { Declarator } from '../syntax/ast.js';
import { store, storeCells } from './accesses.js';
import { holdsArray, leavesOf, requireComplete, sameType, widthOf, type CType } from '../model/c-types.js';
import type { Evaluation, FileContext, Surroundings } from '../model/context.js';
import { evaluateEntries, layOut, valueFrom, type Layout } from './initialisers.js';
import type { MemoryPlace, Place, State } from '../model/memory.js';
import type { Entity, Scope } from '../model/scope.js';
import type { Qualified } from '../model/type-resolver.js';

/** The initial values of a larger object are stated with a quantifier. */
const MAX_LISTED_CELLS = 64n;

function blockOf({ model }: FileContext, block: bigint, qualified: Qualified): MemoryPlace {
  return {
    kind: 'memory',
    ...qualified,
    address: model.start(block, widthOf(qualified.type)),
    named: true,
    spreads: [],
  };
}

/** A local in memory, which stays valid until the end of its block. */
export function allocate({ file, locals }: Surroundings, name: string, qualified: Qualified): MemoryPlace {
  const allocation = file.model.allocate(name, qualified.type, qualified.readOnly);
  locals.push(allocation);
  return blockOf(file, allocation.block, qualified);
}

export const needsMemory = ({ unit }: FileContext, declaration: unknown, type: CType): boolean =>
  holdsArray(type) || unit.known.addressed.has(declaration);

/** An array that takes its length from its initialiser. */
function completed(evaluation: Evaluation, declared: Qualified, { initializer }: Declarator): Qualified {
  const isOpen = declared.type.kind === 'array' && declared.type.length === undefined && initializer;
  return isOpen ? { ...declared, type: layOut(evaluation, declared.type, initializer).type } : declared;
}

export function declareLocal(evaluation: Evaluation, declarator: Declarator): void {
  const { around } = evaluation;
  const { file, scope } = around;
  const { unit, model } = file;
  const { initializer, at } = declarator;
  const name = declarator.name!.text;
  const qualified = {
    ...completed(evaluation, file.types.resolve(declarator.type, scope), declarator),
    ghost: around.ghost,
  };
  const { type } = qualified;
  requireComplete(type, at);
  if (needsMemory(file, declarator, type)) {
    const place = allocate(around, name, qualified);
    scope.define(name, { kind: 'object', place, isLocal: true }, at);
    return initialiseBlock(evaluation, place, initializer && layOut(evaluation, type, initializer), name, at);
  }
  model.requireValue(type, at);
  const parts = model.partsOf(type);
  const variables = parts.map(([suffix, part]) => unit.variable(name + suffix, part, 'local'));
  const flags = initializer
    ? undefined
    : parts.map(([suffix]) => unit.variable(`${name}${suffix}%set`, BOOL, 'temporary', { isFlag: true }));
  const place = { kind: 'variables', ...qualified, variables, flags, declaration: declarator } as const;
  scope.define(name, { kind: 'object', place, isLocal: true }, at);
  if (initializer)
    return store(around, place, valueFrom(evaluation, layOut(evaluation, type, initializer), at), at);
  for (const variable of variables) unit.emit({ kind: 'choose', variable, likely: [], at });
  unit.emit({ kind: 'assign', bindings: flags!.map((flag) => [flag, integer(0)]), at });
}

function initialiseBlock(
  evaluation: Evaluation,
  place: MemoryPlace,
  layout: Layout | undefined,
  name: string,
  at: Span,
): void {
  const { around } = evaluation;
  const { unit, model } = around.file;
  const [block, start, ...bounds] = place.address;
  const values = layout ? evaluateEntries(evaluation, layout, at) : [];
  const entries = layout?.entries ?? [];
  const isFull = entries.reduce((sum, entry) => sum + widthOf(entry.type), 0n) === widthOf(place.type);
  const own = model.memoriesIn(place.type);
  const others = own
    .flatMap((memory) => model.overlapping(memory))
    .filter((memory) => model.isPointedTo(memory) && !own.includes(memory));
  const filled = (isFull ? [] : [...own, ...new Set(others)]).map((memory) => {
    const source = layout ? BLANK : unit.choose(memory.name, memory.type, [valueOf(memory)], at);
    return [memory, copy(block, start, integer(widthOf(place.type) - 1n), source, valueOf(memory))] as const;
  });
  if (!layout)
    around.function!.signature.assumptions.add(`each cell of \`${name}\` is written before it is read`);
  const writes = entries.map(
    ({ type, member, start }, index) =>
      [{ ...place, type, member, address: [block, integer(start), ...bounds] }, values[index]!] as const,
  );
  storeCells(around, writes, at, new Map(filled));
}

type Cells = NonNullable<StaticObject['initial']>;

/** The globals, static locals and strings of a file. */
export class StaticObjects {
  /** The values of the plain globals when the program starts. */
  readonly values = new Map<Variable, bigint>();
  /** What the cells of each object in memory hold then, and which memories those are in. */
  readonly contents = new Map<
    bigint,
    {
      readonly memories: readonly Variable[];
      readonly readOnly: boolean;
      readonly facts: (state: State) => Term;
    }
  >();
  /** The globals that a pointer from outside could point to. */
  readonly exposed: { readonly name: string; readonly place: MemoryPlace }[] = [];
  readonly plain: { readonly name: string; readonly place: Place & { kind: 'variables' } }[] = [];
  readonly #initialised = new Set<string>();
  readonly #strings = new Map<string, ReturnType<FileContext['string']>>();

  constructor(
    private readonly file: FileContext,
    private readonly evaluationIn: (scope: Scope, ghost: boolean) => Evaluation,
  ) {}

  string(cells: readonly bigint[], at: Span): ReturnType<FileContext['string']> {
    const key = `${at.source.path} ${at.start} ${cells.join()}`;
    const known = this.#strings.get(key);
    if (known) return known;
    this.file.unit.census.hasStrings = true;
    const type = { kind: 'array', element: typeNamed('char'), length: BigInt(cells.length) } as const;
    const place = this.#block('"..."', { type, readOnly: true, ghost: false });
    const [memory] = this.file.model.memoriesIn(type);
    const contents = this.#fill(
      place,
      cells.flatMap((value, index) => (value === 0n ? [] : [[memory!, BigInt(index), value] as const])),
    );
    this.#strings.set(key, { place, contents });
    return { place, contents };
  }

  /** `key` is unique in the file. An `extern` declaration without a value defines nothing. */
  define(
    declarator: Declarator,
    scope: Scope,
    key: string,
    storage: 'static' | 'extern' | undefined,
    ghost: boolean,
  ): void {
    const { file } = this;
    const { initializer, at } = declarator;
    const name = declarator.name!.text;
    const evaluation = this.evaluationIn(scope, ghost);
    const declared = {
      ...completed(evaluation, file.types.resolve(declarator.type, scope), declarator),
      ghost,
    };
    const earlier = scope.own(name);
    if (
      earlier &&
      (earlier.kind !== 'object' || earlier.isLocal || (initializer && this.#initialised.has(key)))
    )
      fail('scope', at, `\`${name}\` is already declared in this scope`);
    if (earlier && !sameType(earlier.place.type, declared.type))
      fail('type', at, `\`${name}\` was declared before with another type`);
    requireComplete(declared.type, at);
    const place = earlier?.place ?? this.#place(key, declared, storage !== 'static', at);
    if (!earlier) scope.define(name, { kind: 'object', place });
    if (this.#initialised.has(key) || (storage === 'extern' && !initializer)) return;
    if (initializer) this.#initialised.add(key);

    const layout = initializer
      ? layOut(evaluation, place.type, initializer)
      : { type: place.type, entries: [] };
    const constants = <T>(lower: () => T): T => {
      const [statements, result] = file.unit.capture(lower);
      return statements.every(({ kind }) => kind === 'assume')
        ? result
        : fail('type', at, `the initial value of \`${name}\` must be a constant`);
    };
    const valueOfTerm = (term: Term): bigint =>
      integerOf(fold(term)) ?? fail('type', at, `the initial value of \`${name}\` must be a constant`);
    // A tentative definition may still be followed by one with a value.
    const isFinal = place.readOnly && initializer !== undefined;
    const redefine = (entity: Entity): void => void (isFinal && scope.define(name, entity));
    if (place.kind === 'variables') {
      const values = constants(() => valueFrom(evaluation, layout, at)).map(valueOfTerm);
      place.variables.forEach((variable, index) => this.values.set(variable, values[index]!));
      redefine({
        kind: 'object',
        place: { kind: 'value', ...declared, terms: values.map((value) => integer(value)), declaration: key },
      });
    } else if (place.kind === 'memory') {
      const cells = constants(() => evaluateEntries(evaluation, layout, at)).flatMap((terms, index) => {
        const { type, member, start } = layout.entries[index]!;
        const where = leavesOf(type, member).flatMap((leaf, at) =>
          file.model.memoriesOf(leaf).map((memory) => [memory, start + BigInt(at)] as const),
        );
        return where.map(([memory, position], at) => [memory, position, valueOfTerm(terms[at]!)] as const);
      });
      const contents = this.#fill(
        place,
        cells.filter(([, , value]) => value !== 0n),
      );
      redefine({ kind: 'object', place, contents });
    }
  }

  #place(key: string, qualified: Qualified, isExternal: boolean, at: Span): Place {
    const { unit, model } = this.file;
    const { type, readOnly, ghost } = qualified;
    // Another file can take the address of a global that is not `static`, and pass it to this one.
    if (needsMemory(this.file, key, type) || (isExternal && !readOnly && !ghost && model.isReachable(type))) {
      const place = this.#block(key, qualified);
      if (!readOnly) this.exposed.push({ name: key, place });
      return place;
    }
    model.requireValue(type, at);
    const variables = model.partsOf(type).map(([suffix, part]) => unit.global(key + suffix, part));
    if (!readOnly) for (const variable of variables) unit.census.globals.add(variable);
    const place = { kind: 'variables', ...qualified, variables, declaration: key } as const;
    this.plain.push({ name: key, place });
    return place;
  }

  #block(name: string, qualified: Qualified): MemoryPlace {
    const { model } = this.file;
    const { type, readOnly } = qualified;
    const block = BigInt(model.statics.length + 1);
    model.memoriesIn(type);
    model.statics.push({ name, block, ...model.outline(type), readOnly, initial: undefined });
    return blockOf(this.file, block, qualified);
  }

  #fill({ type, address: [block], readOnly }: MemoryPlace, initial: Cells): (state: State) => Term {
    const { unit, model } = this.file;
    const number = integerOf(block)!;
    const index = Number(number) - 1;
    model.statics[index] = { ...model.statics[index]!, initial };
    const memories = model.memoriesIn(type);
    const holds = (state: State, memory: Variable, at: Term, value: bigint): Term =>
      equal(cell(block, at, state.read(memory)), integer(value));
    const listed = (state: State): Term[] =>
      leavesOf(type).flatMap((leaf, at) =>
        model
          .memoriesOf(leaf)
          .map((memory) =>
            holds(
              state,
              memory,
              integer(at),
              initial.find(([other, position]) => other === memory && position === BigInt(at))?.[2] ?? 0n,
            ),
          ),
      );
    const quantified = (state: State): Term[] =>
      memories.flatMap((memory) => {
        const [own, name] = [initial.filter(([other]) => other === memory), unit.uniqueName('cell')];
        const zero = or(
          ...own.map(([, at]) => equal(named(name), integer(at))),
          holds(state, memory, named(name), 0n),
        );
        return [
          ...own.map(([, at, value]) => holds(state, memory, integer(at), value)),
          forall(name, integer(0), integer(widthOf(type)), zero),
        ];
      });
    const facts = (state: State): Term =>
      and(...(widthOf(type) <= MAX_LISTED_CELLS ? listed : quantified)(state));
    this.contents.set(number, { memories, readOnly, facts });
    return facts;
  }
}
