import { decodeText } from '../lisp/source.js';

/**
 * The text of a file that a person saved, and that ACL2 itself need not read: UTF-8, UTF-16 or Latin-1,
 * with or without a byte-order mark. Every line ending becomes a newline.
 */
export function decodeUserText(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  const encoding = /^(fffe|..00..00)/.test(start)
    ? 'utf-16le'
    : /^(feff|00..00)/.test(start)
      ? 'utf-16be'
      : undefined;
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : decodeText(bytes);
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
}
