import { expect, test } from 'vitest';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { Evaluator } from '../../../plugins/c-light/logic/evaluate.js';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { Sampler } from '../../../plugins/c-light/search/inputs.js';
import { Interpreter } from '../../../plugins/c-light/search/interpreter.js';
import { INTEGER_TYPES } from '../../../plugins/c-light/kernel/types.js';
import { Source } from '../../../src/plugin/index.js';
import { compareWithGcc } from './differential.js';
import { runSanitized } from './gcc.js';
import { standardProgram } from './programs.js';
import { compareHeapsWithGcc } from './random-heap.js';

test.each(['released', 'standard'] as const)(
  'the conditions describe what gcc does with random programs: %s',
  async (reading) => {
    const counts = await compareWithGcc(reading, 1, 6, 4, 2);
    expect(counts.confirmed).toBe(8);
    expect(Math.min(counts.clean, counts.undefined, counts.loops)).toBeGreaterThan(1);
  },
);

test('the conditions describe what gcc does with random programs that use the heap', async () => {
  const counts = await compareHeapsWithGcc(1, 8, 3, 0);
  expect(counts.postcondition).toBeGreaterThan(5);
  expect(Object.keys(counts).length).toBeGreaterThan(1);
});

const HEADERS = '#include <limits.h>\n#include <stddef.h>\n#include <stdint.h>\n';
const released = (text: string) => lowerProgram(new Source('/t.c', text));

/** Checks that each body, which leaves a number in `r`, gives what it gives under gcc. */
function expectSameResults(bodies: string[], lowerings = [released, standardProgram], prologue = '') {
  const source = bodies
    .map((body, index) => `unsigned long f${index}(void) { unsigned long r = 0; ${body} return r; }`)
    .join('\n');
  const [run] = runSanitized(`${HEADERS}${prologue}\n${source}`, [
    bodies.map((_, index) => `printf("%lu ", f${index}());`).join(' '),
  ]);
  const labelled = (values: unknown[]) =>
    bodies.map((body, index) => `${String(values[index])} from ${body}`);
  for (const lower of lowerings) {
    const program = lower(`${HEADERS}${prologue}\n${source}`);
    const results = program.routines.map((routine) => {
      const interpreter = new Interpreter(program, new Evaluator(new Map()), new Sampler(routine));
      const run = interpreter.run(
        routine,
        inputsOf(routine, program).map(() => []),
        { maxIterations: 0 },
      )!;
      return run.failure?.concept ?? run.values.get(routine.results[0]!.id);
    });
    expect(labelled(results)).toEqual(labelled(run!.printed.split(' ')));
  }
}

test('every operator agrees with gcc on every pair of types', () => {
  const types = [...INTEGER_TYPES.keys()];
  const operations = [
    'x + y',
    'y - x',
    'x * y',
    'x / y',
    'y % x',
    'x < y',
    'x >= y',
    'x == (char)x',
    'x & ~y',
    'x | y',
    'x ^ y',
    'x >> y',
    'y << y',
    '-x',
    'y ? x : y',
    'y = x',
    'x /= y',
    'x++',
    '--x',
  ];
  const body = operations.map((operation) => `r = r * 31 + (unsigned long)(${operation});`).join(' ');
  expectSameResults(types.flatMap((left) => types.map((right) => `${left} x = -7; ${right} y = 3; ${body}`)));
});

test('literals, limits and type names agree with gcc', () => {
  const digits = [
    '1',
    '2147483647',
    '2147483648',
    '4294967296',
    '0x7fffffff',
    '0x80000000',
    '040000000000',
    '0b11',
  ];
  const literals = [
    ...digits.flatMap((text) => ['', 'u', 'L', 'uL', 'LLU', 'll'].map((suffix) => text + suffix)),
    ...String.raw`0xffffffffffffffff 'a' '\0' '\377' '\x41' '\'' '\\' '"' '\v' CHAR_BIT CHAR_MIN SCHAR_MAX UCHAR_MAX SHRT_MIN USHRT_MAX
      INT_MIN UINT_MAX LONG_MIN ULONG_MAX LLONG_MAX ULLONG_MAX SIZE_MAX INT8_MIN UINT16_MAX UINT32_MAX INT64_MAX`.split(
      /\s+/,
    ),
    ...[
      'size_t',
      'ptrdiff_t',
      'int8_t',
      'uint8_t',
      'int16_t',
      'uint32_t',
      'int64_t',
      'signed',
      'long unsigned int',
      'int short',
    ].map((type) => `(${type})0x8000000080008080`),
  ];
  // Zero minus one shows whether a type is signed, and if not, how wide it is.
  expectSameResults(
    literals.flatMap((literal) => [`r = ${literal};`, `r = (${literal} - ${literal} - 1) / 2;`]),
  );
});

test('macros, sizes and initialisers agree with gcc', () => {
  const prologue = String.raw`
#define TWICE(x) x + x
#define GLUE(a, b) a ## b
#define TEXT(x) #x
#define EXPANDED(x) TEXT(x)
#define FIRST(x, ...) x
#define REST(x, ...) __VA_ARGS__
#define self self
#define CALL(f) f(2)
#define LONG 1 + \
  2
#if -1 < 0u || defined NOTHING || 0 && 1 / 0
#define PICKED 1
#elif defined(TWICE) && 'a' == 97 && (1 ? 2 : 1 / 0) << 62 < 0
#define PICKED 2
#else
#error not this one
#endif
struct mixed { char c; long l; short s[3]; struct { char d; int *p; } inner; _Bool b; };
typedef struct { int x, y; } point;`;
  const values = [
    ...['TWICE(2) * 3', 'GLUE(0x, 1f)', 'GLUE(, 7)', 'sizeof TEXT( a  +  "b" )', 'sizeof EXPANDED(LONG)'],
    ...['FIRST(4, 5, 6)', '(REST(4, 5, 6))', 'CALL(TWICE)', 'LONG * 2', 'PICKED', 'INT64_C(1) << 40'],
    ...['struct mixed', 'struct mixed[2]', 'point *', '_Bool', 'long long[2][3]'].map(
      (type) => `sizeof(${type})`,
    ),
    ...[
      'sizeof "a" "bc"',
      "sizeof 'a'",
      'sizeof((char)1 + (char)1)',
      'sizeof(1 ? 1 : 1L)',
      '((point){.y = 3}).y',
    ],
  ];
  const bodies = [
    ...values.map((value) => `r = ${value};`),
    'int self = 5; r = self + sizeof self++ + self;',
    'int m[2][3] = {1, 2, 3, 4}; r = m[1][0] * 10 + m[1][1] + sizeof m[0];',
    'int m[] = {[3] = 7, 8, [1] = 2}; r = sizeof m * 1000 + m[4] * 100 + m[1] * 10 + m[0];',
    'point ps[] = {1, 2, {3}, [3].y = 9}; r = sizeof ps * 1000 + ps[1].x * 100 + ps[1].y * 10 + ps[3].y;',
    String.raw`char s[3] = "a\x41\101", t[6] = {"\377z"}; r = s[1] + s[2] + t[0] + t[5];`,
    'point p = {1, 2}, ps[2] = {p, 5}; int *q = &ps[1].y; *q = 4; r = ps[0].y * 100 + ps[1].x * 10 + ps[1].y;',
    'int a[4] = {1, 2, 3, 4}, *p = a + 4, *q = &a[1]; r = (p - q) * 100 + p[-1] * 10 + (q < p); r += *q++; r += *q;',
  ];
  expectSameResults(bodies, [standardProgram], prologue);
});
