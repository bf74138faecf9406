; A hint for the goals on a path that the ordinary rules leave unproved. Each time that a goal stops
; changing, it takes the first of these steps that applies:
;   1. Name the registers and memories by variables, so that ACL2 substitutes equations about them.
;   2. Turn on the rules for linear arithmetic and ranges.
;   3. Solve an equation for a variable, or name the index that a multiple stands for.
;   4. Turn on the rules that split into cases.
;   5. Name a quotient and its remainder, or a sum that may wrap.
;   6. Let rd-bytes unfold. It is kept closed until now, because it unfolds at the end where no loop adds.
; Nothing here is trusted.

(in-package "RV32")

(include-book "words")
(include-book "paths")
(include-book "restate")
(include-book "../image")

(defconst *linear-rules*
  '(; sums.lisp
    collect-like-summands sum-commutes-within negation-moves-in constant-factor-moves-out constant-factors-fold
    ; words.lisp
    bit-operations-commute bit-operations-on-constants bit-operations-are-natural logand-at-most-operands
    bit-operations-keep-width shift-by-constant mask-of-low-bits mask-of-high-bits alignment-by-mod
    product-of-words-bound natp-of-floor natp-of-mod integerp-of-mod mod-below-divisor floor-at-most-dividend
    floor-of-small dividend-from-parts division-of-naturals multiples-leave-division mod-of-u32
    u32-is-a-remainder comparison-at-constant-distance comparison-of-strides equality-of-strides
    ; ranges.lisp
    disjoint-limits disjoint-needs-integers overlap-is-not-disjoint disjoint-when-empty reads-at-equal-addresses
    c-string-limits c-string-needs-integers byte-of-known-range read-of-copied-range rd-bytes-grows
    equal-bytes-grow nonzero-bytes-grow equal-bytes-end-in-known-range))

(defconst *splitting-rules*
  '(u32-by-cases s32-by-cases sign-extend-by-cases division-by-cases disjoint-goal-opens
    read-over-write-by-cases))

(program)

(defun hypothesis-literal (term)
  `(not ,term))

; The term that LITERAL assumes, or nil.
(defun assumed-term (literal)
  (and (consp literal) (eq (car literal) 'not) (cadr literal)))

(mutual-recursion
 ; NAMES is an alist from variables to the terms that they replace.
 (defun with-names (term names)
   (cond ((rassoc-equal term names) (car (rassoc-equal term names)))
         ((or (atom term) (quotep term)) term)
         (t (cons (car term) (with-names-in-list (cdr term) names)))))

 (defun with-names-in-list (terms names)
   (and terms (cons (with-names (car terms) names) (with-names-in-list (cdr terms) names)))))

(defun unused-variable (name clause)
  (let ((variable (intern$ name "RV32")))
    (if (acl2::dumb-occur-lst variable clause) (unused-variable (string-append name "+") clause) variable)))

; A step is the hint for restate-goal. FACTS are assumed in the new goal, and proved apart.
(defun restatement (facts clause names)
  (cons (with-names-in-list (if facts (cons (hypothesis-literal (acl2::conjoin facts)) clause) clause) names) names))

;; Registers and memories

(defun calls-before (calls)
  (if (consp calls) (1+ (calls-before (cadr calls))) 0))

; Such as A0, OLD-A0 or A0-AFTER-CALL-1.
(defun name-in-state (part s)
  (case-match s
    ('s (string part))
    ('s-in (join-names (list "OLD-" part)))
    (('state-after-call calls)
     (join-names (list part "-AFTER-CALL-" (coerce (explode-atom (1+ (calls-before calls)) 10) 'string))))))

(defun state-names (terms clause)
  (and terms
       (let* ((term (car terms))
              (name (case-match term
                      (('reg ('quote i) s) (and (writablep i) (name-in-state (car (rassoc i *registers*)) s)))
                      (('mem s) (name-in-state 'mem s))))
              (more (state-names (cdr terms) clause)))
         (if name (acons (unused-variable name clause) term more) more))))

(defun register-facts (names)
  (and names
       (let ((term (cdar names)))
         (append (and (eq (car term) 'reg) `((integerp ,term) (not (< ,term '0)) (< ,term '#x100000000)))
                 (register-facts (cdr names))))))

(defun variables-among (terms)
  (cond ((endp terms) nil)
        ((symbolp (car terms)) (cons (car terms) (variables-among (cdr terms))))
        (t (variables-among (cdr terms)))))

