import { dirname } from 'node:path';
import { miscasedFiles } from '../check/extension-case.js';
import { applySeverities } from '../check/severity.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import type { Workspace } from './workspace.js';

/** Warns of the files under the targets that look like books, or parts of books, gone wrong. `books` are the targets. */
export async function reportPassedOver(books: readonly Book[], workspace: Workspace): Promise<void> {
  const { messages, config } = workspace;
  const { passedOver, searched } = await workspace.targets();
  const directories = new Set([...searched, ...books.map(({ path }) => dirname(path))]);
  messages.report(...applySeverities(miscasedFiles(directories, workspace.snapshot), config.checks ?? {}));
  if (passedOver.length === 0) return;
  // A file that some book loads or includes is not overlooked.
  const used = new Set(closureOf(books).flatMap(({ inputs }) => inputs.map(({ path }) => path)));
  const warnings = passedOver.flatMap((file) => {
    const misstart = used.has(file.path) ? undefined : workspace.files.findings(file).misstart;
    if (!misstart?.isSuspect) return [];
    const { fault } = misstart;
    return {
      ...fault,
      severity: 'warning' as const,
      code: 'not-a-book',
      message: `this file was not certified: ${fault.message}`,
      help: `${fault.help ?? ''} If it is no book, name it .lsp, or list it under exclude in the config.`.trim(),
    };
  });
  messages.report(...applySeverities(warnings, config.checks ?? {}));
}
