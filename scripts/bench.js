// Node 20 cannot run TypeScript, so the benchmark is bundled first.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
const outfile = 'node_modules/.cache/cert-bench/main.mjs';
await build({
  entryPoints: ['bench/main.ts'],
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  loader: { '.lsp': 'text' },
  outfile,
});
process.exitCode =
  spawnSync(process.execPath, [outfile, ...process.argv.slice(2)], { stdio: 'inherit' }).status ?? 1;
