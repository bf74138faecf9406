import { join } from 'node:path';
import { diskFull, Fatal, isProblemError, ProblemError } from '../diagnostics/diagnostic.js';
import { isNil, itemsOf, type Form } from '../lisp/form.js';
import { lisp, printFile, symbol, type Datum } from '../lisp/printer.js';
import { withScratch, writeScratch } from '../system/files.js';
import { runProcess, type Environment } from '../system/process.js';
import { lastLines } from '../system/text.js';
import type { Launcher } from './find.js';
import { ABILITIES, type Ability } from './internals.js';
import { readLog } from './log.js';
import { loadDriver, numberOf, Properties, readReply, reply, stringOf } from './raw-lisp.js';
import type { Stamp } from './stamps.js';

type Runnable = { readonly launcher: Launcher; readonly env: Environment };

/** What a prover says of itself. */
export interface ProverFacts {
  /** As in certificates: `ACL2 Version 8.5`. */
  readonly banner: string;
  /** Such as `GCL` or `SBCL`. */
  readonly host: string;
  readonly hostVersion: string;
  /** Of compiled files, without the dot. */
  readonly extension: string;
  /** Whether `certify-book` writes them. */
  readonly compiles: boolean;
  readonly systemBooks: string;
  readonly features: readonly string[];
  readonly abilities: readonly Ability[];
  /** The files that it really runs from, behind any launcher. */
  readonly images: readonly string[];
}

/** What a certificate rests on, through all its includes, local ones too. Books are absolute paths. */
export interface Assumptions {
  readonly skipProofs: readonly string[];
  readonly axioms: readonly string[];
  readonly trustTags: readonly string[];
}

export interface CertificateSummary extends Assumptions {
  readonly banner: string;
  /** The path under which it was certified. */
  readonly book: string;
  /** The name, annotations and book-hash: what ACL2 compares. */
  readonly identity: string;
  /** The books that were really included, less those that come with another of them. */
  readonly includes: readonly string[];
}

export interface InspectedCertificate extends CertificateSummary {
  readonly stamps: readonly Stamp[];
  /** The range of bytes that holds the portcullis commands. */
  readonly portcullis: readonly number[];
  /** Whether every book under it still has the certificate that it lists. */
  readonly current: boolean;
}

/** The limit on reading one certificate. The largest take a few seconds. */
const READ_SECONDS = 30;
/** The limit on a question that includes books. A large library takes minutes. */
export const INCLUDE_SECONDS = 900;

/** Lisp counts time from 1900. */
const UNIX_EPOCH = 2_208_988_800;

export function summaryOf(properties: Properties): CertificateSummary {
  return {
    banner: properties.string('VERSION'),
    book: properties.string('BOOK'),
    identity: properties.string('IDENTITY'),
    includes: properties.strings('INCLUDES'),
    skipProofs: properties.strings('SKIP-PROOFS'),
    axioms: properties.strings('AXIOMS'),
    trustTags: properties.strings('TRUST-TAGS'),
  };
}

/** Runs `before` in the ACL2 loop, then returns the value of a raw Lisp expression. */
export function ask(
  prover: Runnable,
  expression: Datum,
  options: {
    before?: Datum;
    timeoutSeconds: number;
    silenceSeconds?: number;
    signal?: AbortSignal;
    onLog?: (log: string) => void;
  },
): Promise<Form> {
  return withScratch(async (scratch) => {
    const [output, answer] = [join(scratch, 'output'), join(scratch, 'answer')];
    const before =
      options.before === undefined
        ? []
        : [lisp`(acl2::lp) (acl2::in-package "ACL2") ${options.before} (acl2::value :q)`];
    const script = [loadDriver(scratch), ...before, reply(answer, expression), lisp`(acl2::exit-lisp 0)`];
    const input = writeScratch(scratch, 'input', printFile(script));
    const { launcher, env } = prover;
    const result = await runProcess({
      ...options,
      command: launcher.path,
      cwd: scratch,
      env,
      input,
      output,
      scratch,
    });
    options.signal?.throwIfAborted();
    if (result.stopped === 'disk-full') throw diskFull(scratch);
    options.onLog?.(readLog(output));
    const form = readReply(answer);
    if (form) return form;
    throw new ProblemError({
      code: 'bad-acl2',
      message: `${launcher.path} (from ${launcher.origin}) ${result.stopped ? 'did not answer in time' : 'does not behave like ACL2'}`,
      detail: lastLines(readLog(output)),
      help: 'Check that running it by hand gives an ACL2 prompt, or name another with --acl2 PATH.',
    });
  });
}

