; Normal forms for sums, such as addresses. The rules are disabled here: strategy.lisp turns them on.

(in-package "RV32")

(defevaluator sum-term-value sum-term-values ((binary-+ x y) (binary-* x y) (unary-- x) (fix x)))

;; The summands of a term are an alist from terms to rational coefficients. A constant is a multiple of '1.

(defun quoted-rationalp (term)
  (and (consp term) (eq (car term) 'quote) (rationalp (cadr term))))

(defun add-summand (term factor summands)
  (cond ((equal factor 0) summands)
        ((endp summands) (list (cons term factor)))
        ((not (equal term (caar summands))) (cons (car summands) (add-summand term factor (cdr summands))))
        ((equal (+ factor (cdar summands)) 0) (cdr summands))
        (t (cons (cons term (+ factor (cdar summands))) (cdr summands)))))

; Adds FACTOR times TERM to SUMMANDS.
(defun add-summands (term factor summands)
  (cond ((atom term) (add-summand term factor summands))
        ((quoted-rationalp term) (add-summand ''1 (* factor (cadr term)) summands))
        ((eq (car term) 'binary-+) (add-summands (caddr term) factor (add-summands (cadr term) factor summands)))
        ((eq (car term) 'unary--) (add-summands (cadr term) (- factor) summands))
        ((and (eq (car term) 'binary-*) (quoted-rationalp (cadr term)))
         (add-summands (caddr term) (* factor (cadr (cadr term))) summands))
        (t (add-summand term factor summands))))

(defun summand-term (term factor)
  (cond ((equal factor 1) term)
        ((equal factor -1) `(unary-- ,term))
        ((< factor 0) `(unary-- (binary-* ',(- factor) ,term)))
        (t `(binary-* ',factor ,term))))

(defun summands-term (summands)
  (cond ((endp summands) ''0)
        ((endp (cdr summands)) (summand-term (caar summands) (cdar summands)))
        (t `(binary-+ ,(summand-term (caar summands) (cdar summands)) ,(summands-term (cdr summands))))))

(defun written-summand-count (term)
  (if (and (consp term) (eq (car term) 'binary-+)) (1+ (written-summand-count (caddr term))) 1))

; It acts only where a sum gets shorter, and so cannot loop with the rules of an arithmetic book.
(defun collect-summands (term)
  (let ((summands (add-summands term 1 nil)))
    (if (and (consp term) (eq (car term) 'binary-+) (< (len summands) (written-summand-count term)))
        `(fix ,(summands-term summands))
      term)))

(encapsulate ()
  (local (include-book "arithmetic/top" :dir :system))

  (local (defun total (summands a)
           (if (endp summands)
               0
             (+ (* (cdar summands) (sum-term-value (caar summands) a)) (total (cdr summands) a)))))

  (local (defthm sum-of-factors
           (equal (* (+ c d) x) (+ (* c x) (* d x)))))

  (local (defthm opposite-factors
           (implies (equal (+ c d) 0) (equal (+ (* c x) (* d x)) 0))
           :hints (("Goal" :use sum-of-factors :in-theory (disable sum-of-factors)))))

  (local (defthm total-of-add-summand
           (equal (total (add-summand term factor summands) a)
                  (+ (* factor (sum-term-value term a)) (total summands a)))))

  (local (defthm total-of-add-summands
           (equal (total (add-summands term factor summands) a)
                  (+ (* factor (sum-term-value term a)) (total summands a)))
           :hints (("Goal" :induct (add-summands term factor summands) :in-theory (disable add-summand total)))))

  (local (defthm value-of-summands-term
           (equal (fix (sum-term-value (summands-term summands) a)) (total summands a))
           :rule-classes nil))

  (defthmd collect-like-summands
    (equal (sum-term-value term a) (sum-term-value (collect-summands term) a))
    :hints (("Goal" :use ((:instance value-of-summands-term (summands (add-summands term 1 nil))))
                    :in-theory (disable add-summands summands-term)))
    :rule-classes ((:meta :trigger-fns (binary-+))))

  (defthmd sum-commutes-within
    (equal (+ x (+ y z)) (+ y (+ x z))))

  (defthmd negation-moves-in
    (and (equal (- (+ x y)) (+ (- x) (- y)))
         (equal (- (- x)) (fix x))))

  (defthmd constant-factor-moves-out
    (implies (syntaxp (and (quotep c) (not (quotep x))))
             (equal (* c (- x)) (- (* c x)))))

  (defthmd constant-factors-fold
    (implies (syntaxp (and (quotep c) (quotep d)))
             (equal (* c (* d x)) (* (* c d) x)))))

(in-theory (disable quoted-rationalp add-summand add-summands summand-term summands-term written-summand-count
                    collect-summands))

;; Helpers for rules and hints. ACL2 checks what they find.

(program)

(defun summands-of-difference (x y)
  (add-summands y -1 (add-summands x 1 nil)))

(defun constant-summand (summands)
  (or (cdr (assoc-equal ''1 summands)) 0))

(defun variable-summands (summands)
  (remove1-assoc-equal ''1 summands))

(defun scale-summands (factor summands)
  (and summands (acons (caar summands) (* factor (cdar summands)) (scale-summands factor (cdr summands)))))

(defun common-divisor-of-factors (a b)
  (if (eql b 0) (abs a) (common-divisor-of-factors b (mod a b))))

(defun factor-of-summands (summands)
  (if summands (common-divisor-of-factors (cdar summands) (factor-of-summands (cdr summands))) 0))

; Binds STRIDE, INDEX and OFFSET so that x - y = stride * index + offset, if there is a stride above 1.
(defun bind-stride (x y)
  (let* ((summands (summands-of-difference x y))
         (stride (factor-of-summands (variable-summands summands))))
    (and (integerp stride)
         (< 1 stride)
         `((stride . ',stride)
           (index . ,(summands-term (scale-summands (/ stride) (variable-summands summands))))
           (offset . ',(constant-summand summands))))))

; Binds OFFSET to x - y, if that is a constant.
(defun bind-offset (x y)
  (let ((summands (summands-of-difference x y)))
    (and (not (variable-summands summands)) `((offset . ',(constant-summand summands))))))

(defun summands-divisible-by (divisor summands)
  (cond ((endp summands) nil)
        ((integerp (/ (cdar summands) divisor))
         (cons (car summands) (summands-divisible-by divisor (cdr summands))))
        (t (summands-divisible-by divisor (cdr summands)))))

; Binds TIMES so that divisor * times is the sum of those summands of X that the constant DIVISOR divides.
(defun bind-multiple (x divisor)
  (let ((summands (and (quotep divisor)
                       (posp (cadr divisor))
                       (summands-divisible-by (cadr divisor) (add-summands x 1 nil)))))
    (and summands `((times . ,(summands-term (scale-summands (/ (cadr divisor)) summands)))))))

(mutual-recursion
 ; Adds to FOUND each call in TERM of one of the functions NAMES.
 (defun subterms-calling (names term found)
   (if (or (atom term) (quotep term))
       found
     (subterms-calling-in-list names
                               (cdr term)
                               (if (member-eq (car term) names) (add-to-set-equal term found) found))))

 (defun subterms-calling-in-list (names terms found)
   (if terms
       (subterms-calling-in-list names (cdr terms) (subterms-calling names (car terms) found))
     found)))
