import { expect, test } from 'vitest';
import { Gate } from '../support/gate.js';
import { book, Project } from '../support/project.js';
import { Terminal } from '../support/terminal.js';

test('a terminal shows the running books, the counts and the time left, then only the results', async () => {
  const gate = new Gate().open('a');
  // A long book is guessed to take long.
  const project = new Project({
    'a.lisp': book(),
    'b.lisp': book('(include-book "a")', `; ${'x'.repeat(2e6)}`),
  });
  const terminal = new Terminal(project, ['--acl2', gate.launcher]);
  await terminal.shows(/certified a .*\n. 1\/2 books, about .* left\n {2}b \d/);
  expect(terminal.screen(true)).toContain('\x1b[32mcertified');
  gate.open();
  await terminal.shows(
    /^certified a .*\ncertified b .*\n2 certified, 0 restored, 0 fresh, 0 failed in .*\nexit 0/,
  );
});

test('NO_COLOR is honoured, and Ctrl-C exits with 130', async () => {
  const gate = new Gate().open('a');
  const terminal = new Terminal(
    new Project({ 'a.lisp': book(), 'b.lisp': book('(include-book "a")') }),
    ['--acl2', gate.launcher],
    { NO_COLOR: '1' },
  );
  await terminal.shows(/1\/2 books/);
  expect(terminal.screen(true)).not.toContain('\x1b');
  terminal.press('C-c');
  await terminal.shows(/Interrupted.*\nexit 130/);
});
