import { check } from '../../queries/check.js';
import { exitStatusOf, type Session } from '../session.js';

export default async function checkCommand(session: Session): Promise<number> {
  return exitStatusOf(await check(session.options));
}
