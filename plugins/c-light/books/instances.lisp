; Chooses the facts to add when the values of a branch satisfy all those that it has.
; A candidate is (cost . step), where the step is one that c-fact takes.
(in-package "ACL2")
(include-book "nodes")
(program)

; The nodes on which the truth of the facts rests. `found' is (set-of-ids . nodes).

(mutual-recursion
 (defun c-note-node (node found)
   (if (c-lookup (c-id node) (car found))
       found
     (let ((found (list* (c-store (c-id node) t (car found)) node (cdr found))) (parts (c-parts node)))
       (case (c-kind node)
         ((:less :equal) (c-note-firsts (cdar parts) found))
         (:product (c-note-node (cdar parts) (c-note-firsts parts found)))
         (t (c-note-values parts found))))))
 (defun c-note-firsts (pairs found)
   (if (endp pairs) found (c-note-firsts (cdr pairs) (c-note-node (caar pairs) found))))
 (defun c-note-values (parts found)
   (cond ((endp parts) found)
         ((caar parts) (c-note-values (cdr parts) (c-note-firsts (cdar parts) found)))
         (t (c-note-values (cdr parts) (c-note-node (cdar parts) found))))))

(defun c-note-formula (formula assumed values found)
  (cond ((atom formula) found)
        ((c-if-p formula)
         (let ((test (c-model-truth (cadr formula))) (yes (caddr formula)) (no (cdddr formula)))
           (if (eq test :open)
               (c-note-formula yes assumed values (c-note-formula no assumed values found))
             (c-note-formula (if test yes no) assumed values
                             (c-note-formula (cadr formula) assumed values found)))))
        (t (c-note-node formula found))))

(defun c-relevant-nodes (facts assumed values found)
  (if (endp facts)
      (cdr found)
    (c-relevant-nodes (cdr facts) assumed values (c-note-formula (cadar facts) assumed values found))))

(defun c-by-function (nodes index)
  (if (endp nodes)
      index
    (let ((key (or (c-fn (car nodes)) (c-kind (car nodes)))))
      (c-by-function (cdr nodes) (put-assoc-eq key (cons (car nodes) (cdr (assoc-eq key index))) index)))))

; Congruence: calls whose arguments have equal values must have equal values.

(defun c-argument-values (parts values)
  (and parts
       (cons (if (caar parts) (c-linear-value (car parts) values) (c-id (cdar parts)))
             (c-argument-values (cdr parts) values))))

(defun c-node-value (node assumed values)
  (if (eq (c-kind node) :boolean) (c-assumed-truth node) (c-value-in (c-id node) values)))

(defun c-same (node arguments)
  `(:same ,(c-kind node) ,(c-fn node) ,(c-arguments node) ,@arguments))

