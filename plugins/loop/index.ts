import { definePlugin } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';

const MENTIONS = ['loop$', 'defun$', 'defbadge', 'warrant'];

export default definePlugin({
  name: 'loop',
  version: '1.0.0',
  eventTypes: EVENT_TYPES,
  checks: [
    {
      name: 'loops',
      mentions: MENTIONS,
      testedOn: ['8.5'],
      run: async (context) => (await import('./check.js')).checkBook(context),
    },
  ],
  explain: async (context) => (await import('./explain.js')).explain(context),
});
