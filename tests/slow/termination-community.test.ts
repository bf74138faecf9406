import { expect, test } from 'vitest';
import { compareOn, saveAcl2WithCcg, shuffledDefinitions } from '../plugins/termination/community.js';
import { systemBooks } from '../support/acl2.js';

const SEED = 2025;

test(
  'of 100 community functions without their measures, 70 or more get one, and no fewer than from CCG',
  { timeout: 7_200_000 },
  async () => {
    const launcher = await saveAcl2WithCcg();
    const books = await systemBooks();
    const definitions = shuffledDefinitions(books, SEED);
    const results: NonNullable<Awaited<ReturnType<typeof compareOn>>>[] = [];
    let skipped = 0;
    for (const definition of definitions) {
      const result = await compareOn(definition, books, launcher);
      process.stdout.write(`${definition.title} ${JSON.stringify(result ?? 'skipped')}\n`);
      if (!result) skipped++;
      else if (results.push(result) === 100) break;
    }
    const figures = (some: typeof results) => ({
      functions: some.length,
      plugin: some.filter(({ plugin }) => plugin).length,
      measureAlone: some.filter(({ measureAlone }) => measureAlone).length,
      ccg: some.filter(({ ccg }) => ccg).length,
      ccgRanOut: some.filter(({ ccgRanOut }) => ccgRanOut).length,
    });
    const [all, needingOne] = [figures(results), figures(results.filter(({ unaided }) => !unaided))];
    process.stdout.write(`${JSON.stringify({ population: definitions.length, skipped, all, needingOne })}\n`);
    expect(all.functions).toBe(100);
    // CCG admits most functions that ACL2 admits unaided, so a lower figure means that it did not run.
    expect(all.ccg).toBeGreaterThan(25);
    expect(all.plugin).toBeGreaterThanOrEqual(Math.max(70, all.ccg));
  },
);
