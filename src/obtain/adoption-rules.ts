import type { Portcullises } from '../acl2/compare-portcullis.js';
import type { Flags } from '../acl2/flags.js';
import type { InspectedCertificate } from '../acl2/questions.js';

// Every reason not to adopt another tool's certificate. These are pure functions; `adopt.ts` gathers the facts.

/** What can be seen without starting ACL2. */
export interface TreeFacts {
  /** ACL2 has refused the book under its present key. */
  readonly hasFailed: boolean;
  /** An `ifdef` or the config's `env` bears on the book. */
  readonly dependsOnEnvironment: boolean;
  readonly declaresOutputs: boolean;
  readonly certificateMs: number;
  /** The latest write to an input that ACL2 does not check against the certificate. */
  readonly newestInputMs: number;
  /** An output is missing, cut short or not ACL2's, or the compiled file is older than the certificate. */
  readonly lacksOutput: boolean;
  /** When cert last wrote the book's log, if it did. */
  readonly ourLogMs: number | undefined;
}

export function refusalFromTree(facts: TreeFacts): string | undefined {
  if (facts.hasFailed) return 'the book fails, so the certificate was made in another world';
  if (facts.dependsOnEnvironment) return 'a certificate does not record its environment';
  if (facts.declaresOutputs) return 'a certificate does not show that its run wrote the declared outputs';
  if (facts.newestInputMs > facts.certificateMs) return 'an input is newer than the certificate';
  if (facts.lacksOutput) return 'an output is missing';
  // Its inputs may have changed during that run.
  if ((facts.ourLogMs ?? -Infinity) >= facts.certificateMs) return 'cert made it, but never recorded it';
  return undefined;
}

/** What the certificate is compared with, once ACL2 has read it. */
export interface Expected {
  readonly path: string;
  readonly banner: string;
  readonly flags: Flags;
  /** cert may have made it with other variables or tools, which a certificate does not show. */
  readonly mayBeOurs: boolean;
  /** The source has the length and date that the certificate expects. */
  readonly keepsStamp: boolean;
  /** The portable names of the books that it includes and the scan did not see. */
  readonly hidden: readonly string[];
}

export function refusalFromCertificate(
  certificate: InspectedCertificate,
  expected: Expected,
): string | undefined {
  if (certificate.banner !== expected.banner) return 'it is of another ACL2 version';
  if (!expected.flags.admit(certificate)) return "it rests on something that the book's flags do not allow";
  if (hasChecksum(certificate) && expected.mayBeOurs) return 'cert may have made it with other inputs';
  if (!expected.keepsStamp) return 'the source has changed';
  if (certificate.book === expected.path && !certificate.current) return 'a book under it has changed';
  // Such a name may be where a dependency was first certified, in another checkout.
  if (expected.hidden.some((name) => name.startsWith('../'))) return 'it includes a book outside the project';
  return undefined;
}

/** Including a book runs these commands of its portcullis anyway, so it does not matter if its `.port` file was loaded first. */
const BROUGHT_BY_INCLUDE = /^(DEF(PKG|CONST|MACRO|UN)|INCLUDE-BOOK|ADD-INCLUDE-BOOK-DIR!?)$/;

/** A certificate's portcullis must be the one that the project's files give. `count` is the first of the book's flags. */
export function refusalFromPortcullis(
  { own, all, certified }: Portcullises,
  count: string,
): string | undefined {
  if (count !== '?' && count !== String(all.length))
    return "the book's flags ask for another number of commands";
  if (own.some(({ text }, index) => certified[index]?.text !== text))
    return 'it was made without the commands of the .acl2 file';
  const [given, recorded] = [all, certified].map((commands) => new Set(commands.map(({ text }) => text)));
  if (certified.some(({ text }) => !given!.has(text)))
    return 'it was made after commands that no file of the project gives';
  if (all.some(({ head, text }) => !recorded!.has(text) && !BROUGHT_BY_INCLUDE.test(head)))
    return 'it was made without a setting that a .port file gives';
  return undefined;
}

/** Only by including the book can ACL2 compare a checksum, or try a moved certificate. */
export function needsTrial(certificate: InspectedCertificate, path: string): boolean {
  return certificate.book !== path || hasChecksum(certificate);
}

function hasChecksum({ stamps }: InspectedCertificate): boolean {
  return stamps[0]![1] === undefined;
}
