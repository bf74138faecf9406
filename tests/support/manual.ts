import * as fs from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './project.js';

/** The code blocks in one language, of a page that is named from the repository's root. */
export function codeBlocks(page: string, language: string) {
  const text = fs.readFileSync(join(REPOSITORY, page), 'utf8');
  return [...text.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map((match) => match[1]!);
}
