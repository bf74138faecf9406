import { flatText, lisp, locate, packageOfBook, print, replayUpTo, textOf } from 'acl2-cert/plugin';
import type { Datum, ExplainContext, Explanation, Problem } from 'acl2-cert/plugin';
import { endlessCycle, everyParameter } from './analysis/cores.js';
import { Unanalysable } from './analysis/term.js';
import { analyse, keyOfTrial, trialsFor, type Analysis } from './candidates.js';
import { cliquesIn, helpersBefore, type Clique } from './analysis/definitions.js';
import { describeCores, namesOf, oneLine } from './describe.js';
import type { Options } from './options.js';
import { printExpansion, readExpansion } from './probe/expansion.js';
import { ARITHMETIC, firstAccepted, type Trial, type TrialsRun } from './probe/trials.js';

/** Adds a note to the core's report, which still shows ACL2's own message and checkpoints. */
export async function explain(context: ExplainContext, options: Options): Promise<Explanation> {
  const { book, failure } = context;
  const all = cliquesIn(book.forms);
  const { form } = failure;
  const near = all.filter((clique) => form && clique.form.start < form.end && form.start < clique.form.end);
  const named = near.filter(({ members }) => members.some(({ name }) => name.name === failure.event?.name));
  const [clique, another] = named.length > 0 ? named : near;
  const problem: Problem =
    clique && !another
      ? await search(clique, all, context, options)
      : {
          code: 'not-analysed',
          message: 'this is a failure to prove termination, in a definition that is not written out here',
          help: 'Give it a :measure. To have one suggested, write it as a defun or a define.',
          at: form,
        };
  return { problems: [{ ...problem, severity: 'note' }] };
}

/** Tries the measures that the text suggests, and then those that appear once ACL2 has expanded its macros. */
async function search(
  clique: Clique,
  all: readonly Clique[],
  { book, acl2 }: ExplainContext,
  { stepLimit, timeoutSeconds }: Options,
): Promise<Problem> {
  const notation = {
    inAcl2Package: packageOfBook(book.forms) === 'ACL2',
    asList: /:well-founded-relation\s+(acl2::)?l<[\s)]/i.test(textOf(clique.form)),
  };
  const tried = new Set<string>();
  const attempt = async (analysis: Analysis | Unanalysable, before: readonly Datum[]): Promise<TrialsRun> => {
    const proposed = analysis instanceof Unanalysable ? [] : trialsFor(analysis, notation);
    const trials = proposed.filter((trial) => !tried.has(keyOfTrial(trial)));
    trials.forEach((trial) => tried.add(keyOfTrial(trial)));
    if (trials.length + before.length === 0) return { output: '', finished: true };
    const forms = [...replayUpTo(book.forms, clique.form), ...before];
    return firstAccepted(acl2, { forms, timeoutSeconds }, clique, trials, stepLimit);
  };

  const helpers = helpersBefore(clique, all);
  const written = analyse(clique.members, { helper: (name) => helpers.get(name), mayBeMacro: () => false });
  const first = await attempt(written, printExpansion(clique));
  const bodies = readExpansion(first.output);
  const members = clique.members.flatMap((member) => {
    const expanded = bodies.get(member.name.name);
    return expanded ? [{ ...member, body: expanded.body }] : [];
  });
  const isExpanded = members.length === clique.members.length;
  const analysis = isExpanded
    ? analyse(members, { helper: (name) => bodies.get(name), mayBeMacro: () => false })
    : written;
  const { accepted, finished } = first.accepted || !first.finished ? first : await attempt(analysis, []);

  const names = namesOf(clique.members);
  const at = clique.form;
  // Before expansion a macro may have passed for a function, which is good enough only for guessing.
  const cores =
    isExpanded && !(analysis instanceof Unanalysable) && analysis.cores.length > 0
      ? `Termination cores: ${describeCores(analysis.recursion, analysis.cores)}`
      : undefined;
  if (accepted) return { ...suggestion(clique, accepted), detail: cores, at };
  if (!finished) {
    const message = `ACL2 stopped, or used up its ${timeoutSeconds} seconds, while trying measures for ${names}`;
    return { code: 'gave-up', message, detail: cores, help: "Raise the plugin's timeoutSeconds.", at };
  }
  if (analysis instanceof Unanalysable || !isExpanded) {
    const why =
      analysis instanceof Unanalysable ? analysis.message : 'ACL2 could not replay the book up to it';
    return { code: 'not-analysed', message: `${names} cannot be analysed: ${why}`, at };
  }
  if (cores) {
    return {
      code: 'unproved',
      message: `the size changes say that ${names} terminates, but ACL2 accepted none of the measures tried`,
      detail: cores,
      help: 'Measure the parameters of one core. The proof may need a lemma, or a rule that is disabled.',
      at,
    };
  }
  return {
    code: 'no-core',
    message: `no measure was found for ${names}, which may not terminate`,
    detail: endlessCalls(written),
    help: 'The logic ignores guards, so recursion must stop on every object: test with zp or endp, not (= n 0) or null. If a function shrinks an argument, prove that as a :linear rule.',
    at,
  };
}

function suggestion({ members }: Clique, { measures, extendsRulers, usesArithmetic }: Trial): Problem {
  const declarations = members.map(({ name }, index) => {
    const declaration = `(declare (xargs :measure ${oneLine(measures[index]!)}${extendsRulers ? ' :ruler-extenders :all' : ''}))`;
    return `${members.length > 1 ? `${textOf(name)}: ` : ''}${declaration}`;
  });
  const library = `Before the definition, add:\n${print(lisp`(local (include-book ${ARITHMETIC} :dir :system))`)}`;
  return {
    code: 'measure',
    message:
      members.length > 1
        ? `ACL2 admits ${namesOf(members)} with these measures`
        : `ACL2 admits ${namesOf(members)} with the measure ${oneLine(measures[0]!)}`,
    help: ['In place of any :measure, write:', ...declarations, ...(usesArithmetic ? [library] : [])].join(
      '\n',
    ),
  };
}

function endlessCalls(analysis: Analysis | Unanalysable): string | undefined {
  if (analysis instanceof Unanalysable || analysis.cores.length > 0) return undefined;
  const { recursion } = analysis;
  const calls = [...new Set(endlessCycle(recursion, everyParameter(recursion))?.calls)];
  const lines = calls.map((call) => `line ${locate(call).line}: ${flatText(call)}`);
  return ['No known size shrinks as these calls repeat:', ...lines].join('\n');
}
