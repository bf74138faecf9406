import { relative } from 'node:path';
import { OUT_OF_MEMORY, uncertifiedBooks } from '../acl2/log.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import { textOf } from '../diagnostics/source.js';
import { headOf } from '../lisp/form.js';
import { unwrap } from '../plugin/toolkit/log.js';
import { findProgram } from '../system/files.js';
import { lastLines } from '../system/text.js';
import { formatSize } from '../system/units.js';
import type { Advisor, Case } from './advisor.js';
import { badFlags, needsFlags } from './flags.js';
import { missingPackage } from './packages.js';

/** The report of a failed certification, with specific advice where the cause is a known one. */
export function diagnose(failed: Case): Problem {
  const { book, failure } = failed;
  const text = unwrap(failure.output.slice(-200_000));
  const advisors = [endedEarly, badFlags, missingPackage, needsFlags, uncertifiedInclude, machineFault];
  const problem = advisors.reduce<Problem | undefined>(
    (found, advisor) => found ?? advisor(failed, text),
    undefined,
  );
  const portEdge = book.edges.find((edge) => edge.book.path === failure.port);
  const at = problem?.at ?? failure.form ?? portEdge?.at ?? { file: `${book.path}.lisp`, line: 1, column: 1 };
  return { ...(problem ?? generalFailure(failed, text)), at };
}

function generalFailure({ failure, result, cwd }: Case, text: string): Problem {
  const { event, checkpoints, phase } = failure;
  const subject = event
    ? `${event.type}${event.name === undefined ? '' : ` ${event.name}`}`
    : (headOf(failure.form) ?? 'certification');
  const reason = failure.message.replace(/\s*See :DOC failure\.$/, '');
  const shown = checkpoints.map(({ heading, goal, formula }, index) => {
    return `${heading === checkpoints[index - 1]?.heading ? '' : `${heading}:\n`}${goal}\n${formula}`;
  });
  const tail = failure.errors.length === 0 ? lastLines(failure.output) : '';
  const detail = [wrap(reason), ...shown, tail].filter(Boolean).join('\n\n') || undefined;
  if (phase === 'port') {
    const help =
      'Its portcullis clashes with this one. Put "; no_port" on the line of the include, or set loadPorts: false.';
    return {
      code: 'port-failed',
      message: `the portcullis of ${relative(cwd, failure.port!)} could not be loaded`,
      detail,
      help,
    };
  }
  if (failure.errors.length === 0) {
    return {
      code: 'no-certificate',
      message: `ACL2 exited with status ${result.status} and no certificate`,
      detail,
    };
  }
  const proofFailed = checkpoints.length > 0 || (reason === '' && event?.type.startsWith('DEFTHM'));
  return {
    code: proofFailed ? 'proof-failed' : 'event-failed',
    message: proofFailed ? `the proof of ${subject} failed` : `${subject} failed`,
    detail,
    help: proofFailed ? undefined : hintFor(failure, text, cwd),
  };
}

function hintFor({ output, event, form }: Case['failure'], text: string, cwd: string): string | undefined {
  if (event && (/^\* Step 3:/.test(output) || text.includes('manifestation of a local incompatibility')))
    return 'It passed at first, and failed once the local events were left out. Make what it needs non-local.';
  const [, name, file] = /(\S+) was previously defined in the last of [^\]]*"([^"]+)" \]/.exec(text) ?? [];
  if (file !== undefined) return `${name} is already defined in ${relative(cwd, file)}.`;
  if (form && textOf(form).includes('\u00a0'))
    return 'This form holds a no-break space, which ACL2 takes for part of a name. Type a plain one.';
  return undefined;
}

function wrap(text: string): string {
  return text.replace(/(.{1,96})(?: +|$)/g, '$1\n').trimEnd();
}

const endedEarly: Advisor = ({ result, failure }, text) => {
  const during = failure.form ? ` in this ${headOf(failure.form) ?? 'form'}` : '';
  const peak = result.peakBytes ? `, having used ${formatSize(result.peakBytes)}` : '';
  const forMemory =
    'Give it more memory, or split the book. A memory setting in the config keeps other jobs out of its way.';
  if (result.lost)
    return {
      code: 'job-lost',
      message: `the job was lost: ${result.lost}`,
      help: 'No proof failed. Run cert again.',
    };
  if (result.stopped === 'timeout') {
    return {
      code: 'timeout',
      message: `ACL2 ran out of time${during}`,
      help: 'Look for a looping rule, or raise the timeout.',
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

const uncertifiedInclude: Advisor = ({ failure, cwd }, text) => {
  const [book] = uncertifiedBooks(failure.output);
  if (book === undefined || !/uncertified|no certificate|book-hash/i.test(text)) return undefined;
  const wrongDate = /BOOK-WRITE-DATE/.test(text);
  return {
    code: 'uncertified-include',
    message: `ACL2 does not accept ${relative(cwd, book)} as certified`,
    detail: wrap(failure.message),
    help: wrongDate
      ? 'A source has another write date than its certificate expects. If it is a system book, run: cert doctor --fix'
      : 'Run cert on that book to see why.',
  };
};

const machineFault: Advisor = ({ book, prover, failure }, text) => {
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
