import { firstFormIn, itemsOf, textOf, type Form } from 'acl2-cert/plugin';

/** A variable and the term for its value, as cgen printed them. */
export type Counterexample = readonly (readonly [variable: string, value: string])[];

const FALSIFIED = 'We falsified the conjecture.';
/** What follows the counterexamples. The cases that come next are witnesses, which look the same. */
const AFTER_COUNTEREXAMPLES = /^(Cases in which|Test\? |ACL2 Error|\*\*Summary|Summary$)/m;

export function counterexamplesIn(output: string): Counterexample[] {
  // Earlier ones belong to events that were meant to fail.
  const start = output.lastIndexOf(FALSIFIED);
  if (start < 0) return [];
  const [section = ''] = output.slice(start).split(AFTER_COUNTEREXAMPLES);
  return section
    .split(/^ -- /m)
    .slice(1)
    .flatMap((item) => {
      const bindings = itemsOf(firstFormIn(item)).map(itemsOf);
      if (bindings.length === 0 || bindings.some((binding) => binding.length !== 2)) return [];
      const oneLine = (form: Form): string =>
        textOf(form).replace(/("(?:[^"\\]|\\[^])*")|\s*\n\s*/g, (_, text?: string) => text ?? ' ');
      const pairs = bindings.map(([variable, value]) => [oneLine(variable!), oneLine(value!)] as const);
      return [pairs.sort(([first], [second]) => first.localeCompare(second, 'en'))];
    });
}

/** The runs of cgen in which no example met the hypotheses. */
export function vacuousRunsIn(log: string): { offset: number; tried: number }[] {
  const summaries = log.matchAll(
    /^We tested\s+([1-9]\d*)\s+examples\s+across\s+\d+\s+subgoals,\s+of\s+which\s+0\s/gm,
  );
  return [...summaries].map((match) => ({ offset: match.index, tried: Number(match[1]) }));
}
