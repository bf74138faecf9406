import { build } from '../../engine/build.js';
import { exitStatusOf, type Session } from '../session.js';
import { sharingOptions, type SharingFlags } from '../sharing-flags.js';

export default async function buildCommand(session: Session<SharingFlags>): Promise<number> {
  return exitStatusOf(await build(await sharingOptions(session)));
}
