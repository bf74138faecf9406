import { describe, expect, test } from 'vitest';
import { Project, type Run } from '../../support/project.js';
import { assembly, CONFIG, link, proofBook } from './support.js';

/** Each file's diagnostics, as `line severity code`. */
function byFile(run: Run, files: string[]) {
  const of = (file: string) =>
    run.diagnostics
      .filter((event) => event.file === file)
      .map((event) => `${event.line ?? '-'} ${event.severity} ${event.code!.replace('rv32i/', '')}`);
  expect(run.diagnostics.filter((event) => !files.includes(event.file!))).toEqual([]);
  return Object.fromEntries(files.map((file) => [file, of(file)]));
}

/** Checks all the cases in one run. A case is a name, lines, and what is to be reported. */
async function expectCases(
  extension: string,
  write: (...lines: string[]) => string,
  cases: [string, string[], ...string[]][],
) {
  const files = Object.fromEntries(cases.map(([name, lines]) => [name + extension, write(...lines)]));
  const run = await new Project({ ...CONFIG, ...files }).json(['check']);
  expect(byFile(run, Object.keys(files))).toEqual(
    Object.fromEntries(cases.map(([name, , ...found]) => [name + extension, found])),
  );
  return run;
}

const messageIn = (run: Run, file: string) => run.diagnostics.find((event) => event.file === file)?.message;

