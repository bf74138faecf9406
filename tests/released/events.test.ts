import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';
import { sample } from './samples.js';

test('the JSON events of a build, status, why and clean have every released field and value', async () => {
  const project = new Project({
    'good.lisp': book(),
    'bad.lisp': book('(include-book "good")', '(defthm wrong (equal (append x nil) x))'),
    'top.lisp': book('(include-book "bad")'),
  });
  const released = JSON.parse(fs.readFileSync(sample('events.json'), 'utf8'), (key, value) =>
    // Times vary, and text for people may be reworded.
    ['seconds', 'message', 'detail', 'help', 'prover'].includes(key) ? expect.any(value.constructor) : value,
  );
  for (const [command, events] of Object.entries<object[]>(released))
    expect((await project.json(command.split(' '))).events, command).toMatchObject(events);
});
