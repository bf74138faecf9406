import { expect, test } from 'vitest';
import { modelTraces, qemuTrace } from '../plugins/rv32i/oracles.js';
import { gnu, projectsWithSharedCache, proofBook } from '../plugins/rv32i/support.js';
import { ALL_45 } from '../plugins/rv32i/programs.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';

const newProject = projectsWithSharedCache();

const C_PROGRAM = `
static const signed char values[] = { 5, -3, 100, 42, -128, 7 };
static short sorted[6];

unsigned factorial(unsigned n) { return n ? n * factorial(n - 1) : 1; }

unsigned clamp(unsigned x, unsigned limit) { return x < limit ? x : limit; }

int second_smallest_over(int divisor) {
  for (int i = 0; i < 6; i++) {
    int j = i;
    for (; j > 0 && sorted[j - 1] > values[i]; j--) sorted[j] = sorted[j - 1];
    sorted[j] = values[i];
  }
  return sorted[1] / divisor;
}

void _start(void) {
  volatile int five = 5;
  unsigned result = factorial(five) + second_smallest_over(five - 2);
  register unsigned status __asm__("a0") = result, call __asm__("a7") = 93;
  __asm__ volatile("ecall" : : "r"(status), "r"(call));
  __builtin_unreachable();
}
`;

test('C compiled by gcc runs on the model as it does on qemu', async () => {
  const levels = ['O0', 'O2'];
  const project = newProject({ 'program.c': C_PROGRAM });
  for (const level of levels) {
    const flags = [
      // Without M, multiplication and division run in libgcc.
      level === 'O0' ? '-march=rv32i' : '-march=rv32im',
      '-mabi=ilp32',
      '-mno-relax',
      '-nostdlib',
      '-static',
      '-ffreestanding',
      `-${level}`,
    ];
    gnu('gcc', [...flags, '-o', `${level}.elf`, 'program.c', '-lgcc'], project.root);
    project.write({
      [`${level}-proof.lisp`]: proofBook(
        `(include-book "${level}-image")`,
        `(def-rv32-test exits :program ${level} :ends :ecall :ensures (equal a0 119))`,
        `(def-rv32-test twelve :program ${level} :routine factorial :registers ((a0 12)) :ends :return
           :ensures (equal a0 479001600))`,
        `(def-rv32-spec clamps :program ${level} :routine clamp
           :requires (disjoint (- sp 32) 32 code-start code-size)
           :ensures (and (equal a0 (old (min a0 a1))) (equal sp (old sp)) (equal s0 (old s0))))`,
      ),
    });
  }
  const run = await project.json(['-k']);
  expect([run.code, run.errors]).toEqual([0, []]);
  const real = levels.map((level) => qemuTrace(project.path(`${level}.elf`)));
  expect(real.map(({ status }) => status)).toEqual([119, 119]);
  const model = await modelTraces(
    project,
    levels.map((name, index) => ({ name, sp: real[index]!.trace[0]![3]! })),
  );
  expect(model.map(({ trace }) => trace)).toEqual(real.map(({ trace }) => trace));
});

test('the inversion and step theorems certify, and serve a book that has no GL', async () => {
  const stepTheorems = [...ALL_45, 'fence', 'fence.i', 'ecall', 'ebreak'].map((op) => `step-of-${op}`);
  const project = newProject({
    'uses.lisp': `(in-package "RV32")
      (include-book "steps" :dir :rv32i)
      (defthm branches-decode
        (implies (operandsp :b 0 rs1 rs2 offset)
                 (equal (decode (encode :bltu 0 rs1 rs2 offset)) (list :bltu 0 rs1 rs2 offset))))
      (defthm add-to-any-register
        (implies (and (equal (rd-mem 4 (pc s) (mem s)) (encode :add rd 1 2 0))
                      (writablep rd) (aligned (pc s)) (not (halt s)))
                 (equal (reg rd (rv-step s)) (u32 (+ (reg 1 s) (reg 2 s)))))
        :hints (("Goal" :use ((:instance step-of-add (rs1 1) (rs2 2))) :in-theory (enable writablep))))
      ${[...stepTheorems, 'encode-of-decode'].map((name) => `(assert-event (acl2::formula '${name} nil (w state)))`).join('\n')}
      (assert-event (not (acl2::logical-namep 'acl2::def-gl-thm (w state))))
      `,
  });
  const run = await project.json();
  expect([run.code, run.errors]).toEqual([0, []]);
  expect(await rejectedByStockAcl2(project.root, ['uses'])).toEqual([]);
});
