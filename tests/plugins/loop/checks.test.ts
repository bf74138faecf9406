import { describe, expect, test } from 'vitest';
import plugin from '../../../plugins/loop/index.js';
import { diagnose, expectCertified, expectDiagnosed, expectVerdicts, type Case } from '../../check/cases.js';

const APPLY = '(include-book "projects/apply/top" :dir :system)';
const bare = { plugin, prelude: '(in-package "ACL2")' };
const setting = { plugin, prelude: `${bare.prelude} ${APPLY}` };

const loop = (clauses: string) => `(defun f (l n) (declare (ignorable l n)) (loop$ ${clauses}))`;
const syntax = (clauses: string, help: string): Case => [
  'syntax',
  loop(clauses),
  'Illegal LOOP$ Syntax',
  help,
];
const G = '(defun g (x) x)';
const CALLS_G = '(loop$ for x in l collect (^g x))';
const PROGRAM = '(declare (xargs :mode :program))';
const WALK = '(if (atom x) (return 0) (setq x (cdr x)))';
const MEASURE = ':measure (acl2-count x)';
const tree = (xargs: string, call = '(f e)') =>
  `(defun f (x) (declare (xargs ${xargs})) (if (atom x) 1 (loop$ for e in x sum ${call})))`;

const clique = (xargs: string, term: string) =>
  `(program) (mutual-recursion (defun f (x) (declare (xargs ${xargs})) (h (loop$ for e in x sum ${term}))) (defun h (x) (and x (f x))))`;

