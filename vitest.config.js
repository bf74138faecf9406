import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const lispAsText = {
  name: 'lisp-as-text',
  load: (id) => (id.endsWith('.lsp') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))}` : null),
};

// Vitest starts the largest files first. These are small, and run the longest.
const LONGEST = /\/tests\/slow\/(property|property-model|termination-community)\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    return sorted.sort((a, b) => LONGEST.test(b.moduleId) - LONGEST.test(a.moduleId));
  }
}

const project = (name, include, exclude, minutes, more) => ({
  extends: true,
  test: { name, include, exclude, testTimeout: minutes * 60_000, hookTimeout: minutes * 60_000, ...more },
});

export default defineConfig({
  plugins: [lispAsText],
  resolve: { alias: { 'acl2-cert/plugin': fileURLToPath(new URL('src/plugin/index.ts', import.meta.url)) } },
  test: {
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    projects: [
      // With an empty PATH, a unit test that starts a prover or another tool fails.
      project('unit', ['tests/**/*.unit.test.ts'], [], 2, { env: { PATH: '', ACL2: '' }, isolate: false }),
      project('main', ['tests/**/*.test.ts'], ['tests/slow/**', '**/*.unit.test.ts'], 5),
      project('slow', ['tests/slow/**/*.test.ts'], [], 40),
    ],
  },
});
