import { itemsOf, lisp, printAnswer, readAnswer, type Datum, type SymbolForm } from 'acl2-cert/plugin';
import type { FunctionText } from '../analysis/expand.js';
import { withMeasures, type Clique } from '../analysis/definitions.js';

const MAX_BODIES = 60;

/** Has ACL2 print the clique's bodies with macros expanded, and those of the non-recursive functions under them. */
export function printExpansion(clique: Clique): Datum[] {
  const names = clique.members.map(({ name }) => name);
  const admitted = withMeasures(
    clique,
    clique.members.map(({ formals }) => lisp`(acl2::acl2-count ${formals[0] ?? 0})`),
    false,
  );
  return [
    lisp`#!acl2(defun cert-termination-bodies (todo seen roots wrld)
  (declare (xargs :mode :program))
  (cond ((or (endp todo) (< ${MAX_BODIES} (len seen))) nil)
        ((member-eq (car todo) seen) (cert-termination-bodies (cdr todo) seen roots wrld))
        (t (let* ((fn (car todo))
                  (body (and (or (member-eq fn roots)
                                 (not (or (getpropc fn 'recursivep nil wrld) (getpropc fn 'predefined nil wrld))))
                             (getpropc fn 'unnormalized-body nil wrld))))
             (append (and body (list (list fn (formals fn wrld) body)))
                     (cert-termination-bodies (append (cdr todo) (and body (all-fnnames body)))
                                              (cons fn seen) roots wrld))))))`,
    // make-event undoes the definition, which was admitted without proof.
    lisp`(acl2::make-event
  (acl2::er-progn
    (acl2::skip-proofs ${admitted})
    (acl2::value
      (acl2::prog2$
        ${printAnswer('bodies', lisp`(acl2::cert-termination-bodies '${names} acl2::nil '${names} (acl2::w acl2::state))`)}
        '(acl2::value-triple :invisible)))))`,
  ];
}

/** What `printExpansion` printed, by name. */
export function readExpansion(output: string): Map<string, FunctionText> {
  return new Map(
    itemsOf(readAnswer(output, 'bodies')).map((entry) => {
      const [name, formals, body] = itemsOf(entry) as [SymbolForm, SymbolForm, SymbolForm];
      return [name.name, { name, formals: itemsOf(formals) as SymbolForm[], body }];
    }),
  );
}
