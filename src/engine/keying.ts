import { dirname } from 'node:path';
import { findLauncher } from '../acl2/find.js';
import { identifyProver, type Prover } from '../acl2/prover.js';
import { testedProver } from '../acl2/self-test/verdict.js';
import { isProblemError, ProblemError } from '../diagnostics/diagnostic.js';
import type { Book } from '../graph/book.js';
import { keyParts } from '../key/parts.js';
import type { Certificates } from '../obtain/certificates.js';
import { KeyedBook, type Dependencies } from '../obtain/keyed-book.js';
import { BookOutputs } from '../state/book-outputs.js';
import { isExecutable } from '../system/files.js';
import type { Workspace } from './workspace.js';

type Context = Pick<
  Workspace,
  | 'env'
  | 'project'
  | 'signal'
  | 'names'
  | 'files'
  | 'states'
  | 'tools'
  | 'settingsOf'
  | 'sharesIncludes'
  | 'messages'
>;

/** Gathers the facts that a book's key is made from. */
export class Keying {
  readonly #images = new Map<string, Promise<Prover>>();

  constructor(
    private readonly prover: Prover,
    private readonly context: Context,
    private readonly certificates: Certificates,
  ) {}

  async keyOf(book: Book, dependencies: Dependencies): Promise<KeyedBook> {
    const { names, files, states, tools, settingsOf, sharesIncludes } = this.context;
    const prover = book.image ? await this.#proverOfImage(book.image) : this.prover;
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
      projects: names.projects,
      skipsLocalCommands: await this.certificates.haveLocalCommands(
        dependencies.scanned.flatMap(({ edge }) => (edge.loadsPort ? edge.book : [])),
      ),
    };
    const outputs = new BookOutputs(book, prover, states, files);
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
    return keyed;
  }

  async #proverOfImage({ file, name, at }: NonNullable<Book['image']>): Promise<Prover> {
    const { env, project, names, signal } = this.context;
    try {
      const choice = {
        value: isExecutable(file) ? file : name,
        origin: names.fromCwd(at.file),
        base: dirname(at.file),
      };
      const launcher = findLauncher(choice, env);
      if (!this.#images.has(launcher.path))
        this.#images.set(
          launcher.path,
          identifyProver(launcher, env, project.memo, signal).then((image) => this.#tested(image)),
        );
      return await this.#images.get(launcher.path)!;
    } catch (error) {
      if (!isProblemError(error)) throw error;
      const help = 'Name the directory that holds it with --bin DIR, or build it with a rule in the config.';
      const problem = error.problems[0]!;
      throw new ProblemError(
        problem.code === 'self-test' ? { ...problem, at } : { ...problem, code: 'no-image', help, at },
      );
    }
  }

  /** An image of the default prover shares its self-test, which a large image would take minutes over. */
  async #tested(image: Prover): Promise<Prover> {
    const { banner, host, hostVersion, disabled } = this.prover;
    const isAlike = image.banner === banner && image.host === host && image.hostVersion === hostVersion;
    const { project, signal, messages } = this.context;
    return isAlike ? { ...image, disabled } : testedProver(image, project.memo, messages, signal);
  }
}
