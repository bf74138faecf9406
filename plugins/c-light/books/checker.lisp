; A clause processor that checks proofs by cases, instances of theorems and linear integer arithmetic.
; ACL2 proves it correct here, so whatever finds those proofs (solver.lisp) need not be trusted.
(in-package "ACL2")
(include-book "memory")
(local (include-book "arithmetic"))
(local (in-theory (enable c-claim)))
(set-state-ok t)

(defevaluator c-ev c-ev-list
  ((if a b c) (not a) (implies a b) (iff a b) (equal a b) (c-claim a)
   (< a b) (binary-+ a b) (binary-* a b) (unary-- a) (ifix a))
  :namedp t)

(defun c-call-p (x fn)
  (declare (xargs :guard (symbolp fn)))
  (and (consp x) (eq (car x) fn)))

; Whether a term is an integer whatever its variables are.
(defun c-integral (x)
  (cond ((atom x) nil)
        ((eq (car x) 'quote) (integerp (cadr x)))
        ((or (eq (car x) 'binary-+) (eq (car x) 'binary-*))
         (and (c-integral (cadr x)) (c-integral (caddr x))))
        ((eq (car x) 'unary--) (c-integral (cadr x)))
        ((eq (car x) 'if) (and (c-integral (caddr x)) (c-integral (cadddr x))))
        (t (eq (car x) 'ifix))))

(local (defthm c-integral-is-right
         (implies (c-integral x) (integerp (c-ev x a)))
         :rule-classes (:rewrite :type-prescription)))

(local (in-theory (disable c-integral lexorder)))

; A polynomial is a sorted list of (monomial . coefficient), and a monomial is a sorted list of terms.

(local (defun monomial-value (m a)
         (if (endp m) 1 (* (c-ev (car m) a) (monomial-value (cdr m) a)))))

(local (defun polynomial-value (p a)
         (if (endp p) 0 (+ (* (cdar p) (monomial-value (caar p) a)) (polynomial-value (cdr p) a)))))

(defun c-insert-factor (x m)
  (if (or (endp m) (lexorder x (car m))) (cons x m) (cons (car m) (c-insert-factor x (cdr m)))))

(defun c-multiply-monomials (m n)
  (if (endp m) n (c-insert-factor (car m) (c-multiply-monomials (cdr m) n))))

(defun c-add-monomial (m k p)
  (cond ((equal k 0) p)
        ((endp p) (list (cons m k)))
        ((equal m (caar p))
         (if (equal (+ k (cdar p)) 0) (cdr p) (cons (cons m (+ k (cdar p))) (cdr p))))
        ((lexorder m (caar p)) (cons (cons m k) p))
        (t (cons (car p) (c-add-monomial m k (cdr p))))))

; k * m * p + sum
(defun c-add-multiple (m k p sum)
  (if (endp p)
      sum
    (c-add-monomial (c-multiply-monomials m (caar p)) (* k (cdar p)) (c-add-multiple m k (cdr p) sum))))

(defun c-multiply (p q)
  (if (endp p) nil (c-add-multiple (caar p) (cdar p) q (c-multiply (cdr p) q))))

(defun c-polynomial (x)
  (cond ((atom x) (list (cons (list x) 1)))
        ((eq (car x) 'quote) (c-add-monomial nil (fix (cadr x)) nil))
        ((eq (car x) 'binary-+) (c-add-multiple nil 1 (c-polynomial (cadr x)) (c-polynomial (caddr x))))
        ((eq (car x) 'binary-*) (c-multiply (c-polynomial (cadr x)) (c-polynomial (caddr x))))
        ((eq (car x) 'unary--) (c-add-multiple nil -1 (c-polynomial (cadr x)) nil))
        (t (list (cons (list x) 1)))))

(local (defthm value-of-insert-factor
         (equal (monomial-value (c-insert-factor x m) a) (* (c-ev x a) (monomial-value m a)))))

(local (defthm value-of-multiply-monomials
         (equal (monomial-value (c-multiply-monomials m n) a) (* (monomial-value m a) (monomial-value n a)))))

(local (defthm opposite-multiples
         (implies (equal (+ j k) 0) (equal (+ (* j x) (* k x)) 0))
         :hints (("Goal" :use (:instance c-product-distributes (x j) (y k) (z x))
                  :in-theory (disable c-product-distributes)))))

(local (defthm value-of-add-monomial
         (equal (polynomial-value (c-add-monomial m k p) a)
                (+ (* k (monomial-value m a)) (polynomial-value p a)))
         :hints (("Goal" :induct (c-add-monomial m k p)))))

(local (in-theory (disable c-add-monomial opposite-multiples)))

(local (defthm value-of-add-multiple
         (equal (polynomial-value (c-add-multiple m k p sum) a)
                (+ (* k (monomial-value m a) (polynomial-value p a)) (polynomial-value sum a)))))

(local (defthm value-of-multiply
         (equal (polynomial-value (c-multiply p q) a) (* (polynomial-value p a) (polynomial-value q a)))))

(local (in-theory (disable c-add-multiple c-multiply)))

(local (defthm value-of-polynomial
         (equal (polynomial-value (c-polynomial x) a) (fix (c-ev x a)))
         :hints (("Goal" :induct (c-polynomial x)))))

(defun c-product-term (x y)
  (if (and (equal y ''1) (c-integral x)) x (list 'binary-* x y)))

(defun c-sum-term (x y)
  (if (and (equal y ''0) (c-integral x)) x (list 'binary-+ x y)))

(defun c-monomial-term (m)
  (if (endp m) ''1 (c-product-term (car m) (c-monomial-term (cdr m)))))

(defun c-polynomial-term (p)
  (if (endp p)
      ''0
    (c-sum-term (if (endp (caar p))
                    (kwote (fix (cdar p)))
                  (c-product-term (c-monomial-term (caar p)) (kwote (cdar p))))
                (c-polynomial-term (cdr p)))))

(local (defthm value-of-product-and-sum
         (and (equal (c-ev (c-product-term x y) a) (* (c-ev x a) (c-ev y a)))
              (equal (c-ev (c-sum-term x y) a) (+ (c-ev x a) (c-ev y a))))))

(local (in-theory (disable c-polynomial c-product-term c-sum-term)))

(local (defthm value-of-monomial-term
         (equal (c-ev (c-monomial-term m) a) (monomial-value m a))))

(local (defthm value-of-polynomial-term
         (equal (c-ev (c-polynomial-term p) a) (polynomial-value p a))))

(defun c-canonical (x)
  (c-polynomial-term (c-polynomial x)))

(local (defthm value-of-canonical
         (equal (c-ev (c-canonical x) a) (fix (c-ev x a)))))

(local (in-theory (disable c-canonical c-polynomial-term)))

; The normal form has one connective, `if', and compares integers as (< polynomial '0) or (equal polynomial '0).

(defun c-if-term (test x y)
  (cond ((c-call-p test 'quote) (if (cadr test) x y))
        ((equal x y) x)
        (t (list 'if test x y))))

(defun c-negative-term (x)
  (if (c-call-p x 'quote) (kwote (< (cadr x) 0)) (list '< x ''0)))

(defun c-less-term (x y)
  (c-negative-term (c-canonical (list 'binary-+ x (list 'unary-- y)))))

(local (defthm value-of-if-and-negative
         (and (equal (c-ev (c-if-term test x y) a) (if (c-ev test a) (c-ev x a) (c-ev y a)))
              (equal (c-ev (c-negative-term x) a) (< (c-ev x a) 0)))))

(local (in-theory (disable c-if-term c-negative-term)))

(local (defthm value-of-less
         (equal (c-ev (c-less-term x y) a) (< (c-ev x a) (c-ev y a)))
         :hints (("Goal" :cases ((< (c-ev x a) (c-ev y a)))))))

(local (in-theory (disable c-less-term)))

(defun c-zero-term (x)
  (if (c-call-p x 'quote) (kwote (equal (cadr x) 0)) (list 'equal x ''0)))

(local (defthm value-of-zero
         (equal (c-ev (c-zero-term x) a) (equal (c-ev x a) 0))))

; The order of the sides makes no difference to the result.
(defun c-equal-term (x y)
  (let ((difference (list 'binary-+ x (list 'unary-- y))))
    (c-zero-term (c-canonical (if (< (rfix (cdar (c-polynomial difference))) 0) (list 'unary-- difference) difference)))))

(local (defthm value-of-equal
         (implies (and (c-integral x) (c-integral y))
                  (equal (c-ev (c-equal-term x y) a) (equal (c-ev x a) (c-ev y a))))
         :hints (("Goal" :in-theory (disable c-zero-term) :cases ((equal (c-ev x a) (c-ev y a)))))))

(local (in-theory (disable c-equal-term)))

(defun c-normal-call (fn args)
  (let ((x (car args)) (y (cadr args)))
    (case fn
      (if (c-if-term x y (caddr args)))
      (not (c-if-term x ''nil ''t))
      (implies (c-if-term x (c-if-term y ''t ''nil) ''t))
      (iff (c-if-term x (c-if-term y ''t ''nil) (c-if-term y ''nil ''t)))
      (c-claim x)
      (< (c-less-term x y))
      (equal (cond ((equal x y) ''t)
                   ((and (c-integral x) (c-integral y)) (c-equal-term x y))
                   (t (cons fn args))))
      ((binary-+ binary-* unary--) (c-canonical (cons fn args)))
      (ifix (if (c-integral x) x (cons fn args)))
      (t (cons fn args)))))

(local (defthm value-of-normal-call
         (equal (c-ev (c-normal-call fn args) a) (c-ev (cons fn args) a))))

(local (in-theory (disable c-normal-call)))

; Substitutes, expands lambdas and normalises. If `open', a variable that is not bound stays.
; `many' says that x is a list of terms.
(defun c-normal (many x bindings open)
  (cond (many (and (consp x)
                   (cons (c-normal nil (car x) bindings open) (c-normal t (cdr x) bindings open))))
        ((atom x) (cond ((not (and x (symbolp x))) ''nil)
                        ((assoc-equal x bindings) (cdr (assoc-equal x bindings)))
                        (open x)
                        (t ''nil)))
        ((eq (car x) 'quote) x)
        ((consp (car x))
         (c-normal nil (caddar x) (pairlis$ (cadar x) (c-normal t (cdr x) bindings open)) nil))
        (t (c-normal-call (car x) (c-normal t (cdr x) bindings open)))))

(local (defun environment (bindings open a)
         (if (endp bindings)
             (and open a)
           (cons (cons (caar bindings) (c-ev (cdar bindings) a)) (environment (cdr bindings) open a)))))

(local (defthm lookup-in-environment
         (implies x
                  (equal (cdr (assoc-equal x (environment bindings open a)))
                         (cond ((assoc-equal x bindings) (c-ev (cdr (assoc-equal x bindings)) a))
                               (open (cdr (assoc-equal x a)))
                               (t nil))))))

(local (defthm environment-of-pairs
         (equal (environment (pairlis$ variables terms) nil a) (pairlis$ variables (c-ev-list terms a)))))

(local (defthm value-of-normal-either
         (if many
             (equal (c-ev-list (c-normal many x bindings open) a) (c-ev-list x (environment bindings open a)))
           (equal (c-ev (c-normal many x bindings open) a) (c-ev x (environment bindings open a))))
         :rule-classes nil
         :hints (("Goal" :induct (c-normal many x bindings open)
                  :in-theory (enable c-ev-of-fncall-args c-ev-of-nonsymbol-atom)))))

(local (defthm value-of-normal
         (equal (c-ev (c-normal nil x bindings open) a) (c-ev x (environment bindings open a)))
         :hints (("Goal" :use (:instance value-of-normal-either (many nil))))))

(local (in-theory (disable c-normal)))

; A formula as a list of conjuncts, added to `facts'. Unless `holds', its negation.
(defun c-conjuncts (x holds facts)
  (let ((wrong (kwote (not holds))))
    (cond ((equal x (kwote (and holds t))) facts)
          ((and (c-call-p x 'if) (equal (cadddr x) wrong))
           (c-conjuncts (caddr x) holds (c-conjuncts (cadr x) t facts)))
          ((and (c-call-p x 'if) (equal (caddr x) wrong))
           (c-conjuncts (cadddr x) holds (c-conjuncts (cadr x) nil facts)))
          (t (cons (if holds x (list 'if x ''nil ''t)) facts)))))

(local (defun all-true (facts a)
         (or (endp facts) (and (c-ev (car facts) a) (all-true (cdr facts) a)))))

(local (defthm conjuncts-are-true
         (implies (and (all-true facts a) (iff (c-ev x a) holds))
                  (all-true (c-conjuncts x holds facts) a))
         :hints (("Goal" :induct (c-conjuncts x holds facts)))))

(local (in-theory (disable c-conjuncts)))

; An equation, said of its sides as integers or as truth values.
(defun c-sorted (sort x)
  (cond ((not (c-call-p x 'equal)) x)
        ((eq sort :integer) `(equal (ifix ,(cadr x)) (ifix ,(caddr x))))
        ((eq sort :boolean) `(iff ,(cadr x) ,(caddr x)))
        (t x)))

(defun c-all-equal (xs ys)
  (if (or (endp xs) (endp ys))
      (kwote (and (endp xs) (endp ys)))
    `(if (equal ,(car xs) ,(car ys)) ,(c-all-equal (cdr xs) (cdr ys)) 'nil)))

; A true formula: (:use sort theorem . bindings), or (:same sort fn arguments . other-arguments).
(defun c-fact (step state)
  (let ((sort (cadr step)) (name (caddr step)) (more (cdddr step)))
    (cond ((eq (car step) :use) (c-normal nil (c-sorted sort (meta-extract-formula name state)) more nil))
          ((eq name 'quote) ''t)
          (t (c-normal nil
                       `(implies ,(c-all-equal (car more) (cdr more))
                                 ,(c-sorted sort `(equal (,name ,@(car more)) (,name ,@(cdr more)))))
                       nil t)))))

(defchoose c-false-theorem (name a) (st)
  (not (c-ev (meta-extract-formula name st) a)))

(defmacro c-theorems-hold ()
  '(c-ev (meta-extract-global-fact (list :formula (mv-nth 0 (c-false-theorem state))) state)
         (mv-nth 1 (c-false-theorem state))))

(local (defthm theorem-is-true
         (implies (c-theorems-hold) (c-ev (meta-extract-formula name state) a))
         :hints (("Goal" :use (:instance c-false-theorem (st state))
                  :in-theory (union-theories '(meta-extract-global-fact+ logically-equivalent-states
                                               car-cons cdr-cons)
                                             (theory 'minimal-theory))))))

(local (in-theory (disable meta-extract-formula meta-extract-global-fact+ mv-nth)))

(local (defthm sorted-is-true
         (implies (c-ev x a) (c-ev (c-sorted sort x) a))))

(local (defthm equal-arguments
         (implies (c-ev (c-all-equal xs ys) a) (equal (c-ev-list xs a) (c-ev-list ys a)))
         :rule-classes nil))

(local (defthm equal-calls
         (implies (and (c-ev (c-all-equal xs ys) a) (not (equal fn 'quote)))
                  (equal (equal (c-ev (cons fn xs) a) (c-ev (cons fn ys) a)) t))
         :hints (("Goal" :use equal-arguments :cases ((consp fn))
                  :in-theory (enable c-ev-of-fncall-args)))))

(local (in-theory (disable c-sorted c-all-equal)))

(local (defthm fact-is-true
         (implies (c-theorems-hold) (c-ev (c-fact step state) a))))

; A case is a list of (formula . truth value).

(local (defun is-the-case (known a)
         (or (endp known) (and (iff (c-ev (caar known) a) (cdar known)) (is-the-case (cdr known) a)))))

(local (defthm lookup-in-case
         (implies (and (is-the-case known a) (assoc-equal x known))
                  (iff (c-ev x a) (cdr (assoc-equal x known))))))

; :true, :false, or nil if the case does not settle it.
(defun c-truth-in (x known)
  (cond ((c-call-p x 'quote) (if (cadr x) :true :false))
        ((c-call-p x 'if)
         (let ((test (c-truth-in (cadr x) known)))
           (cond ((eq test :true) (c-truth-in (caddr x) known))
                 ((eq test :false) (c-truth-in (cadddr x) known))
                 (t (let ((yes (c-truth-in (caddr x) known)))
                      (and yes (eq yes (c-truth-in (cadddr x) known)) yes))))))
        (t (let ((entry (assoc-equal x known)))
             (and entry (if (cdr entry) :true :false))))))

(local (defthm truth-is-right
         (implies (is-the-case known a)
                  (and (implies (equal (c-truth-in x known) :true) (c-ev x a))
                       (implies (equal (c-truth-in x known) :false) (not (c-ev x a)))))
         :rule-classes nil
         :hints (("Goal" :induct (c-truth-in x known)))))

; A polynomial that is not positive in this case.
(defun c-at-most-zero (x known)
  (let ((entry (assoc-equal x known)))
    (cond ((not (and entry (c-call-p x '<) (equal (caddr x) ''0) (c-integral (cadr x)))) nil)
          ((cdr entry) (c-add-monomial nil 1 (c-polynomial (cadr x))))
          (t (c-add-multiple nil -1 (c-polynomial (cadr x)) nil)))))

(defun c-weighted-sum (weights known)
  (cond ((endp weights) nil)
        ((and (rationalp (cdar weights)) (< 0 (cdar weights)))
         (c-add-multiple nil (cdar weights) (c-at-most-zero (caar weights) known)
                         (c-weighted-sum (cdr weights) known)))
        (t nil)))

(local (defthm at-most-zero-is-right
         (implies (is-the-case known a)
                  (and (integerp (polynomial-value (c-at-most-zero x known) a))
                       (<= (polynomial-value (c-at-most-zero x known) a) 0)))
         :rule-classes ((:type-prescription :typed-term (polynomial-value (c-at-most-zero x known) a)))
         :hints (("Goal" :use lookup-in-case :in-theory (disable lookup-in-case) :do-not-induct t))))

(local (in-theory (disable c-at-most-zero)))

(local (defthm weighted-sum-is-right
         (implies (is-the-case known a)
                  (and (rationalp (polynomial-value (c-weighted-sum weights known) a))
                       (<= (polynomial-value (c-weighted-sum weights known) a) 0)))
         :rule-classes nil))

(defun c-inconsistent (weights known)
  (let ((sum (c-weighted-sum weights known)))
    (and (consp sum) (endp (cdr sum)) (endp (caar sum)) (< 0 (cdar sum)))))

(local (defthm inconsistent-is-right
         (implies (is-the-case known a) (not (c-inconsistent weights known)))
         :hints (("Goal" :use weighted-sum-is-right :do-not-induct t
                  :expand ((polynomial-value (c-weighted-sum weights known) a))))))

(local (defthm member-is-true
         (implies (and (all-true facts a) (member-equal x facts)) (c-ev x a))
         :rule-classes nil))

(local (defthm no-fact-is-false
         (implies (and (is-the-case known a) (all-true facts a) (member-equal x facts))
                  (not (equal (c-truth-in x known) :false)))
         :hints (("Goal" :use (member-is-true truth-is-right) :do-not-induct t))))

(local (in-theory (disable c-inconsistent c-truth-in c-fact lookup-in-case)))

; Whether the proof shows that the facts cannot all hold in this case.
(defun c-refutes (proof facts known state)
  (and (consp proof)
       (case (car proof)
         (:split (and (c-refutes (caddr proof) facts (acons (cadr proof) t known) state)
                      (c-refutes (cadddr proof) facts (acons (cadr proof) nil known) state)))
         (:fact (c-refutes (caddr proof) (c-conjuncts (c-fact (cadr proof) state) t facts) known state))
         (:false (and (member-equal (cadr proof) facts) (eq (c-truth-in (cadr proof) known) :false)))
         (t (c-inconsistent (cdr proof) known)))))

(local (defthm refutes-is-right
         (implies (and (c-theorems-hold) (all-true facts a) (is-the-case known a))
                  (not (c-refutes proof facts known state)))
         :rule-classes nil
         :hints (("Goal" :induct (c-refutes proof facts known state)))))

(defun c-negated (clause)
  (and (consp clause) (c-conjuncts (c-normal nil (car clause) nil t) nil (c-negated (cdr clause)))))

(local (defthm negated-is-true
         (implies (not (c-ev (disjoin clause) a)) (all-true (c-negated clause) a))))

(defun c-check (clause proof state)
  (mv nil (if (c-refutes proof (c-negated clause) nil state) nil '(('nil)))))

(defthm c-check-is-correct
  (implies (and (pseudo-term-listp clause)
                (alistp a)
                (c-theorems-hold)
                (c-ev (conjoin-clauses (clauses-result (c-check clause proof state))) a))
           (c-ev (disjoin clause) a))
  :rule-classes :clause-processor
  :hints (("Goal" :use (:instance refutes-is-right (facts (c-negated clause)) (known nil))
           :in-theory (disable disjoin c-negated c-refutes) :do-not-induct t)))
