import { dirname } from 'node:path';
import { readPortcullises } from '../acl2/compare-portcullis.js';
import { Flags } from '../acl2/flags.js';
import { endsAsCompiled, isCutShort, isProverProduct } from '../acl2/products.js';
import { includeAsCertified, type InspectedCertificate } from '../acl2/questions.js';
import { stampFault, writeSecond } from '../acl2/stamps.js';
import { textOf } from '../diagnostics/source.js';
import { closureOf, recursiveSources } from '../graph/queries.js';
import { isOurLog } from '../state/book-files.js';
import type { BookRecord } from '../state/record.js';
import { digestOf } from '../system/digest.js';
import { readIfPresent, statOf } from '../system/files.js';
import {
  needsTrial,
  refusalFromCertificate,
  refusalFromPortcullis,
  refusalFromTree,
  type TreeFacts,
} from './adoption-rules.js';
import { claimOrigin, NOT_COMPARED, staleReason } from './fresh.js';
import type { KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Obtained } from './outcome.js';
import type { Uses } from './services.js';

type Used = LaunchServices & Uses<'names' | 'graph' | 'states' | 'origins' | 'signal'>;

const modifiedMs = (file: string): number => statOf(file)?.mtimeMs ?? -Infinity;

/** Records another tool's certificate as the book's own, unless a rule in `adoption-rules.ts` refuses it. */
export async function adopt(keyed: KeyedBook, uses: Used): Promise<Obtained | undefined> {
  const { book, outputs, dependencies, prover } = keyed;
  const { record } = outputs.state;
  if (record?.adopted && staleReason(keyed, uses) === NOT_COMPARED) return lookAgain(keyed, record, uses);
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
    hidden,
  });
  if (refusal || !claimOrigin(book, certificate.book, uses)) return undefined;

  await dependencies.learn([...dependencies.learnedNames, ...hidden]);
  if (keyed.allDependencies.some(({ status }) => status !== 'fresh')) return undefined;
  if (!(await hasProjectsPortcullis(keyed, certificate, uses))) return undefined;
  // Packagers and container layers change dates, but so does a new build of the same version.
  const isOlderThanProver = prover.images.some((file) => modifiedMs(file) > tree.certificateMs);
  const mayBeCut = statOf(outputs.compiled) !== undefined && !endsAsCompiled(outputs.compiled);
  if (
    (isOlderThanProver || mayBeCut || needsTrial(certificate, book.path)) &&
    !(await passesTrial(keyed, uses))
  )
    return undefined;
  if (!uses.files.unchanged(before)) return undefined;
  const made = {
    certificate: keyed.factsOf(certificate, uses.names),
    pinnedTo: book.path,
    adopted: { length, seconds, compared: true },
  };
  return { status: 'fresh', reason: "adopted another tool's certificate", record: keyed.record(made) };
}

/** Makes the one comparison that an earlier release left out, and keeps its record if that goes well. */
async function lookAgain(keyed: KeyedBook, record: BookRecord, uses: Used): Promise<Obtained | undefined> {
  if (keyed.outputs.declared.length > 0) return undefined;
  const certificate = await uses.certificates.ofOtherTool(keyed.book.path, () => unrecordedBooks(uses));
  if (!certificate || !(await hasProjectsPortcullis(keyed, certificate, uses))) return undefined;
  const compared = { ...record, adopted: { ...record.adopted, compared: true } };
  keyed.outputs.update({ record: compared });
  return { status: 'fresh', reason: 'up to date', record: compared };
}

async function hasProjectsPortcullis(
  keyed: KeyedBook,
  certificate: InspectedCertificate,
  uses: Used,
): Promise<boolean> {
  const [{ book, prover, settings, outputs }, { certificates, files, slots, signal }] = [keyed, uses];
  const { process, script } = await launchFor(keyed, uses);
  const [start, end] = certificate.portcullis;
  const count = textOf(new Flags(book.flags?.text).forms[0]!);
  const givesCommands =
    book.image ??
    book.providedDirs ??
    (book.portcullis.length > 0 || script.ports.some(({ system }) => !system));
  if (start === end && !givesCommands && count === '?') return true;
  const ports = script.ports.map((port) => [
    dirname(port.book),
    port.range ? port.book : files.facts(`${port.book}.port`).digest,
  ]);
  const world = [
    process.cwd,
    prover.identity,
    book.portcullis[0]?.path,
    [...(book.providedDirs ?? [])],
    settings.env,
    count,
    ports,
  ];
  const commands = digestOf((readIfPresent(outputs.certificate) ?? Buffer.alloc(0)).subarray(start, end));
  // The books of a directory mostly have one portcullis, so ACL2 is asked once for them all.
  return certificates.once([world, commands], async () => {
    const release = await slots.take(book, { bytes: 0, locks: [] });
    const found = await readPortcullises(process, script, {
      systemBooks: prover.systemBooks,
      signal,
    }).finally(release);
    return found !== undefined && refusalFromPortcullis(found, count) === undefined;
  });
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
  const port = `${book.path}.port`;
  const isDamaged =
    statOf(outputs.compiled)?.size === 0 ||
    [outputs.certificate, port].some(isCutShort) ||
    (statOf(port) && !isProverProduct(port));
  return {
    hasFailed: outputs.state.failedKey === key,
    dependsOnEnvironment:
      book.conditional || Object.entries(settings.env).some(([name, value]) => book.env?.[name] !== value),
    declaresOutputs: outputs.declared.length > 0,
    certificateMs: modifiedMs(outputs.certificate),
    newestInputMs: inputs.reduce((newest, file) => Math.max(newest, modifiedMs(file)), 0),
    lacksOutput: isDamaged || (compiles && compiledTooOld),
    ourLogMs: isOurLog(outputs.runLog) ? modifiedMs(outputs.runLog) : undefined,
  };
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
    const { outputs = {}, adopted } = states.of(path).record ?? {};
    return digest && (!Object.values(outputs).includes(digest) || (adopted && !adopted.compared)) ? path : [];
  });
}
