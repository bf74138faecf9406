import { resolve } from 'node:path';
import { decodeUserText, Source, type GeneratedBook, type GeneratorContext } from 'acl2-cert/plugin';
import type { Options } from './options.js';
import { Sessions } from './proof/session.js';
import { hasReleasedReading } from './reading.js';

/** `standardHeaders` is the directory of those that the plugin ships. */
export async function generate(
  context: GeneratorContext,
  options: Options,
  standardHeaders: string,
): Promise<GeneratedBook> {
  const { acl2, root, timeoutSeconds } = context;
  const source = new Source(
    context.source,
    decodeUserText(context.readFile(context.source) ?? Buffer.alloc(0)),
  );
  const sessions = acl2 && new Sessions(acl2, context.source, options.stepLimit, timeoutSeconds);
  if (hasReleasedReading(source.text())) {
    const [{ lowerProgram }, { ReleasedBook }] = await Promise.all([
      import('./released/program.js'),
      import('./generation/released.js'),
    ]);
    const book = new ReleasedBook(context, lowerProgram(source));
    return sessions ? book.withProofs(acl2, sessions) : book.withoutProofs();
  }
  const [{ lowerStandard }, { StandardBook }] = await Promise.all([
    import('./lowering/program.js'),
    import('./generation/standard.js'),
  ]);
  const program = lowerStandard(source, {
    readFile: (path) => context.readFile(path),
    directories: options.include.map((directory) => resolve(root, directory)),
    standard: standardHeaders,
    definitions: options.define,
  });
  const book = new StandardBook(context.source, program, options.stepLimit);
  return sessions ? book.withProofs(sessions) : book.withoutProofs();
}
