import { briefText, findForm, headOf, isNil, keywordName, keywordValue, nearest } from 'acl2-cert/plugin';
import type { CheckContext, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { isName, parseDeclaration } from './declaration.js';
import { Environment } from './environment.js';
import { relatedTypes, RELATION_EVENTS } from './events.js';
import { ExpressionChecker } from './expressions.js';
import { BASE_BOOK, DEFDATA_OPTIONS, DEFDATA_PACKAGE_EVENTS } from './library.js';
import { checkNameIsFree, checkRedeclaration } from './names.js';
import { checkRecursion } from './recursion.js';
import { checkSignature } from './signatures.js';

type EventCheck = (event: ListForm, environment: Environment) => void;

const requireTypeAt =
  (index: number): EventCheck =>
  ({ items }, environment) => {
    if (isName(items[index])) environment.requireType(items[index]);
  };

const CHECKS = new Map<string, EventCheck>([
  ['DEFDATA', checkDeclaration],
  ['DEFDATA-ALIAS', requireTypeAt(2)],
  ['DEFDATA-ATTACH', requireTypeAt(1)],
  ['REGISTER-TYPE', checkRegistration],
  ['REGISTER-DATA-CONSTRUCTOR', () => {}],
  ['SIG', checkSignature],
  ['TEST?', () => {}],
  ...RELATION_EVENTS.map((name) => [name, checkRelation] as const),
]);

export function checkBook(context: CheckContext): void {
  const { book } = context;
  for (const event of book.eventsNamed(...CHECKS.keys())) {
    const environment = new Environment(event, context);
    if (isFromLibrary(event, environment) && !findForm([event], ({ kind }) => kind === 'conditional'))
      CHECKS.get(headOf(event)!)!(event, environment);
  }
  if (!book.mentions('defdata')) return;
  for (const event of book.eventsNamed('DEFUN', 'DEFUND', 'DEFUN$', 'DEFINE', 'DEFMACRO', 'DEFTHM')) {
    checkNameIsFree(event, new Environment(event, context));
  }
}

/** Whether the event's macro is the library's. Reports one that is defined nowhere. */
function isFromLibrary(event: ListForm, environment: Environment): boolean {
  const { book, scope } = environment;
  const head = event.items[0] as SymbolForm;
  const macros = scope.lookup(head, 'macro');
  if (macros.some((macro) => !/\/acl2s\/(defdata|cgen)\//.test(macro.book))) return false;
  const library = head.name === 'TEST?' ? 'acl2s/cgen/top' : 'acl2s/defdata/top';
  const isInDefdata = DEFDATA_PACKAGE_EVENTS.includes(head.name);
  const home = book.packageOf(head);
  const isMisspelt = home !== undefined && home !== (isInDefdata ? 'DEFDATA' : 'ACL2');
  if (macros.length > 0 && !isMisspelt) return true;

  const doubt = environment.unexpandedEvent('macro');
  const isLoaded = scope.includes(head.name === 'TEST?' ? library : BASE_BOOK);
  if (isLoaded && isMisspelt) {
    const help = `Write ${isInDefdata ? 'acl2s' : 'acl2'}::${head.name.toLowerCase()}.`;
    const message = `package ${home} does not import ${head.name.toLowerCase()}`;
    environment.errorUnless(doubt, { code: 'wrong-package', message, help, at: head });
  } else if (!doubt || (!isLoaded && head.name.startsWith('DEFDATA') && !book.mentions('acl2s/'))) {
    const help = `Add (include-book "${library}" :dir :system :ttags :all), and \`; cert-flags: ? t :ttags :all\` to the book's .acl2 file.`;
    const message = `${briefText(head)} needs ${library}, which is not included`;
    environment.errorUnless(doubt, { code: 'missing-include', message, help, at: head });
  }
  return false;
}

function checkDeclaration(event: ListForm, environment: Environment): void {
  const { types, options, malformed } = parseDeclaration(event);
  if (event.items.some(({ kind }) => kind === 'opaque')) return;
  if (malformed) {
    const help = 'Write (defdata name type), or (defdata (name type) (name type) ...) for mutual recursion.';
    return environment.error('malformed', malformed, 'this does not fit defdata', help);
  }
  for (const option of options.filter((_, index) => index % 2 === 0)) {
    const name = keywordName(option)!;
    if (DEFDATA_OPTIONS.includes(name)) continue;
    const meant = nearest(name, DEFDATA_OPTIONS);
    const help = meant
      ? `Did you mean :${meant.toLowerCase()}?`
      : `It has :${DEFDATA_OPTIONS.join(' :').toLowerCase()}.`;
    environment.error('unknown-option', option, `defdata has no option ${briefText(option)}`, help);
  }
  const expressions = new ExpressionChecker(
    environment,
    types.map(({ name }) => name),
  );
  for (const type of types) {
    expressions.check(type.body);
    checkRedeclaration(type, environment);
  }
  checkRecursion(types, environment);
}

function checkRelation(event: ListForm, environment: Environment): void {
  for (const type of relatedTypes(event).filter(isName)) environment.requireType(type);
  const strictness = keywordValue(event.items, 'STRICTP');
  if (headOf(event)!.endsWith('-STRICT') || (strictness && !isNil(strictness))) return;
  const head = event.items[0]!;
  const message = `${briefText(head)} lets the book certify even if its proof fails`;
  environment.warn('non-strict', head, message, `Write ${briefText(head)}-strict.`);
}

function checkRegistration(event: ListForm, environment: Environment): void {
  const [head, name, ...options] = event.items;
  const missing = ['PREDICATE', 'ENUMERATOR'].filter((key) => !keywordValue(options, key));
  if (missing.length > 0) {
    const message = `${briefText(head)} needs :${missing.join(' and :').toLowerCase()}`;
    const help = 'The form is (register-type name :predicate recognizer :enumerator function).';
    return environment.error('incomplete-registration', event, message, help);
  }
  const enumerator = keywordValue(options, 'ENUMERATOR');
  if (
    isName(name) &&
    isName(enumerator) &&
    environment.book.sameSymbol(enumerator, { name: `NTH-${name.name}` })
  ) {
    const message = `register-type defines ${briefText(enumerator)} itself, so the enumerator needs another name`;
    environment.error(
      'enumerator-name',
      enumerator,
      message,
      `Rename it, say to ${briefText(enumerator)}-builtin.`,
    );
  }
}
