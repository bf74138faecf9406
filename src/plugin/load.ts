import { readdirSync, readFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Project } from '../build/project.js';
import { locateInConfig } from '../config/load.js';
import { isProblemError, messageOf, ProblemError } from '../report/diagnostic.js';
import { nearest } from '../report/nearest.js';
import { digestOf, digestOfValue } from '../system/digest.js';
import { ancestorsOf, orNothing, readJson, statOf } from '../system/files.js';
import { DISTRIBUTION } from '../version.js';
import type { Plugin, PluginFactory } from './api/plugin.js';
import type { LoadedPlugin } from './hooks.js';
import { validatePlugin } from './validate.js';

type Options = Readonly<Record<string, unknown>>;

const BUNDLED = join(DISTRIBUTION, 'plugins');

export function bundledPlugins(): string[] {
  return (orNothing(() => readdirSync(BUNDLED)) ?? []).sort();
}

/** Loads the config's plugins, and any bundled one that makes a book from a file named as a target. */
export async function loadPlugins({ config, root, cwd, options }: Project): Promise<LoadedPlugin[]> {
  const plugins: LoadedPlugin[] = [];
  for (const [index, entry] of (config.plugins ?? []).entries()) {
    for (const [name, settings] of typeof entry === 'string'
      ? [[entry, {}] as const]
      : Object.entries(entry)) {
      try {
        const loaded = await loadPlugin(name, settings ?? {}, root);
        if (plugins.some(({ plugin }) => plugin.name === loaded.plugin.name))
          throw new Error(`a plugin named ${loaded.plugin.name} is listed already`);
        plugins.push(loaded);
      } catch (error) {
        const help = isProblemError(error) ? error.problems[0]?.help : undefined;
        const at = await locateInConfig(root, 'plugins', index);
        throw new ProblemError({
          code: 'plugin-load',
          message: `plugin ${name} cannot be loaded: ${messageOf(error)}`,
          help,
          at,
        });
      }
    }
  }
  const generatesFrom =
    (extension: string) =>
    ({ plugin }: LoadedPlugin): boolean =>
      plugin.generators?.some((generator) => generator.extensions.includes(extension)) === true;
  for (const target of options.targets ?? []) {
    const extension = extname(target);
    if (
      /^(\.lisp|\.cert|)$/.test(extension) ||
      !statOf(resolve(cwd, target)) ||
      plugins.some(generatesFrom(extension))
    )
      continue;
    const bundled = await Promise.all(bundledPlugins().map((name) => loadPlugin(name, {}, root)));
    plugins.push(...bundled.filter(generatesFrom(extension)));
  }
  return plugins;
}

async function loadPlugin(name: string, options: Options, root: string): Promise<LoadedPlugin> {
  const bundled = bundledPlugins().includes(name);
  const file = bundled ? join(BUNDLED, name, 'index.js') : findModule(name, root);
  if (!bundled) offerOurApi(file);
  const code = digestOf(readFileSync(file));
  // The query makes a long-running process load a plugin again once it has been edited.
  const module = (await import(`${pathToFileURL(file).href}${bundled ? '' : `?${code.slice(0, 12)}`}`)) as {
    default?: Plugin | PluginFactory;
  };
  const plugin = validatePlugin(
    typeof module.default === 'function' ? await module.default(options) : module.default,
  );
  if (typeof module.default !== 'function' && Object.keys(options).length > 0)
    throw new Error('it takes no options');
  return { plugin, file, identity: digestOfValue([plugin.name, plugin.version, options, code]) };
}

function findModule(name: string, root: string): string {
  const isPath = /^[./]|\.[cm]?js$/.test(name);
  const directories = isPath
    ? [resolve(root, name)]
    : ancestorsOf(root).map((directory) => join(directory, 'node_modules', name));
  const found =
    directories.map(entryOf).find(Boolean) ??
    (isPath ? undefined : requireResolve(name, join(root, 'index.js')));
  if (found !== undefined) return found;
  const guess = nearest(name, bundledPlugins());
  throw new ProblemError({
    code: 'plugin-load',
    message: isPath
      ? 'there is no such file'
      : `it is neither bundled nor installed${guess ? `; did you mean "${guess}"?` : ''}`,
    help: `The bundled plugins are ${bundledPlugins().join(', ')}. Install a package with npm, and start a path with ./`,
  });
}

/** Node 20 can resolve from another directory only as `require` would, which misses ESM-only packages. */
function entryOf(path: string): string | undefined {
  if (statOf(path)?.isFile()) return path;
  const manifest = readJson(join(path, 'package.json')) as { exports?: unknown; main?: string } | undefined;
  let target: unknown = manifest?.exports ?? manifest?.main;
  while (typeof target === 'object' && target !== null) {
    const conditions = target as Record<string, unknown>;
    target = conditions['.'] ?? conditions.node ?? conditions.import ?? conditions.default;
  }
  const names = typeof target === 'string' ? [target, `${target}.js`] : ['index.js', 'index.mjs'];
  return names.map((name) => join(path, name)).find((file) => statOf(file)?.isFile());
}

function requireResolve(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}

/** Lets a plugin import `acl2-cert/plugin` in a project that has not installed this package itself. */
function offerOurApi(file: string): void {
  if (requireResolve('acl2-cert/plugin', file)) return;
  const api = pathToFileURL(join(DISTRIBUTION, 'plugin.js')).href;
  const hook = `export const resolve = (name, context, next) => next(name === 'acl2-cert/plugin' ? ${JSON.stringify(api)} : name, context);`;
  const registered = Symbol.for('acl2-cert.plugin-api');
  if (registered in globalThis) return;
  Object.defineProperty(globalThis, registered, { value: true });
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
