import { identifyProver } from '../../../acl2/prover.js';
import { Project } from '../../../state/project.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheKey(session: Session): Promise<number> {
  const project = await Project.open(session.options);
  const { version, host, identity } = await identifyProver(
    project.findLauncher(),
    project.env,
    project.memo,
    session.signal,
  );
  const key = `acl2-${version}-${host}-${identity.slice(0, 16)}`.toLowerCase().replace(/[^\w.-]+/g, '-');
  session.answer({ type: 'key', key, identity }, () => key);
  return EXIT.ok;
}
