; Terms and formulas as the search holds them, and their values in one branch of it.
(in-package "ACL2")
(include-book "checker")
(include-book "simplex")
(program)

; A node stands for a term in normal form. Its kind says what its `parts' are:
;
;   :integer, :object, :boolean   a call of `fn': a value for each argument
;   :product                      each way to split it, as (node . node)
;   :sum                          a linear form with no constant
;   :less                         (linear-form factor . node): the form is constant + factor * node
;   :equal                        (linear-form)
;
; A linear form is (constant . ((node . coefficient) ...)). The value of an argument is a linear form
; if that is an integer, and (nil . node) if not. A formula is t, nil, a node, or (:if test yes . no).
; `generation' counts the instances that it took to bring the term in.
(defrec c-node (id (kind . parts) (term . fn) arguments . generation) t)

(defmacro c-id (node) `(access c-node ,node :id))
(defmacro c-kind (node) `(access c-node ,node :kind))
(defmacro c-parts (node) `(access c-node ,node :parts))
(defmacro c-term (node) `(access c-node ,node :term))
(defmacro c-fn (node) `(access c-node ,node :fn))
(defmacro c-arguments (node) `(access c-node ,node :arguments))
(defmacro c-generation (node) `(access c-node ,node :generation))

; What all branches share: the work that may still be done, and a fast alist of nodes and facts.
(defrec c-pool (fuel count . table) t)

(defun c-recall (key pool)
  (cdr (hons-get key (access c-pool pool :table))))

(defun c-remember (key value pool)
  (change c-pool pool
          :count (1+ (access c-pool pool :count))
          :table (hons-acons key value (access c-pool pool :table))))

(defun c-spend (work pool)
  (change c-pool pool :fuel (- (access c-pool pool :fuel) work)))

(defun c-new-node (kind term call parts generation pool)
  (let ((node (make c-node :id (access c-pool pool :count) :kind kind :term term :parts parts
                    :fn (if (consp call) (car call) (and (eq kind :integer) :variable))
                    :arguments (if (consp call) (cdr call) nil)
                    :generation generation)))
    (mv node (c-remember term node (c-spend 10 pool)))))

(defun c-gcd (x y)
  (if (eql y 0) (abs x) (c-gcd y (mod x y))))

(defun c-content (polynomial)
  (if (endp polynomial) 0 (c-gcd (cdar polynomial) (c-content (cdr polynomial)))))

; An instance that squares its own argument doubles the size of the next. Such terms match nothing.
(defconst *c-highest-degree* 4)
(defconst *c-never* 1000)

(defun c-some-never (pairs)
  (and pairs (or (eql (c-generation (caar pairs)) *c-never*) (c-some-never (cdr pairs)))))

(defun c-has-high-degree (parts)
  (and parts (or (and (caar parts) (c-some-never (cdar parts))) (c-has-high-degree (cdr parts)))))

