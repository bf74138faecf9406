; The proof procedure for the conditions of standard ACSL. It searches as an SMT solver does, and hands
; what it finds to the verified clause processor of checker.lisp, so nothing here has to be trusted.
;
; Each branch keeps values for the integer terms. The search splits on a fact only if those values break
; it, and adds instances of theorems only when they break none.
;
; A result is (levels . proof), where `levels' has a bit for each level that the proof uses, so that the
; rest can be left out. If no proof was found, it is (:stuck . cases) or (:limit . cases).
(in-package "ACL2")
(include-book "facts")
(include-book "instances")
(program)
(set-state-ok t)

(defconst *c-highest-cost* 18)
(defconst *c-most-instances* 30)
(defconst *c-most-roundings* 24)

(defmacro c-failed (result) `(keywordp (car ,result)))

; The levels of the assumptions that give a formula its truth value.
(defun c-support (formula assumed)
  (cond ((atom formula) 0)
        ((c-if-p formula)
         (let* ((test (c-assumed-truth (cadr formula))) (yes (caddr formula)) (no (cdddr formula)))
           (if (or (eq test :open)
                   (and (atom (if test no yes)) (eq (c-assumed-truth yes) (c-assumed-truth no))))
               (logior (c-support yes assumed) (c-support no assumed))
             (logior (c-support (cadr formula) assumed) (c-support (if test yes no) assumed)))))
        (t (ash 1 (cdr (c-lookup (c-id formula) assumed))))))

(defun c-false-fact (fact assumed)
  (cons (logior (ash 1 (car fact)) (c-support (cadr fact) assumed)) (list :false (cddr fact))))

; The reason for a bound is (level term . scale).
(defun c-linear-conflict (conflict levels weights)
  (if (endp conflict)
      (list* levels :sum weights)
    (let ((reason (caar conflict)))
      (c-linear-conflict (cdr conflict) (logior (ash 1 (car reason)) levels)
                         (acons (cadr reason) (* (cdar conflict) (cddr reason)) weights)))))

(defun c-row (parts)
  (and parts (c-add-rows (cdar parts) (acons (c-id (caar parts)) 1 nil) (c-row (cdr parts)))))

(defun c-bound-for (node holds level tableau)
  (let* ((constant (caar (c-parts node))) (factor (cadr (c-parts node))) (x (cddr (c-parts node))))
    (c-add-bound (c-id x) (eq holds (< 0 factor)) (/ (- (if holds -1 0) constant) factor)
                 (list* level (c-term node) (/ (abs factor)))
                 (if (eq (c-kind x) :sum) (c-define-sum (c-id x) (c-row (cdr (c-parts x))) tableau) tableau))))

