import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

/** The ways in which the source gives a diagnostic its code. */
const CODE =
  /(?:\bcode(?::| =) |\b(?:report|(?<!#)fail|warning|toolFailure|environment\.(?:error|warn))\(\s*)'([a-z0-9-]+)'/g;
/** A plugin that refuses its options does not load, so users see `plugin-load` in place of these. */
const NEVER_SHOWN = ['bad-option', 'options'];

/** The sections of one catalogue, which must list exactly the codes of the source in a directory. */
function sections(directory, catalogue, faults) {
  const source = readdirSync(directory, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(directory, name), 'utf8'))
    .join('');
  const groups = Object.entries(parse(readFileSync(catalogue, 'utf8')));
  const listed = groups.flatMap(([, meanings]) =>
    Object.keys(meanings).flatMap((codes) => codes.split(', ')),
  );
  for (const code of new Set([...source.matchAll(CODE)].map((match) => match[1])))
    if (![...listed, ...NEVER_SHOWN].includes(code))
      faults.push(`The code ${code} needs a line in ${catalogue}.`);
  for (const code of listed)
    if (!source.includes(`'${code}'`))
      faults.push(`${catalogue} lists ${code}, which ${directory} never reports.`);

  const line = ([codes, meaning]) => `- \`${codes.replaceAll(', ', '`, `')}\`: ${meaning}`;
  return groups.flatMap(([title, meanings]) => [
    `## ${title}`,
    Object.entries(meanings).map(line).join('\n'),
  ]);
}

export function codesPage(faults) {
  const plugins = readdirSync('plugins')
    .map((name) => join('plugins', name))
    .filter((directory) => existsSync(join(directory, 'codes.yaml')));
  return [
    '# Diagnostic codes',
    "A plugin's codes start with its name, as in `loop/no-badge`. Those of `c-light` are on [its page](../c-light.md).",
    ...sections('src', 'src/diagnostics/codes.yaml', faults),
    ...plugins.flatMap((directory) => sections(directory, join(directory, 'codes.yaml'), faults)),
  ];
}
