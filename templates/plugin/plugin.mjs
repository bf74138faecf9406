// @ts-check
import { Buffer } from 'node:buffer';
import { basename } from 'node:path';
import { decodeUserText, definePlugin, headOf, itemsOf, lisp, printFile, symbol } from 'acl2-cert/plugin';

export default definePlugin({
  name: 'numbers',
  version: '1.0.0',

  books: [{ dir: 'numbers', path: new URL('./books/', import.meta.url) }],

  eventTypes: [
    {
      name: 'DEF-TOTAL',
      shape: { usage: '(def-total name numbers expected)', minArguments: 3, maxArguments: 3 },
      defines: ({ items: [, name] }) => (name?.kind === 'symbol' ? [{ name, kind: 'theorem' }] : []),
    },
  ],

  checks: [
    {
      name: 'totals',
      mentions: ['def-total'],
      run({ book, report }) {
        for (const event of book.events.filter((form) => headOf(form) === 'DEF-TOTAL')) {
          const expected = itemsOf(event)[3];
          if (expected?.kind !== 'string') continue;
          report({
            code: 'not-a-number',
            message: 'a total is a number',
            at: expected,
            help: 'Remove the quotes.',
          });
        }
      },
    },
  ],

  generators: [
    {
      extensions: ['.numbers'],
      suffix: '-numbers',
      generate({ source, readFile, report }) {
        const numbers = [];
        for (const [index, line] of decodeUserText(readFile(source) ?? Buffer.alloc(0))
          .split('\n')
          .entries()) {
          if (/^\s*-?\d+\s*$/.test(line)) numbers.push(BigInt(line));
          else if (line.trim())
            report({ code: 'syntax', message: 'expected an integer', at: { file: source, line: index + 1 } });
        }
        const name = symbol(`*${basename(source, '.numbers').toUpperCase()}*`);
        return { lisp: printFile([lisp`(in-package "ACL2")`, lisp`(defconst ${name} '${numbers})`]) };
      },
    },
  ],
});
