import { definePlugin, readOptions, type Failure } from 'acl2-cert/plugin';
import { OPTIONS } from './options.js';

function isAboutTermination({ message, output }: Failure): boolean {
  // The CCG analysis raises no error message of its own.
  return /No :MEASURE|measure conjecture/.test(message) || /failed\s+to\s+prove\s+termination/.test(output);
}

export default definePlugin((given) => {
  const options = readOptions(OPTIONS, given, 'termination');
  return {
    name: 'termination',
    version: '1.0.0',
    checks: [
      {
        name: 'cores',
        mentions: options.cores ? ['defun', 'define'] : ['termination-cores'],
        run: async (context) => (await import('./list-cores.js')).listCores(context, options.cores),
      },
    ],
    async explain(context) {
      if (!isAboutTermination(context.failure)) return undefined;
      return (await import('./explain.js')).explain(context, options);
    },
  };
});
