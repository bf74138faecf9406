import { describe, expect, test } from 'vitest';
import type { Value } from '../../../plugins/c-light/logic/term.js';
import { conditionsIn, evaluatorFor, faultsOf, standardProgram } from './programs.js';

const faults = (text: string) => faultsOf(() => standardProgram(text));
const HEAP = '#include <stdlib.h>\nstruct node { int key; struct node *next; };\n';

test.each([
  ['int h(int *p) { free(p); return 0; } int f(int *p) { return *p + h(p); }', 'evaluation-order'],
  ['void f(void) { /*@ ghost free(0); */ }', 'ghost «free(0)»'],
  ['void f(void) { void *v = malloc(4); int *p = v; }', 'unsupported «v»'],
  ['void f(int *p) { p = realloc(p, 8); }', 'missing-contract «realloc»'],
  [
    'void f(int n) { /*@ loop allocates \\nothing; */ while (n--) malloc(1); }',
    'unsupported «loop allocates',
  ],
  [
    '//@ requires is_list(p);\nvoid f(struct node *p);\n//@ predicate is_list(struct node *p) = \\true;',
    'logic-function',
  ],
])('refuses %s', (text, expected) => {
  expect(faults(HEAP + text)[0]).toContain(expected);
});

test('a variable whose address is never taken has no conditions about memory, even beside the heap', () => {
  const plain = 'int f(int x) { struct node n = {x, 0}; int y = n.key; y = y / 2; return y + 1; }';
  const program = standardProgram(`${HEAP}void g(int *p) { free(p); }\n${plain}`);
  expect(conditionsIn(program)).toEqual(['free free(p)', 'overflow y + 1']);
  expect([...program.routines.at(-1)!.writes]).toEqual([]);
});

describe('a rule', () => {
  const rule = (pattern: string, head = 'r(int *p, int n)', clauses = 'requires n > 0; assigns *p;') =>
    `int g; void set(int *, int);\n/*@ rule ${head} { ${clauses} pattern { ${pattern} } } */\n`;
  const applied = (body: string, pattern = 'set(p, n); set(p, n + 1);') =>
    faults(`${rule(pattern)}int next(void); void f(int *q, int m, long l) { ${body} }`)[0]!.replace(
      ', call-precondition r',
      '',
    );

  test.each([
    [rule(''), 'empty pattern'],
    [rule('set(p, 1);'), 'each of its parameters'],
    [rule('set(p, n);', undefined, 'ensures *p == n;'), 'needs an `assigns`'],
    [rule('set(p, n); return;'), 'a jump'],
    [rule('int k = n; set(p, k);'), 'outlive'],
    [rule('set(p, n++);'), 'as an object'],
    [rule('set(&n, *p);'), 'as an object'],
    ['/*@ rule r(int *p) { assigns *p; } */', 'needs a `pattern`'],
  ])('is checked for form: %#', (text, expected) => {
    expect(faults(text)[0]).toMatch(new RegExp(`^rule .*${expected}`));
  });

  test('stands for the statements that match it', () => {
    expect(applied('set(q, m); set(q, m + 1);')).toBe(
      'accepted, with the conditions call-precondition set(q, m); set(q, m + 1);',
    );
    expect(applied('m = 3 * l; ', '*p = 3 * l + n;')).not.toContain('call-precondition');
    expect(
      applied('for (int i = 0; i < m; i++) q[i] = 0;', 'for (int i = 0; i < n; i++) p[i] = 0;'),
    ).toContain('call-precondition');
  });

  test.each([
    ['another value', 'set(q, m); set(q, 2 + 1);'],
    ['another type', 'set(q, l); set(q, l + 1);'],
    ['an effect', 'set(q, m++); set(q, m++ + 1);'],
    ['an annotation between', 'set(q, m); /*@ assert 0; */ set(q, m + 1);'],
  ])('does not match %s', (_, body) => {
    expect(applied(body)).toContain('missing-contract «set»');
  });

  test('does not match where a name means something else', () => {
    expect(applied('*q = g + m;', '*p = g + n;')).toContain('call-precondition');
    expect(applied('int g = 1; *q = g + m;', '*p = g + n;')).not.toContain('call-precondition');
  });

  test('is refused where it could change an argument, or where another matches too', () => {
    expect(applied('set(q, *q); set(q, *q + 1);')).toContain('rule «*q»');
    const second = '/*@ rule s(int *p) { assigns *p; pattern { set(p, 1); } } */';
    expect(faults(`${rule('set(p, n);')}${second} void f(int *q) { set(q, 1); }`)[0]).toContain(
      'both `r` and `s`',
    );
  });
});

test('a predicate that follows a list is true just where its cases derive it, in every heap of three nodes', () => {
  const source = `${HEAP}/*@
    inductive reaches(struct node *p, struct node *q) {
      case here: \\forall struct node *p; reaches(p, p);
      case on: \\forall struct node *p, *q; \\valid_read(p) && reaches(p->next, q) ==> reaches(p, q); }
    inductive chain(struct node *p, integer n) {
      case none: chain(\\null, 0);
      case on: \\forall struct node *p, integer n; \\valid_read(p) && chain(p->next, n) ==> chain(p, n + 1); }
    predicate steps(struct node *p, struct node *q, integer n) = (p == q && n == 0) || steps(p->next, q, n - 1);
    predicate both(struct node *p, struct node *q) = (p == \\null && p == q) || (\\valid_read(p) && both(p->next, q));
    predicate linked(struct node *p) = p == \\null ? \\true : \\valid_read(p) && linked(p->next); */
    /*@ requires reaches(p, q); requires chain(p, n); requires steps(p, q, n); requires linked(p);
        requires both(p, q); */
    void f(struct node *p, struct node *q, int n) {}`;
  const program = standardProgram(source);
  expect(program.standard!.theory.functions).toEqual([]);
  const { contract, parameters, globals } = program.routines.at(-1)!;
  const evaluator = evaluatorFor(program);
  for (let code = 0; code < 4 ** 6; code++) {
    const [q, n, invalid, ...links] = [0, 1, 2, 3, 4, 5].map((digit) => (code >> (2 * digit)) & 3) as [
      number,
      number,
      number,
    ];
    const next = (p: number) => [0, ...links][p]!;
    const valid = (p: number) => p !== 0 && p !== invalid;
    const reaches = (p: number, to: number, fuel = 5): boolean =>
      p === to || (fuel > 0 && valid(p) && reaches(next(p), to, fuel - 1));
    const chain = (p: number, k: number): boolean => (k === 0 ? p === 0 : valid(p) && chain(next(p), k - 1));
    const steps = (p: number, k: number): boolean => (k === 0 ? p === q : steps(next(p), k - 1));
    const named: Record<string, Value> = {
      ...{ 'p%block': 1n, 'q%block': BigInt(q), n: BigInt(n) },
      '@size': [1, 2, 3].map((p) => [0n, BigInt(p), valid(p) ? 2n : 0n]),
      '@node.next%block': [1, 2, 3].map((p) => [BigInt(p), 1n, BigInt(next(p))]),
    };
    const values = new Map(
      [...parameters, ...globals].map(({ id, name }) => [
        id,
        named[name] ?? (name.startsWith('@') ? [] : 0n),
      ]),
    );
    evaluator.fuel = 10_000;
    const found = contract.requires.map(({ term }) => evaluator.holds(term, (id) => values.get(id)!));
    expect(found.join(), `heap ${code}`).toBe(
      [reaches(1, q), chain(1, n), steps(1, n), reaches(1, 0), q === 0 && reaches(1, 0)].join(),
    );
  }
});
