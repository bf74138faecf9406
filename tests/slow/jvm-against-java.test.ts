import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { has } from '../../plugins/jvm/classfile/class-file.js';
import { parametersOf, resultOf } from '../../plugins/jvm/classfile/descriptor.js';
import { withPlainContext } from '../../plugins/jvm/java/context.js';
import { loadProgram } from '../../plugins/jvm/load.js';
import { OPCODES, usualLength } from '../../plugins/jvm/m5/opcodes.js';
import { parseOptions } from '../../plugins/jvm/options.js';
import { lisp, print, symbol, type Datum } from '../../src/plugin/index.js';
import { LIBRARY, libraryCallers } from '../plugins/jvm/library-calls.js';
import { assemble, JAVA, jdk, seeded } from '../plugins/jvm/support.js';
import { stockAcl2 } from '../support/acl2.js';
import { Project } from '../support/project.js';

const SOURCES = ['Ops', 'Programs', 'Faults', 'Startup', 'Kinds'];

/** What javac does not write. Each is the code of `static int f(int)`. */
const ASSEMBLED = {
  // jsr, jsr_w, goto_w over a nop, ldc_w, swap, and a subroutine that counts.
  Legacy: [
    168, 0, 22, 201, 0, 0, 0, 19, 200, 0, 0, 0, 6, 0, 19, 0, 8, 26, 95, 100, 0, 172, 76, 132, 0, 3, 169, 1,
  ],
  // Through local 300 with wide istore, iinc and iload, then through a subroutine with wide astore and ret.
  Wide: [
    26, 196, 54, 1, 44, 196, 132, 1, 44, 255, 0, 168, 0, 8, 196, 21, 1, 44, 172, 196, 58, 1, 45, 196, 169, 1,
    45,
  ],
  // monitorexit without monitorenter.
  Unbalanced: [4, 188, 10, 195, 26, 172],
};

type Value = bigint | bigint[] | null;

const floatBits = (value: number) => BigInt(new Uint32Array(Float32Array.of(value).buffer)[0]!);
const doubleBits = (value: number) => new BigUint64Array(Float64Array.of(value).buffer)[0]!;
const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => BigInt(from + index));
const units = (text: string) => text.split('').map((unit) => BigInt(unit.charCodeAt(0)));
const REALS = [0, -0, 1, -1.5, 3, 0.1, -0.3, 2 ** 31, -(2 ** 63), -(2 ** 64), Infinity, -Infinity, NaN];
const TEXTS = [
  '',
  'ab',
  'b',
  'BB',
  ' a\tb\n',
  'abab',
  'é\ud83d\ude00',
  '-12',
  '+7',
  '-',
  'fF',
  '2147483648',
  '-2147483648',
  '9223372036854775808',
];

/** A byte stands for a small number, and a short for one of Samples' objects. */
const BOUNDARIES: Record<string, Value[]> = {
  Z: [0n, 1n],
  B: [...range(-1, 20), ...range(31, 34), 37n],
  S: range(0, 12),
  C: [...range(0, 128), 233n, 0xffffn],
  I: [
    -(2n ** 31n),
    -129n,
    -128n,
    -7n,
    -1n,
    0n,
    1n,
    2n,
    31n,
    32n,
    64n,
    98n,
    127n,
    128n,
    32768n,
    2n ** 24n + 1n,
    2n ** 31n - 1n,
  ],
  J: [-(2n ** 63n), -(2n ** 31n) - 1n, -7n, -1n, 0n, 1n, 3n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n],
  F: [...REALS.map(floatBits), 1n, 0x7f7fffffn],
  D: [...REALS.map(doubleBits), 1n, 0x7fefffffffffffffn],
  'Ljava/lang/String;': [null, ...TEXTS.map(units)],
};
const MOST_CASES = 200;

const random = seeded(8);
const pick = <T>(items: readonly T[]) => items[random(items.length)]!;

