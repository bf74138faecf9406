import { closeSync, openSync, readSync } from 'node:fs';
import { eventOf } from '../plugin/toolkit/log.js';
import { statOf } from '../system/files.js';
import { decodeMixed } from '../system/text.js';

const MAX_LOG_BYTES = 32 * 1024 * 1024;

/** A log's text; of a huge one, the end. */
export function readLog(file: string): string {
  const size = statOf(file)?.size ?? 0;
  if (size === 0) return '';
  const bytes = Buffer.alloc(Math.min(size, MAX_LOG_BYTES));
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, bytes, 0, bytes.length, size - bytes.length);
  } finally {
    closeSync(descriptor);
  }
  return decodeMixed(bytes);
}

/** The events whose summaries give a time. */
export function timedEvents(log: string): { event: string; seconds: number }[] {
  return log
    .split(/^Summary\nForm: +/m)
    .slice(1)
    .flatMap((summary) => {
      const [event, seconds] = [eventOf(summary), /^Time: +([\d.]+) seconds/m.exec(summary)?.[1]];
      return event && seconds && event.type !== 'CERTIFY-BOOK'
        ? [{ event: `${event.type} ${event.name ?? ''}`.trim(), seconds: Number(seconds) }]
        : [];
    });
}

export const OUT_OF_MEMORY =
  /Heap exhausted|The storage for \S+ is exhausted|Can't allocate\. Good-bye|Memory allocation request failed/;

/** The books that ACL2 refused to include for want of a valid certificate. */
export function uncertifiedBooks(output: string): string[] {
  // ACL2 breaks lines only between strings, but unwrapping would alter the spaces inside them.
  const patterns =
    /(?:no\s+certificate\s+on\s+file\s+for|certificate\s+(?:on\s+)?file\s+for|certificate\s+for|portcullis\s+commands\s+for\s+the\s+book)\s+"((?:[^"\\]|\\.)*)\.lisp"/g;
  return [...new Set([...output.matchAll(patterns)].map((match) => match[1]!.replace(/\\(.)/g, '$1')))];
}
