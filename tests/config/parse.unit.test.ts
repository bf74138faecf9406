import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ConfigText } from '../../src/config/parse.js';
import { jsonSchema } from '../../src/config/schema.js';
import { REPOSITORY } from '../support/project.js';

const parse = (text) => new ConfigText('/c.yaml', Buffer.from(text)).validate();
const errorsOf = (text) => {
  try {
    parse(text);
  } catch (error) {
    return (error as { diagnostics: unknown[] }).diagnostics;
  }
  return [];
};

test('the published schema is the one that the validator makes (npm run schema)', () => {
  expect(JSON.parse(fs.readFileSync(join(REPOSITORY, 'cert.schema.json'), 'utf8'))).toEqual(jsonSchema());
});

test.each([
  ['jobs: 2\ntragets: [a]', 2, 1, 'unknown key "tragets"; did you mean "targets"?'],
  ['books:\n  - match: a\n    timout: 3', 3, 5, 'unknown key "timout" in books[0]; did you mean "timeout"?'],
  [
    'rules:\n  - command: x\n    outputs: y\n    tools:\n      - comand: z\n        command: z',
    5,
    9,
    'did you mean "command"',
  ],
  ['jobs: many', 1, 7, 'jobs: expected a number'],
  ['targets: 3', 1, 10, 'targets: expected text or a list or a mapping'],
  ['exclude:\n  - a\n  - [b]', 3, 5, 'exclude[1]: expected text'],
  ['memory: 8', 1, 9, 'such as 512M'],
  ['timeout: soon', 1, 10, 'such as 90s'],
  ['checks:\n  a/b: loud', 2, 8, 'one of error, warning, note, off'],
  ['rules:\n  - outputs: y', 2, 5, 'rules[0].command: this key is required'],
  ['jobs: 1\njobs: 2', 2, 1, 'unique'],
  ['cache:\n\tdir: x', 2, 1, 'Tabs'],
  ['exclude:\n  - *.lisp', 2, 5, 'alias'],
  ['- a', 1, 1, 'expected a mapping'],
])('%j is refused at its place', (text, line, column, message) => {
  expect(errorsOf(text)).toMatchObject([{ line, column, message: expect.stringContaining(message) }]);
});

test('an alias bomb is refused', () => {
  const levels = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`);
  expect(errorsOf(['a0: &a0 x', ...levels].join('\n'))).toMatchObject([
    { help: expect.stringContaining('at most') },
  ]);
});

test('the way that the file was saved makes no difference', () => {
  const text = 'targets:\n  - café\njobs: 2\nplugins:\n';
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', ' \t\r\n'),
    Buffer.from(text, 'latin1'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ];
  for (const variant of saved) expect(parse(variant)).toEqual({ targets: ['café'], jobs: 2 });
  expect(parse('# nothing')).toEqual({});
});
