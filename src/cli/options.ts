import { InvalidArgumentError, type Command } from 'commander';
import type { Trust } from '../diagnostics/diagnostic.js';
import { parseDuration, parseSize } from '../system/units.js';

function parsedBy(parse: (text: string) => number | undefined, expected: string): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
    return value;
  };
}

export const positiveInteger = parsedBy(
  (text) => (/^[1-9]\d*$/.test(text) ? Number(text) : undefined),
  'a positive whole number',
);
export const wholeNumber = parsedBy(
  (text) => (/^\d+$/.test(text) ? Number(text) : undefined),
  'a whole number',
);
export const size = parsedBy(parseSize, 'a size with a unit, such as 512M or 8G');
export const duration = parsedBy(
  (text) => parseDuration(text) || undefined,
  'seconds, or a duration such as 90s, 10m or 2h',
);

const KINDS_OF_TRUST: readonly Trust[] = ['trust-tags', 'skip-proofs', 'axioms'];

export function kindsOfTrust(text: string, earlier: readonly Trust[] = []): Trust[] {
  const kinds = text.split(',').map((word) => KINDS_OF_TRUST.find((kind) => kind === word.trim()));
  if (kinds.every((kind) => kind !== undefined)) return [...earlier, ...kinds];
  throw new InvalidArgumentError(`Expected some of ${KINDS_OF_TRUST.join(', ')}.`);
}

export function withProjectOptions(command: Command): Command {
  return command
    .option('-a, --acl2 <path>', 'the ACL2 executable (default: $ACL2, the config, then acl2 on the PATH)')
    .option('-b, --acl2-books <dir>', 'the system books directory')
    .option(
      '--cache-dir <dir>',
      "the local cache (default: $CERT_CACHE_DIR, the config, then the user's cache)",
    )
    .option('--no-cache', 'neither read nor write any cache')
    .option('--bin <dir>', 'where to find and save the images that books name')
    .option('--image-sources <dir>', 'where to find NAME.lsp, from which the image NAME is saved')
    .option('--include-excludes', 'build books below cert_pl_exclude files too')
    .option('--json', 'print one JSON object a line');
}

export function withBuildOptions(command: Command): Command {
  return withProjectOptions(
    command
      .option('-j, --jobs <n>', 'provers to run at once (default: the cores)', positiveInteger)
      .option('-k, --keep-going', 'go on with other books after a failure'),
  )
    .option('--timeout <time>', 'time limit for each book, such as 90s or 10m', duration)
    .option('--memory <size>', "memory for all provers together (default: 80% of the machine's)", size)
    .option('--stop-early', 'leave a book uncertified if only proofs under it have changed')
    .option('--pcert-all', 'certify every book provisionally, so that proofs need not wait for each other')
    .option('--share-includes', 'load the includes that books begin with only once (the default)')
    .option('--no-share-includes', 'have each book load all its includes itself')
    .option('--no-tuning', 'run the prover with its stock memory settings')
    .option('-q, --quiet', 'print only problems')
    .option('-v, --verbose', 'print every book, with the reason for its status');
}
