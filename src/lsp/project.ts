import { join } from 'node:path';
import { CONFIG_FILE } from '../config/load.js';
import type { BuildOptions } from '../config/options.js';
import { isProblemError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { Workspace } from '../engine/workspace.js';
import { isSystemError, signatureOf, statOf } from '../system/files.js';
import type { Documents } from './documents.js';
import type { Handicap } from './static-diagnostics.js';
import { View } from './view.js';

/** A view, with what went wrong in opening it. */
export interface Opened {
  readonly view: View;
  readonly handicap: Handicap;
  readonly problems: readonly Diagnostic[];
  /** Of the config and the plugins' files. */
  readonly signatures: ReadonlyMap<string, string>;
}

/** One root's config, and whether its code may run. */
export class EditedProject {
  #trusted = false;
  #opened: Promise<Opened> | undefined;

  constructor(
    readonly root: string,
    private readonly options: BuildOptions,
    private readonly documents: Documents,
  ) {}

  async open(): Promise<Opened> {
    const opened = await (this.#opened ??= this.#open(undefined));
    opened.view.sync();
    return opened;
  }

  /** Lets the project's plugins load. Only a save or a command of the user's may call it. */
  async trust(): Promise<void> {
    if (this.#trusted) return;
    this.#trusted = true;
    if ((await this.open()).handicap === 'plugins') this.reopen();
  }

  reopen(): void {
    this.#opened = this.#opened?.then((earlier) => this.#open(earlier));
  }

  /** Takes in changes on disk to the config, the plugins, or anything under the open files. */
  async refresh(openFiles: readonly string[]): Promise<boolean> {
    const { view, signatures } = await this.open();
    if ([...signatures].some(([file, signature]) => signatureOf(statOf(file)) !== signature)) this.reopen();
    else if (view.isStale(openFiles)) view.forgetDisk();
    else return false;
    return true;
  }

  /** Whether a plugin makes a book from this file. It loads plugins, so the project must be trusted. */
  async isPluginSource(file: string, isAsked: boolean): Promise<boolean> {
    if (!this.#trusted) return false;
    try {
      const { generated } = await Workspace.open(
        { ...this.options, cwd: this.root, targets: [file] },
        { prover: false },
      );
      return generated.bookFrom(file, !isAsked) !== undefined;
    } catch (error) {
      // The view shows a fault in the config.
      if (isProblemError(error)) return false;
      throw error;
    }
  }

  async #open(earlier: Opened | undefined): Promise<Opened> {
    const config = join(this.root, CONFIG_FILE);
    const signatures = new Map(
      [config, ...(earlier?.signatures.keys() ?? [])].map((file) => [file, signatureOf(statOf(file))]),
    );
    const problems: Diagnostic[] = [];
    const attempt = (options: BuildOptions, plugins: boolean): Promise<Workspace | undefined> =>
      Workspace.open(options, { prover: false, plugins }).catch((error: unknown) => {
        if (!isProblemError(error) && !isSystemError(error)) throw error;
        if (problems.length === 0)
          problems.push(
            ...(isProblemError(error)
              ? error.diagnostics
              : [toDiagnostic({ code: 'io', message: error.message })]),
          );
        return undefined;
      });
    const options = { ...this.options, cwd: this.root };
    const bare = await attempt(options, false);
    const listsPlugins = (bare?.config.plugins?.length ?? 0) > 0;
    const full = listsPlugins && this.#trusted ? await attempt(options, true) : undefined;
    // Names can still be looked up while the config is broken: the file system's root has none.
    const workspace =
      full ??
      bare ??
      (await attempt({ ...options, cwd: '/' }, false)) ??
      (await Workspace.open({ cwd: '/', env: {} }, { prover: false, plugins: false }));
    for (const { file } of workspace.plugins)
      if (file && !signatures.has(file)) signatures.set(file, signatureOf(statOf(file)));
    const view = new View(workspace, this.documents);
    const identities = ({ plugins }: Workspace): string => plugins.map(({ identity }) => identity).join();
    if (earlier)
      view.index.inherit(earlier.view.index, identities(earlier.view.workspace) === identities(workspace));
    return {
      view,
      handicap: !bare ? 'config' : listsPlugins && !full ? 'plugins' : undefined,
      problems,
      signatures,
    };
  }
}
