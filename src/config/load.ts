import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { Location } from '../diagnostics/source.js';
import { digestOf } from '../system/digest.js';
import { ancestorsOf, readIfPresent, statOf } from '../system/files.js';
import type { Memo } from '../system/memo.js';
import { decodeUserText } from '../system/text.js';
import { BUILD_ID } from '../version.js';
import type { Config } from './schema.js';

export const CONFIG_FILE = 'cert.config.yaml';
export const STATE_DIRECTORY = '.cert';
const MISNAMED = ['cert.config.yml', 'cert.config.YAML'];
const MAX_CONFIG_BYTES = 1024 * 1024;

/** The nearest directory with a config; else the nearest with build state or a git checkout. */
export function findRoot(start: string): string | undefined {
  const ancestors = ancestorsOf(start);
  const has = (directory: string, ...names: string[]): boolean =>
    names.some((name) => statOf(join(directory, name)));
  return (
    ancestors.find((directory) => has(directory, CONFIG_FILE, ...MISNAMED)) ??
    ancestors.find((directory) => has(directory, `${STATE_DIRECTORY}/books.jsonl`, '.git'))
  );
}

/** The validated config is remembered, since loading the parser and validator would double a no-op build. */
export async function loadConfig(root: string, memo: Memo): Promise<Config> {
  const file = join(root, CONFIG_FILE);
  const stats = statOf(file);
  if (!stats) {
    const misnamed = MISNAMED.map((name) => join(root, name)).find(statOf);
    if (misnamed === undefined) return {};
    throw new ProblemError({
      code: 'config',
      message: `rename this file to ${CONFIG_FILE}`,
      at: { file: misnamed },
    });
  }
  if (stats.size > MAX_CONFIG_BYTES) {
    const help = 'Use globs in place of long lists.';
    throw new ProblemError({ code: 'config', message: 'a config may have at most 1 MB', help, at: { file } });
  }
  const bytes = readFileSync(file);
  const question = ['config', BUILD_ID, digestOf(bytes)];
  const remembered = memo.get<Config>(question);
  if (remembered) return remembered;
  const { ConfigText } = await import('./parse.js');
  const config = new ConfigText(file, bytes).validate();
  memo.set(question, config);
  return config;
}

/** Where a value stands in the config, for an error found after validation. */
export async function locateInConfig(root: string, ...path: PropertyKey[]): Promise<Location> {
  const { ConfigText } = await import('./parse.js');
  const file = join(root, CONFIG_FILE);
  return new ConfigText(file, readFileSync(file)).locate(path);
}

/** Many keys take one value or a list of them. */
export function listOf<T>(value: T | readonly T[] | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

/** The line on which a value first stands after a key. It needs no parser, and so can be called at any time. */
export function lineInConfig(root: string, key: string, value: string): Location {
  const file = join(root, CONFIG_FILE);
  const text = decodeUserText(readIfPresent(file) ?? Buffer.alloc(0));
  const offset = text.indexOf(value, text.indexOf(key));
  return offset < 0
    ? { file }
    : {
        file,
        line: text.slice(0, offset).split('\n').length,
        column: offset - text.lastIndexOf('\n', offset),
      };
}
