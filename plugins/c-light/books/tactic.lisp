; The proof procedure for conditions. It only gives hints, so nothing here has to be trusted.
;
; Loops, quantifiers and division stay closed. Whenever simplification stalls, c-next-hint adds instances
; of the theorems known about them, chosen by the terms of the goal, as an SMT solver would.
(in-package "ACL2")
(include-book "arithmetic")

; Logic functions may be written with nth and update-nth.
(defthm c-ref-for-nth
  (implies (and (c-cells low high a) (natp i) (< i (len a)))
           (equal (nth i a) (c-ref i a)))
  :hints (("Goal" :in-theory (enable c-cells c-ref))))

(defthm c-set-for-update-nth
  (implies (and (natp i) (< i (len a)))
           (equal (update-nth i v a) (c-set i v a)))
  :hints (("Goal" :in-theory (enable c-set))))

(defthm c-nth-of-c-set
  (implies (and (natp i) (natp j) (< j (len a)))
           (equal (nth i (c-set j v a)) (if (equal i j) v (nth i a))))
  :hints (("Goal" :in-theory (e/d (c-set) (c-set-for-update-nth)))))

(in-theory (disable c-ref-for-nth c-set-for-update-nth))

; This is always true. It rewrites to an equation of two cells if linear arithmetic shows that their
; indices are equal, and otherwise vanishes, so that using it never splits a goal.
(defund c-if-same (i j a)
  (implies (equal i j) (equal (c-ref i a) (c-ref j a))))

; The hypothesis keeps the preprocessor from applying this rule before the next has been tried.
(defthm c-if-same-holds
  (c-if-same i j a)
  :rule-classes ((:rewrite :corollary (implies (syntaxp i) (c-if-same i j a))))
  :hints (("Goal" :in-theory (enable c-if-same))))

(defthm c-if-same-applies
  (implies (and (integerp i) (integerp j) (<= i j) (<= j i))
           (equal (c-if-same i j a) (equal (c-ref i a) (c-ref j a)))))

; Linear arithmetic cancels common terms and states the equation anew, which rewriting does not.
(defthm c-equal-sums
  (implies (and (integerp (+ a b)) (integerp (+ c d)))
           (equal (equal (+ a b) (+ c d))
                  (and (<= (+ a b) (+ c d)) (<= (+ c d) (+ a b))))))

(in-theory (disable (:t c-if-same) c-equal-sums))

; Induction over the iterations of a loop.
(defun c-counting (i start stride)
  (declare (xargs :measure (nfix (if (< 0 stride) (- i start) (- start i)))))
  (if (and (integerp i) (not (zip stride)) (posp (if (< 0 stride) (- i start) (- start i))))
      (c-counting (+ (- stride) i) start stride)
    nil))

; Induction from m down to just above i.
(defun c-down-to (m i)
  (declare (xargs :measure (nfix (- m i))))
  (if (zp (- m i)) nil (c-down-to (1- m) i)))

(program)

