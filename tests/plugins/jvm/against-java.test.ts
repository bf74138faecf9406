import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { asMethod } from '../../../plugins/jvm/check/recognize.js';
import { Evaluator } from '../../../plugins/jvm/check/values.js';
import { readClassFile } from '../../../plugins/jvm/classfile/class-file.js';
import { parametersOf } from '../../../plugins/jvm/classfile/descriptor.js';
import { FLAWED, M5_OPCODES, MISSING, m5Length } from '../../../plugins/jvm/m5/opcodes.js';
import { ALLOWABLE } from '../../../plugins/jvm/options.js';
import { itemsOf, lisp, print, readForms, Source, symbol } from '../../../src/plugin/index.js';
import { stockAcl2 } from '../../support/acl2.js';
import { assemble, generateFrom, JAVA, jdk, seeded } from './support.js';

const ROOTS = ['Ops', 'Programs', 'Legacy'];

// What javac does not emit here: jsr, jsr_w, goto_w over a nop, ldc_w, swap, nop, and a subroutine that counts.
const LEGACY = [
  ...[168, 0, 22, 201, 0, 0, 0, 19, 200, 0, 0, 0, 6, 0, 19, 0, 8, 26, 95, 100, 0, 172],
  ...[76, 132, 0, 3, 169, 1],
];

const directory = fs.mkdtempSync(join(tmpdir(), 'cert-test-'));
afterAll(() => fs.rmSync(directory, { recursive: true }));
beforeAll(() => {
  jdk('javac', ['-d', directory, ...['Ops', 'Programs', 'Oracle'].map((name) => join(JAVA, `${name}.java`))]);
  fs.writeFileSync(join(directory, 'Legacy.class'), assemble('Legacy', LEGACY));
});

const classFile = (name: string) => join(directory, `${name}.class`);

async function bookOf(root: string) {
  const { lisp: text, diagnostics } = await generateFrom(classFile(root), { allow: ALLOWABLE });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return text!;
}

/** The methods in a book's text, each with the name of its constant. */
function methodsIn(text: string) {
  return readForms(new Source('book', text)).flatMap((form) => {
    const [, name, term] = itemsOf(form);
    const method = term && asMethod(new Evaluator(() => undefined).constant(term));
    return method && name?.kind === 'symbol' ? [{ constant: name.name, ...method }] : [];
  });
}

