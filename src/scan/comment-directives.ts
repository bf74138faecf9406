import { decodeText } from '../system/text.js';
import type { Instruction } from './directive.js';

/** Matches where a directive that is not a form may start. */
export const COMMENT_DIRECTIVE = 'cert[-_](?:param|flags|env)|;PBS |two-pass certification';

/** Reads such a directive from its line, which is given as Latin-1. */
export function readCommentDirective(line: string): Instruction | undefined {
  const flags = /^[ \t]*;[; \t]*cert-flags:(.*)/.exec(line);
  if (flags) return { kind: 'flags', text: decodeText(Buffer.from(flags[1]!.trim(), 'latin1')) };
  if (line.startsWith(';PBS ')) return { kind: 'pbs', text: line.slice(5).trim() };
  if (line.includes(';; two-pass certification')) return { kind: 'params', params: { acl2x: '1' } };
  // As a word, cert-env is common enough in prose to need its parentheses.
  const env = /cert[-_]env\s*:?\s*\(([^)]*)/.exec(line)?.[1];
  const list = env ?? /cert[-_]param\b\s*:?\s*\(?([^)]*)/.exec(line)?.[1];
  const pairs = (list?.split(',') ?? []).flatMap((entry): [string, string][] => {
    const match = /^([\w-]+)(?:\s*=\s*([^\s=]*))?$/.exec(entry.trim());
    return match ? [[match[1]!, match[2] ?? '1']] : [];
  });
  const values = Object.fromEntries(pairs);
  if (/^[;\s]*cert[-_]param\s*[:(]/.test(line) && env === undefined)
    return {
      kind: 'params',
      params: values,
      entries: list!.split(',').flatMap((entry) => entry.trim() || []),
    };
  if (pairs.length === 0) return undefined;
  return env === undefined ? { kind: 'params', params: values } : { kind: 'env', values };
}
