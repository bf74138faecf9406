// Proofs about what gcc writes, and bugs planted in it.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gnu, projectsWithSharedCache, proofBook } from '../plugins/rv32i/support.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { REPOSITORY } from '../support/project.js';

const newProject = projectsWithSharedCache();
const fixture = (name: string) => newProject().copy(join(REPOSITORY, 'fixtures', name));

test('the string functions are proved, and stock ACL2 accepts the book', async () => {
  const project = fixture('rv32i-strings');
  const run = await project.json();
  expect([run.code, run.diagnostics]).toEqual([0, []]);
  expect(await rejectedByStockAcl2(project.root, ['strings-proof'])).toEqual([]);
});

test.each([
  ['memcpy', 'stores one byte too far', 'sb\ta4,-1(a5)', 'sb\ta4,0(a5)', /what is written at \.L3\+0xc/],
  [
    'memcpy',
    'copies one byte over and over',
    'addi\ta1,a1,1',
    'nop',
    /\(equal a1 .*in the invariant at \.L3/,
  ],
  [
    'memset',
    'drops the top bit',
    'andi\ta1,a1,0xff',
    'andi\ta1,a1,0x7f',
    /\(equal a1 \(mod \(old a1\) 256\)\)/,
  ],
  ['memset', 'takes 0 for 2^32', 'beq\ta2,zero,.L15', 'nop', /\(< a5 \(\+ a0 a2\)\), in the invariant/],
  ['strlen', 'skips a byte', 'lbu\ta4,1(a5)', 'lbu\ta4,2(a5)', /in the invariant at \.L18|in :ensures/],
  ['strlen', 'returns the end', 'sub\ta0,a5,a0', 'mv\ta0,a5', /\(equal a0 n\), in :ensures/],
  ['strcpy', 'leaves out the zero', 'addi\ta2,a0,1', 'addi\ta2,a0,0', /\(equal \(rd-bytes .*in :ensures/],
  ['strcpy', 'copies too much', 'addi\ta2,a0,1', 'addi\ta2,a0,2', /the :requires of memcpy-copies/],
  ['strcpy', 'restores the wrong register', 'lw\ts0,8(sp)', 'lw\ts0,4(sp)', /\(equal s0 \(old s0\)\)/],
])('a %s that %s is not proved', async (name, _, right, wrong, claim) => {
  const project = fixture('rv32i-strings');
  project.edit('strings.s', right, wrong);
  const { errors } = await project.json();
  expect(errors.map(({ code, message }) => `${code} ${message.split('-')[0]}`)).toEqual([
    `rv32i/spec-failed ${name}`,
  ]);
  expect(errors[0]!.detail!.split('\n\n')[0]).toMatch(claim);
  expect(errors[0]!.detail).toMatch(/ strings\.s:\d+: /);
});

test('C in an executable is proved by symbol, and a bug is shown at its line of C', async () => {
  const project = fixture('rv32i-elf');
  const run = await project.json();
  expect([run.code, run.diagnostics]).toEqual([0, []]);

  project.edit('library.c', 'memset(second, 0, size)', 'memset(second, 1, size)');
  const { errors } = await project.json();
  expect(errors.map(({ message }) => message)).toEqual([expect.stringMatching(/^clear-both-clears is not/)]);
  expect(errors[0]!.detail).toContain('library.c:14: memset(second, 1, size);');
});

test('a global that is reached through gp works in a test, and a specification is told to give gp', async () => {
  const spec = (requires: string) =>
    proofBook(
      '(include-book "p-image")',
      '(def-rv32-test runs :program p :routine get :ends :return :ensures (equal a0 7))',
      `(def-rv32-spec reads :program p :routine get :requires ${requires} :ensures (equal a0 (rd-mem 4 *p.value* mem)))`,
    );
  const project = newProject({
    'p.c': 'int before[64] = { 1 }, value = 7, other = 2;\nint get(void) { return value; }\n',
    'with.lisp': spec('(equal gp *p.__global_pointer$*)'),
    'without.lisp': spec('t'),
  });
  const flags = ['-march=rv32im', '-mabi=ilp32', '-O2', '-nostdlib', '-static', '-Wl,-e,0'];
  gnu(
    'gcc',
    [...flags, '-fno-toplevel-reorder', '-msmall-data-limit=512', '-o', 'p.elf', 'p.c'],
    project.root,
  );
  const run = await project.json(['-k']);
  expect(project.read('p-image.lisp')).toMatch(/lw a0, -?\d+\(gp\)/);
  expect(run.errors.map(({ file, help }) => [file, help])).toEqual([
    ['without.lisp', expect.stringContaining('(equal gp *p.__global_pointer$*)')],
  ]);
});

test('a long path is followed, and the arithmetic libraries do not upset the rules', async () => {
  const project = fixture('rv32i-strings');
  const proofs = project.read('strings-proof.lisp');
  const withLibrary = (book: string) =>
    proofs.replace('"strings-image")', `"strings-image") (local (include-book "${book}" :dir :system))`);
  project.remove('strings-proof.lisp');
  project.write({
    'first.lisp': withLibrary('arithmetic/top'),
    'fifth.lisp': withLibrary('arithmetic-5/top'),
    'long.lisp': proofBook(
      `(def-rv32-program long (${'(addi a0 a0 3) '.repeat(2000)} (ret)))`,
      '(def-rv32-spec adds :program long :ensures (equal a0 (u32 (+ (old a0) 6000))))',
    ),
  });
  const run = await project.json(['-k']);
  expect([run.code, run.errors]).toEqual([0, []]);
});
