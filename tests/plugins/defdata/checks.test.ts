import { describe, expect, test } from 'vitest';
import { BAD_MAP_KEYS } from '../../../plugins/defdata/expressions.js';
import plugin from '../../../plugins/defdata/index.js';
import * as library from '../../../plugins/defdata/library.js';
import { diagnose, expectCertified, expectDiagnosed, expectVerdicts, type Case } from '../../check/cases.js';
import { stockAcl2 } from '../../support/acl2.js';

const INCLUDE = '(include-book "acl2s/defdata/top" :dir :system :ttags :all)';
const portcullis = '(include-book "acl2s/portcullis" :dir :system)';
const inAcl2s = { plugin, portcullis, prelude: `(in-package "ACL2S") ${INCLUDE}` };
const inAcl2 = { plugin, portcullis, prelude: `(in-package "ACL2") ${INCLUDE}` };
const bare = { plugin, prelude: '(in-package "ACL2")' };

const tk = (body: string) => `(defdata tk ${body})`;
const UNKNOWN = 'should be a recognized name';
const F3 = '(defun f3p (x) (declare (xargs :guard t)) (equal x 3))';
const enumerator = (name: string) => `(defun ${name} (n) (declare (xargs :guard t) (ignore n)) 3)`;

// Many share a correction, since each one costs ACL2 a second or so.
const ERRORS: Case[] = [
  ['unknown-type', tk('(listof [[natt|nat]])'), UNKNOWN, 'Did you mean nat?'],
  ['unknown-type', tk('(listof [[natp|nat]])'), UNKNOWN, 'not its recognizer: nat'],
  ['unknown-type', tk("(oneof [[red|'red]] 'green)"), UNKNOWN, "'red"],
  [
    'unknown-type',
    `[[${tk('(listof ^late)')}|]] (defdata late nat) [[|${tk('(listof late)')}]]`,
    UNKNOWN,
    'only later',
  ],
  ['unknown-type', '(defdata-subtype-strict nat [[nosuch|integer]])', 'not a defined type'],
  ['unknown-type', '(defdata-alias tk [[int|integer]])', 'not a known type', 'Did you mean integer?'],
  ['unknown-type', '(defdata-attach [[natt|nat]] :enumerator nth-pos-builtin)', 'not a recognized type'],
  ['degenerate-union', tk('[[(oneof nat nat)|nat]]'), 'expects atleast 2', 'just nat'],
  ['arity', tk('[[(cons nat)|(cons nat string)]]'), 'Arity mismatch!'],
  ['arity', tk("[[(enum red green)|(enum '(red green))]]"), 'Arity mismatch!', "(enum '(red green))"],
  ['nested', tk('(cons nat [[(listof nat)|string]])'), 'LISTOF should be a fresh logical name'],
  ['compound-argument', tk('(alistof nat [[(oneof nat string)|string]])'), 'should be type names'],
  ['bad-field', tk('(record [[(a nat)|(a . nat)]])'), 'Bad Syntax!', '(a . nat)'],
  [
    'bad-field',
    tk('(record [[(a . (listof nat))|(a . nat)]])'),
    `LISTOF ${UNKNOWN}`,
    '(defdata my-a (listof nat))',
  ],
  ['unknown-constructor', tk('([[vector|listof]] nat)'), 'Bad Syntax!'],
  ['repeated-field', tk('(record (a . nat)[[ (^a . string)|]])'), 'used more than once'],
  ['field-is-type', tk('(record ([[pos|a]] . nat))'), 'disjoint from the type namespace'],
  ['range-domain', tk('(range [[nat|integer]] (0 <= _ < 5))'), 'one of integer or rational'],
  ['empty-range', tk('(range integer [[(0 < _ < 1)|(0 <= _ < 5)]])'), 'lo <= hi should hold'],
  ['empty-range', tk('(range [[rational ^(1 < _ <= 1)|integer (0 <= _ < 5)]])'), 'lo < hi should hold'],
  ['empty-range', tk('(range [[rational ^(1 <= _ <= 0)|integer (0 <= _ < 5)]])'), 'TK=>DEF'],
  ['range-bounds', tk('(range integer ([[1/2|0]] <= _ < 5))'), 'should evaluate to rationals'],
  ['range-bounds', tk('(range integer (0 <= [[x|_]] < 5))'), 'not of the following form', '_ in place of x'],
  ['bad-enum', tk("(enum [[|']](red green))"), 'could not be translated', "(enum '(red green))"],
  ['bad-enum', tk("(enum [['()|'(red green)]])"), 'non-empty list'],
  [
    'no-base-case',
    tk('[[(cons nat tk)|(oneof nil (cons nat tk))]]'),
    ':TAU-SYSTEM',
    '(oneof nil (cons nat tk))',
  ],
  ['no-base-case', '(defdata (a [[(cons nat b)|(oneof nil (cons nat b))]]) (b (cons nat a)))', ':TAU-SYSTEM'],
  ['unguarded-recursion', tk('[[(oneof nat tk)|(oneof nil (cons nat tk))]]'), 'No :MEASURE'],
  ...BAD_MAP_KEYS.map((key): Case => [
    'map-key',
    tk(`(map [[${key}|keyword]] nat)`),
    key === 'STRING' ? 'IS-WELL-FORMED' : 'DISJOINT-TKP-',
  ]),
  ['redeclared', `${tk('(cons nat string)')} (defdata ^tk (cons nat [[nat|string]]))`, 'TKP-TESTTHM'],
  ['name-in-use', `${tk('(listof nat)')} (defun [[tkp|tk-ok]] (x) x)`, 'is in use as a'],
  ['unknown-option', tk('nat [[:verbos|:verbose]] nil'), 'invalid keyword', ':verbose'],
  ['malformed', tk('nat[[ ^string|]]'), 'should be of form'],
  ['event-shape', '^(defdata-subtype-strict nat[[| integer]])', 'Wrong number of args'],
  [
    'incomplete-registration',
    `${F3} ${enumerator('an-f3')} ^(register-type f3 :predicate f3p[[| :enumerator an-f3]])`,
    'are mandatory',
  ],
  [
    'enumerator-name',
    `${F3} ${enumerator('[[nth-f3|an-f3]]')} (register-type f3 :predicate f3p :enumerator ^[[nth-f3|an-f3]])`,
    'Please rename the enumerator',
  ],
  ['type-variable', '(sig identity (:a) => [[:b|:a]])', 'Return type variables should be from'],
  ['type-variable', '(sig identity ([[:e) => :e|:a) => :a]])', 'choosing type variables'],
  ['unknown-type', '(sig identity ([[natt) => nat|:a) => :a]])', 'Undefined types'],
  ['malformed', '^(sig identity (:a) [[|=> ]]:a)', 'General form'],
];

