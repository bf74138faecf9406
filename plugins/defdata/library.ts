// What acl2s/defdata/top provides in ACL2 8.5. A test compares these tables with the library's own.

const inPackage = (packageName: string, names: string): [string, string][] =>
  names.split(/\s+/).map((name) => [name, packageName]);

/** The home package of each built-in type. */
export const BUILT_IN_TYPES: ReadonlyMap<string, string> = new Map([
  ...inPackage(
    'COMMON-LISP',
    'ACONS ATOM BOOLEAN CHARACTER CONS INTEGER KEYWORD LIST QUOTE RATIO RATIONAL STANDARD-CHAR STRING SYMBOL',
  ),
  ...inPackage(
    'ACL2S',
    `ACL2-NUMBER ACL2-NUMBER-LIST ALIST ALL ALL-BUT-NIL ALL-BUT-ZERO-NIL-T ATOM-LIST BOOLEAN-LIST CHARACTER-ALIST
     CHARACTER-LIST COMPLEX-RATIONAL COMPLEX-RATIONAL-LIST CONS-A-CA CONS-A-CCA CONS-A-CCCCA
     CONS-ALL-ALL-BUT-ZERO-NIL-T CONS-ATOM CONS-CA-CA CONS-CA-CCA CONS-CA-CCCCA CONS-CCA-CCA CONS-CCCCA-CCCCA
     EMPTY EVEN IMPROPER-CONS INTEGER-LIST KEYWORD-LIST LEX NAT NAT-LIST NEG NEG-RATIO NEG-RATIONAL NON-0-INTEGER
     NON-0-RATIONAL NON-EMPTY-NAT-LIST NON-KEYWORD-SYMBOL NON-NEG-RATIONAL NON-POS-INTEGER NON-POS-RATIONAL ODD
     POS POS-LIST POS-RATIO POS-RATIONAL PROPER-CONS PROPER-SYMBOL PROPER-SYMBOL-LIST R-SYMBOL-ALIST RATIONAL-LIST
     STANDARD-CHAR-LIST STANDARD-STRING STRING-LIST SYMBOL-ALIST SYMBOL-LIST TRUE-LIST TRUE-LIST-LIST VAR VAR-CHAR
     VAR-CHAR-NUM WF-KEY Z`,
  ),
  ['SYM-AALIST', 'DEFDATA'],
]);

export type Combinator = 'oneof' | 'enum' | 'range' | 'listof' | 'alistof' | 'map' | 'record';

const spelt = (combinator: Combinator, names: string): [string, Combinator][] =>
  names.split(' ').map((name) => [name, combinator]);

/** Every spelling of each combinator. */
export const COMBINATORS: ReadonlyMap<string, Combinator> = new Map([
  ...spelt('oneof', 'ONEOF ANYOF OR'),
  ...spelt('enum', 'ENUM MEMBER MEMBER-EQ MEMBER-EQUAL IN'),
  ...spelt('range', 'RANGE BETWEEN'),
  ...spelt('listof', 'LISTOF SUBSET'),
  ...spelt('alistof', 'ALISTOF'),
  ...spelt('map', 'MAP'),
  ...spelt('record', 'RECORD STRUCT'),
]);

export const COMBINATOR_ARITIES: Partial<Record<Combinator, number>> = {
  enum: 1,
  range: 2,
  listof: 1,
  alistof: 2,
  map: 2,
};

export const CONSTRUCTOR_ARITIES: ReadonlyMap<string, number> = new Map(
  Object.entries({ CONS: 2, ACONS: 3, COMPLEX: 2, '/': 2, INTERN$: 2, MSET: 3 }),
);

export const DEFDATA_OPTIONS = `PRED-PREFIX THEORY-NAME DEBUG PRINT-COMMENTARY PRINT-SUMMARY TIME-TRACK
  TESTING-ENABLED DO-NOT-ALIAS HINTS VERBOSE SATISFIES SATISFIES-FIXER MIN-REC-DEPTH MAX-REC-DEPTH`.split(
  /\s+/,
);

export const TYPE_VARIABLES = 'A B C D A1 B1 C1 D1 A2 B2 C2 D2'.split(' ');

/** Events that package ACL2 has no name for. */
export const DEFDATA_PACKAGE_EVENTS = ['SIG', 'REGISTER-TYPE', 'REGISTER-DATA-CONSTRUCTOR'];

/** The book that defines the built-in types. */
export const BASE_BOOK = 'acl2s/defdata/base';
/** Books whose macros define no types other than `BUILT_IN_TYPES`. */
export const KNOWN_BOOKS = [BASE_BOOK, 'acl2s/defdata/top', 'acl2s/cgen/top'];
