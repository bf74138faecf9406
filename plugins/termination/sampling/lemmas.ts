import type { Limits } from '../analysis/limits.js';
import type { Measure } from '../analysis/measures.js';
import { argsOf, call, plus, subterms, variable, variablesOf, type Term } from '../analysis/term.js';
import { callsAnyOf, type CallSite, type Test } from './calls.js';
import type { Experiment } from './experiment.js';
import { isPrintable } from './sizes.js';
import { splitName } from './values.js';

/** A conjecture about the size of what a helper function returns, for use as a `:linear` rule. */
export interface Lemma {
  readonly name: string;
  readonly helper: string;
  readonly hypotheses: readonly Test[];
  readonly conclusion: Term;
}

const MAX_LEMMAS = 12;
const SAMPLES = 80;
const LIST_NORMS = ['LEN', 'ACL2-COUNT'];
/** ACL2 would make no use of a lemma about the size of these. */
const UNHELPFUL = ['LEN', 'ACL2-COUNT', 'MV-NTH', 'INTEGER-LENGTH'];

const atMost = (a: Term, b: Term): Term => call('NOT', call('<', b, a));

/** The lemmas that hold on samples and may let ACL2 prove one of the measures. A lemma precedes those that may need it. */
export function conjectureLemmas(
  experiment: Experiment,
  measures: readonly Measure[],
  limits: Limits,
): Lemma[] {
  const { world, sites, sampler, evaluator } = experiment;
  const parts = measures.flat(2).flatMap(subterms);
  const norms = LIST_NORMS.filter((norm) => parts.some((part) => argsOf(part, norm).length > 0));
  const measured = new Set(parts.flatMap(variablesOf));
  const isHelper = (term: Term): boolean =>
    term.kind === 'call' &&
    world.functions.get(term.head)?.isRecursive === true &&
    !UNHELPFUL.includes(term.head);
  const names = world.members.map(({ name }) => name);
  const holdsOnSamples = ({ hypotheses, conclusion }: Lemma): boolean => {
    const variables = [...new Set([conclusion, ...hypotheses.map(({ term }) => term)].flatMap(variablesOf))];
    const results = sampler
      .samples(evaluator, variables, hypotheses, SAMPLES)
      .map((own) => evaluator.holds(conclusion, own));
    return results.includes(true) && !results.includes(false);
  };

  const [general, particular]: [Lemma[], Lemma[]] = [[], []];
  const seen = new Set<string>();
  const keep = (into: Lemma[], ...alternatives: Lemma[]): void => {
    const key = alternatives.map(({ conclusion }) => conclusion.key).join();
    const lemma = seen.has(key) ? undefined : alternatives.find(holdsOnSamples);
    seen.add(key);
    if (lemma) into.push(lemma);
  };
  for (const site of sites) {
    for (const [formal, actual] of site.actuals) {
      if (!measured.has(formal)) continue;
      for (const result of helperResults(actual, isHelper)) {
        const helper = subterms(result).find(isHelper) as Term & { kind: 'call' };
        const formals = world.functions.get(helper.head)!.formals.map(variable);
        const generalCall = call(helper.head, ...formals);
        const subject =
          result === helper ? generalCall : call('MV-NTH', argsOf(result, 'MV-NTH')[0]!, generalCall);
        for (const alternatives of boundsOf(helper.head, subject, formals, norms))
          keep(general, ...alternatives);
        if (callsAnyOf(result, names) || !isPrintable(result)) continue;
        for (const norm of norms) keep(particular, ...strictBounds(helper.head, result, site, norm, names));
      }
    }
  }
  const lemmas = limits.first(MAX_LEMMAS, [...general, ...particular], 'lemmas');
  return lemmas.map((lemma, index) => {
    const earlier = lemmas.slice(0, index).filter(({ name }) => name === lemma.name).length;
    return earlier > 0 ? { ...lemma, name: `${lemma.name}-${earlier + 1}` } : lemma;
  });
}

/** The calls of recursive helpers in an argument, innermost first, each with any `mv-nth` around it. */
function helperResults(term: Term, isHelper: (term: Term) => boolean): Term[] {
  if (term.kind !== 'call') return [];
  const [, values] = argsOf(term, 'MV-NTH');
  const helper = values && isHelper(values) ? values : isHelper(term) ? term : undefined;
  const inner = (helper?.kind === 'call' ? helper : term).args.flatMap((arg) => helperResults(arg, isHelper));
  return helper ? [...inner, term] : inner;
}

const lemmaName = (norm: string, helper: string, suffix: string): string =>
  `${norm}-OF-${splitName(helper)[0]}-${suffix}`;

/** Bounds on a helper's result by its parameters. Of each list, only the first that holds is wanted. */
function boundsOf(
  helper: string,
  subject: Term,
  formals: readonly Term[],
  norms: readonly string[],
): Lemma[][] {
  const lemma = (name: string, conclusion: Term, ...hypotheses: Term[]): Lemma => ({
    name,
    helper,
    conclusion,
    hypotheses: hypotheses.map((term) => ({ term, holds: true })),
  });
  const ofLists = norms.flatMap((norm) => {
    const [size, sizes] = [call(norm, subject), formals.map((formal) => call(norm, formal))];
    const sums = sizes.flatMap((a, index) => sizes.slice(index + 1).map((b) => plus(a, b)));
    const strict = formals.flatMap((whole, index) =>
      [
        call('CONSP', whole),
        ...formals.filter((other) => other !== whole).map((item) => call('MEMBER-EQUAL', item, whole)),
      ].map((test) => lemma(lemmaName(norm, helper, 'STRICT'), call('<', size, sizes[index]!), test)),
    );
    return [
      [...sizes, ...sums].map((bound) => lemma(lemmaName(norm, helper, 'BOUND'), atMost(size, bound))),
      strict,
    ];
  });
  const ofNumbers = (suffix: string, bound: (formal: Term) => Term): Lemma[] =>
    formals.map((formal) => lemma(lemmaName('VALUE', helper, suffix), bound(formal), call('POSP', formal)));
  return [
    ...ofLists,
    // Anything but a number counts as zero, so a bound from above would hold of every list function.
    ofNumbers('BOUND', (formal) => atMost(subject, formal)).filter(() => norms.length === 0),
    ofNumbers('LOWER-BOUND', (formal) => atMost(formal, subject)),
  ];
}

/** That the very result which a call passes on is smaller, under the tests that bear on it. */
function strictBounds(
  helper: string,
  result: Term,
  { tests }: CallSite,
  norm: string,
  members: readonly string[],
): Lemma[] {
  const variables = variablesOf(result);
  const hypotheses = tests.filter(
    ({ term }) =>
      isPrintable(term) &&
      !callsAnyOf(term, members) &&
      variablesOf(term).every((name) => variables.includes(name)),
  );
  return variables.map((name) => ({
    name: lemmaName(norm, helper, 'SHRINKS'),
    helper,
    hypotheses,
    conclusion: call('<', call(norm, result), call(norm, variable(name))),
  }));
}
