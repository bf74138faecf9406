import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isProblemError } from '../../src/diagnostics/diagnostic.js';
import { Source } from '../../src/diagnostics/source.js';
import { readForms } from '../../src/lisp/reader.js';
import { scanFile } from '../../src/scan/scan-file.js';
import { REPOSITORY } from '../support/project.js';
import { mutator } from '../support/random.js';

test('the reader and the scanner give a result or the same located error, for 10,000 damaged books', () => {
  const pieces = [
    '(',
    ')',
    '"',
    '|',
    '\\',
    '#',
    '#\\',
    '#|',
    '|#',
    '#+',
    '#!',
    '#.',
    '#{"""',
    '"""}',
    "'",
    ',@',
    ' . ',
    ':',
    '#99r',
    '#1=',
    '1/0',
    '(include-book ',
    ' :dir ',
    '(ifdef "',
    '(set-max-mem (expt ',
    '; cert_param:',
    '\n',
  ];
  const mutate = mutator(3, pieces);
  const original = fs.readFileSync(join(REPOSITORY, 'fixtures/sorting/top.lisp'));
  let accepted = 0;
  for (let round = 0; round < 10_000; round++) {
    const source = new Source('/x.lisp', mutate(original));
    const { error } = scanFile(source);
    try {
      readForms(source);
      accepted++;
      expect(error).toBeUndefined();
    } catch (thrown) {
      if (!isProblemError(thrown)) throw thrown;
      expect(thrown.diagnostics).toEqual([{ ...error, line: expect.any(Number) }]);
    }
  }
  expect([accepted > 1000, accepted < 9000]).toEqual([true, true]);
});
