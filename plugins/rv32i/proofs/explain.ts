import { findLists, flatText, headOf, integerValue, itemsOf, keywordValue } from 'acl2-cert/plugin';
import { symbolName, textOf } from 'acl2-cert/plugin';
import type { ExplainContext, Explanation, Form, ListForm, Problem } from 'acl2-cert/plugin';
import type { ToolchainOptions } from '../assembly/tools.js';
import { placeAddress } from '../image/places.js';
import { decode } from '../isa/instructions.js';
import { GP } from '../isa/registers.js';
import { listingFor, type Listing } from './listing.js';
import { readObligation, type Obligation } from './obligations.js';

const CORRECT = 'Correct the code or the assertions, or prove the lemma that the checkpoints call for.';

const HELP: Readonly<Record<string, string>> = {
  CODE: 'It may overwrite the code. :requires needs (disjoint address size code-start code-size).',
  WRITES: 'Add the range to :writes, or bound the address in :requires or the invariant.',
  TARGET:
    'At a cut point in a callee, the invariant must give ra. A saved ra must be safe from other stores.',
  REPEATS:
    'A return has gone back into a call that was over. A routine that calls another must save ra, and restore it.',
  FUEL: 'Add a cut point along the path, or raise :fuel.',
};

/** The conjuncts that `def-rv32-spec` adds to the user's. */
const ADDED_PARTS: Readonly<Record<string, string>> = {
  ENDING: 'the run ends as :ends says',
  RETURN: 'the routine returns to the address that was in ra',
  KEPT: 'what the code never writes keeps its value',
  RUNNING: 'the callee is entered',
  ALIGNED: 'ra is divisible by 4 when the callee is entered',
};

export async function explainFailure(
  context: ExplainContext,
  options: ToolchainOptions,
): Promise<Explanation | undefined> {
  const { form, event } = context.failure;
  for (const spec of findLists(form, 'DEF-RV32-SPEC')) {
    // books/proving/events.lisp names the theorem of each path after its start.
    const name = symbolName(spec.items[1]);
    const cut = cutPoints(spec).find(([place]) => event?.name === `${name}-PATH-FROM-${placeName(place)}`);
    if (cut || event?.name === `${name}-ENTRY-PATH`) return explainPath(context, options, spec, cut?.[0]);
  }
  return explainTest(context, options);
}

const cutPoints = (spec: ListForm): (readonly Form[])[] =>
  itemsOf(keywordValue(spec.items, 'CUTPOINTS')).map(itemsOf);

const placeName = (place: Form | undefined): string =>
  symbolName(place) ?? `0X${integerValue(place)?.toString(16).toUpperCase()}`;

async function explainPath(
  { book, failure }: ExplainContext,
  options: ToolchainOptions,
  spec: ListForm,
  cut: Form | undefined,
): Promise<Explanation> {
  const name = spec.items[1]!;
  const start = cut ? `the cut point ${textOf(cut)}` : 'the entry';
  const goals = failure.checkpoints.map(({ goal, formula }) => ({
    goal,
    formula,
    ...readObligation(formula),
  }));
  const obligations = failure.checkpoints.flatMap(({ formula }) => readObligation(formula) ?? []);
  const checkpoints = goals.map(({ goal, formula }) => `${goal}\n${formula}`).join('\n\n');
  const problem = {
    code: 'spec-failed',
    message: `${textOf(name)} is not proved on a path from ${start}`,
    at: cut ?? name,
    detail: checkpoints || failure.message,
    help: CORRECT,
  };
  // A path that never ends explains the other failures, so it comes first.
  const first = obligations.find(isLimit) ?? obligations[0];
  const last = first?.path.at(-1);
  if (!first || last === undefined) return { problems: [problem], replace: true };

  const listing = await listingFor(book, spec, first.path, options);
  const path = ['The path:', ...listing.rows(first.path)].join('\n');
  const usual = (first.ofCallee ? undefined : HELP[first.what]) ?? CORRECT;
  const help = isLimit(first) ? usual : (globalPointerHelp(spec, first, listing) ?? usual);
  const at = listing.line(last);
  const notes: Problem[] = at
    ? [{ severity: 'note', code: 'path-end', message: 'the path ends here', at }]
    : [];
  if (isLimit(first)) {
    const steps = `${first.path.length - 1} steps from ${start}`;
    const why = first.what === 'FUEL' ? 'which is its limit' : 'where the path goes round again';
    const message = `${textOf(name)} stopped at ${listing.place(last)} after ${steps}, ${why}`;
    return {
      problems: [{ ...problem, code: 'step-limit', message, detail: path, help }, ...notes],
      replace: true,
    };
  }
  const claims = obligations.map(
    (obligation) => `Not proved: ${claim(obligation, spec, book.forms, listing)}`,
  );
  const detail = [[...new Set(claims)].join('\n'), path, checkpoints].join('\n\n');
  return { problems: [{ ...problem, detail, help }, ...notes], replace: true };
}

