import { join } from 'node:path';
import { tmpdir } from 'node:os';
import * as fs from 'node:fs';
import { afterAll } from 'vitest';
import { assembly } from '../../plugins/rv32i/support.js';
import { book, REPOSITORY, type Project } from '../../support/project.js';
import { editing, testFollowing, writing, type Scenario } from './scenario.js';

// The static checks of the loop and defdata plugins have their corrections certified in tests/plugins.

const cache = fs.mkdtempSync(join(tmpdir(), 'cert-following-cache-'));
afterAll(() => fs.rmSync(cache, { recursive: true, force: true }));
/** So that a plugin's own books are certified once. */
const env = { CERT_CACHE_DIR: cache };

const APPLY = '(include-book "projects/apply/top" :dir :system)';
const HIDE = '(defmacro hide-it (form) form)';
const guarded = (clauses: string) =>
  `(defun f (l n) (declare (xargs :guard (and (integer-listp l) (integerp n))) (ignorable l n)) (loop$ ${clauses}))`;

/** The help's text takes the place of `from` in the book, as `to` says. */
const inLoop = (text: string, help: RegExp, from: string, to: (advised: string) => string): Scenario => ({
  files: { 'cert.config.yaml': 'plugins: [loop]', 'a.lisp': book(text) },
  help,
  follow: editing('a.lisp', from, ([advised]) => to(advised!)),
});

const template = (name: string, file: string, from: string, to: string) => (project: Project) => {
  project.remove('cert.acl2');
  project.copy(join(REPOSITORY, 'templates', name)).edit(file, from, to);
};

const RV32I = { 'cert.config.yaml': 'plugins: [rv32i]' };

testFollowing({
  'a warrant that a theorem needs': inLoop(
    `${APPLY} (defun$ g (x) (list x)) (defthm c (implies t (equal (loop$ for x in (list y) collect (g x)) (list (list y)))))`,
    /Add the hypothesis (\(.*\))\./,
    'implies t',
    (hypothesis) => `implies ${hypothesis}`,
  ),
  'a guard that a loop does not inherit': inLoop(
    `${APPLY} (set-verify-guards-eagerness 0) ${guarded('for x of-type integer in l sum (* x n)')} (verify-guards f)`,
    /Restate it: `(.*)`/,
    'sum',
    (words) => words,
  ),
  'a type that the last step leaves': inLoop(
    `${APPLY} ${guarded('for i of-type (integer 0 10) from 0 to 10 sum i')}`,
    /Write `(.*)`/,
    'of-type (integer 0 10)',
    (words) => words,
  ),
  'the missing lemmas about loops': inLoop(
    guarded('for x of-type integer in l sum x'),
    /add (\(include-book.*\))/,
    '(defun',
    (include) => `${include} (defun`,
  ),
  'a badge that is missing behind a macro': inLoop(
    `${APPLY} ${HIDE} (defun g (x) x) (defun f (l) (loop$ for x in l collect (hide-it (g x))))`,
    /Add (\(defwarrant \w+\))/,
    '(defun f',
    (event) => `${event} (defun f`,
  ),
  'a warrant that evaluation needs': inLoop(
    `${APPLY} (defun g (x) x) (defbadge g) (assert-event (loop$ for x in '(1) collect (g x)))`,
    /Add (\(defwarrant \w+\)) before this event\. A badge/,
    '(assert-event',
    (event) => `${event} (assert-event`,
  ),
  'defdata without its library': {
    files: { 'cert.config.yaml': 'plugins: [defdata]', 'a.lisp': book('(defdata size integer)') },
    help: /Add (\(.*\)), and `(.*)`/,
    follow: writing(([include, flags]) => ({
      'a.lisp': book(include!, '(defdata size acl2s::nat)'),
      'a.acl2': flags!,
    })),
  },
  'a _start that is not global': {
    files: { ...RV32I, 'p.s': 'ecall\n_start: ebreak\n' },
    env,
    help: /Add the line (.*)\.$/,
    follow: editing('p.s', 'ecall\n', ([line]) => `${line}\n`),
  },
  'a header that is not found': {
    files: {
      ...RV32I,
      'p.S': `#include "n.h"\n${assembly('li a0, N', 'ecall')}`,
      'lib/n.h': '#define N 1\n',
    },
    env,
    help: /plugin's (\w+) option/,
    follow: writing(([key]) => ({ 'cert.config.yaml': `plugins: [rv32i: { ${key}: [lib] }]` })),
  },
  'a method that the machine cannot run': {
    files: {
      'cert.config.yaml': 'plugins: [jvm]',
      'A.java': 'class A { static double g(double x) { return Math.sin(x); } }',
    },
    env,
    help: /list (\S+) under the option (\w+)/,
    follow: writing(([method, key]) => ({
      'cert.config.yaml': `plugins: [jvm: { ${key}: ["${method}"] }]`,
    })),
  },
  'a Java loop without a cut point': {
    files: {},
    env,
    prepare: template(
      'jvm',
      'times-proof.lisp',
      '((:loop 1) (and (natp i) (<= i n) (equal sum (int-fix (* a i)))))',
      '',
    ),
    help: /Add (.*) to :cuts/,
    follow: editing(
      'times-proof.lisp',
      ':cuts (',
      ([cut]) =>
        `:cuts (${cut!.replace('assertion', '(and (natp i) (<= i n) (equal sum (int-fix (* a i))))')}`,
    ),
  },
});
