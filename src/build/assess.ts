import { digestOf } from '../system/digest.js';
import type { BookTask, Placed } from './book-task.js';
import { pinnedKey } from './key.js';
import type { BookEntryData, CertificateFacts } from './record.js';
import { adopt } from './update.js';

/** Stands for a certificate that ACL2 has yet to make, so that includers count it as changed. */
const UNKNOWN: CertificateFacts = {
  identity: digestOf('unknown'),
  skipProofs: [],
  axioms: [],
  trustTags: [],
};

/** What a build would do about a book whose outputs will not do. It writes none of them. */
export async function assess(task: BookTask): Promise<Placed> {
  const reason = task.staleness!;
  const adopted = await adopt(task);
  if (adopted) return adopted;
  const cache = await task.workspace.cache();
  const pointer = await cache?.get<BookEntryData>(task.base);
  if (pointer) await task.learn(pointer.data.learned);
  const entries = await Promise.all(
    [task.key, pinnedKey(task.key, task.book)].map(async (key) => cache?.get<BookEntryData>(key)),
  );
  const certificate = entries.find((entry) => entry?.data.certificate)?.data.certificate;
  const record = {
    base: task.base,
    key: task.key,
    parts: {},
    learned: [],
    outputs: {},
    certificate: certificate ?? UNKNOWN,
  };
  return {
    status: certificate ? 'restored' : 'certified',
    reason,
    record,
    seconds: task.placement.state.seconds,
  };
}
