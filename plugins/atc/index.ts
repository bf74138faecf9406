import { definePlugin, readOptions } from 'acl2-cert/plugin';
import { atcCalls, readCall } from './calls.js';

export default definePlugin((options) => {
  readOptions({}, options, 'atc');
  return {
    name: 'atc',
    version: '1.0.0',
    mentions: [':output-file', ':file-name'],
    outputs: (book) =>
      book.mentions(':output-file') || book.mentions(':file-name')
        ? atcCalls(book.forms).flatMap((call) => readCall(call).outputs)
        : [],
    checks: [
      {
        name: 'outputs',
        mentions: ['(atc', ':atc'],
        run(context) {
          for (const call of atcCalls(context.book.forms))
            readCall(call).problems.forEach((problem) => context.report(problem));
        },
      },
    ],
  };
});