function valuesOf(type: string): Value[] {
  if (!type.startsWith('[')) return BOUNDARIES[type]!;
  const elements = (valuesOf(type.slice(1)) as bigint[]).filter(
    (each) => !isNaNBits(`${each}`, type.slice(1)),
  );
  return [null, [], ...[1, 4, 4].map((length) => Array.from({ length }, () => pick(elements)))];
}

function randomNumber(type: string) {
  const bits = (BigInt(random(2 ** 32)) << 32n) | BigInt(random(2 ** 32));
  const width = /[JD]/.test(type) ? 64 : 32;
  return /[FD]/.test(type) ? BigInt.asUintN(width, bits) : BigInt.asIntN(width, bits);
}

function casesFor(types: string[]): Value[][] {
  // Several small numbers in one call are indices, which must often fit each other.
  const areIndices = types.filter((type) => type === 'B').length > 1 && types.length > 2;
  const pools = types.map((type) => (areIndices && type === 'B' ? range(-1, 5) : valuesOf(type)));
  if (pools.reduce((product, { length }) => product * length, 1) > MOST_CASES) {
    if (types.length < 5) return Array.from({ length: MOST_CASES }, () => pools.map(pick));
    // System.arraycopy
    const [arrays, small] = [
      [0n, 1n, 8n, 8n, 9n, 10n, 10n, 11n, 11n],
      [-1n, 0n, 0n, 0n, 1n, 1n, 2n, 3n, 4n],
    ];
    return Array.from({ length: 5 * MOST_CASES }, () =>
      types.map((type) => pick(type === 'S' ? arrays : small)),
    );
  }
  const all = pools.reduce<Value[][]>(
    (tuples, pool) => tuples.flatMap((args) => pool.map((value) => [...args, value])),
    [[]],
  );
  const extra = types.length > 0 && types.every((type) => /^[IJFD]$/.test(type)) ? 20 : 0;
  return [...all, ...Array.from({ length: extra }, () => types.map(randomNumber))];
}

/** Java leaves open which NaN an operation gives. */
function isNaNBits(text: string, type: string) {
  if (!/^\d+$/.test(text) || !/^[FD]$/.test(type)) return false;
  return type === 'F'
    ? (BigInt(text) & 0x7fffffffn) > floatBits(Infinity)
    : BigInt.asUintN(63, BigInt(text)) > doubleBits(Infinity);
}

const forJava = (value: Value) => (Array.isArray(value) ? `[${value.join(',')}]` : `${value}`);
const forAcl2 = (value: Value): Datum => value ?? [symbol('REF'), -1];

/** What the machine printed, in the words of Oracle.java. */
function inOracleWords(printed: string) {
  const flat = printed.replace(/\s+/g, ' ').slice(1, -1);
  if (flat.startsWith('(REFUSED')) return flat;
  const words = flat.replace(/\((.*?)\)/g, (_, items: string) => `[${items.replaceAll(' ', ',')}]`);
  return words.replaceAll('NIL', '[]').replaceAll('NULL', 'null').replace('VOID', 'void').replaceAll('"', '');
}

/** The only reasons for which the machine may give no answer here. */
const REFUSALS =
  /beyond ASCII|surrogate pair|supplementary code point|call of toString|two faults at once|this format/;
const OPAQUE = /^Calls.(Arrays_toString|String_format|String_valueOf|StringBuilder_append)_/;

