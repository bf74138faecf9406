import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { timedEvents, uncertifiedBooks } from '../../src/acl2/log.js';
import { checkpointsIn, echoedEvents, errorsIn } from '../../src/plugin/toolkit/log.js';
import { book, Project } from '../support/project.js';
import { mutator } from '../support/random.js';
import { readableAfter } from './damaged-certificates.js';

test('a certificate that is cut at any byte cannot be read', async () => {
  const readable = await readableAfter((whole) =>
    Array.from(whole, (_, length) => whole.subarray(0, length)),
  );
  expect(readable.indexOf(true)).toBe(readable.length - 1);
});

test('the log readers take 3,000 damaged logs, and huge ones that repeat one piece', async () => {
  const project = new Project({
    'a.lisp': book('(defun f (x) x)', '(defthm wrong (equal (append x nil) x))'),
  });
  await project.json();
  const original = fs.readFileSync(project.path('a.cert.out'));
  const pieces = [
    'ACL2 Error in ',
    'ACL2 Error [',
    '*** Key checkpoint ',
    '\nSubgoal 1\n',
    '\nSummary\nForm:  ',
    'certificate for "',
    ' ',
    '\n',
    '>',
    '*',
  ];
  const mutate = mutator(7, pieces);
  const logs = [
    ...Array.from({ length: 3000 }, () => mutate(original).toString()),
    ...pieces.map((piece) => `${original.toString()}\n${piece.repeat(5000)}`),
  ];
  const found = logs.map((log) =>
    [timedEvents, uncertifiedBooks, echoedEvents, errorsIn, checkpointsIn].map((read) => read(log).length),
  );
  expect(found.filter((counts) => counts[4]! > 0).length).toBeGreaterThan(1000);
});
