import type { ProverStart } from '../acl2/script.js';
import { dirname } from 'node:path';
import { tuningEnvironment } from '../acl2/tuning.js';
import type { SystemOverlay } from '../state/overlay.js';
import type { KeyedBook } from './keyed-book.js';
import type { Uses } from './services.js';

export interface Launch extends ProverStart {
  /** If the prover takes its system books from there. */
  readonly overlay?: SystemOverlay;
}

export type LaunchServices = Uses<'project' | 'files' | 'certificates' | 'slots' | 'overlay'>;

/** `shareBytes` is the memory that the prover should try to stay within. */
export async function launchFor(
  { book, prover, settings, portBooks }: Pick<KeyedBook, 'book' | 'prover' | 'settings' | 'portBooks'>,
  { project, files, certificates, slots, overlay }: LaunchServices,
  shareBytes = slots.shareBytes,
): Promise<Launch> {
  const isTuned = project.options.tuning !== false && !prover.disabled.includes('tuning');
  const tuning = isTuned ? tuningEnvironment(prover, shareBytes) : undefined;
  const env = { ...prover.env, ...tuning, ...settings.env };
  const used = overlay?.isNeededBy([book, ...portBooks]) ? overlay : undefined;
  const command = used?.launcherFor(prover) ?? prover.launcher.path;
  return {
    overlay: used,
    process: { command, cwd: dirname(book.path), env },
    script: {
      book,
      files,
      abilities: prover.abilities,
      tuning,
      ports: await certificates.portsOf(portBooks, used),
      recovered: await certificates.recoveredBy(book, used),
      inhibit: project.env.INHIBIT,
    },
  };
}
