import { definePlugin } from 'acl2-cert/plugin';
import { IMAGE_SUFFIX, isProgramOfItsOwn, SOURCE_EXTENSIONS } from './assembly/source-text.js';
import { parseOptions } from './options.js';
import { EVENT_TYPES } from './proofs/events.js';

export default definePlugin((given) => {
  const options = parseOptions(given);
  return {
    name: 'rv32i',
    version: '1.1.0',
    books: [{ dir: 'rv32i', path: new URL('./books/', import.meta.url) }],
    eventTypes: EVENT_TYPES,
    generators: [
      {
        extensions: SOURCE_EXTENSIONS,
        suffix: IMAGE_SUFFIX,
        claims: isProgramOfItsOwn,
        generate: async (context) => (await import('./generate.js')).generateImage(context, options),
      },
    ],
    checks: [
      {
        name: 'programs',
        mentions: ['def-rv32-program', 'def-rv32-test', 'def-rv32-spec'],
        run: async (context) => (await import('./proofs/checks.js')).checkBook(context),
      },
    ],
    explain: async (context) => (await import('./proofs/explain.js')).explainFailure(context, options),
  };
});
