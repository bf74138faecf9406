import type { Limits } from '../analysis/limits.js';
import type { Measure } from '../analysis/measures.js';
import { argsOf, call, plus, subterms, variable, variablesOf, type Term } from '../analysis/term.js';
import { callsAnyOf, termOfTest, type CallSite, type Test } from './calls.js';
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
  const holdsOnSamples = ({ hypotheses, conclusion }: Pick<Lemma, 'hypotheses' | 'conclusion'>): boolean => {
    const variables = [...new Set([conclusion, ...hypotheses.map(({ term }) => term)].flatMap(variablesOf))];
    const results = sampler
      .samples(evaluator, variables, hypotheses, SAMPLES)
      .map((own) => evaluator.holds(conclusion, own));
    return results.includes(true) && !results.includes(false);
  };

  const [general, particular]: [Lemma[], Lemma[]] = [[], []];
  const seen = new Set<string>();
  const keep = (into: Lemma[], ...alternatives: Lemma[]): void => {
    const key = alternatives
      .flatMap(({ hypotheses, conclusion }) => [...hypotheses.map(termOfTest), conclusion])
      .map(({ key }) => key)
      .join();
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
        const isNumber = holdsOnSamples({ hypotheses: [], conclusion: call('ACL2-NUMBERP', subject) });
        const bounds = isNumber
          ? valueBounds(helper.head, subject, formals)
          : sizeBounds(helper.head, subject, formals, norms);
        for (const alternatives of bounds) keep(general, ...alternatives);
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

function lemmaOf(helper: string, name: string, conclusion: Term, hypothesis?: Term): Lemma {
  return { name, helper, conclusion, hypotheses: hypothesis ? [{ term: hypothesis, holds: true }] : [] };
}

/** Bounds on the size of a helper's result by those of its parameters. Of each list, only the first that holds is wanted. */
function sizeBounds(
  helper: string,
  subject: Term,
  formals: readonly Term[],
  norms: readonly string[],
): Lemma[][] {
  return norms.flatMap((norm) => {
    const [size, sizes] = [call(norm, subject), formals.map((formal) => call(norm, formal))];
    const sums = sizes.flatMap((a, index) => sizes.slice(index + 1).map((b) => plus(a, b)));
    const weak = [...sizes, ...sums].map((bound) =>
      lemmaOf(helper, lemmaName(norm, helper, 'BOUND'), atMost(size, bound)),
    );
    const strict = formals.flatMap((whole, index) => {
      const members = formals
        .filter((item) => item !== whole)
        .map((item) => call('MEMBER-EQUAL', item, whole));
      return [call('CONSP', whole), ...members].map((test) =>
        lemmaOf(helper, lemmaName(norm, helper, 'STRICT'), call('<', size, sizes[index]!), test),
      );
    });
    return [weak, strict];
  });
}

/** The same for a helper that returns a number: bounds from above, and from below. */
function valueBounds(helper: string, subject: Term, formals: readonly Term[]): Lemma[][] {
  const bounds = (suffix: string, ...claims: ((formal: Term) => Term)[]): Lemma[] =>
    claims.flatMap((claim) =>
      formals.map((formal) =>
        lemmaOf(helper, lemmaName('VALUE', helper, suffix), claim(formal), call('POSP', formal)),
      ),
    );
  const fromBelow = formals.map((formal) =>
    lemmaOf(helper, lemmaName('VALUE', helper, 'LOWER-BOUND'), atMost(formal, subject), call('NATP', formal)),
  );
  return [
    bounds(
      'BOUND',
      (formal) => call('<', subject, formal),
      (formal) => atMost(subject, formal),
    ),
    fromBelow,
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
