import * as fs from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { asBookMethod } from '../../../plugins/jvm/check/java-method.js';
import { Evaluator } from '../../../plugins/jvm/check/values.js';
import { readClassFile } from '../../../plugins/jvm/classfile/class-file.js';
import { Jar } from '../../../plugins/jvm/classfile/jar.js';
import { parseOptions } from '../../../plugins/jvm/options.js';
import { writeBook } from '../../../plugins/jvm/translate/book.js';
import { translate } from '../../../plugins/jvm/translate/translator.js';
import { headOf, itemsOf, ProblemError, readForms, Source } from '../../../src/plugin/index.js';
import { Project, temporaryDirectory } from '../../support/project.js';
import { assemble, generateFrom, JAVA, jdk, seeded } from './support.js';

const IDENTITY = assemble('Id', [26, 172]);

async function messagesFor(content: Buffer | string) {
  const file = new Project({ 'Id.class': content }).path('Id.class');
  const { lisp, diagnostics } = await generateFrom(file);
  expect(lisp).toBeUndefined();
  expect(diagnostics.map((each) => each.file)).toEqual([file]);
  return `${diagnostics[0]!.code}: ${diagnostics[0]!.message}`;
}

test.each([
  ['text', 'class Id {}', 'class-file: this is not a Java class file'],
  ['a jar', 'PK\x03\x04 and so on', 'class-file: this is a zip or jar archive, not a Java class file'],
  [
    'a Mach-O binary',
    Buffer.from('cafebabe0000000201000007', 'hex'),
    'class-file: this is not a Java class file',
  ],
  ['an empty file', '', 'class-file: damaged class file: the file ends too early (at byte 0)'],
  ['extra bytes', Buffer.concat([IDENTITY, IDENTITY]), 'more bytes follow the class'],
  ['an undefined opcode', assemble('Id', [26, 250]), 'byte 250 at pc 1 is no opcode'],
  ['half an instruction', assemble('Id', [26, 17, 1]), "a method's code ends too early"],
  [
    'a wrong kind of constant',
    assemble('Id', [184, 0, 8, 172]),
    'entry 8 of the constant pool should be a method',
  ],
  [
    'code that no JVM would verify',
    assemble('Id', [26, 96, 172]),
    'stack-underflow: Id.f, pc 1: IADD needs 2',
  ],
  ['a wide form of nothing', assemble('Id', [196, 96, 0, 0]), 'no wide form'],
  [
    'a switch of 2^31 cases',
    assemble('Id', [26, 171, 0, 0, 0, 0, 0, 0, 127, 255, 255, 255]),
    'ends too early',
  ],
  [
    'a switch into itself',
    assemble('Id', [26, 171, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0]),
    'inside the LOOKUPSWITCH',
  ],
  ['a read of an unset wide local', assemble('Id', [196, 21, 1, 0, 172]), 'can read local 256'],
])('%s gets one clear error', async (_, content, expected) => {
  expect(await messagesFor(content)).toContain(expected);
});

test('a class file cut at any byte is called truncated', () => {
  expect(readClassFile(IDENTITY, 'Id.class').name).toBe('Id');
  for (let length = 0; length < IDENTITY.length; length++) {
    expect(() => readClassFile(IDENTITY.subarray(0, length), 'Id.class')).toThrow(/ends too early/);
  }
});

const load = (content: Buffer, file: string) => ({ ...readClassFile(content, file), file });

function damage(original: Buffer, random: (bound: number) => number) {
  let content = Buffer.from(original);
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const [at, kind] = [random(content.length), random(12)];
    if (kind === 0) content = Buffer.concat([content.subarray(0, at), content.subarray(at + random(9))]);
    else if (kind === 1) content.fill(255, at, Math.min(at + 4, content.length));
    else content[at] = [0, 255, content[at]! + 1, random(256)][kind % 4]!;
  }
  return content;
}

