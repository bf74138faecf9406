import { newSecretKey, SigningKey } from '../../../cache/keys.js';
import { ProblemError } from '../../../diagnostics/diagnostic.js';
import { writeSecret } from '../../../state/tree.js';
import { errorCode } from '../../../system/files.js';
import { EXIT, type Session } from '../../session.js';

/** The secret goes to a file and is never printed, so that no log has it. */
export default function cacheKeygen(session: Session): number {
  const file = session.args[0]!;
  const secret = newSecretKey();
  try {
    writeSecret(file, `${secret}\n`);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    throw new ProblemError({
      code: 'would-overwrite',
      message: `${file} exists already`,
      help: 'Name a new file.',
    });
  }
  const { publicKey } = SigningKey.parse(secret)!;
  session.answer({ type: 'keygen', file, publicKey }, () =>
    [
      `Wrote the secret key to ${file}. Keep it out of git, and give it to writers as $CERT_SIGNING_KEY.`,
      'Add the public key to cert.config.yaml:',
      '',
      'cache:',
      '  trustedKeys:',
      `    - ${publicKey}`,
    ].join('\n'),
  );
  return EXIT.ok;
}
