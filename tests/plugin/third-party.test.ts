import { join } from 'node:path';
import { expect, test } from 'vitest';
import { book, Project, REPOSITORY } from '../support/project.js';

const PACKAGE = 'node_modules/acl2-cert-plugin-fsm';
const MACHINES = '.cert/books/fsm/machines';
const DOOR = 'start closed\nclosed push -> open\nopen pull -> closed\nexpect push pull => closed\n';
const LAMP = book(
  '(include-book "machines" :dir :fsm)',
  '(include-book "door-fsm")',
  '(def-fsm lamp :start :dark',
  '  :transitions ((:dark :flip :bright) (:bright :flip :dark)))',
  "(defthm both (and (equal (lamp-run '(:flip)) :bright) (equal (door-run '(:push)) :open)) :rule-classes nil)",
);

function installed() {
  return new Project({
    'cert.config.yaml': 'plugins: [acl2-cert-plugin-fsm]',
    'door.fsm': DOOR,
    'lamp.lisp': LAMP,
  }).copy(join(REPOSITORY, 'fixtures/third-party-plugin'), PACKAGE);
}

test("a package's generated book and event certify once, and follow edits to the source", async () => {
  const project = installed();
  const first = await project.json();
  expect(first).toMatchObject({ code: 0, diagnostics: [] });
  expect(first.books).toEqual({ [MACHINES]: 'certified', 'door-fsm': 'certified', lamp: 'certified' });
  expect((await project.json()).books).toEqual({ [MACHINES]: 'fresh', 'door-fsm': 'fresh', lamp: 'fresh' });

  project.write({ 'door.fsm': `${DOOR}open kick -> closed\n` });
  expect((await project.json(['door.fsm'])).books).toEqual({ [MACHINES]: 'fresh', 'door-fsm': 'certified' });
  expect(project.read('door-fsm.lisp')).toContain('(:open :kick :closed)');

  project.edit('door.fsm', '=> closed', '=> open');
  expect(await project.json(['door.fsm'])).toMatchObject({
    code: 1,
    errors: [{ code: 'fsm/expectation', file: 'door.fsm', line: 4 }],
  });
});

test('its check and its event type locate mistakes, and pass the corrected book', async () => {
  const project = installed();
  project.edit('lamp.lisp', ':flip :dark', ':flip :drak');
  expect(await project.json(['check'])).toMatchObject({
    code: 1,
    errors: [{ code: 'fsm/dead-end', file: 'lamp.lisp', line: 5, column: 54, help: 'did you mean DARK?' }],
  });
  project.edit('lamp.lisp', ':drak', ':dark');
  expect(await project.json(['check'])).toMatchObject({ code: 0, diagnostics: [] });
  project.edit('lamp.lisp', ':start', ':strat');
  expect((await project.json(['check'])).errors).toMatchObject([
    { code: 'fsm/event-shape', file: 'lamp.lisp', line: 4, column: 15 },
  ]);
});

test('a bad source is reported at its own line, and leaves no book', async () => {
  const project = installed().write({ 'door.fsm': 'start closed\n  closed push open\n' });
  expect(await project.json(['door.fsm'])).toMatchObject({
    code: 1,
    errors: [{ code: 'fsm/syntax', file: 'door.fsm', line: 2, column: 3 }],
  });
  expect(project.exists('door-fsm.lisp')).toBe(false);
});

test('a new release of the package generates again', async () => {
  const project = installed();
  expect((await project.json(['check', 'door.fsm'])).code).toBe(0);
  project.edit(`${PACKAGE}/parse.mjs`, 'machine.start = words[1]', "machine.start = 'OPEN'");
  project.edit(`${PACKAGE}/package.json`, '1.0.0', '1.0.1');
  expect((await project.json(['door.fsm'])).code).toBe(0);
  expect(project.read('door-fsm.lisp')).toContain(':start :open');
});