const PACKAGE_ERRORS: Case[] = [
  ['unknown-type', tk('(listof [[nat|acl2s::nat]])'), UNKNOWN, 'Write acl2s::nat.'],
  [
    'wrong-package',
    '([[sig|acl2s::sig]] identity (:a) acl2s::=> :a)',
    'is not an embedded event form',
    'acl2s::sig',
  ],
  ['wrong-package', '(acl2s::sig identity (:a) [[=>|acl2s::=>]] :a)', 'General form'],
];

/** ACL2 lets these through, though they are not what was meant. */
const SILENT_MISTAKES: Case[] = [
  [
    'range-relation',
    `${tk('(range integer [[(_ ^>= 3)|(3 <= _)]])')} (assert-event ([[and (tkp 1) (not (tkp 5))|tkp 5]]))`,
    '',
    'Write (3 <= _).',
  ],
  [
    'non-strict',
    '([[defdata-subtype integer nat|defdata-subtype-strict nat integer]])',
    'ACL2 Error',
    'defdata-subtype-strict',
  ],
];

/** The library means to allow these, but fails on them. */
const UNSUPPORTED: Case[] = [
  ['new-constructor', tk("(oneof nil ([[nd (v . nat)|list 'nd nat]]))"), '', "(list 'nd nat)"],
  ['recursive-record', "(defdata ^tk [[(record (a . tk))|(oneof nil (list 'nd nat))]])", ''],
];

const LEGAL = [
  `${tk('(listof tk)')}`,
  `${tk("(enum '(a))")} (defdata two (enum '(a a b)))`,
  `(defun tkp (x) (declare (xargs :guard t)) (or (natp x) (stringp x))) ${tk('(oneof nat string)')}`,
  `(defconst *n* 4) (defun names (x) (list x 'b)) ${tk('(oneof *n* :k "s" #\\a (range integer (_ < (expt 2 *n*))) (enum (names \'a)))')}`,
  `(defmacro pair (x) (list 'cons x x)) ${tk('(pair nat)')}`,
];

