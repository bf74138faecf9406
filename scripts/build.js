// Bundles the core and each plugin into dist/. With --types, also writes the declarations.
import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { isModuleNamespaceObject } from 'node:util/types';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
process.chdir(join(import.meta.dirname, '..'));

const common = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  external: ['acl2-cert/plugin'],
  tsconfigRaw: {},
  loader: { '.lsp': 'text' },
  logLevel: 'warning',
};

const sources = ['src', 'plugins']
  .flatMap((directory) => readdirSync(directory, { recursive: true }).map((name) => join(directory, name)))
  .filter((name) => /\.(ts|json|css|lsp|lisp|acl2|h)$/.test(name))
  .sort();
const sourceDigest = hash('sha256', sources.map((name) => readFileSync(name, 'utf8')).join());
const { version, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });

const define = { PACKAGE_VERSION: JSON.stringify(version), SOURCE_DIGEST: JSON.stringify(sourceDigest) };
await build({
  ...common,
  entryPoints: { index: 'src/index.ts', 'scan-worker': 'src/scan/scan-worker.ts' },
  outdir: 'dist',
  define,
});
await build({ ...common, entryPoints: { plugin: 'src/plugin/index.ts' }, outdir: 'dist' });

// The command is one CommonJS file, whose parts still start lazily. Loading it as some fifty ES modules
// took longer than all the rest of a build with nothing to do.
// It holds the packages that every run needs, and the ES modules, which not every Node can require.
const BUNDLED = ['commander', 'fastest-levenshtein', 'picocolors', 'p-limit', 'yocto-queue'];
/** Leaves large tables in files of their own, for the runs that need them. */
const tablesApart = {
  name: 'tables-apart',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\.json$/ }, ({ path, resolveDir }) => {
      cpSync(join(resolveDir, path), join('dist', basename(path)));
      return { path: `./${basename(path)}`, external: true };
    }),
};
const command = {
  ...common,
  packages: 'bundle',
  splitting: false,
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  define: { ...define, 'import.meta.dirname': '__dirname', 'import.meta.url': '__filename' },
};
const { metafile } = await build({
  ...command,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  plugins: [tablesApart],
  metafile: true,
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/main.cjs',
});
await build({ ...command, entryPoints: ['src/cli/repeat/main.ts'], outfile: 'dist/repeat.cjs' });
// An old Node cannot even parse the bundle, so the check of its version is in a file apart.
const start = "if (!require('./repeat.cjs').repeated()) require('./main.cjs');";
const launcher = `#!/usr/bin/env node\n${readFileSync('scripts/check-node.cjs', 'utf8')}${start}\n`;
writeFileSync('dist/cli.cjs', launcher, { mode: 0o755 });
for (const name of BUNDLED) {
  const licence = readdirSync(join('node_modules', name)).find((file) => /^licen[sc]e/i.test(file));
  cpSync(join('node_modules', name, licence), `dist/${name}.LICENSE`);
}
const required = metafile.outputs['dist/main.cjs'].imports.filter(
  ({ kind, path }) => kind === 'require-call' && !path.endsWith('.json'),
);
for (const name of new Set(required.map(({ path }) => path))) {
  if (isModuleNamespaceObject(require(name))) throw new Error(`${name} is an ES module: add it to BUNDLED`);
}
await build({
  entryPoints: ['src/reporters/page/report-page.ts'],
  bundle: true,
  minify: true,
  outdir: 'dist',
});

const isPluginFile = (path) => !/\.(ts|cert|cert\.out|port|o|fasl)$/.test(path);
for (const name of existsSync('plugins') ? readdirSync('plugins') : []) {
  const [from, to] = [join('plugins', name), join('dist/plugins', name)];
  await build({ ...common, entryPoints: [join(from, 'index.ts')], outdir: to });
  cpSync(from, to, { recursive: true, filter: isPluginFile });
}

// The C grammar's package has a native install script, so we ship its WebAssembly file instead.
cpSync(require.resolve('tree-sitter-c/tree-sitter-c.wasm'), 'dist/plugins/c-light/tree-sitter-c.wasm');
cpSync(require.resolve('tree-sitter-c/LICENSE'), 'dist/plugins/c-light/tree-sitter-c.LICENSE');

if (process.argv.includes('--types')) {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly'], { stdio: 'inherit' });
}
