import { dirname } from 'node:path';
import type { Certifier } from '../generate/context.js';
import { Book } from '../graph/book.js';
import { resolveReference } from '../graph/paths.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import { isUsable } from '../obtain/outcome.js';
import type { Services } from '../obtain/services.js';
import type { Acl2Probe } from '../plugin/api/generators.js';
import { coreProblem } from '../plugin/hooks.js';
import type { BuildBooks } from './dependencies.js';
import type { Workspace } from './workspace.js';

type Context = Pick<
  Workspace,
  'prover' | 'names' | 'files' | 'graph' | 'generated' | 'settingsOf' | 'systemBooks' | 'providedDirs'
>;

/** Lets generators and rules have books certified while the graph is still being resolved. */
export function certifierFor(
  build: BuildBooks,
  proves: boolean,
  context: Context,
  services: Services,
): Certifier {
  const { names, files, graph, generated } = context;
  return {
    proves,
    async identityOf(path, waiting) {
      const name = names.fromCwd(path);
      const exists = files.exists(`${path}.lisp`) || generated.makes(`${path}.lisp`);
      if (!exists) throw coreProblem({ code: 'missing-book', message: `there is no book ${name}` });
      const outcome = (await build(await graph.add([path], waiting)))[0]!;
      if (isUsable(outcome)) return outcome.identity;
      const message = `this needs ${name}, which is not certified: ${outcome.reason}`;
      throw coreProblem(outcome.problem ?? { code: 'needs-book', message });
    },
    async probe(path, books, request) {
      const { runProbe } = await import('../obtain/probe.js');
      const book = new Book(path, false);
      book.providedDirs = new Map(context.providedDirs);
      const world = { book, prover: context.prover!, settings: context.settingsOf(path), portBooks: [] };
      return runProbe({ ...request, ...world, includes: await graph.add(books) }, services);
    },
  };
}

/** Lets a plugin that explains a failure run forms in the failed book's certification world. */
export function probeBeside(
  { book, prover, settings, portBooks }: KeyedBook,
  context: Context,
  services: Services,
): Acl2Probe {
  return {
    run: async (request) => {
      const { runProbe } = await import('../obtain/probe.js');
      const paths = (request.books ?? []).map((reference) =>
        resolveReference(reference, dirname(book.path), context),
      );
      await Promise.all(paths.map((path) => context.generated.certifier!.identityOf(path, [])));
      return runProbe(
        { ...request, book, prover, settings, portBooks, includes: await context.graph.add(paths) },
        services,
      );
    },
  };
}
