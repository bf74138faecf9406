import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { Project, REPOSITORY } from '../support/project.js';

// Each keeps its pcs, so that only a proof can notice it.
const FAULTS = [
  [
    'Fact.java',
    'n * rec(n - 1)',
    'n + rec(n - 1)',
    'factorial',
    'clock-failed',
    'the method returns 16, but :returns gives 120',
  ],
  [
    'Fact.java',
    'acc = 1',
    'acc = 2',
    'factorial',
    'assertion-failed',
    "cut point 2 on the path from the method's entry",
  ],
  [
    'Half.java',
    'return count',
    'return n',
    'halving',
    'assertion-failed',
    ':ensures on the path from cut point 2',
  ],
  [
    'IntList.java',
    'xs.head + sum',
    'xs.head - sum',
    'heap-list',
    'clock-failed',
    'sum-adds-up: ACL2 could not prove',
  ],
  [
    'Race.java',
    'synchronized (counter)',
    '',
    'two-threads',
    'test-failed',
    'in-lockstep: The final state does not satisfy',
  ],
] as const;

// A planted bug, and the line and the exception that the failure must name.
const THROWING = [
  ['Search.java', '(low + high) >>> 1', '(low + high) / 2', 'binary-search', 8, 'ArrayIndexOutOfBounds'],
  [
    'Reversal.java',
    'cells[high] = first',
    'cells[high + 1] = first',
    'reversing',
    6,
    'ArrayIndexOutOfBounds',
  ],
  ['Divisors.java', 'b != 0', 'b >= 0', 'gcd', 7, 'Arithmetic'],
  ['Divisors.java', 'b < 0', 'b <= 0', 'gcd', 4, 'IllegalArgument'],
] as const;

test('the fixtures certify, and each fails when its Java is wrong', async () => {
  const project = new Project().copy(join(REPOSITORY, 'fixtures/jvm'));
  const proofs = ['factorial', 'halving', 'heap-list', 'two-threads', 'binary-search', 'reversing', 'gcd'];
  const run = await project.json();
  expect([run.code, run.diagnostics]).toEqual([0, []]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(proofs));
  expect(await rejectedByStockAcl2(project.root, proofs)).toEqual([]);

  for (const [source, from, to, proof, code, message] of FAULTS) {
    const original = project.read(source);
    project.edit(source, from, to);
    const wrong = await project.json([proof]);
    expect(wrong.books[proof], source).toBe('failed');
    expect(wrong.errors).toMatchObject([
      { code: `jvm/${code}`, file: `${proof}.lisp`, message: expect.stringContaining(message) },
    ]);
    expect(wrong.errors[0]!.detail ?? '').not.toMatch(/java.lang.Thread|THREAD-TABLE/);
    project.write({ [source]: original });
  }
  for (const [file, from, to, proof, line, exception] of THROWING) {
    const original = project.read(file);
    project.edit(file, from, to);
    const message = expect.stringContaining(`may throw java.lang.${exception}Exception`);
    expect
      .soft((await project.json([proof])).errors)
      .toMatchObject([{ code: 'jvm/exception', file, line, message }]);
    project.write({ [file]: original });
  }
});

const IN = ':classes *cases-classes*';
const ADD = `*cases.add* ${IN} :args (a b) :clock (five-steps th)`;

const REJECTED = [
  [`def-m5-test x *cases.big* ${IN} :returns 3`, 'returned 100000, not 3'],
  [`def-m5-test x *cases.forever* ${IN} :rounds 50`, 'not over after 50 rounds'],
  [`def-m5-test x *cases.drain* ${IN} :args (100) :rounds 50`, 'Raise :rounds'],
  [`def-m5-test x *cases.drain* ${IN}`, 'takes the arguments (INT)'],
  [`def-m5-test x *cases.get* ${IN} :args (0)`, 'is not static'],
  [`def-m5-test x *cases.remember* ${IN} :args (0) :returns nil`, 'returns no value'],
  ['def-m5-test x *cases.big*', 'not in the :classes table'],
  [`def-m5-test x 5 ${IN}`, 'must be a method'],
  [`def-m5-clock x ${ADD} :returns 3 :examples ((1 2))`, 'the clock has 5 steps, but the call takes 6'],
  [`def-m5-clock x ${ADD} :returns (long-fix (+ a (long-fix b)))`, 'DEFTHM X'],
  [`def-m5-clock x ${ADD} :returns 3 :requires nil :examples ((1 2))`, 'do not satisfy :requires'],
  [`def-m5-clock x ${ADD}`, 'Give :returns'],
  [`def-m5-clock x *cases.big* ${IN} :clock (repeat th 3) :returns 1`, 'a function on variables'],
  ['def-m5-invariant x *cases.drain* :args (n) :ensures t', 'loop at pc 0 has no cut point'],
  ['def-m5-invariant x *cases.drain* :args (n) :cuts ((2 t)) :ensures t', 'starts at the cut point 2'],
  ['def-m5-invariant x *cases.drain* :args (n) :locals (n) :cuts ((0 t)) :ensures t', 'distinct variables'],
  ['def-m5-invariant x *cases.drain* :args (n) :cuts ((0 t)) :ensures (equal result 0)', 'X-FROM-0-TO-EXIT'],
  ['def-m5-invariant x *cases.drain* :args (n) :cuts ((0 nil)) :ensures (equal 1 2)', 'X-FROM-ENTRY-TO-0'],
  ['def-m5-invariant x *cases.forever* :cuts ((0 t)) :ensures (equal 1 2)', 'never returns'],
  ['def-m5-invariant x *cases.clamp* :args (n) :ensures t', 'needs its class table'],
  [`def-m5-invariant x *cases.callsloop* ${IN} :args (n) :ensures t`, 'calls "drain", which loops or recurs'],
  [`def-m5-invariant x *cases.fib* ${IN} :args (n) :ensures t`, 'calls "fib", which loops or recurs'],
  [`def-m5-test x *cases.drain* ${IN} :args (2147483648) :returns 0`, 'no value of the type T_INT'],
  [`def-m5-test x *cases.find* ${IN} :args ('(ref 3) 0) :returns -1`, 'no value of the type (ARRAY T_INT)'],
  [`def-m5-test x *cases.big* ${IN} :throws "Error"`, 'returned, and threw no java.lang.Error'],
  [`def-m5-test x *cases.find* ${IN} :args ('(ref -1) 0) :throws "Error"`, 'NullPointerException'],
  [`def-m5-clock x ${ADD} :throws "Error"`, 'DEFTHM X'],
  ['def-m5-invariant x *cases.find* :args (a b) :cuts (((:loop 1) t)) :ensures t', 'X-FROM-2-TO-THROW'],
  ['def-m5-invariant x *cases.big* :classes *cases-classes* :throws "Error"', 'X-FROM-ENTRY-TO-EXIT'],
  [
    'def-m5-invariant x *cases.drain* :args (n) :cuts (((:loop 1) t)) :ensures t',
    'N is a Java variable that changes',
  ],
  ['def-m5-invariant x *cases.drain* :args (m) :cuts (((:loop 2) t)) :ensures t', 'the method has one loop'],
  ['def-m5-invariant x *cases.drain* :args (m) :cuts (((:line 2) t)) :ensures t', 'needs line numbers'],
];

