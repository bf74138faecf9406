; Calls that use the theorem of their callee. Nothing here is trusted: ACL2 proves what is chosen.

(in-package "RV32")

(include-book "../terms")

(program)

; The table CONTRACTS maps the name of each specification to a keyword list. Its terms are about S-IN and S.
;   :program, :entry, :ghosts, :code   what it is about
;   :returns                           whether it ends with a return
;   :requires, :ensures                an assertion and a list of conjuncts, without the code being in memory
;   :writes                            a term for the ranges that it may write, or T for anywhere
;   :clock                             a term for its number of steps
; A use is a contract with two more keys: :name, and :bindings for its ghosts.

(defun checked-bindings (ghosts given own-ghosts name who)
  (and ghosts
       (cons (or (assoc-name (car ghosts) given)
                 (and (assoc-name (car ghosts) (pairlis$ own-ghosts nil))
                      (list (car ghosts) (car (assoc-name (car ghosts) (pairlis$ own-ghosts nil)))))
                 (refuse "The call that uses ~x0 needs a value for its variable ~x1. Add ~x2 to :uses."
                         name (car ghosts) (list name (list (car ghosts) 'term))))
             (checked-bindings (cdr ghosts) given own-ghosts name who))))

(defun unknown-binding (given ghosts)
  (and given
       (if (assoc-name (caar given) (pairlis$ ghosts nil)) (unknown-binding (cdr given) ghosts) (car given))))

(defun parse-use (use program-name ghosts world who)
  (let* ((name (if (consp use) (car use) use))
         (given (and (consp use) (cdr use)))
         (contract (cdr (assoc-equal name (table-alist 'contracts world)))))
    (cond ((not (acl2::doublet-listp given)) (refuse "~x0 in :uses should be (name (variable term) ...)." use))
          ((not (equal (program-part :program contract) (symbol-name program-name)))
           (refuse "~x0 in :uses is not an earlier def-rv32-spec about the program ~x1." name program-name))
          ((eq (program-part :writes contract) t)
           (refuse "A call can use ~x0 only if that says which memory it may change. Give it :writes." name))
          ((unknown-binding given (program-part :ghosts contract))
           (refuse "~x0 has no variable ~x1 in its :forall."
                   name (car (unknown-binding given (program-part :ghosts contract)))))
          (t (list* :name name
                    :bindings (checked-bindings (program-part :ghosts contract) given ghosts name who)
                    contract)))))

(defun parse-uses (uses program-name ghosts world who)
  (and uses
       (cons (parse-use (car uses) program-name ghosts world who)
             (parse-uses (cdr uses) program-name ghosts world who))))

; An alist from the entry of each callee to whether it returns, as `routines-from` takes it.
(defun proved-callees (contracts)
  (and contracts
       (acons (program-part :entry (car contracts)) (program-part :returns (car contracts))
              (proved-callees (cdr contracts)))))

; The latest contract of each routine that cannot be followed, because it has a loop without one of CUTS.
; TAKEN lists the entries that are settled already.
(defun needed-contracts (table taken program-name cuts m ranges)
  (and table
       (let* ((contract (cdar table))
              (entry (program-part :entry contract)))
         (if (and (equal (program-part :program contract) (symbol-name program-name))
                  (not (member entry taken))
                  (uncut-loop (routines-from entry nil m ranges) cuts))
             (cons (list* :name (caar table) contract)
                   (needed-contracts (cdr table) (cons entry taken) program-name cuts m ranges))
           (needed-contracts (cdr table) taken program-name cuts m ranges)))))

; SITES is an alist from the address of each call to the entry of its callee.
(defun names-called (contracts sites)
  (cond ((endp contracts) nil)
        ((rassoc (program-part :entry (car contracts)) sites)
         (cons (program-part :name (car contracts)) (names-called (cdr contracts) sites)))
        (t (names-called (cdr contracts) sites))))

(defun uses-of (entry uses)
  (cond ((endp uses) nil)
        ((eql (program-part :entry (car uses)) entry) (cons (car uses) (uses-of entry (cdr uses))))
        (t (uses-of entry (cdr uses)))))

(defun check-uses (uses sites who)
  (and uses
       (let* ((use (car uses))
              (other (car (uses-of (program-part :entry use) (cdr uses)))))
         (cond ((not (rassoc (program-part :entry use) sites))
                (refuse "The routine never calls the routine of ~x0, which is in :uses." (program-part :name use)))
               ((and other (not (equal (program-part :clock use) (program-part :clock other))))
                (refuse "~x0 and ~x1 count the steps of one routine differently. Use only one of them."
                        (program-part :name use) (program-part :name other)))
               (t (check-uses (cdr uses) sites who))))))

;; Terms about a call. The callee starts in the state CALLEE-ENTRY and ends in CALLEE-EXIT.

(defun ghost-values (bindings constants)
  (and bindings
       (cons (list (caar bindings) (term-in 'callee-entry (cadar bindings) constants))
             (ghost-values (cdr bindings) constants))))

; TERM, which is from the contract of USE, in the caller's variables. EXIT says whether the callee has ended.
(defun at-call (term use exit constants)
  (let ((bindings `((s-in callee-entry)
                    ,@(and exit '((s callee-exit)))
                    ,@(ghost-values (program-part :bindings use) constants))))
    `(let ,bindings (declare (ignorable ,@(strip-cars bindings))) ,term)))

(defun requires-of-uses (uses constants)
  (and uses
       (cons (at-call (marked-conjunction (program-part :requires (car uses)) (program-part :name (car uses)))
                      (car uses) nil constants)
             (requires-of-uses (cdr uses) constants))))

(defun ensures-of-uses (uses constants)
  (and uses
       (cons (at-call `(and ,@(program-part :ensures (car uses))) (car uses) t constants)
             (ensures-of-uses (cdr uses) constants))))

; The clauses of a CASE on the address of a call, for one PART of the contracts.
(defun call-cases (part sites uses constants)
  (and sites
       (let* ((own (uses-of (cdar sites) uses))
              (use (car own)))
         (cons (list (caar sites)
                     (case part
                       (:requires `(and ,@(requires-of-uses own constants)))
                       (:ensures `(and ,@(ensures-of-uses own constants)))
                       (:writes (at-call (program-part :writes use) use nil constants))
                       (otherwise `(clk+ 1 (let ((s-in (rv-step s))) ,(program-part :clock use))))))
               (call-cases part (cdr sites) uses constants)))))

; A theorem with the contract of USE as it stands at a call. CODE is the caller's, which takes in the callee's.
(defun call-lemma (name use code constants)
  (let* ((clock `(let ((s-in callee-entry)) ,(program-part :clock use)))
         (uses (list use)))
    `(defthm ,name
       (implies (and (code-at ,code (mem callee-entry)) ,@(requires-of-uses uses constants))
                (let ((callee-exit (rv-run ,clock callee-entry)))
                  (and ,@(ensures-of-uses uses constants)
                       (unchanged-outside ,(at-call (program-part :writes use) use nil constants)
                                          (mem callee-exit) (mem callee-entry)))))
       :rule-classes nil
       :hints (("Goal" :use ((:instance ,(program-part :name use) :extra-bindings-ok (s-in callee-entry)
                                        ,@(ghost-values (program-part :bindings use) constants))
                             (:instance code-at-of-part
                                        (code ,code) (part ,(program-part :code use)) (m (mem callee-entry))))
                       :in-theory (union-theories '(unproved-on-path-is-false unchanged-outside-reflexive
                                                    (:e subsetp-equal))
                                                  (theory 'minimal-theory)))))))

(defun call-lemmas (uses code constants)
  (and uses
       (cons (call-lemma (acl2::packn-pos (list 'spec-use- (len uses)) 'spec-use) (car uses) code constants)
             (call-lemmas (cdr uses) code constants))))
