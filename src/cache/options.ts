/** Build options that concern shared caches and clusters. */
export interface SharingOptions {
  /** The share of cache hits, from 0 to 1, to certify again and compare. */
  readonly recheck?: number;
}
