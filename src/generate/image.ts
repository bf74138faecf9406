import { basename, dirname, join } from 'node:path';
import { proverVariables, type Prover } from '../acl2/prover.js';
import { saveImage } from '../acl2/saved-image.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { Book, Image } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { checkHeld } from '../state/locks.js';
import type { NewFile } from '../state/tree.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import type { GenerationContext } from './context.js';
import { digestsOf, inPlace, recordedBy } from './outputs.js';

const KEY_VERSION = 1;

/** An image that cert saves, once the books that its source includes are certified. */
export interface ReadyImage extends Image {
  readonly source: Book;
  /** Of the books on the source's edges. */
  readonly identities: readonly Digest[];
}

/** The image as a prover. Its identity is what it is made from, as no two savings give the same bytes. */
export function proverOfImage(
  { file, name, source, identities }: ReadyImage,
  context: GenerationContext,
): Prover {
  const base = context.prover!;
  const variables = [...proverVariables(base.env), ...source.variables].sort();
  const identity = digestOfValue([
    'image',
    KEY_VERSION,
    base.identity,
    name,
    identities,
    source.inputs.map(({ path, digest }) => [context.names.portable(path), digest ?? 'absent']),
    variables.map((variable) => [variable, base.env[variable] ?? null]),
    context.names.projects,
  ]);
  // The image remembers its system books, which the launcher of its prover may have chosen.
  const env = { ...base.env, ACL2: file, ACL2_SYSTEM_BOOKS: undefined };
  return { ...base, identity, env, images: [file], launcher: { path: file, origin: `the image ${name}` } };
}

/**
 * Brings an image up to date: as it is, from the cache, or with ACL2. With `dryRun` it does nothing.
 * Resolves to whether the image is now in place.
 */
export async function updateImage(
  image: ReadyImage,
  context: GenerationContext,
  { dryRun, timeoutSeconds }: { dryRun?: boolean; timeoutSeconds?: number },
): Promise<boolean> {
  const { generated, names, messages, files } = context;
  const { file, name, source } = image;
  const directory = dirname(file);
  // An image holds the paths of its books, and its launcher holds its own.
  const places = [file, context.prover!.systemBooks, ...source.edges.map(({ book }) => book.path)];
  const key = digestOfValue([proverOfImage(image, context).identity, places]);
  const id = names.portable(file);
  const isCurrent = (): boolean => {
    const record = generated.records.get(id);
    return record?.key === key && inPlace(record, context);
  };
  if (isCurrent() || dryRun) return isCurrent();

  await context.locks.holding(`generated ${id}`, async (lock) => {
    generated.records.refresh();
    if (isCurrent()) return;
    const cache = await context.cache();
    const cached = (await cache?.get(key))?.files;
    const isOwn = (other: NewFile): boolean => other.name.replace(/\.[\w-]+$/, '') === basename(file);
    const restored =
      cached?.[0]?.name === basename(file) && cached.slice(1).every(isOwn) ? cached : undefined;
    messages.note({ code: 'image', message: `${restored ? 'restoring' : 'saving'} the image ${name}` });
    const made = restored ?? (await save(image, context, timeoutSeconds));
    if (!restored && !source.inputs.every((input) => files.unchanged(input))) {
      const message = `an input of the image ${name} changed while it was saved`;
      throw new ProblemError({ code: 'image-failed', message, help: 'Run cert again.', at: image.at });
    }
    const outputs = made.map((output) => join(directory, output.name));
    checkHeld(lock);
    context.tree.write(directory, made, recordedBy(generated.records.get(id), context));
    generated.records.set(id, { key, outputs: digestsOf(outputs, context) });
    if (!restored) await cache?.put({ key, label: `image ${name}`, data: {}, files: made });
  });
  return true;
}

async function save(
  { file, name, source }: ReadyImage,
  { prover, tools, messages, signal, overlay }: GenerationContext,
  timeoutSeconds: number | undefined,
): Promise<readonly NewFile[]> {
  const script = source.portcullis[0]!.path;
  const path = overlay?.isNeededBy([source]) ? overlay.launcherFor(prover!) : prover!.launcher.path;
  const saver = { ...prover!, launcher: { ...prover!.launcher, path } };
  const { files, includes } = await tools.inTurn!(() =>
    saveImage({ prover: saver, script, launcher: file, timeoutSeconds, signal }),
  );
  const under = closureOf(source.edges.map(({ book }) => book));
  const known = new Set(under.map(({ path }) => basename(path)));
  const hidden = includes.find((book) => !known.has(book));
  if (hidden !== undefined) {
    messages.warn({
      code: 'image',
      message: `the image ${name} includes ${hidden}, which the scan did not see, so an edit to that book will not save it again`,
      help: 'Name the book in an include-book form, inside #| |# if need be.',
      at: { file: script },
    });
  }
  return files;
}
