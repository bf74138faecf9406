import { mkdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Workspace } from '../build/workspace.js';
import { holdsOnly, readEntryFiles, writeEntryFiles } from '../cache/files.js';
import { listOf, locateInConfig } from '../config/load.js';
import type { RuleConfig } from '../config/schema.js';
import { environmentOf, toolOf } from '../config/settings.js';
import { isProblemError, ProblemError, toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import { digestOfValue } from '../system/digest.js';
import { removeFile, statOf } from '../system/files.js';
import { parseDuration } from '../system/units.js';
import { digestsOf, inPlace, keepingEdits, whileLocked } from './outputs.js';

interface RuleRun {
  readonly rule: RuleConfig;
  readonly index: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly waiting: readonly string[];
}

const KEY_VERSION = 1;

/** Brings a rule's outputs up to date: as they are, from the cache, or by running its command. */
export async function runRule(run: RuleRun, workspace: Workspace): Promise<Diagnostic[]> {
  try {
    await update(run, workspace);
    return [];
  } catch (error) {
    if (!isProblemError(error)) throw error;
    const at = await locateInConfig(workspace.root, 'rules', run.index);
    return error.problems.map((problem) => toDiagnostic({ ...problem, at: problem.at ?? at }));
  }
}

async function update({ rule, inputs, outputs, waiting }: RuleRun, workspace: Workspace): Promise<void> {
  const { root, files, generated, tools } = workspace;
  const name = rule.name ?? relative(root, outputs[0]!);
  const env = environmentOf(rule.env);
  const certificates = inputs.filter((file) => file.endsWith('.cert'));
  // Without a prover the certificates cannot be made, so the outputs are taken as they are.
  if (certificates.length > 0 && !generated.certifier) return;
  const identities = await Promise.all(
    certificates.map((file) => generated.certifier!.identityOf(file.slice(0, -5), waiting)),
  );
  const facts = inputs.filter((file) => !certificates.includes(file)).map((file) => files.facts(file));
  const missing = facts.find((file) => !file.digest);
  if (missing) throw failure(name, `needs ${relative(root, missing.path)}, which does not exist`);
  const versions = await Promise.all(
    (rule.tools ?? []).map((tool) => tools.version(toolOf(root, tool), env)),
  );
  // What is made from certificates, such as a saved image, holds their paths and the prover.
  const origin = certificates.length > 0 ? [identities, root, workspace.prover?.identity] : [];
  const key = digestOfValue([
    'rule',
    KEY_VERSION,
    rule.command,
    listOf(rule.outputs),
    env,
    versions,
    origin,
    facts.map((file) => [workspace.portableName(file.path), file.digest]),
  ]);
  const id = workspace.portableName(outputs[0]!);
  const isCurrent = (): boolean =>
    generated.records.get(id)?.key === key && inPlace(generated.records.get(id)!, workspace);
  if (isCurrent()) return;
  if (certificates.length > 0 && !generated.certifier!.proves) {
    for (const file of outputs) generated.overdue.set(file, `the rule for ${name} has to run`);
    return;
  }

  await whileLocked(id, workspace, async () => {
    if (isCurrent()) return;
    const cache = await workspace.cache();
    const entry = await cache?.get(key);
    await keepingEdits(outputs, generated.records.get(id), workspace, async () => {
      if (entry && holdsOnly(entry.files, root, outputs, outputs)) return writeEntryFiles(root, entry.files);
      await withOutputsAside(outputs, () => execute(rule, name, outputs, workspace));
      if (!facts.every((file) => files.unchanged(file)))
        throw failure(name, 'had an input change while it ran', undefined, 'Run cert again.');
      await cache?.put({ key, label: `rule ${name}`, data: {}, files: readEntryFiles(root, outputs) });
    });
    generated.records.set(id, { key, outputs: digestsOf(outputs, workspace) });
  });
}

/** An old output must not pass for one that the command wrote. If the command fails, the old ones come back. */
async function withOutputsAside(outputs: readonly string[], work: () => Promise<void>): Promise<void> {
  const moved = outputs
    .filter((file) => statOf(file)?.isFile())
    .map((file) => [file, join(dirname(file), `.${basename(file)}.previous`)] as const);
  for (const [file, aside] of moved) renameSync(file, aside);
  try {
    await work();
  } catch (error) {
    for (const [file, aside] of moved) renameSync(aside, file);
    throw error;
  }
  for (const [, aside] of moved) removeFile(aside);
}

async function execute(
  rule: RuleConfig,
  name: string,
  outputs: readonly string[],
  workspace: Workspace,
): Promise<void> {
  const { root, tools, prover } = workspace;
  const env = { ...(prover && { ACL2: prover.launcher.path }), ...environmentOf(rule.env) };
  const command =
    typeof rule.command === 'string'
      ? ['/bin/sh', '-ec', rule.command]
      : rule.command.with(0, tools.locate({ command: rule.command[0]! }, env));
  for (const file of outputs) mkdirSync(dirname(file), { recursive: true });
  const timeoutSeconds = rule.timeout === undefined ? undefined : parseDuration(rule.timeout);
  const result = await tools.runInTurn(command, { env, timeoutSeconds });
  const detail = (result.stdout + result.stderr).trim().split('\n').slice(-20).join('\n') || undefined;
  if (result.stopped) throw failure(name, 'ran out of time', detail);
  if (result.status !== 0)
    throw failure(
      name,
      result.signal ? `was killed by ${result.signal}` : `failed with status ${result.status}`,
      detail,
    );
  const absent = outputs.find((file) => !statOf(file)?.isFile());
  if (absent)
    throw failure(
      name,
      `did not write ${relative(root, absent)}`,
      detail,
      'The command runs in the project root.',
    );
}

function failure(name: string, what: string, detail?: string, help?: string): ProblemError {
  return new ProblemError({ code: 'rule-failed', message: `the rule for ${name} ${what}`, detail, help });
}
