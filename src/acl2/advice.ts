import { readdirSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import { headOf, itemsOf, walk, type Form } from '../lisp/form.js';
import { keyword, print } from '../lisp/printer.js';
import type { Problem } from '../report/diagnostic.js';
import { findProgram, orNothing, readIfPresent, statOf } from '../system/files.js';
import { formatSize } from '../system/units.js';
import type { LocatedFailure } from './failure.js';
import { Flags } from './flags.js';
import { unwrap } from './log.js';
import type { Prover } from './prover.js';
import type { Assumptions } from './questions.js';

export interface Case {
  readonly book: Book;
  readonly forms: readonly Form[];
  readonly failure: LocatedFailure;
  readonly result: JobResult;
  readonly prover: Prover;
  /** Of the books that it includes. */
  readonly inherited: readonly Assumptions[];
  readonly cwd: string;
}

type Advisor = (failed: Case, text: string) => Problem | undefined;

/** The report of a failed certification, with specific advice where the cause is a known one. */
export function diagnose(failed: Case): Problem {
  const { book, failure } = failed;
  const text = unwrap(failure.output.slice(-200_000));
  const advisors = [endedEarly, missingPackage, needsFlags, uncertifiedInclude, machineFault];
  const problem = advisors.reduce<Problem | undefined>(
    (found, advisor) => found ?? advisor(failed, text),
    undefined,
  );
  const portEdge = book.edges.find((edge) => edge.book.path === failure.port);
  const at = problem?.at ?? failure.form ?? portEdge?.at ?? { file: `${book.path}.lisp`, line: 1, column: 1 };
  return { ...(problem ?? generalFailure(failed)), at };
}

function generalFailure({ failure, result, cwd }: Case): Problem {
  const { event, checkpoints, phase } = failure;
  const subject = event
    ? `${event.type}${event.name === undefined ? '' : ` ${event.name}`}`
    : (headOf(failure.form) ?? 'certification');
  const reason = failure.message.replace(/\s*See :DOC failure\.$/, '');
  const shown = checkpoints.map(({ heading, goal, formula }, index) => {
    return `${heading === checkpoints[index - 1]?.heading ? '' : `${heading}:\n`}${goal}\n${formula}`;
  });
  const tail = failure.errors.length === 0 ? failure.output.trim().split('\n').slice(-12).join('\n') : '';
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
  const localOnly = /^\* Step 3:/.test(failure.output) && event !== undefined;
  return {
    code: proofFailed ? 'proof-failed' : 'event-failed',
    message: proofFailed ? `the proof of ${subject} failed` : `${subject} failed`,
    detail,
    help: localOnly
      ? 'It passed at first, and failed once the local events were left out. Make what it needs non-local.'
      : undefined,
  };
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

export const OUT_OF_MEMORY =
  /Heap exhausted|The storage for \S+ is exhausted|Can't allocate\. Good-bye|Memory allocation request failed/;

const MISSING_PACKAGE = [
  /There is no package with the name "?([^\s"]+?)"?\.?(?: |$)/,
  /Package (\S+) does not exist/,
  /There is no package named "([^"]+)"/,
  /must be a known package name, but "([^"]+)"/,
  /package, "([^"]+)", (?:is not|unknown)|"([^"]+)" is not (?:a |the name of a )?(?:known )?package/,
];

const missingPackage: Advisor = ({ book, forms, failure, prover, cwd }, text) => {
  const name = MISSING_PACKAGE.map((pattern) => pattern.exec(text)?.slice(1).find(Boolean)).find(Boolean);
  if (name === undefined) return undefined;
  const use = findForm(
    forms,
    (form) =>
      (form.kind === 'symbol' && form.package === name) ||
      (headOf(form) === 'IN-PACKAGE' && stringArgument(form) === name),
  );
  const command =
    commandDefining(name, dirname(book.path), prover) ??
    `(defpkg ${print(name)} (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))`;
  return {
    code: 'missing-package',
    message: `the package ${name} is not defined`,
    help: `ACL2 reads the whole book before it runs any of it, so packages must exist first. Add to ${acl2FileOf(book, cwd)}:\n${command}`,
    at: failure.phase === 'book' ? use : undefined,
  };
};

/** A command that defines the package, from a file beside the book or above it, or from the system books. */
function commandDefining(name: string, directory: string, prover: Prover): string | undefined {
  for (const up of ['.', '..', '../..']) {
    for (const file of orNothing(() => readdirSync(join(directory, up))) ?? []) {
      const text = /\.(lsp|acl2)$/.test(file)
        ? readIfPresent(join(directory, up, file))?.toString('latin1')
        : undefined;
      if (text?.toUpperCase().includes(`(DEFPKG "${name.toUpperCase()}"`))
        return `(ld ${print(join(up, file))})`;
    }
  }
  const library = ['STR', 'SET', 'XDOC'].includes(name) ? 'std' : name.toLowerCase();
  const books = ['', 'centaur/', 'kestrel/', 'projects/', 'coi/'].map(
    (parent) => `${parent}${library}/portcullis`,
  );
  const found = books.find((book) => statOf(join(prover.systemBooks, `${book}.cert`)));
  return found && `(include-book ${print(found)} :dir :system)`;
}

const needsFlags: Advisor = ({ book, forms, failure, inherited, cwd }, text) => {
  const tag = /The ttag :?(\S+) associated with .*? is not among the set of ttags/.exec(text)?.[1];
  const skips = /contains? (?:one or more )?skip-proofs|SKIP-PROOFS-OKP/i.test(failure.message);
  const axioms = /contains? (?:one or more )?defaxiom|DEFAXIOMS-OKP/i.test(failure.message);
  if (tag === undefined && !skips && !axioms) return undefined;
  // Name all that the book needs, so that one edit is enough.
  const own = (head: string): Form | undefined => findForm(forms, (form) => headOf(form) === head);
  const flags = new Flags(book.flags?.text);
  const tags = new Set([
    ...(tag === undefined ? [] : [tag.replaceAll('|', '')]),
    ...inherited.flatMap((under) => under.trustTags),
  ]);
  const addTag = (form: Form | undefined): void =>
    void (form?.kind === 'symbol' && form.name !== 'NIL' && tags.add(form.name));
  for (const form of forms)
    walk(form, (inner) => void (headOf(inner) === 'DEFTTAG' && addTag(itemsOf(inner)[1])));
  for (const allowed of itemsOf(flags.value('TTAGS'))) addTag(itemsOf(allowed)[0] ?? allowed);
  const allowsAll = flags.value('TTAGS')?.kind === 'symbol' && flags.allows('TTAGS');
  const line = flags.with({
    ...((skips || own('SKIP-PROOFS') || inherited.some((under) => under.skipProofs.length > 0)) && {
      'SKIP-PROOFS-OKP': 't',
    }),
    ...((axioms || own('DEFAXIOM') || inherited.some((under) => under.axioms.length > 0)) && {
      'DEFAXIOMS-OKP': 't',
    }),
    // The inner parentheses grant a tag to every file, not just to the first that uses it.
    ...(tags.size > 0 &&
      !allowsAll && { TTAGS: `(${[...tags].map((name) => print([keyword(name)])).join(' ')})` }),
  });
  const [code, what, head] =
    tag !== undefined
      ? ['trust-tag', `the trust tag :${tag.toLowerCase()}`, 'DEFTTAG']
      : skips
        ? ['skip-proofs', 'skip-proofs', 'SKIP-PROOFS']
        : ['defaxiom', 'an axiom', 'DEFAXIOM'];
  const inConfig = book.flags && basename(book.flags.at.file) === 'cert.config.yaml';
  return {
    code,
    message: `this book rests on ${what}, which its flags do not allow`,
    help: inConfig
      ? `If you mean it to, change its flags in the config to:\n${line}`
      : `If you mean it to, put this line in ${acl2FileOf(book, cwd)}:\n; cert-flags: ${line}`,
    at: headOf(failure.form) === 'INCLUDE-BOOK' ? undefined : own(head),
  };
};

/** The books that ACL2 refused to include for want of a valid certificate. */
export function uncertifiedBooks(output: string): string[] {
  // ACL2 breaks lines only between strings, but unwrapping would alter the spaces inside them.
  const patterns =
    /(?:no\s+certificate\s+on\s+file\s+for|certificate\s+(?:on\s+)?file\s+for|certificate\s+for|portcullis\s+commands\s+for\s+the\s+book)\s+"((?:[^"\\]|\\.)*)\.lisp"/g;
  return [...new Set([...output.matchAll(patterns)].map((match) => match[1]!.replace(/\\(.)/g, '$1')))];
}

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

/** A `cert.acl2` serves the whole directory, and a new `foo.acl2` would hide it. */
function acl2FileOf(book: Book, cwd: string): string {
  return relative(cwd, book.portcullis[0]?.path ?? `${book.path}.acl2`);
}

function stringArgument(form: Form): string | undefined {
  const argument = itemsOf(form)[1];
  return argument?.kind === 'string' ? argument.value : undefined;
}

function findForm(forms: readonly Form[], test: (form: Form) => boolean): Form | undefined {
  let found: Form | undefined;
  for (const top of forms) walk(top, (form) => !(found ??= test(form) ? form : undefined));
  return found;
}
