import { findLists, type ExplainContext, type Explanation, type Form, type Problem } from 'acl2-cert/plugin';
import { counterexamplesIn, type Counterexample } from './cgen.js';
import { RELATION_EVENTS } from './events.js';

interface Pattern {
  /** Matches the log without any white space, since ACL2 breaks lines even inside names. */
  readonly output: RegExp;
  readonly code: string;
  readonly message: string;
  readonly help: string;
}

/** What a failed `defdata` prints, by the version of ACL2 in which it was seen. The first match counts. */
const PATTERNS: Readonly<Record<string, readonly Pattern[]>> = {
  '8.5': [
    {
      output: /shouldbearecognizedname|isnotadefinedtype|Undefinedtypes:/,
      code: 'unknown-type',
      message: 'a name here is not a type',
      help: 'Define types before their uses. Most built-in ones are in package ACL2S, as in acl2s::nat.',
    },
    {
      output: /Error[^(]*\(DEFTHM[^.]*(-IS-WELL-FORMED|DISJOINT-[^.]*P-[^.]*)\.\.\./,
      code: 'map-key',
      message: "the key type of this map holds a value that cannot be a map's key",
      help: 'Keys must exclude nil, and cannot be arbitrary strings. Narrow the key type, or use alistof.',
    },
    {
      output: /Error[^(]*\(DEFTHM[^.]*P-TESTTHM/,
      code: 'redeclared',
      message: "this type's recognizer is already defined, and ACL2 could not prove the two equivalent",
      help: 'Rename the type, or adopt the existing recognizer with register-type.',
    },
    {
      output: /No:MEASUREwassupplied/,
      code: 'unguarded-recursion',
      message: "this type's recognizer does not terminate",
      help: 'Refer to the type only inside cons or list.',
    },
    {
      output: /Error[^(]*\(DEFTHM(DEF=>|[^.]*=>DEF)[^]*:TAU-SYSTEM/,
      code: 'no-base-case',
      message: 'this type may have no values',
      help: 'Give a recursive type a base case, as in (oneof nil ...), and check that no range is empty.',
    },
    {
      output: /Atheoryfunctionhasbeencalledonalistthatcontains|Wedonotpermitduplications/,
      code: 'new-constructor',
      message: 'defdata cannot define a constructor inside another type, or a record that contains itself',
      help: "Define each record by itself. For a tree, write (oneof 'leaf (list 'node ...)).",
    },
  ],
};

/** The only list inside `root` with one of these heads, or else `root`; and whether there is any. */
function onlyListIn(root: Form | undefined, ...heads: readonly string[]): [Form | undefined, found: boolean] {
  const found = findLists(root, ...heads);
  return [found.length === 1 ? found[0] : root, found.length > 0];
}

export function explain({ failure }: ExplainContext): Explanation | undefined {
  const counterexamples = counterexamplesIn(failure.output);
  if (counterexamples.length > 0) {
    const [at] = onlyListIn(failure.form, 'TEST?', 'DEFTHM', 'THM');
    // Counterexamples replace the checkpoints, unless the log also holds an unrelated error.
    const isCause = !/ACL2 Error(?![^\n]*(\[Failure\]|CERTIFY-BOOK))/.test(failure.output);
    return { problems: [falsified(counterexamples, at)], replace: isCause };
  }

  const [at, isDeclaration] = onlyListIn(failure.form, 'DEFDATA', 'SIG');
  const [relation, isRelation] = onlyListIn(failure.form, ...RELATION_EVENTS);
  const output = failure.output.replace(/\s+/g, '');
  const pattern = Object.values(PATTERNS)
    .flat()
    .find((candidate) => (isDeclaration || isRelation) && candidate.output.test(output));
  if (pattern) {
    const { code, message, help } = pattern;
    return { problems: [{ code, message, help, severity: 'note', at }] };
  }
  if (!isRelation || !/-IS-(SUBTYPE|DISJOINT|EQUAL)-/.test(failure.event?.name ?? '')) return undefined;
  const help = 'Check the order of the types, or give the event :hints.';
  const message = 'ACL2 could not prove this relation between types';
  return { problems: [{ code: 'unproved-relation', severity: 'note', message, help, at: relation }] };
}

function falsified(counterexamples: readonly Counterexample[], at: Form | undefined): Problem {
  const lines = counterexamples.map((bindings) =>
    bindings
      .map(([variable, value]) => `${variable.includes('|') ? variable : variable.toLowerCase()} = ${value}`)
      .join(', '),
  );
  return {
    code: 'counterexample',
    message: `this is false${lines[0]!.length <= 80 ? ` when ${lines[0]}` : ''}`,
    detail: ['Counterexamples:', ...lines].join('\n  '),
    help: 'Correct the claim, or add a hypothesis that rules these values out.',
    at,
  };
}
