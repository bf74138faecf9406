import { dirname } from 'node:path';
import { findLauncher } from '../acl2/find.js';
import { identifyProver, type Prover } from '../acl2/prover.js';
import { testedProver } from '../acl2/self-test/verdict.js';
import { isProblemError, ProblemError } from '../diagnostics/diagnostic.js';
import type { GenerationContext } from '../generate/context.js';
import type { Book, Image } from '../graph/book.js';
import type { Dependency } from '../obtain/keyed-book.js';
import { Stopped } from '../obtain/outcome.js';
import { isExecutable } from '../system/files.js';
import type { Workspace } from './workspace.js';

type Context = GenerationContext & Pick<Workspace, 'env' | 'project' | 'options'>;

/** The provers of books that name an image, each made ready once. */
export class Images {
  readonly #provers = new Map<string, Promise<Prover>>();

  constructor(
    private readonly context: Context,
    private readonly dryRun = false,
  ) {}

  /** `dependencies` must hold the books that the image's source includes, if it has one. */
  proverOf(image: Image, dependencies: readonly Dependency[]): Promise<Prover> {
    return image.source ? this.#saved(image, image.source, dependencies) : this.#found(image);
  }

  #saved(image: Image, source: Book, dependencies: readonly Dependency[]): Promise<Prover> {
    return this.#once(image.file, async () => {
      const { proverOfImage, updateImage } = await import('../generate/image.js');
      const identities = source.edges.flatMap(
        ({ book }) => dependencies.find(({ edge }) => edge.book === book)?.identity ?? [],
      );
      const ready = { ...image, source, identities };
      const { dryRun, context } = this;
      if (await updateImage(ready, context, { dryRun, timeoutSeconds: context.options.timeoutSeconds }))
        return proverOfImage(ready, context);
      throw new Stopped({ status: 'outdated', reason: `the image ${image.name} is out of date` });
    });
  }

  async #found({ file, name, at }: Image): Promise<Prover> {
    const { env, project, names, signal } = this.context;
    try {
      const choice = {
        value: isExecutable(file) ? file : name,
        origin: names.fromCwd(at.file),
        base: dirname(at.file),
      };
      const launcher = findLauncher(choice, env);
      return await this.#once(launcher.path, async () =>
        this.#tested(await identifyProver(launcher, env, project.memo, signal)),
      );
    } catch (error) {
      if (!isProblemError(error)) throw error;
      const problem = error.problems[0]!;
      const help = `Name the directory that holds it with --bin DIR, or the one that holds ${name}.lsp with --image-sources DIR.`;
      throw new ProblemError(
        problem.code === 'self-test' ? { ...problem, at } : { ...problem, code: 'no-image', help, at },
      );
    }
  }

  /** An image of the default prover shares its self-test, which a large image would take minutes over. */
  async #tested(image: Prover): Promise<Prover> {
    const { prover, project, messages, signal } = this.context;
    const { banner, host, hostVersion, disabled } = prover!;
    const isAlike = image.banner === banner && image.host === host && image.hostVersion === hostVersion;
    return isAlike ? { ...image, disabled } : testedProver(image, project.memo, messages, signal);
  }

  #once(path: string, make: () => Promise<Prover>): Promise<Prover> {
    if (!this.#provers.has(path)) this.#provers.set(path, make());
    return this.#provers.get(path)!;
  }
}
