import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, systemBooks } from '../support/acl2.js';
import { Project } from '../support/project.js';

test.each(['arithmetic-3', 'arithmetic-5', 'ihs', 'models/jvm/m1'])(
  'a copy of %s certifies with no config, and stock ACL2 includes it',
  async (library) => {
    const system = await systemBooks();
    const project = new Project().copy(join(system, library), library);
    if (library === 'arithmetic-3') project.remove('arithmetic-3/extra');
    const run = await project.json(['-k', library]);
    expect(run.errors).toEqual([]);
    const certified = run.withStatus('certified');
    const shipped = fs
      .readdirSync(join(system, library), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.cert') && !name.startsWith('extra/'));
    expect(certified).toEqual(
      expect.arrayContaining(shipped.map((name) => join(library, name.slice(0, -5)))),
    );
    // m1 has two packages of one name, which no single ACL2 process will take.
    for (const name of await rejectedByStockAcl2(project.root, certified))
      expect(await rejectedByStockAcl2(project.root, [name])).toEqual([]);
    expect((await project.json([library])).withStatus('fresh')).toEqual(certified);
  },
);
