import { expect, test } from 'vitest';
import { Change } from '../../../plugins/termination/analysis/compare.js';
import { minimalSets } from '../../../plugins/termination/analysis/cores.js';
import { Limits } from '../../../plugins/termination/analysis/limits.js';
import { Unanalysable, type Term } from '../../../plugins/termination/analysis/term.js';
import { Notation } from '../../../plugins/termination/notation.js';
import { ProposalWriter } from '../../../plugins/termination/proposal.js';
import { cliquesIn } from '../../../plugins/termination/analysis/definitions.js';
import { describeCores } from '../../../plugins/termination/analysis/describe.js';
import { print, readForms, Source } from '../../../src/plugin/index.js';
import { seeded } from '../../support/random.js';
import { ACKERMANN, analyseText, MERGE, MUTUAL, SWAP, ZIP } from './support.js';

function coresOf(text: string) {
  const analysis = analyseText(text.replaceAll('@', ''))!;
  return analysis instanceof Unanalysable
    ? analysis.message
    : describeCores(analysis.recursion, analysis.cores);
}

const f = (body: string) => `(defun f (x y z) ${body})`;
const CASES = [
  [ACKERMANN, '{m, n}'],
  [ZIP, '{x}, {y}'],
  [MERGE, '{x, y}'],
  [SWAP, '{x, y}'],
  [MUTUAL, '{walk:n, hop:m}'],
  [f('(if (and (endp x) (endp y)) z (f (cdr x) (cdr y) z))'), '{x, y}'],
  [f('(if (and (consp x) (posp y)) (f (cdr x) z (1- y)) z)'), '{x}, {y, z}'],
  [f('(if (consp x) (f y z (cdr x)) z)'), '{x, y, z}'],
  [f('(if (zp (- y x)) z (f (+ x 1) y z))'), '{x, y}'],
  [f('(if (and (natp x) (< x (len y))) (f (1+ x) y z) z)'), '{x, y}'],
  [f('(if (consp (cdr x)) (f (cons (+ (car x) (cadr x)) (cddr x)) y z) z)'), '{x}'],
  [f('(cond ((or (zp x) (zp y)) z) ((< x y) (f x (- y x) z)) (t (f (- x y) y z)))'), '{x, y}'],
  [f('(if (or (zp y) (not (natp x))) x (f y (mod x y) z))'), '{y}'],
  [f('(b* (((when (atom x)) y) ((cons ?a x) x)) (f x a z))'), '{x}'],
  [f('(case z (a (and (consp x) (f (car x) y z))) ((b c) (and (consp x) (f (cdr x) y z))))'), '{x}'],
  [f('(let ((x y) (y x)) (if (consp y) (f (cdr y) nil x) z))'), '{x}'],
  [`(defun left (tree) (cadr tree)) ${f('(if (consp x) (f (left x) y z) z)')}`, '{x}'],
  [
    '(define f ((x true-listp) y) :returns (r) :short "s" (if (endp x) y (f (cdr x) y)) /// (defthm a t))',
    '{x}',
  ],
  // Each of these runs for ever on some input.
  [f('(if (equal x 0) z (f (- x 1) y z))'), ''],
  [f('(if (integerp x) (f (- x 1) y z) z)'), ''],
  [f('(if (consp y) (f (cdr x) y z) z)'), ''],
  [f('(if (consp x) (let ((x y)) (f (cdr x) y z)) z)'), ''],
  [f('(if (natp x) (f (floor x 2) y z) z)'), ''],
  [f('(if (consp x) (f (nthcdr y x) y z) z)'), ''],
  [f('(if (consp x) (list (f (cdr x) (cons z y) z) (f (cons z x) (cdr y) z)) z)'), ''],
  [`(defun f (${[...'abcdefghijklmnopq'].join(' ')}) (f))`, 'it has 17 parameters, and the limit is 16'],
  [f(`(let* (${'(y (cons y y))'.repeat(40)}) (f x y z))`), 'its terms are too large'],
  [f(`${'(car '.repeat(900)}(f x y z)${')'.repeat(900)}`), 'its body is too large'],
] as const;

