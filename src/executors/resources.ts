import type { Job } from './executor.js';

export const GIGABYTE = 1024 ** 3;
/** `set-max-mem` limits only the heap. cert.pl adds as much, for stacks and overshoot. */
const HEAP_PADDING = 3 * GIGABYTE;

export interface Limits {
  readonly bytes: number;
  readonly minutes: number;
}

export const DEFAULT_LIMITS: Limits = { bytes: 4 * GIGABYTE, minutes: 240 };

/** What the config and the book's directives ask for. */
export function statedLimits({
  resources,
  timeoutSeconds,
}: Pick<Job, 'resources' | 'timeoutSeconds'>): Partial<Limits> {
  const { configuredBytes, declaredBytes, declaredMinutes } = resources;
  // A little over the timeout, so that the queue does not end the job before we can say why.
  const untilTimeout = timeoutSeconds && timeoutSeconds / 60 + 2;
  return {
    bytes: configuredBytes || (declaredBytes && declaredBytes + HEAP_PADDING) || undefined,
    minutes: declaredMinutes || untilTimeout || undefined,
  };
}

/** What is stated; else what the last run used, with room to grow; else the defaults. */
export function limitsFor(job: Pick<Job, 'resources' | 'timeoutSeconds'>, defaults: Limits): Limits {
  const { peakBytes, seconds } = job.resources;
  const stated = statedLimits(job);
  return {
    bytes: stated.bytes ?? (peakBytes ? Math.max(2 * peakBytes, GIGABYTE) : defaults.bytes),
    minutes: stated.minutes ?? (seconds ? Math.max((3 * seconds) / 60, 10) : defaults.minutes),
  };
}
