import { definePlugin, ProblemError } from 'acl2-cert/plugin';
import { atcCalls, readCall } from './calls.js';

export default definePlugin((options) => {
  const [option] = Object.keys(options);
  if (option !== undefined)
    throw new ProblemError({ code: 'bad-option', message: `the atc plugin has no option ${option}` });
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
