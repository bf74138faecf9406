// Tests a function before ACL2 sees it: for inputs that break a condition, and for states that sift lemmas.
import type { Condition, Verification } from '../conditions/engine.js';
import { inputsOf } from '../conditions/rules.js';
import type { Program, Routine, Statement, Variable } from '../kernel/program.js';
import { attempt, type Evaluator } from '../logic/evaluate.js';
import { NIL, type Value } from '../logic/term.js';
import { independentInputs, Sampler, type InputSpace } from './inputs.js';
import { ObjectInputs } from './objects.js';
import { Interpreter, type Run, type RunOptions, type Values } from './interpreter.js';

export interface Witness {
  readonly inputs: readonly (readonly [Variable, Value])[];
  readonly run: Run;
  /** Values for the condition's own variables. */
  readonly assignment: Values;
}

/** The logical variables at the head of a loop, and at its next head if there was one. */
export interface Snapshot {
  readonly values: Values;
  next?: Values;
}

export interface Exploration {
  readonly witnesses: ReadonlyMap<Condition, Witness>;
  readonly snapshots: ReadonlyMap<Statement, readonly Snapshot[]>;
  /** The points of `Verification.milestones` that a run got to. */
  readonly reached: ReadonlySet<Statement>;
  /** Whether an input met the precondition; `undefined` if it could not be evaluated. */
  readonly satisfied: boolean | undefined;
}

const MAX_TRIES = 6000;
const WANTED_RUNS = 700;
const MAX_WORK = 1_500_000;
const MAX_ITERATIONS = 2100;
/** ACL2 needs time quadratic in this to confirm a witness. */
const MAX_WITNESS_ITERATIONS = 200;
const SNAPSHOTS_PER_RUN = 8;

export function explore(verification: Verification, program: Program, evaluator: Evaluator): Exploration {
  return new Explorer(verification, program, evaluator).explore();
}

function sizeOf(value: Value): number {
  if (typeof value === 'object') return value.reduce<number>((sum, cell) => sum + 4 + sizeOf(cell), 0);
  return value === true ? 1 : value.toString(2).length;
}

const sizeOfWitness = ({ inputs, run }: Witness): number =>
  run.leaps.length * 1e6 + sizeOf(inputs.map(([, value]) => value));

export class Explorer {
  readonly #routine: Routine;
  readonly #variables: readonly Variable[];
  readonly #sampler: Sampler;
  readonly #space: InputSpace;
  readonly #interpreter: Interpreter;
  readonly #witnesses = new Map<Condition, Witness>();
  readonly #snapshots = new Map<Statement, Snapshot[]>();
  #undecided = false;

