import { relative } from 'node:path';
import type { Certifier } from '../generate/record.js';
import { Book } from '../graph/book.js';
import { coreProblem } from '../plugin/hooks.js';
import type { Builder } from './builder.js';
import { isUsable } from './outcome.js';

/** Lets generators and rules have books certified in the middle of resolving the graph. */
export function certifierFor(builder: Builder): Certifier {
  const { site, workspace } = builder;
  return {
    proves: !site.dryRun,
    async identityOf(path, waiting) {
      const name = relative(workspace.cwd, path);
      const exists = workspace.files.exists(`${path}.lisp`) || workspace.generated.makes(`${path}.lisp`);
      if (!exists) throw coreProblem({ code: 'missing-book', message: `there is no book ${name}` });
      const [outcome] = await builder.build(await workspace.graph.add([path], waiting));
      if (isUsable(outcome!)) return outcome.identity;
      throw coreProblem(
        outcome!.problem ?? {
          code: 'needs-book',
          message: `this needs ${name}, which is not certified: ${outcome!.reason}`,
        },
      );
    },
    async probe(path, books, request) {
      const { runProbe } = await import('./probe.js');
      const book = new Book(path, false);
      book.providedDirs = new Map(workspace.providedDirs);
      return runProbe(
        { ...request, book, prover: site.prover, ports: [], includes: await workspace.graph.add(books) },
        site,
      );
    },
  };
}
