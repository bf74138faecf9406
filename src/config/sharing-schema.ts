import * as z from 'zod';
import { PUBLIC_KEY_PATTERN, SECRET_PREFIX } from './key-patterns.js';
import { duration, size, text } from './values.js';

// A secret key is refused later, since an error from here would print its line.
const publicKey = text.refine(
  (key) => PUBLIC_KEY_PATTERN.test(key) || key.startsWith(SECRET_PREFIX),
  'expected a public key, as cert cache keygen prints it',
);
const executorType = z.enum(['local', 'startjob', 'slurm']);

const cluster = z.strictObject({
  type: executorType.describe('local, startjob or slurm.'),
  args: z.array(text).optional().describe('More arguments for sbatch, such as --partition=short.'),
  memory: size.optional().describe('For a book with no directive and no history. Default: 4G.'),
  time: duration.optional().describe('For a book with no directive and no history. Default: 4h.'),
  retries: z.int().min(0).optional().describe('How often a lost Slurm job is submitted again. Default: 2.'),
  jobDir: text.optional().describe('Where job scripts go. Every node must see it. Default: .cert/jobs.'),
});

export type ClusterConfig = z.infer<typeof cluster>;

/** The keys that say where certificates are kept and made. */
export const sharingKeys = {
  cache: z
    .strictObject({
      dir: text.optional().describe('The local cache, unless --cache-dir or $CERT_CACHE_DIR names one.'),
      maxSize: size.optional().describe('Default: 10G.'),
      remote: text
        .optional()
        .describe(
          'The URL or directory of a shared store, unless --remote-cache or $CERT_REMOTE_CACHE names one.',
        ),
      write: z.boolean().optional().describe('Upload to the shared store. Default: false.'),
      timeout: duration
        .optional()
        .describe('How far the shared store may fall behind before it is dropped. Default: 10s.'),
      trustedKeys: z
        .array(publicKey)
        .optional()
        .describe('If given, only entries that one of these keys signed are used.'),
    })
    .describe('The local and remote caches.'),
  executor: z
    .union([executorType, cluster])
    .describe('Where provers run. Default: startjob if $STARTJOB is set, else local.'),
};
