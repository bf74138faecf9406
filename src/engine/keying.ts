import type { Prover } from '../acl2/prover.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { keyParts } from '../key/parts.js';
import type { Certificates } from '../obtain/certificates.js';
import { KeyedBook, type Dependencies } from '../obtain/keyed-book.js';
import { BookOutputs } from '../state/book-outputs.js';
import type { Images } from './images.js';
import { OtherRoots } from './other-roots.js';
import type { Workspace } from './workspace.js';

type Context = Pick<
  Workspace,
  'root' | 'graph' | 'names' | 'files' | 'states' | 'tree' | 'tools' | 'settingsOf' | 'sharesIncludes'
>;

/** Gathers the facts that a book's key is made from. */
export class Keying {
  readonly #otherRoots: OtherRoots;

  constructor(
    private readonly prover: Prover,
    private readonly context: Context,
    private readonly certificates: Certificates,
    private readonly images: Images,
  ) {
    this.#otherRoots = new OtherRoots(context);
  }

  async keyOf(book: Book, dependencies: Dependencies): Promise<KeyedBook> {
    const { names, files, states, tools, settingsOf, sharesIncludes } = this.context;
    // An image cannot be saved on top of provisional certificates.
    if (book.image?.source) await dependencies.finish();
    const prover = book.image ? await this.images.proverOf(book.image, dependencies.scanned) : this.prover;
    const configured = settingsOf(book.path);
    const settings = book.env ? { ...configured, env: { ...book.env, ...configured.env } } : configured;
    const toolVersions: string[] = [];
    for (const tool of book.tools) toolVersions.push(await tools.version(tool, settings.env));
    const facts = {
      prover,
      configuredEnv: settings.env,
      dependencies: dependencies.scanned,
      toolVersions,
      sharesIncludes,
      projects: projectsFor(book, names),
      skipsLocalCommands: await this.certificates.haveLocalCommands(
        dependencies.scanned.flatMap(({ edge }) => (edge.loadsPort ? edge.book : [])),
      ),
    };
    const outputs = new BookOutputs(book, prover, states, files, this.context.tree);
    const keyed = new KeyedBook(
      book,
      names.portable(book.path),
      prover,
      settings,
      outputs,
      dependencies,
      keyParts(book, facts, names),
    );
    const { record } = outputs.state;
    // Another version of the book may have included other books, so those are learned again.
    if (record?.base === keyed.base) await dependencies.learn(record.learned);
    await this.#otherRoots.takeOver(keyed, (there, identities) => {
      const under = facts.dependencies.map(({ edge }, index) => ({ edge, identity: identities[index]! }));
      return keyParts(book, { ...facts, dependencies: under, projects: projectsFor(book, there) }, there);
    });
    return keyed;
  }
}

/** A system book includes only system books, which always go by :SYSTEM. */
function projectsFor(book: Book, names: Names): Names['projects'] {
  return names.isSystem(book.path) && !names.hasProjectInSystemBooks ? [] : names.projects;
}
