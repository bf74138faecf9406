// Everything that needs the model certified is in this one file, so that it is certified once.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assembleInline } from '../../plugins/rv32i/assembly/inline.js';
import { readElf } from '../../plugins/rv32i/image/elf.js';
import { decode, OPS } from '../../plugins/rv32i/isa/instructions.js';
import { readForms, Source, type ListForm } from '../../src/plugin/index.js';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, REPOSITORY, type Run } from '../support/project.js';
import { modelTraces, qemuTrace, rowsFromAcl2 } from '../plugins/rv32i/oracles.js';
import {
  ALL_45,
  BRANCHES,
  encodingCases,
  extremeArithmetic,
  randomProgram,
} from '../plugins/rv32i/programs.js';
import { assembly, link, projectsWithSharedCache, proofBook, Random } from '../plugins/rv32i/support.js';

const newProject = projectsWithSharedCache();
const fixtures = () => newProject().copy(join(REPOSITORY, 'fixtures/rv32i'));
const isShipped = (name: string) => name.startsWith('.cert/');

function expectSuccess(run: Run) {
  expect(run.errors).toEqual([]);
  expect(run.code).toBe(0);
}

describe('proofs', () => {
  test('the fixtures certify without GL, and stock ACL2 accepts them', { timeout: 900_000 }, async () => {
    const project = fixtures();
    const run = await project.json();
    expectSuccess(run);
    expect(run.warnings).toEqual([]);
    const own = Object.keys(run.books).filter((name) => !isShipped(name));
    expect(own.sort()).toEqual(['fill-image', 'fill-proof', 'inline', 'sum-image', 'sum-proof']);
    expect(project.read('sum-proof.cert')).toContain('cutpoints');
    expect(project.read('sum-proof.cert')).not.toMatch(/centaur\/gl|inversion/);
    expect(await rejectedByStockAcl2(project.root, ['sum-proof', 'fill-proof'])).toEqual([]);
  });

  test('a wrong instruction fails the proof at its cut point, and a comment costs nothing', async () => {
    const project = fixtures();
    project.edit('sum.s', '# Exits', '# A new line.\n# Exits');
    expect((await project.json()).withStatus('certified')).toEqual([]);

    // Neither change shows in the concrete tests.
    project.edit('sum.s', 'add     t0, t0, a0', 'andi t1, a0, 255\n add t0, t0, t1');
    project.edit('fill.s', 'addi    t0, t0, 1', 'addi t0, t0, 1\n andi t0, t0, 255');
    const run = await project.json(['-k']);
    expect(run.withStatus('failed')).toEqual(['fill-proof', 'sum-proof']);
    expect(
      run.errors.map(({ file, line, code, message }) => `${file}:${line} ${code} ${message}`).sort(),
    ).toEqual([
      'fill-proof.lisp:27 rv32i/spec-failed fill-is-correct is not proved on a path from the cut point next',
      'sum-proof.lisp:18 rv32i/spec-failed sum-is-correct is not proved on a path from the cut point loop',
    ]);
    expect(project.exists('sum-proof.cert')).toBe(false);
  });

  test('a store that may hit the code is explained', async () => {
    const project = fixtures();
    project.edit('fill-proof.lisp', '(disjoint a0 a2 code-start code-size)', 't');
    const { errors } = await project.json(['fill-proof']);
    expect(errors.map((error) => error.help)).toEqual([expect.stringContaining('may overwrite the code')]);
  });

  test('a failure shows what was not proved, and the lines of the path', async () => {
    const project = fixtures();
    project.edit('sum.s', 'mv      a0, t0', 'mv      a0, t1');
    project.edit('sum-proof.lisp', '(equal a0 55)', 't');
    const run = await project.json(['sum-proof']);
    expect(run.errors[0]!.detail).toContain('Not proved: (equal a0 (u32 (triangle (old a0)))), in :ensures');
    expect(run.errors[0]!.detail).toMatch(/done +addi a0, t1, 0 +sum\.s:21: mv a0, t1/);
    const notes = run.diagnostics.filter(({ code }) => code === 'rv32i/path-end');
    expect(notes.map(({ file, line }) => `${file}:${line}`)).toEqual(['sum.s:22']);
  });

  test('a path without end stops by itself, and says where', async () => {
    const project = newProject({
      'lost.lisp': proofBook(
        '(def-rv32-program p (outer (call inner)\n(mul a0 a0 a0)\n(ret) inner (ret)))',
        '(def-rv32-spec ends :program p :ends :ecall)',
      ),
    });
    const run = await project.json();
    expect(run.diagnostics.map(({ line, code, message }) => `${line} ${code} ${message}`)).toEqual([
      '6 rv32i/step-limit ends stopped at outer+0x4 after 4 steps from the entry, where the path goes round again',
      '4 rv32i/path-end the path ends here',
    ]);
  });

  test('the template certifies, with the model that another project certified', async () => {
    expectSuccess(await fixtures().json(['sum-proof']));
    const project = newProject({}, 'another place');
    project.remove('cert.config.yaml');
    expect((await project.cert(['init', 'rv32i'])).code).toBe(0);
    const run = await project.json();
    expectSuccess(run);
    expect(run.withStatus('certified')).toEqual(['multiply-image', 'multiply-proof']);
  });

  test('the macros accept what is true and refuse the rest, with no help from the checks', async () => {
    const project = fixtures();
    expectSuccess(await project.json(['sum-proof']));
    const cut = (invariant: string, measure: string) =>
      `:cutpoints ((loop :invariant ${invariant} :measure ${measure}))`;
    const spec = (text: string) => `(def-rv32-spec x :program ${text})`;
    const run = (text: string) => `(def-rv32-test x :program ${text})`;
    const clear = (range: string) => `(disjoint ${range} code-start code-size)`;
    const cases: [string, RegExp | 'accepted'][] = [
      [run('p :routine spin :ends :ecall :fuel 50'), /still running after 50 steps/],
      [run('p :routine spin :ends nil'), /Say how the run ends/],
      [run('sum :ends :ebreak'), /ended with :ECALL at 0x10010/],
      [run('sum :ends :ecall :ensures (equal a0 54)'), /:ensures is false.*\(A0 55\)/],
      [run('sum :ends :ecall :memory ((0 (list 256)))'), /not a list of bytes/],
      [run('nothing :ends :ecall'), /no program NOTHING/],
      [run('p :routine stop :ends :ebreak :ensures (equal pc *p.stop*)'), 'accepted'],
      [run('p :routine stop :ends :return'), /ended with :EBREAK/],
      [run('p :routine bad :ends :illegal :ensures (equal pc *p.bad*)'), 'accepted'],
      [run('p :routine odd :ends :misaligned :ensures (and (equal pc (old pc)) (equal t0 0))'), 'accepted'],
      [run('p :routine skew :registers ((a0 1)) :ends :return'), 'accepted'],
      [run('p :routine skew :ends :misaligned'), 'accepted'],
      [
        run("p :routine wrap :memory ((#xfffffffe '(1 2 3 4))) :ends :return :ensures (equal a0 #x04030201)"),
        'accepted',
      ],
      [spec('sum :routine sum'), /loop at 0x10018 \(LOOP\) has no cut point/],
      [spec('p :routine self'), /is recursive/],
      [spec('p :routine pointer'), /target of the call/],
      [spec(`sum :routine sum ${cut('t', 'a0')}`), 'accepted'],
      [spec(`sum :routine sum ${cut('t', 't0')}`), /X-PATH-FROM-LOOP/],
      [spec(`sum :routine sum ${cut('nil', 'a0')}`), /X-ENTRY-PATH/],
      [spec(`sum :routine sum :ensures (equal t0 (old t0)) ${cut('t', 'a0')}`), /X-PATH-FROM-LOOP/],
      [spec(`sum :routine sum :forall (a0) ${cut('t', 'a0')}`), /already has a meaning/],
      [spec('p :routine spin :cutpoints ((spin :invariant t :measure 0))'), /X-PATH-FROM-SPIN/],
      [spec('p :routine stop'), /X-ENTRY-PATH/],
      [spec('p :routine lost'), /X-ENTRY-PATH/],
      [spec('sum :routine sum :cutpoints ((sum+4 :invariant t :measure a0))'), 'accepted'],
      [spec('sum :routine sum :cutpoints ((sum+0x6 :invariant t :measure a0))'), /never reaches/],
      [spec('sum :routine sum :cutpoints ((sum+four :invariant t :measure a0))'), /no label SUM\+FOUR/],
      [spec(`sum :routine sum :fuel 3 ${cut('t', 'a0')}`), /UNPROVED-ON-PATH :FUEL/],
      [spec(`p :routine put :requires ${clear('a0 4')} :writes ((a0 4))`), 'accepted'],
      [spec(`p :routine put :requires ${clear('a0 4')} :writes ((a0 3))`), /UNPROVED-ON-PATH :WRITES/],
      [spec(`p :routine put :requires ${clear('a0 4')} :writes nil`), /UNPROVED-ON-PATH :WRITES/],
      // The variables of :forall must not be captured by those of the proof.
      [
        spec(
          `p :routine put :forall (size address fuel trail) :requires (and (equal size 4) (equal address a0) ${clear('address size')}) :writes ((address size))`,
        ),
        'accepted',
      ],
      [spec('p :routine relay :uses (nothing)'), /not an earlier def-rv32-spec/],
      [spec('p :routine relay :uses (puts-anywhere)'), /Give it :writes/],
      [spec('p :routine relay :uses (puts)'), /needs a value for its variable V/],
      [spec('p :routine relay :uses ((puts (w 1)))'), /no variable W/],
      [spec('p :routine wrap :uses ((puts (v a1)))'), /never calls/],
      [spec('p :routine relay :uses ((puts (v a1)))'), /UNPROVED-ON-PATH 'PUTS/],
      [
        spec(
          `p :routine relay :uses ((puts (v a1))) :requires ${clear('a0 4')} :ensures (equal (rd-mem 4 a0 mem) 7)`,
        ),
        'accepted',
      ],
      [
        spec(
          `p :routine relay :uses ((puts (v a1))) :requires ${clear('a0 4')} :ensures (equal (rd-mem 4 a0 mem) 8)`,
        ),
        /UNPROVED-ON-PATH :ENSURES/,
      ],
      [
        spec(`p :routine relay :uses ((puts (v a1))) :requires ${clear('a0 4')} :writes nil`),
        /UNPROVED-ON-PATH :WRITES/,
      ],
      [
        spec(
          `p :routine relay :uses ((puts (v a1)) (puts (v 7))) :requires ${clear('a0 4')} :writes ((a0 4))`,
        ),
        'accepted',
      ],
      // The callee keeps off its own code, but not off the caller's.
      [
        spec('p :routine relay :uses ((puts (v a1))) :requires (disjoint a0 4 *p.put* 8)'),
        /UNPROVED-ON-PATH :CODE/,
      ],
      [
        spec(
          `sum :ends :ecall :ensures (equal a0 55) ${cut('(and (equal ra #x1000c) (equal (+ t0 (triangle a0)) 55))', 'a0')}`,
        ),
        'accepted',
      ],
      [
        '(in-package "ACL2") (def-rv32-spec x :program p :routine wrap :ensures (equal a1 (old a1))) (in-package "RV32")',
        'accepted',
      ],
      ['(def-rv32-program x ((addi a0 a0 2048)))', /cannot be encoded/],
      ['(def-rv32-program x ((add a0 a0 a8)))', /A8 is not a register/],
      ['(def-rv32-program x ((mv a0)))', /should have 2 operands/],
      ['(def-rv32-program x (a (j b)))', /no label B/],
      ['(def-rv32-program x (a (nop) a))', /defined twice/],
      ['(def-rv32-program x ((mulw a0 a0 a0)))', /not an RV32IM instruction/],
      // The rules also serve a proof by induction over a clock.
      [
        `(progn (defun clk (n) (if (zp n) 1 (clk+ 4 (clk (- n 1)))))
                (defun rounds (n s) (if (zp n) s (rounds (- n 1) (rv-run 4 s))))
                (defthm x
                  (implies (and (sum.sum-loaded (mem s)) (not (halt s)) (equal (pc s) *sum.loop*) (equal n (reg 10 s)))
                           (equal (reg 5 (rv-run (clk n) s)) (u32 (+ (reg 5 s) (triangle n)))))
                  :hints (("Goal" :induct (rounds n s)))))`,
        'accepted',
      ],
    ];
    const output = await stockAcl2(
      `(include-book "sum-proof") (in-package "RV32") (set-prover-step-limit 500000)
       (def-rv32-program p (spin (j spin) stop (ebreak) bad (word #x30002573) odd (jal t0 6) skew (beqz a0 6) (ret)
                            wrap (lw a0 -2(zero)) (ret) self (call self) (ret) pointer (jalr ra 0(a0)) (ret)
                            lost (li ra 0) (ret) put (sw a1 0(a0)) (ret) relay (li a1 7) (j put)))
       (def-rv32-spec puts-anywhere :program p :routine put :requires ${clear('a0 4')})
       (def-rv32-spec puts :program p :routine put :forall (v) :requires (and (equal v a1) ${clear('a0 4')})
         :writes ((a0 4)) :ensures (equal (rd-mem 4 a0 mem) v))
       ${cases.map(([form]) => `(deflabel before) ${form}\n(cw "~%verdict ~x0~%" (if (acl2::logical-namep 'x (w state)) 1 (if (acl2::logical-namep 'acl2::x (w state)) 1 0))) (ubt! 'before)`).join('\n')}`,
      project.root,
    );
    const parts = output.split(/^verdict (\d)$/m);
    cases.forEach(([form, expected], index) => {
      expect.soft(parts[2 * index + 1], form).toBe(expected === 'accepted' ? '1' : '0');
      if (expected !== 'accepted')
        expect.soft(parts[2 * index]!.replace(/\s+/g, ' '), form).toMatch(expected);
    });
  });

  test('the shipped books assume nothing', () => {
    const directory = join(REPOSITORY, 'plugins/rv32i/books');
    const text = fs
      .readdirSync(directory, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.includes('.'))
      .map((file) => fs.readFileSync(join(directory, file), 'latin1'));
    expect(text.join('\n')).not.toMatch(/skip-proofs|defaxiom|ttag|verify-guards nil/i);
  });
});

describe('independent oracles', () => {
  test('random programs agree with qemu at every step', async () => {
    const sources = [...[1, 2, 3].map((seed) => randomProgram(new Random(seed), 8)), extremeArithmetic()];
    const project = newProject(
      Object.fromEntries(sources.map((source, index) => [`random${index}.s`, source])),
    );
    expectSuccess(await project.json());
    const built = sources.map((source) => link(source));
    const real = built.map(({ path }) => qemuTrace(path).trace);
    const model = await modelTraces(
      project,
      real.map((trace, index) => ({ name: `random${index}`, sp: trace[0]![3]! })),
    );

    const seen = new Set<string>();
    real.forEach((trace, index) => {
      const { trace: ours, haltedOnEcall } = model[index]!;
      const program = readElf(built[index]!.elf, 'random');
      const step = trace.findIndex((row, step) => row.join() !== ours[step]?.join());
      if (step >= 0)
        expect(ours[step], `after ${program.disassemble(trace[Math.max(0, step - 1)]![0]!)}`).toEqual(
          trace[step],
        );
      expect([ours.length, trace[0]!.length, haltedOnEcall]).toEqual([trace.length, 33, true]);
      trace.forEach(([pc], step) => {
        const { op, imm } = decode(program.word(pc!))!;
        seen
          .add(op)
          .add(`${op} ${imm}`)
          .add(`${op} ${trace[step + 1]?.[0] === pc! + 4 ? 'on' : 'away'}`);
      });
    });
    const wanted = [
      ...ALL_45,
      ...BRANCHES.flatMap((op) => [`${op} on`, `${op} away`]),
      ...'addi slti sltiu xori ori andi lb lh lw lbu lhu sb sh sw jalr'
        .split(' ')
        .flatMap((op) => [`${op} -2048`, `${op} 2047`]),
      ...[
        'fence',
        'fence.i',
        'srai 31',
        'slli 0',
        'lui 1048575',
        'beq 4092',
        'beq -4096',
        'jal 1048572',
        'jal -1048576',
      ],
    ];
    expect([ALL_45.length, ...wanted.filter((item) => !seen.has(item))]).toEqual([45]);
  });

  test('both assemblers and both decoders agree with GNU as, and the model is guard-verified', async () => {
    const random = new Random(4);
    const cases = encodingCases(random);
    const { words } = link(assembly(...cases.map(([op, ...operands]) => `${op} ${operands.join(', ')}`)));
    const form = `(def-rv32-program p (${cases.map((parts) => `(${parts.join(' ').replace('.+', '')})`).join('\n')}))`;
    const { program, problems } = assembleInline(readForms(new Source('/p.lisp', form))[0] as ListForm);
    expect(problems).toEqual([]);
    expect(words.map((_, index) => program!.word(0x10000 + 4 * index))).toEqual(words);

    // One bit away from an instruction is where a decoder that is too lenient shows.
    const samples = [...words, ...words.map((word) => (word ^ (1 << random.between(0, 31))) >>> 0)];
    for (let bit = 0; bit < 32; bit++)
      samples.push((0x73 ^ (1 << bit)) >>> 0, (0x40005013 ^ (1 << bit)) >>> 0);
    // Long enough that GCL could not write its certificate as one list.
    const long = `(def-rv32-program long (${'(nop) '.repeat(3000)} (ret)))`;
    const project = newProject({ 'all.lisp': proofBook(long) });
    expectSuccess(await project.json());
    const [classes, ...rows] = await rowsFromAcl2(
      project,
      ['all'],
      `${form}
       (defun classes (names w)
         (and names (cons (if (eq (acl2::symbol-class (car names) w) :common-lisp-compliant) 1 0) (classes (cdr names) w))))
       (row (classes '(rv-run boot encode decode) (w state)))
       (defun show-words (address end m)
         (and (< address end) (prog2$ (row (list (rd-mem 4 address m))) (show-words (+ 4 address) end m))))
       (show-words #x10000 ${0x10000 + 4 * words.length} (load-segments *p-segments* nil))
       (defun show-decoded (words)
         (and words
              (let ((i (decode (car words))))
                (prog2$ (row (if i (cons (position (car i) '(${OPS.map((op) => `:${op}`).join(' ')})) (cdr i)) '(-1)))
                        (show-decoded (cdr words))))))
       (show-decoded '(${samples.join(' ')}))`,
    );
    expect(classes).toEqual([1, 1, 1, 1]);
    expect(rows.slice(0, -samples.length).flat()).toEqual(words);
    const decoded = samples
      .map(decode)
      .map((i) => (i ? [OPS.indexOf(i.op), i.rd, i.rs1, i.rs2, i.imm] : [-1]));
    expect(rows.slice(-samples.length)).toEqual(decoded);
    expect(new Set(decoded.slice(0, words.length).map(([op]) => op)).size).toBe(49);
  });
});

describe('generated books', () => {
  test('follow included files, and are otherwise left alone', async () => {
    const project = newProject({
      'cert.config.yaml': 'plugins:\n  - rv32i: { includeDirectories: [lib] }\n',
      'p.s': assembly('.include "my value.inc"', 'li a0, VALUE', 'ecall'),
      'lib/my value.inc': '.equ VALUE, 1\n',
    });
    expectSuccess(await project.json(['p.s']));
    expect(project.read('p-image.lisp')).not.toContain(project.root);
    const written = fs.statSync(project.path('p-image.lisp')).mtimeMs;
    project.write({ 'lib/my value.inc': '# One.\n.equ VALUE, 1\n' });
    expect((await project.json(['p.s'])).books['p-image']).toBe('fresh');
    expect(fs.statSync(project.path('p-image.lisp')).mtimeMs).toBe(written);
    project.write({ 'lib/my value.inc': '.equ VALUE, 3\n' });
    expectSuccess(await project.json(['p.s']));
    expect(project.read('p-image.lisp')).toContain('addi a0, zero, 3');
    // A new file that comes earlier in the search.
    project.write({ 'my value.inc': '.equ VALUE, 2\n' });
    expect((await project.json(['p.s'])).books['p-image']).toBe('certified');
    expect(project.read('p-image.lisp')).toContain('addi a0, zero, 2');
  });

  test('follow the headers and macros of a .S file', async () => {
    const project = newProject({
      'cert.config.yaml': 'plugins:\n  - rv32i: { includeDirectories: [lib], defines: [MORE=10] }\n',
      'p.S': `#include "outer.h"\n${assembly('li a0, VALUE + MORE + __riscv_xlen // sum', 'ecall')}`,
      'lib/outer.h': '#include <inner.h>\n#if __has_include("late.h")\n#include "late.h"\n#endif\n',
      'lib/inner.h': '#define VALUE 1\n',
    });
    const loaded = async (files: Record<string, string>) => {
      project.write(files);
      expectSuccess(await project.json(['p.S']));
      return Number(/addi a0, zero, (\d+)/.exec(project.read('p-image.lisp'))![1]);
    };
    expect(await loaded({})).toBe(43);
    expect(await loaded({ 'lib/inner.h': '#define VALUE 2\n' })).toBe(44);
    expect(await loaded({ 'lib/late.h': '#undef VALUE\n#define VALUE 3\n' })).toBe(45);
    // A new file that comes earlier in the search.
    expect(await loaded({ 'outer.h': '#define VALUE 4\n' })).toBe(46);
    expect(project.read('p-image.lisp')).not.toContain(project.root);
  });

  test('a missing assembler fails only the books that need it', async () => {
    const project = newProject({
      'cert.config.yaml': 'plugins:\n  - rv32i: { toolPrefix: not-installed- }\n',
      'source.s': assembly('ecall'),
      'built.elf': link(assembly('ecall')).elf,
      'plain.lisp': book('(defconst *one* 1)'),
    });
    const run = await project.json(['-k']);
    expect(run.books).toMatchObject({
      'source-image': 'failed',
      'built-image': 'certified',
      plain: 'certified',
    });
    expect(run.errors.map(({ file, help }) => [file, help])).toEqual([
      ['source.s', expect.stringContaining('binutils-riscv64-unknown-elf')],
    ]);
  });
});
