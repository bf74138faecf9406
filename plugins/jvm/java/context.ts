import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { GeneratorContext } from 'acl2-cert/plugin';

/** What it takes to get from a source to its classes. */
export type JavaContext = Pick<
  GeneratorContext,
  'source' | 'readFile' | 'listFiles' | 'scratchDirectory' | 'run'
>;

function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** Lends a context that records nothing, for work outside a generator. */
export async function withPlainContext<T>(
  source: string,
  use: (context: JavaContext) => Promise<T>,
): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), 'cert-jvm-'));
  try {
    return await use({
      source,
      readFile: (path) => orElse<Buffer | undefined>(() => readFileSync(path), undefined),
      listFiles: (directory, extension) =>
        orElse(() => readdirSync(directory), [])
          .filter((name) => name.endsWith(extension))
          .sort()
          .map((name) => join(directory, name)),
      scratchDirectory: () => mkdtempSync(join(scratch, 'part-')),
      run: ({ command }, args, { cwd } = {}) =>
        new Promise((resolve) =>
          execFile(command, args, { cwd, maxBuffer: Infinity }, (error, stdout, stderr) =>
            resolve({ status: error ? 1 : 0, stdout, stderr }),
          ),
        ),
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
