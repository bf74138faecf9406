import type { Program } from '../image/program.js';

/**
 * The line of the directive, such as `.word`, that put the data at an address. Debugging data covers only
 * instructions. A listing names neither files nor sections, so a row counts only if all else about it fits.
 */
export function findDataLine(
  listing: string,
  source: string,
  program: Program,
  address: number,
): number | undefined {
  const sourceLines = source.split('\n');
  const word = Buffer.alloc(4);
  word.writeUInt32LE(program.word(address));
  const lines = new Set<number>();
  let [offset, inSource] = [0, false];
  for (const row of listing.split('\n')) {
    // A row without an offset continues the one before it.
    const [, line, start, bytes, text = ''] =
      /^ *(\d+) ([\da-f]{4,}| {4}) ([\dA-F]+)\s*(.*)$/.exec(row) ?? [];
    if (!start || !bytes) continue;
    if (start.trim()) {
      offset = parseInt(start, 16);
      inSource = sourceLines[Number(line) - 1]?.trim().startsWith(text.trim()) ?? false;
    }
    const placed = program.code.some((range) => range.start + offset === address);
    if (inSource && placed && word.toString('hex').startsWith(bytes.toLowerCase())) lines.add(Number(line));
    offset += bytes.length / 2;
  }
  return lines.size === 1 ? [...lines][0] : undefined;
}
