import { isError, ProblemError } from '../../diagnostics/diagnostic.js';
import { renderGraph, type GraphFormat } from '../../graph/render.js';
import { readGraph } from '../../queries/graph.js';
import { EXIT, type Session } from '../session.js';

export const isRepeatable = true;

export default async function graphCommand(
  session: Session<{ format: GraphFormat; dependents?: string | true }>,
): Promise<number> {
  const { dependents, format, json } = session.flags;
  if (dependents === true && session.args.length === 0) {
    throw new ProblemError({
      code: 'usage',
      message: '--dependents needs a book',
      help: 'For example: cert graph --dependents lib/base',
    });
  }
  const { books, diagnostics } = await readGraph({
    ...session.options,
    // Without a value, the flag turns the targets into the books to ask about.
    ...(dependents === true
      ? { dependentsOf: session.args, targets: [] }
      : { dependentsOf: dependents === undefined ? undefined : [dependents] }),
    onEvent: (event) => event.type === 'diagnostic' && session.complain(event),
  });
  process.stdout.write(renderGraph({ books }, json ? 'json' : format));
  return diagnostics.some(isError) ? EXIT.failed : EXIT.ok;
}
