import { relative } from 'node:path';
import { withGraph } from '../../engine/load-graph.js';
import { findBook } from '../../graph/lookup.js';
import { chainBetween } from '../../graph/queries.js';
import { displayPath } from '../../reporters/format.js';
import { oneLine } from '../../reporters/style.js';
import { outline } from '../../scan/outline.js';
import { EXIT, type Session } from '../session.js';

const VERBS = {
  include: 'includes',
  portcullis: 'has in its portcullis',
  order: 'depends on',
  learned: 'was seen by ACL2 to include',
};

export default function why(session: Session): Promise<number> {
  const [from, to] = session.args as [string, string];
  const { cwd } = session;
  return withGraph(
    { ...session.options, targets: [from] },
    ({ workspace, targets, books }) => {
      const goal = findBook(to, workspace);
      const chains = targets.flatMap((start) => {
        const end = books.find(({ path }) => path === goal);
        const chain = end && chainBetween(start, end);
        return chain ? [{ start, chain }] : [];
      });
      const shortest = chains.sort((a, b) => a.chain.length - b.chain.length)[0];
      for (const [index, edge] of shortest?.chain.entries() ?? []) {
        const { path: includer, edges } = shortest!.chain[index - 1]?.book ?? shortest!.start;
        // Taking a comment out helps only if no real include stands beside it.
        const { book, at, kind } = edges.find((other) => other.book === edge.book && other.certain) ?? edge;
        const within =
          kind === 'order' || at.offset === undefined
            ? undefined
            : outline(workspace.files.source(at.file), [at.offset]).settings[0]?.in;
        const quoted = within === 'code' ? undefined : within;
        const remark = quoted
          ? ` (only in a ${quoted}; break the line after include-book to drop the edge)`
          : '';
        const { file, line = 1, column = 1 } = at;
        session.answer(
          {
            type: 'edge',
            from: relative(cwd, includer),
            to: relative(cwd, book.path),
            kind,
            file: relative(cwd, file),
            line,
            column,
            within: quoted,
          },
          () =>
            oneLine(
              `${displayPath(cwd, file)}:${line}:${column}: ${workspace.names.display(includer)} ${VERBS[kind]} ${workspace.names.display(book.path)}${remark}`,
            ),
        );
      }
      if (session.flags.json || !shortest)
        session.answer({ type: 'done', ok: !!shortest }, () => oneLine(`${from} does not depend on ${to}.`));
      return shortest ? EXIT.ok : EXIT.failed;
    },
    true,
  );
}
