import { relative } from 'node:path';
import { holdsOnly, readEntryFiles } from '../cache/files.js';
import { listOf, locateInConfig } from '../config/load.js';
import type { RuleConfig } from '../config/schema.js';
import { environmentOf, toolOf } from '../config/settings.js';
import { isProblemError, ProblemError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { makeDirectoryFor, withOutputsAside, writeTogether } from '../state/tree.js';
import { digestOfValue } from '../system/digest.js';
import { statOf } from '../system/files.js';
import { lastLines } from '../system/text.js';
import { parseDuration } from '../system/units.js';
import type { GenerationContext } from './context.js';
import { digestsOf, inPlace, keepingEdits } from './outputs.js';

interface RuleRun {
  readonly rule: RuleConfig;
  readonly index: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly waiting: readonly string[];
}

const KEY_VERSION = 1;

/** Brings a rule's outputs up to date: as they are, from the cache, or by running its command. */
export async function runRule(run: RuleRun, context: GenerationContext): Promise<Diagnostic[]> {
  try {
    await update(run, context);
    return [];
  } catch (error) {
    if (!isProblemError(error)) throw error;
    const at = await locateInConfig(context.root, 'rules', run.index);
    return error.problems.map((problem) => toDiagnostic({ ...problem, at: problem.at ?? at }));
  }
}

async function update(
  { rule, inputs, outputs, waiting }: RuleRun,
  context: GenerationContext,
): Promise<void> {
  const { root, files, generated, tools } = context;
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
  const origin = certificates.length > 0 ? [identities, root, context.prover?.identity] : [];
  const key = digestOfValue([
    'rule',
    KEY_VERSION,
    rule.command,
    listOf(rule.outputs),
    env,
    versions,
    origin,
    facts.map((file) => [context.names.portable(file.path), file.digest]),
  ]);
  const id = context.names.portable(outputs[0]!);
  const isCurrent = (): boolean =>
    generated.records.get(id)?.key === key && inPlace(generated.records.get(id)!, context);
  if (isCurrent()) return;
  if (certificates.length > 0 && !generated.certifier!.proves) {
    for (const file of outputs) generated.overdue.set(file, `the rule for ${name} has to run`);
    return;
  }

  await context.locks.holding(`generated ${id}`, async () => {
    generated.records.refresh();
    if (isCurrent()) return;
    const cache = await context.cache();
    const entry = await cache?.get(key);
    await keepingEdits(outputs, generated.records.get(id), context, async () => {
      if (entry && holdsOnly(entry.files, root, outputs, outputs)) return writeTogether(root, entry.files);
      await withOutputsAside(outputs, () => execute(rule, name, outputs, context));
      if (!facts.every((file) => files.unchanged(file)))
        throw failure(name, 'had an input change while it ran', undefined, 'Run cert again.');
      await cache?.put({ key, label: `rule ${name}`, data: {}, files: readEntryFiles(root, outputs) });
    });
    generated.records.set(id, { key, outputs: digestsOf(outputs, context) });
  });
}

async function execute(
  rule: RuleConfig,
  name: string,
  outputs: readonly string[],
  context: GenerationContext,
): Promise<void> {
  const { root, tools, prover } = context;
  const env = { ...(prover && { ACL2: prover.launcher.path }), ...environmentOf(rule.env) };
  const command =
    typeof rule.command === 'string'
      ? ['/bin/sh', '-ec', rule.command]
      : rule.command.with(0, tools.locate({ command: rule.command[0]! }, env));
  outputs.forEach(makeDirectoryFor);
  const timeoutSeconds = rule.timeout === undefined ? undefined : parseDuration(rule.timeout);
  const result = await tools.runInTurn(command, { env, timeoutSeconds });
  const detail = lastLines(result.stdout + result.stderr, 20) || undefined;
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