; The variables that a hypothesis about ranges makes integers.
(defun range-variables (clause)
  (and clause
       (let ((term (assumed-term (car clause))))
         (union-eq (case-match term
                     (('disjoint . arguments) (variables-among arguments))
                     (('c-string-at address length &) (variables-among (list address length))))
                   (range-variables (cdr clause))))))

(defun concerns-return-p (clause)
  (and clause
       (or (let ((literal (car clause)))
             (case-match literal (('unproved-on-path & ('quote part) &) (member part '(:ending :return :aligned)))))
           (concerns-return-p (cdr clause)))))

; Drops the hypotheses that only served to run the code, and spells out a check of a store or call.
(defun literals-after-run (clause)
  (and clause
       (let ((literal (car clause))
             (more (literals-after-run (cdr clause))))
         (case-match literal
           (('halt &) more)
           (('not ('equal ('pc &) ('quote &))) more)
           (('not ('same-regs . &)) more)
           (('not ('code-at . &)) more)
           (('not ('store-spares-code . &)) more)
           (('not ('store-is-inside . &)) more)
           (('not ('call-spares-code . &)) more)
           (('not ('call-is-inside . &)) more)
           (('store-spares-code address size & & ('quote code))
            (cons `(disjoint ,address ,size ',(code-start code) ',(- (code-end code) (code-start code))) more))
           (('store-is-inside . arguments) (cons `(inside-ranges ,@arguments) more))
           (('call-spares-code . arguments) (cons `(outside-ranges ,@arguments) more))
           (('call-is-inside . arguments) (cons `(all-inside-ranges ,@arguments) more))
           (& (cons literal more))))))

(defun name-state-step (clause)
  (and (not (subterms-calling-in-list '(spec-path) clause nil))
       (let* ((clause (literals-after-run
                       (if (concerns-return-p clause) clause (remove-equal '(not (aligned (reg '1 s-in))) clause))))
              (names (state-names (subterms-calling-in-list '(reg mem) clause nil) clause))
              (integers (acl2::pairlis-x1 'integerp (pairlis$ (range-variables clause) nil))))
         (and names (restatement (append integers (register-facts names)) clause names)))))

;; Equations

; Solving for a register's present value leaves a goal in terms of the entry state and the indices.
(defun solving-order (variable)
  (let ((name (symbol-name variable)))
    (cond ((eql (search "OLD-" name) 0) 2)
          ((or (assoc-name variable *registers*) (search "-AFTER-CALL-" name)) 0)
          (t 1))))

(defun variable-to-solve-for (candidates summands clause)
  (and candidates
       (let ((term (caar candidates))
             (best (variable-to-solve-for (cdr candidates) summands clause)))
         (if (and (symbolp term)
                  (member (cdar candidates) '(1 -1))
                  (member-equal (hypothesis-literal `(integerp ,term)) clause)
                  (not (acl2::dumb-occur-lst term (strip-cars (remove1-assoc-equal term summands))))
                  (or (not best) (< (solving-order term) (solving-order best))))
             term
           best))))

(defun sum-term-p (term)
  (and (consp term) (member-eq (car term) '(binary-+ binary-* unary--))))

(defun solve-step (literals clause)
  (and literals
       (or (let ((term (assumed-term (car literals))))
             (case-match term
               (('equal x y)
                (let* ((summands (and (or (sum-term-p x) (sum-term-p y)) (summands-of-difference x y)))
                       (variable (variable-to-solve-for summands summands clause)))
                  (and variable
                       (restatement
                        `((equal ,variable
                                 ,(summands-term (scale-summands (- (cdr (assoc-equal variable summands)))
                                                                 (remove1-assoc-equal variable summands)))))
                        (remove-equal (car literals) clause)
                        nil))))))
           (solve-step (cdr literals) clause))))

;; Indices, quotients and remainders

(defun quotient-step (x divisor clause)
  (let ((quotient `(floor ,x ,divisor))
        (remainder `(mod ,x ,divisor)))
    (and (quotep divisor)
         (posp (cadr divisor))
         (restatement `((integerp ,quotient) (integerp ,remainder)
                        (not (< ,remainder '0)) (< ,remainder ,divisor)
                        (if (< ,x '0) 't (not (< ,quotient '0)))
                        ,@(and (equal divisor ''#x100000000) `((equal (u32 ,x) ,remainder)))
                        (equal ,x (binary-+ ,remainder (binary-* ,divisor ,quotient))))
                      clause
                      (list (cons (unused-variable "QUOTIENT" clause) quotient)
                            (cons (unused-variable "REMAINDER" clause) remainder))))))

; For a hypothesis that a distance is a multiple of a constant, such as a pointer's place in an array of words.
(defun index-step (literals clause)
  (and literals
       (or (let ((term (assumed-term (car literals))))
             (case-match term
               (('equal ('mod x divisor) ('quote &)) (quotient-step x divisor clause))
               (('integerp x)
                (let ((size (denominator (factor-of-summands (add-summands x 1 nil)))))
                  (and (< 1 size)
                       (restatement
                        `((equal (binary-* ',size ,x) ,(summands-term (add-summands x size nil))))
                        clause
                        (list (cons (unused-variable "INDEX" clause) x))))))))
           (index-step (cdr literals) clause))))

(defun any-quotient-step (terms clause)
  (and terms
       (or (quotient-step (second (car terms)) (third (car terms)) clause)
           (any-quotient-step (cdr terms) clause))))

;; Wrapping

(defun wraps-of-variables (wraps)
  (cond ((endp wraps) nil)
        ((symbol-listp (strip-cars (variable-summands (add-summands (cadar wraps) 1 nil))))
         (cons (car wraps) (wraps-of-variables (cdr wraps))))
        (t (wraps-of-variables (cdr wraps)))))

; The calls of u32 on sums of variables in the inequalities of CLAUSE.
(defun wrapped-sums (clause)
  (and clause
       (let ((term (or (assumed-term (car clause)) (car clause))))
         (union-equal (and (consp term) (eq (car term) '<) (wraps-of-variables (subterms-calling '(u32) term nil)))
                      (wrapped-sums (cdr clause))))))

; The rewriter can fail to show that a sum in an inequality does not wrap: ACL2 withholds each linear fact that
; it has derived from that same inequality. A split into cases is not held back like this.
(defun wrap-step (clause)
  (let* ((wrap (car (wrapped-sums clause)))
         (x (cadr wrap)))
    (and wrap
         (restatement `((integerp ,wrap) (not (< ,wrap '0)) (< ,wrap '#x100000000)
                        (if (integerp ,x) (if (< ,x '0) 't (if (< ,x '#x100000000) (equal ,wrap ,x) 't)) 't))
                      clause
                      (list (cons (unused-variable "WRAPPED" clause) wrap))))))

;; The hint

(defun stage-theory (stage theory)
  (let ((rules (case stage
                 (:linear *linear-rules*)
                 (:splitting (append *linear-rules* *splitting-rules*))
                 (otherwise (list* 'rd-bytes 'with-last-byte
                                   (remove 'rd-bytes-grows (append *linear-rules* *splitting-rules*)))))))
    `(union-theories (set-difference-theories ,theory '(disjoint-bounds c-string-bounds)) ',rules)))

; STAGE is :linear, :splitting or :unfolding, or nil at first. THEORY is the user's. STEPS-LEFT guards against a loop.
(defun next-path-hint (clause theory stage steps-left)
  (let* ((step (or (name-state-step clause)
                   (and stage (or (solve-step clause clause) (index-step clause clause)))
                   (and (member stage '(:splitting :unfolding))
                        (or (any-quotient-step (subterms-calling-in-list '(floor mod) clause nil) clause)
                            (wrap-step clause)))))
         (next (cond ((not stage) :linear)
                     (step stage)
                     ((eq stage :linear) :splitting)
                     ((subterms-calling-in-list '(rd-bytes with-last-byte) clause nil) :unfolding)
                     (t stage))))
    (and (posp steps-left)
         (or step (not (eq next stage)))
         `(:computed-hint-replacement
           ((and stable-under-simplificationp (next-path-hint acl2::clause ',theory ,next ,(1- steps-left))))
           ,@(and step `(:clause-processor (restate-goal acl2::clause ',step)))
           ,@(and (not (eq next stage)) `(:in-theory ,(stage-theory next theory)))))))

(defun goal-hint (hints)
  (cond ((endp hints) nil)
        ((and (consp (car hints)) (stringp (caar hints)) (string-equal (caar hints) "Goal")) (car hints))
        (t (goal-hint (cdr hints)))))

; The user's HINTS come first. Induction cannot help on a path, and would only delay the checkpoints.
(defun path-hints (hints)
  (let* ((goal (goal-hint hints))
         (settings (cdr goal))
         (theory (assoc-keyword :in-theory settings)))
    `(("Goal" ,@settings
       ,@(and (not (assoc-keyword :induct settings))
              (not (assoc-keyword :do-not-induct settings))
              '(:do-not-induct t)))
      ,@(remove1-equal goal hints)
      (and stable-under-simplificationp
           (next-path-hint acl2::clause ',(if theory (cadr theory) '(current-theory :here)) nil 60)))))
