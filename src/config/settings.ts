import { resolve } from 'node:path';
import type { Tool } from '../plugin/api/book.js';
import { parseDuration, parseSize } from '../system/units.js';
import { bookMatcher } from './globs.js';
import { listOf } from './load.js';
import type { Config, ToolConfig } from './schema.js';

/** What the config says about one book. */
export interface BookSettings {
  readonly flags?: string;
  readonly env: Readonly<Record<string, string>>;
  readonly timeoutSeconds?: number;
  readonly memoryBytes?: number;
  readonly locks: readonly string[];
  /** Files or globs, from the project root. */
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly tools: readonly Tool[];
  readonly loadPorts: boolean;
}

export function toolOf(root: string, config: ToolConfig): Tool {
  const { command, version, install } =
    typeof config === 'string' ? { command: config, version: undefined, install: undefined } : config;
  return {
    command: command.includes('/') ? resolve(root, command) : command,
    versionArguments: version,
    install,
  };
}

export function environmentOf(
  config: Readonly<Record<string, string | number | boolean>> = {},
): Record<string, string> {
  return Object.fromEntries(Object.entries(config).map(([name, value]) => [name, String(value)]));
}

export function settingsLookup(root: string, config: Config): (book: string) => BookSettings {
  const defaults: BookSettings = {
    env: {},
    timeoutSeconds: config.timeout === undefined ? undefined : parseDuration(config.timeout),
    locks: [],
    inputs: [],
    outputs: [],
    tools: [],
    loadPorts: config.loadPorts ?? true,
  };
  const entries = (config.books ?? []).map((entry) => ({
    entry,
    matches: bookMatcher(root, listOf(entry.match)),
  }));
  return (book) =>
    entries
      .filter(({ matches }) => matches(book))
      .reduce<BookSettings>(
        (settings, { entry }) => ({
          flags: entry.flags ?? settings.flags,
          env: { ...settings.env, ...environmentOf(entry.env) },
          timeoutSeconds:
            entry.timeout === undefined ? settings.timeoutSeconds : parseDuration(entry.timeout),
          memoryBytes: entry.memory === undefined ? settings.memoryBytes : parseSize(entry.memory),
          locks: [...settings.locks, ...listOf(entry.locks)],
          inputs: [...settings.inputs, ...listOf(entry.inputs)],
          outputs: [...settings.outputs, ...listOf(entry.outputs).map((file) => resolve(root, file))],
          tools: [...settings.tools, ...(entry.tools ?? []).map((tool) => toolOf(root, tool))],
          loadPorts: entry.loadPorts ?? settings.loadPorts,
        }),
        defaults,
      );
}
