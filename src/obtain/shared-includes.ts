import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Flags } from '../acl2/flags.js';
import { bytesOf } from '../acl2/portcullis.js';
import { INCLUDE_SECONDS } from '../acl2/questions.js';
import { portcullisScript } from '../acl2/script.js';
import { textOf } from '../diagnostics/source.js';
import { headOf, type Form } from '../lisp/form.js';
import { lisp } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import type { FileIndex } from '../scan/file-index.js';
import { isExecutable, makeScratchDirectory, removeDirectory, writeScratch } from '../system/files.js';
import { killGroup, runProcess, startSupervised } from '../system/process.js';
import type { Dependency, KeyedBook } from './keyed-book.js';
import { launchFor, type LaunchServices } from './launch.js';
import type { Uses } from './services.js';

/** Saving an image costs about as much as loading the includes a few times over. */
const MIN_SHARERS = 6;
const GATHER_MS = 100;

interface Include {
  readonly form: Form;
  readonly dependency: Dependency;
}

interface Candidate {
  readonly includes: readonly Include[];
  /** For each length, what an image with that many of the includes would hold. */
  readonly ids: readonly string[];
}

/**
 * Saved images that hold a portcullis and a leading run of includes, for books that wait for ACL2 together.
 * ACL2 counts what an image holds as part of the portcullis, so this is never done unasked.
 */
export class SharedIncludes {
  readonly #images = new Map<string, Promise<string | undefined>>();
  readonly #endings: (() => void)[] = [];
  #gathering: { waiting: Candidate[]; counts: Promise<Map<string, number>> } | undefined;

  constructor(private readonly uses: LaunchServices & Uses<'signal'>) {}

  /** The launcher of an image for this book, if one is worth having and could be saved. */
  async imageFor(keyed: KeyedBook): Promise<string | undefined> {
    const candidate = candidateOf(keyed, this.uses.files);
    if (!candidate) return undefined;
    const counts = await this.#gather(candidate);
    const last = candidate.ids.findLastIndex((id) => this.#images.has(id) || counts.get(id)! >= MIN_SHARERS);
    const id = candidate.ids[last];
    if (id === undefined) return undefined;
    if (!this.#images.has(id)) this.#images.set(id, this.#save(keyed, candidate.includes.slice(0, last + 1)));
    return this.#images.get(id);
  }

  close(): void {
    for (const end of this.#endings.splice(0)) end();
  }

  #gather(candidate: Candidate): Promise<Map<string, number>> {
    if (!this.#gathering) {
      const waiting: Candidate[] = [];
      const counts = sleep(GATHER_MS).then(() => {
        this.#gathering = undefined;
        const tally = new Map<string, number>();
        for (const id of waiting.flatMap(({ ids }) => ids)) tally.set(id, (tally.get(id) ?? 0) + 1);
        return tally;
      });
      this.#gathering = { waiting, counts };
    }
    this.#gathering.waiting.push(candidate);
    return this.#gathering.counts;
  }

  async #save(keyed: KeyedBook, includes: readonly Include[]): Promise<string | undefined> {
    const { project, slots, signal } = this.uses;
    const scratch = makeScratchDirectory();
    // An image has hundreds of megabytes. This idle process's watchdog removes it even if cert is killed.
    const keeper = startSupervised({ command: 'cat', cwd: '/', env: project.env, scratch }, [
      'pipe',
      'pipe',
      'pipe',
    ]);
    this.#endings.push(() => {
      killGroup(keeper.pid);
      removeDirectory(scratch);
    });
    const [output, image] = [join(scratch, 'output'), join(scratch, 'image')];
    const portBooks = includes.map(({ dependency }) => dependency.edge.book);
    const { process, script } = await launchFor({ ...keyed, portBooks }, this.uses);
    const forms = includes.map(({ form }) => form);
    const saving = [
      lisp`(set-ld-error-action '(:exit 1) state)
(assign cert-portcullis-end (max-absolute-command-number (w state)))`,
      ...forms,
      lisp`(value :q) (acl2-cert-driver::save-image ${`${scratch}/`})`,
    ];
    const text = Buffer.concat([portcullisScript({ ...script, directory: scratch }), bytesOf(...saving)]);
    const input = writeScratch(scratch, 'input.lsp', text);
    const { status } = await slots.runUrgently(() =>
      runProcess({ ...process, input, output, signal, timeoutSeconds: INCLUDE_SECONDS }),
    );
    // Without the image, each book meets the fault for itself, and reports it.
    return status === 0 && isExecutable(image) ? image : undefined;
  }
}

function candidateOf(
  { book, prover, settings, dependencies }: KeyedBook,
  files: FileIndex,
): Candidate | undefined {
  // Otherwise the flags state how many portcullis commands there are.
  if (textOf(new Flags(book.flags?.text).forms[0]!) !== '?' || book.has('acl2x')) return undefined;
  const source = files.source(book.source!.path);
  const includes: Include[] = [];
  for (const form of readForms(source).slice(1)) {
    const dependency = dependencies.scanned.find(
      ({ edge }) => edge.at.file === source.path && edge.at.offset === form.start,
    );
    // Raw Lisp may hold on to things that do not survive saving.
    if (
      headOf(form) !== 'INCLUDE-BOOK' ||
      !dependency ||
      !dependency.edge.loadsPort ||
      dependency.provisional ||
      dependency.assumptions.trustTags.length > 0
    )
      break;
    includes.push({ form, dependency });
  }
  let id = JSON.stringify([
    prover.identity,
    dirname(book.path),
    book.portcullis[0]?.path,
    [...(book.providedDirs ?? [])],
    settings.env,
  ]);
  const ids = includes.map(({ form }) => (id += textOf(form)));
  return { includes, ids };
}
