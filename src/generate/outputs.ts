import type { GeneratedRecord } from '../state/record.js';
import type { Recorded } from '../state/tree.js';
import type { Digest } from '../system/digest.js';
import type { GenerationContext } from './context.js';

type Tree = Pick<GenerationContext, 'files' | 'names'>;

export function digestsOf(paths: readonly string[], { files, names }: Tree): Record<string, Digest> {
  return Object.fromEntries(paths.map((path) => [names.portable(path), files.facts(path).digest!]));
}

export function inPlace(record: GeneratedRecord, { files, names }: Tree): boolean {
  return Object.entries(record.outputs).every(
    ([name, digest]) => files.facts(names.pathOf(name)).digest === digest,
  );
}

export function recordedBy(record: GeneratedRecord | undefined, { names }: Tree): Recorded {
  return Object.fromEntries(
    Object.entries(record?.outputs ?? {}).map(([name, digest]) => [names.pathOf(name), digest]),
  );
}

/** For a query, which cannot bring these files up to date. One that does not exist counts as empty. */
export function markOverdue(
  outputs: readonly string[],
  reason: string,
  { generated, files, messages }: Pick<GenerationContext, 'generated' | 'files' | 'messages'>,
): void {
  for (const file of outputs) {
    generated.overdue.set(file, reason);
    if (!files.exists(file))
      files.pretend(file, Buffer.from(file.endsWith('.lisp') ? '(in-package "ACL2")' : ''));
  }
  const help = 'Only a build runs rules. Until then, what this file includes may be missing from the answer.';
  messages.note({
    code: 'out-of-date',
    message: `this file is out of date, as ${reason}`,
    help,
    at: { file: outputs[0]! },
  });
}