describe('errors', () => {
  test('are reported at the offending token', async () => {
    await expectDiagnosed(inAcl2s, ERRORS, 'error');
    await expectDiagnosed(inAcl2, PACKAGE_ERRORS, 'error');
  });

  test('are refused by ACL2, for the same reason', async () => {
    await expectVerdicts(inAcl2s, [...ERRORS, ...UNSUPPORTED], false);
    await expectVerdicts(inAcl2, PACKAGE_ERRORS, false);
  });

  test('include a missing library', async () => {
    const found = await diagnose(bare, [tk('integer'), `${INCLUDE} (test? t)`]);
    const missing = (book: string) => [
      { code: 'defdata/missing-include', severity: 'error', help: expect.stringContaining(book) },
    ];
    expect(found).toMatchObject([missing('acl2s/defdata/top'), missing('acl2s/cgen/top')]);
    const refusal = 'is not an embedded event form';
    await expectVerdicts(
      bare,
      [
        ['', tk('integer'), refusal],
        ['', `${INCLUDE} (test? t)`, refusal],
      ],
      false,
    );
  });
});

test('mistakes that ACL2 accepts get warnings', async () => {
  await expectDiagnosed(inAcl2s, [...SILENT_MISTAKES, ...UNSUPPORTED], 'warning');
  await expectVerdicts(inAcl2s, SILENT_MISTAKES, true);
});

test('unusual but legal forms get no diagnostic', async () => {
  const found = await diagnose(inAcl2s, LEGAL);
  LEGAL.forEach((line, index) => expect.soft(found[index], line).toEqual([]));
});

test('the corrections and the legal forms certify', async () => {
  const lispOf = (cases: Case[]) => cases.map(([, lisp]) => lisp);
  await expectCertified(inAcl2s, [
    ...lispOf([...ERRORS, ...SILENT_MISTAKES, ...UNSUPPORTED]),
    ...lispOf(PACKAGE_ERRORS).map((lisp) => `#!acl2 ${lisp}`),
    ...LEGAL,
  ]);
});

test('an unknown type is only a warning after a macro that may have defined it', async () => {
  const files = {
    'types.lisp': `${inAcl2s.prelude} (defdata shown nat) (local (defdata hidden nat))`,
    'plain.lisp': '(in-package "ACL2") (some-macro)',
  };
  const lines = [
    `(some-macro) ${tk('(listof made)')}`,
    `(include-book "plain") ${tk('(listof made)')}`,
    `(include-book "types") ${tk('(cons shown hidden)')}`,
  ];
  expect(await diagnose(inAcl2s, lines, files)).toMatchObject([
    [{ code: 'defdata/unknown-type', severity: 'warning', detail: expect.stringContaining('case0.lisp:2') }],
    [{ code: 'defdata/unknown-type', severity: 'error' }],
    [{ code: 'defdata/unknown-type', severity: 'error', message: 'hidden is not a type here' }],
  ]);
});

test("another library's macros of the same names are left alone", async () => {
  const own = '(defmacro sig (x) x) (defmacro defdata (x y z) x) (sig (a)) (defdata 1 2 3)';
  expect(await diagnose(bare, [own])).toEqual([[]]);
});

test("the plugin's tables are the library's", async () => {
  const output = await stockAcl2(
    `${INCLUDE}
    (defmacro show (label names) \`(loop$ for name in ,names always (not (cw "~%~s0 ~s1 ~s2~%" ,label (symbol-name name) (symbol-package-name name)))))
    (defmacro rows (name) \`(table-alist ',name (w state)))
    (show "type" (strip-cars (rows defdata::type-metadata-table)))
    (show "constructor" (strip-cars (rows defdata::data-constructor-table)))
    (show "combinator" (loop$ for row in (append (rows defdata::builtin-combinator-table) (rows defdata::user-combinator-table))
                              append (cdr (assoc :aliases (cdr row)))))
    (show "option" defdata::*defdata-keywords*)
    (show "variable" defdata::*allowed-type-vars*)`,
    '/',
  );
  const shown = (label: string) =>
    new Map(
      [...output.matchAll(new RegExp(`^${label} (\\S+) (\\S+)$`, 'gm'))].map(([, name, home]) => [
        name,
        home,
      ]),
    );
  const names = (label: string) => new Set(shown(label).keys());
  expect(library.BUILT_IN_TYPES).toEqual(shown('type'));
  expect(new Set(library.CONSTRUCTOR_ARITIES.keys())).toEqual(names('constructor'));
  expect(new Set(library.COMBINATORS.keys())).toEqual(names('combinator'));
  expect(new Set(library.DEFDATA_OPTIONS)).toEqual(names('option'));
  expect(new Set(library.TYPE_VARIABLES)).toEqual(names('variable'));
});