const ERRORS: Case[] = [
  syntax('for x in l [[count x|sum (if x 1 0)]]', 'sum (if x 1 0)'),
  syntax('for x in l [[maximize|sum]] x', 'five operators'),
  syntax('for x in l [[collecting|collect]] x', 'Write collect.'),
  syntax('for x in l [[colect|collect]] x', 'Did you mean collect?'),
  syntax('for i from 0 [[below n|to (1- n)]] collect i', 'from 0 to (1- n)'),
  syntax('for i from n [[downto 0|to 9]] collect i', 'from 0 to n'),
  syntax("for c [[across l|in (coerce l 'list)]] collect c", "in (coerce l 'list)"),
  syntax('for x in l [[for|as]] y in n collect (cons x y)', '`as`'),
  syntax('for x in l [[while x|until (not x)]] collect x', 'until (not x)'),
  syntax('for x in l [[unless x|when (not x)]] collect x', 'when (not x)'),
  syntax('for x in l [[when x ^until x|until x when x]] collect x', 'until before when'),
  syntax('for x in l collect x [[into y|]]', 'Remove `into`'),
  syntax('for x in l [[collect|collect x]]', 'operator term'),
  syntax('for x in l [[by cddr|]] collect x', '`from ... to`'),
  syntax('for x in l [[do (return x)|thereis x]]', 'do not mix'),
  syntax('[[do|with x = l do]] (return l)', 'at least one variable'),
  syntax('with x = l [[and|with]] y = l do (return (cons x y))', 'its own `with`'),
  syntax(
    'with x = l do [[(setq x (cdr x)) ^(return x)|(progn (setq x (cdr x)) (return x))]]',
    '(progn (setq',
  ),
  syntax('with i = 0 do :measure [[i|(nfix i)]] (return i)', '(nfix i)'),
  syntax('with i = 0 do :guard (natp i) [[:guard (natp i)|]] (return i)', 'at most once'),
  syntax('with i = 0 do (loop-finish) finally [[i|(return i)]]', '(return i)'),
  ['repeated-variable', loop('for x in l as [[x|y]] in n collect x'), 'bound more than once'],
  ['repeated-variable', loop('with x = l with [[x|y]] = n do (return x)'), 'bound more than once'],
  ['bad-variable', loop('for [[(a . b)|a]] in l collect a'), 'not a legal variable name', 'destructure'],
  [
    'filtered-quantifier',
    loop('for x in l [[when x always n|always (if x n t)]]'),
    'illegal in CLTL',
    '(if x n t)',
  ],
  [
    'filtered-quantifier',
    loop('for x in l [[when x thereis n|thereis (and x n)]]'),
    'illegal in CLTL',
    '(and x n)',
  ],
  ['bad-type', loop('for x of-type [[nat|(integer 0 *)]] in l sum x'), 'not a legal type', '(integer 0 *)'],
  ['bad-type', loop('for x of-type (or null [[(integer 0)|integer]]) in l collect x'), 'not a legal type'],
  ['no-badge', `([[defun|defun$]] g (x) x) (defun f (l) ${CALLS_G})`, 'has no badge', '(defwarrant g)'],
  ['no-badge', `${G} [[|(defwarrant g)]] (defthm c (true-listp ${CALLS_G}))`, 'has no badge'],
  [
    'no-badge',
    `(defun g (x) ${PROGRAM} x) [[|(defbadge g)]] (defun f (l) ${PROGRAM} ${CALLS_G})`,
    'has no badge',
    '(defbadge g)',
  ],
  ['no-badge', `${G} [[|(defwarrant g)]] ${loop('with x = l do (return (^g x))')}`, 'has no badge'],
  [
    'no-badge',
    `${G} [[|(defwarrant g)]] ${loop('for y in l collect (loop$ for x in (^g y) sum x)')}`,
    'has no badge',
  ],
  ['no-badge', `${G} [[|(defwarrant g)]] (defun f (l) ${CALLS_G}) (defwarrant g)`, 'has no badge'],
  ['no-badge', `${G} ([[local|progn]] (defwarrant g)) (defun f (l) ${CALLS_G})`, 'has no badge', 'non-local'],
  [
    'no-badge',
    `${G} [[|(defwarrant g)]] (defun$ ^f (l) (g (loop$ for x in l sum x)))`,
    'does not have a badge',
  ],
  ['no-warrant', `${G} ([[defbadge|defwarrant]] g) (thm (implies (warrant ^g) t))`, 'APPLY$-WARRANT-G'],
  [
    'unwarrantable',
    `(defun g (x) ${PROGRAM} x) ([[defwarrant|defbadge]] ^g)`,
    'expects a defined, :logic',
    '(defbadge g)',
  ],
  ['unwarrantable', '[[(program)|]] (defun$ ^g (x) x)', 'expects a defined, :logic'],
  ['unwarrantable', `[[(defstub g (x) t)|${G}]] (defwarrant ^g)`, 'Only defined function symbols'],
  ['unwarrantable', `[[|${G}]] (defbadge ^g)`, 'Only defined function symbols'],
  ['unwarrantable', '([[defmacro|defun]] g (x) x) (defwarrant ^g)', 'Only defined function symbols'],
  [
    'unwarrantable',
    '(defun-inline g (x) x) (defwarrant [[g|g$inline]])',
    'Only defined function',
    'g$inline',
  ],
  ['unwarrantable', `[[(defchoose g (x) (y) (equal x y))|${G}]] (defbadge ^g)`, 'Only defined function'],
  ['event-shape', `${G} (defwarrant g [[g|]])`, 'Wrong number of args'],
  [
    'in-constant',
    "[[(defconst *c* ^|(make-event `(defconst *c* ',]](loop$ for i from 1 to 3 sum i))[[|)]]",
    'ancestrally dependent on loop$',
    "(make-event `(defconst *c* ',(loop$ for i from 1 to 3 sum i)))",
  ],
  [
    'in-constant',
    `${loop('for x in l sum x')} (defun h (l) (f l 0)) [[(defconst *c* ^|(make-event \`(defconst *c* ',]](h nil))[[|)]]`,
    'ancestrally dependent on loop$',
  ],
  [
    'in-constant',
    '(defmacro m (l) `(list [[,@^(loop$ for x in l|(loop$ for x in ,l]] collect x)))',
    'ancestrally dependent',
  ],
  [
    'in-flet',
    '(defun f (l) ([[flet ((h (x) x))|let ()]] (^loop$ for x in l sum x)))',
    'in the scope of function bindings',
  ],
  [
    'undeclared-recursion',
    tree(`[[|:loop$-recursion t]] ${MEASURE}`, '^(f e)'),
    'has no badge',
    ':loop$-recursion t',
  ],
  ['recursion-measure', tree(`:loop$-recursion ^t [[|${MEASURE}]]`), 'No :MEASURE'],
  ['needless-recursion', tree('[[:loop$-recursion ^t|]]', 'e'), 'never called in a loop$'],
  [
    'recursion-in-do',
    `(defun f (x) (declare (xargs :loop$-recursion t ${MEASURE})) (loop$ [[with e = x do (return ^(f e))|for e in x sum (f e)]]))`,
    'do not (yet) support recursion',
  ],
  ['mutual-recursion', clique('[[:loop$-recursion ^t|]]', 'e'), 'We do not support'],
  ['mutual-recursion', clique('', '[[^(h e)|e]]'), 'has no badge'],
  [
    'not-settable',
    loop('with x = l do (if (atom x) (return 0) (setq [[l|x]] (cdr x)))'),
    'settable variables',
  ],
  [
    'not-settable',
    loop('with x = l [[|with n = n]] do (progn (mv-setq (x ^n) (mv 1 2)) (return x))'),
    'settable variables',
  ],
  ['misplaced-control', loop('with x = l do [[(+ 1 ^(return x))|(return (+ 1 x))]]'), 'in the argument list'],
  [
    'misplaced-control',
    loop('with x = l do (if (atom x) (return 0) ([[prog2$|progn]] (cw "") ^(setq x (cdr x))))'),
    'in the argument list',
    'progn',
  ],
  ['misplaced-control', loop('for x in l thereis [[(return x)|x]]'), 'neither a function nor macro'],
  [
    'rebound-variable',
    loop('with x = l do (let (([[x 1)) (setq x x|y 1)) (return (cons x y)]]))'),
    'may not be LET-bound',
  ],
  [
    'finish-in-finally',
    loop('with x = l do (loop-finish) finally [[(loop-finish)|(return x)]]'),
    'Illegal FINALLY body',
  ],
  [
    'result-count',
    loop('with x = l do [[|:values (nil nil)]] (return ^(mv x 2))'),
    'expected number of return values',
    ':values (nil nil)',
  ],
  ['result-count', loop('with x = l do :values (nil nil) (return [[x|(mv x x)]])'), '2 values were expected'],
  [
    'missing-finally',
    loop('with x = l do :values (nil nil) ^(loop-finish) [[|finally (return (mv x x))]]'),
    'non-nil FINALLY clause',
  ],
  [
    'finally-without-return',
    loop('with x = l do :values (nil nil) (loop-finish) finally [[(cons x x)|(return (mv x x))]]'),
    'solely RETURN',
  ],
];

