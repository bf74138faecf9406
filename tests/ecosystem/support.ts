import { expect } from 'vitest';
import { Gate } from '../support/gate.js';
import type { Project, RunOptions } from '../support/project.js';

/** A config with every bundled plugin that reads books, so that none may raise a false alarm. */
export const ALL_CHECKS = { 'cert.config.yaml': 'plugins: [loop, defdata, termination, atc, smtlink]' };

/** Builds, expects nothing to be reported, and returns the books that ACL2 certified. */
export async function certified(project: Project, args: string[] = [], options: RunOptions = {}) {
  const run = await project.json(args, options);
  expect(run.diagnostics).toEqual([]);
  expect(run.code).toBe(0);
  return run.withStatus('certified');
}

/** Sends the project's certifications through a launcher that lists them in `started`. */
export function watched(project: Project) {
  const gate = new Gate().open();
  project.env.ACL2 = gate.launcher;
  return gate;
}