describe('assembly files', () => {
  test('errors from the assembler and linker are at their lines', async () => {
    const run = await expectCases('.s', assembly, [
      ['mnemonic', ['nop', 'auipcc a0, a0, a1'], '2 error unknown-mnemonic'],
      ['multiply', ['.attribute arch, "rv32i"', 'mul a0, a0, a1'], '2 error unknown-mnemonic'],
      ['fence', ['.attribute arch, "rv32i2p1"', 'fence.i'], '2 error unknown-mnemonic'],
      [
        'register',
        ['nop', 'add a0, a8, a1', 'lw a0, 0(q)'],
        '2 error unknown-register',
        '3 error unknown-register',
      ],
      ['count', ['nop', 'add a0, a1'], '2 error operand-count'],
      ['undefined', ['nop', 'j nowhere'], '2 error undefined-label'],
      ['duplicate', ['nop', 'x: nop', 'x: ecall'], '3 error duplicate-label'],
      [
        'range',
        ['addi a0, a0, 2048', 'sw a0, -0x801(sp)', 'slli a0, a0, 32', 'lui a0, 0x100000'],
        ...[1, 2, 3, 4].map((line) => `${line} error immediate-range`),
      ],
      ['far', ['nop', 'j 1f', '.skip 0x100000', '1: ecall'], '2 error immediate-range'],
      ['include', ['nop', '.include "missing.inc"'], '2 error assembler'],
      ['warned', ['.warning "look"', 'ecall'], '1 warning assembler-warning'],
      ['compressed', ['.option rvc', 'c.nop', 'c.nop', 'ecall'], '- error unsupported-elf'],
      ['empty', [], '- error no-code'],
    ]);
    expect(run.code).toBe(1);
    expect(run.errors.find((event) => event.file === 'mnemonic.s')!.help).toBe('Did you mean auipc?');
    expect(messageIn(run, 'fence.s')).toBe('fence.i needs the extension zifencei');
    expect(messageIn(run, 'range.s')).toBe('addi takes an immediate from -2048 to 2047, not 2048');
  });

  test('errors in the flow of control are at their lines', async () => {
    const run = await expectCases('.s', assembly, [
      ['word', ['nop', '.word 0x30002573', 'ecall'], '2 error illegal-instruction'],
      ['atomic', ['.option arch, +a', 'amoadd.w a0, a1, (a2)', 'ecall'], '2 error illegal-instruction'],
      ['odd-branch', ['nop', 'beq a0, a1, .+2', 'ecall'], '2 error misaligned-target'],
      ['outside', ['nop', 'j .+0x100'], '2 error target-outside-code'],
      ['into-data', ['call x', 'ecall', '.data', 'x: .word 0'], '1 error target-outside-code'],
      ['falls', ['beqz a0, 1f', 'ecall', '1: addi a0, a0, 1'], '3 error falls-off-code'],
      ['after-call', ['j 1f', 'f: ret', '1: call f'], '3 error falls-off-code'],
      ['in-function', ['ecall', '.type f, @function', 'f: .word 0xffffffff'], '3 error illegal-instruction'],
    ]);
    expect(messageIn(run, 'word.s')).toMatch(/0x30002573 .* Zicsr extension/);
    expect(messageIn(run, 'atomic.s')).toMatch(/A extension/);
  });

  test('warnings are at their lines, and do not fail the check', async () => {
    const run = await expectCases('.s', assembly, [
      ['zero', ['nop', 'add zero, a0, a1', 'ecall'], '2 warning write-to-zero'],
      [
        'constant',
        ['li a0, 0x20002', 'lh a1, 0(a0)', 'lw a1, 0(a0)', 'ecall'],
        '3 warning misaligned-access',
      ],
      [
        'stride',
        ['andi a0, a0, -4', '1: sh a1, 1(a0)', 'addi a0, a0, 2', 'bne a0, a2, 1b', 'ecall'],
        '2 warning misaligned-access',
      ],
      ['patch', ['la a0, _start', 'sb a1, 5(a0)', 'ecall'], '2 warning store-into-code'],
      ['dead', ['j 1f', 'li a0, 1', 'li a0, 2', '1: ecall'], '2 warning unreachable-code'],
      ['past-exit', ['li a7, 93', 'ecall', 'ret'], '3 warning unreachable-code'],
      ['indirect', ['la t0, 1f', 'jr t0', '1: ecall'], '2 warning indirect-jump'],
      ['past-write', ['li a7, 64', 'ecall', 'li a0, 1'], '3 warning falls-off-code'],
    ]);
    expect(run.code).toBe(0);
  });

  test('sound programs get no remark', async () => {
    await expectCases('.s', assembly, [
      ['table', ['j 1f', '.word 0x02b50533, 0', '.ascii "text"', '1: ecall']],
      ['extensions', ['mul a0, a0, a1', 'fence.i', 'ecall']],
      ['no-return', ['j 1f', 'exit: li a7, 93', 'ecall', '1: call exit']],
      ['tail', ['call f', 'ecall', 'f: tail g', 'g: ret']],
      ['recursive', ['call f', 'ecall', 'f: beqz a0, 1f', 'call f', '1: ret']],
      ['write', ['li a7, 64', 'ecall', 'li a7, 93', 'ecall']],
      ['second-link', ['jal t0, f', 'ecall', 'f: jr t0']],
      ['either', ['li a0, 0x20000', 'beqz a1, 1f', 'addi a0, a0, 1', '1: lw a0, 0(a0)', 'ecall']],
      ['clobbered', ['li a0, 1', 'call f', 'lw a0, 0(a0)', 'ecall', 'f: ret']],
      ['variable', ['la a0, 1f', 'sw a1, 0(a0)', 'ret', '1: .word 0']],
      ['padded', ['ret', '.balign 32', '.globl f', 'f: ret']],
      ['long-branch', ['beqz a0, 1f', 'ret', '.skip 8192', '1: ret']],
    ]);
  });

  test('included files, entry points and prebuilt programs are located as well as can be', async () => {
    const project = new Project({
      'cert.config.yaml': 'plugins:\n  - rv32i: { includeDirectories: [lib] }\n',
      'a.s': assembly('.include "b.inc"', 'ecall'),
      'lib/b.inc': 'nop\nadd zero, a0, a0\n',
      'macros.s': '.macro spin\n1: j 1b\n.endm\n',
      'local.s': 'ecall\n_start: ebreak\n',
      'odd.s': '.half 0\n.globl _start\n_start: ecall\n',
      'built.elf': link(assembly('j inner', 'inner: nop', '.word 0x30002573')).elf,
      'cut.elf': link(assembly('ecall')).elf.subarray(0, 100),
    });
    const run = await project.json(['check']);
    expect(byFile(run, ['lib/b.inc', 'local.s', 'odd.s', 'built.elf', 'cut.elf'])).toEqual({
      'lib/b.inc': ['2 warning write-to-zero'],
      'local.s': ['2 warning start-not-global'],
      'odd.s': ['3 error misaligned-target'],
      'built.elf': ['- error illegal-instruction'],
      'cut.elf': ['- error invalid-elf'],
    });
    expect(messageIn(run, 'built.elf')).toMatch(/^at inner\+0x4: .*Zicsr/);
  });

  test('a file reads the same however it was saved', async () => {
    const text = assembly('nop # é', '\tadd zero, a0, a0', 'ecall').trimEnd();
    const files = {
      'bom.s': `\ufeff${text}`,
      'crlf.s': text.replaceAll('\n', '\r\n'),
      'cr.s': text.replaceAll('\n', '\r'),
      'utf-16.s': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'latin-1.s': Buffer.from(text, 'latin1'),
      'my dir/@a $b:1.s': text,
    };
    const preprocessed = Object.entries(files).map(([name, content]) => [
      `cpp/${name.replace(/s$/, 'S')}`,
      content,
    ]);
    const all = { ...files, ...Object.fromEntries(preprocessed) };
    const run = await new Project({ ...CONFIG, ...all }).json(['check']);
    for (const found of Object.values(byFile(run, Object.keys(all))))
      expect(found).toEqual(['2 warning write-to-zero']);
  });

  test('problems in a .S file are at its own lines, or those of its header', async () => {
    const project = new Project({
      ...CONFIG,
      'long.h': '#define A 1\n\n\n#define TWO(x) \\\n  x; x\n',
      'bad.h': '\nauipcc a0\n',
      'late.S': `#include "long.h"\n${assembly('TWO(nop)', 'add zero, a0, a0', 'ecall')}`,
      'typo.S': `#include "long.h"\n${assembly('nop', 'add a0, a8, A')}`,
      'label.S': `#include "long.h"\n${assembly('nop', 'j nowhere')}`,
      'header.S': assembly('nop', '#include "bad.h"'),
      'missing.S': assembly('nop', '#include "missing.h"'),
      'refused.S': assembly('nop', '#error no'),
      'warned.S': assembly('ecall', '#warning look'),
      'dated.S': assembly('ecall', '.ascii __TIME__'),
      'macros.S': '#include "long.h"\n#define B \\\n  nop // only a macro\n',
      'firmware/start.S': assembly('call main', 'ecall'),
      'firmware/main.c': 'int main(void) { return 0; }\n',
    });
    const expected = {
      'late.S': ['3 warning write-to-zero'],
      'typo.S': ['3 error unknown-register'],
      'label.S': ['3 error undefined-label'],
      'bad.h': ['2 error unknown-mnemonic'],
      'missing.S': ['2 error preprocessor'],
      'refused.S': ['2 error preprocessor'],
      'warned.S': ['2 warning assembler-warning'],
      'dated.S': ['2 error preprocessor'],
    };
    expect(byFile(await project.json(['check']), Object.keys(expected))).toEqual(expected);
  });

  test("gcc's output is located in itself, not in the C file that it names", async () => {
    await expectCases('.s', (...lines) => `\t.file\t"p.c"\n${assembly(...lines)}`, [
      ['compiled', ['nop', 'auipcc a0'], '3 error unknown-mnemonic'],
    ]);
  });

  test('a no-break space is named', async () => {
    const run = await expectCases('.s', assembly, [
      ['indent', ['nop', '\u00a0 li a0, 0'], '2 error assembler'],
      ['between', ['nop', 'li\u00a0a0, 0'], '2 error assembler'],
      ['operand', ['nop', 'add a0,\u00a0a0, a1'], '2 error assembler'],
    ]);
    for (const { help } of run.errors)
      expect(help).toBe('This line holds the character U+00A0. Replace it with an ordinary space.');
  });

  test('the config can allow a deliberate trap', async () => {
    const run = await new Project({
      'cert.config.yaml': 'plugins: [rv32i]\nchecks: { rv32i/illegal-instruction: warning }\n',
      'trap.s': assembly('nop', 'unimp'),
    }).json(['check']);
    expect([run.code, byFile(run, ['trap.s'])]).toEqual([0, { 'trap.s': ['2 warning illegal-instruction'] }]);
  });

  test('bad options are refused', async () => {
    for (const [options, message] of [
      ['{ textAdress: 0 }', /no option textAdress/],
      ['{ textAddress: 2 }', /divisible by 4/],
    ] as const) {
      const run = await new Project({ 'cert.config.yaml': `plugins:\n  - rv32i: ${options}\n` }).json([
        'check',
      ]);
      expect([run.code, run.errors[0]?.message]).toEqual([2, expect.stringMatching(message)]);
    }
  });
});

