import { OUT_OF_MEMORY, uncertifiedBooks } from '../acl2/log.js';
import { findProgram } from '../system/files.js';
import { formatSize } from '../system/units.js';
import type { Advisor } from './advisor.js';
import { subjectOf } from './general.js';

// Failures that are no fault of the book's own forms.

export const endedEarly: Advisor = ({ result, failure }, text) => {
  const during = failure.form ? ` in ${subjectOf(failure)}` : '';
  const peak = result.peakBytes ? `, having used ${formatSize(result.peakBytes)}` : '';
  const forMemory =
    'Give it more memory, or split the book. A memory setting in the config keeps other jobs out of its way.';
  if (result.lost)
    return {
      code: 'job-lost',
      message: `the job was lost: ${result.lost}`,
      // These are the shell's statuses for a command that it cannot run.
      help: /^\$STARTJOB ended with status 12[67]\b/.test(result.lost)
        ? 'Set $STARTJOB to a command that runs a script and waits for it, or pass --executor local.'
        : 'No proof failed. Run cert again.',
    };
  if (result.stopped === 'timeout') {
    return {
      code: 'timeout',
      message: `ACL2 ran out of time${during}`,
      help: 'Look for a looping rule, or raise the limit with --timeout.',
    };
  }
  if (result.signal === 'SIGKILL') {
    return {
      code: 'killed',
      message: `ACL2 was killed by SIGKILL${during}${peak}, most likely for lack of memory`,
      help: forMemory,
    };
  }
  if (result.signal) {
    return {
      code: 'killed',
      message: `ACL2 was killed by ${result.signal}${during}`,
      help: 'No proof failed. Run cert again, and see the end of the log if it recurs.',
    };
  }
  if (!OUT_OF_MEMORY.test(text)) return undefined;
  return { code: 'out-of-memory', message: `ACL2 ran out of memory${during}${peak}`, help: forMemory };
};

export const uncertifiedInclude: Advisor = ({ failure, names }, text) => {
  const [book] = uncertifiedBooks(failure.output);
  if (book === undefined || !/uncertified|no certificate|book-hash/i.test(text)) return undefined;
  const wrongDate = /BOOK-WRITE-DATE/.test(text);
  return {
    code: 'uncertified-include',
    message: `ACL2 does not accept ${names.fromCwd(book)} as certified`,
    detail: failure.reasons[0],
    help: wrongDate
      ? 'A source has another write date than its certificate expects. If it is a system book, run: cert doctor --fix'
      : 'Run cert on that book to see why.',
  };
};

export const machineFault: Advisor = ({ book, prover, failure }, text) => {
  if (/No space left on device|Disk quota exceeded/i.test(text)) {
    return {
      code: 'disk-full',
      message: 'ACL2 could not write its files, as the disk is full',
      help: 'Free some space and run cert again.',
    };
  }
  if (
    prover.host === 'GCL' &&
    /^\* Step 5:/m.test(failure.output) &&
    !findProgram('gcc', '/', prover.env.PATH)
  ) {
    return {
      code: 'no-gcc',
      message: 'the proofs passed, but GCL needs gcc to compile the book',
      help: 'Install it with: cert setup',
    };
  }
  const wildcard = (prover.host === 'GCL' ? /[*?[]/ : /[*?[\\]/).exec(book.path)?.[0];
  if (wildcard === undefined || failure.form) return undefined;
  return {
    code: 'wild-path',
    message: `ACL2 cannot open this book, as ${prover.host} takes the ${wildcard} in its path for a wildcard`,
    help: 'Rename the file or directory.',
  };
};
