import { basename, dirname, join } from 'node:path';
import type { Declaration } from '../../check/names/packages.js';
import type { Book } from '../../graph/book.js';
import type { Form } from '../../lisp/form.js';
import type { FileIndex } from '../../scan/file-index.js';
import { orNothing, readIfPresent, statOf } from '../../system/files.js';
import { CertifiedDeclarations, declarationsIn, type Declarations } from './declarations.js';
import { FileNames, Rank, type Definition } from './file-names.js';
import type { EventTypes } from './library-events.js';
import { recover } from './recover.js';

/** Files of ACL2's sources that its logic does not see. */
const RAW_LISP = /-raw\.lisp$|^(acl2|acl2-fns|acl2-check|acl2-init|acl2r|init)\.lisp$/;
const NO_DEFINITIONS = /^(doc|acl2-proclaims|.*-(trace|startup)|TMP.*)\.lisp$/;
const MAX_FILE_BYTES = 20 * 1024 * 1024;

/** What an index reads from. */
export interface Texts {
  readonly files: Pick<FileIndex, 'source'>;
  /** The forms of a file that is open in the editor. They are a new array after each edit. */
  openForms(file: string): readonly Form[] | undefined;
  /** Changes whenever the file does. */
  versionOf(file: string): string | undefined;
}

/** The names of each file, read on demand and again only when the file has changed. */
export class NameIndex {
  readonly #names = new Map<string, { version: unknown; names: FileNames }>();
  readonly #declarations = new Map<string, { version: unknown; found: Declaration[] }>();
  readonly #certified: CertifiedDeclarations;

  constructor(
    private readonly texts: Texts,
    readonly types: EventTypes,
    /** The files of ACL2's own sources. */
    readonly builtInFiles: readonly string[],
    systemBooks: string | undefined,
  ) {
    this.#certified = new CertifiedDeclarations(systemBooks);
  }

  /** Takes over what an earlier index has read. With other plugins, only ACL2's sources still hold. */
  inherit(earlier: NameIndex, samePlugins: boolean): void {
    for (const [file, entry] of earlier.#names)
      if (samePlugins || this.builtInFiles.includes(file)) this.#names.set(file, entry);
  }

  has(file: string): boolean {
    return this.#names.has(file);
  }

  names(file: string): FileNames {
    const version = this.#versionOf(file);
    const known = this.#names.get(file);
    if (known && known.version === version) return known.names;
    const isRaw = RAW_LISP.test(basename(file)) && this.builtInFiles.includes(file);
    const names = new FileNames(file, this.forms(file), this.types, isRaw ? Rank.Remote : Rank.Spelled);
    this.#names.set(file, { version, names });
    return names;
  }

  /** Until all of ACL2's sources have been read, those whose text seems to define the name are tried first. */
  builtIn(name: string): Definition[] {
    const among = (files: readonly string[]): Definition[] =>
      files.flatMap((file) => this.names(file).definitions.get(name) ?? []);
    const pattern = new RegExp(`\\(def\\S+\\s+${name.replace(/\W/g, '\\$&')}\\s`, 'i');
    const likely = among(
      this.builtInFiles.filter(
        (file) => this.has(file) || pattern.test(readIfPresent(file)?.toString('latin1') ?? ''),
      ),
    );
    return likely.some(({ rank }) => rank === Rank.Spelled) ? likely : among(this.builtInFiles);
  }

  forms(file: string): readonly Form[] {
    const open = this.texts.openForms(file);
    if (open) return open;
    const isReadable = statOf(file)?.isFile() && statOf(file)!.size <= MAX_FILE_BYTES;
    const source = isReadable && orNothing(() => this.texts.files.source(file));
    return source ? recover(source).forms : [];
  }

  declarations(book: Book): Declarations {
    const missing = book.files.filter(({ path, digest }) => !digest && path.endsWith('.lsp'));
    const loaders = [
      ...(book.recovered?.values() ?? []),
      ...missing.map(({ path }) => {
        // Many books share the one beside the file, so it is read once for all.
        const shared = join(dirname(path), 'portcullis');
        return basename(path) === 'package.lsp' && this.texts.versionOf(`${shared}.cert`)
          ? shared
          : book.path;
      }),
    ];
    const certified = loaders.map((loader) => this.#certified.of(loader));
    return {
      found: [
        ...book.portcullis.flatMap(({ path }) => this.#declaredIn(path)),
        ...certified.flatMap(({ found }) => found),
      ],
      isComplete: certified.every(({ isComplete }) => isComplete),
    };
  }

  #declaredIn(file: string): Declaration[] {
    const version = this.#versionOf(file);
    const known = this.#declarations.get(file);
    if (known && known.version === version) return known.found;
    const found = declarationsIn(this.forms(file));
    this.#declarations.set(file, { version, found });
    return found;
  }

  #versionOf(file: string): unknown {
    return this.texts.openForms(file) ?? this.texts.versionOf(file);
  }
}

/** The source files in the first of these directories that holds ACL2's sources. */
export function acl2SourcesIn(
  directories: readonly string[],
  list: (directory: string) => Iterable<string>,
): string[] {
  const directory = directories.find((candidate) => statOf(join(candidate, 'axioms.lisp')));
  if (directory === undefined) return [];
  const names = [...list(directory)].filter((name) => name.endsWith('.lisp') && !NO_DEFINITIONS.test(name));
  return names.sort().map((name) => join(directory, name));
}
