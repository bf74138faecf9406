// Writes docs/reference/ and cert.schema.json from the code. With --check, only says whether they are stale.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { codesPage } from './reference/codes.js';
import { commandsPage } from './reference/commands.js';
import { configPage } from './reference/config.js';

process.chdir(join(import.meta.dirname, '..'));

// Node 20 cannot run TypeScript, so the tables of flags and keys are bundled first. No command's handler is needed.
const outfile = 'node_modules/.cache/cert-reference.mjs';
const withoutHandlers = ({ onResolve }) =>
  onResolve({ filter: /^\./ }, ({ kind }) => (kind === 'dynamic-import' ? { external: true } : undefined));
const modules = ['cli/program', 'cli/options', 'cli/help', 'config/schema'];
await build({
  stdin: { contents: modules.map((name) => `export * from './src/${name}.ts';`).join(''), resolveDir: '.' },
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  loader: { '.lsp': 'text' },
  plugins: [{ name: 'without-handlers', setup: withoutHandlers }],
  outfile,
});
const product = await import(pathToFileURL(outfile));

const page = (blocks) => `<!-- Written by npm run reference. -->\n\n${blocks.filter(Boolean).join('\n\n')}\n`;
const faults = [];
const files = {
  'cert.schema.json': `${JSON.stringify(product.jsonSchema(), null, 2)}\n`,
  'docs/reference/commands.md': page(commandsPage(product)),
  'docs/reference/config.md': page(configPage(product.jsonSchema(), faults)),
  'docs/reference/codes.md': page(codesPage(faults)),
};
for (const [file, text] of Object.entries(files)) {
  if (existsSync(file) && readFileSync(file, 'utf8') === text) continue;
  if (process.argv.includes('--check')) faults.push(`${file} is stale.`);
  else {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}
if (faults.length > 0) {
  console.error([...faults, 'To write the reference again, run: npm run reference'].join('\n'));
  process.exitCode = 1;
}
