import { extname, resolve } from 'node:path';
import { isProblemError, messageOf, ProblemError } from '../diagnostics/diagnostic.js';
import type { LoadedPlugin } from '../plugin/hooks.js';
import { bundledPlugins, loadPlugin } from '../plugin/load.js';
import { statOf } from '../system/files.js';
import { locateInConfig } from './load.js';
import type { ProjectSettings } from './options.js';

/** Loads the config's plugins, and any bundled one that makes a book from a file named as a target. */
export async function loadPlugins({ config, root, cwd, options }: ProjectSettings): Promise<LoadedPlugin[]> {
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
