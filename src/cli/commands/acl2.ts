import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Reporter } from '../../diagnostics/events.js';
import { prepareSession } from '../../queries/session.js';
import { withScratch } from '../../system/files.js';
import { killGroup, startSupervised } from '../../system/process.js';
import { EXIT, type Session } from '../session.js';

export default function acl2(session: Session): Promise<number> {
  const onEvent: Reporter = (event) => void (event.type === 'diagnostic' && session.complain(event));
  return withScratch(async (scratch) => {
    const { command, cwd, env } = await prepareSession(
      { ...session.options, onEvent },
      session.args[0],
      scratch,
    );
    // Ctrl-C is for ACL2, which gets it from the terminal too.
    process.removeAllListeners('SIGINT').on('SIGINT', () => {});
    // Without a terminal, the watchdog sees to it that ACL2 does not outlive cert.
    const child = process.stdin.isTTY
      ? spawn(command, { cwd, env, stdio: 'inherit' })
      : startSupervised({ command, cwd, env, scratch }, [0, 1, 2]);
    const end = (): void => (process.stdin.isTTY ? void child.kill('SIGKILL') : killGroup(child.pid));
    session.signal.addEventListener('abort', end);
    if (!process.stdin.isTTY) process.on('SIGINT', end);
    const [status] = (await once(child, 'exit')) as [number | null];
    child.stdio[3]?.destroy();
    return status ?? EXIT.interrupted;
  });
}
