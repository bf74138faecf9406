import { join } from 'node:path';
import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { textOf } from '../diagnostics/source.js';
import { textOfBook } from '../graph/book-text.js';
import type { Book } from '../graph/book.js';
import { Postponed } from '../graph/resolver.js';
import { headOf, itemsOf, keywordName, walk, type Form, type SymbolForm } from '../lisp/form.js';
import { certainEvents } from '../scan/form-directives.js';
import { statOf } from '../system/files.js';
import type { StaticContext } from './context.js';
import { asUserWants } from './silence.js';

interface Feature {
  readonly name: string;
  readonly since: string;
  /** Under the system books. A checkout keeps the last release's number, and shows by this file that it has more. */
  readonly evidence: string;
}

const STOBJS: Feature = { name: 'attachable stobjs', since: '8.6', evidence: 'demos/attach-stobj' };
const FLOATS: Feature = { name: 'double floats', since: '8.6', evidence: '../float-b.lisp' };

const FLOAT_OPERATION =
  /^(DF([-+*/=]|[<>]=?|\/=|[P01]|-(ABS|SQRT|EXPT?|LOG|PI|RATIONALIZE|STRING|A?(SIN|COS|TAN)H?))|(TO|FROM)-DF)$/;

/** A book is read only if it holds one of these. */
export const NEW_FEATURE_WORDS: readonly string[] = [
  ...['attach-stobj', ':attachable', 'double-float', ':dfs', '#d', 'to-df', 'from-df'],
  ...[...'-+*/=<>p01'].map((character) => `df${character}`),
];

interface Use {
  readonly what: string;
  readonly feature: Feature;
  readonly at: Form;
  /** Set if a book could give the name a meaning of its own. */
  readonly operator?: SymbolForm;
}

type IsFunction = (name: string) => boolean;

/** Whether it is worth calling `unsupportedFeatures`. It looks only at what the scan recorded. */
export function mayUseNewFeatures(book: Book, { prover }: Pick<StaticContext, 'prover'>): boolean {
  const mentions = book.source?.scan.mentions ?? [];
  return prover !== undefined && !book.image && mentions.some((word) => NEW_FEATURE_WORDS.includes(word));
}

/** The first use of each feature that this ACL2 is too old for. Where in doubt, it leaves the book to ACL2. */
export async function unsupportedFeatures(book: Book, context: StaticContext): Promise<Diagnostic[]> {
  const { version, systemBooks } = context.prover!;
  const lacking = [STOBJS, FLOATS].filter(
    ({ since, evidence }) =>
      version.localeCompare(since, 'en', { numeric: true }) < 0 && !statOf(join(systemBooks, evidence)),
  );
  if (lacking.length === 0 || book.source?.scan.error) return [];
  const { builtIn } = await import('./names/built-ins.js');
  const text = textOfBook(book, context);
  const { forms } = text;
  const events = forms.flatMap(unconditionalEvents);
  const defined = new Set(events.filter(isDefun).map((event) => nameOf(itemsOf(event)[1])));
  const isFunction: IsFunction = (name) => defined.has(name) || builtIn(name) === 'function';
  const uses = [...events.flatMap((event) => usesInEvent(event, isFunction)), ...floatLiterals(forms)];
  let texts: string[] | undefined;
  const excused = new Set<string>();
  const isCertain = ({ operator }: Use): boolean => {
    if (!operator) return true;
    if (excused.has(operator.name)) return false;
    const spelling = spellingOf(operator.name);
    const mayBeDefined =
      namedAsOperand(forms, spelling) ||
      (texts ??= textsBelow(book, context)).some((below) => spelling.test(below));
    if (mayBeDefined) excused.add(operator.name);
    return !mayBeDefined;
  };
  const found = lacking.flatMap((feature) => {
    const own = uses.filter((use) => use.feature === feature).sort((a, b) => a.at.start - b.at.start);
    const use = own.find(isCertain);
    if (!use) return [];
    return toDiagnostic({
      code: 'needs-later-acl2',
      message: `${use.what} requires ACL2 ${feature.since}, and this is ${version}`,
      help: `ACL2 has had ${feature.name} since ${feature.since}. Name a later ACL2 with --acl2, or exclude this book in the config.`,
      at: use.at,
    });
  });
  return asUserWants(found, text, context.config.checks);
}

const nameOf = (form: Form | undefined): string | undefined =>
  form?.kind === 'symbol' ? form.name : undefined;
const isDefun = (event: Form): boolean => /^DEFUND?(-NX|-INLINE)?$/.test(headOf(event) ?? '');

function unconditionalEvents(top: Form): Form[] {
  const events = certainEvents(top);
  const guarded = events.filter((event) => /^IFN?DEF$/.test(headOf(event) ?? ''));
  return events
    .filter((event) => !guarded.some(({ start, end }) => start <= event.start && event.end <= end))
    .flatMap((event) => (headOf(event) === 'MUTUAL-RECURSION' ? itemsOf(event) : [event]));
}

