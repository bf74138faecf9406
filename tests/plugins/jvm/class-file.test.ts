import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readClassFile } from '../../../plugins/jvm/classfile/class-file.js';
import { ALLOWABLE, parseOptions } from '../../../plugins/jvm/options.js';
import { writeBook } from '../../../plugins/jvm/translate/book.js';
import { isError, translate } from '../../../plugins/jvm/translate/translator.js';
import { headOf, ProblemError, readForms, Source } from '../../../src/plugin/index.js';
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
])('%s gets one clear error', async (_, content, expected) => {
  expect(await messagesFor(content)).toContain(expected);
});

test('a class file cut at any byte is called truncated', () => {
  expect(readClassFile(IDENTITY, 'Id.class').name).toBe('Id');
  for (let length = 0; length < IDENTITY.length; length++) {
    expect(() => readClassFile(IDENTITY.subarray(0, length), 'Id.class')).toThrow(/ends too early/);
  }
});

test('damaged class files give a located error or a readable book, never a crash', () => {
  const directory = temporaryDirectory();
  jdk('javac', ['-d', directory, join(JAVA, 'Programs.java'), join(JAVA, 'Refused.java')]);
  const load = (content: Buffer, file: string) => ({ ...readClassFile(content, file), file });
  const files = ['Programs', 'Shape', 'Square', 'Cube', 'Job', 'Echo', 'Refused'].map(
    (name) => `${name}.class`,
  );
  const contents = files.map((file) => fs.readFileSync(join(directory, file)));
  const intact = files.map((file, index) => load(contents[index]!, file)).slice(0, -1);
  const options = parseOptions({ allow: ALLOWABLE });
  const random = seeded(2024);
  const outcomes = { unreadable: 0, refused: 0, translated: 0 };
  for (let round = 0; round < 3000; round++) {
    const victim = random(files.length);
    let content = Buffer.from(contents[victim]!);
    for (let edits = 1 + random(3); edits > 0; edits--) {
      const at = random(content.length);
      const kind = random(10);
      if (kind === 0) content = Buffer.concat([content.subarray(0, at), content.subarray(at + random(9))]);
      else content[at] = [0, 255, content[at]! + 1, random(256)][kind % 4]!;
    }
    try {
      const translation = translate(intact.toSpliced(victim, 1, load(content, files[victim]!)), options);
      expect(translation.problems.every(({ at }) => at && 'file' in at)).toBe(true);
      if (translation.problems.some(isError)) outcomes.refused++;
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
  expect(Math.min(...Object.values(outcomes)), JSON.stringify(outcomes)).toBeGreaterThan(100);
});
