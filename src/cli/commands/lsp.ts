import { Writable } from 'node:stream';
import { serve } from '../../lsp/server.js';
import type { Session } from '../session.js';

export default async function lspCommand(
  session: Session<{ certifyOnSave: boolean; previewSessions?: number; previewMemory?: number }>,
): Promise<number> {
  const { flags } = session;
  const { stdin, stdout, stderr } = process;
  // Standard output belongs to the protocol, so what a plugin prints must go elsewhere.
  const write = stdout.write.bind(stdout);
  stdout.write = stderr.write.bind(stderr);
  const output = new Writable({ write: (chunk: Buffer, _, done) => void write(chunk, () => done()) });
  const status = await serve(stdin, output, {
    ...session.options,
    targets: undefined,
    onEvent: undefined,
    certifyOnSave: flags.certifyOnSave,
    previewSessions: flags.previewSessions,
    previewMemoryBytes: flags.previewMemory,
  });
  // The library keeps a timer that would hold the process.
  return process.exit(status);
}
