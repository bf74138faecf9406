import { join, relative, resolve } from 'node:path';
import { withSurvey } from '../../build/survey.js';
import { renderReport, REPORT_MARK } from '../../insight/report.js';
import { writeAtomically } from '../../system/files.js';
import { checkReplaceable } from '../../system/replace.js';
import { EXIT, type Session } from '../session.js';

export default function report(session: Session<{ output?: string }>): Promise<number> {
  return withSurvey(session.options, (survey) => {
    const path = resolve(session.flags.output ?? join(session.cwd, 'cert-report.html'));
    checkReplaceable(path, 'report', (start) => start.startsWith(REPORT_MARK));
    writeAtomically(path, renderReport(survey));
    const file = relative(session.cwd, path);
    session.answer({ type: 'wrote', file }, () => `wrote ${file}`);
    return EXIT.ok;
  });
}
