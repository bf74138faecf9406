import { check } from '../../build/survey.js';
import { exitStatusOf, type Session } from '../session.js';

export default async function checkCommand(session: Session): Promise<number> {
  return exitStatusOf(await check(session.options));
}