; Gives (mv conflict branch).
(defun c-assume (node holds branch)
  (let ((level (1+ (access c-branch branch :level))) (tableau (access c-branch branch :tableau)))
    (mv-let (conflict tableau)
      (if (eq (c-kind node) :less) (c-bound-for node holds level tableau) (mv nil tableau))
      (mv conflict
          (change c-branch branch :level level :tableau tableau
                  :pending (if (eq (c-kind node) :equal)
                               (acons 0 `(:use nil c-zero-by-bounds (x . ,(cadr (c-term node))))
                                      (access c-branch branch :pending))
                             (access c-branch branch :pending))
                  :assumed (c-store (c-id node) (cons holds level) (access c-branch branch :assumed)))))))

(defun c-split-proof (node holds proof other)
  (if holds (list :split (c-term node) proof other) (list :split (c-term node) other proof)))

(defun c-join (node holds result other)
  (cons (logior (car result) (car other)) (c-split-proof node holds (cdr result) (cdr other))))

; Adds (fact node . truth-value) for each assumption without which the formula would not be `wanted'.
(defun c-forced (formula wanted fact assumed found)
  (cond ((atom formula) found)
        ((c-if-p formula)
         (let* ((test (cadr formula)) (yes (caddr formula)) (no (cdddr formula)) (truth (c-assumed-truth test)))
           (cond ((not (eq truth :open)) (c-forced (if truth yes no) wanted fact assumed found))
                 ((eq (c-assumed-truth yes) (not wanted))
                  (c-forced test nil fact assumed (c-forced no wanted fact assumed found)))
                 ((eq (c-assumed-truth no) (not wanted))
                  (c-forced test t fact assumed (c-forced yes wanted fact assumed found)))
                 (t found))))
        ((c-lookup (c-id formula) assumed) found)
        (t (cons (list* fact formula wanted) found))))

; Gives (mv false-fact forced oldest) of the facts that the values do not satisfy.
(defun c-broken-facts (facts assumed values forced oldest)
  (cond ((endp facts) (mv nil forced oldest))
        ((eq (c-model-truth (cadar facts)) t) (c-broken-facts (cdr facts) assumed values forced oldest))
        ((not (c-assumed-truth (cadar facts))) (mv (car facts) nil nil))
        (t (c-broken-facts (cdr facts) assumed values
                           (c-forced (cadar facts) t (car facts) assumed forced) (car facts)))))

; An assumption, (node . truth-value), that takes an open formula towards `wanted'.
(defun c-choose (formula wanted assumed values)
  (if (not (c-if-p formula))
      (cons formula wanted)
    (let* ((test (cadr formula)) (yes (caddr formula)) (no (cdddr formula))
           (truth (c-assumed-truth test)) (now (c-model-truth test))
           (yes-fails (eq (c-assumed-truth yes) (not wanted)))
           (no-fails (eq (c-assumed-truth no) (not wanted))))
      (cond ((not (eq truth :open)) (c-choose (if truth yes no) wanted assumed values))
            ((and (eq now t) no-fails (eq (c-assumed-truth yes) :open)) (c-choose yes wanted assumed values))
            ((and (not now) yes-fails (eq (c-assumed-truth no) :open)) (c-choose no wanted assumed values))
            (t (c-choose test (cond (no-fails t)
                                    (yes-fails nil)
                                    ((eq now :open) (eq (c-model-truth yes) wanted))
                                    (t (not now)))
                         assumed values))))))

; A variable of the tableau whose value is a fraction. Sums come first: their bounds may be fractions.
(defun c-fractional (nodes values found)
  (if (endp nodes)
      found
    (let* ((node (car nodes)) (x (if (eq (c-kind node) :less) (cddr (c-parts node)) node)))
      (c-fractional (cdr nodes) values
                    (if (and (not (integerp (c-value-in (c-id x) values)))
                             (or (not found) (< (c-id found) (c-id x))))
                        x
                      found)))))

(defun c-is-used (step used pool)
  (let ((known (c-recall step pool)))
    (and known (c-lookup (car known) used))))

(defun c-unused (candidates used pool found)
  (cond ((endp candidates) found)
        ((c-is-used (cdar candidates) used pool) (c-unused (cdr candidates) used pool found))
        (t (c-unused (cdr candidates) used pool (cons (car candidates) found)))))

(defun c-lowest-cost (candidates lowest)
  (if (endp candidates) lowest (c-lowest-cost (cdr candidates) (min lowest (caar candidates)))))

(defun c-costing (cost candidates room)
  (cond ((or (endp candidates) (eql room 0)) nil)
        ((eql (caar candidates) cost) (cons (car candidates) (c-costing cost (cdr candidates) (1- room))))
        (t (c-costing cost (cdr candidates) room))))

(defun c-without-functions (functions index)
  (cond ((endp index) nil)
        ((member-eq (caar index) functions) (c-without-functions functions (cdr index)))
        (t (cons (car index) (c-without-functions functions (cdr index))))))

(defun c-calls-of-any (functions index)
  (and functions (append (cdr (assoc-eq (car functions) index)) (c-calls-of-any (cdr functions) index))))

(defun c-keyed-rules (table)
  (and table (acons (caaar table) (cdar table) (c-keyed-rules (cdr table)))))

(defun c-as-variables (nodes)
  (cond ((endp nodes) nil)
        ((eq (c-kind (car nodes)) :integer)
         (cons (change c-node (car nodes) :fn :variable) (c-as-variables (cdr nodes))))
        (t (c-as-variables (cdr nodes)))))

; The functions that only serve to define quantifiers. Nothing is gained by comparing their calls.
(defun c-auxiliaries (table)
  (if (endp table) '(mv-nth) (append (cdar table) (c-auxiliaries (cdr table)))))

; Gives (mv candidates work). A witness counts as a variable.
(defun c-candidates (nodes branch pool world)
  (let* ((assumed (access c-branch branch :assumed))
         (used (access c-branch branch :used))
         (values (c-values branch))
         (rules (c-keyed-rules (table-alist 'c-rules world)))
         (auxiliaries (c-auxiliaries (table-alist 'c-auxiliaries world)))
         (index (c-by-function nodes nil))
         (free (c-all-rewritten-calls (cdr (assoc-eq 'equal index)) nodes
                                      (append '(equal c-memory) (strip-cars (table-alist 'c-auxiliaries world))
                                              auxiliaries)
                                      assumed
                                      (c-apply-rules rules t index assumed values nil)))
         (new (or (c-unused free used pool nil)
                  (c-unused (c-all-congruences (c-without-functions auxiliaries index) assumed values nil)
                            used pool nil))))
    (if new
        (mv new (len free))
      (let* ((variables (append (c-as-variables (c-calls-of-any auxiliaries index))
                                (cdr (assoc-eq :variable index))))
             (costly (c-product-candidates
                      index values (1+ (floor (access c-branch branch :products) 2))
                      (c-apply-rules rules nil (acons :variable variables index) assumed values nil)))
             (new (c-unused costly used pool nil)))
        (mv (c-costing (c-lowest-cost new *c-highest-cost*) new *c-most-instances*)
            (+ (len free) (* 3 (len costly))
               (floor (* (len (cdr (assoc-eq :product index))) (len (cdr (assoc-eq :less index)))) 2)))))))

(defun c-estimates-products (candidates)
  (and candidates
       (or (member-eq (cadddr (car candidates)) '(c-product-sign c-product-signs))
           (c-estimates-products (cdr candidates)))))

; Gives (mv (id . facts) pool).
(defun c-intern-step (step generation pool state)
  (let ((known (c-recall step pool)))
    (if known
        (mv known pool)
      (mv-let (facts pool) (c-intern-facts (hons-copy (c-conjuncts (c-fact step state) t nil)) generation pool)
        (let ((entry (cons (access c-pool pool :count) facts)))
          (mv entry (c-remember step entry (c-spend 30 pool))))))))

(mutual-recursion

 (defun c-search (branch pool state)
   (if (access c-branch branch :pending)
       (c-add-facts (access c-branch branch :pending) (change c-branch branch :pending nil) pool state)
     (c-satisfy branch pool state)))

 (defun c-satisfy (branch pool state)
   (if (< (access c-pool pool :fuel) 0)
       (mv (cons :limit (access c-branch branch :cases)) pool)
     (mv-let (conflict tableau work) (c-repair (access c-branch branch :tableau) 0)
       (let ((branch (change c-branch branch :tableau tableau))
             (assumed (access c-branch branch :assumed))
             (facts (access c-branch branch :facts))
             (values (access c-tableau tableau :values)))
         (if conflict
             (mv (c-linear-conflict conflict 0 nil) (c-spend (+ 1 (floor work 4)) pool))
           (mv-let (false forced oldest) (c-broken-facts facts assumed values nil nil)
             (let ((pool (c-spend (+ 1 (floor (+ work (len facts)) 4)) pool)))
               (cond (false (mv (c-false-fact false assumed) pool))
                     (forced (c-propagate forced branch pool state))
                     (oldest (let ((choice (c-choose (cadr oldest) t assumed values)))
                               (c-split (car choice) (cdr choice) branch pool state)))
                     (t (c-extend (c-relevant-nodes facts assumed values nil) branch pool state))))))))))

 ; Every fact holds of the values, so either one is a fraction or more facts are needed.
 (defun c-extend (nodes branch pool state)
   (let* ((values (c-values branch))
          (roundings (access c-branch branch :roundings))
          (fractional (and (< roundings *c-most-roundings*) (c-fractional nodes values nil))))
     (if fractional
         (mv-let (node pool)
           (c-intern :less (c-less-term (c-term fractional) (kwote (ceiling (c-value-in (c-id fractional) values) 1)))
                     0 pool)
           (c-split node t (change c-branch branch :roundings (1+ roundings)) pool state))
       (mv-let (candidates work) (c-candidates nodes branch pool (w state))
         (if candidates
             (c-add-facts candidates
                          (if (c-estimates-products candidates)
                              (change c-branch branch :products (1+ (access c-branch branch :products)))
                            branch)
                          (c-spend (+ work (len nodes)) pool) state)
           (mv (cons :stuck (access c-branch branch :cases)) pool))))))

 (defun c-add-facts (candidates branch pool state)
   (if (endp candidates)
       (c-search branch pool state)
     (mv-let (entry pool) (c-intern-step (cdar candidates) (abs (caar candidates)) pool state)
       (let ((level (1+ (access c-branch branch :level))) (used (access c-branch branch :used)))
         (if (c-lookup (car entry) used)
             (c-add-facts (cdr candidates) branch pool state)
           (mv-let (result pool)
             (c-add-facts (cdr candidates)
                          (change c-branch branch :level level :used (c-store (car entry) t used)
                                  :facts (append (pairlis-x1 level (cdr entry)) (access c-branch branch :facts)))
                          pool state)
             (mv (if (and (not (c-failed result)) (logbitp level (car result)))
                     (list (car result) :fact (cdar candidates) (cdr result))
                   result)
                 pool)))))))

 (defun c-propagate (forced branch pool state)
   (if (endp forced)
       (c-search branch pool state)
     (let ((fact (caar forced)) (node (cadar forced)) (holds (cddar forced))
           (assumed (access c-branch branch :assumed))
           (level (1+ (access c-branch branch :level))))
       (if (c-lookup (c-id node) assumed)
           (c-propagate (cdr forced) branch pool state)
         (mv-let (conflict inner) (c-assume node holds branch)
           (mv-let (result pool)
             (if conflict (mv (c-linear-conflict conflict 0 nil) pool) (c-propagate (cdr forced) inner pool state))
             (mv (if (and (not (c-failed result)) (logbitp level (car result)))
                     (c-join node holds result
                             (c-false-fact fact (c-store (c-id node) (cons (not holds) level) assumed)))
                   result)
                 pool)))))))

 (defun c-search-case (node holds branch pool state)
   (mv-let (conflict branch) (c-assume node holds branch)
     (if conflict
         (mv (c-linear-conflict conflict 0 nil) pool)
       (c-search (change c-branch branch :cases (acons (c-term node) holds (access c-branch branch :cases)))
                 pool state))))

 (defun c-split (node holds branch pool state)
   (let ((level (1+ (access c-branch branch :level))))
     (mv-let (result pool) (c-search-case node holds branch pool state)
       (if (or (c-failed result) (not (logbitp level (car result))))
           (mv result pool)
         (mv-let (other pool) (c-search-case node (not holds) branch pool state)
           (mv (if (or (c-failed other) (not (logbitp level (car other)))) other (c-join node holds result other))
               pool)))))))

(defun c-find-proof (clause fuel state)
  (mv-let (facts pool)
    (c-intern-facts (hons-copy (c-negated clause)) 0 (make c-pool :fuel fuel :count 0 :table nil))
    (mv-let (result pool)
      (c-search (make c-branch :tableau *c-empty-tableau* :facts (pairlis-x1 0 facts) :level 0
                      :roundings 0 :products 0)
                pool state)
      (prog2$ (fast-alist-free (access c-pool pool :table)) result))))

(defconst *c-cases-shown* 12)

; The first cases of a branch, as far as they are short enough to read.
(defun c-shown-cases (cases room)
  (cond ((or (endp cases) (eql room 0)) nil)
        ((or (not (equal (caddr (caar cases)) ''0)) (< 120 (cons-count-bounded (caar cases))))
         (c-shown-cases (cdr cases) room))
        (t (cons (if (cdar cases) (caar cases) (list 'not (caar cases))) (c-shown-cases (cdr cases) (1- room))))))

(defun c-solver-hint (clause fuel state)
  (let ((result (c-find-proof clause fuel state)))
    (prog2$ (and (c-failed result)
                 (cw "~%@open ~x0 @end~%" (cons (car result) (c-shown-cases (reverse (cdr result)) *c-cases-shown*))))
            `(:clause-processor (c-check clause ',(if (c-failed result) nil (cdr result)) state)
              :do-not-induct t))))

; The procedure, as a computed hint. `fuel' bounds its work.
(defmacro c-solve (fuel)
  `(c-solver-hint clause ,fuel state))

; The same for each case of an induction.
(defmacro c-solve-cases (fuel)
  `(and (access clause-id id :case-lst) (c-solve ,fuel)))

; The same for termination, once the measures have become comparisons.
(defmacro c-solve-measure (fuel)
  `(and stable-under-simplificationp (c-solve ,fuel)))

(defmacro c-measure-rules ()
  '(cons 'c-natural-is-a-measure (theory 'minimal-theory)))