test.each(CASES.map(([text, cores]) => [text.slice(0, 90), text, cores]))('cores of %s', (_, text, cores) => {
  expect(coresOf(text)).toBe(cores);
});

test('sixteen parameters in lockstep give sixteen cores', () => {
  const names = [...'abcdeghijklmnopq'];
  const all = (head: string) => names.map((name) => `(${head} ${name})`).join(' ');
  expect(coresOf(`(defun f (${names.join(' ')}) (and ${all('consp')} (f ${all('cdr')})))`)).toBe(
    names.map((name) => `{${name}}`).join(', '),
  );
});

test('comparisons that no call changes do not crowd out the one that counts', () => {
  const others = [...'abcdeghi'].map((name) => `(< ${name} 1) (< ${name} 5)`).join(' ');
  const text = `(defun f (x n a b c d e g h i) (and ${others} (natp x) (natp n) (< x n) (f (+ x 1) n a b c d e g h i)))`;
  expect(coresOf(text)).toBe('{x, n}');
});

test('comparisons past the limit are reported', () => {
  const tests = Array.from({ length: 12 }, (_, at) => `(< x ${10 * at})`).join(' ');
  const limits = new Limits();
  analyseText(f(`(and ${tests} (f (+ x 1) y z))`), limits);
  expect(limits.describe()).toContain('it kept only the first 24 gaps between compared terms');
});

test('the pruned search finds exactly the minimal sets, and asks about few', () => {
  const { below } = seeded(1);
  for (let round = 0; round < 200; round++) {
    const sets = Array.from({ length: below(5) }, () => below(1024));
    let asked = 0;
    const found = minimalSets(1023, (mask) => (asked++, sets.some((set) => (set & ~mask) === 0)));
    const minimal = sets.filter((set) => !sets.some((other) => other !== set && (other & ~set) === 0));
    expect(new Set(found)).toEqual(new Set(minimal));
    expect(asked).toBeLessThan(256);
  }
});

// A model of ACL2's logic over nil, t, conses, and multiples of a half.
const numeric = (value) => (typeof value === 'number' ? value : 0);
const whole = (value) => (Number.isInteger(value) ? value : 0);
const count = (value) =>
  Array.isArray(value)
    ? 1 + count(value[0]) + count(value[1])
    : Math.abs(Number.isInteger(numeric(value)) ? numeric(value) : value * 2) + (numeric(value) % 1 ? 2 : 0);
const len = (value) => (Array.isArray(value) ? 1 + len(value[1]) : 0);
const floor = (a, b) => (numeric(b) ? Math.floor(numeric(a) / b) : 0);
const nthcdr = (n, list) => (whole(n) > 0 ? nthcdr(n - 1, Array.isArray(list) && list[1]) : list);
const MODEL = {
  IF: (test, a, b) => (test !== false ? a : b),
  CAR: (value) => Array.isArray(value) && value[0],
  CDR: (value) => Array.isArray(value) && value[1],
  CONS: (a, b) => [a, b],
  CONSP: Array.isArray,
  INTEGERP: Number.isInteger,
  EQUAL: (a, b) => JSON.stringify(a) === JSON.stringify(b),
  '<': (a, b) => numeric(a) < numeric(b),
  'BINARY-+': (a, b) => numeric(a) + numeric(b),
  'UNARY--': (a) => -numeric(a),
  NFIX: (a) => Math.max(0, whole(a)),
  FLOOR: floor,
  MOD: (a, b) => numeric(a) - floor(a, b) * numeric(b),
  NTHCDR: nthcdr,
  LEN: len,
  'ACL2-COUNT': count,
};

