import { definePlugin } from 'acl2-cert/plugin';
import { EVENT_TYPES } from './events.js';

export default definePlugin({
  name: 'defdata',
  version: '1.0.0',
  eventTypes: EVENT_TYPES,
  checks: [
    {
      name: 'types',
      mentions: ['defdata', 'register-type', 'test?', '(sig ', '::sig '],
      testedOn: ['8.5'],
      run: async (context) => (await import('./check.js')).checkBook(context),
    },
  ],
  explain: async (context) => (await import('./explain.js')).explain(context),
  review: async (context) =>
    /Summary of Cgen|-IS-\s*(SUBTYPE|DISJOINT|EQUAL)-/.test(context.log)
      ? (await import('./review.js')).review(context)
      : [],
});
