import { tmpdir } from 'node:os';
import { dirname, relative, resolve } from 'node:path';
import { scriptText } from '../acl2/find.js';
import { holdsOnly, readEntryFiles } from '../cache/files.js';
import { listOf, locateInConfig } from '../config/load.js';
import type { RuleConfig } from '../config/schema.js';
import { environmentOf, toolOf } from '../config/settings.js';
import {
  diskFull,
  isProblemError,
  ProblemError,
  toDiagnostic,
  type Diagnostic,
} from '../diagnostics/diagnostic.js';
import { checkHeld } from '../state/locks.js';
import { entryKeyOf } from '../state/record.js';
import { makeDirectoryFor, type Recorded, type UserTree } from '../state/tree.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { freeBytes, statOf } from '../system/files.js';
import type { Lock } from '../system/lock.js';
import { lastLines } from '../system/text.js';
import { parseDuration } from '../system/units.js';
import type { GenerationContext } from './context.js';
import { digestsOf, inPlace, markOverdue, recordedBy } from './outputs.js';

interface RuleRun {
  readonly rule: RuleConfig;
  readonly index: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly waiting: readonly string[];
}

const KEY_VERSION = 1;
const NO_PROVER = digestOfValue(null);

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
  const { root, files, generated, tools, tree } = context;
  const name = rule.name ?? relative(root, outputs[0]!);
  const env = environmentOf(rule.env);
  const certificates = inputs.filter((file) => file.endsWith('.cert'));
  const postpone = (): void => markOverdue(outputs, `the rule for ${name} has to run`, context);
  if (inputs.some((file) => generated.overdue.has(file))) return postpone();
  // Without a prover the certificates cannot be made, so the outputs are taken as they are.
  if (certificates.length > 0 && !generated.certifier)
    return generated.writes || outputs.every(statOf) ? undefined : postpone();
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
  // Any command can run $ACL2. The key of a rule that reads certificates holds the prover already.
  const prover = certificates.length > 0 ? undefined : (context.prover?.identity ?? NO_PROVER);
  const fitsProver = (recorded: Digest | undefined): boolean =>
    recorded === prover || !context.prover || (recorded === undefined && !mentionsProver(rule, root));
  const isCurrent = (): boolean => {
    const record = generated.records.get(id);
    return record?.key === key && fitsProver(record.prover) && inPlace(record, context);
  };
  if (isCurrent()) return;
  if (!generated.writes) return postpone();

  await context.locks.holding(`generated ${id}`, async (lock) => {
    generated.records.refresh();
    if (isCurrent()) return;
    const cache = await context.cache();
    let entry = await cache?.get(entryKeyOf({ key, prover }));
    // The first release left the prover out of the key.
    if (!entry && prover && fitsProver(undefined)) entry = await cache?.get(key);
    const recorded = recordedBy(generated.records.get(id), context);
    checkHeld(lock);
    if (entry && holdsOnly(entry.files, root, outputs, outputs)) tree.write(root, entry.files, recorded);
    else {
      await writing(outputs, recorded, lock, tree, async () => {
        await execute(rule, name, outputs, context);
        if (!facts.every((file) => files.unchanged(file)))
          throw failure(name, 'had an input change while it ran', undefined, 'Run cert again.');
      });
      entry = undefined;
    }
    generated.records.set(id, {
      key,
      prover: entry?.key === key ? undefined : prover,
      outputs: digestsOf(outputs, context),
    });
    if (entry) return;
    await cache?.put({
      key: entryKeyOf({ key, prover }),
      label: `rule ${name}`,
      data: {},
      files: readEntryFiles(root, outputs),
    });
  });
}

/** Whether the command, or a script that it names, seems to use the prover. */
function mentionsProver({ command }: RuleConfig, root: string): boolean {
  const text = listOf(command).join(' ');
  const scripts = text.split(/[\s<>;&|'"]+/).map((word) => scriptText(resolve(root, word)) ?? '');
  return (
    /\bacl2\b/i.test(text) || scripts.some((script) => /(\$[{(]?|env\w*\W+(get\W+)?)ACL2\b/i.test(script))
  );
}

/** An old output must not pass for one that the command wrote. If the command fails, the old ones come back. */
async function writing(
  outputs: readonly string[],
  recorded: Recorded,
  lock: Lock,
  tree: UserTree,
  work: () => Promise<void>,
): Promise<void> {
  const settle = tree.makeRoom(outputs, recorded);
  let succeeded = false;
  try {
    await work();
    succeeded = true;
  } finally {
    if (lock.isHeld()) tree.claim(outputs);
    // After a lost lock, the files in place are the other run's, and must stay.
    settle(succeeded || !lock.isHeld());
  }
  checkHeld(lock);
}

async function execute(
  rule: RuleConfig,
  name: string,
  outputs: readonly string[],
  context: GenerationContext,
): Promise<void> {
  const { root, tools, prover, overlay } = context;
  const launcher = prover && (overlay?.exists ? overlay.launcherFor(prover) : prover.launcher.path);
  const env = { ...(launcher && { ACL2: launcher }), ...environmentOf(rule.env) };
  const command =
    typeof rule.command === 'string'
      ? ['/bin/sh', '-ec', rule.command]
      : rule.command.with(0, tools.locate({ command: rule.command[0]! }, env));
  outputs.forEach(makeDirectoryFor);
  const timeoutSeconds = rule.timeout === undefined ? undefined : parseDuration(rule.timeout);
  const result = await tools.runInTurn(command, { env, timeoutSeconds });
  const detail = lastLines(result.stdout + result.stderr, 20) || undefined;
  if (result.stopped === 'disk-full') throw diskFull(tmpdir());
  if (result.stopped) throw failure(name, 'ran out of time', detail);
  if (result.status !== 0)
    throw failure(
      name,
      result.signal ? `was killed by ${result.signal}` : `failed with status ${result.status}`,
      detail,
    );
  const full = outputs.map(dirname).find((directory) => freeBytes(directory) === 0);
  if (full !== undefined) throw diskFull(full);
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