(defun c-congruences (nodes seen assumed values found)
  (cond ((endp nodes) found)
        ((not (and (member-eq (c-kind (car nodes)) '(:integer :boolean)) (c-parts (car nodes))))
         (c-congruences (cdr nodes) seen assumed values found))
        (t (let* ((node (car nodes))
                  (key (c-argument-values (c-parts node) values))
                  (twin (cdr (assoc-equal key seen))))
             (c-congruences (cdr nodes) (if twin seen (acons key node seen)) assumed values
                            (if (and twin (not (eql (c-node-value node assumed values)
                                                    (c-node-value twin assumed values))))
                                (acons 0 (c-same node (c-arguments twin)) found)
                              found))))))

(defun c-all-congruences (index assumed values found)
  (if (endp index)
      found
    (c-all-congruences (cdr index) assumed values (c-congruences (cdar index) nil assumed values found))))

; An equation of memories makes each call on its left side equal to that call on its right side.

(defun c-replace (old new terms)
  (and terms (cons (if (hons-equal (car terms) old) new (car terms)) (c-replace old new (cdr terms)))))

(defun c-has-object (id parts)
  (and parts (or (and (not (caar parts)) (eql (c-id (cdar parts)) id)) (c-has-object id (cdr parts)))))

(defun c-rewritten-calls (old new nodes skipped found)
  (if (endp nodes)
      found
    (let ((node (car nodes)))
      (c-rewritten-calls
       old new (cdr nodes) skipped
       (if (and (member-eq (c-kind node) '(:integer :boolean))
                (c-has-object (c-id old) (c-parts node))
                (not (member-eq (c-fn node) skipped)))
           (acons (- (c-generation node)) (c-same node (c-replace (c-term old) new (c-arguments node))) found)
         found)))))

(defun c-all-rewritten-calls (equations nodes skipped assumed found)
  (if (endp equations)
      found
    (let ((equation (car equations)))
      (c-all-rewritten-calls
       (cdr equations) nodes skipped assumed
       (if (eq (c-assumed-truth equation) t)
           (c-rewritten-calls (cdar (c-parts equation)) (cadr (c-arguments equation)) nodes skipped found)
         found)))))

; Matching. A pattern is (function argument ...). An argument is nil, which anything matches; a variable
; that stands for a memory; or (constant (variable . coefficient) ...), which is matched by value.
; (:variable argument) matches each variable and witness, (:is argument) matches the argument with 0, and
; (:original) matches if all that has matched so far is in the condition itself. (:positive argument) tests a
; value, and (:all test ...) and (:not test) combine such tests.
; (:no-sum x), (:distinct x y) and (:no-later x y) test the terms that are bound, the last by their sizes.
; One argument more than a function takes matches its value.
; A match is a list of (variable term . value), where only an integer has a value.

(defun c-unbound (parts match)
  (cond ((endp parts) nil)
        ((assoc-eq (caar parts) match) (c-unbound (cdr parts) match))
        (t (cons (car parts) (c-unbound (cdr parts) match)))))

(defun c-bound-value (parts match)
  (if (endp parts)
      0
    (+ (* (cdar parts) (or (cddr (assoc-eq (caar parts) match)) 0)) (c-bound-value (cdr parts) match))))

(defun c-without-bound (parts match polynomial)
  (if (endp parts)
      polynomial
    (let ((entry (assoc-eq (caar parts) match)))
      (c-without-bound (cdr parts) match
                       (if entry
                           (c-add-multiple nil (- (cdar parts)) (c-polynomial (cadr entry)) polynomial)
                         polynomial)))))

; The match with `variable' bound so that the pattern equals the term, or :fail.
(defun c-solve-for (variable factor pattern term value match)
  (let* ((rest (c-without-bound (cdr pattern) match (c-add-monomial nil (- (car pattern)) (c-polynomial term))))
         (exact (integerp (/ (c-content rest) factor)))
         (solution (/ (- value (+ (car pattern) (c-bound-value (cdr pattern) match))) factor)))
    (cond (exact (acons variable (cons (c-polynomial-term (c-add-multiple nil (/ factor) rest nil)) solution)
                        match))
          ((and (integerp solution) (< 0 factor))
           (acons variable (cons `(ifix (floor ,(c-polynomial-term rest) ',factor)) solution) match))
          (t :fail))))

(defun c-match-argument (pattern term part values match)
  (cond ((null pattern) match)
        ((symbolp pattern)
         (let ((entry (assoc-eq pattern match)))
           (cond ((not entry) (acons pattern (list term) match))
                 ((hons-equal (cadr entry) term) match)
                 (t :fail))))
        ((not (car part)) :fail)
        (t (let ((unbound (c-unbound (cdr pattern) match)) (value (c-linear-value part values)))
             (cond ((cdr unbound) match)
                   (unbound (c-solve-for (caar unbound) (cdar unbound) pattern term value match))
                   ((= value (+ (car pattern) (c-bound-value (cdr pattern) match))) match)
                   (t :fail))))))

(defun c-match-arguments (patterns terms parts values match)
  (if (or (endp patterns) (eq match :fail))
      match
    (c-match-arguments (cdr patterns) (cdr terms) (cdr parts) values
                       (c-match-argument (car patterns) (car terms) (car parts) values match))))

; The second pass solves what had several unknowns in the first.
(defun c-match-node (patterns node values match)
  (let* ((own (if (eq (c-fn node) :variable) nil (c-arguments node)))
         (extra (nthcdr (len own) patterns))
         (patterns (if extra (take (len own) patterns) patterns))
         (match (c-match-arguments patterns own (c-parts node) values
                                   (c-match-arguments patterns own (c-parts node) values match))))
    (if (and extra (not (eq match :fail)))
        (c-match-argument (car extra) (c-term node) (list 0 (cons node 1)) values match)
      match)))

(defun c-holds-of-values (test match)
  (case (car test)
    (:positive (< 0 (+ (car (cadr test)) (c-bound-value (cdr (cadr test)) match))))
    (:not (not (c-holds-of-values (cadr test) match)))
    (t (or (endp (cdr test))
           (and (c-holds-of-values (cadr test) match) (c-holds-of-values (cons :all (cddr test)) match))))))

(defun c-passes (test match)
  (if (member-eq (car test) '(:positive :all :not))
      (c-holds-of-values test match)
    (let ((x (cadr (assoc-eq (cadr test) match))) (y (cadr (assoc-eq (caddr test) match))))
      (case (car test)
        (:distinct (not (hons-equal x y)))
        (:no-later (<= (cons-count-bounded x) (cons-count-bounded y)))
        (t (not (c-call-p x 'binary-+)))))))

(defconst *c-most-matches* 150)

; Adds (generation . match) to `found' for each way to match all the patterns.
(mutual-recursion
 (defun c-match-patterns (patterns index values generation match found)
   (cond ((eq match :fail) found)
         ((endp patterns) (acons generation match found))
         ((eq (caar patterns) :original)
          (if (eql generation 0) (c-match-patterns (cdr patterns) index values generation match found) found))
         ((member-eq (caar patterns) '(:positive :all :not :distinct :no-later :no-sum))
          (if (c-passes (car patterns) match) (c-match-patterns (cdr patterns) index values generation match found) found))
         ((eq (caar patterns) :is)
          (c-match-patterns (cdr patterns) index values generation
                            (c-match-argument (cadar patterns) ''0 '(0) values match) found))
         (t (c-match-nodes (cdr (assoc-eq (caar patterns) index)) patterns index values generation match found))))
 (defun c-match-nodes (nodes patterns index values generation match found)
   (if (or (endp nodes) (consp (nthcdr *c-most-matches* found)))
       found
     (let ((extended (c-match-node (cdar patterns) (car nodes) values match)))
       (c-match-nodes (cdr nodes) patterns index values generation match
                      (if (eq extended :fail)
                          found
                        (c-match-patterns (cdr patterns) index values
                                          (max generation (c-generation (car nodes))) extended found)))))))

; A rule applies to each call of one function, if the call is assumed to be `when' (t, nil or :any).
; `formals' name the arguments, and `self' the call. Each trigger is (cost pattern ...), and its patterns
; bind the theorem's other variables. What costs 0 is added at once, so it must not lead on for ever.
(defrec c-search-rule (theorem sort when formals triggers) t)

(defun c-bind-formals (formals terms parts values)
  (and formals
       (acons (car formals) (cons (car terms) (and (caar parts) (c-linear-value (car parts) values)))
              (c-bind-formals (cdr formals) (cdr terms) (cdr parts) values))))

(defun c-bindings (match)
  (cond ((endp match) nil)
        ((eq (caar match) 'self) (c-bindings (cdr match)))
        (t (acons (caar match) (cadar match) (c-bindings (cdr match))))))

; A cost that is not positive is free, and its negation is the generation of what the step brings in.
(defun c-matched-steps (matches cost rule found)
  (if (endp matches)
      found
    (c-matched-steps (cdr matches) cost rule
                     (acons (if (eql cost 0) (- (caar matches)) (+ cost (caar matches)))
                            `(:use ,(access c-search-rule rule :sort) ,(access c-search-rule rule :theorem)
                                   ,@(c-bindings (cdar matches)))
                            found))))

(defun c-triggered (triggers free rule generation match index values found)
  (cond ((endp triggers) found)
        ((not (eq free (eql (caar triggers) 0)))
         (c-triggered (cdr triggers) free rule generation match index values found))
        (t (c-triggered (cdr triggers) free rule generation match index values
                        (c-matched-steps (c-match-patterns (cdar triggers) index values generation match nil)
                                         (caar triggers) rule found)))))

(defun c-apply-rule (rule free nodes index assumed values found)
  (if (endp nodes)
      found
    (let ((node (car nodes)) (when (access c-search-rule rule :when)))
      (c-apply-rule
       rule free (cdr nodes) index assumed values
       (if (or (eq when :any) (eq when (c-assumed-truth node)))
           (c-triggered (access c-search-rule rule :triggers) free rule (c-generation node)
                        (acons 'self (list (c-term node))
                               (c-bind-formals (access c-search-rule rule :formals) (c-arguments node) (c-parts node) values))
                        index values found)
         found)))))

; `rules' is a list of (function . rule).
(defun c-apply-rules (rules free index assumed values found)
  (if (endp rules)
      found
    (c-apply-rules (cdr rules) free index assumed values
                   (c-apply-rule (cdar rules) free (cdr (assoc-eq (caar rules) index)) index assumed values found))))

; Products. The product of two sums that are not negative is not negative.

(defun c-wrong-products (nodes values)
  (cond ((endp nodes) nil)
        ((let ((split (car (c-parts (car nodes)))))
           (= (c-value-in (c-id (car nodes)) values)
              (* (c-value-in (c-id (car split)) values) (c-value-in (c-id (cdr split)) values))))
         (c-wrong-products (cdr nodes) values))
        (t (cons (car nodes) (c-wrong-products (cdr nodes) values)))))

(defun c-split-table (splits id table)
  (if (endp splits)
      table
    (let ((x (c-id (caar splits))) (y (c-id (cdar splits))))
      (c-split-table (cdr splits) id
                     (let ((table (c-store x (acons y id (c-lookup x table)) table)))
                       (c-store y (acons x id (c-lookup y table)) table))))))

; For each factor, a list of (other-factor . product).
(defun c-product-table (nodes table)
  (if (endp nodes)
      table
    (c-product-table (cdr nodes) (c-split-table (c-parts (car nodes)) (c-id (car nodes)) table))))

(defun c-all-factors (parts table)
  (or (endp parts) (and (c-lookup (c-id (caar parts)) table) (c-all-factors (cdr parts) table))))

(defun c-negate-parts (parts)
  (and parts (acons (caar parts) (- (cdar parts)) (c-negate-parts (cdr parts)))))

; What the comparisons of factors say in this branch, each as (term . linear-form), not negative.
(defun c-nonnegatives (comparisons table values)
  (and comparisons
       (let ((linear (car (c-parts (car comparisons))))
             (term (cadr (c-term (car comparisons))))
             (more (c-nonnegatives (cdr comparisons) table values)))
         (cond ((not (c-all-factors (cdr linear) table)) more)
               ((< (c-linear-value linear values) 0)
                (acons `(binary-+ '-1 (unary-- ,term)) (cons (- -1 (car linear)) (c-negate-parts (cdr linear))) more))
               (t (acons term linear more))))))

; These two give nil if one of the products is not there.
(defun c-times-sum (products parts values)
  (if (endp parts)
      0
    (let* ((product (cdr (assoc (c-id (caar parts)) products)))
           (more (and product (c-times-sum products (cdr parts) values))))
      (and more (+ more (* (cdar parts) (c-value-in product values)))))))

(defun c-product-value (constant parts linear table values)
  (if (endp parts)
      (* constant (c-linear-value linear values))
    (let* ((id (c-id (caar parts)))
           (own (c-times-sum (c-lookup id table) (cdr linear) values))
           (more (and own (c-product-value constant (cdr parts) linear table values))))
      (and more (+ more (* (cdar parts) (+ own (* (car linear) (c-value-in id values)))))))))

(defun c-sign-step (x y)
  `(:use nil c-product-sign (x . ,x) (y . ,y)))

(defun c-signs-with (one others table values cost found)
  (if (endp others)
      found
    (let ((value (c-product-value (cadr one) (cddr one) (cdar others) table values)))
      (c-signs-with one (cdr others) table values cost
                    (if (and value (< value 0)) (acons cost (c-sign-step (car one) (caar others)) found) found)))))

(defun c-signs (sums table values cost found)
  (if (endp sums)
      found
    (c-signs (cdr sums) table values cost (c-signs-with (car sums) sums table values cost found))))

; The planes that touch each product at the values of its factors, or at 0.
(defun c-tangents (nodes at-zero values cost found)
  (if (endp nodes)
      found
    (let* ((split (car (c-parts (car nodes))))
           (x `(binary-+ ,(c-term (car split))
                         ',(if at-zero 0 (- (floor (c-value-in (c-id (car split)) values) 1)))))
           (y `(binary-+ ,(c-term (cdr split))
                         ',(if at-zero 0 (- (floor (c-value-in (c-id (cdr split)) values) 1))))))
      (c-tangents (cdr nodes) at-zero values cost
                  (acons cost `(:use nil c-product-signs (x . ,x) (y . ,y)) found)))))

; A sum that is 0 lets one factor be replaced by others, so it is multiplied by the other factor.
(defun c-multiples-of (sum splits cost found)
  (if (endp splits)
      found
    (c-multiples-of sum (cdr splits) cost
                    (if (assoc-equal (caar splits) (cddr sum))
                        (acons cost `(:use nil c-product-signs (x . ,(car sum)) (y . ,(c-term (cdar splits)))) found)
                      found))))

(defun c-replacements (sums splits values cost found)
  (if (endp sums)
      found
    (c-replacements (cdr sums) splits values cost
                    (if (and (cddr (cdar sums)) (= (c-linear-value (cdar sums) values) 0))
                        (c-multiples-of (car sums) splits cost found)
                      found))))

(defun c-all-splits (nodes)
  (and nodes (append (c-parts (car nodes)) (c-all-splits (cdr nodes)))))

(defun c-product-candidates (index values cost found)
  (let* ((products (cdr (assoc-eq :product index))) (wrong (c-wrong-products products values)))
    (if (not wrong)
        found
      (let* ((table (c-product-table products nil))
             (sums (c-nonnegatives (cdr (assoc-eq :less index)) table values))
             (signs (c-signs sums table values cost nil))
             (found (c-replacements sums (c-all-splits wrong) values cost found)))
        (append signs (c-tangents wrong t values cost (if signs found (c-tangents wrong nil values cost found))))))))
