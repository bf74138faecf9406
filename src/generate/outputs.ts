import type { GeneratedRecord } from '../state/record.js';
import { keepCopy, removeOutputs } from '../state/tree.js';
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

/** An output that is not as it was generated may be the user's work, so a copy stays if `replace` changes it. */
export async function keepingEdits(
  outputs: readonly string[],
  record: GeneratedRecord | undefined,
  context: GenerationContext,
  replace: () => Promise<void>,
): Promise<void> {
  const copies = outputs.flatMap((file) => {
    const { digest } = context.files.facts(file);
    if (!digest || digest === record?.outputs[context.names.portable(file)]) return [];
    return [{ file, digest, ...keepCopy(file, digest, context.stateDirectory) }];
  });
  try {
    await replace();
  } finally {
    for (const { file, digest, copy, isNew } of copies) {
      if (context.files.facts(file).digest !== digest) {
        const message = 'this file was not as its rule had left it, and has been generated again';
        const help = `What it held is in ${context.names.fromCwd(copy)}.`;
        context.messages.warn({ code: 'replaced', message, help, at: { file } });
      } else if (isNew) removeOutputs([copy]);
    }
  }
}
