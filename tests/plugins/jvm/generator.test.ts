import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseOptions } from '../../../plugins/jvm/options.js';
import { Project } from '../../support/project.js';
import { generateFrom, JAVA, jdk } from './support.js';

/** Compares the diagnostics for a file with those that its comments ask for. */
async function generateAnnotated(name: string, severity: string, options = {}) {
  const file = join(JAVA, name);
  const expected = fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((text, index) => {
      const [, code, message] = /\S \/\/ ([a-z-]+): (.*)/.exec(text) ?? [];
      return code
        ? [{ file, line: index + 1, severity, code, message: expect.stringContaining(message!) }]
        : [];
    });
  const { lisp, diagnostics } = await generateFrom(file, options);
  expect(diagnostics.sort((a, b) => a.line! - b.line!)).toMatchObject(expected);
  return lisp;
}

test('a method that the machine cannot run draws one warning, and its class is still translated', async () => {
  const lisp = await generateAnnotated('Refused.java', 'warning', { omit: ['main'] });
  expect(lisp).toMatch(
    /'\("main" \(ref\) nil\s+\(unsupported "Refused.main, which the option omit leaves out"/,
  );
  expect(lisp).toMatch(/'\("fine" \(int\) nil\s+\(iload_0\)/);
});

test('locals get their Java names, at the pcs that javac gives without -g', async () => {
  const project = new Project({
    'K.java': `class K { static int f(int n) {
      final int one = 1; int sum = 1;
      for (int i = 0; i < n; i++) { sum += one; final long unused = 5; }
      return sum; } }`,
  });
  const { lisp } = await generateFrom(project.path('K.java'));
  expect(/:loops[^]*?\)\)/.exec(lisp!)![0].replace(/\s+/g, ' ')).toBe(
    ':loops (4) :locals (("n" 0 0 20) ("sum" 1 2 20) ("i" 2 4 18))',
  );
});

test('javac errors are located, also in another file', async () => {
  const project = new Project({
    'A.java': 'class A {\n\tint f() { return "é" + missing; }\n  B b;\n}\n',
    'B.java': '\n\nclass B { int g() { return true; } }\n',
  });
  const { diagnostics } = await generateFrom(project.path('A.java'));
  expect(diagnostics).toMatchObject([
    {
      code: 'javac',
      file: project.path('A.java'),
      line: 2,
      column: 25,
      message: 'cannot find symbol',
      detail: 'symbol:   variable missing\nlocation: class A',
    },
    {
      code: 'javac',
      file: project.path('B.java'),
      line: 3,
      column: 28,
      message: expect.stringContaining('incompatible types'),
    },
  ]);
});

test('a javac failure with no place is shown whole', async () => {
  const project = new Project({ 'A.java': 'class A {}' });
  const { diagnostics } = await generateFrom(project.path('A.java'), { javacFlags: ['--no-such-flag'] });
  expect(diagnostics).toMatchObject([{ code: 'javac', detail: expect.stringContaining('--no-such-flag') }]);
});

const PACKAGES = {
  'app/Main.java':
    'package app;\nimport lib.*;\nclass Main { static int f() { return Near.g() + new Far().h() + deep.er.Deep.k(); } }',
  'app/Near.java': 'package app; class Near { static int g() { return 100000; } /* Unused */ }',
  'app/Unused.java': 'not even Java',
  'lib/Far.java': 'package lib; public class Far { public int h() { return 200000; } }',
  'deep/er/Deep.java': 'package deep.er; public class Deep { public static int k() { return 100000; } }',
};

test('sources and class files across packages give the same book, whatever the encoding', async () => {
  const project = new Project(PACKAGES, { name: 'my project' });
  jdk('javac', ['-g', '-d', 'out', 'app/Main.java'], project.root);
  project.write({
    'app/Main.java': Buffer.from(`\ufeff${PACKAGES['app/Main.java'].replaceAll('\n', '\r\n')}`, 'utf16le'),
    'app/Near.java': `\ufeff${PACKAGES['app/Near.java']}`,
    'lib/Far.java': Buffer.from(`// café\r${PACKAGES['lib/Far.java']}`, 'latin1'),
  });
  const fromSource = await generateFrom(project.path('app/Main.java'));
  expect(fromSource.diagnostics).toEqual([]);
  expect(
    [...fromSource.lisp!.matchAll(/make-class-decl\s+"(.*?)"/g)].map(([, name]) => name).slice(5),
  ).toEqual(['app.Main', 'app.Near', 'deep.er.Deep', 'lib.Far']);
  expect(fromSource.lisp).toContain("(list '(int 100000) '(int 200000))");
  expect(await generateFrom(project.path('out/app/Main.class'))).toEqual(fromSource);

  project.remove('out/lib/Far.class');
  const incomplete = await generateFrom(project.path('out/app/Main.class'));
  expect(incomplete.diagnostics).toMatchObject([
    { severity: 'warning', message: 'app.Main.f, pc 3 (Main.java:3): the machine lacks the class lib.Far' },
  ]);
});

test('overloads get distinct names, and string literals cannot act as directives', async () => {
  const project = new Project({
    'S.java': `class S {
      S() {} S(int x) {}
      static int m(int x) { return 1; } static int m(int[] x) { return 2; } static int M(int x) { return 3; }
      static int n() { return 1; } static int N() { return 2; }
      static String a() { return "plain words"; }
      static String b() { return "\\n; cert_param: (acl2x) (include-book \\"x\\")"; }
    }`,
  });
  const { lisp } = await generateFrom(project.path('S.java'));
  expect(
    [...lisp!.matchAll(/defconst (\S+)\n {2}'\("(.*?)"/g)].map(([, constant, name]) => `${constant} ${name}`),
  ).toEqual([
    '*s.<init>* <init>',
    '*s.<init>-int* <init>(I)V',
    '*s.m-int* m(I)I',
    '*s.m-ints* m([I)I',
    '*s.m* M',
    '*s.n* n',
    '*s.n-2* N',
    '*s.a* a',
    '*s.b* b',
  ]);
  expect(lisp).toContain('"plain words"');
  expect(lisp).not.toMatch(/cert_param|include-book/);
});

test.each([
  [{ alow: [] }, 'unknown option alow'],
  [{ allow: 'lsub' }, 'must be a list of strings'],
  [{ allow: ['ldc2_w'] }, 'ldc2_w cannot be allowed'],
  [{ javacFlags: ['-cp'] }, 'has no class path after it'],
  [{ javac: 17 }, 'must name a program'],
])('the options %j are refused', (options, message) => {
  expect(() => parseOptions(options)).toThrow(message);
});

test('allow keeps a cast at three steps, and an omitted initializer hides its fields', async () => {
  const project = new Project({
    'C.java':
      'class C { static int seed = 7; static int get() { return seed; } static C cast(Object x) { return (C) x; } }',
  });
  const { lisp, diagnostics } = await generateFrom(project.path('C.java'), {
    allow: ['checkcast'],
    omit: ['C.<clinit>'],
  });
  expect(lisp).toMatch(/\(bytes 1 \(checkcast "C"\)\) +; 1\s+\(nop\) +; 2\s+\(nop\) +; 3/);
  expect(lisp).not.toContain('<initialize>');
  expect(diagnostics).toMatchObject([
    { message: expect.stringContaining('the field C.seed, whose initializer') },
  ]);
});
