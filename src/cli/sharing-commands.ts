import type { Command } from 'commander';
import { size, withProjectOptions } from './options.js';
import type { Define } from './program.js';

export function defineSharingCommands(program: Command, define: Define): void {
  const cache = program.command('cache').description('look after the cache');
  const cacheCommand = (name: string, description: string): Command =>
    withProjectOptions(cache.command(name).description(description));
  define(
    cacheCommand('stats', 'show where the cache is, and its size'),
    () => import('./commands/cache-stats.js'),
    'cert cache stats',
  );
  define(
    cacheCommand('prune', 'remove the least recently used entries').option(
      '--max-size <size>',
      'what may remain (default: the size limit)',
      size,
    ),
    () => import('./commands/cache-prune.js'),
    'cert cache prune --max-size 2G',
  );
  define(
    cacheCommand('verify', 'check every entry, and remove damaged ones'),
    () => import('./commands/cache-verify.js'),
    'cert cache verify',
  );

  define(
    program
      .command('init')
      .description('write a working project from a template')
      .argument('[template]', 'see --list', 'plain')
      .argument('[directory]', 'where to write it', '.')
      .option('--list', 'list the templates')
      .option('--json', 'print one JSON object a line'),
    () => import('./commands/init.js'),
    'cert init',
    'cert init package my-project',
  );
}