function usesInEvent(event: Form, isFunction: IsFunction): Use[] {
  const [operator, ...args] = itemsOf(event);
  const head = headOf(event) ?? '';
  if (head === 'ATTACH-STOBJ')
    return [{ what: 'attach-stobj', feature: STOBJS, at: event, operator: operator as SymbolForm }];
  if (head === 'DEFABSSTOBJ') {
    const at = args.find((arg) => keywordName(arg) === 'ATTACHABLE');
    return at ? [{ what: ':attachable', feature: STOBJS, at }] : [];
  }
  if (isDefun(event))
    return [...args.slice(2, -1).flatMap(declaredFloats), ...floatCalls(args.at(-1), isFunction)];
  if (/^(DEFTHMD?|DEFCONST)$/.test(head)) return floatCalls(args[1], isFunction);
  return /^(ASSERT-EVENT|VALUE-TRIPLE)$/.test(head) ? floatCalls(args[0], isFunction) : [];
}

function declaredFloats(declaration: Form): Use[] {
  return itemsOf(declaration).flatMap((spec) => {
    const [, ...args] = itemsOf(spec);
    const at =
      headOf(spec) === 'TYPE'
        ? args.slice(0, 1).find((type) => nameOf(type) === 'DOUBLE-FLOAT')
        : args.find((arg, index) => index % 2 === 0 && keywordName(arg) === 'DFS');
    return at ? [{ what: textOf(at).toLowerCase(), feature: FLOATS, at }] : [];
  });
}

/** Macros whose arguments are all terms. */
const PLAIN_MACROS = new Set('AND OR LIST LIST* MV APPEND + - * / <= > >= 1+ 1-'.split(' '));

/** Looks only where a list is sure to be a call: `(dfp x)` may also be formals, a binding or a clause. */
function floatCalls(body: Form | undefined, isFunction: IsFunction): Use[] {
  const uses: Use[] = [];
  const terms = [body];
  for (const term of terms) {
    const [head, [operator, ...args]] = [headOf(term), itemsOf(term)];
    if (head === undefined || operator?.kind !== 'symbol') continue;
    if (FLOAT_OPERATION.test(head) && (operator.package ?? 'ACL2') === 'ACL2')
      uses.push({ what: head.toLowerCase(), feature: FLOATS, at: operator, operator });
    const inner =
      head === 'COND'
        ? args.flatMap(itemsOf)
        : head === 'LET' || head === 'LET*'
          ? [...itemsOf(args[0]).map((binding) => itemsOf(binding)[1]), args.at(-1)]
          : PLAIN_MACROS.has(head) || isFunction(head)
            ? args
            : [];
    for (const form of inner) terms.push(form);
  }
  return uses;
}

function floatLiterals(forms: readonly Form[]): Use[] {
  const uses: Use[] = [];
  for (const top of forms) {
    walk(top, (form) => {
      if (form.kind === 'opaque' && /^#d/i.test(textOf(form)))
        uses.push({ what: 'the #d notation', feature: FLOATS, at: form });
      return form.kind !== 'conditional';
    });
  }
  return uses;
}

/** Matches the name as a word, and `df` too where a macro could add the rest, as `(defstobj df ...)` makes `dfp`. */
function spellingOf(name: string): RegExp {
  const literal = name.replace(/[+*]/g, '\\$&');
  const stem = name.includes('DF') ? '|DF-?' : '';
  return new RegExp(`(^|[\\s(":|'\`,])(${literal}${stem})($|[\\s()"|;])`, 'i');
}

/** Every way to define a name has it somewhere other than at the head of a list. */
function namedAsOperand(forms: readonly Form[], spelling: RegExp): boolean {
  let found = false;
  for (const top of forms) {
    walk(top, (form) => {
      found ||= itemsOf(form).some(
        (item, index) =>
          index > 0 && (item.kind === 'symbol' || item.kind === 'string') && spelling.test(textOf(item)),
      );
      return !found;
    });
  }
  return found;
}

/** The text of the book's portcullis, of the files that it loads, and of all that it includes. */
function textsBelow(book: Book, { graph, files }: StaticContext): string[] {
  const paths = new Set([book.path]);
  const inputs = new Set<string>();
  for (const path of paths) {
    try {
      // The graph does not go under prebuilt books by itself.
      const under = graph.inspect(path);
      for (const edge of under.edges) paths.add(edge.book.path);
      for (const { path: file } of under.inputs) if (/\.(lisp|lsp|acl2)$/.test(file)) inputs.add(file);
    } catch (error) {
      if (!(error instanceof Postponed)) throw error;
    }
  }
  inputs.delete(`${book.path}.lisp`);
  return [...inputs].filter((file) => files.exists(file)).map((file) => files.source(file).text());
}
