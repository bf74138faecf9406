import { basename } from 'node:path';
import { definePlugin } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';
import { parseOptions } from './options.js';

/** Nested classes come with their outer class, and the other two files declare none. */
const NOT_A_ROOT = /\$.*\.class$|^(module|package)-info\./;

export default definePlugin((given) => {
  const options = parseOptions(given);
  return {
    name: 'jvm',
    version: '2.0.0',
    books: [{ dir: 'jvm', path: new URL('./books/', import.meta.url) }],
    eventTypes: EVENT_TYPES,
    generators: [
      {
        extensions: ['.java', '.class'],
        suffix: '-class',
        claims: (_, path) => !NOT_A_ROOT.test(basename(path)),
        generate: async (context) => (await import('./generate.js')).generate(context, options),
      },
      {
        // Line numbers have a book of their own, which is made only for the books that include it.
        extensions: ['.java', '.class'],
        suffix: '-lines',
        claims: () => false,
        generate: async (context) => (await import('./generate.js')).generateLines(context, options),
      },
    ],
    checks: [
      {
        name: 'programs',
        mentions: ['m5', 'def-m5-invariant'],
        run: async (context) => (await import('./check/book.js')).checkBook(context),
      },
    ],
    async explain(context) {
      if (!EVENT_TYPES.some(({ name }) => context.book.mentions(name))) return undefined;
      return (await import('./explain/failure.js')).explainFailure(context, options);
    },
  };
});