const isLimit = ({ what, ofCallee }: Obligation): boolean => !ofCallee && ['FUEL', 'REPEATS'].includes(what);

/** What an obligation says, in the user's own words where there are any. */
function claim(obligation: Obligation, spec: ListForm, forms: readonly Form[], listing: Listing): string {
  const { what, ofCallee, part, path } = obligation;
  const last = path.at(-1) ?? 0;
  const place = listing.place(last);
  const within = (assertion: Form | undefined, where: string): string => {
    if (typeof part === 'string') return ADDED_PARTS[part] ?? where;
    const conjunct = headOf(assertion) === 'AND' ? itemsOf(assertion)[part] : assertion;
    return `${conjunct ? flatText(conjunct) : `conjunct ${part}`}, in ${where}`;
  };
  if (ofCallee) {
    const callee = findLists(forms, 'DEF-RV32-SPEC').find(({ items }) => symbolName(items[1]) === what);
    const where = `the :requires of ${what.toLowerCase()}, called at ${place}`;
    return within(callee && keywordValue(callee.items, 'REQUIRES'), where);
  }
  const { program } = listing;
  const cut = cutPoints(spec).find(([at]) => program && placeAddress(at, program) === last);
  switch (what) {
    case 'ENSURES':
      return within(keywordValue(spec.items, 'ENSURES'), ':ensures');
    case 'INVARIANT':
      return within(cut && keywordValue(cut, 'INVARIANT'), `the invariant at ${place}`);
    case 'MEASURE':
      return `the measure is lower on reaching ${place}`;
    case 'CODE':
      return `what is written at ${place} lies outside the code`;
    case 'WRITES':
      return `what is written at ${place} lies inside :writes`;
    default:
      return `control goes on from ${place} to a known instruction of the routine`;
  }
}

/** The linker makes code reach small globals through gp, which a specification knows nothing of. */
function globalPointerHelp(spec: ListForm, { path }: Obligation, { program }: Listing): string | undefined {
  const usesGp = path.some((address) => program && decode(program.word(address))?.rs1 === GP);
  if (!usesGp || !program?.label('__global_pointer$') || /\b(gp|x3)\b/i.test(textOf(spec))) return undefined;
  const name = symbolName(keywordValue(spec.items, 'PROGRAM'))?.toLowerCase();
  return `The code reaches its globals through gp. Add (equal gp *${name}.__global_pointer$*) to :requires.`;
}

/** Adds the source line at which the run of a failed `def-rv32-test` stopped. */
async function explainTest(
  { book, failure }: ExplainContext,
  options: ToolchainOptions,
): Promise<Explanation | undefined> {
  const stop = /(?:still\s+running\s+after\s+\d+\s+steps,|run\s+ended\s+with\s+\S+)\s+at\s+(0x[\dA-F]+)/;
  const digits = stop.exec(failure.output)?.[1];
  const name = /DEF-RV32-TEST\s+(?:\.\s+)?(?:\S+::)?([^\s()]+)/.exec(failure.output)?.[1];
  const tests = findLists(failure.form, 'DEF-RV32-TEST');
  const test = tests.find(({ items }) => symbolName(items[1]) === name) ?? tests[0];
  if (!test || digits === undefined) return undefined;
  const address = Number(digits);
  const listing = await listingFor(book, test, [address], options);
  const at = listing.line(address);
  const message = `the run of ${textOf(test.items[1]!)} stopped here, at ${listing.place(address)}`;
  return at && { problems: [{ severity: 'note', code: 'path-end', message, at }] };
}
