import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ConfigText } from '../../src/config/parse.js';
import { configSchema } from '../../src/config/schema.js';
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
  expect(filesIn('docs', '.md').filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test("every one of the core's diagnostic codes and config keys is documented", () => {
  const documented = PAGES.map(read).join('\n');
  const codes = filesIn('src', '.ts').flatMap((file) =>
    [...read(file).matchAll(/\bcode: '([a-z0-9-]+)'/g)].map(([, code]) => code!),
  );
  expect(codes.length).toBeGreaterThan(60);
  expect(
    [...codes, ...Object.keys(configSchema.shape)].filter((name) => !documented.includes(`\`${name}\``)),
  ).toEqual([]);
});

test('the examples of docs/config.md are valid', () => {
  const examples = [...read('docs/config.md').matchAll(/```yaml\n([^]*?)```/g)].map(([, text]) =>
    new ConfigText('', Buffer.from(text!)).validate(),
  );
  expect(examples).toMatchObject([{ policy: { axioms: false } }, { imageDir: 'bin' }]);
});
