import { fileURLToPath } from 'node:url';
import { definePlugin, readOptions } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';
import { recall } from './verdicts/findings.js';
import { OPTIONS } from './options.js';
import { isAnnotated } from './reading.js';

const STANDARD_HEADERS = fileURLToPath(new URL('./headers', import.meta.url));

export default definePlugin((given) => {
  const options = readOptions(OPTIONS, given, 'c-light');
  return {
    name: 'c-light',
    version: '2.0.0',
    books: [{ dir: 'c-light', path: new URL('./books/', import.meta.url) }],
    eventTypes: EVENT_TYPES,
    generators: [
      {
        extensions: ['.c'],
        suffix: '-vcs',
        claims: isAnnotated,
        generate: async (context) =>
          (await import('./generate.js')).generate(context, options, STANDARD_HEADERS),
      },
    ],
    explain: ({ generated }) => generated && { problems: recall(generated, 'failed'), replace: true },
    review: ({ generated }) => recall(generated, 'certified'),
  };
});
