import { expect, test } from 'vitest';
import { Evaluator } from '../../../plugins/c-light/logic/evaluate.js';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { Sampler } from '../../../plugins/c-light/search/inputs.js';
import { Interpreter } from '../../../plugins/c-light/search/interpreter.js';
import { INTEGER_TYPES } from '../../../plugins/c-light/kernel/types.js';
import { Source } from '../../../src/plugin/index.js';
import { compareWithGcc } from './differential.js';
import { runSanitized } from './gcc.js';

test('the conditions describe what gcc does with random programs', async () => {
  const counts = await compareWithGcc(1, 10, 4, 3);
  expect(counts.confirmed).toBe(12);
  expect(Math.min(counts.clean, counts.undefined, counts.loops)).toBeGreaterThan(5);
  expect(counts.pathless).toBeGreaterThan(0);
});

/** Checks that each body, which leaves a number in `r`, gives what it gives under gcc. */
function expectSameResults(bodies: string[]) {
  const source = bodies
    .map((body, index) => `unsigned long f${index}(void) { unsigned long r = 0; ${body} return r; }`)
    .join('\n');
  const [run] = runSanitized(`#include <limits.h>\n#include <stddef.h>\n#include <stdint.h>\n${source}`, [
    bodies.map((_, index) => `printf("%lu ", f${index}());`).join(' '),
  ]);
  const program = lowerProgram(new Source('/t.c', source));
  const results = program.routines.map((routine) => {
    const interpreter = new Interpreter(program, new Evaluator(new Map()), new Sampler(routine));
    return interpreter.run(routine, [], { maxIterations: 0 })!.values.get(routine.results[0]!.id);
  });
  const labelled = (values: unknown[]) =>
    bodies.map((body, index) => `${String(values[index])} from ${body}`);
  expect(labelled(results)).toEqual(labelled(run!.printed.split(' ')));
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