const WARNINGS: Case[] = [
  ['unwarranted-call', `${G} ([[defbadge|defwarrant]] g) (defun f (l) ${CALLS_G})`, 'Problematic-quoted-fns'],
  [
    'no-measure',
    loop('with i = 0 ^do [[|:measure (nfix (- n i))]] (if (>= i n) (return i) (setq i (+ i 1)))'),
    '',
    ':measure (nfix (- n i))',
  ],
  ['step', loop('for i from 1 to n by [[-1|1]] sum i'), ''],
  [
    'finally-without-return',
    loop('with x = l do (loop-finish) finally [[(cons x x)|(return (cons x x))]]'),
    '',
    '(return (cons x x))',
  ],
  // What the macro does cannot be seen, and here it does issue the badge.
  [
    'no-badge',
    `${G} (defmacro issue (f) \`(defwarrant ,f)) ([[issue|defwarrant]] g) (defun f (l) ${CALLS_G})`,
    '',
  ],
];

const INCLUDE_ERRORS: Case[] = [
  ['missing-include', `[[|${APPLY}]] (^defun$ g (x) x)`, 'CONFIRM-APPLY-BOOKS', APPLY],
];

const LEGAL = [
  loop('for sum in l sum sum'),
  loop(':for x :in l :as y :on l :until (null y) :when x :collect x'),
  loop(
    'for x of-type (satisfies natp) in l as i of-type (integer (0) *) from 1 to n by 2 sum :guard (natp x) (* i x)',
  ),
  `${G} ${loop('for x in (g l) collect :guard (g x) x')}`,
  `${G} ${loop(`with x = (g l) do :guard (g x) ${WALK}`)}`,
  loop('with x = l do (return (let ((x 1)) x))'),
  `${G} ${loop('with x = l do (progn (if x (return 1) (return 2)) (g x))')}`,
  loop(
    'with x = l with y do (cond ((atom x) (loop-finish)) (t (mv-setq (x y) (mv (cdr x) x)))) finally (return y)',
  ),
  loop(`for y in l collect (loop$ with x = y do ${WALK})`),
  '(defstobj st a) (defwarrant stp) (defwarrant update-a) (defun f (st) (declare (xargs :stobjs st :verify-guards nil)) (loop$ with x = 1 do :values (st) (progn (setq st (update-a x st)) (return st))))',
  '(defun f (x) (if (atom x) nil (loop$ for e in (f (cdr x)) collect e)))',
  tree(':mode :program :loop$-recursion t'),
  "(defconst *data* '(loop$ for x across l))",
  '(defmacro m (l) `(loop$ for x ,@l))',
  "(defmacro quoted (x) (list 'quote x)) (defun f () (quoted (loop$ while t)))",
  `${G} (defmacro drop (x) (declare (ignore x)) 1) ${loop('for x in l collect (drop (g x))')}`,
  `(defun g (x) ${PROGRAM} x) (verify-termination g) (defwarrant g)`,
  `(encapsulate () (program) (defun h (x) x)) (defun$ g (x) x)`,
  `${G} (local (defwarrant g)) (local (defun f (l) (loop$ for x in l collect (g x))))`,
  `${G} (local (defwarrant g)) (thm (true-listp (loop$ for x in l collect (g x))))`,
  `#+no-such-feature ${loop('while t')} (defun h (x) x)`,
];