test('the machine does what java does, on every opcode and library method', async () => {
  const callers = libraryCallers();
  const roots = [...SOURCES, ...Object.keys(callers), ...Object.keys(ASSEMBLED)];
  const project = new Project({ 'cert.config.yaml': 'plugins: [jvm]\n' });
  for (const [name, text] of Object.entries(callers)) project.write({ [`src/${name}.java`]: text });
  for (const [name, code] of Object.entries(ASSEMBLED))
    project.write({ [`${name}.class`]: assemble(name, code) });
  const files = [...SOURCES, 'Samples', 'Oracle'].map((name) => join(JAVA, `${name}.java`));
  jdk(
    'javac',
    ['-nowarn', '-encoding', 'UTF-8', '-d', '.', ...files, 'src/Calls.java', 'src/Subtypes.java'],
    project.root,
  );
  const includes = roots.map((root) => print(lisp`(include-book ${`${root}-class`})`));
  project.write({
    'all.lisp': ['(in-package "M5")', '(include-book "top" :dir :jvm)', ...includes].join('\n'),
  });
  const built = await project.json(['all']);
  expect([built.code, built.diagnostics]).toEqual([0, []]);

  const calls: { id: string; line: string; result: string }[] = [];
  const script = ['(include-book "all")', fs.readFileSync(join(JAVA, '../compare.lsp'), 'utf8')];
  const [opcodes, libraryMethods] = [new Set<string>(), new Set<string>()];
  for (const root of roots) {
    const { classes } = await withPlainContext(project.path(`${root}.class`), (context) =>
      loadProgram(context, parseOptions({})),
    );
    for (const { name, methods } of classes) {
      for (const { original } of methods) {
        libraryMethods.add(`${name}.${original.name}${original.descriptor}`);
        for (const { opcode, length, keys } of original.code)
          opcodes.add(keys || length === usualLength(opcode) ? opcode : 'WIDE');
      }
    }
    const [table, loaded] = ['CLASSES', 'LOADED'].map((kind) => symbol(`*${root.toUpperCase()}-${kind}*`));
    script.push(print(lisp`(defconst ${loaded!} (jvm-start ${table!} '(nop) nil nil))`));
    for (const { name, original } of classes.find((each) => each.name === root)!.methods) {
      const { descriptor } = original;
      if (!has(original, 'static') || /^(<clinit>|sample|note)$/.test(original.name)) continue;
      const cases = casesFor(parametersOf(descriptor));
      script.push(
        print(lisp`(try ${loaded!} ${table!} ${root} ${name} '${cases.map((args) => args.map(forAcl2))})`),
      );
      for (const args of cases) {
        const line = [root, original.name, descriptor, ...args.map(forJava)].join(' ');
        calls.push({ id: `${root}.${original.name}`, line, result: resultOf(descriptor) });
      }
    }
  }
  expect(OPCODES.filter(({ name }) => !opcodes.has(name))).toEqual([]);
  const uncalled = [...LIBRARY.values()].flatMap(({ name, methods }) =>
    methods
      .filter(({ body }) => body.kind === 'term' || body.kind === 'code')
      .map((method) => `${name}.${method.name}${method.descriptor}`)
      .filter((each) => !libraryMethods.has(each)),
  );
  expect.soft(uncalled).toEqual([]);

  project.write({ cases: calls.map(({ line }) => line).join('\n') });
  jdk('java', ['Oracle', 'cases', 'expected'], project.root);
  const expected = project.read('expected').trim().split('\n');
  const output = await stockAcl2(script.join('\n'), project.root);
  expect.soft(/ACL2 Error[^]{0,600}|Raw Lisp Break[^]{0,600}/i.exec(output)?.[0]).toBeUndefined();
  const actual = [...output.matchAll(/^outcome\s+([^]*?)\s+end$/gm)].map(([, printed]) =>
    inOracleWords(printed!),
  );
  expect([actual.length, expected.length]).toEqual([calls.length, calls.length]);

  const differences = new Map<string, string>();
  const answered = new Set<string>();
  let unanswered = 0;
  calls.forEach(({ id, line, result }, index) => {
    const [ours, theirs] = [actual[index]!, expected[index]!].map((text) =>
      text.replace(/^\d+/, (bits) => (isNaNBits(bits, result) ? 'NaN' : bits)),
    );
    if (ours === theirs) answered.add(id);
    else if (REFUSALS.test(ours!) || (ours!.startsWith(':OPAQUE') && OPAQUE.test(id))) unanswered++;
    else differences.set(id, `${line} gives ${ours}, not ${theirs}`);
  });
  expect([...differences.values()]).toEqual([]);
  const methods = new Set(calls.map(({ id }) => id));
  expect([...methods].filter((id) => !answered.has(id) && !OPAQUE.test(id))).toEqual([]);
  console.log(`${calls.length} calls of ${methods.size} methods; ${unanswered} refused or opaque`);
});
