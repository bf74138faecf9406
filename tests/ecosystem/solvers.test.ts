import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';
import { certified, watched } from './support.js';

test('a book that calls z3 is keyed on its version, and fails without it before ACL2 starts', async () => {
  const project = new Project();
  await project.cert(['init', 'solver']);
  const gate = watched(project);
  expect(await certified(project)).toEqual(['triple']);
  expect(await certified(project)).toEqual([]);

  // The real solver behind another version number.
  project.write({
    'bin/z3': '#!/bin/sh\n[ "$1" = --version ] && echo "Z3 version 99" || PATH=${PATH#*:} exec z3 "$@"\n',
  });
  chmodSync(project.path('bin/z3'), 0o755);
  const upgraded = await project.json([], { env: { PATH: `${project.path('bin')}:${process.env.PATH}` } });
  expect(upgraded.events).toContainEqual(
    expect.objectContaining({
      status: 'certified',
      reason: expect.stringContaining('the version of z3 changed'),
    }),
  );

  project.edit('cert.config.yaml', 'command: z3', 'command: absent-z3');
  expect(await project.json()).toMatchObject({
    code: 1,
    errors: [{ code: 'unavailable', help: expect.stringContaining('Install Z3') }],
  });
  expect(gate.started).toEqual(['triple', 'triple']);
});

test('a library that is declared as an input invalidates only the books that depend on it', async () => {
  const project = new Project({
    'cert.config.yaml': 'books: [{ match: bindings, inputs: [lib/*.so, lib/*.h] }]',
    'lib/libz3.so': Buffer.from([0x7f, 0, 1]),
    'lib/z3.h': '',
    'bindings.lisp': book(),
    'unrelated.lisp': book(),
  });
  await certified(project);
  expect(await certified(project.write({ 'lib/libz3.so': Buffer.from([0x7f, 0, 2]) }))).toEqual(['bindings']);
});
