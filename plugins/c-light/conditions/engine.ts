// Interprets the rules, forwards: a state flows through the function, and each `prove` leaves a condition.
import {
  entryId,
  flatten,
  isReference,
  writesOf,
  type Clause,
  type Program,
  type Routine,
  type Statement,
  type Target,
  type Variable,
} from '../kernel/program.js';
import { goalOf, type Label } from '../kernel/labels.js';
import {
  and,
  atMost,
  call,
  equal,
  FALSE,
  freeVariables,
  integerOf,
  isFalse,
  isTrue,
  not,
  substitute,
  variable as named,
  type Term,
} from '../logic/term.js';
import { fail, Faults, quote } from '../kernel/problems.js';
import { hasType } from '../kernel/types.js';
import { baseOf, mangle } from '../kernel/names.js';
import { fold } from '../logic/fold.js';
import { Definitions } from './definitions.js';
import { closeIteration, type Iteration, type Oracle } from './iteration.js';
import { entrySteps, stepsFor, type Step } from './rules.js';
import { join, knowing, termsOf, type Fact, type State } from './state.js';

export interface Condition {
  /** The theorem's name. */
  readonly name: string;
  readonly facts: readonly Fact[];
  readonly goal: Term;
  readonly label: Label;
  readonly trail: readonly Label[];
  readonly statement: Statement;
  readonly clause: Clause | undefined;
}

/** A function is correct if all its conditions are theorems, and those of its callees. */
export interface Verification {
  readonly routine: Routine;
  /** What the names of its events start with. */
  readonly prefix: string;
  readonly conditions: readonly Condition[];
  /** Points that some run should reach, each with the goal `false`. They are not conditions. */
  readonly milestones: readonly Condition[];
  /** Each after those that it depends on. */
  readonly iterations: readonly Iteration[];
  readonly definitions: Definitions;
  /** The types of the inputs, and the precondition. */
  readonly entry: readonly Term[];
  /** The logical variables that a loop, a call or the function's entry gave to program variables. */
  readonly choices: ReadonlyMap<Statement | Routine, ReadonlyMap<Variable, string>>;
  readonly oracles: ReadonlyMap<string, Oracle>;
  /** The variables that were defined where paths joined, each with what its C type says of it. */
  readonly joins: ReadonlyMap<string, Term>;
}

export function generateConditions(program: Program, stem: string): Verification[] {
  const faults = new Faults();
  const routines = program.routines.filter(({ body }) => body);
  const verifications = routines.flatMap((routine, index) => {
    const kind = routine.standard?.kind ?? 'function';
    // A lemma may have the name of a function, or of another lemma.
    const prefix = `${stem}/${mangle(routine.name)}${kind === 'function' ? '' : `.${index + 1}`}`;
    return faults.guard(() => conditionsOf(routine, program, prefix, faults)) ?? [];
  });
  faults.raise();
  return verifications;
}

export function conditionsOf(
  routine: Routine,
  program: Program,
  prefix: string,
  faults = new Faults(),
): Verification {
  return new Engine(routine, prefix, faults).verify(program);
}

/**
 * The same conditions and variables, in a form that is quick to run. Each loop's functions are passed the values
 * from before the loop. Otherwise they work those out again in every iteration, earlier loops included.
 */
export function forRunning({ routine, prefix }: Verification, program: Program): Verification {
  return new Engine(routine, prefix, new Faults(), true).verify(program);
}

export const sameIn = ({ conditions }: Verification, { name }: Condition): Condition =>
  conditions.find((own) => own.name === name)!;

/**
 * In the released reading, a loop's measure holds the counter's first value, which each earlier branch can double.
 * ACL2 writes it out in full, and no limit stops that. Past this size, the loop's functions are passed the value.
 * Smaller ones can be admitted, if slowly, so users' lemmas may rely on the arguments that their functions have.
 */
const LARGEST_MEASURE = 1e9;

/** That a value has the variable's type. An array parameter also keeps the length that it had. */
function typing(value: Term, variable: Variable, old: Term | undefined): Term {
  const typed = hasType(value, variable.type);
  if (old && variable.isFlag) return and(typed, atMost(old, value));
  return old && isReference(variable) ? and(typed, equal(call('LEN', value), call('LEN', old))) : typed;
}

/** Whether a loop or a call gives the variable a new value. One that has none stays so, and a flag that is set stays set. */
function mayChange({ id, isFlag }: Variable, { values }: State): boolean {
  return values.has(id) && !(isFlag && integerOf(values.get(id)!) === 1n);
}

