import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { book, CLI, Project, REPOSITORY, temporaryDirectory } from '../support/project.js';

/** Runs a script in a real editor, set up with the lines of docs/editors.md and nothing else. */
async function inEditor(language: string, command: (setUp: string) => string[]) {
  const crlf = (text: string) => text.replaceAll('\n', '\r\n');
  const project = new Project({
    'lib.lisp': crlf(book('; Pairs a thing with itself.', '#| é😀 |# (defun twice (x) (cons x x))')),
    'a.lisp': crlf(
      book(
        '(include-book "lib")',
        '(encapsulate ()',
        '  #| é😀😀😀😀😀😀😀😀 |# (defthm wrong (integerp (car (twice x)))))',
      ),
    ),
  });
  // This also tells the prover's facts to the server, which saves it a second.
  expect((await project.cert(['lib'])).code).toBe(0);
  const home = temporaryDirectory();
  const manual = fs.readFileSync(join(REPOSITORY, 'docs/editors.md'), 'utf8');
  const setUp = join(home, language === 'lua' ? 'init.lua' : 'init.el');
  fs.writeFileSync(setUp, new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(manual)![1]!);
  fs.symlinkSync(CLI, join(home, 'cert'));
  const env = {
    ...process.env,
    ...project.env,
    HOME: home,
    LC_ALL: 'C.UTF-8',
    PATH: home + delimiter + process.env.PATH,
  };
  const [program, ...args] = command(setUp);
  const { stdout } = await promisify(execFile)(program!, args, { cwd: project.root, env, timeout: 280_000 });
  return JSON.parse(project.exists('seen.json') ? project.read('seen.json') : stdout);
}

const SEEN_IN_BOTH = {
  definition: ['lib.lisp', 'twice (x) (cons x x))'],
  typing: ['(', expect.stringContaining('never closed')],
  saved: ['(defthm wrong (integerp (car (twice x))))', expect.stringContaining('(INTEGERP X)')],
};

test('Emacs with Eglot finds, completes and shows diagnostics in a CRLF book with non-ASCII text', async () => {
  const script = join(import.meta.dirname, 'editors/emacs.el');
  expect(
    await inEditor('elisp', (setUp) => [
      'emacs',
      '--batch',
      '-f',
      'package-initialize',
      '-l',
      setUp,
      '-l',
      script,
    ]),
  ).toEqual({
    ...SEEN_IN_BOTH,
    references: 2,
    hover: expect.stringContaining('(defun twice (x) (cons x x))'),
    outline: expect.stringMatching(/encapsulate.*wrong/),
    completed: '(defconst *c* (twice 1))',
  });
});

test('headless Neovim finds, and shows diagnostics and progress, in a CRLF book with non-ASCII text', async () => {
  const script = join(import.meta.dirname, 'editors/neovim.lua');
  expect(
    await inEditor('lua', (setUp) => ['nvim', '--headless', '-n', '-i', 'NONE', '-u', setUp, '-S', script]),
  ).toEqual({
    ...SEEN_IN_BOTH,
    include: ['(include-book "lib1")', expect.stringContaining('did you mean "lib"')],
    progress: 'a',
  });
});
