import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';
import { certified, watched } from './support.js';

// Like ATC, it writes its file while a book is certified, and not when the book is included.
const WRITER = {
  'cert.config.yaml': 'plugins: [atc]',
  'cert.acl2': `(defpkg "C" nil)
(defmacro c::atc (name &key output-file)
  \`(make-event
    (mv-let (channel state) (open-output-channel! ,output-file :character state)
      (pprogn (princ$ ,(concatenate 'string "int " (symbol-name name) "(void);") channel state)
              (close-output-channel channel state)
              (value '(value-triple :written))))))
; cert-flags: ? t :ttags :all`,
};

test('the output that the atc plugin declares comes back when deleted or changed, byte for byte, without ACL2', async () => {
  // GCL would compile f.lisp by way of f.c.
  const project = new Project({
    ...WRITER,
    'src/f.lisp': book('(defttag :write)', '(progn (c::atc |f| :output-file "f.c"))'),
  });
  project.write({ 'src/cert.acl2': WRITER['cert.acl2'] });
  const gate = watched(project);
  expect(await certified(project)).toEqual(['src/f']);
  const bytes = readFileSync(project.path('src/f.c'));
  expect(bytes.toString()).toBe('int f(void);');

  project.remove('src/f.c');
  expect((await project.json()).books).toEqual({ 'src/f': 'restored' });
  expect(readFileSync(project.path('src/f.c'))).toEqual(bytes);
  project.write({ 'src/f.c': 'stale' });
  await project.json();
  expect(readFileSync(project.path('src/f.c'))).toEqual(bytes);
  expect(gate.started).toEqual(['f']);
});

const check = async (files: Record<string, string>) =>
  (await new Project({ ...WRITER, ...files }).json(['check'])).diagnostics;

test.each([
  ['(c::atc |g| :output-file "../out/f.c")', 'out/f.c'],
  ['(local (c::atc |g| :output-dir "../out" :file-name "f"))', 'out/f.c'],
  ['(c::atc |g| :output-dir "../out" :file-name "f" :header t)', 'out/f.c,out/f.h'],
])('two books may not claim one file: %s', async (call, files) => {
  const found = await check({
    'out/a.lisp': book('(c::atc |f| :file-name "f" :header t)'),
    'other/b.lisp': book(call),
  });
  expect(found.map(({ code, line }) => [code, line])).toEqual(
    files.split(',').map(() => ['output-clash', 2]),
  );
  expect(found.map(({ message }) => message!.split(' ')[0]).join()).toBe(files);
});

test('a call that ATC would refuse is an error, and one that may not run is left alone', async () => {
  const found = await check({
    'a.lisp': book(
      '(c::atc |f| :output-file "a.lisp")',
      '(c::atc |f| :output-file *name*)',
      '(c::atc |f|)',
      '(c::atc |f| :output-file #.*name*)',
      '(must-fail (c::atc |f| :output-file "f.txt"))',
      '(defmacro emit (name) `(c::atc |f| :output-file ,name))',
      '(other::atc |f| :output-file "f.txt") (atc 1)',
    ),
  });
  expect(found.map(({ line, severity, code }) => `${line} ${severity} ${code}`)).toEqual([
    '2 error atc/bad-output',
    '3 error atc/bad-output',
    '4 error atc/no-output',
    '5 warning atc/unknown-output',
  ]);
});
