import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { ConfigText } from '../../src/config/parse.js';
import { codeBlocks } from '../support/manual.js';
import { REPOSITORY } from '../support/project.js';

const read = (file: string) => fs.readFileSync(join(REPOSITORY, file), 'utf8');
const filesIn = (directory: string, ending: string) =>
  fs
    .readdirSync(join(REPOSITORY, directory), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(directory, name));
const PAGES = ['README.md', 'CONTRIBUTING.md', ...filesIn('docs', '.md')];

test('every link between pages leads to a file and a heading', () => {
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/```[^]*?```|`[^`\n]*`/g, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      return fs.existsSync(join(REPOSITORY, file)) && (!anchor || anchorsOf(file).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

test('the index leads to every page, and every page that the source names exists', () => {
  const index = read('docs/README.md');
  expect(filesIn('docs', '.md').filter((page) => !index.includes(`(${relative('docs', page)})`))).toEqual([
    'docs/README.md',
  ]);
  const named = [...filesIn('src', '.ts'), ...filesIn('plugins', '.ts')].flatMap(
    (file) => read(file).match(/\bdocs\/[\w/-]+\.md/g) ?? [],
  );
  expect(named).not.toEqual([]);
  expect(named.filter((page) => !PAGES.includes(page))).toEqual([]);
});

test('the generated reference is up to date', () => {
  const { status, stderr } = spawnSync(
    process.execPath,
    [join(REPOSITORY, 'scripts/reference.js'), '--check'],
    { encoding: 'utf8' },
  );
  expect(status, stderr).toBe(0);
});

test("every config in the manual's examples is valid", () => {
  const examples = PAGES.flatMap((page) => codeBlocks(page, 'yaml'));
  expect(examples.length).toBeGreaterThan(8);
  for (const text of examples) expect(new ConfigText('', Buffer.from(text)).validate(), text).not.toEqual({});
});
