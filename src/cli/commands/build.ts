import { build } from '../../build/build.js';
import { exitStatusOf, type Session } from '../session.js';

export default async function buildCommand(session: Session): Promise<number> {
  return exitStatusOf(await build(session.options));
}
