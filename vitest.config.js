import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const lispAsText = {
  name: 'lisp-as-text',
  load: (id) => (id.endsWith('.lsp') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))}` : null),
};

const project = (name, include, exclude, minutes) => ({
  extends: true,
  test: { name, include, exclude, testTimeout: minutes * 60_000, hookTimeout: minutes * 60_000 },
});

export default defineConfig({
  plugins: [lispAsText],
  resolve: { alias: { 'acl2-cert/plugin': fileURLToPath(new URL('src/plugin/index.ts', import.meta.url)) } },
  test: {
    maxWorkers: 2,
    projects: [
      project('main', ['tests/**/*.test.ts'], ['tests/slow/**'], 5),
      project('slow', ['tests/slow/**/*.test.ts'], [], 40),
    ],
  },
});
