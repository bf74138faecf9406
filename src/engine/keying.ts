import type { Prover } from '../acl2/prover.js';
import type { BookSettings } from '../config/settings.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { interfaceKey } from '../key/key.js';
import { keyParts, type KeyFacts } from '../key/parts.js';
import type { Certificates } from '../obtain/certificates.js';
import { KeyedBook, type Dependencies, type Dependency } from '../obtain/keyed-book.js';
import { BookOutputs } from '../state/book-outputs.js';
import type { Digest } from '../system/digest.js';
import type { Images } from './images.js';
import { OtherRoots } from './other-roots.js';
import type { Workspace } from './workspace.js';

type Context = Pick<
  Workspace,
  'root' | 'graph' | 'names' | 'files' | 'states' | 'tree' | 'tools' | 'settingsOf' | 'options' | 'config'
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

  settingsOf(book: Book): BookSettings {
    const configured = this.context.settingsOf(book.path);
    return book.env ? { ...configured, env: { ...book.env, ...configured.env } } : configured;
  }

  /** For a book without an image, some of whose dependencies have no certificates yet. */
  async interfaceKeyOf(
    book: Book,
    under: readonly Pick<Dependency, 'edge' | 'name' | 'interfaceId'>[],
  ): Promise<Digest> {
    const { names } = this.context;
    const dependencies = under.map(({ edge, interfaceId }) => ({ edge, identity: interfaceId }));
    const facts = await this.#factsOf(book, this.prover, this.settingsOf(book), dependencies);
    return interfaceKey(names.portable(book.path), keyParts(book, facts, names), under);
  }

  async keyOf(book: Book, dependencies: Dependencies): Promise<KeyedBook> {
    const { names, files, states } = this.context;
    // An image cannot be saved on top of provisional certificates.
    if (book.image?.source) await dependencies.finish();
    const prover = book.image ? await this.images.proverOf(book.image, dependencies.scanned) : this.prover;
    const settings = this.settingsOf(book);
    const facts = await this.#factsOf(book, prover, settings, dependencies.scanned);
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

  async #factsOf(
    book: Book,
    prover: Prover,
    { env }: BookSettings,
    dependencies: KeyFacts['dependencies'],
  ): Promise<KeyFacts> {
    const { names, tools, options, config } = this.context;
    const toolVersions: string[] = [];
    for (const tool of book.tools) toolVersions.push(await tools.version(tool, env));
    return {
      prover,
      configuredEnv: env,
      dependencies,
      toolVersions,
      sharesIncludes: options.tuning !== false && (options.shareIncludes ?? config.shareIncludes) === true,
      projects: projectsFor(book, names),
      skipsLocalCommands: await this.certificates.haveLocalCommands(
        dependencies.flatMap(({ edge }) => (edge.loadsPort ? edge.book : [])),
      ),
    };
  }
}

/** A system book includes only system books, which always go by :SYSTEM. */
function projectsFor(book: Book, names: Names): Names['projects'] {
  return names.isSystem(book.path) && !names.hasProjectInSystemBooks ? [] : names.projects;
}
