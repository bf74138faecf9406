import { readGraph } from '../../build/survey.js';
import { renderGraph, type GraphFormat } from '../../graph/render.js';
import { isError } from '../../report/diagnostic.js';
import { EXIT, type Session } from '../session.js';

export default async function graphCommand(session: Session<{ format: GraphFormat }>): Promise<number> {
  const { books, diagnostics } = await readGraph({
    ...session.options,
    onEvent: (event) => event.type === 'diagnostic' && session.complain(event),
  });
  process.stdout.write(renderGraph({ books }, session.flags.json ? 'json' : session.flags.format));
  return diagnostics.some(isError) ? EXIT.failed : EXIT.ok;
}