(mutual-recursion

 (defun c-intern (kind term generation pool)
   (let ((known (c-recall term pool))
         (call (if (c-call-p term 'ifix) (cadr term) term)))
     (cond
      (known (mv known pool))
      ((c-call-p term '<) (c-intern-less term generation pool))
      ((and (c-call-p term 'equal) (c-integral (cadr term)))
       (mv-let (linear pool) (c-intern-linear (c-polynomial (cadr term)) generation pool)
         (c-new-node :equal term nil (list linear) generation pool)))
      ((c-call-p term 'binary-*)
       (let ((factors (caar (c-polynomial term))))
         (mv-let (splits pool) (c-intern-splits (remove-duplicates-equal factors) factors generation pool)
           (c-new-node :product term nil splits (if (< *c-highest-degree* (len factors)) *c-never* generation) pool))))
      ((or (atom call) (member-eq (car call) '(if quote))) (c-new-node kind term call nil generation pool))
      (t (mv-let (parts pool) (c-intern-values (cdr call) generation pool)
           (c-new-node kind term call parts (if (c-has-high-degree parts) *c-never* generation) pool))))))

 (defun c-intern-splits (firsts factors generation pool)
   (if (endp firsts)
       (mv nil pool)
     (mv-let (x pool) (c-intern :integer (car firsts) generation pool)
       (mv-let (y pool) (c-intern :integer (c-monomial-term (remove1-equal (car firsts) factors)) generation pool)
         (mv-let (more pool) (c-intern-splits (cdr firsts) factors generation pool)
           (mv (acons x y more) pool))))))

 (defun c-intern-linear (polynomial generation pool)
   (if (endp polynomial)
       (mv (list 0) pool)
     (mv-let (more pool) (c-intern-linear (cdr polynomial) generation pool)
       (if (null (caar polynomial))
           (mv (cons (cdar polynomial) (cdr more)) pool)
         (mv-let (node pool) (c-intern :integer (c-monomial-term (caar polynomial)) generation pool)
           (mv (list* (car more) (cons node (cdar polynomial)) (cdr more)) pool))))))

 (defun c-intern-values (terms generation pool)
   (if (endp terms)
       (mv nil pool)
     (mv-let (more pool) (c-intern-values (cdr terms) generation pool)
       (if (c-integral (car terms))
           (mv-let (linear pool) (c-intern-linear (c-polynomial (car terms)) generation pool)
             (mv (cons linear more) pool))
         (mv-let (node pool) (c-intern :object (car terms) generation pool)
           (mv (acons nil node more) pool))))))

 (defun c-intern-sum (polynomial generation pool)
   (let* ((term (c-polynomial-term polynomial)) (known (c-recall term pool)))
     (if known
         (mv known pool)
       (mv-let (linear pool) (c-intern-linear polynomial generation pool)
         (c-new-node :sum term nil linear generation pool)))))

 ; Comparisons of multiples of one sum bound the same variable.
 (defun c-intern-less (term generation pool)
   (let* ((polynomial (c-polynomial (cadr term)))
          (varying (remove1-assoc-eq nil polynomial))
          (factor (* (signum (cdar varying)) (c-content varying))))
     (mv-let (linear pool) (c-intern-linear polynomial generation pool)
       (mv-let (node pool) (c-intern-sum (c-add-multiple nil (/ factor) varying nil) generation pool)
         (c-new-node :less term nil (list* linear factor node) generation pool))))))

(defun c-intern-formula (term generation pool)
  (cond ((c-call-p term 'quote) (mv (and (cadr term) t) pool))
        ((c-call-p term 'if)
         (mv-let (test pool) (c-intern-formula (cadr term) generation pool)
           (mv-let (yes pool) (c-intern-formula (caddr term) generation pool)
             (mv-let (no pool) (c-intern-formula (cadddr term) generation pool)
               (mv (list* :if test yes no) pool)))))
        (t (c-intern :boolean term generation pool))))

; Each as (formula . term).
(defun c-intern-facts (terms generation pool)
  (if (endp terms)
      (mv nil pool)
    (mv-let (formula pool) (c-intern-formula (car terms) generation pool)
      (mv-let (more pool) (c-intern-facts (cdr terms) generation pool)
        (mv (acons formula (car terms) more) pool)))))

; One branch of the search. Each assumption and each fact has a level, its depth in the branch.
;
;   assumed     by the id of a node: (truth-value . level)
;   facts       (level formula . term) for each, the newest first
;   used        the ids of the steps that gave those facts
;   pending     steps to add, which say in bounds what the equations just assumed mean
;   cases       the (term . truth-value) of each real choice on the way here
;   roundings, products   how often a fraction was split on, and products were estimated
(defrec c-branch ((assumed . tableau) (facts . level) (used . cases) pending roundings . products) t)

(defun c-sum-value (parts values)
  (if (endp parts) 0 (+ (* (cdar parts) (c-value-in (c-id (caar parts)) values)) (c-sum-value (cdr parts) values))))

(defun c-linear-value (linear values)
  (+ (car linear) (c-sum-value (cdr linear) values)))

(defun c-values (branch)
  (access c-tableau (access c-branch branch :tableau) :values))

(defmacro c-if-p (formula) `(eq (car ,formula) :if))

; t, nil or :open. With `model', comparisons take their truth from the values.
(defun c-evaluate (formula assumed model values)
  (cond ((atom formula) formula)
        ((c-if-p formula)
         (let ((test (c-evaluate (cadr formula) assumed model values)))
           (cond ((eq test t) (c-evaluate (caddr formula) assumed model values))
                 ((not test) (c-evaluate (cdddr formula) assumed model values))
                 (t (let ((yes (c-evaluate (caddr formula) assumed model values)))
                      (if (and (not (eq yes :open)) (eq yes (c-evaluate (cdddr formula) assumed model values)))
                          yes
                        :open))))))
        (t (let ((entry (c-lookup (c-id formula) assumed)))
             (cond (entry (car entry))
                   ((not model) :open)
                   ((eq (c-kind formula) :less) (< (c-linear-value (car (c-parts formula)) values) 0))
                   ((eq (c-kind formula) :equal) (= (c-linear-value (car (c-parts formula)) values) 0))
                   (t :open))))))

(defmacro c-assumed-truth (formula) `(c-evaluate ,formula assumed nil nil))
(defmacro c-model-truth (formula) `(c-evaluate ,formula assumed t values))