test('books have the pcs that javap lists, and damaged class files give a located error or a readable book', () => {
  const directory = temporaryDirectory();
  const sources = ['Kinds', 'Faults', 'Startup'].map((name) => join(JAVA, `${name}.java`));
  jdk('javac', ['-g', '-encoding', 'UTF-8', '-d', directory, ...sources]);
  const files = fs.readdirSync(directory);
  const contents = files.map((file) => fs.readFileSync(join(directory, file)));
  const intact = files.map((file, index) => load(contents[index]!, file));
  const options = parseOptions({});

  const listed = jdk('javap', ['-c', '-p', ...files], directory)
    .split('    Code:\n')
    .slice(1)
    .map((listing) => [...listing.matchAll(/^ +(\d+): [a-z]/gm)].map(([, pc]) => Number(pc)));
  const written = readForms(new Source('book', writeBook('All', translate(intact, options)).lisp))
    .flatMap((form) => itemsOf(form).slice(2))
    .flatMap((term) => asBookMethod(new Evaluator(() => undefined).constant(term)) ?? [])
    .filter(({ code }) => code.length > 1 || code[0]!.opcode !== 'UNSUPPORTED');
  expect(listed.length).toBeGreaterThan(100);
  expect(written.map(({ code }) => code.map(({ pc }) => pc))).toEqual(listed);

  const random = seeded(2024);
  const outcomes = { unreadable: 0, refused: 0, translated: 0 };
  for (let round = 0; round < 600; round++) {
    const victim = random(files.length);
    try {
      // The other classes stand on the class path, so that only what the damaged one uses is translated.
      const damaged = load(damage(contents[victim]!, random), files[victim]!);
      const translation = translate([damaged], options, (name) => intact.find((each) => each.name === name));
      expect(translation.errors.every(({ at }) => at && 'file' in at)).toBe(true);
      if (translation.errors.length > 0) outcomes.refused++;
      else {
        const heads = readForms(new Source('book', writeBook('Fuzz', translation).lisp)).map(headOf);
        expect(new Set(heads), `round ${round}`).toEqual(new Set(['IN-PACKAGE', 'DEFCONST']));
        outcomes.translated++;
      }
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      expect(error.problems, `round ${round}`).toMatchObject([
        { code: 'class-file', at: { file: files[victim] } },
      ]);
      outcomes.unreadable++;
    }
  }
  expect(Math.min(...Object.values(outcomes)), JSON.stringify(outcomes)).toBeGreaterThan(5);
});

test('classes that are their own ancestors are refused, or else translated in finite time', () => {
  const base = load(IDENTITY, 'Id.class');
  const ring = (change: (other: string) => object) => [
    { ...base, name: 'A', ...change('B') },
    { ...base, name: 'B', ...change('A') },
  ];
  const byClass = translate(
    ring((superName) => ({ superName })),
    parseOptions({}),
  );
  expect(byClass.errors[0]!.message).toBe('A does not descend from java.lang.Object');
  const byInterface = translate(
    ring((other) => ({ interfaces: [other] })),
    parseOptions({}),
  );
  expect(byInterface.classes.map(({ name }) => name)).toContain('B');
});

test('a damaged jar gives its true contents or a located error', () => {
  const project = new Project({ 'a/Id.class': IDENTITY, 'b.txt': 'text '.repeat(50) });
  const random = seeded(7);
  const outcomes = { refused: 0, read: 0 };
  for (const flags of ['cf', 'c0f']) {
    jdk('jar', [flags, 'x.jar', 'a', 'b.txt'], project.root);
    const original = fs.readFileSync(project.path('x.jar'));
    expect(
      new Jar(Buffer.concat([Buffer.from('#!/bin/sh\n'), original]), 'x.jar').read('a/Id.class'),
    ).toEqual(IDENTITY);
    const cut = Array.from(original, (_, length) => original.subarray(0, length));
    for (const content of [...cut, ...Array.from({ length: 3000 }, () => damage(original, random))]) {
      try {
        const jar = new Jar(content, 'x.jar');
        jar.attribute('Class-Path');
        for (const name of jar.names) jar.read(name);
        expect((jar.read('a/Id.class') ?? IDENTITY).equals(IDENTITY)).toBe(true);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof ProblemError)) throw error;
        expect(error.problems[0]!.at).toEqual({ file: 'x.jar' });
        outcomes.refused++;
      }
    }
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
});

test.each([
  [10, 'a cannot be unpacked'],
  [2 ** 31, 'a claims to have 2147483648 bytes'],
])('an entry of a megabyte that claims to have %i bytes is not unpacked', (size, message) => {
  const zeros = Buffer.alloc(2 ** 20);
  const packed = deflateRawSync(zeros);
  const record = (length: number, fields: Record<number, number>) => {
    const bytes = Buffer.alloc(length);
    for (const [offset, value] of Object.entries(fields)) bytes.writeUInt32LE(value, Number(offset));
    return bytes;
  };
  const content = Buffer.concat([
    record(30, { 0: 0x04034b50 }),
    packed,
    record(46, { 0: 0x02014b50, 10: 8, 16: crc32(zeros), 20: packed.length, 24: size, 28: 1 }),
    Buffer.from('a'),
    record(22, { 0: 0x06054b50, 12: 47, 16: 30 + packed.length }),
  ]);
  expect(() => new Jar(content, 'x.jar').read('a')).toThrow(message);
});