const RISKS = ':classes *risks-classes*';

// A claim that is false of Java, or rests on what the machine lacks. Then its code, its Java line and its message.
const FALSE_CLAIMS = [
  [
    `def-m5-test x *risks.viashare* ${RISKS} :args (1 0) :returns 1`,
    'exception',
    18,
    'Risks.share throws java.lang.Arith',
  ],
  [`def-m5-test x *risks.race* ${RISKS}`, 'exception', 18, 'Risks.share throws'],
  [`def-m5-test x *doomed.one* ${RISKS} :returns 1`, 'exception', 10, 'ExceptionInInitializerError'],
  [`def-m5-invariant x *doomed.one* ${RISKS} :ensures t`, 'exception', 10, 'ExceptionInInitializerError'],
  [
    `def-m5-clock x *risks.share* ${RISKS} :args (a b) :clock (steps th) :returns (int-fix (truncate a b))`,
    'exception',
    18,
    'may throw',
  ],
  ['def-m5-invariant x *risks.root* :args (n) :ensures t', 'unsupported', 21, 'java.lang.Math.pow'],
  [
    `def-m5-invariant x *risks.wage* ${RISKS} :args (n) :ensures t`,
    'uninitialized',
    undefined,
    'the class Rates',
  ],
] as const;

test('the events prove what is true of many kinds of method, and reject the rest', async () => {
  const project = new Project({ 'cert.config.yaml': 'plugins: [jvm]\n' }).copy(
    join(REPOSITORY, 'tests/plugins/jvm/events'),
  );
  const run = await project.json();
  expect([run.code, run.errors]).toEqual([0, []]);
  expect(run.diagnostics.map(({ code }) => code).sort()).toEqual([
    'jvm/division',
    'jvm/runs-on-m5',
    'jvm/unsupported',
  ]);
  expect(run.withStatus('certified')).toEqual(
    expect.arrayContaining(['accepted', 'exceptions', 'by-slots', 'by-hand', 'selection']),
  );

  const head = '(in-package "M5") (include-book "top" :dir :jvm) (include-book "../Risks-class")';
  FALSE_CLAIMS.forEach(([event], index) =>
    project.write({ [`false/claim-${index}.lisp`]: `${head} (defun steps (th) (repeat th 5))\n(${event})` }),
  );
  for (const [index, [event, code, line, message]] of FALSE_CLAIMS.entries()) {
    const place = line ? { file: 'Risks.java', line } : { file: `false/claim-${index}.lisp` };
    expect
      .soft((await project.json([`false/claim-${index}`])).errors, event)
      .toMatchObject([{ code: `jvm/${code}`, ...place, message: expect.stringContaining(message) }]);
  }
  project.remove(...FALSE_CLAIMS.map((_, index) => `false/claim-${index}.lisp`));

  const script = [
    '(include-book "accepted") (in-package "M5") (defun five-steps (th) (repeat th 5))',
    ...REJECTED.map(([event]) => `(cw "~%NEXT CASE~%") (${event})`),
    '(cw "~%NEXT CASE ~x0~%" (acl2::logical-namep \'x (w state)))',
  ];
  const outputs = (await stockAcl2(script.join('\n'), project.root))
    .replace(/\s+/g, ' ')
    .split('NEXT CASE')
    .slice(1);
  REJECTED.forEach(([event, message], index) => {
    const errors = outputs[index]!.slice(outputs[index]!.search(/ACL2 Error/i));
    expect.soft(errors, event).toContain(message);
  });
  expect(outputs.at(-1)).toMatch(/^ NIL/);

  project.edit('accepted.lisp', ':args (9)', ':args (9 9)');
  const misused = await project.json();
  expect(misused.errors).toMatchObject([
    {
      code: 'jvm/event',
      message: 'remembers: The method "remember" takes the arguments (INT), but got (9 9).',
    },
  ]);
});
