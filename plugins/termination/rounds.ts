import type { Limits } from './analysis/limits.js';
import type { Measure } from './analysis/measures.js';
import { argsOf, subterms, variablesOf, type Term } from './analysis/term.js';
import { ARITHMETIC, type Proposal, type Support } from './proposal.js';
import { CallFinder, conjunctsOf, termOfTest, type CallSite, type Test } from './sampling/calls.js';
import type { Experiment } from './sampling/experiment.js';
import { conjectureLemmas } from './sampling/lemmas.js';
import { isPrintable, isProduct } from './sampling/sizes.js';
import type { World } from './sampling/world.js';
import type { Round } from './trials.js';

/** ACL2 alone knows little about these. */
const NEEDS_ARITHMETIC =
  'FLOOR CEILING TRUNCATE MOD REM ASH EXPT BINARY-* UNARY-/ INTEGER-LENGTH BINARY-LOGAND EVENP ODDP'.split(
    ' ',
  );
const MAX_MEASURES_WITH_LEMMAS = 5;
const MAX_ENABLED = 12;

/** Each measure as it stands, and with the tests inside calls counted, if there are any. */
export function proposalsFor(measures: readonly Measure[], isBuried: boolean): Proposal[] {
  return measures.flatMap((measure) =>
    isBuried ? [{ measure }, { measure, extendsRulers: true }] : [{ measure }],
  );
}

const isBuried = ({ sites }: Experiment): boolean => sites.some((site) => site.isBuried);

/** The calls that a termination proof meets: in the tests, in the measured arguments, and in the helpers under them. */
function callsInProof(
  { world, sites }: Experiment,
  measures: readonly Measure[],
): (Term & { kind: 'call' })[] {
  const components = measures.flat(2);
  const measured = new Set(components.flatMap(variablesOf));
  const pending = [
    ...components,
    ...sites.flatMap(({ actuals }) =>
      [...actuals].flatMap(([name, term]) => (measured.has(name) ? [term] : [])),
    ),
    ...sites.flatMap(({ tests }) => tests.map(({ term }) => term)),
  ];
  const [calls, opened]: [(Term & { kind: 'call' })[], Set<string>] = [[], new Set()];
  for (const term of pending) {
    for (const part of subterms(term).filter((each) => each.kind === 'call')) {
      calls.push(part);
      const defined = world.functions.get(part.head);
      if (defined && defined.origin !== 'acl2' && !defined.isRecursive && !opened.has(part.head))
        pending.push(defined.body);
      opened.add(part.head);
    }
  }
  return calls;
}

/** The proposals alone, and then, where the definition calls for them, with non-linear arithmetic and with the arithmetic book. */
export function plainRounds(
  experiment: Experiment,
  measures: readonly Measure[],
  hasHints: boolean,
): Round[] {
  const calls = callsInProof(experiment, measures);
  const proposals = proposalsFor(measures, isBuried(experiment));
  // A definition can have only one list of hints.
  const nonlinear =
    !hasHints && calls.some(isProduct)
      ? proposals.slice(0, 4).map((each) => ({ ...each, isNonlinear: true }))
      : [];
  const rounds = [{ support: [], proposals: [...proposals, ...nonlinear] }];
  const needsBook = calls.some((term) => argsOf(term, ...NEEDS_ARITHMETIC).length > 0);
  return needsBook ? [...rounds, { ...rounds[0]!, support: [ARITHMETIC] }] : rounds;
}

/** The best measures again: after lemmas, then with disabled helpers enabled, then with the arithmetic book too. */
export function supportedRounds(
  experiment: Experiment,
  candidates: readonly Measure[],
  limits: Limits,
): Round[] {
  const { functions } = experiment.world;
  const measures = candidates.slice(0, MAX_MEASURES_WITH_LEMMAS);
  const calls = callsInProof(experiment, measures);
  const lemmas = conjectureLemmas(experiment, measures, limits).map((lemma): Support => ({
    kind: 'lemma',
    lemma,
    enablesHelper: functions.get(lemma.helper)!.isDisabled,
  }));
  const disabled = [...new Set(calls.map(({ head }) => head))].filter((name) => {
    const defined = functions.get(name);
    return (
      defined?.isDisabled && !defined.isRecursive && (defined.origin === 'book' || name === 'ACL2-COUNT')
    );
  });
  const enable: Support[] =
    disabled.length > 0
      ? [{ kind: 'enable', functions: limits.first(MAX_ENABLED, disabled, 'functions to enable') }]
      : [];
  const supports = [lemmas, enable].filter((support) => support.length > 0);
  if (supports.length === 0) return [];
  if (candidates.length > measures.length)
    limits.reach(
      `it tried only the first ${MAX_MEASURES_WITH_LEMMAS} measures with lemmas or enabled functions`,
    );
  const underLemmas = lemmas.flatMap((each) =>
    each.kind === 'lemma' ? subterms(functions.get(each.lemma.helper)!.body) : [],
  );
  if ([...calls, ...underLemmas].some((term) => argsOf(term, ...NEEDS_ARITHMETIC).length > 0))
    supports.push([ARITHMETIC, ...lemmas]);
  const proposals = proposalsFor(measures, isBuried(experiment));
  return supports.map((support) => ({ support, proposals }));
}

/** The conjuncts of each function's guard. */
export function guardTestsOf(world: World, limits: Limits): Test[][] {
  return world.members.map(({ guard }) =>
    conjunctsOf(new CallFinder(world, limits).flatten(guard), true).filter(({ term }) => isPrintable(term)),
  );
}

/** The same rounds with each body inside a test of its guard: first of the part that bears on the measure, then of all. */
export function underGuards(
  rounds: readonly Round[],
  guards: readonly (readonly Test[])[],
  sites: readonly CallSite[],
): Round[] {
  const variants = (proposal: Proposal): Proposal[] => {
    const relevant = guards.map((tests, at) => {
      const measured = proposal.measure.flat().flatMap(variablesOf);
      const passed = sites
        .filter(({ from }) => from === at)
        .flatMap(({ actuals }) =>
          [...actuals].flatMap(([name, term]) => (measured.includes(name) ? variablesOf(term) : [])),
        );
      return tests.filter(({ term }) =>
        variablesOf(term).some((name) => [...measured, ...passed].includes(name)),
      );
    });
    const choices = [0, guards.flat().length].includes(relevant.flat().length)
      ? [guards]
      : [relevant, guards];
    return choices.map((choice) => ({
      ...proposal,
      guardTests: choice.map((tests) => tests.map(termOfTest)),
    }));
  };
  return rounds.map(({ support, proposals }) => ({ support, proposals: proposals.flatMap(variants) }));
}