function evaluate(term: Term, values) {
  if (term.kind === 'variable') return values[term.name];
  if (term.kind === 'integer') return Number(term.value);
  if (term.kind === 'constant') return !term.key.includes('NIL');
  return MODEL[term.head](...term.args.map((arg) => evaluate(arg, values)));
}

test('on random definitions and inputs, every call that is taken obeys one of its graphs', () => {
  const { below, pick } = seeded(2);
  const fill = (shapes: string[], depth: number) => pick(shapes).replaceAll('_', () => term(depth));
  const term = (depth: number): string =>
    depth === 0 || below(3) === 0
      ? pick(['x', 'x', 'y', 'y', 'x', 'y', '0', '1', 'nil'])
      : fill(
          '(car _),(cdr _),(cdr _),(cons _ _),(1- _),(+ 1 _),(- _ _),(nfix _),(len _),(floor _ 2),(mod _ _),(nthcdr _ _),(max _ _)'.split(
            ',',
          ),
          depth - 1,
        );
  const condition = () =>
    fill(
      '(consp _),(endp _),(posp _),(natp _),(integerp _),(zp _),(< _ _),(<= _ _),(not (equal _ _)),(or (consp _) (posp _)),_'.split(
        ',',
      ),
      1,
    );
  const object = (depth: number) =>
    depth > 0 && below(3) === 0
      ? [object(depth - 1), object(depth - 1)]
      : pick([false, true, 0, 1, 2, 3, 5, -1, -2, 0.5, 1.5]);
  let strictArcs = 0;
  for (let round = 0; round < 300; round++) {
    const text = `(defun f (x y) (and ${condition()} ${condition()} ${condition()} (f ${term(2)} ${term(2)})))`;
    const analysis = analyseText(text)!;
    if (analysis instanceof Unanalysable) throw analysis;
    const { calls, graphs, sizes } = analysis.recursion;
    for (let input = 0; input < 60; input++) {
      const before = { X: object(3), Y: object(3) };
      if (!calls[0]!.tests.every(([test, holds]) => (evaluate(test, before) !== false) === holds)) continue;
      const [X, Y] = calls[0]!.args.map((arg) => evaluate(arg, before));
      const [old, next] = [before, { X, Y }].map((values) =>
        sizes[0]!.map((size) => evaluate(size.term, values)),
      );
      const obeyed = graphs.find(({ arcs }) =>
        arcs.every((row, from) =>
          row.every(
            (change, to) =>
              change === Change.Unknown || next![to] + Number(change === Change.Smaller) <= old![from],
          ),
        ),
      );
      if (!obeyed) expect.fail(`${text} on ${JSON.stringify(before)}`);
      strictArcs += obeyed.arcs.flat().filter((change) => change === Change.Smaller).length;
    }
  }
  expect(strictArcs).toBeGreaterThan(1000);
});

test('damaged definitions are analysed or declined, and never crash', () => {
  const { below, pick } = seeded(3);
  const texts = CASES.slice(0, -3).map(([text]) => text.replaceAll('@', ''));
  const atoms =
    'nil,(),(f),(if),(let (a) b),(quote),:k,#.x,"s",1/2,(car),(floor),(nthcdr),(remove-equal),((lambda)),(b* (())),(mv-let),(case),(cond ())'.split(
      ',',
    );
  let analysed = 0;
  for (let round = 0; round < 300; round++) {
    const text = pick(texts).replace(/[^\s()]+/g, (atom) => (below(25) === 0 ? pick(['', ...atoms]) : atom));
    const analysis = analyseText(text);
    if (!analysis || analysis instanceof Unanalysable) continue;
    analysed++;
    const clique = cliquesIn(readForms(new Source('', text))).at(-1)!;
    const writer = new ProposalWriter(clique, new Notation('ACL2'), 'O<');
    for (const measure of analysis.measures)
      expect(readForms(new Source('', print(writer.definition({ measure }))))).toHaveLength(1);
  }
  expect(analysed).toBeGreaterThan(80);
});
