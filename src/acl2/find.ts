import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { findProgram, isExecutable, orNothing, realPath, statOf } from '../system/files.js';
import type { Environment } from '../system/process.js';

/** A setting, with where it came from. */
export interface Choice {
  readonly value: string;
  readonly origin: string;
  /** Where a relative path starts. */
  readonly base: string;
}

/** The executable that starts ACL2. */
export interface Launcher {
  readonly path: string;
  readonly origin: string;
}

const MAX_SCRIPT_BYTES = 256 * 1024;
const MAX_LAUNCHERS = 8;

/** Resolves the choice once, since provers run in other directories. */
export function findLauncher({ value, origin, base }: Choice, env: Environment): Launcher {
  const path = findProgram(value, base, env.PATH) ?? findProgram(`./${value}`, base);
  if (path !== undefined) return { path, origin };
  throw new ProblemError({
    code: 'no-acl2',
    message: `ACL2 was not found: there is no executable "${value}" (from ${origin})`,
    help: 'Name yours with --acl2 PATH or $ACL2, or install it with: cert setup',
  });
}

/** A launcher's text, if it is a script. */
export function scriptText(path: string): string | undefined {
  const small = (statOf(path)?.size ?? Infinity) < MAX_SCRIPT_BYTES;
  const text = small ? orNothing(() => readFileSync(path, 'utf8')) : undefined;
  return text?.includes('\0') ? undefined : text;
}

/** The launcher and the programs that it hands over to, as far as its text shows. */
export function launcherChain(launcher: string, env: Environment): string[] {
  const chain = new Set([realPath(launcher)]);
  for (const file of chain) {
    const text = scriptText(file)?.replace(/^\s*#.*/gm, '') ?? '';
    for (const [, word] of text.matchAll(/(?:^|\bexec)\s*["']?([^\s"';|&<>$=]+)/gm)) {
      const next = /\/|acl2/i.test(word!) ? findProgram(word!, dirname(file), env.PATH) : undefined;
      if (next !== undefined && isExecutable(next)) chain.add(realPath(next));
    }
  }
  return [...chain];
}

/** Whether a launcher does nothing but set variables and become one of these programs, by way of others like it. */
export function onlyStarts(
  launcher: string,
  programs: readonly string[],
  env: Environment,
  depth = 0,
): boolean {
  if (programs.some((program) => realPath(program) === realPath(launcher))) return true;
  const lines = (scriptText(launcher) ?? '').split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  const [, word, rest = ''] = /^\s*exec\s+["']?([^\s"']+)(.*)$/.exec(lines.pop() ?? '') ?? [];
  const next = word && findProgram(word, dirname(launcher), env.PATH);
  const setsVariable = (line: string): boolean =>
    /^\s*(export\s+)?\w+(=("[^"]*"|'[^']*'|[^\s;&|])*)?\s*$/.test(line) && /=|export/.test(line);
  return (
    next !== undefined &&
    depth < MAX_LAUNCHERS &&
    !/[<>|&;]/.test(rest) &&
    lines.every(setsVariable) &&
    onlyStarts(next, programs, env, depth + 1)
  );
}
