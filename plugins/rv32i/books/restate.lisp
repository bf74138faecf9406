; A verified clause processor that replaces a goal by a more general one, chosen by a hint.

(in-package "RV32")

(defevaluator goal-value goal-values ((if x y z) (not x)))

(defun instantiate (listp x bindings)
  (cond (listp (and (consp x) (cons (instantiate nil (car x) bindings) (instantiate t (cdr x) bindings))))
        ((symbolp x) (if (and x (assoc-equal x bindings)) (cdr (assoc-equal x bindings)) x))
        ((or (atom x) (eq (car x) 'quote)) x)
        (t (cons (car x) (instantiate t (cdr x) bindings)))))

; For each of LITERALS that CLAUSE lacks, a goal that says that it adds nothing to CLAUSE.
(defun goals-for-new-literals (literals clause)
  (cond ((endp literals) nil)
        ((member-equal (car literals) clause) (goals-for-new-literals (cdr literals) clause))
        (t (cons (cons `(not ,(car literals)) clause) (goals-for-new-literals (cdr literals) clause)))))

; HINT is (general . bindings). BINDINGS give the terms that the variables of the clause GENERAL stand for.
(defun restate-goal (clause hint)
  (cons (car hint) (goals-for-new-literals (instantiate t (car hint) (cdr hint)) clause)))

(defun bound-values (bindings a)
  (if (endp bindings)
      a
    (if (consp (car bindings))
        (acons (caar bindings) (goal-value (cdar bindings) a) (bound-values (cdr bindings) a))
      (bound-values (cdr bindings) a))))

(local
 (encapsulate ()
   (defthm assoc-of-bound-values
     (implies x
              (equal (cdr (assoc-equal x (bound-values bindings a)))
                     (if (assoc-equal x bindings)
                         (goal-value (cdr (assoc-equal x bindings)) a)
                       (cdr (assoc-equal x a))))))

   (defthm value-of-instance
     (if listp
         (equal (goal-values (instantiate listp x bindings) a) (goal-values x (bound-values bindings a)))
       (equal (goal-value (instantiate listp x bindings) a) (goal-value x (bound-values bindings a))))
     :rule-classes nil
     :hints (("Goal" :induct (instantiate listp x bindings) :in-theory (enable goal-value-constraint-0 goal-value-constraint-6))))

   (defthm value-of-instantiated-term
     (equal (goal-value (instantiate nil x bindings) a) (goal-value x (bound-values bindings a)))
     :hints (("Goal" :use ((:instance value-of-instance (listp nil))))))

   (defun some-true (clause a)
     (and (consp clause) (or (goal-value (car clause) a) (some-true (cdr clause) a)) t))

   (defthm value-of-disjoin
     (iff (goal-value (acl2::disjoin clause) a) (some-true clause a)))

   (defthm value-of-conjoin
     (iff (goal-value (acl2::conjoin (cons x more)) a)
          (and (goal-value x a) (goal-value (acl2::conjoin more) a))))

   (in-theory (disable acl2::disjoin acl2::conjoin))

   (defthm some-true-of-instance
     (equal (some-true (instantiate t clause bindings) a) (some-true clause (bound-values bindings a)))
     :hints (("Goal" :induct (len clause))))

   (defthm true-member
     (implies (and (member-equal x clause) (goal-value x a)) (some-true clause a)))

   (defthm new-literals-add-nothing
     (implies (and (some-true literals a) (not (some-true clause a)))
              (not (goal-value (acl2::conjoin (acl2::disjoin-lst (goals-for-new-literals literals clause))) a))))))

(defthm restate-goal-is-sound
  (implies (and (pseudo-term-listp clause)
                (alistp a)
                (goal-value (acl2::conjoin-clauses (restate-goal clause hint))
                            (if (goal-value (acl2::disjoin (car hint)) (bound-values (cdr hint) a))
                                a
                              (bound-values (cdr hint) a))))
           (goal-value (acl2::disjoin clause) a))
  :hints (("Goal" :use ((:instance new-literals-add-nothing (literals (instantiate t (car hint) (cdr hint)))))
                  :in-theory (disable new-literals-add-nothing instantiate)))
  :rule-classes :clause-processor)

(in-theory (disable instantiate goals-for-new-literals restate-goal bound-values))
