import { expect, test } from 'vitest';
import { parseOptions } from '../../../plugins/jvm/options.js';
import { Project } from '../../support/project.js';
import { generateFrom, jdk } from './support.js';

const paper = (lines: number) =>
  `package units; public class Paper { public static final int LINES = ${lines}; }`;

function projectWithLibrary(config: string) {
  const project = new Project({
    'cert.config.yaml': `plugins:\n  - jvm: ${config}\n`,
    'lib/Paper.java': paper(66),
    'lib/Ink.java': `package units; public class Ink {
      public static int cost(int n) { return n * 77; } public static double unused() { return Math.random(); } }`,
    'src/Page.java': 'class Page { static int f(int n) { return units.Ink.cost(n) + units.Paper.LINES; } }',
  });
  jdk('javac', ['-d', 'classes', 'lib/Paper.java', 'lib/Ink.java'], project.root);
  return project;
}

test('a class path may be given in any of the ways that javac takes', () => {
  for (const javacFlags of [
    ['-cp', 'a:b'],
    ['-classpath', 'x', '--class-path', 'a:b'],
    ['--class-path=a:b'],
  ]) {
    const options = parseOptions({ classPath: ['first'], javacFlags: [...javacFlags, '-Werror'] });
    expect(options).toMatchObject({
      classPath: ['first'],
      javacClassPath: ['a', 'b'],
      javacFlags: ['-Werror'],
    });
  }
});

test("what a program calls in a jar is translated, also through a wildcard and a manifest's class path", async () => {
  const project = projectWithLibrary('{}');
  project.write({ manifest: 'Class-Path: ../ink.jar\n', 'jars/notes.txt': '' });
  jdk('jar', ['cf', 'ink.jar', '-C', 'classes', 'units/Ink.class'], project.root);
  jdk('jar', ['cfm', 'jars/paper.jar', 'manifest', '-C', 'classes', 'units/Paper.class'], project.root);
  const { lisp, diagnostics } = await generateFrom(project.path('src/Page.java'), { classPath: ['jars/*'] });
  expect(diagnostics).toEqual([]);
  expect(lisp).toMatch(/bipush 66[^]*\*units.ink.cost\*[^]*bipush 77/);
  expect(lisp).not.toContain('"unused"');

  const missing = await generateFrom(project.path('src/Page.java'), { classPath: ['none.jar'] });
  expect(missing.diagnostics).toMatchObject([
    { code: 'class-path', message: expect.stringContaining('none.jar') },
  ]);
  project.write({ 'ink.jar': 'PK and no more' });
  const damaged = await generateFrom(project.path('src/Page.java'), { classPath: ['jars/*'] });
  expect(damaged.diagnostics).toMatchObject([{ code: 'class-file', file: project.path('ink.jar') }]);
});

test('a constant that javac copies from the class path is an input, as is a class that comes to hide it', async () => {
  const project = projectWithLibrary('{ classPath: [patches, classes] }');
  project.write({ 'patches/notes.txt': '' });
  const constantAfterBuild = async () => {
    expect((await project.json(['src/Page.java'])).code).toBe(0);
    return /bipush (\d+)/.exec(project.read('src/Page-class.lisp'))![1];
  };
  expect(await constantAfterBuild()).toBe('66');
  project.write({ 'lib/Paper.java': paper(50) });
  jdk('javac', ['-d', 'patches', 'lib/Paper.java'], project.root);
  expect(await constantAfterBuild()).toBe('50');
});