/** For a question about files that may be damaged. The self-test has shown that the prover itself works. */
function noAnswer(error: unknown): undefined {
  if (isProblemError(error) && !(error instanceof Fatal)) return undefined;
  throw error;
}

export async function describeProver(prover: Runnable, signal?: AbortSignal): Promise<ProverFacts> {
  const facts = new Properties(
    await ask(prover, lisp`(acl2-cert-driver::describe-prover '${ABILITIES})`, {
      timeoutSeconds: 300,
      signal,
    }),
  );
  return {
    banner: facts.string('VERSION'),
    host: facts.string('HOST'),
    hostVersion: facts.string('HOST-VERSION'),
    extension: facts.string('EXTENSION'),
    compiles: facts.flag('COMPILES'),
    systemBooks: facts.string('SYSTEM-BOOKS'),
    abilities: facts.strings('DEFINED') as Ability[],
    features: facts.strings('FEATURES'),
    images: facts.strings('IMAGES'),
  };
}

/** Has ACL2 read certificates, all in one process. One that it cannot read gives `undefined`. */
export async function inspectCertificates(
  prover: Runnable,
  purpose: 'prebuilt' | 'foreign' | 'stamp',
  books: readonly string[],
  signal?: AbortSignal,
): Promise<(InspectedCertificate | undefined)[]> {
  const describe = symbol(`DESCRIBE-${purpose.toUpperCase()}`, 'ACL2-CERT-DRIVER');
  const question = lisp`(acl2-cert-driver::describe-each '${describe} '${books})`;
  let started = 0;
  const onLog = (log: string): void => void (started = log.split('; cert: reading').length - 1);
  const limits = { timeoutSeconds: 300 + READ_SECONDS * books.length, silenceSeconds: READ_SECONDS };
  const answers = await ask(prover, question, { signal, onLog, ...limits }).catch((error: unknown) => {
    if (started === 0) throw error;
    return noAnswer(error);
  });
  if (!answers) {
    // The last one that it started on is damaged, and has crashed or hung the Lisp.
    const others = books.toSpliced(started - 1, 1);
    const rest = others.length > 0 ? await inspectCertificates(prover, purpose, others, signal) : [];
    return rest.toSpliced(started - 1, 0, undefined);
  }
  return itemsOf(answers).map((answer) => {
    if (isNil(answer)) return undefined;
    const properties = new Properties(answer);
    const stamps = properties.list('STAMPS').map((stamp): Stamp => {
      const [book, length, date] = itemsOf(stamp);
      return length ? [stringOf(book), numberOf(length), numberOf(date) - UNIX_EPOCH] : [stringOf(book)];
    });
    const portcullis = properties.list('PORTCULLIS').map(numberOf);
    return { ...summaryOf(properties), stamps, portcullis, current: properties.flag('CURRENT') };
  });
}

/** The books that ACL2 opens to include this one as certified. Empty if it refuses, or a compiled file is unfit. */
export async function includeAsCertified(
  prover: Runnable,
  book: string,
  signal?: AbortSignal,
): Promise<string[]> {
  const before = lisp`(assign cert-succeeded nil)
(er-progn (include-book ${book} :uncertified-okp nil :ttags :all) (assign cert-succeeded t))`;
  const books = lisp`(and (acl2-cert-driver::global 'acl2::cert-succeeded) (acl2-cert-driver::included-books))`;
  // A compiled file of another version of the Lisp draws only a warning.
  let unfit = false;
  const onLog = (log: string): void => void (unfit = /\[Compiled file\][^]*raw\s+Lisp\s+error/.test(log));
  const answer = await ask(prover, books, { before, signal, onLog, timeoutSeconds: INCLUDE_SECONDS }).catch(
    noAnswer,
  );
  const included = itemsOf(answer).map(stringOf);
  return unfit ? [] : included;
}
