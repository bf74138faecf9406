import { decodeUserText, definePlugin, readOptions } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';
import { recall } from './verdicts/findings.js';
import { OPTIONS } from './options.js';

export default definePlugin((given) => {
  const options = readOptions(OPTIONS, given, 'c-light');
  return {
    name: 'c-light',
    version: '1.0.0',
    books: [{ dir: 'c-light', path: new URL('./books/', import.meta.url) }],
    eventTypes: EVENT_TYPES,
    generators: [
      {
        extensions: ['.c'],
        suffix: '-vcs',
        claims: (content) => /\/[*/]@/.test(decodeUserText(content)),
        generate: async (context) => (await import('./generate.js')).generate(context, options),
      },
    ],
    explain: ({ generated }) => generated && { problems: recall(generated, 'failed'), replace: true },
    review: ({ generated }) => recall(generated, 'certified'),
  };
});