(mutual-recursion
 (defun c-calls (term found)
   (cond ((or (variablep term) (fquotep term) (eq (ffn-symb term) 'hide)) found)
         (t (c-calls-in (fargs term) (add-to-set-equal term found)))))
 (defun c-calls-in (terms found)
   (if (endp terms) found (c-calls-in (cdr terms) (c-calls (car terms) found)))))

(defun c-calls-of (functions calls)
  (cond ((endp calls) nil)
        ((member-eq (ffn-symb (car calls)) functions)
         (cons (car calls) (c-calls-of functions (cdr calls))))
        (t (c-calls-of functions (cdr calls)))))

(defun c-instance (theorem variables terms)
  `(:instance ,theorem ,@(pairlis$ variables (pairlis$ terms nil))))

(defun c-instances (theorems variables terms)
  (and theorems
       (cons (c-instance (car theorems) variables terms) (c-instances (cdr theorems) variables terms))))

; The table c-facts maps a function to (variables . theorems): theorems about any call of it.
(defun c-fact-instances (calls done world)
  (and calls
       (let ((entry (cdr (assoc-eq (ffn-symb (car calls)) (table-alist 'c-facts world)))))
         (or (set-difference-equal (c-instances (cdr entry) (car entry) (fargs (car calls))) done)
             (c-fact-instances (cdr calls) done world)))))

(defun c-hypotheses (clause)
  (cond ((endp clause) nil)
        ((and (ffn-symb-p (car clause) 'not) (nvariablep (fargn (car clause) 1)))
         (cons (fargn (car clause) 1) (c-hypotheses (cdr clause))))
        (t (c-hypotheses (cdr clause)))))

(defun c-quantifiers (world)
  (strip-cars (table-alist 'c-quantifiers world)))

(defun c-witness-instances (clause world)
  (and clause
       (let ((literal (car clause)))
         (if (and (nvariablep literal) (member-eq (ffn-symb literal) (c-quantifiers world)))
             (cons (c-instance (c-name (ffn-symb literal) ".FAILS") (formals (ffn-symb literal) world)
                               (fargs literal))
                   (c-witness-instances (cdr clause) world))
           (c-witness-instances (cdr clause) world)))))

(defun c-element-instances (call indices world)
  (and indices
       (cons (c-instance (c-name (ffn-symb call) ".ELEMENT") (cons 'index (formals (ffn-symb call) world))
                         (cons (car indices) (fargs call)))
             (c-element-instances call (cdr indices) world))))

(defun c-base-array (term)
  (if (ffn-symb-p term 'c-set) (c-base-array (fargn term 3)) term))

; A trigger (array inverse) says that the body reads that array at `cell' when its index is `inverse'.
(defun c-triggered-indices (triggers bindings read)
  (and triggers
       (let ((rest (c-triggered-indices (cdr triggers) bindings read)))
         (if (equal (c-base-array (sublis-var bindings (caar triggers))) (fargn read 2))
             (add-to-set-equal (sublis-var (acons 'cell (fargn read 1) bindings) (cadar triggers)) rest)
           rest))))

(defun c-instances-for-read (assumed read world)
  (and assumed
       (let* ((call (car assumed))
              (triggers (cdr (assoc-eq (ffn-symb call) (table-alist 'c-quantifiers world))))
              (bindings (pairlis$ (formals (ffn-symb call) world) (fargs call))))
         (append (c-element-instances call (c-triggered-indices triggers bindings read) world)
                 (c-instances-for-read (cdr assumed) read world)))))

(defun c-triggered-instances (assumed reads done world)
  (and reads
       (or (set-difference-equal (c-instances-for-read assumed (car reads) world) done)
           (c-triggered-instances assumed (cdr reads) done world))))

(defun c-without-split (instances)
  (and instances
       (cons (list* :instance (c-name (cadar instances) "-IF-INSIDE") (cddar instances))
             (c-without-split (cdr instances)))))

(defun c-sure-instances (assumed reads world)
  (and reads
       (union-equal (c-without-split (c-instances-for-read assumed (car reads) world))
                    (c-sure-instances assumed (cdr reads) world))))

; Where no read points the way: the given indices, then both ends of the range.
(defun c-guessed-instances (assumed indices done world)
  (and assumed
       (let* ((call (car assumed))
              (ends (list (fargn call 1) `(binary-+ '-1 ,(fargn call 2))))
              (new (set-difference-equal (c-element-instances call (append indices ends) world) done)))
         (if new (list (car new)) (c-guessed-instances (cdr assumed) indices done world)))))

(defun c-same-cells (read others)
  (cond ((endp others) nil)
        ((equal (fargn read 2) (fargn (car others) 2))
         (cons (c-instance 'c-if-same-holds '(i j a) (cons (fargn read 1) (fargs (car others))))
               (c-same-cells read (cdr others))))
        (t (c-same-cells read (cdr others)))))

(defun c-same-cell-instances (reads)
  (and reads (append (c-same-cells (car reads) (cdr reads)) (c-same-cell-instances (cdr reads)))))

(defun c-witness-functions (quantifiers)
  (and quantifiers
       (cons (c-name (car quantifiers) ".WITNESS") (c-witness-functions (cdr quantifiers)))))

; Calls of a rep whose at has been opened. Substitution can make them escape the hint that opens both.
(defun c-unreached (calls counters)
  (cond ((endp calls) nil)
        ((member-equal (fargn (car calls) 1) counters) (c-unreached (cdr calls) counters))
        (t (cons (car calls) (c-unreached (cdr calls) counters)))))

(defun c-constant-iterations (calls)
  (cond ((endp calls) nil)
        ((quotep (fargn (car calls) 1)) (cons (car calls) (c-constant-iterations (cdr calls))))
        (t (c-constant-iterations (cdr calls)))))

; The tightest constant bound that the clause assumes of a term: the lower if sign is 1, the upper if -1.
(defun c-bound (term sign clause best)
  (if (endp clause)
      best
    (mv-let (strict atom) (strip-not (car clause))
      (let* ((sides (and (ffn-symb-p atom '<) (fargs atom)))
             (sides (if (iff strict (= sign 1)) (reverse sides) sides))
             (bound (and (equal (car sides) term) (quotep (cadr sides)) (integerp (unquote (cadr sides)))
                         (+ (unquote (cadr sides)) (if strict sign 0)))))
        (c-bound term sign (cdr clause)
                 (if (and bound (or (not best) (< (* sign best) (* sign bound)))) bound best))))))

(defun c-products (calls)
  (cond ((endp calls) nil)
        ((and (ffn-symb-p (car calls) 'binary-*) (not (quotep (fargn (car calls) 1))))
         (cons (car calls) (c-products (cdr calls))))
        (t (c-products (cdr calls)))))

(defun c-product-instances (products clause)
  (and products
       (let* ((x (fargn (car products) 1))
              (y (fargn (car products) 2))
              (bounds (list (c-bound x 1 clause nil) (c-bound x -1 clause nil)
                            (c-bound y 1 clause nil) (c-bound y -1 clause nil)))
              (rest (c-product-instances (cdr products) clause)))
         (if (member nil bounds)
             rest
           (cons (c-instance 'c-product-fact '(x y x-low x-high y-low y-high) (list* x y bounds)) rest)))))

; Each kind of step may be taken so many times on the way to any one subgoal.
(defconst *c-allowances*
  '((:open . 1) (:facts . 12) (:witness . 6) (:arithmetic . 6) (:sure . 4) (:same . 3) (:read . 14)
    (:same-again . 1) (:product . 1) (:nonlinear . 1) (:unfold . 2) (:guess . 6) (:unroll . 20)))

(defun c-functions (kind world)
  (cdr (assoc-eq kind (table-alist 'c-functions world))))

(defun c-step (kind clause calls reads done world)
  (let ((assumed (c-calls-of (c-quantifiers world) (c-hypotheses clause)))
        (loops (c-functions :loops world))
        (logic (c-functions :logic world)))
    (case kind
      (:open (list :expand (c-unreached (c-calls-of loops calls)
                                        (strip-cadrs (c-calls-of loops (c-hypotheses clause))))))
      (:facts (list :use (c-fact-instances (c-calls-of loops (c-hypotheses clause)) done world)))
      (:witness (list :use (set-difference-equal (c-witness-instances clause world) done)))
      (:sure (list :use (set-difference-equal (c-sure-instances assumed reads world) done)))
      (:read (list :use (c-triggered-instances assumed reads done world)))
      (:same (list :use (set-difference-equal (c-same-cell-instances reads) done)))
      (:same-again (list :use (c-same-cell-instances reads)))
      (:unfold (list :expand (set-difference-equal (c-calls-of logic calls) done)))
      (:arithmetic
       (list :use (c-fact-instances (c-calls-of '(truncate rem floor mod c-wrap) calls) done world)))
      (:nonlinear (list :nonlinearp (and (c-products calls) (< (len (c-products calls)) 4))))
      (:product (list :use (set-difference-equal (c-product-instances (c-products calls) clause) done)))
      (:guess
       (let ((indices (append (c-calls-of (c-witness-functions (c-quantifiers world)) calls)
                              (strip-cadrs (c-calls-of loops (c-hypotheses clause))))))
         (list :use (c-guessed-instances assumed indices done world))))
      (t (list :expand (c-constant-iterations (c-calls-of (c-functions :constant world) calls)))))))

(defun c-first-step (kinds allowances clause calls reads done world)
  (and kinds
       (let* ((kind (caar kinds))
              (hint (and (< 0 (cdar kinds)) (c-step kind clause calls reads done world))))
         (if (cadr hint)
             `(:computed-hint-replacement
               ((and stable-under-simplificationp
                     (c-next-hint clause world ',(put-assoc-eq kind (1- (cdar kinds)) allowances) ',reads
                                  ',(if (consp (cadr hint)) (append (cadr hint) done) done))))
               ,@hint
               ,@(and (not (eq kind :nonlinear)) '(:nonlinearp nil)))
           (c-first-step (cdr kinds) allowances clause calls reads done world)))))

; Reads are served in the order in which they appeared, so that those which instances bring in cannot
; starve the goal's own.
(defun c-next-hint (clause world allowances earlier done)
  (let* ((calls (c-calls-in clause nil))
         (present (c-calls-of '(c-ref) calls))
         (reads (append (intersection-equal earlier present) (set-difference-equal present earlier))))
    (or (c-first-step allowances allowances clause calls reads done world)
        '(:do-not-induct t
          :do-not '(eliminate-destructors fertilize generalize eliminate-irrelevance)))))

(logic)

(table c-facts 'truncate '((x y) c-truncate-fact))
(table c-facts 'rem '((x y) c-truncate-fact))
(table c-facts 'floor '((x y) c-floor-fact))
(table c-facts 'mod '((x y) c-floor-fact))
(table c-facts 'c-wrap '((x low high) c-wrap-fact))

; The procedure, as one of a list of hints.
(defmacro c-auto ()
  '(and stable-under-simplificationp (c-next-hint clause world *c-allowances* nil nil)))

; Enough for the termination of the functions that describe a loop.
(defmacro c-measure-theory ()
  '(union-theories '(o-p o< o-finp natp posp nfix fix) (theory 'minimal-theory)))

; Sets up a generated book. `loops' are the functions that describe its loops, `constant' those of
; them whose loops start at a constant, and `logic' the functions that its annotations call.
(defmacro c-prepare (&key loops constant logic)
  `(progn (table c-functions :loops ',loops)
          (table c-functions :constant ',constant)
          (table c-functions :logic ',logic)
          (in-theory (e/d (c-ref-for-nth c-set-for-update-nth c-equal-sums)
                          ((:e tau-system) truncate rem floor mod expt logand logior logxor
                           nth update-nth len
                           ,@(pairlis-x1 :d (pairlis$ loops nil))
                           ,@(pairlis-x1 :e (pairlis$ loops nil)))))))

; The two theorems by which a predicate from c-forall is used and proved.
(defmacro c-quantifier (name parameters &rest triggers)
  (let* ((holds (c-name name ".HOLDS"))
         (witness (c-name name ".WITNESS"))
         (inside (c-name name ".INSIDE"))
         (call `(,name low high ,@parameters))
         (failing `(,witness low high ,@parameters))
         (hints `(("Goal" :induct ,call
                   :in-theory (union-theories '(,name ,witness) (theory 'ground-zero))))))
    `(progn
       (defund ,witness (low high ,@parameters)
         (declare (xargs :measure (nfix (- high low))
                         :hints (("Goal" :in-theory (theory 'ground-zero)))))
         (if (and (not (zp (- high low))) (,holds (1- high) ,@parameters))
             (,witness low (1- high) ,@parameters)
           (ifix (1- high))))
       (defthm ,(c-name name ".ELEMENT")
         (implies (and ,call (integerp low) (integerp high) (integerp index) (<= low index) (< index high))
                  (,holds index ,@parameters))
         :rule-classes nil :hints ,hints)
       (defund ,inside (index low high ,@parameters)
         (implies (and ,call (integerp low) (integerp high) (integerp index) (<= low index) (< index high))
                  (,holds index ,@parameters)))
       (defthm ,(c-name name ".ELEMENT-IF-INSIDE")
         (,inside index low high ,@parameters)
         :rule-classes ((:rewrite :corollary (implies (syntaxp index) (,inside index low high ,@parameters))))
         :hints (("Goal" :use ,(c-name name ".ELEMENT") :in-theory (union-theories '(,inside) (theory 'minimal-theory)))))
       (defthm ,(c-name name ".INSIDE-APPLIES")
         (implies (and ,call (integerp low) (integerp high) (integerp index) (<= low index) (< index high))
                  (iff (,inside index low high ,@parameters) (,holds index ,@parameters)))
         :hints (("Goal" :in-theory (union-theories '(,inside) (theory 'minimal-theory)))))
       (defthm ,(c-name name ".FAILS")
         (implies (and (not ,call) (integerp low) (integerp high))
                  (and (<= low ,failing) (< ,failing high) (not (,holds ,failing ,@parameters))))
         :rule-classes nil :hints ,hints)
       (in-theory (e/d (,holds) ((:e ,name) (:e ,witness) (:e ,inside) (:t ,inside))))
       (table c-quantifiers ',name ',triggers))))

; Has the procedure use a theorem, stated over the formals of `predicate', wherever that is assumed.
(defmacro c-use-for (predicate theorem)
  `(table c-facts ',predicate
          (cons (formals ',predicate world)
                (cons ',theorem (cddr (assoc-eq ',predicate (table-alist 'c-facts world)))))))

; Proves what (c-lemma file name ...) recorded.
(defmacro c-replay-lemma (file name)
  `(make-event (list* 'defthm ',name (cdr (assoc-equal '(,file ,name) (table-alist 'c-lemmas (w state)))))))

; Proves a condition with the hints that (c-hints file name ...) recorded.
(defmacro c-replay-hints (file name formula)
  `(make-event (list 'defthm ',name ',formula :rule-classes nil
                     :hints (cdr (assoc-equal '(,file ,name) (table-alist 'c-hints (w state)))))))
