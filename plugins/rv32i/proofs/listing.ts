// Shows addresses of a program as lines of its source, for a proof that failed.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { decodeUserText, findLists, isProblemError, keywordValue, locate } from 'acl2-cert/plugin';
import { readForms, Source, symbolName } from 'acl2-cert/plugin';
import type { BookText, Form, ListForm, Location } from 'acl2-cert/plugin';
import { AssemblyBuild } from '../assembly/build.js';
import { assembleInline } from '../assembly/inline.js';
import { linesInExecutable } from '../assembly/source-lines.js';
import { IMAGE_SUFFIX, SOURCE_EXTENSIONS } from '../assembly/source-text.js';
import { runUnrecorded, Tools, type ToolchainOptions } from '../assembly/tools.js';
import { readElf } from '../image/elf.js';
import { hex, type Program } from '../image/program.js';
import { readImage } from '../image/read-book.js';

const MAX_ROWS = 24;

export class Listing {
  constructor(
    readonly program: Program | undefined,
    private readonly lines: ReadonlyMap<number, Location>,
    private readonly directory: string,
  ) {}

  /** Such as `copy+0xc`. */
  place(address: number): string {
    return this.program?.describe(address) ?? hex(address);
  }

  line(address: number): Location | undefined {
    return this.lines.get(address);
  }

  /** One row for each address, with its instruction and its line. The middle of a long path is left out. */
  rows(addresses: readonly number[]): string[] {
    const omitted = Math.max(0, addresses.length - MAX_ROWS);
    const shown = addresses.toSpliced(MAX_ROWS / 4, omitted);
    const places = padded(shown.map((address) => this.place(address)));
    const instructions = padded(shown.map((address) => this.program?.disassemble(address) ?? ''));
    const lines = shown.map((address) => this.#sourceText(address));
    const rows = shown.map((_, index) => {
      const line = lines[index] === lines[index - 1] ? '' : lines[index];
      return `  ${places[index]}  ${instructions[index]}  ${line}`.trimEnd();
    });
    return omitted ? rows.toSpliced(MAX_ROWS / 4, 0, `  ... ${omitted} more`) : rows;
  }

  #sourceText(address: number): string {
    const at = this.lines.get(address);
    if (at?.line === undefined) return '';
    const text = textOfFile(at.file)?.split('\n')[at.line - 1] ?? '';
    return `${relative(this.directory, at.file)}:${at.line}: ${text.replace(/\s+/g, ' ').trim()}`;
  }
}

function padded(texts: readonly string[]): string[] {
  const width = Math.max(...texts.map((text) => text.length));
  return texts.map((text) => text.padEnd(width));
}

function bytesOfFile(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function textOfFile(path: string): string | undefined {
  const bytes = bytesOfFile(path);
  return bytes && decodeUserText(bytes);
}

/** The listing of the program that an event names. It knows less where the source or the tools are missing. */
export async function listingFor(
  book: BookText,
  event: ListForm,
  addresses: readonly number[],
  options: ToolchainOptions,
): Promise<Listing> {
  const directory = dirname(book.path);
  const name = symbolName(keywordValue(event.items, 'PROGRAM'));
  const [definition, path] = findProgram(name, book.path, book.forms, new Set()) ?? [];
  if (!definition || !path) return new Listing(undefined, new Map(), directory);
  if (symbolName(definition.items[0]) === 'DEF-RV32-PROGRAM') {
    const { program, forms } = assembleInline(definition);
    return new Listing(program, new Map([...forms].map(([at, form]) => [at, locate(form)])), directory);
  }
  const source = SOURCE_EXTENSIONS.map((extension) => path.slice(0, -IMAGE_SUFFIX.length) + extension).find(
    (file) => existsSync(file),
  );
  const lines = source ? await sourceLines(source, [...new Set(addresses)], options) : [];
  // Debugging data names files on the machine that built the program.
  const present = [...lines].filter(([, { file }]) => existsSync(file));
  return new Listing(readImage(definition), new Map(present), directory);
}

/** The event that defines a program, and its book. Follows the includes that have no `:dir`. */
function findProgram(
  name: string | undefined,
  book: string,
  forms: readonly Form[],
  seen: Set<string>,
): [ListForm, string] | undefined {
  const own = findLists(forms, 'DEF-RV32-PROGRAM', 'DEF-RV32-IMAGE').find(
    ({ items }) => symbolName(items[1]) === name,
  );
  if (own) return [own, book];
  for (const { items } of findLists(forms, 'INCLUDE-BOOK')) {
    if (items[1]?.kind !== 'string' || keywordValue(items, 'DIR')) continue;
    const included = resolve(dirname(book), items[1].value);
    const text = seen.has(included) ? undefined : textOfFile(`${included}.lisp`);
    seen.add(included);
    const found = text && findProgram(name, included, readForms(new Source(`${included}.lisp`, text)), seen);
    if (found) return found;
  }
  return undefined;
}

/** Lines are kept out of the image book, so that a new comment certifies nothing again. They are found here. */
async function sourceLines(
  source: string,
  addresses: readonly number[],
  options: ToolchainOptions,
): Promise<Map<number, Location>> {
  const run = runUnrecorded;
  if (source.endsWith('.elf'))
    return linesInExecutable(new Tools({ source, run }, options.toolPrefix), source, addresses);
  const scratch = mkdtempSync(join(tmpdir(), 'cert-rv32i-'));
  try {
    const context = {
      source,
      run,
      readFile: (path: string) => bytesOfFile(resolve(dirname(source), path)),
      scratchDirectory: () => scratch,
      report: () => undefined,
    };
    const build = await AssemblyBuild.of(context, options, readFileSync(source));
    return await build.lines(readElf(await build.link(), source), addresses);
  } catch (error) {
    if (isProblemError(error)) return new Map();
    throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
