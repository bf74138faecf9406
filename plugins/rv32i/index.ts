import { decodeUserText, definePlugin } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';
import { explainFailure } from './explain.js';
import { parseOptions } from './options.js';

/** Whether an assembly file holds nothing but macros and constants, and so is meant for `.include`. */
function onlyDefinitions(source: Buffer): boolean {
  const statements = decodeUserText(source)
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

export default definePlugin((given) => {
  const options = parseOptions(given);
  return {
    name: 'rv32i',
    version: '1.0.0',
    books: [{ dir: 'rv32i', path: new URL('./books/', import.meta.url) }],
    eventTypes: EVENT_TYPES,
    generators: [
      {
        extensions: ['.s', '.elf'],
        suffix: '-image',
        claims: (content, path) => !path.endsWith('.s') || !onlyDefinitions(content),
        generate: async (context) => (await import('./generate.js')).generateImage(context, options),
      },
    ],
    checks: [
      {
        name: 'programs',
        mentions: ['def-rv32-program', 'def-rv32-test', 'def-rv32-spec'],
        run: async (context) => (await import('./checks.js')).checkBook(context),
      },
    ],
    explain: explainFailure,
  };
});
