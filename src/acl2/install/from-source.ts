import { copyFileSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { lisp, printFile, type Datum } from '../../lisp/printer.js';
import { orNothing, readIfPresent, removeFile, statOf, writeScratch } from '../../system/files.js';
import { runProcess, type Environment } from '../../system/process.js';
import { lastLines } from '../../system/text.js';
import { readLog } from '../log.js';
import { LAUNCHER_NAME } from './kept-provers.js';

export interface SourceBuild {
  /** Holds ACL2's `.lisp` files. It is only read, unless it is `directory` too. */
  readonly source: string;
  /** Where the prover is to stay: its launcher and its image both name this place. */
  readonly directory: string;
  /** The path of the host Lisp. */
  readonly lisp: string;
  readonly env: Environment;
  /** Shown in the banner of a version between releases, such as its commit. */
  readonly label?: string;
  readonly onStage?: (stage: string) => void;
  readonly signal?: AbortSignal;
}

/** ACL2 writes the status after each stage. A Lisp that fails may still exit with 0. */
const STAGES: readonly { name: string; form: Datum; status: string }[] = [
  { name: 'compiling', form: lisp`(compile-acl2)`, status: 'COMPILE' },
  {
    name: 'initializing',
    form: lisp`(save-acl2 '(initialize-acl2 'include-book *acl2-pass-2-files*) ${LAUNCHER_NAME})`,
    status: 'INITIALIZED',
  },
];

/** Not `--disable-debugger`: the image would keep that, and exit at any raw Lisp error. */
const SBCL_ARGUMENTS = '--dynamic-space-size 4000 --control-stack-size 64 --no-userinit';

/** Builds ACL2 in the steps of its own makefile, and returns its launcher, which is the last file to appear. */
export async function buildFromSource(build: SourceBuild): Promise<string> {
  const { directory, signal } = build;
  prepareSources(build);
  const log = writeScratch(directory, 'build.log', '');
  // Settings meant for certifying would otherwise become the image's defaults.
  const inherited = Object.entries(build.env).filter(([name]) => !name.startsWith('ACL2_'));
  const env = { ...Object.fromEntries(inherited), ACL2_SNAPSHOT_INFO: build.label ?? 'NONE' };
  for (const { name, form, status } of STAGES) {
    build.onStage?.(name);
    const forms = [lisp`(load "init.lisp")`, lisp`(in-package "ACL2")`, form, lisp`(exit-lisp)`];
    const result = await runProcess({
      command: build.lisp,
      args: /sbcl/.test(basename(build.lisp)) ? SBCL_ARGUMENTS.split(' ') : [],
      cwd: directory,
      env,
      input: writeScratch(directory, 'stage.lsp', printFile(forms)),
      output: log,
      signal,
    });
    signal?.throwIfAborted();
    if (result.status === 0 && readIfPresent(join(directory, 'acl2-status.txt'))?.includes(status)) continue;
    const output = readLog(log);
    throw new ProblemError({
      code: 'prover-build',
      message: `${build.lisp} ${result.signal ? `was killed by ${result.signal}` : 'failed'} while ${name} ACL2`,
      detail: lastLines(output.split(/^(?:Backtrace for:|Type HELP for debugger)/m)[0]!),
      help: 'Check that this version of ACL2 supports this version of the Lisp.',
    });
  }
  const made = readdirSync(directory).filter((name) => name.startsWith(`n${LAUNCHER_NAME}`));
  for (const name of made.sort().reverse()) renameSync(join(directory, name), join(directory, name.slice(1)));
  return join(directory, LAUNCHER_NAME);
}

function prepareSources({ source, directory }: SourceBuild): void {
  const names = orNothing(() => readdirSync(source)) ?? [];
  if (!['init.lisp', 'axioms.lisp'].every((name) => names.includes(name))) {
    throw new ProblemError({
      code: 'prover-build',
      message: 'these are not the sources of ACL2: init.lisp and axioms.lisp are not at their top',
    });
  }
  mkdirSync(directory, { recursive: true });
  if (source !== directory) {
    for (const name of names.filter((file) => file.endsWith('.lisp') && statOf(join(source, file))?.isFile()))
      copyFileSync(join(source, name), join(directory, name));
  }
  removeFile(join(directory, 'acl2-status.txt'));
  // Debian's sources lack this file, with which ACL2 checks how the Lisp reads bytes.
  writeFileSync(
    join(directory, 'acl2-characters'),
    Uint8Array.from({ length: 256 }, (_, code) => code),
  );
  // The makefile writes this one. Up to 8.3, it must turn hons on.
  const needsHons = readIfPresent(join(source, 'GNUmakefile'))?.includes('push :hons');
  writeFileSync(
    join(directory, 'acl2r.lisp'),
    needsHons ? printFile([lisp`(pushnew :hons *features*)`]) : '',
  );
}