describe('events', () => {
  test('an inline program is checked form by form', async () => {
    const inline = (...lines: string[]) => proofBook(`(def-rv32-program p (${lines.join('\n')}))`);
    await expectCases('.lisp', inline, [
      ['good', ['(li a0 #x12345678)', 'top (sw a0 -4(sp))', '(bnez a0 top)', '(ret)', '(word 0)']],
      ['mnemonic', ['(nop)', '(mulw a0 a0 a0)'], '4 error unknown-mnemonic'],
      ['register', ['(nop)', '(mv a0', 'x32)'], '5 error unknown-register'],
      ['count', ['(add a0 a1)', '(lw a0)'], '3 error operand-count', '4 error operand-count'],
      [
        'operand',
        ['(addi a0 a0 a1)', '(lw a0 4)', '"text"'],
        ...[3, 4, 5].map((line) => `${line} error bad-operand`),
      ],
      ['labels', ['x (j y)', 'x'], '3 error undefined-label', '4 error duplicate-label'],
      [
        'range',
        ['(addi a0 a0 -2049)', '(srai a0 a0 32)', '(beqz a0 4096)', '(j 3)', '(li a0 #x100000000)'],
        ...[3, 4, 5, 6, 7].map((line) => `${line} error immediate-range`),
      ],
      [
        'flow',
        ['(beqz a0 2)', '(lui zero 1)'],
        '3 error misaligned-target',
        '4 error falls-off-code',
        '4 warning write-to-zero',
      ],
      ['read-time', ['(li a0 #.*n*)']],
    ]);
  });

  test('a specification needs a cut point in every loop, callees included', async () => {
    const spec = (routine: string, ...cuts: string[]) =>
      `(def-rv32-spec ok :program p :routine ${routine}\n:cutpoints (${cuts.map((cut) => `(${cut} :invariant t :measure 0)`).join(' ')}))`;
    const overImage = (form: string) => proofBook('(include-book "p-image")', form);
    const files = {
      'cut.lisp': overImage(spec('_start', 'inner')),
      'half-cut.lisp': overImage(spec('_start', 'outer')),
      'straight.lisp': overImage(spec('leaf')),
      'typo.lisp': overImage(spec('_start', 'iner')),
      'offset.lisp': overImage(spec('_start', 'f+8')),
      'hexadecimal.lisp': overImage(spec('_start', '_start+0x14')),
      'between.lisp': overImage(spec('_start', 'inner', 'f+2')),
      'proved.lisp': overImage(spec('f', 'inner').replace('ok', 'callee') + spec('_start')),
      'by-macro.lisp': overImage(`(make-event (callee-spec))${spec('_start')}`),
      'inline.lisp': proofBook('(def-rv32-program p (spin (j spin)))', spec('spin')),
      'fuel.lisp': overImage('(def-rv32-test ok :program p :registers ((a9 1)))'),
    };
    const source = assembly(
      'call f',
      'ecall',
      'f:',
      'outer: call leaf',
      'inner: bnez a0, inner',
      'bnez a1, outer',
      'leaf: ret',
    );
    const run = await new Project({ ...CONFIG, ...files, 'p.s': source }).json(['check']);
    expect(byFile(run, Object.keys(files))).toEqual({
      'cut.lisp': [],
      'half-cut.lisp': ['5 error uncut-loop'],
      'straight.lisp': [],
      'typo.lisp': ['5 error undefined-label'],
      'offset.lisp': [],
      'hexadecimal.lisp': [],
      'between.lisp': ['5 error unreachable-cut-point'],
      'proved.lisp': [],
      'by-macro.lisp': ['5 warning uncut-loop'],
      'inline.lisp': ['5 error uncut-loop'],
      'fuel.lisp': ['4 error no-ending', '4 error unknown-register'],
    });
    expect(messageIn(run, 'half-cut.lisp')).toBe('the loop at inner has no cut point');
  });
});
