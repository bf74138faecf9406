import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { bytesOf, PortcullisWriter } from '../acl2/portcullis.js';
import type { ProjectOptions } from '../config/options.js';
import { Workspace } from '../engine/workspace.js';
import { findBook } from '../graph/lookup.js';
import { lisp } from '../lisp/printer.js';
import { Certificates } from '../obtain/certificates.js';
import { isExecutable, statOf, writeScratch } from '../system/files.js';
import type { Environment } from '../system/process.js';

/** How to start the project's prover for a person. */
export interface SessionLaunch {
  readonly command: string;
  readonly cwd: string;
  readonly env: Environment;
}

/**
 * Prepares a session that sees the project's system books and directories. It starts in the certification world of
 * `bookName`, or else after this directory's `cert.acl2`. Its files go in `scratch`. It certifies nothing.
 */
export async function prepareSession(
  options: ProjectOptions,
  bookName: string | undefined,
  scratch: string,
): Promise<SessionLaunch> {
  const workspace = await Workspace.open(
    { ...options, targets: bookName === undefined ? [] : [bookName] },
    { prover: true },
  );
  try {
    const { graph, files, names, project, overlay, signal } = workspace;
    const prover = workspace.prover!;
    const book =
      bookName === undefined
        ? await graph.addCommands(join(workspace.cwd, 'cert.acl2'))
        : (await graph.add([findBook(bookName, workspace)]))[0]!;
    workspace.messages.report(
      ...book.diagnostics.map((found) => ({ ...found, severity: 'warning' as const })),
    );
    const certificates = new Certificates(prover, files, names, project.memo, signal);
    const included = book.edges.flatMap((edge) =>
      edge.loadsPort && statOf(`${edge.book.path}.cert`) ? edge.book : [],
    );
    // A book gets only the keywords that it uses, but a person may want any.
    const providedDirs = new Map(
      [...workspace.providedDirs]
        .filter(
          ([keyword]) =>
            !workspace.projectDirs.has(keyword) &&
            (book.providedDirs?.has(keyword) || !book.exportedDirs.has(keyword)),
        )
        .filter(([, directory]) => statOf(directory)),
    );
    const { path, portcullis, loaded } = book;
    const used = overlay?.exists ? overlay : undefined;
    const isSaved = book.image !== undefined && isExecutable(book.image.file);
    const launcher = isSaved ? { ...prover.launcher, path: book.image!.file } : prover.launcher;
    const command = used?.launcherFor({ ...prover, launcher }) ?? launcher.path;
    const writer = new PortcullisWriter(
      { path, portcullis, loaded, providedDirs },
      files,
      scratch,
      prover.abilities,
      await certificates.recoveredBy(book, used),
    );
    const own = usersCustomization(workspace.env, dirname(path));
    const commands = Buffer.concat([
      bytesOf(lisp`(acl2::set-cbd ${`${dirname(path)}/`})`),
      writer.commands(await certificates.portsOf(included, used)),
      bytesOf(lisp`(assign skip-reset-prehistory nil)`, ...(own ? [lisp`(ld ${own})`] : [])),
    ]);
    const env = {
      ...prover.env,
      ...workspace.settingsOf(path).env,
      ACL2_CUSTOMIZATION: writeScratch(scratch, 'customization.lsp', commands),
      ACL2_CUSTOMIZATION_QUIET: 'all',
    };
    return { command, cwd: dirname(path), env };
  } finally {
    await workspace.close();
  }
}

/** The file that ACL2 would have loaded by itself. */
function usersCustomization(
  { ACL2_CUSTOMIZATION: named, HOME }: Environment,
  directory: string,
): string | undefined {
  if (named) return named.toUpperCase() === 'NONE' ? undefined : resolve(named);
  return [directory, HOME ?? homedir()]
    .flatMap((place) => ['lsp', 'lisp'].map((ending) => join(place, `acl2-customization.${ending}`)))
    .find(statOf);
}
