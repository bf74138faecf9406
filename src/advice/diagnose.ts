import type { Problem } from '../diagnostics/diagnostic.js';
import { unwrap } from '../plugin/toolkit/log.js';
import type { Case } from './advisor.js';
import { nameClash } from './clashes.js';
import { badFlags, needsFlags } from './flags.js';
import { generalFailure } from './general.js';
import { endedEarly, machineFault, uncertifiedInclude } from './machine.js';
import { missingPackage, packageClash } from './packages.js';
import { notAnEvent, unknownName } from './unknown.js';

const ADVISORS = [
  ...[endedEarly, badFlags, missingPackage, packageClash, needsFlags, uncertifiedInclude, machineFault],
  ...[nameClash, unknownName, notAnEvent],
];

/** The report of a failed certification, with specific advice where the cause is a known one. */
export async function diagnose(failed: Case): Promise<Problem> {
  const { book, failure } = failed;
  const text = unwrap([failure.output.slice(-200_000), ...failure.reasons].join('\n'));
  let problem: Problem | undefined;
  for (const advisor of ADVISORS) problem ??= await advisor(failed, text);
  const portEdge = book.edges.find((edge) => edge.book.path === failure.port);
  const at = problem?.at ?? failure.form ?? portEdge?.at ?? { file: `${book.path}.lisp`, line: 1, column: 1 };
  return { ...(problem ?? generalFailure(failed, text)), at };
}
