// Definite iteration. A loop with counter i gets two recursive functions of i and the function's inputs:
//
//   rep   the values of the variables that the loop changes, when iteration i is about to start;
//   at    whether iteration i is reached: every earlier one ran to its end.
//
// Together they are the loop's strongest invariant, so nothing has to be proved for the rule to apply.
import type { Loop, Variable, Walk } from '../kernel/program.js';
import { minus } from '../logic/arithmetic.js';
import { and, call, equal, integer, same, variable, type Term } from '../logic/term.js';
import type { Closure, Definitions } from './definitions.js';

export interface Closed extends Closure {
  readonly term: Term;
}

/** `step` sees the counter one step back, and `base` applies when `distance` is not positive. */
export interface Recursion {
  readonly name: string;
  /** The counter is first. */
  readonly formals: readonly string[];
  readonly stride: bigint;
  readonly distance: Closed;
  readonly base: Closed;
  readonly step: Closed;
}

export interface Changed {
  readonly variable: Variable;
  /** Stands for its value at the start of an iteration. */
  readonly name: string;
  readonly initial: Term;
  /** Its value after an iteration that runs to its end. */
  readonly next: Term;
}

/** A loop after one symbolic iteration. */
export interface IterationSketch {
  readonly loop: Loop;
  readonly name: string;
  readonly counter: string;
  readonly start: Term;
  /** The variable that stands for `at` among the facts. */
  readonly reached: string;
  readonly changed: readonly Changed[];
  /** What is known before the loop. */
  readonly entry: readonly Term[];
  /** What is known of an iteration that ran to its end, and the tests among that. */
  readonly completion: Term;
  readonly tests: readonly Term[];
  readonly test: Term | undefined;
  readonly walk: Walk | undefined;
}

export interface Iteration extends IterationSketch {
  readonly rep: Recursion | undefined;
  readonly at: Recursion;
}

/** A variable that is arbitrary in each iteration is looked up by the counter in a list, `choices`. */
export interface Oracle {
  readonly counter: string;
  readonly choices: string;
}

/** Defines `rep` and `at`, and with them the variables that the iteration left open. They take the `given` as arguments. */
export function closeIteration(
  sketch: IterationSketch,
  definitions: Definitions,
  oracles: Map<string, Oracle>,
  given: readonly string[],
): Iteration {
  const { loop, counter, start, reached } = sketch;
  const { step: stride } = loop.counter!;
  const own = [counter, reached, ...sketch.changed.map(({ name }) => name)];
  for (const name of definitions.undefinedAfter(counter).filter((name) => !own.includes(name))) {
    const choices = definitions.fresh(`${name.replace(/\.\d+$/, '')}-EACH`);
    definitions.define(name, call('C-CHOICE', variable(counter), variable(choices)));
    oracles.set(name, { counter, choices });
  }
  // What changes only on the way out of the loop is constant at its head.
  const changed = sketch.changed.filter(({ name, next }) => !same(next, variable(name)));
  for (const { name, initial } of sketch.changed.filter((item) => !changed.includes(item)))
    definitions.define(name, initial);

  const distance = stride > 0n ? minus(variable(counter), start) : minus(start, variable(counter));
  const closed = (term: Term): Closed => ({ term, ...definitions.close([term], given) });
  const formalsFor = (terms: Term[]): string[] => [
    counter,
    ...definitions.close([distance, ...terms], given).free.filter((name) => !own.includes(name)),
  ];
  const recursion = (name: string, formals: string[], base: Term, step: Term): Recursion => ({
    name,
    formals,
    stride,
    distance: closed(distance),
    base: closed(base),
    step: closed(step),
  });

  let rep: Recursion | undefined;
  if (changed.length > 0) {
    const [base, step] = [
      call('LIST', ...changed.map(({ initial }) => initial)),
      call('LIST', ...changed.map(({ next }) => next)),
    ];
    const [name, formals] = [`${sketch.name}.REP`, formalsFor([base, step])];
    const state = definitions.named('LOOP-STATE', call(name, ...formals.map(variable)));
    changed.forEach((item, index) => definitions.define(item.name, call('C-PART', integer(index), state)));
    rep = recursion(name, formals, base, step);
  }
  const entry = and(...sketch.entry);
  const formals = formalsFor([entry, sketch.completion, ...changed.map(({ name }) => variable(name))]);
  const reachedCall = call(`${sketch.name}.AT`, ...formals.map(variable));
  const at = recursion(
    `${sketch.name}.AT`,
    formals,
    and(equal(variable(counter), start), entry),
    and(reachedCall, entry, sketch.completion),
  );
  definitions.define(reached, reachedCall);
  return { ...sketch, changed, rep, at };
}
