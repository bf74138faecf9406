import { isNil, itemsOf, lisp, printAnswer, readAnswer, symbol, symbolName } from 'acl2-cert/plugin';
import type { Code, Datum, Form, SymbolForm } from 'acl2-cert/plugin';
import { withMeasures, type Clique } from './analysis/definitions.js';
import type { FunctionText } from './analysis/expand.js';
import type { Limits } from './analysis/limits.js';
import { subterms, type Term } from './analysis/term.js';
import { PRIMITIVES } from './sampling/primitives.js';
import { nameIn, readTerm, sizeRuleOf, unlessTooLarge } from './sampling/world.js';
import type { LogicFunction, World } from './sampling/world.js';
import DESCRIBE_WORLD from './description.lsp';

const MAX_FUNCTIONS = 400;
/** How many of the latest recursive functions lend their measures. */
const RECENT_FUNCTIONS = 30;
/** Candidates and lemmas use these, whether or not the definition does. */
const ALWAYS_WANTED = ['NOT', 'MAX', 'NATP', 'POSP', 'MEMBER-EQUAL', 'SET-DIFFERENCE-EQUAL'];

/** ACL2's account of a definition that it could not admit. */
export interface Description {
  readonly world: World;
  /** The clique's bodies, and those of the book's non-recursive functions under them, by name. */
  readonly bodies: readonly FunctionText[];
  readonly helpers: ReadonlyMap<string, FunctionText>;
  /** For each function, a stobj's name or `NIL` for each value that it returns. */
  readonly results: readonly (readonly string[])[];
  readonly relation: string;
  /** The symbols that the book's package imports. */
  readonly imports: ReadonlySet<string>;
}

/** A form that admits the clique without proof, prints its description, and undoes it. */
export function describeInAcl2(clique: Clique): Datum {
  const measures = clique.members.map(({ formals }) => lisp`(acl2::acl2-count (acl2::list . ${formals}))`);
  const inAcl2 = (names: Iterable<string>): Datum => [...names].map((name) => symbol(name, 'ACL2'));
  const description = lisp`(acl2::cert-termination-world
  '${clique.members.map(({ name }) => name)} '${inAcl2(['IF', 'RETURN-LAST', ...PRIMITIVES.keys()])} '${inAcl2(ALWAYS_WANTED)}
  ${MAX_FUNCTIONS} ${RECENT_FUNCTIONS} acl2::book-package (acl2::ens acl2::state) (acl2::w acl2::state))`;
  const definitions: Code = { kind: 'code', text: DESCRIBE_WORLD };
  // The answer is printed in package ACL2, so that each symbol has one spelling.
  return lisp`(acl2::make-event
  (acl2::er-progn
    (acl2::set-enforce-redundancy acl2::nil)
    (acl2::skip-proofs ${withMeasures(clique, measures)})
    ${definitions}
    (acl2::make-event
      (acl2::let ((acl2::book-package (acl2::current-package acl2::state)))
        (acl2::state-global-let* ((acl2::current-package "ACL2" acl2::set-current-package-state))
          (acl2::value (acl2::prog2$ ${printAnswer('world', description)} '(acl2::value-triple :invisible))))))
    (acl2::value '(acl2::value-triple :invisible))))`;
}

/** What `describeInAcl2` printed. Throws `Unanalysable` if a body is too large. */
export function readDescription(output: string, limits: Limits): Description | undefined {
  const [members, entries, rules, measures, relation, imports] = itemsOf(readAnswer(output, 'world'));
  if (!members || !entries) return undefined;
  const functions = new Map<string, LogicFunction>();
  const helpers = new Map<string, FunctionText>();
  const readAll = (forms: Form | undefined): Term[] =>
    itemsOf(forms).flatMap((form) => unlessTooLarge(() => readTerm(form, functions)) ?? []);
  for (const entry of itemsOf(entries)) {
    const [name, formals, text, predefined, recursive, disabled] = itemsOf(entry);
    const body = text && unlessTooLarge(() => readTerm(text, functions));
    if (!body) {
      limits.reach(`it read at most ${MAX_FUNCTIONS} other functions, and no very large one`);
      continue;
    }
    const [origin, isRecursive] = [isNil(predefined) ? 'book' : 'acl2', !isNil(recursive)] as const;
    functions.set(nameIn(name), {
      formals: itemsOf(formals).map(nameIn),
      body,
      origin,
      isRecursive,
      isDisabled: !isNil(disabled),
    });
    if (origin === 'book' && !isRecursive) helpers.set((name as SymbolForm).name, textOfEntry(entry));
  }
  const world: World = {
    members: itemsOf(members)
      .map(itemsOf)
      .map(([name, formals, body, guard]) => ({
        name: nameIn(name),
        formals: itemsOf(formals).map(nameIn),
        body: readTerm(body!, functions),
        guard: readTerm(guard!, functions),
      })),
    functions,
    sizeRules: readAll(rules).flatMap((conclusion) => sizeRuleOf(conclusion) ?? []),
    // The clique's own stand-in measures count a list of its parameters.
    earlierMeasures: readAll(measures).filter(
      (term) => !subterms(term).some((part) => part.kind === 'call' && part.head === 'CONS'),
    ),
  };
  return {
    world,
    bodies: itemsOf(members).map(textOfEntry),
    helpers,
    results: itemsOf(members).map((member) => itemsOf(itemsOf(member)[4]).map(nameIn)),
    relation: symbolName(relation) ?? 'O<',
    imports: new Set(itemsOf(imports).map(nameIn)),
  };
}

function textOfEntry(entry: Form): FunctionText {
  const [name, formals, body] = itemsOf(entry) as [SymbolForm, Form, Form];
  return { name, formals: itemsOf(formals) as SymbolForm[], body };
}