class Engine {
  readonly #assigned: ReadonlyMap<string, Variable>;
  readonly #joins = new Map<string, Term>();
  readonly #definitions = new Definitions();
  readonly #conditions: Condition[] = [];
  readonly #milestones: Condition[] = [];
  readonly #iterations: Iteration[] = [];
  readonly #choices = new Map<Statement | Routine, Map<Variable, string>>();
  readonly #oracles = new Map<string, Oracle>();
  readonly #jumps = new Map<Target, State[]>();
  readonly #counts = new Map<string, number>();
  /** The `at` facts of the definite loops that we are inside. */
  readonly #open: Term[] = [];

  constructor(
    private readonly routine: Routine,
    private readonly prefix: string,
    private readonly faults: Faults,
    private readonly passesValues = false,
  ) {
    const variables = writesOf(routine.body!).map(({ variable }) => variable);
    this.#assigned = new Map(
      variables.filter(({ storage }) => storage !== 'temporary').map((variable) => [variable.id, variable]),
    );
  }

  verify(program: Program): Verification {
    const { routine, prefix } = this;
    const start = this.#steps(
      entrySteps(routine, program),
      { values: new Map(), facts: [], trail: [] },
      routine,
    )!;
    const end = this.#step({ do: 'run', statements: routine.body! }, start, routine);
    if (end || this.#jumps.size > 0) throw new Error(`a path through ${routine.name} was left unchecked`);
    return {
      routine,
      prefix,
      conditions: this.#conditions,
      milestones: this.#milestones,
      iterations: this.#iterations,
      definitions: this.#definitions,
      entry: termsOf(start.facts),
      choices: this.#choices,
      oracles: this.#oracles,
      joins: this.#joins,
    };
  }

  /** `undefined` stands for no state: control never gets there. */
  #steps(steps: readonly Step[], start: State, site: Statement | Routine): State | undefined {
    return steps.reduce<State | undefined>((state, step) => state && this.#step(step, state, site), start);
  }

  #step(step: Step, state: State, site: Statement | Routine): State | undefined {
    switch (step.do) {
      case 'prove':
        this.#prove(step, state, site as Statement);
        return state;
      case 'assume':
        return knowing(state, this.#value(step.fact, state), step.kind ?? 'lasting');
      case 'note':
        return { ...state, trail: [...state.trail, step.label] };
      case 'bind': {
        const bound = step.bindings.map(
          ([id, term]) => [id, this.#named(id, this.#value(term, state))] as const,
        );
        return { ...state, values: new Map([...state.values, ...bound]) };
      }
      case 'create':
        return this.#choose(step.variables, state, site);
      case 'change':
        return this.#choose(
          step.variables.filter((variable) => mayChange(variable, state)),
          state,
          site,
        );
      case 'need': {
        const { id, name, type } = step.variable;
        if (state.values.has(id)) return state;
        if (this.routine.standard)
          fail(
            'uninitialised',
            step.at,
            `a jump can pass over the declaration or the label that \`${name.replace(/%.*/, '')}\` needs here`,
          );
        const help = `Give it a value where it is declared${type.kind === 'array' ? ', such as `= {0}`' : ''}.`;
        return fail('uninitialised', step.at, `\`${name}\` may be used before it has a value`, help);
      }
      case 'forbid':
        return fail(
          'missing-return',
          step.at,
          `\`${this.routine.name}\` may reach its end without returning a value`,
        );
      case 'run':
        return step.statements.reduce<State | undefined>(
          (before, statement) => before && this.#steps(stepsFor(statement, this.routine), before, statement),
          state,
        );
      case 'split': {
        const test = this.#value(step.test, state);
        const side = (holds: Term, steps: readonly Step[]): State | undefined =>
          isFalse(holds) ? undefined : this.#steps(steps, knowing(state, holds, 'branch'), site);
        return this.#join(side(test, step.yes), side(not(test), step.no));
      }
      case 'catch': {
        const end = this.#steps(step.steps, state, site);
        const jumps = this.#jumps.get(step.target) ?? [];
        this.#jumps.delete(step.target);
        return jumps.reduceRight((later, jump) => this.#join(jump, later), end);
      }
      case 'jump':
        this.#jumps.set(step.target, [...(this.#jumps.get(step.target) ?? []), state]);
        return undefined;
      case 'stop':
        return undefined;
      case 'fold':
        return this.#fold(step, state);
    }
  }

  #named(id: string, term: Term): Term {
    return this.#definitions.named(baseOf(id), term);
  }

  #join(x: State | undefined, y: State | undefined): State | undefined {
    return join(x, y, (id, term) => {
      const [value, variable] = [this.#named(id, term), this.#assigned.get(id)];
      if (variable && value !== term && value.kind === 'variable') {
        this.#joins.set(value.name, typing(value, variable, x!.values.get(entryId(variable))));
      }
      return value;
    });
  }

  #value(term: Term, { values }: State): Term {
    const missing = [...freeVariables(term)].find((id) => !values.has(id));
    if (missing)
      throw new Error(`${missing} was read in ${this.routine.name} without a check that it has a value`);
    return this.#folded(substitute(term, (id) => values.get(id)));
  }

  /** The released reading keeps its conditions as they were, since users' hints and lemmas speak of them. */
  #folded(term: Term): Term {
    return this.routine.standard ? fold(term) : term;
  }

  #numbered(tag: string): string {
    const count = (this.#counts.get(tag) ?? 0) + 1;
    this.#counts.set(tag, count);
    return `${this.prefix}.${tag}-${count}`;
  }

  #prove({ goal, label, clause }: Step & { do: 'prove' }, state: State, statement: Statement): void {
    const value = this.#value(goal, state);
    if (this.routine.standard && isTrue(value)) return;
    if (label.concept === 'initialised' && isFalse(value))
      this.faults.guard(() =>
        fail(
          'uninitialised',
          label.at,
          `${quote(label.at)} is used before it has a value`,
          'Give it a value where it is declared.',
        ),
      );
    const inside = flatten(this.routine.body!).filter(
      (loop) => loop.kind === 'loop' && flatten([loop]).includes(statement),
    );
    const trail = state.trail.map((step): Label => {
      const isInside =
        step.concept === 'after-loop' && inside.some((loop) => loop.kind === 'loop' && loop.at === step.at);
      return isInside ? { ...step, concept: 'in-loop' } : step;
    });
    const name = this.#numbered(goalOf(label).tag);
    (label.concept === 'unreachable' ? this.#milestones : this.#conditions).push({
      name,
      facts: state.facts,
      goal: value,
      label,
      trail,
      statement,
      clause,
    });
  }

  #choose(variables: readonly Variable[], before: State, site: Statement | Routine): State {
    const chosen = this.#choices.get(site) ?? new Map<Variable, string>();
    this.#choices.set(site, chosen);
    const values = new Map(before.values);
    const typings = variables.map((variable) => {
      const name = this.#definitions.fresh(baseOf(variable.id));
      const [old, value] = [before.values.get(variable.id), named(name)];
      chosen.set(variable, name);
      values.set(variable.id, value);
      return typing(value, variable, old);
    });
    return knowing({ ...before, values }, and(...typings), 'lasting');
  }

  #fold({ loop, variables, steps }: Step & { do: 'fold' }, before: State): State | undefined {
    const { variable: counting, step } = loop.counter!;
    const name = this.#numbered('LOOP');
    const others = variables.filter((variable) => variable !== counting && mayChange(variable, before));
    const typed = this.#choose([counting, ...others], before, loop);
    const chosen = this.#choices.get(loop)!;
    const [counter, start] = [chosen.get(counting)!, before.values.get(counting.id)!];
    const reached = this.#definitions.fresh('LOOP-REACHED');
    const here = named(reached);
    const moved = step > 0n ? atMost(start, named(counter)) : atMost(named(counter), start);
    const head = knowing(knowing(typed, moved, 'lasting'), here, 'lasting');

    this.#open.push(here);
    const end = this.#steps(steps, head, loop);
    // An enclosing loop's `at` is defined through this one's, so this one's cannot mention it.
    const closable = (facts: readonly Fact[]): Term[] =>
      termsOf(facts).filter((term) => !this.#open.includes(term));
    const gained = end?.facts.slice(before.facts.length) ?? [];
    const initially = (term: Term): Term => substitute(term, (id) => before.values.get(id));
    const { walk } = loop;
    const sketch = {
      loop,
      name,
      counter,
      start,
      reached,
      changed: others.map((variable) => ({
        variable,
        name: chosen.get(variable)!,
        initial: before.values.get(variable.id)!,
        next: (end ?? head).values.get(variable.id)!,
      })),
      entry: closable(before.facts),
      completion: end ? and(...closable(gained)) : FALSE,
      tests: termsOf(gained, 'branch'),
      test: loop.test && this.#folded(substitute(loop.test, (id) => head.values.get(id))),
      walk:
        walk && step * step === 1n
          ? { ...walk, node: walk.node.map(initially), length: initially(walk.length) }
          : undefined,
    };
    this.#open.pop();
    const isTooLarge = !this.routine.standard && this.#definitions.sizeWrittenOut(start) > LARGEST_MEASURE;
    const given = this.passesValues || isTooLarge ? this.#definitions.olderThan(counter) : [];
    this.#iterations.push(closeIteration(sketch, this.#definitions, this.#oracles, given));
    return end;
  }
}
