// Finds the source line of an address, from the debugging data of an executable.
import { dirname, resolve } from 'node:path';
import type { Location } from 'acl2-cert/plugin';
import { hex } from '../image/program.js';
import type { Tools } from './tools.js';

/** Few enough for one command line. */
const ADDRESSES_PER_RUN = 2000;

/** Gives only those addresses that have a line. Relative paths start at the directory of the executable. */
export async function linesInExecutable(
  tools: Tools,
  executable: string,
  addresses: readonly number[],
): Promise<Map<number, Location>> {
  const found = new Map<number, Location>();
  for (let from = 0; from < addresses.length; from += ADDRESSES_PER_RUN) {
    const batch = addresses.slice(from, from + ADDRESSES_PER_RUN);
    const { stdout } = await tools.run('addr2line', ['-e', executable, ...batch.map((at) => hex(at))]);
    stdout.split('\n', batch.length).forEach((text, index) => {
      const [, file, line] = /^(.+):([1-9]\d*)/.exec(text) ?? [];
      if (file && file !== '??')
        found.set(batch[index]!, { file: resolve(dirname(executable), file), line: Number(line) });
    });
  }
  return found;
}
