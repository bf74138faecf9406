import { join, relative, resolve } from 'node:path';
import { withGraph } from '../../engine/load-graph.js';
import { renderReport, REPORT_MARK } from '../../reporters/html.js';
import { checkReplaceable } from '../../state/tree.js';
import { EXIT, type Session } from '../session.js';

export default function report(session: Session<{ output?: string }>): Promise<number> {
  return withGraph(session.options, (loaded) => {
    const path = resolve(session.flags.output ?? join(session.cwd, 'cert-report.html'));
    checkReplaceable(path, 'report', (start) => start.startsWith(REPORT_MARK));
    loaded.workspace.tree.writeOne(path, renderReport(loaded));
    const file = relative(session.cwd, path);
    session.answer({ type: 'wrote', file }, () => `wrote ${file}`);
    return EXIT.ok;
  });
}
