import colors from 'picocolors';
import type { Environment } from '../system/process.js';

export type Style = ReturnType<typeof colors.createColors>;

export function styleFor(stream: { isTTY?: boolean }, env: Environment): Style {
  const off = !!env.NO_COLOR || !!env.CERT_PL_NO_COLOR || env.TERM === 'dumb';
  return colors.createColors(!off && stream.isTTY === true);
}

/** Keeps names and log text from acting as terminal control codes. Newlines and tabs stay. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n');
}