  constructor(
    private readonly verification: Verification,
    program: Program,
    evaluator: Evaluator,
  ) {
    this.#routine = verification.routine;
    this.#variables = inputsOf(this.#routine, program);
    this.#sampler = new Sampler(this.#routine);
    this.#space =
      program.standard && this.#routine.standard?.kind !== 'lemma'
        ? new ObjectInputs(this.#routine, program.standard, this.#variables, this.#sampler)
        : independentInputs(this.#variables, this.#sampler);
    this.#interpreter = new Interpreter(program, evaluator, this.#sampler);
  }

  explore(): Exploration {
    const legal = this.legalInputs();
    for (const [condition, { inputs }] of this.#witnesses)
      this.#shrink(
        condition,
        inputs.map(([, value]) => value),
      );
    // A real failure says more than any number of imagined ones.
    if (
      this.#witnesses.size === 0 &&
      this.verification.choices.size > 1 &&
      this.#routine.standard?.kind !== 'contract'
    ) {
      const limit = this.#interpreter.work + MAX_WORK / 3;
      for (
        let round = 0;
        round < WANTED_RUNS && legal.length > 0 && this.#interpreter.work < limit;
        round++
      ) {
        this.#try(this.#sampler.pick(legal), { maxIterations: 40, leaping: true });
      }
    }
    return {
      witnesses: this.#witnesses,
      snapshots: this.#snapshots,
      reached: this.#interpreter.reached,
      satisfied: legal.length > 0 || (this.#undecided ? undefined : false),
    };
  }

  /** Runs the function once, and gives the condition that fails, if one does. */
  refute(inputs: readonly Value[], options: RunOptions): [Condition, Witness] | undefined {
    const { choices, oracles, conditions } = this.verification;
    const visits: [name: string, Value][] = [];
    const observe: RunOptions['observe'] = (site, values) => {
      for (const [variable, name] of choices.get(site) ?? []) visits.push([name, values.get(variable.id)!]);
    };
    const run = this.#interpreter.run(this.#routine, inputs, { ...options, observe });
    const { statement, clause, concept } = run?.failure ?? {};
    const condition = conditions.find(
      (other) => other.statement === statement && other.clause === clause && other.label.concept === concept,
    );
    if (!run || !condition) return undefined;
    const assignment: Values = new Map();
    const record = (name: string, value: Value): void => {
      assignment.set(name, value);
      const oracle = oracles.get(name);
      if (!oracle) return;
      const key = assignment.get(oracle.counter)!;
      const earlier = (assignment.get(oracle.choices) ?? NIL) as readonly (readonly Value[])[];
      record(oracle.choices, [[key, value], ...earlier.filter(([other]) => other !== key)]);
    };
    for (const [name, value] of visits) record(name, value);
    return [
      condition,
      { inputs: this.#variables.map((variable, index) => [variable, inputs[index]!]), run, assignment },
    ];
  }

  /** Whether a run is short enough to finish. */
  ends(inputs: readonly Value[]): boolean {
    return this.#interpreter.run(this.#routine, inputs, { maxIterations: MAX_ITERATIONS }) !== undefined;
  }

  /** How many clauses of the precondition hold, counting up to the first that does not. */
  #score(inputs: readonly Value[]): number {
    const values = this.#interpreter.entryValues(this.#routine, inputs);
    const { contract, standard } = this.#routine;
    const failing = [
      ...(standard?.given ?? []),
      ...contract.requires.flatMap(({ term, mode }) => (mode === 'check' ? [] : term)),
    ].findIndex((term) => {
      const holds = this.#interpreter.holds(term, values);
      this.#undecided ||= holds === undefined;
      return !holds;
    });
    return failing < 0 ? Infinity : failing;
  }

  /** Climbs towards the precondition by mutation, and runs each input that meets it. */
  legalInputs(): Value[][] {
    const [sampler, space] = [this.#sampler, this.#space];
    const legal: Value[][] = [];
    let best = { inputs: space.sample(), score: -1 };
    // A lemma, or the test of a contract, runs no code.
    const share = (this.#routine.standard?.kind ?? 'function') === 'function' ? 1 : 10;
    const hasChoices = this.#variables.length > 0 || this.verification.choices.size > 1;
    for (
      let tries = 0;
      tries < (hasChoices ? MAX_TRIES / share : 1) &&
      legal.length < WANTED_RUNS / share &&
      this.#interpreter.work < MAX_WORK / share;
      tries++
    ) {
      const parent = legal.length > 0 ? sampler.pick(legal) : best.inputs;
      const inputs = tries % 2 === 0 ? space.sample() : space.mutate(parent);
      const score = attempt(() => this.#score(inputs));
      this.#undecided ||= score === undefined;
      if (score !== undefined && score >= best.score) best = { inputs, score };
      if (score !== Infinity) continue;
      legal.push(inputs);
      if (this.#observe(inputs)?.failure) this.#try(inputs, { maxIterations: MAX_WITNESS_ITERATIONS });
    }
    return legal;
  }

  #observe(inputs: readonly Value[]): Run | undefined {
    const { choices } = this.verification;
    const current: Values = new Map();
    const open = new Map<Statement, Snapshot>();
    const visits = new Map<Statement, number>();
    const observe: RunOptions['observe'] = (site, values) => {
      for (const [variable, name] of choices.get(site) ?? []) current.set(name, values.get(variable.id)!);
      if (!('kind' in site) || site.kind !== 'loop' || !site.counter) return;
      const previous = open.get(site);
      if (previous) previous.next = new Map(current);
      open.delete(site);
      const count = visits.get(site) ?? 0;
      visits.set(site, count + 1);
      if (count >= SNAPSHOTS_PER_RUN && this.#sampler.below(count) > 0) return;
      const snapshot = { values: new Map(current) };
      open.set(site, snapshot);
      if (!this.#snapshots.has(site)) this.#snapshots.set(site, []);
      this.#snapshots.get(site)!.push(snapshot);
    };
    return this.#interpreter.run(this.#routine, inputs, { maxIterations: MAX_ITERATIONS, observe });
  }

  #try(inputs: readonly Value[], options: RunOptions): void {
    const [condition, witness] = this.refute(inputs, options) ?? [];
    if (!condition || !witness) return;
    const known = this.#witnesses.get(condition);
    if (!known || sizeOfWitness(witness) < sizeOfWitness(known)) this.#witnesses.set(condition, witness);
  }

  #shrink(condition: Condition, inputs: readonly Value[]): void {
    const known = this.#witnesses.get(condition);
    for (const simpler of this.#space.simplify(inputs)) {
      if (this.#score(simpler) === Infinity) this.#try(simpler, { maxIterations: MAX_WITNESS_ITERATIONS });
      if (this.#witnesses.get(condition) !== known) return this.#shrink(condition, simpler);
    }
  }
}
