import { readdirSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { decodeUserText } from 'acl2-cert/plugin';

/** In order of precedence. `X.elf` comes before `X.S`, because a rule may link the one from the other. */
export const SOURCE_EXTENSIONS = ['.s', '.elf', '.S'];
export const IMAGE_SUFFIX = '-image';

export const isUtf16 = (source: Buffer): boolean => /^(fffe|feff|00|..00)/.test(source.toString('hex', 0, 2));

/** The GNU tools take bytes, and strings must keep theirs, so only UTF-16 is converted. */
export function forGnuTools(source: Buffer): Buffer {
  const text = (isUtf16(source) ? Buffer.from(decodeUserText(source)) : source).toString('latin1');
  return Buffer.from(
    text
      .replace(/^\xef\xbb\xbf/, '')
      .replace(/\r\n?/g, '\n')
      .replace(/\n?$/, '\n'),
    'latin1',
  );
}

/** Whether a source that was found under a directory target should get an image book. */
export function isProgramOfItsOwn(content: Buffer, path: string): boolean {
  if (extname(path) !== '.S') return extname(path) !== '.s' || !onlyDefinitions(content, false);
  // Beside C or an executable, it is most likely start-up code that links only with the rest.
  const isPart = readdirSync(dirname(path)).some((name) => /\.(c|elf)$/.test(name));
  return !isPart && !onlyDefinitions(content, true);
}

/** Whether an assembly file holds nothing but macros and constants, and so is meant to be included. */
function onlyDefinitions(source: Buffer, preprocessed: boolean): boolean {
  let text = decodeUserText(source);
  if (preprocessed) {
    // Any file but a header may bring code.
    if (/^\s*#\s*include\s*["<](?!.*\.h[">])/m.test(text)) return false;
    text = text.replace(/\\\n|\/\/.*/g, '');
  }
  const statements = text
    .replace(/\/\*[^]*?\*\/|#.*/g, '')
    .split(/[;\n]/)
    .map((statement) => statement.trim());
  let depth = 0;
  return statements.every((statement) => {
    if (/^\.macro\b/.test(statement)) depth++;
    else if (/^\.endm\b/.test(statement)) depth--;
    else if (depth === 0)
      return /^($|\.(equ|set|equiv|eqv|if\w*|else\w*|endif)\b|[\w.$]+\s*=)/.test(statement);
    return true;
  });
}
