/** Build options that concern shared caches and clusters. */
export interface SharingOptions {
  /** The share of cache hits, from 0 to 1, to certify again and compare. */
  readonly recheck?: number;
  /** The URL or directory of a shared store. */
  readonly remoteCache?: string;
  /** Whether to write to it. */
  readonly remoteWrite?: boolean;
  /** Where provers run. */
  readonly executor?: 'local' | 'startjob' | 'slurm';
}
