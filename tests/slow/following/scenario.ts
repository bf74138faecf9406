import { expect, test } from 'vitest';
import { Project, type JsonEvent, type RunOptions } from '../../support/project.js';

/** Compiling is no part of what is tested here, and takes most of the time. */
export const QUICK = '; cert-flags: ? nil\n';

/** How to run `cert`. */
interface Call extends RunOptions {
  args?: string[];
}

export interface Scenario extends Call {
  files: Record<string, string | Buffer>;
  prepare?: (project: Project) => unknown;
  /** Picks the diagnostic. Its groups go to `follow`. */
  help: RegExp;
  /** Does what the help says. What it returns changes the next call. */
  follow: (project: Project, groups: string[], found: JsonEvent) => Call | void | Promise<Call | void>;
}

export const editing =
  (file: string, from: string, to: string | ((groups: string[]) => string)): Scenario['follow'] =>
  (project, groups) =>
    project.edit(file, from, typeof to === 'string' ? to : to(groups));

export const writing =
  (files: (groups: string[]) => Record<string, string>): Scenario['follow'] =>
  (project, groups) =>
    void project.write(files(groups));

/** A test for each: the help appears, is followed, and the next run passes with no warning. */
export function testFollowing(scenarios: Record<string, Scenario>) {
  test.each(Object.entries(scenarios))('following the advice on %s', async (_, scenario) => {
    const project = new Project({ 'cert.acl2': QUICK, ...scenario.files });
    await scenario.prepare?.(project);
    const first = await project.json(scenario.args, scenario);
    const found = first.diagnostics.find(({ help }) => scenario.help.test(help ?? ''));
    expect(found, first.stdout).toBeDefined();
    const groups = scenario.help.exec(found!.help!)!.slice(1);
    const call = { ...scenario, ...(await scenario.follow(project, groups, found!)) };
    const second = await project.json(call.args, call);
    expect([second.errors, second.warnings, second.code]).toEqual([[], [], 0]);
  });
}
