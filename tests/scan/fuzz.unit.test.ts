import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isProblemError } from '../../src/diagnostics/diagnostic.js';
import { Source } from '../../src/diagnostics/source.js';
import { dependsOnLayout } from '../../src/lisp/layout.js';
import { Token } from '../../src/lisp/lexer.js';
import { readForms } from '../../src/lisp/reader.js';
import { visitStructure } from '../../src/lisp/structure.js';
import { outline } from '../../src/scan/outline.js';
import { scanFile } from '../../src/scan/scan-file.js';
import { digestOf, digestOfValue } from '../../src/system/digest.js';
import { REPOSITORY } from '../support/project.js';
import { mutator } from '../support/random.js';

/** The outline for every offset at which a token starts, from the reader's own pass. */
function outlineByReader(source: Source) {
  const [offsets, settings]: [number[], object[]] = [[], []];
  let [joined, layoutMatters, form] = ['', false, { in: 'code' }];
  visitStructure(source, {
    token(token, start, end) {
      offsets.push(start);
      const isString = token === Token.String || token === Token.FancyString;
      settings.push(token === Token.Comment ? { in: 'comment' } : isString ? { in: 'string' } : form);
      layoutMatters ||= dependsOnLayout(source.bytes, token, start, end);
      if (token !== Token.Comment) joined += `${source.bytes.toString('latin1', start, end)} `;
    },
    form(start, end) {
      Object.assign(form, { start, end });
      form = { in: 'code' };
    },
  });
  const tokens = layoutMatters
    ? digestOfValue(['bytes', digestOf(source.bytes)])
    : digestOf(Buffer.from(joined, 'latin1'));
  return { offsets, expected: JSON.stringify({ tokens, settings }) };
}

test('the reader and the scanner give the same tokens or the same located error, for 10,000 damaged books', () => {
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
      const { offsets, expected } = outlineByReader(source);
      expect(JSON.stringify(outline(source, offsets))).toBe(expected);
    } catch (thrown) {
      if (!isProblemError(thrown)) throw thrown;
      expect(thrown.diagnostics).toEqual([{ ...error, line: expect.any(Number) }]);
    }
  }
  expect([accepted > 1000, accepted < 9000]).toEqual([true, true]);
});
