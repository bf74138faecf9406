import { expect, test } from 'vitest';
import { cliquesIn } from '../../../plugins/termination/analysis/definitions.js';
import { Limits } from '../../../plugins/termination/analysis/limits.js';
import { call, variable } from '../../../plugins/termination/analysis/term.js';
import { describeInAcl2, readDescription } from '../../../plugins/termination/description.js';
import { Notation } from '../../../plugins/termination/notation.js';
import { callSites } from '../../../plugins/termination/sampling/calls.js';
import { Evaluator } from '../../../plugins/termination/sampling/evaluate.js';
import { Experiment } from '../../../plugins/termination/sampling/experiment.js';
import { findLoop } from '../../../plugins/termination/sampling/loops.js';
import { PRIMITIVES } from '../../../plugins/termination/sampling/primitives.js';
import { Sampler } from '../../../plugins/termination/sampling/sampler.js';
import { valueOf } from '../../../plugins/termination/sampling/values.js';
import {
  itemsOf,
  lisp,
  printAnswer,
  printFile,
  readAnswer,
  readForms,
  Source,
} from '../../../src/plugin/index.js';
import { stockAcl2 } from '../../support/acl2.js';
import { temporaryDirectory } from '../../support/project.js';

const BINARY = /^(CONS|EQUAL|<|BINARY-.*|COERCE|FLOOR|CEILING|MOD|EXPT|ASH)$/;

test("the evaluator's primitives agree with ACL2 on sample values, inside their guards and outside", async () => {
  const sampler = new Sampler([
    'LIST',
    'KEYWORD::K',
    { kind: 'character', text: ' ' },
    { kind: 'character', text: 'x' },
  ]);
  const [notation, evaluator] = [new Notation('ACL2'), new Evaluator(new Map())];
  const cases = [...PRIMITIVES.keys()].flatMap((name) =>
    Array.from({ length: BINARY.test(name) ? 80 : 40 }, (_, round) => {
      const second = name === 'COERCE' && round % 2 ? 'LIST' : sampler.value(round % 2);
      const args = [sampler.value(round % 3), ...(BINARY.test(name) ? [second] : [])];
      const term = call(name, ...args.map((_, at) => variable(String(at))));
      const ours = evaluator.valueOf(term, new Map(args.map((arg, at) => [String(at), arg])));
      return { name, args, ours, form: notation.call(name, ...args.map((arg) => notation.quoted(arg))) };
    }),
  );
  const decided = cases.filter(({ ours }) => ours !== undefined);
  const script = [
    lisp`(set-guard-checking :none)`,
    ...[...PRIMITIVES.keys()].map((name) =>
      printAnswer(
        name,
        notation.call('LIST', ...decided.filter((each) => each.name === name).map(({ form }) => form)),
      ),
    ),
  ];
  const output = await stockAcl2(printFile(script), temporaryDirectory());
  const theirs = [...PRIMITIVES.keys()].flatMap((name) => itemsOf(readAnswer(output, name)).map(valueOf));
  expect(decided.length).toBeGreaterThan(0.95 * cases.length);
  expect(decided.map(({ name, args }, at) => [name, args, theirs[at]])).toEqual(
    decided.map(({ name, args, ours }) => [name, args, ours]),
  );
});

test('a cycle is claimed only of functions that have one', async () => {
  const verdicts = {
    '(defun f (lo hi) (if (and (natp lo) (natp hi) (< lo hi)) (f (floor (+ lo hi) 2) hi) lo))': 'cycle',
    '(mutual-recursion (defun f (x) (if (equal x "ab") (g #\\a) 0)) (defun g (c) (if (eql c #\\a) (f "ab") 1)))':
      'cycle',
    '(defun f (n) (if (equal n 0) 1 (* n (f (- n 1)))))': 'long',
    // The test and the argument need the real values of the inner calls.
    '(defun f (n) (cond ((zp n) 0) ((equal (f (- n 1)) 0) 0) (t (f n))))': 'none',
    '(defun f (n) (if (zp n) 0 (f (f (- n 1)))))': 'none',
    // Nothing is known of this test, so the call may never be taken.
    '(defstub p (x) t) (defun f (x) (if (p x) (f x) x))': 'none',
    // Only the logic counts.
    '(defun f (x) (mbe :logic (if (consp x) (f (cdr x)) nil) :exec (if x (f x) nil)))': 'none',
  };
  const script = Object.keys(verdicts).flatMap((text) => {
    const forms = readForms(new Source('f.lisp', text));
    return [...forms.slice(0, -1), lisp`(cw "~%=====~%")`, describeInAcl2(cliquesIn(forms)[0]!)];
  });
  const outputs = (await stockAcl2(printFile(script), temporaryDirectory())).split('\n=====\n').slice(1);
  const found = outputs.map((output) => {
    const limits = new Limits();
    const { world } = readDescription(output, limits)!;
    const loop = findLoop(new Experiment(world, callSites(world, limits), limits));
    return loop ? (loop.isCycle ? 'cycle' : 'long') : 'none';
  });
  expect(found).toEqual(Object.values(verdicts));
});
