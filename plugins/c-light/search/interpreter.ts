// Runs kernel code on concrete values. Nothing here is trusted: ACL2 confirms each failure that it finds.
import { inputsOf } from '../conditions/rules.js';
import {
  entryId,
  NEW_BLOCK,
  writesOf,
  writtenByCall,
  type CallStatement,
  type Clause,
  type Loop,
  type Program,
  type Routine,
  type Statement,
  type Target,
  type Variable,
} from '../kernel/program.js';
import type { Concept } from '../kernel/labels.js';
import { attempt, giveUp, type Evaluator } from '../logic/evaluate.js';
import { argumentsOf, subterms, type Term, type Value } from '../logic/term.js';
import type { Sampler } from './inputs.js';
import type { Span } from 'acl2-cert/plugin';

export type Values = Map<string, Value>;

export interface Failure {
  readonly statement: Statement;
  readonly concept: Concept;
  readonly clause?: Clause;
}

/** Where a run took a state that the annotations allow, instead of the one that the code computes. */
export interface Leap {
  readonly site: Loop | CallStatement;
  readonly values: readonly (readonly [Variable, Value])[];
}

export interface Run {
  /** The variables when it ended. */
  readonly values: Values;
  readonly failure: Failure | undefined;
  readonly leaps: readonly Leap[];
  readonly iterations: number;
  /** Each call of `malloc` or `calloc`, in order, with the block that it gave. */
  readonly allocations: readonly { readonly at: Span; readonly block: bigint }[];
}

export interface RunOptions {
  readonly maxIterations: number;
  /** Whether to leap where it is possible, and not only where there is no code to run. */
  readonly leaping?: boolean;
  /** Called on entry, at each loop head and after each call, but not inside callees. */
  readonly observe?: (site: Statement | Routine, values: Values) => void;
}

type Outcome = undefined | 'return' | Target | Failure;

const UNREFUTABLE: readonly Concept[] = ['termination', 'unreachable'];
const FUEL_PER_TERM = 30_000;
const MAX_CALL_DEPTH = 40;
const LEAP_TRIES = 40;

export class Interpreter {
  /** The evaluator's steps over all runs, by which callers limit their search. */
  work = 0;
  /** The checks that runs have got to. */
  readonly reached = new Set<Statement>();
  #options: RunOptions = { maxIterations: 0 };
  #leaps: Leap[] = [];
  #allocations: Run['allocations'][number][] = [];
  #iterations = 0;
  #depth = 0;

  constructor(
    private readonly program: Program,
    private readonly evaluator: Evaluator,
    private readonly sampler: Sampler,
  ) {}

  /** `undefined` if it is too costly to tell. */
  holds(term: Term, values: Values): boolean | undefined {
    const value = attempt(() => this.#value(term, values));
    return value === undefined ? undefined : value === true;
  }

  entryValues(routine: Routine, inputs: readonly Value[]): Values {
    const values: Values = new Map(
      inputsOf(routine, this.program).map(({ id }, index) => [id, inputs[index]!]),
    );
    for (const [variable, term] of this.program.constants) {
      if (routine.globals.has(variable)) values.set(variable.id, this.#value(term, values));
    }
    return values;
  }

  /** `undefined` if the run was too long, or broke an assumption. The precondition is the caller's concern. */
  run(routine: Routine, inputs: readonly Value[], options: RunOptions): Run | undefined {
    [this.#options, this.#leaps, this.#iterations, this.#depth] = [options, [], 0, 0];
    this.#allocations = [];
    return attempt(() => {
      const values = this.entryValues(routine, inputs);
      remember(routine, values);
      options.observe?.(routine, values);
      const outcome = this.#statements(routine.body!, routine, values);
      return {
        values,
        failure: typeof outcome === 'object' ? outcome : undefined,
        leaps: this.#leaps,
        iterations: this.#iterations,
        allocations: this.#allocations,
      };
    });
  }

  #value(term: Term, values: Values): Value {
    this.evaluator.fuel = FUEL_PER_TERM;
    try {
      return this.evaluator.value(term, (id) => values.get(id) ?? giveUp());
    } finally {
      this.work += 1 + FUEL_PER_TERM - this.evaluator.fuel;
    }
  }

  #broken(clauses: readonly Clause[], values: Values): Clause | undefined {
    const broken = clauses.find(({ term }) => this.holds(term, values) === false);
    return broken?.mode === 'admit' ? giveUp() : broken;
  }

  #statements(statements: readonly Statement[], routine: Routine, values: Values): Outcome {
    for (const statement of statements) {
      const outcome = this.#statement(statement, routine, values);
      if (outcome) return outcome;
    }
    return undefined;
  }

