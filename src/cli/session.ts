import type { Command } from 'commander';
import type { BuildOptions } from '../config/options.js';
import type { Result } from '../diagnostics/result.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Reporter } from '../diagnostics/events.js';
import { formatDiagnostic } from '../reporters/format.js';
import { jsonReporter } from '../reporters/json.js';
import { liveReporter } from '../reporters/live.js';
import { styleFor, type Style } from '../reporters/style.js';
import { TextLines } from '../reporters/text.js';
import { realPath } from '../system/files.js';

export const EXIT = { ok: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** The flags that commands share, as the parser leaves them. */
export interface Flags {
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly acl2?: string;
  readonly acl2Books?: string;
  readonly cacheDir?: string;
  readonly cache?: boolean;
  readonly includeExcludes?: boolean;
  readonly jobs?: number;
  readonly keepGoing?: boolean;
  readonly timeout?: number;
  readonly memory?: number;
  readonly tuning?: boolean;
  readonly bin?: string;
  readonly imageSources?: string;
  readonly pcertAll?: boolean;
  readonly shareIncludes?: boolean;
  readonly stopEarly?: boolean;
}

/** One run of a command: its arguments, its output, and the signal that interrupts it. */
export class Session<Own = unknown> {
  readonly cwd = realPath(process.cwd());
  readonly style: Style = styleFor(process.stdout, process.env);
  readonly signal: AbortSignal;
  readonly report: Reporter;

  constructor(
    readonly args: readonly string[],
    readonly flags: Flags & Own,
  ) {
    const interrupt = new AbortController();
    this.signal = interrupt.signal;
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      // A second signal ends us at once; the provers' watchdogs then end them.
      process.on(name, () => (interrupt.signal.aborted ? process.exit(EXIT.interrupted) : interrupt.abort()));
    }
    this.report = this.makeReporter();
  }

  /** For commands that take targets. */
  get options(): BuildOptions {
    const {
      acl2,
      acl2Books,
      cacheDir,
      cache,
      includeExcludes,
      jobs,
      keepGoing,
      timeout,
      memory,
      tuning,
      bin,
    } = this.flags;
    const shared = { acl2, acl2Books, cacheDir, cache, includeExcludes, jobs, keepGoing, tuning };
    return {
      ...shared,
      timeoutSeconds: timeout,
      memoryBytes: memory,
      binDir: bin,
      imageSources: this.flags.imageSources,
      pcertAll: this.flags.pcertAll,
      shareIncludes: this.flags.shareIncludes,
      stopEarly: this.flags.stopEarly,
      relocationWarnings: !this.flags.quiet,
      targets: this.args,
      signal: this.signal,
      onEvent: this.report,
    };
  }

  /** A new one, with its counts at zero. */
  makeReporter(): Reporter {
    const { cwd, style, flags } = this;
    if (flags.json) return jsonReporter((text) => process.stdout.write(text), cwd);
    const lines = new TextLines({
      cwd,
      style,
      targets: this.args,
      verbosity: flags.verbose ? 'verbose' : flags.quiet ? 'quiet' : 'normal',
    });
    if (process.stdout.isTTY && process.stdout.columns > 0 && process.env.TERM !== 'dumb')
      return liveReporter(lines, process.stdout, style);
    return (event) => {
      const text = lines.render(event);
      if (text !== undefined) this.print(text);
    };
  }

  print(text: string): void {
    process.stdout.write(`${text}\n`);
  }

  /** Prints a command's answer, as one JSON line or as text. */
  answer(json: { readonly type: string } & Record<string, unknown>, text: () => string): void {
    this.print(this.flags.json ? JSON.stringify(json) : text());
  }

  /** On standard error, for commands whose standard output is data. */
  complain(diagnostic: Diagnostic): void {
    process.stderr.write(
      `${formatDiagnostic(diagnostic, this.cwd, styleFor(process.stderr, process.env))}\n`,
    );
  }
}

export function exitStatusOf({ ok, interrupted }: Pick<Result, 'ok' | 'interrupted'>): number {
  return interrupted ? EXIT.interrupted : ok ? EXIT.ok : EXIT.failed;
}

type Handler = (session: Session<never>) => Promise<number> | number;

/** Gives a command its handler, which is loaded only when the command runs. `repeat/` serves the repeatable ones. */
export type Define = (
  command: Command,
  load: () => Promise<{ default: Handler; isRepeatable?: true }>,
  ...examples: string[]
) => void;
