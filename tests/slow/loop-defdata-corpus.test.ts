import * as fs from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { expect, test } from 'vitest';
import { headOf, readForms, Source, walk } from '../../src/plugin/index.js';
import { systemBooks } from '../support/acl2.js';
import { Project, REPOSITORY } from '../support/project.js';

/** Whether a book holds a form with such a head, outside strings and comments. */
function uses(book: string, head: RegExp) {
  const source = new Source(book, fs.readFileSync(`${book}.lisp`));
  if (!new RegExp(head.source.replace(/\^|(?<!\\)\$/g, ''), 'i').test(source.text())) return false;
  let found = false;
  for (const top of readForms(source)) walk(top, (form) => !(found ||= head.test(headOf(form) ?? '')));
  return found;
}

test('no certified community book gets an error', async () => {
  const certificates = fastGlob.sync('**/*.cert', { cwd: await systemBooks(), absolute: true });
  const books = certificates.map((file) => file.replace(/\.cert$/, ''));
  const project = new Project({
    'cert.config.yaml': 'plugins: [loop, defdata]',
    'control.lisp': '(in-package "ACL2") (defun f (x) (loop$ for x))',
  });
  const run = await project.json(['check', 'control', ...books]);
  expect(run.errors).toMatchObject([{ file: 'control.lisp', code: 'loop/syntax' }]);
  // The checker keeps one result for each book that it has checked.
  const checked = new Map(JSON.parse(project.read('.cert/checks').split('\n')[1]!));
  expect(books.filter((book) => !checked.has(book))).toEqual([]);

  const heads = {
    loop: /^(LOOP\$|DEFUN\$|DEFWARRANT|DEFBADGE)$/,
    defdata: /^(DEFDATAS?(-[A-Z-]+)?|REGISTER-TYPE|TEST\?)$/,
  };
  for (const [plugin, head] of Object.entries(heads)) {
    const users = books.filter((book) => uses(book, head)).length;
    const warnings = run.warnings.filter(({ code }) => code!.startsWith(`${plugin}/`)).length;
    const figures = `| ${plugin} | ${books.length.toLocaleString('en')} | ${users} | 0 | ${warnings} |`;
    const page = fs.readFileSync(join(REPOSITORY, 'docs/testing.md'), 'utf8');
    expect.soft(page.replace(/ +/g, ' '), plugin).toContain(figures);
  }
});