describe('errors', () => {
  test('are reported at the offending token', async () => {
    await expectDiagnosed(setting, ERRORS, 'error');
    await expectDiagnosed(bare, INCLUDE_ERRORS, 'error');
  });

  test('are refused by ACL2, for the same reason', async () => {
    await expectVerdicts(setting, ERRORS, false);
    await expectVerdicts(bare, INCLUDE_ERRORS, false);
  });
});

test('warnings are about forms that ACL2 accepts', async () => {
  await expectDiagnosed(setting, WARNINGS, 'warning');
  await expectVerdicts(setting, WARNINGS, true);
});

test('unusual but legal forms get no diagnostic', async () => {
  const found = await diagnose(setting, LEGAL);
  LEGAL.forEach((line, index) => expect.soft(found[index], line).toEqual([]));
});

test('the corrections and the legal forms certify', async () => {
  await expectCertified(setting, [...[...ERRORS, ...WARNINGS].map(([, lisp]) => lisp), ...LEGAL]);
  await expectCertified(
    { ...bare, prelude: `${bare.prelude} ${INCLUDE_ERRORS[0]![1].replace(/\[\[\||\]\]|\^/g, '')}` },
    [],
  );
});

test('a local include of the apply$ books does not serve an exported defun$', async () => {
  const line = `(local ${APPLY}) (defun$ g (x) x)`;
  expect(await diagnose(bare, [line])).toMatchObject([[{ code: 'loop/missing-include', severity: 'error' }]]);
  await expectVerdicts(bare, [['', line, 'CONFIRM-APPLY-BOOKS']], false);
});

test('badges and loops are found through includes', async () => {
  const library = `${setting.prelude} ${G} (defun$ h (x) x) (local (defwarrant g)) ${loop('for x in l sum x')}`;
  const uses = (name: string) => `(include-book "lib") (defun u (l) (loop$ for x in l collect (${name} x)))`;
  const constant = '(include-book "lib") (defconst *c* (f nil 0)) ; loop$';
  expect(await diagnose(bare, [uses('g'), uses('h'), constant], { 'lib.lisp': library })).toMatchObject([
    [{ code: 'loop/no-badge', severity: 'error' }],
    [],
    [{ code: 'loop/in-constant', severity: 'error' }],
  ]);
});

test('loops are followed through b* and define', async () => {
  const std = { plugin, prelude: `${setting.prelude} (include-book "std/util/define" :dir :system)` };
  const exits = loop('with x = l do (b* (((when (atom x)) (return 0))) (setq x (cdr x)))');
  const calls = `${G} [[|(defwarrant g)]] (define f (l) :verify-guards nil (b* ((y ${CALLS_G})) y))`;
  await expectDiagnosed(std, [['no-badge', calls, '']], 'error');
  await expectVerdicts(std, [['', calls, 'has no badge']], false);
  expect(await diagnose(std, [exits])).toEqual([[]]);
  await expectCertified(std, [exits, calls]);
});

test("a package's own loop$ is left alone", async () => {
  const own = { plugin, prelude: '(in-package "P")', portcullis: '(defpkg "P" \'(defun defmacro))' };
  const lines = ['(defmacro loop$ (x) x) (defun f (x) (loop$ x))', '(defun f (x) (acl2::loop$ x))'];
  expect(await diagnose(own, lines)).toMatchObject([[], [{ code: 'loop/syntax' }]]);
});
