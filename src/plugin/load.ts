import { readdirSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import { digestOf, digestOfValue, type Digest } from '../system/digest.js';
import { ancestorsOf, orNothing, readIfPresent, readJson, realPath, statOf } from '../system/files.js';
import { stopObserving } from '../system/observer.js';
import { BUILD_ID, DISTRIBUTION } from '../version.js';
import type { Plugin, PluginFactory } from './api/plugin.js';
import type { LoadedPlugin } from './hooks.js';
import { validatePlugin } from './validate.js';

type Options = Readonly<Record<string, unknown>>;

const BUNDLED = join(DISTRIBUTION, 'plugins');

export function bundledPlugins(): string[] {
  return (orNothing(() => readdirSync(BUNDLED)) ?? []).sort();
}

export async function loadPlugin(name: string, options: Options, root: string): Promise<LoadedPlugin> {
  const bundled = bundledPlugins().includes(name);
  const file = bundled ? join(BUNDLED, name, 'index.js') : findModule(name, root);
  // A user's plugin may go by anything, such as the time of day.
  if (!bundled) stopObserving();
  if (!bundled) offerOurApi(file);
  const code = bundled ? BUILD_ID : digestOfModule(file);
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

/** Of a module and those that it imports by relative paths. */
function digestOfModule(entry: string): Digest {
  const [modules, digests] = [new Set([entry]), [] as Digest[]];
  for (const file of modules) {
    const text = readIfPresent(file)?.toString() ?? '';
    digests.push(digestOf(text));
    for (const [, path] of text.matchAll(/\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"]+)['"]/g))
      for (const ending of ['', '.js', '/index.js']) {
        const imported = resolve(dirname(file), path! + ending);
        if (statOf(imported)?.isFile()) modules.add(imported);
      }
  }
  return digestOfValue(digests);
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

/** The directory of books that a plugin ships. */
export function libraryPath(path: string | URL): string {
  return realPath(
    typeof path === 'string' && !path.startsWith('file:') ? resolve(path) : fileURLToPath(path),
  );
}
