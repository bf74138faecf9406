import type { ExplainContext, Explanation, Problem } from 'acl2-cert/plugin';

/** Tells a solver that could not run from one that refuted the goal. */
export function explain({ failure: { output, form } }: ExplainContext): Explanation {
  const note = (problem: Problem): Explanation => ({
    problems: [{ ...problem, severity: 'note', at: form }],
  });
  if (/Z3\s+failure:|Nothing\s+returned\s+from\s+SMT\s+solver/.test(output)) {
    return note({
      code: 'solver-failed',
      message: "Smtlink's script failed, so Z3 has said nothing about this goal",
      help: 'See the Python error in the log. Either the set-up is wrong, or the goal holds something that Smtlink cannot translate.',
    });
  }
  const values = [...output.matchAll(/Possible\s+counter-example\s+found:([^]*?)One\s+can\s+access/g)].at(
    -1,
  )?.[1];
  if (values === undefined) return { problems: [] };
  return note({
    code: 'counterexample',
    message: 'Z3 found a possible counterexample',
    detail: values.trim(),
    help: 'Try these values in ACL2. Z3 works over the reals, so irrational ones refute nothing here.',
  });
}
