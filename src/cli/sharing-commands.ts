import { Option, type Command } from 'commander';
import { size, withProjectOptions } from './options.js';
import type { Define } from './session.js';

export function defineSharingCommands(program: Command, define: Define): void {
  const cache = program.command('cache').description('look after the cache');
  const cacheCommand = (name: string, description: string): Command =>
    withProjectOptions(cache.command(name).description(description));
  define(
    cacheCommand('stats', 'show where the cache is, and its size'),
    () => import('./commands/cache/stats.js'),
    'cert cache stats',
  );
  define(
    cacheCommand('prune', 'remove the least recently used entries').option(
      '--max-size <size>',
      'what may remain (default: the size limit)',
      size,
    ),
    () => import('./commands/cache/prune.js'),
    'cert cache prune --max-size 2G',
  );
  define(
    cacheCommand('verify', 'check every entry, and remove damaged ones'),
    () => import('./commands/cache/verify.js'),
    'cert cache verify',
  );
  define(
    cacheCommand('export', 'pack the entries that targets need into one file')
      .argument('<file>', 'the bundle to write')
      .argument('[targets...]', 'as for cert build'),
    () => import('./commands/cache/export.js'),
    'cert cache export top.bundle top',
  );
  define(
    cacheCommand('import', 'add the entries of bundles to the local cache').argument('<files...>'),
    () => import('./commands/cache/import.js'),
    'cert cache import top.bundle',
  );
  define(
    cacheCommand('provers', 'list the provers that cert setup has built').option(
      '--remove <ids...>',
      'remove these, or "all"',
    ),
    () => import('./commands/cache/provers.js'),
    'cert cache provers',
    'cert cache provers --remove sbcl-0123456789ab',
  );
  define(
    cacheCommand('key', "print the prover's identity, for use in a CI cache key"),
    () => import('./commands/cache/key.js'),
    'cert cache key',
  );
  define(
    cache
      .command('keygen')
      .description('make a key pair for signing entries')
      .argument('<file>', 'where to write the secret key')
      .option('--json', 'print one JSON object a line'),
    () => import('./commands/cache/keygen.js'),
    'cert cache keygen ~/cert-signing.key',
  );

  define(
    program
      .command('init')
      .description('write a working project from a template, or a CI workflow')
      .argument('[template]', 'see --list', 'plain')
      .argument('[directory]', 'where to write it', '.')
      .addOption(
        new Option('--ci <service>', 'write a CI workflow; with no template named, only that').choices([
          'github',
          'gitlab',
        ]),
      )
      .option(
        '--install-from <source>',
        'the git URL or tarball that CI installs cert from (default: where this copy came from)',
      )
      .option('--list', 'list the templates')
      .option('--json', 'print one JSON object a line'),
    () => import('./commands/init.js'),
    'cert init',
    'cert init package my-project',
    'cert init --ci github',
  );
}
