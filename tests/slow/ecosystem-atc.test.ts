import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { systemBooks } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

// ATC checks its output path with these, whose real definitions need Quicklisp.
const PATH_STAND_INS = book(
  ...Object.entries({
    dirname: '""',
    basename: 'path',
    'path-exists-p': 'nil',
    'file-kind': ':directory',
  }).map(
    ([name, value]) => `(defun ${name}-stand-in (path state)
       (declare (xargs :stobjs state) (ignorable path))
       (mv nil ${value.replace('path', '(if (stringp path) path "")')} state))
     (defmacro oslib::${name} (path) (list '${name}-stand-in path 'state))`,
  ),
);

const XOR = book(
  '(include-book "atc")',
  `(defun |toggle| (|x| |mask|)
     (declare (xargs :guard (and (c::sintp |x|) (c::sintp |mask|))))
     (c::bitxor-sint-sint |x| |mask|))`,
  '(c::atc |toggle| :output-file "toggle.c")',
);

test("real ATC's C file is cached, restored and correct", async () => {
  const directory = join(await systemBooks(), 'kestrel/c/atc');
  const privateCopy = (name: string) =>
    readFileSync(join(directory, `${name}.lisp`), 'latin1')
      .replace(
        /^\(include-book "(?!input-processing)([^"/]+)"\)/gm,
        '(include-book "kestrel/c/atc/$1" :dir :system)',
      )
      .replace(/^\(include-book "oslib\/.*/gm, '(include-book "paths")');
  const project = new Project({
    'cert.config.yaml': 'plugins: [atc]',
    'cert.acl2': `(include-book "kestrel/c/portcullis" :dir :system)
(include-book "oslib/portcullis" :dir :system)
; cert-flags: ? t :ttags :all`,
    'paths.lisp': PATH_STAND_INS,
    'input-processing.lisp': privateCopy('input-processing'),
    'atc.lisp': privateCopy('atc'),
    'toggle.lisp': XOR,
    'main.c': 'int toggle(int, int);\nint main(void) { return toggle(12, 10) != 6; }\n',
  });
  const first = await project.json(['toggle']);
  expect(first.errors).toEqual([]);
  expect(first.books.toggle).toBe('certified');
  const code = project.read('toggle.c');

  project.remove('toggle.c');
  expect((await project.json(['toggle'])).books.toggle).toBe('restored');
  expect(project.read('toggle.c')).toBe(code);
  execFileSync('gcc', ['-o', 'main', 'main.c', 'toggle.c'], { cwd: project.root });
  execFileSync(project.path('main'));
});