  #statement(statement: Statement, routine: Routine, values: Values): Outcome {
    switch (statement.kind) {
      case 'assign': {
        const results = statement.bindings.map(([, term]) => this.#value(term, values));
        statement.bindings.forEach(([{ id }], index) => values.set(id, results[index]!));
        return undefined;
      }
      case 'read':
        return undefined;
      case 'check':
        if (this.#depth === 0) this.reached.add(statement);
        return !UNREFUTABLE.includes(statement.label.concept) &&
          this.holds(statement.condition, values) === false
          ? { statement, concept: statement.label.concept }
          : undefined;
      case 'choose': {
        const { variable, likely } = statement;
        values.set(
          variable.id,
          likely.length > 0
            ? this.#value(this.sampler.pick(likely), values)
            : this.sampler.value(variable, 0, []),
        );
        if (variable.name === NEW_BLOCK)
          this.#allocations.push({ at: statement.at, block: values.get(variable.id) as bigint });
        if (this.#depth === 0) this.#options.observe?.(statement, values);
        return undefined;
      }
      case 'assume':
        return this.holds(statement.condition, values) ? undefined : giveUp();
      case 'if':
        return this.#statements(
          this.#value(statement.condition, values) === true ? statement.yes : statement.no,
          routine,
          values,
        );
      case 'block': {
        const outcome = this.#statements(statement.body, routine, values);
        return outcome === statement.target ? undefined : outcome;
      }
      case 'exit':
        return statement.target;
      case 'loop':
        return this.#loop(statement, routine, values);
      case 'call':
        return this.#call(statement, values);
      case 'return': {
        const results = statement.values.map((term) => this.#value(term, values));
        routine.results.forEach(({ id }, index) => values.set(id, results[index]!));
        const clause = this.#broken(routine.contract.ensures, values);
        return clause ? { statement, concept: clause.label.concept, clause } : 'return';
      }
      case 'missing-return':
      case 'stop':
        return giveUp();
    }
  }

  #count(): void {
    if (++this.#iterations > this.#options.maxIterations) giveUp();
  }

  #loop(loop: Loop, routine: Routine, values: Values): Outcome {
    for (let first = true; ; first = false) {
      const clause = this.#broken(loop.invariants, values);
      if (clause) return { statement: loop, concept: first ? 'invariant-entry' : 'invariant-step', clause };
      if (first && !loop.counter && this.#wantsLeap()) {
        const changed = [...new Set(writesOf(loop.body).map(({ variable }) => variable))];
        const visible = changed.filter(({ id, storage }) => values.has(id) && storage !== 'temporary');
        const restore = (trial: Values): void => void this.#statements(loop.frame ?? [], routine, trial);
        if (
          this.#satisfy(
            loop.invariants,
            visible.filter(({ isFlag }) => !isFlag),
            values,
            restore,
          )
        )
          this.#noteLeap(loop, visible, values);
      }
      this.#count();
      if (this.#depth === 0) this.#options.observe?.(loop, values);
      const outcome = this.#statements(loop.body, routine, values);
      if (outcome) return outcome;
    }
  }

  #call(call: CallStatement, values: Values): Outcome {
    const { callee, args, references, results, views } = call;
    const inner: Values = new Map([
      ...callee.parameters.map(({ id }, index) => [id, this.#value(args[index]!, values)] as const),
      ...[...callee.globals].map(
        (global) =>
          [
            global.id,
            views?.has(global) ? this.#value(views.get(global)!, values) : values.get(global.id)!,
          ] as const,
      ),
    ]);
    const clause = this.#broken(callee.contract.requires, inner);
    if (clause) return { statement: call, concept: 'call-precondition', clause };
    this.#count();
    remember(callee, inner);
    const restore = (trial: Values): void => {
      for (const [{ id }, term] of callee.contract.frame ?? []) trial.set(id, this.#value(term, trial));
    };
    const leapt =
      (!callee.body || this.#wantsLeap()) &&
      this.#satisfy(callee.contract.ensures, [...callee.writes, ...callee.results], inner, restore);
    if (!leapt) {
      if (!callee.body || ++this.#depth > MAX_CALL_DEPTH) giveUp();
      // A callee's faults are found when it is searched itself.
      if (this.#statements(callee.body, callee, inner) !== 'return') giveUp();
      this.#depth--;
    }
    for (const variable of callee.writes)
      values.set((references.get(variable) ?? variable).id, inner.get(variable.id)!);
    results.forEach(({ id }, index) => values.set(id, inner.get(callee.results[index]!.id)!));
    if (leapt) this.#noteLeap(call, [...results, ...writtenByCall(call)], values);
    if (this.#depth === 0) this.#options.observe?.(call, values);
    return undefined;
  }

  #wantsLeap(): boolean {
    return this.#options.leaping === true && this.#depth === 0 && this.sampler.below(3) > 0;
  }

  #noteLeap(site: Leap['site'], variables: readonly Variable[], values: Values): void {
    this.#leaps.push({ site, values: variables.map((variable) => [variable, values.get(variable.id)!]) });
  }

  /** Looks for values of the variables that satisfy the clauses, and stores them if it finds some. `restore` undoes what may not change. */
  #satisfy(
    clauses: readonly Clause[],
    variables: readonly Variable[],
    values: Values,
    restore: (trial: Values) => void,
  ): boolean {
    const equated = clauses.flatMap(({ term }) =>
      subterms(term).flatMap((part) => argumentsOf(part, 'EQUAL') ?? []),
    );
    for (let tries = 0; tries < LEAP_TRIES; tries++) {
      const trial = new Map(values);
      for (const variable of variables) {
        const old = trial.get(variable.id);
        if (old !== undefined && this.sampler.below(3) === 0) continue;
        if (variable.type.kind === 'memory') {
          trial.set(variable.id, this.#changedMemory(variable, equated, trial));
          continue;
        }
        const suggested =
          equated.length > 0 && this.sampler.below(2) === 0
            ? attempt(() => this.#value(this.sampler.pick(equated), trial))
            : undefined;
        const length = typeof old === 'object' ? old.length : 0;
        const usable =
          suggested !== undefined &&
          (typeof suggested !== 'object' || suggested.length === length) &&
          typeof suggested === (variable.type.kind === 'array' ? 'object' : 'bigint') &&
          isOfType(suggested, variable);
        trial.set(
          variable.id,
          usable ? suggested : this.sampler.value(variable, length, [...trial.values()]),
        );
      }
      restore(trial);
      if (!clauses.every(({ term }) => this.holds(term, trial))) continue;
      for (const { id } of variables) values.set(id, trial.get(id)!);
      return true;
    }
    return false;
  }

  /** The memory with some cells changed: those that the equations speak of, or else any. */
  #changedMemory(variable: Variable, equated: readonly Term[], values: Values): Value {
    let memory =
      this.sampler.below(2) === 0
        ? values.get(variable.id)!
        : this.sampler.alter(variable, values.get(variable.id)!);
    equated.forEach((side, index) => {
      const [block, offset, own] = argumentsOf(side, 'C-CELL') ?? [];
      if (own?.kind !== 'variable' || own.name !== variable.id || this.sampler.below(4) === 0) return;
      const change = attempt(() =>
        [block!, offset!, equated[index ^ 1]!].map((term) => this.#value(term, values)),
      );
      if (change && isOfType(change[2]!, variable)) memory = [change, ...(memory as Value[])];
    });
    return memory;
  }
}

function isOfType(value: Value, { type }: Variable): boolean {
  const { min, max } = type.kind === 'integer' ? type : type.element;
  return [value].flat().every((cell) => typeof cell === 'bigint' && min <= cell && cell <= max);
}

function remember(routine: Routine, values: Values): void {
  for (const variable of [...routine.parameters, ...routine.globals])
    values.set(entryId(variable), values.get(variable.id)!);
}
