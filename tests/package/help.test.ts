import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

test.each([['--help'], ['-h'], ['help']])('cert %s fits a terminal of 80 by 24', async (flag) => {
  const { code, stdout } = await new Project().cert([flag]);
  const lines = stdout.split('\n');
  expect([code, lines.length <= 24, lines.filter((line) => line.length > 80)]).toEqual([0, true, []]);
  for (const word of ['watch', 'completion', '--keep-going', 'cert help cert.pl'])
    expect(stdout).toContain(word);
});

test("cert.pl's flags have a topic of their own, and still complete", async () => {
  const project = new Project();
  const shows = async (...args: string[]) => (await project.cert(args)).stdout.includes('--static-makefile');
  expect([
    await shows('help', 'cert.pl'),
    await shows('build', '--help'),
    await shows('completion', 'bash'),
  ]).toEqual([true, false, true]);
});
