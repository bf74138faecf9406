import {
  isProblemError,
  messageOf,
  ProblemError,
  toDiagnostic,
  type Diagnostic,
  type Problem,
} from '../diagnostics/diagnostic.js';
import type { Plugin } from './api/plugin.js';

export interface LoadedPlugin {
  readonly plugin: Plugin;
  /** Changes with the plugin's name, version and options, and with the code of a bundled or local one. */
  readonly identity: string;
  /** Its module. */
  readonly file?: string;
}

const coreProblems = new WeakSet<Problem>();

/** An error of the core's that may pass through a plugin, and keeps its code when it does. */
export function coreProblem(problem: Problem): ProblemError {
  coreProblems.add(problem);
  return new ProblemError(problem);
}

/** What is wrong with a problem that plain JavaScript made. A misspelled severity would let an error pass. */
function flawOf({ code, message, severity = 'error' }: Problem): string | undefined {
  if (typeof code !== 'string' || typeof message !== 'string') return 'a problem needs a code and a message';
  if (['error', 'warning', 'note'].includes(severity)) return undefined;
  return `the severity of ${code} must be error, warning or note, not "${severity}"`;
}

/** Puts the plugin's name before the code. Throws if the problem is malformed. */
export function ownProblem({ plugin }: LoadedPlugin, problem: Problem, file: string | undefined): Problem {
  const flaw = flawOf(problem);
  if (flaw) throw new Error(flaw);
  const keepsCode = coreProblems.has(problem) || problem.code.includes('/');
  const at = problem.at ?? (file === undefined ? undefined : { file });
  return { ...problem, code: keepsCode ? problem.code : `${plugin.name}/${problem.code}`, at };
}

/** What a hook threw, as problems. At least one is an error, so a hook that throws cannot pass. */
function problemsOf(loaded: LoadedPlugin, hook: string, file: string | undefined, error: unknown): Problem[] {
  const flaw = isProblemError(error) ? error.problems.map(flawOf).find(Boolean) : undefined;
  if (
    !flaw &&
    isProblemError(error) &&
    error.problems.some(({ severity = 'error' }) => severity === 'error')
  ) {
    return error.problems.map((problem) => ownProblem(loaded, problem, file));
  }
  return [
    {
      code: 'plugin-error',
      message: `plugin ${loaded.plugin.name} threw in its ${hook} hook: ${flaw ?? messageOf(error)}`,
      detail: error instanceof Error ? error.stack?.split('\n').slice(1, 6).join('\n') : undefined,
      help: "Report this to the plugin's author, or take the plugin out of the config.",
      at: file === undefined ? undefined : { file },
    },
  ];
}

/** Calls a synchronous hook. Whatever it throws comes out as a `ProblemError` that names it. */
export function callHook<T>(loaded: LoadedPlugin, hook: string, file: string | undefined, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw new ProblemError(...(problemsOf(loaded, hook, file, error) as [Problem]));
  }
}

/** Calls a hook, adding what it reports or throws to `found`. */
export async function attempt<T>(
  loaded: LoadedPlugin,
  hook: string,
  file: string | undefined,
  found: Diagnostic[],
  call: (report: (problem: Problem) => void) => T | Promise<T>,
): Promise<T | undefined> {
  try {
    return await call((problem) => found.push(toDiagnostic(ownProblem(loaded, problem, file))));
  } catch (error) {
    found.push(...problemsOf(loaded, hook, file, error).map(toDiagnostic));
    return undefined;
  }
}

/** Calls one hook of every plugin, and returns what they threw. */
export async function notifyPlugins(
  plugins: readonly LoadedPlugin[],
  hook: string,
  file: string | undefined,
  call: (plugin: Plugin) => unknown,
): Promise<Diagnostic[]> {
  const found: Diagnostic[] = [];
  for (const loaded of plugins) await attempt(loaded, hook, file, found, () => call(loaded.plugin));
  return found;
}
