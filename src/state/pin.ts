import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { KeptProvers } from '../acl2/install/kept-provers.js';
import type { Installed, PinRequest } from '../acl2/install/pinned.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { orNothing, readIfPresent, statOf } from '../system/files.js';
import { decodeUserText } from '../system/text.js';
import { checkReplaceable, writeFile } from './tree.js';

export const LOCK_FILE = 'cert.lock';

/** The prover that a config or `cert setup --from` names by its source. */
export interface PinSettings {
  readonly from: string;
  readonly rev?: string;
  readonly lisp?: string;
}

interface Lock {
  readonly version: 1;
  readonly acl2: { readonly from: string; readonly rev?: string; readonly source: string };
}

/** A prover named by its source. Nothing but `install` fetches or builds it. */
export class Pin {
  readonly from: string;
  readonly lisp: string;

  /** Paths start at `base`. With `lockFile`, what a branch or a tarball stands for is recorded there. */
  constructor(
    readonly settings: PinSettings,
    base: string,
    private readonly provers: KeptProvers,
    private readonly lockFile?: string,
  ) {
    const { from, lisp = 'sbcl' } = settings;
    const absolute = (path: string): string => resolve(base, path.replace(/^~(?=\/|$)/, homedir));
    // As git has it: a colon before any slash makes a URL.
    this.from = /^[^/]+:/.test(from) ? from : absolute(from);
    this.lisp = lisp.includes('/') ? absolute(lisp) : lisp;
  }

  /** If it has been built. */
  get launcher(): string | undefined {
    const source =
      this.#recorded ?? readIfPresent(this.provers.aliasOf(this.from, this.settings.rev))?.toString();
    return source && this.provers.launcherOf(source, this.lisp);
  }

  /** Builds it unless it is kept already. `update` asks again what a branch or a tarball stands for. */
  async install(options: Pick<PinRequest, 'env' | 'say' | 'signal'>, update = false): Promise<Installed> {
    const [{ installProver }, { kindOf }] = await Promise.all([
      import('../acl2/install/pinned.js'),
      import('../acl2/install/fetch-source.js'),
    ]);
    const { from, rev } = this.settings;
    const recorded = update ? this.#commit : this.#recorded;
    const installed = await installProver(this.provers, {
      ...options,
      from: this.from,
      rev,
      lisp: this.lisp,
      recorded,
    });
    const canMove = this.#commit === undefined && kindOf(this.from, rev) !== 'directory';
    if (this.lockFile && canMove && installed.source !== (update ? undefined : recorded)) {
      const lock: Lock = { version: 1, acl2: { from, rev, source: installed.source } };
      checkReplaceable(this.lockFile, 'lock file of cert', (start) => start.includes('"acl2"'));
      writeFile(this.lockFile, `${JSON.stringify(lock, null, 2)}\n`);
      options.say(`Recorded ${installed.source} in ${LOCK_FILE}. Commit that file.`);
    }
    return installed;
  }

  get #commit(): string | undefined {
    return /^[0-9a-f]{40}$/.exec(this.settings.rev ?? '')?.[0];
  }

  /** The source that is meant, if that is settled. A lock for other settings does not count. */
  get #recorded(): string | undefined {
    const { lockFile: file, settings } = this;
    if (this.#commit !== undefined || !file || !statOf(file)) return this.#commit;
    const lock = orNothing(() => JSON.parse(decodeUserText(readIfPresent(file)!)) as Partial<Lock> | null);
    if (lock?.version !== 1 || !/^[0-9a-f]{40,64}$/.test(lock.acl2?.source ?? '')) {
      const help = 'Restore it from version control, or remove it and run: cert setup';
      throw new ProblemError({
        code: 'config',
        message: 'this is not a lock file that this cert can read',
        help,
        at: { file },
      });
    }
    return lock.acl2!.from === settings.from && lock.acl2!.rev === settings.rev
      ? lock.acl2!.source
      : undefined;
  }
}
