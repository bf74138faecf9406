; A verified clause processor that replaces a goal by a more general one, chosen by a hint.

(in-package "RV32")

(defevaluator goal-term-value goal-term-values ((if x y z) (not x)))

; X is a term, or a list of terms if LISTP.
(defun instantiate-goal-term (listp x bindings)
  (cond (listp (and (consp x)
                    (cons (instantiate-goal-term nil (car x) bindings)
                          (instantiate-goal-term t (cdr x) bindings))))
        ((symbolp x) (if (and x (assoc-equal x bindings)) (cdr (assoc-equal x bindings)) x))
        ((or (atom x) (eq (car x) 'quote)) x)
        (t (cons (car x) (instantiate-goal-term t (cdr x) bindings)))))

; For each of LITERALS that CLAUSE lacks, a goal that says that it adds nothing to CLAUSE.
(defun goals-for-new-literals (literals clause)
  (cond ((endp literals) nil)
        ((member-equal (car literals) clause) (goals-for-new-literals (cdr literals) clause))
        (t (cons (cons `(not ,(car literals)) clause) (goals-for-new-literals (cdr literals) clause)))))

; HINT is (general . bindings). BINDINGS give the terms that the variables of the clause GENERAL stand for.
(defun restate-goal (clause hint)
  (cons (car hint) (goals-for-new-literals (instantiate-goal-term t (car hint) (cdr hint)) clause)))

(defun values-of-bindings (bindings a)
  (if (endp bindings)
      a
    (if (consp (car bindings))
        (acons (caar bindings) (goal-term-value (cdar bindings) a) (values-of-bindings (cdr bindings) a))
      (values-of-bindings (cdr bindings) a))))

(local
 (encapsulate ()
   (defthm assoc-of-bound-values
     (implies x
              (equal (cdr (assoc-equal x (values-of-bindings bindings a)))
                     (if (assoc-equal x bindings)
                         (goal-term-value (cdr (assoc-equal x bindings)) a)
                       (cdr (assoc-equal x a))))))

   (defthm value-of-instance
     (if listp
         (equal (goal-term-values (instantiate-goal-term listp x bindings) a)
                (goal-term-values x (values-of-bindings bindings a)))
       (equal (goal-term-value (instantiate-goal-term listp x bindings) a)
              (goal-term-value x (values-of-bindings bindings a))))
     :rule-classes nil
     :hints (("Goal" :induct (instantiate-goal-term listp x bindings)
                     :in-theory (enable goal-term-value-constraint-0 goal-term-value-constraint-6))))

   (defthm value-of-instantiated-term
     (equal (goal-term-value (instantiate-goal-term nil x bindings) a)
            (goal-term-value x (values-of-bindings bindings a)))
     :hints (("Goal" :use ((:instance value-of-instance (listp nil))))))

   (defun some-true (clause a)
     (and (consp clause) (or (goal-term-value (car clause) a) (some-true (cdr clause) a)) t))

   (defthm value-of-disjoin
     (iff (goal-term-value (acl2::disjoin clause) a) (some-true clause a)))

   (defthm value-of-conjoin
     (iff (goal-term-value (acl2::conjoin (cons x more)) a)
          (and (goal-term-value x a) (goal-term-value (acl2::conjoin more) a))))

   (in-theory (disable acl2::disjoin acl2::conjoin))

   (defthm some-true-of-instance
     (equal (some-true (instantiate-goal-term t clause bindings) a)
            (some-true clause (values-of-bindings bindings a)))
     :hints (("Goal" :induct (len clause))))

   (defthm true-member
     (implies (and (member-equal x clause) (goal-term-value x a)) (some-true clause a)))

   (defthm new-literals-add-nothing
     (implies (and (some-true literals a) (not (some-true clause a)))
              (not (goal-term-value (acl2::conjoin (acl2::disjoin-lst (goals-for-new-literals literals clause)))
                                    a))))))

(defthm restate-goal-is-sound
  (implies (and (pseudo-term-listp clause)
                (alistp a)
                (goal-term-value (acl2::conjoin-clauses (restate-goal clause hint))
                            (if (goal-term-value (acl2::disjoin (car hint)) (values-of-bindings (cdr hint) a))
                                a
                              (values-of-bindings (cdr hint) a))))
           (goal-term-value (acl2::disjoin clause) a))
  :hints (("Goal" :use ((:instance new-literals-add-nothing
                                   (literals (instantiate-goal-term t (car hint) (cdr hint)))))
                  :in-theory (disable new-literals-add-nothing instantiate-goal-term)))
  :rule-classes :clause-processor)

(in-theory (disable instantiate-goal-term goals-for-new-literals restate-goal values-of-bindings))
