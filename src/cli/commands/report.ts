import { join, relative, resolve } from 'node:path';
import { withSurvey } from '../../build/survey.js';
import { renderReport, REPORT_MARK } from '../../insight/report.js';
import { ProblemError } from '../../report/diagnostic.js';
import { readIfPresent, writeAtomically } from '../../system/files.js';
import { EXIT, type Session } from '../session.js';

export default function report(session: Session<{ output?: string }>): Promise<number> {
  return withSurvey(session.options, (survey) => {
    const path = resolve(session.flags.output ?? join(session.cwd, 'cert-report.html'));
    const existing = readIfPresent(path);
    if (existing?.length && !existing.toString('latin1', 0, REPORT_MARK.length).startsWith(REPORT_MARK)) {
      throw new ProblemError({
        code: 'would-overwrite',
        message: 'this file is not an earlier report',
        help: 'Name another with -o FILE.',
        at: { file: path },
      });
    }
    writeAtomically(path, renderReport(survey));
    const file = relative(session.cwd, path);
    session.answer({ type: 'wrote', file }, () => `wrote ${file}`);
    return EXIT.ok;
  });
}
