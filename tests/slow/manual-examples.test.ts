// The code in the plugins' pages, as it is printed there.
import { execSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { proofBook } from '../plugins/rv32i/support.js';
import { codeBlocks } from '../support/manual.js';
import { book, Project, REPOSITORY } from '../support/project.js';

async function expectCertified(project: Project, books: string[]) {
  const run = await project.json(['-k', ...books]);
  expect(run.errors).toEqual([]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(books));
}

test('the books of the page on Java certify', async () => {
  const [proof, clock] = codeBlocks('docs/jvm.md', 'lisp');
  const factorial = fs.readFileSync(join(REPOSITORY, 'fixtures/jvm/factorial.lisp'), 'utf8');
  const project = new Project({
    'cert.config.yaml': 'plugins: [jvm]',
    'Times.java': codeBlocks('docs/jvm.md', 'java')[0]!,
    'times-proof.lisp': proof!,
    'Fact.java': fs.readFileSync(join(REPOSITORY, 'fixtures/jvm/Fact.java')),
    'factorial.lisp': factorial.slice(0, factorial.indexOf('(defun rec-clock')) + clock,
  });
  await expectCertified(project, ['times-proof', 'factorial']);
});

test('the events of the page on RISC-V certify, and its gcc command makes a usable executable', async () => {
  const [spec, program, run] = codeBlocks('docs/rv32i.md', 'lisp');
  const project = new Project().copy(join(REPOSITORY, 'templates/rv32i')).write({
    'multiply-proof.lisp': proofBook(
      '(include-book "multiply-image")',
      '(local (include-book "arithmetic/top" :dir :system))',
      spec!,
    ),
    'inline.lisp': proofBook(program!, run!),
    'in-acl2.lisp': book(
      '(include-book "top" :dir :rv32i)',
      program!,
      run!.replace('(rd-bytes', '(rv32::rd-bytes'),
    ),
    'X.c': 'int twice(int n) { return n + n; }\n',
  });
  execSync(
    codeBlocks('docs/rv32i.md', 'sh').find((command) => command.includes('X.c'))!,
    { cwd: project.root },
  );
  await expectCertified(project, ['multiply-proof', 'inline', 'in-acl2', 'X-image']);
});

test('the function of the page on C is proved, and so is a user of its rule', async () => {
  const [maximum, rule] = codeBlocks('docs/c-light.md', 'c');
  const project = new Project({
    'cert.config.yaml': 'plugins: [c-light]',
    'maximum.c': maximum!,
    'reset.c': `#include <string.h>\n${rule}
/*@ requires \\valid(count); assigns *count; ensures *count == 0; */
void reset(int *count) { memset(count, 0, sizeof(int)); }\n`,
  });
  await expectCertified(project, ['maximum-vcs', 'reset-vcs']);
});
