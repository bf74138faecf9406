// Stands in for a real translator. Each line `name = x[high:low]` becomes a function.
import { readFileSync, writeFileSync } from 'node:fs';

const [model, book] = process.argv.slice(2);
const forms = ['(in-package "RTL")', '(include-book "rtl/rel11/lib/rac" :dir :system)'];
for (const [index, text] of readFileSync(model, 'utf8').split('\n').entries()) {
  const line = text.replace(/\/\/.*/, '').trim();
  if (line === '') continue;
  const field = /^([a-z]\w*)\s*=\s*x\[(\d+):(\d+)\]$/.exec(line);
  if (!field) {
    console.error(`${model}:${index + 1}: expected name = x[high:low]`);
    process.exit(1);
  }
  const [, name, high, low] = field;
  forms.push(`(defun half-${name} (x) (bits x ${high} ${low}))`);
}
writeFileSync(book, `${forms.join('\n\n')}\n`);
