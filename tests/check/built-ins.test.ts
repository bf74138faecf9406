import { expect, test } from 'vitest';
import { stockAcl2 } from '../support/acl2.js';

const SCRIPT = `
(deflabel before)
(program)
(defun having (property w found)
  (cond ((endp w) found)
        ((and (eq (cadar w) property) (eq (caar w) (intern (symbol-name (caar w)) "ACL2")))
         (having property (cdr w) (cons (caar w) found)))
        (t (having property (cdr w) found))))
(defun show (label names state)
  (declare (xargs :stobjs state))
  (if (endp names)
      state
    (pprogn (newline *standard-co* state)
            (princ$ label *standard-co* state)
            (princ$ (symbol-name (car names)) *standard-co* state)
            (newline *standard-co* state)
            (show label (cdr names) state))))
(comp t)
(show "exports " *acl2-exports* state)
(show "commonLisp " *common-lisp-symbols-from-main-lisp-package* state)
(show "functions " (having 'formals (scan-to-command (cdr (decode-logical-name 'before (w state)))) nil) state)
(show "macros " (having 'macro-body (w state) nil) state)`;

// Run with --update to take the table from another ACL2.
test("the table of ACL2's own symbols is what ACL2 says", async () => {
  const output = await stockAcl2(SCRIPT, '/');
  const names = (label: string) =>
    [...new Set(output.match(new RegExp(`(?<=^${label} )\\S+$`, 'gm')))]
      .sort()
      .join(' ')
      .match(/\S.{0,99}(?= |$)/g);
  const table = {
    version: /ACL2 Version (\d+\.\d+)/.exec(output)![1],
    ...Object.fromEntries(['exports', 'commonLisp', 'functions', 'macros'].map((key) => [key, names(key)])),
  };
  await expect(`${JSON.stringify(table, null, 2)}\n`).toMatchFileSnapshot(
    '../../src/check/names/acl2-symbols.json',
  );
});
