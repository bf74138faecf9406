; Describes a definition and what it rests on. description.ts reads the answer.
; The definition has been admitted without proof, and all of this is undone afterwards.
#!acl2
(progn
  (program)

  ; (name formals body predefined recursive disabled) for at most `most' functions that `todo' leads to,
  ; breadth first. :limit stands for any that were left out.
  (defun cert-termination-functions (todo seen most ens wrld)
    (cond ((endp todo) nil)
          ((zp most) '(:limit))
          (t (let* ((fn (car todo))
                    (body (getpropc fn 'unnormalized-body nil wrld))
                    (small (< (cons-count-bounded body) 4000))
                    (new (and body small (set-difference-eq (all-fnnames body) seen))))
               (append (cond ((null body) nil)
                             ((not small) '(:limit))
                             (t (list (list fn (formals fn wrld) body
                                            (getpropc fn 'predefined nil wrld)
                                            (getpropc fn 'recursivep nil wrld)
                                            (not (enabled-runep (list :definition fn) ens wrld))))))
                       (cert-termination-functions (append (cdr todo) new) (append new seen)
                                                   (1- most) ens wrld))))))

  ; The values that books have stored under a property, latest first.
  (defun cert-termination-stored (property wrld)
    (loop$ for triple in wrld
           until (and (eq (car triple) 'boot-strap-flg) (not (cddr triple)))
           when (and (eq (cadr triple) property) (consp (cddr triple)))
           collect (cddr triple)))

  ; The conclusions of the :linear rules whose trigger is (size (fn ...)), for one of `fns'.
  (defun cert-termination-size-rules (fns wrld)
    (loop$ for rules in (cert-termination-stored 'linear-lemmas wrld)
           when (let ((trigger (access linear-lemma (car rules) :max-term)))
                  (and (consp trigger) (consp (cdr trigger)) (not (cddr trigger)) (consp (cadr trigger))
                       (member-equal (car (cadr trigger)) fns)))
           collect (access linear-lemma (car rules) :concl)))

  ; The measures, among the first `most' justifications, that have no variables but these.
  (defun cert-termination-measures (justifications most variables)
    (and justifications (posp most)
         (let ((measure (access justification (car justifications) :measure))
               (rest (cert-termination-measures (cdr justifications) (1- most) variables)))
           (if (and (consp measure) (symbolp (car measure)) (not (eq (car measure) :?))
                    (subsetp-eq (all-vars measure) variables))
               (cons measure (remove-equal measure rest))
             rest))))

  (defun cert-termination-members (fns wrld)
    (and fns
         (cons (list (car fns) (formals (car fns) wrld) (getpropc (car fns) 'unnormalized-body nil wrld)
                     (guard (car fns) nil wrld) (stobjs-out (car fns) wrld))
               (cert-termination-members (cdr fns) wrld))))

  ; The name that a define has in the source may be a macro for the function.
  (defun cert-termination-names (names wrld)
    (and names
         (cons (deref-macro-name (car names) (macro-aliases wrld)) (cert-termination-names (cdr names) wrld))))

  (defun cert-termination-world (names primitives helpers most-functions most-measures package ens wrld)
    (let* ((fns (cert-termination-names names wrld))
           (members (cert-termination-members fns wrld))
           (called (all-fnnames-lst (strip-caddrs members)))
           (rules (remove-duplicates-equal (cert-termination-size-rules called wrld)))
           (measures (cert-termination-measures (cert-termination-stored 'justification wrld)
                                                (+ (len fns) most-measures)
                                                (append-lst (strip-cadrs members))))
           (wanted (append helpers called
                           (all-fnnames-lst (append (strip-caddrs (strip-cdrs members)) rules measures))))
           (todo (set-difference-eq (remove-duplicates-eq wanted) (append fns primitives)))
           (justification (getpropc (car fns) 'justification nil wrld)))
      (list members
            (cert-termination-functions todo (append todo fns primitives) most-functions ens wrld)
            rules measures
            (and justification (access justification justification :rel))
            (and (not (equal package "ACL2")) (pkg-imports package))))))
