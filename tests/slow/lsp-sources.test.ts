import { expect, test } from 'vitest';
import { Editor } from '../support/lsp.js';
import { Project } from '../support/project.js';

test('with no config, a saved Java or C file gets its diagnostics, and a C file without annotations is left alone', async () => {
  const project = new Project({
    'Sum.java': 'class Sum {\r\n  static int sum(int n) {\r\n    return m;\r\n  }\r\n}\r\n',
    'plain.c': 'int main(void) { return 0; }\n',
    'max.c':
      '/* é */\n/*@ ensures \\result >= a && \\result >= c; */\nint max(int a, int b) {\n  return a < b ? a : b;\n}\n',
  });
  const editor = (await Editor.start(project, ['-j', '1'])).open('plain.c').open('Sum.java').open('max.c');
  editor.save('plain.c');
  editor.save('Sum.java');
  expect(await editor.built()).toBe('Build failed: 1 failed');
  await editor.shows('Sum.java', [{ code: expect.stringMatching(/^jvm\//), range: { start: { line: 2 } } }]);
  editor.notify('didClose', 'Sum.java');
  editor.save('max.c');
  await editor.built(2);
  await editor.shows('max.c', [{ code: expect.stringMatching(/^c-light\//), range: { start: { line: 1 } } }]);
  expect(await editor.diagnostics('plain.c')).toEqual([]);
  expect(project.exists('plain-vcs.lisp')).toBe(false);
});
