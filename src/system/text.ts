import { isUtf8 } from 'node:buffer';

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

/** ACL2 sees only bytes, so a file may hold either encoding. */
export function decodeText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** ACL2 quotes files of both encodings in one log, and may cut a character in two. What is UTF-8 is read as that. */
export function decodeMixed(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes
    .toString('latin1')
    .replace(/[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g, (character) =>
      decodeText(Buffer.from(character, 'latin1')),
    );
}

/** The end of a program's output, to show beside an error. */
export function lastLines(output: string, count = 12): string {
  return output.trim().split('\n').slice(-count).join('\n');
}

export function shellQuote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
