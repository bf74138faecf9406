import { briefText, findForms, headOf, integerValue, itemsOf } from 'acl2-cert/plugin';
import type { Checkpoint, Form, Problem } from 'acl2-cert/plugin';
import { wordOf, type ForLoop, type Iteration, type Loop } from './syntax.js';

/** Why the guards of these loops could not be verified. `guard` is that of the function around them. */
export function explainGuards(
  loops: readonly Loop[],
  guard: Form | undefined,
  checkpoints: readonly Checkpoint[],
): Problem[] {
  const forLoops = loops.filter((loop) => loop.kind === 'for');
  const problems = forLoops.flatMap(({ bindings }) =>
    bindings.flatMap((binding) => narrowType(binding) ?? []),
  );
  // The hypotheses name every variable; the one that lacks a type is in the conclusion, which comes last.
  const opened = checkpoints.filter(({ formula }) => !formula.includes('(APPLY$ '));
  const lacking = new Set(opened.map(({ formula }) => formula.match(/LOOP\$-[IG]VAR/g)?.at(-1)));
  const untyped = forLoops.find(({ bindings, body }) => !body.guard && bindings.some(({ type }) => !type));

  const iterating = untyped ?? forLoops[0];
  if (iterating && lacking.has('LOOP$-IVAR')) {
    const { variable } = iterating.bindings.find(({ type }) => !type) ?? iterating.bindings[0]!;
    const name = briefText(variable);
    problems.push({
      code: 'iteration-guard',
      message: "LOOP$-IVAR stands for the loop's variable, about which its body knows nothing",
      help: `Write \`${name} of-type (satisfies ...)\`, or \`${briefText(iterating.body.word)} :guard (... ${name})\`. The function's guard is not inherited.`,
      at: variable,
    });
  }
  if (forLoops[0] && lacking.has('LOOP$-GVAR')) {
    const loop = forLoops.find((candidate) => outerFacts(candidate, guard).length > 0) ?? forLoops[0];
    const facts = outerFacts(loop, guard).map((fact) => briefText(fact));
    const restated = facts.length > 1 ? `(and ${facts.join(' ')})` : (facts[0] ?? '(...)');
    problems.push({
      code: 'outer-guard',
      message:
        'LOOP$-GVARS stands for variables from outside the loop, whose guard the loop does not inherit',
      help: `Restate it: \`${briefText(loop.body.word)} :guard ${restated}\`.`,
      at: loop.body.word,
    });
  }
  const doLoop = loops.find((loop) => loop.kind === 'do');
  if (doLoop && checkpoints.some(({ formula }) => /ASSOC-EQ-SAFE\s+'\S+\s+ALIST/.test(formula))) {
    problems.push({
      code: 'do-guard',
      message: "(CDR (ASSOC-EQ-SAFE 'X ALIST)) stands for the variable x at the start of a step of this loop",
      help: 'A step knows only the of-type declarations and `do :guard`. It must keep them true, and decrease :measure.',
      at: doLoop.body.word,
    });
  }
  return problems;
}

/** Reports a type that excludes the variable's last value, at which the loop stops. */
function narrowType({ variable, type, over, terms: [from, to, by] }: Iteration): Problem | undefined {
  const problem = (stop: string, rewrite: string): Problem => ({
    code: 'narrow-type',
    message: `${briefText(variable)} is ${stop} when the loop stops, and its type must allow that`,
    help: `Write \`of-type ${rewrite}\`.`,
    at: type,
  });
  if (over === 'ON' && (wordOf(type) === 'CONS' || wordOf(itemsOf(type)[1]) === 'CONSP'))
    return problem('nil', 'list');
  const [, low, high] = itemsOf(type);
  const [start, limit, most] = [integerValue(from), integerValue(to), integerValue(high)];
  const step = by ? integerValue(by) : 1n;
  if (over !== 'FROM' || headOf(type) !== 'INTEGER' || limit === undefined || most === undefined || !step)
    return undefined;
  const stop = start === undefined ? limit + step : start + ((limit - start) / step + 1n) * step;
  return stop > most ? problem(String(stop), `(integer ${briefText(low)} ${stop})`) : undefined;
}

/** The conjuncts of a function's guard that speak only of outer variables that the loop's body uses. */
function outerFacts({ body, bindings }: ForLoop, guard: Form | undefined): readonly Form[] {
  const used = new Set(variablesOf(body.term));
  for (const { variable } of bindings) used.delete(wordOf(variable));
  const conjuncts = headOf(guard) === 'AND' ? itemsOf(guard).slice(1) : guard ? [guard] : [];
  return conjuncts.filter(
    (fact) => variablesOf(fact).length > 0 && variablesOf(fact).every((name) => used.has(name)),
  );
}

function variablesOf(term: Form): string[] {
  const calls = findForms(term, (form) => form.kind === 'list' && headOf(form) !== 'QUOTE');
  return calls.flatMap((call) => itemsOf(call).slice(1).map(wordOf).filter(Boolean));
}