test('the books have the instructions that javap lists, at the same pcs', async () => {
  const books = await Promise.all(ROOTS.map(bookOf));
  const methods = books.flatMap(methodsIn).filter(({ code }) => code[0]!.opcode !== 'HALT');
  const pools = books.map((book) => book.slice(book.indexOf('-pool*')));
  const classes = books.flatMap((book) =>
    [...book.matchAll(/make-class-decl\s+"(\w+)"/g)].map(([, name]) => name!),
  );
  const listings = jdk('javap', ['-c', '-p', ...classes.map(classFile)])
    .split('    Code:\n')
    .slice(1);
  expect(methods.length).toBeGreaterThan(100);
  expect(methods).toHaveLength(listings.length);
  const rewritten: string[] = [];
  const seen = new Set<string>();
  methods.forEach(({ constant, code }, index) => {
    const lines = [...listings[index]!.matchAll(/^ +(\d+): (\w+) *(.*?) *(?:\/\/ (.*))?$/gm)];
    const pool = pools.find((each) => each.toUpperCase().includes(constant))!;
    const entries = [...pool.matchAll(/'\((?:int|float) (-?\d+)\)|'\(string|cp-make-string/g)];
    for (const [, pc, name, operands, note = ''] of lines) {
      const ours = code.find((instruction) => instruction.pc === Number(pc))!;
      const [opcode, place] = [name!.toUpperCase(), `${constant} ${pc}`];
      if (ours.opcode !== opcode) {
        rewritten.push(`${constant} ${opcode} ${ours.opcode}`);
        continue;
      }
      seen.add(opcode);
      const [first, second, third] = ours.operands;
      const { shape } = M5_OPCODES.get(opcode) ?? { shape: 'none' };
      const [, member, descriptor = ''] = /([\w<>]+)"?:(.*)/.exec(note) ?? [];
      if (shape.endsWith('branch')) expect(ours.pc + Number(first), place).toBe(Number(operands));
      else if (shape === 'field')
        expect([second, third], place).toEqual([member, { word: /^[JD]/.test(descriptor) ? 'T' : 'NIL' }]);
      else if (shape === 'method') {
        const slots = descriptor
          .replace(/\).*|\(/g, '')
          .replace(/L.*?;/g, 'A')
          .replace(/[JD]/g, 'AA').length;
        expect([member, member + descriptor], place).toContain(second);
        expect(third, place).toBe(slots);
      } else if (shape === 'class') expect(first, place).toBe(note.slice(6).replaceAll('/', '.'));
      else if (shape === 'dimensions') expect(first, place).toBe(Number(operands!.split(',')[1]));
      else if (shape === 'array-type') expect(first, place).toEqual({ word: `T_${operands!.toUpperCase()}` });
      else if (shape.endsWith('constant')) {
        const [type, value = ''] = note.split(' ');
        const expected = { int: value, float: `${floatBits(parseFloat(value))}` }[type!];
        expect(entries[first as number]![1], place).toBe(expected);
      } else expect((ours.operands as number[]).join(', '), place).toBe(operands);
    }
    const extra = code.filter(({ pc }) => !lines.some(([, listed]) => Number(listed) === pc));
    expect(extra.filter(({ opcode }) => opcode !== 'NOP')).toEqual([]);
  });
  expect(rewritten).toEqual([
    '*PROGRAMS.HANDLED* GETSTATIC ATHROW',
    '*PROGRAMS.HANDLED* INVOKEDYNAMIC ATHROW',
    '*PROGRAMS.HANDLED* INVOKEVIRTUAL ATHROW',
    '*PROGRAMS.CAST* CHECKCAST NOP',
    '*SHAPE.WEIGHT* INVOKEVIRTUAL INVOKESPECIAL',
  ]);
  expect([...M5_OPCODES.keys()].filter((name) => !seen.has(name))).toEqual(['LDC2_W', 'HALT']);
});

const floatBits = (value: number) => BigInt(new Uint32Array(Float32Array.of(value).buffer)[0]!);
const doubleBits = (value: number) => new BigUint64Array(Float64Array.of(value).buffer)[0]!;
// Not -(2 ** 63), which GCL subtracts wrongly.
const REALS = [0, -0, 1, -1.5, 3, 0.1, 2 ** 31, -(2 ** 64), Infinity, -Infinity, NaN];

const BOUNDARIES: Record<string, bigint[]> = {
  Z: [0n, 1n],
  B: [-3n, 0n, 1n, 2n, 5n, 12n, 13n, 17n, 20n, 31n, 32n, 33n, 34n, 127n],
  I: [-(2n ** 31n), -129n, -7n, -1n, 0n, 1n, 2n, 31n, 32n, 64n, 32768n, 2n ** 24n + 1n, 2n ** 31n - 1n],
  J: [-(2n ** 63n), -(2n ** 31n) - 1n, -7n, -1n, 0n, 1n, 3n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n],
  F: [...REALS.map(floatBits), 1n, 0x7f7fffffn],
  D: [...REALS.map(doubleBits), 1n, 0x7fefffffffffffffn],
};

const random = seeded(8);

function randomValue(type: string) {
  const bits = (BigInt(random(2 ** 32)) << 32n) | BigInt(random(2 ** 32));
  const width = /[JD]/.test(type) ? 64 : 32;
  return /[FD]/.test(type) ? BigInt.asUintN(width, bits) : BigInt.asIntN(width, bits);
}

/** Java leaves open which NaN an operation gives. */
function canonical(result: string, descriptor: string) {
  const [mask, infinity] =
    { F: [0x7fffffffn, floatBits(Infinity)], D: [2n ** 63n - 1n, doubleBits(Infinity)] }[
      descriptor.at(-1)!
    ] ?? [];
  return mask && /^\d+$/.test(result) && (BigInt(result) & mask) > infinity! ? 'NaN' : result;
}

test('M5 returns what java returns, except for the opcodes known to be flawed', async () => {
  const cases: { root: string; name: string; descriptor: string; args: bigint[] }[] = [];
  const script = [
    print(lisp`(include-book "models/jvm/m5/m5" :dir :system) (in-package "M5") (set-guard-checking nil)
    (defun finish (fuel s)
      (if (or (zp fuel) (equal (next-inst 0 s) '(halt))) s (finish (- fuel 1) (step 0 s))))
    (defun try (id loaded call slots)
      (let* ((frame (make-frame 0 nil (reverse slots) (list call '(halt)) 'unlocked nil))
             (s (finish 3000 (modify 0 loaded :thread-table (make-tt (list frame))))))
        (cw "~%result ~x0 ~x1~%" id
            (if (equal (len (call-stack 0 s)) 1) (car (last (stack (top-frame 0 s)))) 'stuck))))`),
  ];
  for (const root of ROOTS) {
    const book = await bookOf(root);
    const ours = methodsIn(book).filter(({ constant }) => constant.startsWith(`*${root.toUpperCase()}.`));
    const [classes, loaded] = ['CLASSES', 'LOADED'].map((kind) => symbol(`*${root.toUpperCase()}-${kind}*`));
    script.push(book, print(lisp`(defconst ${loaded!} (m5_load (make-state nil nil ${classes!})))`));
    readClassFile(fs.readFileSync(classFile(root)), root).methods.forEach(({ name, descriptor }, index) => {
      if (name === '<init>') return;
      const types = parametersOf(descriptor);
      const tuples = types.reduce<bigint[][]>(
        (all, type) => all.flatMap((args) => BOUNDARIES[type]!.map((value) => [...args, value])),
        [[]],
      );
      if (/^[IJFD]+$/.test(types.join('')) && root === 'Ops') {
        for (let count = 0; count < 20; count++) tuples.push(types.map(randomValue));
      }
      // GCL itself traps when it divides the least long by -1.
      const traps = (args: bigint[]) =>
        /^l(div|rem)$/.test(name) && args.includes(-(2n ** 63n)) && args.includes(-1n);
      const calls = tuples
        .filter((args) => !traps(args))
        .map((args) => {
          const slots = args.flatMap((value, at) => (/[JD]/.test(types[at]!) ? [value, 0n] : [value]));
          const id = cases.push({ root, name, descriptor, args }) - 1;
          return lisp`(try ${id} ${loaded!} '(invokestatic ${root} ${ours[index]!.name} ${slots.length}) '${slots})`;
        });
      script.push(print([symbol('PROGN$', 'ACL2'), ...calls]));
    });
  }
  const names = [...M5_OPCODES.keys(), ...MISSING.keys()];
  for (const name of names) {
    script.push(print(lisp`(cw "~%length ~s0 ~x1~%" ${name} (inst-length '(${symbol(name)})))`));
  }
  fs.writeFileSync(
    join(directory, 'cases'),
    cases.map(({ root, name, descriptor, args }) => [root, name, descriptor, ...args].join(' ')).join('\n'),
  );
  const expected = jdk('java', ['Oracle', 'cases'], directory).trim().split('\n');
  const output = await stockAcl2(script.join('\n'), directory);
  expect(output).not.toMatch(/ACL2 Error/i);

  const actual = [...output.matchAll(/^result \d+\s+(\S+)/gm)].map(([, result]) => result!);
  expect([actual.length, expected.length]).toEqual([cases.length, cases.length]);
  const differing = new Map<string, string>();
  cases.forEach(({ name, descriptor, args }, id) => {
    const [m5, java] = [actual[id]!, expected[id]!].map((result) => canonical(result, descriptor));
    if (java === 'throws') expect(args[1], name).toBe(0n);
    else if (m5 !== java) differing.set(name.toUpperCase(), `${args.join(', ')} gives ${m5}, not ${java}`);
  });
  expect(cases.length).toBeGreaterThan(7000);
  const flawed = [...FLAWED.keys()].filter((name) => name !== 'LDC2_W');
  expect([...differing.keys()].sort(), JSON.stringify([...differing])).toEqual(flawed.sort());
  for (const name of names) expect(output).toContain(`length ${name} ${m5Length(name)}\n`);
});
