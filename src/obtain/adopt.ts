import { Flags } from '../acl2/flags.js';
import { includeAsCertified } from '../acl2/questions.js';
import { stampFault, writeSecond } from '../acl2/stamps.js';
import type { Book } from '../graph/book.js';
import { closureOf, recursiveSources } from '../graph/queries.js';
import { LOG_HEADER } from '../state/book-files.js';
import { orNothing, startOf, statOf } from '../system/files.js';
import { needsTrial, refusalFromCertificate, refusalFromTree, type TreeFacts } from './adoption-rules.js';
import { claimOrigin } from './fresh.js';
import type { KeyedBook } from './keyed-book.js';
import type { Obtained } from './outcome.js';
import type { Uses } from './services.js';

type Used = Uses<'files' | 'names' | 'graph' | 'states' | 'origins' | 'certificates' | 'slots' | 'signal'>;

const modifiedMs = (file: string): number => statOf(file)?.mtimeMs ?? -Infinity;

/** Records another tool's certificate as the book's own, unless a rule in `adoption-rules.ts` refuses it. */
export async function adopt(keyed: KeyedBook, uses: Used): Promise<Obtained | undefined> {
  const { book, outputs, dependencies, prover } = keyed;
  const { record } = outputs.state;
  const movedSinceAdoption = record?.adopted && record.key === keyed.key;
  if (!outputs.hasUnrecordedCertificate && !movedSinceAdoption) return undefined;
  const before = uses.files.facts(outputs.certificate);
  const tree = treeFacts(keyed);
  if (refusalFromTree(tree)) return undefined;

  const certificate = await uses.certificates.ofOtherTool(book.path, () => unrecordedBooks(uses));
  if (!certificate) return undefined;
  const [, length, seconds] = certificate.stamps[0]!;
  const hidden = certificate.book === book.path ? dependencies.unknownAmong(certificate.includes) : [];
  const refusal = refusalFromCertificate(certificate, {
    path: book.path,
    banner: prover.banner,
    flags: new Flags(book.flags?.text),
    mayBeOurs: tree.ourLogMs !== undefined || book.variables.length + book.tools.length > 0,
    keepsStamp: !stampFault([book.path, length, seconds]),
    hasPortcullis:
      certificate.portcullis[0] !== certificate.portcullis[1] && (await hasPortcullis(book, uses)),
    hidden,
  });
  if (refusal || !claimOrigin(book, certificate.book, uses)) return undefined;

  await dependencies.learn([...dependencies.learnedNames, ...hidden]);
  if (keyed.allDependencies.some(({ status }) => status !== 'fresh')) return undefined;
  // Packagers and container layers change dates, but so does a new build of the same version.
  const isOlderThanProver = prover.images.some((file) => modifiedMs(file) > tree.certificateMs);
  if ((isOlderThanProver || needsTrial(certificate, book.path)) && !(await passesTrial(keyed, uses)))
    return undefined;
  if (!uses.files.unchanged(before)) return undefined;
  const made = {
    certificate: keyed.factsOf(certificate, uses.names),
    pinnedTo: book.path,
    adopted: { length, seconds },
  };
  return { status: 'fresh', reason: "adopted another tool's certificate", record: keyed.record(made) };
}

function treeFacts({ book, prover, outputs, settings, key }: KeyedBook): TreeFacts {
  const inputs = [
    ...[...book.portcullis, ...book.files, ...recursiveSources(book)].map(({ path }) => path),
    ...book.edges.flatMap((edge) => (edge.book.prebuilt ? [] : `${edge.book.path}.cert`)),
    // An image holds a part of the book's world. The default prover is only tried, below.
    ...(book.image ? prover.images : []),
  ];
  const compiles = new Flags(book.flags?.text).compiles && prover.compiles;
  const compiledTooOld = (writeSecond(outputs.compiled) ?? -1) < (writeSecond(outputs.certificate) ?? 0);
  const hasOurLog = orNothing(() => startOf(outputs.runLog).startsWith(LOG_HEADER));
  return {
    hasFailed: outputs.state.failedKey === key,
    dependsOnEnvironment:
      book.conditional || Object.entries(settings.env).some(([name, value]) => book.env?.[name] !== value),
    certificateMs: modifiedMs(outputs.certificate),
    newestInputMs: inputs.reduce((newest, file) => Math.max(newest, modifiedMs(file)), 0),
    lacksOutput: (compiles && compiledTooOld) || !outputs.declared.every(statOf),
    ourLogMs: hasOurLog ? modifiedMs(outputs.runLog) : undefined,
  };
}

async function hasPortcullis(book: Book, { certificates }: Used): Promise<boolean> {
  const under = closureOf([book]);
  if (book.image || book.providedDirs || under.some(({ portcullis }) => portcullis.length > 0)) return true;
  return (await certificates.portsOf(under.filter(({ prebuilt }) => prebuilt))).length > 0;
}

/** Whether ACL2 includes the book as certified, without reaching into another checkout. */
async function passesTrial(
  { book, prover, outputs }: KeyedBook,
  { slots, graph, signal }: Used,
): Promise<boolean> {
  const release = await slots.take(book, { bytes: outputs.state.peakBytes ?? 0, locks: [] });
  const included = await includeAsCertified(prover, book.path, signal).finally(release);
  const expected = new Set(closureOf([book]).map(({ path }) => path));
  return (
    included.includes(book.path) &&
    included.every((path) => expected.has(path) || graph.paths.isPrebuilt(path))
  );
}

function unrecordedBooks({ graph, files, states }: Used): string[] {
  return graph.books.flatMap(({ path, prebuilt }) => {
    const digest = prebuilt ? undefined : files.facts(`${path}.cert`).digest;
    return digest && !Object.values(states.of(path).record?.outputs ?? {}).includes(digest) ? path : [];
  });
}
