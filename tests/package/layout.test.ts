import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, REPOSITORY } from '../support/project.js';

test('the import rules refuse a planted cycle, an import of a type from a lower row, and a folder with no row', () => {
  const { root } = new Project({
    'src/graph/a.ts': "import type { B } from '../engine/b.js';\nexport type A = B;",
    'src/engine/b.ts': "import type { A } from '../graph/a.js';\nexport type B = A[];",
    'src/misc/c.ts': "import '../graph/a.js';",
    'plugins/p/one/a.ts': "import '../two/b.js';",
    'plugins/p/one/c.ts': 'export {};',
    'plugins/p/two/b.ts': "import '../one/c.js';",
  });
  const args = [join(REPOSITORY, 'node_modules/.bin/depcruise'), 'src', 'plugins'];
  const config = ['--config', join(REPOSITORY, '.dependency-cruiser.cjs')];
  const { status, stdout } = spawnSync(process.execPath, [...args, ...config], {
    cwd: root,
    encoding: 'utf8',
  });
  expect(status).not.toBe(0);
  for (const rule of ['imports-a-lower-row', 'import-cycle', 'folder-has-no-row', 'plugin-folder-cycle'])
    expect(stdout).toContain(rule);
});
