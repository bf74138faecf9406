// The verdict on a function or a lemma that is proved, with everything that it rests on.
import { basename } from 'node:path';
import type { Problem } from 'acl2-cert/plugin';
import type { Verification } from '../conditions/engine.js';
import { listed } from '../kernel/labels.js';
import { lineOf, linesOf } from '../kernel/problems.js';
import { calleesOf, flatten, isReference, type Routine } from '../kernel/program.js';
import type { TheoryFact } from '../kernel/theory.js';

const MACHINE = 'int has 32 bits, long has 64, char is signed, and narrowing conversions wrap';
const names = (items: readonly { name: string }[]): string =>
  listed([...new Set(items.map(({ name }) => `\`${name}\``))]);

/** The functions that calls lead to. */
function reachableFrom(routine: Routine): Set<Routine> {
  const found = new Set(calleesOf(routine));
  for (const callee of found) for (const next of calleesOf(callee)) found.add(next);
  return found;
}

function standardAssumptions(routine: Routine, involved: readonly Routine[]): (string | false)[] {
  const { kind, facts } = routine.standard!;
  const named = (wanted: TheoryFact['kind']): { name: string }[] =>
    facts.filter((fact) => fact.kind === wanted).map(({ written }) => ({ name: written }));
  const [axioms, inductive] = [named('axiom'), named('inversion')];
  return [
    kind === 'function' && MACHINE,
    routine.name === 'main' && routine.globals.size > 0 && 'the globals have their initial values',
    axioms.length > 0 &&
      `the ${axioms.length === 1 ? 'axiom' : 'axioms'} ${names(axioms)} ${axioms.length === 1 ? 'holds' : 'hold'}`,
    inductive.length > 0 &&
      `${names(inductive)} ${inductive.length === 1 ? 'holds' : 'hold'} in just the cases that are listed`,
    ...new Set(involved.flatMap(({ standard }) => standard!.assumptions)),
  ];
}

function releasedAssumptions(routine: Routine, involved: readonly Routine[]): (string | false)[] {
  const arrays = routine.parameters.filter(isReference);
  const objects = [...arrays, ...routine.globals];
  const written = objects.filter((object) => routine.writes.has(object));
  const loops = involved
    .flatMap(({ body = [] }) => flatten(body))
    .filter((statement) => statement.kind === 'loop');
  const endless = loops.filter(({ counter, hasVariant }) => !counter && !hasVariant);
  const recursive = involved.filter((other) => reachableFrom(other).has(other));
  const mayOverlap = arrays.length > 0 && objects.length > 1 && written.length > 0;
  return [
    'the annotations have their released reading, not that of standard ACSL: the file uses `len` or `book`',
    MACHINE,
    ...arrays.map(({ name }) => `\`${name}\` points to len(${name}) initialised cells`),
    mayOverlap &&
      `no array parameter overlaps another or a global, where one of the two is written (${listed(written.map(({ name }) => `\`${name}\``))})`,
    routine.name === 'main' && routine.globals.size > 0 && 'the globals have their initial values',
    ...endless.map(({ at }) => `the loop on ${linesOf(at)} ends: it has no variant`),
    recursive.length > 0 && `the recursion of ${names(recursive)} ends`,
  ];
}

function assumptionsOf(routine: Routine): string[] {
  const involved = [...new Set([routine, ...reachableFrom(routine)])];
  const waiving = involved.filter(({ contract }) => contract.waivesOverflow);
  const external = involved.filter(({ body, standard }) => !body && !standard?.isRule);
  const rules = involved.filter(({ standard }) => standard?.isRule);
  return [
    ...(routine.standard ? standardAssumptions : releasedAssumptions)(routine, involved),
    waiving.length > 0 && `no signed overflow occurs in ${names(waiving)}: those checks are waived`,
    ...rules.map(
      ({ name, at }) =>
        `the rule \`${name}\` (${basename(at.source.path)}, line ${lineOf(at)}) is right: it is trusted`,
    ),
    external.length > 0 &&
      `calls of ${names(external)} return as the contract says${routine.standard ? '' : ', and keep no pointer'}: there is no definition here`,
  ].filter((assumption) => assumption !== false);
}

export function proved({ routine, conditions }: Verification): Problem {
  const count = `${conditions.length} condition${conditions.length === 1 ? '' : 's'}`;
  const waived = [routine, ...reachableFrom(routine)].some(({ contract }) => contract.waivesOverflow);
  const limits = [
    routine.standard?.kind !== 'lemma' && routine.contract.ensures.length === 0 && 'it has no postcondition',
    waived && 'overflow checks waived',
  ];
  const assumptions = assumptionsOf(routine).map((assumption) => `- ${assumption}`);
  return {
    severity: 'note',
    code: 'proved',
    message: `${routine.name}: proved (${[count, ...limits.filter((limit) => limit)].join('; ')})`,
    detail: assumptions.length > 0 ? ['Assuming that:', ...assumptions].join('\n') : undefined,
    at: routine.at,
  };
}
